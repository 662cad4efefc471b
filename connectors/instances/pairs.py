"""The pickup-and-delivery files of Li and Lim, and of Sartori and Buriol. The fewest vehicles win."""

import logging
import re

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.errors import InputError
from georoute.connectors.instances import distances
from georoute.connectors.instances.fleets import Fleet
from georoute.connectors.instances.problems import Instance, check_size, check_unread, finite_numbers, new_instance
from georoute.problem.constraints.pairs import NO_PICKUP
from georoute.travel.tables import MatrixTable

log = logging.getLogger(__name__)

LI_LIM_START = re.compile(r"\s*[\d.]+(?:[ \t]+[\d.]+){1,2}[ \t]*\n\s*0[ \t]")
SARTORI_NODES = re.compile(r"^[ \t]*NODES[ \t]*$", re.M)
_SARTORI_KEYS = {
    "NAME", "LOCATION", "COMMENT", "TYPE", "SIZE", "DISTRIBUTION", "DEPOT", "ROUTE-TIME", "TIME-WINDOW", "CAPACITY",
}  # fmt: skip
_COLUMNS = 9
_ID, _X, _Y, _LOAD, _OPENS, _CLOSES, _SERVICE, _PICKUP, _DELIVERY = range(_COLUMNS)


def parse_li_lim(text: str, rounding: str | None) -> Instance:
    first, _, rest = text.strip().partition("\n")
    vehicles, capacity, *speed = finite_numbers(first)
    if speed not in ([], [0], [1]):
        log.warning("The speed %g is not used: in Li and Lim's format, travel time equals distance.", *speed)
    nodes = _nodes(rest)
    lengths = distances.rounded(distances.euclidean(nodes[:, [_X, _Y]]), rounding or "none")
    return _instance(nodes, lengths, Fleet(int(vehicles), capacity))


def parse_sartori(text: str, rounding: str | None) -> Instance:
    header, rest = SARTORI_NODES.split(re.split(r"^\s*EOF\b", text, flags=re.M)[0], maxsplit=1)
    lines = (line.partition(":") for line in header.splitlines() if line.strip())
    facts = {key.strip().upper(): value.strip() for key, _, value in lines}
    check_unread(facts.keys() - _SARTORI_KEYS)
    if facts.get("TYPE", "PDPTW") != "PDPTW":
        raise InputError(f"its TYPE {facts['TYPE']} is not a problem that georoute solves")
    listed, *sections = re.split(r"^[ \t]*([A-Z][A-Z_-]{3,})[ \t]*$", rest, flags=re.M)
    if unknown := sorted(set(sections[::2]) - {"EDGES"}):
        raise InputError(f"its {unknown[0]} is a rule that georoute does not have")
    nodes = _nodes(listed)
    if len(nodes) != int(facts["SIZE"]):
        raise InputError(f"it has {len(nodes)} NODES, but its SIZE is {facts['SIZE']}")
    minutes = distances.from_numbers("FULL_MATRIX", finite_numbers(" ".join(sections[1::2])), len(nodes))
    if minutes.min() < 0:
        raise InputError("its EDGES hold a negative time")
    np.fill_diagonal(minutes, 0)
    nodes[0, _CLOSES] = min(nodes[0, _CLOSES], nodes[0, _OPENS] + float(facts.get("ROUTE-TIME", np.inf)))
    return _instance(nodes, distances.rounded(minutes, rounding or "none"), Fleet(None, float(facts["CAPACITY"])))


def _nodes(text: str) -> Floats:
    rows = [finite_numbers(line) for line in text.splitlines() if line.strip() not in ("", "EOF")]
    check_size(len(rows))
    for node, row in enumerate(rows):
        if row[_ID] != node:
            raise InputError(f"its nodes must be numbered from 0 in order, but {row[_ID]:g} stands for {node}")
        if len(row) != _COLUMNS:
            raise InputError(f"its node {node} has {len(row)} columns where {_COLUMNS} are due")
    if rows[0][[_LOAD, _SERVICE, _PICKUP, _DELIVERY]].any():
        raise InputError("its node 0 is the depot, and can have no load, service time or partner")
    return np.array(rows)


def _pickups(nodes: Floats) -> Ints:
    """The pickup of each delivery, once both ends of every pair are found to agree."""
    for node, (load, pickup, delivery) in enumerate(nodes[1:, [_LOAD, _PICKUP, _DELIVERY]], 1):
        if bool(pickup) == bool(delivery):
            raise InputError(f"its node {node} must name either a pickup or a delivery")
        partner, column = (pickup, _DELIVERY) if pickup else (delivery, _PICKUP)
        if partner % 1 or not 0 < partner < len(nodes):
            raise InputError(f"its node {node} is paired with {partner:g}, which it does not list")
        if nodes[int(partner), column] != node:
            raise InputError(f"its node {node} is paired with {partner:g}, but {partner:g} is not paired with {node}")
        if delivery and not 0 <= load == -nodes[int(partner), _LOAD]:
            raise InputError(f"its node {partner:g} does not unload what node {node} loads")
    return np.where(nodes[:, _PICKUP], nodes[:, _PICKUP], NO_PICKUP).astype(int)


def _instance(nodes: Floats, lengths: Floats, fleet: Fleet) -> Instance:
    return new_instance(
        MatrixTable(np.ascontiguousarray(lengths)),
        len(nodes),
        fleet,
        demand=np.abs(np.minimum(nodes[:, _LOAD], 0)),
        service=nodes[:, _SERVICE],
        windows=nodes[:, [_OPENS, _CLOSES]],
        pickup_at=_pickups(nodes),
        fewest_vehicles=True,
    )
