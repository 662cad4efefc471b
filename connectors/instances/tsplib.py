"""TSPLIB, VRPLIB and Solomon files.

The vrplib package is not used: it lacks GEO, ATT and most explicit layouts, and those are most of the work.
"""

import logging
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats
from georoute.common.clock import NEVER
from georoute.common.errors import InputError
from georoute.connectors.instances import distances
from georoute.connectors.instances.fleets import Fleet
from georoute.connectors.instances.problems import Instance, check_size, check_unread, finite_numbers, new_instance
from georoute.travel.tables import MatrixTable

log = logging.getLogger(__name__)

# Each is a key for all vehicles, or a section with a row for each.
_OF_VEHICLES = {
    "CAPACITY", "VEHICLES_DEPOT", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION", "VEHICLES_RELOAD_DEPOT", "VEHICLES_MAX_RELOADS",
}  # fmt: skip
_FLEET_SECTIONS = {"BACKHAUL", "PRIZE", "RELEASE_TIME", *_OF_VEHICLES}
_KNOWN_SECTIONS = {
    "NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEMAND", "DEPOT", "TIME_WINDOW", "SERVICE_TIME", *_FLEET_SECTIONS,
}  # fmt: skip
_KNOWN_KEYS = {
    "NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE", "VEHICLES", "SERVICE_TIME", "DISTANCE", *_OF_VEHICLES,
}  # fmt: skip
# The TYPEs, each with a section whose absence shows that the file is cut short.
_KINDS = {
    **dict.fromkeys(("TSP", "ATSP", "CVRP", "DCVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "TSPTW"), ""),
    **dict.fromkeys(("HFVRP", "MDVRP", "MDVRPTW"), "DEPOT"),
    **dict.fromkeys(("MTVRP", "MTVRPTW", "MTVRPTWR"), "VEHICLES_RELOAD_DEPOT"),
    **dict.fromkeys(("PCVRP", "PCVRPTW"), "PRIZE"),
    **dict.fromkeys(("VRPB", "VRPMB", "VRPSPD"), "BACKHAUL"),
}
# The first of these sections that a file has tells its family, and so its rounding.
_ROUNDING_BY_SECTION = {
    "VEHICLES_DEPOT": "thousandths",
    "BACKHAUL": "nearest",
    **dict.fromkeys(("VEHICLES_RELOAD_DEPOT", "PRIZE", "TIME_WINDOW"), "dimacs"),
}
_KEY_LINE = re.compile(r"^[ \t]*([A-Za-z]\w*)(?<!_SECTION)(?:[ \t]*[:=]|[ \t]+(?=[\d.]+[ \t]*$))(.*)$", re.M)


@dataclass(frozen=True)
class _File:
    facts: dict[str, str]
    sections: dict[str, Floats]

    def __contains__(self, name: str) -> bool:
        return name in self.facts or name in self.sections

    @property
    def kind(self) -> str:
        return self.facts.get("TYPE", "CVRP" if "DEMAND" in self.sections else "TSP").split()[0].upper()

    @property
    def size(self) -> int:
        return int(self.facts["DIMENSION"])

    @property
    def vehicles(self) -> int:
        """0 if there is no limit."""
        listed = (len(numbers) // 2 for name, numbers in self.sections.items() if name in _OF_VEHICLES)
        return int(self.facts.get("VEHICLES", max(listed, default=0)))

    @property
    def is_mixed_fleet(self) -> bool:
        """That family's distances are not rounded, and its costs are written times 100."""
        return self.kind == "HFVRP" or "VEHICLES_UNIT_DISTANCE_COST" in self.sections

    def rows(self, name: str, width: int | None = None) -> Floats:
        count, thing = (self.vehicles, "vehicle") if name in _OF_VEHICLES else (self.size, "node")
        numbers = self.sections[name]
        step = len(numbers) // count if count > 0 else 0
        if not step or len(numbers) % count or sorted(numbers[::step]) != list(range(1, count + 1)):
            raise InputError(f"its {name}_SECTION does not have one row for each of the {count} {thing}s")
        if width not in (None, step - 1):
            raise InputError(f"its {name}_SECTION has {step - 1} values a {thing}, and georoute reads {width}")
        table = numbers.reshape(count, -1)
        return table[np.argsort(table[:, 0]), 1:]

    def values(self, name: str, default: float) -> Floats:
        """One for each node or vehicle from a section, or else one for all from a key."""
        values = self.rows(name, 1)[:, 0] if name in self.sections else np.array(float(self.facts.get(name, default)))
        if name in _FLEET_SECTIONS and not (values >= 0).all():
            raise InputError(f"its {name} must be 0 or more")
        return values


def parse_tsplib(text: str, rounding: str | None) -> Instance:
    file = _split(text)
    _check_kind(file)
    check_size(file.size)
    depots, has_windows = _count_depots(file), "TIME_WINDOW" in file.sections
    if "SERVICE_TIME" in file.sections and file.rows("SERVICE_TIME")[:depots].any():
        raise InputError("its SERVICE_TIME_SECTION gives the depot a time, which is a rule that georoute does not have")
    instance = new_instance(
        MatrixTable(np.ascontiguousarray(_lengths(file, rounding))),
        file.size,
        _fleet(file, depots),
        depots=depots,
        demand=file.rows("DEMAND", 1)[:, 0] if "VRP" in file.kind else 0,
        pickup=file.values("BACKHAUL", 0),
        service=file.values("SERVICE_TIME", 0),
        windows=file.rows("TIME_WINDOW", 2) if has_windows else (0, NEVER),
        ready=file.values("RELEASE_TIME", 0),
        skip_cost=file.values("PRIZE", NEVER),
    )
    if "BACKHAUL" in file and file.kind not in ("VRPMB", "VRPSPD"):
        log.warning(
            "This backhaul file is solved as VRPMB: deliveries and collections come in any order, and the load is "
            "checked on every leg. Its cost may be below the best known for VRPB, where deliveries come first."
        )
    return instance


def _split(text: str) -> _File:
    text = re.split(r"^\s*EOF\b", text, flags=re.M)[0]
    facts = {key.upper(): value.strip() for key, value in _KEY_LINE.findall(text)}
    _, *rest = re.split(r"^\s*(\w+)_SECTION\b[ \t:]*", _KEY_LINE.sub("", text), flags=re.M)
    if unknown := sorted(set(rest[::2]) - _KNOWN_SECTIONS):
        raise InputError(f"its {unknown[0]}_SECTION is a rule that georoute does not have")
    check_unread(facts.keys() - _KNOWN_KEYS)
    sections = {name: finite_numbers(body) for name, body in zip(rest[::2], rest[1::2], strict=True)}
    if both := sorted(_OF_VEHICLES & facts.keys() & sections.keys()):
        raise InputError(f"it gives both {both[0]} and a {both[0]}_SECTION")
    return _File(facts, sections)


def _check_kind(file: _File) -> None:
    kind = file.kind
    if kind not in _KINDS:
        raise InputError(f"its TYPE {kind} is not a problem that georoute solves")
    if _KINDS[kind] and _KINDS[kind] not in file:
        raise InputError(f"its TYPE is {kind}, but it has no {_KINDS[kind]}_SECTION")
    if "TSP" in kind and (file.vehicles > 1 or ("CAPACITY" in file and "DEMAND" in file.sections)):
        raise InputError(f"its TYPE {kind} has one vehicle and no loads, but it gives VEHICLES or CAPACITY")
    if "TSP" in kind and (others := sorted(_FLEET_SECTIONS & file.sections.keys())):
        raise InputError(f"its {others[0]}_SECTION is a rule that its TYPE {kind} does not have")


def _count_depots(file: _File) -> int:
    depots = sorted(depot for depot in file.sections.get("DEPOT", [1]) if depot > 0)
    if not 0 < len(depots) < file.size or depots != list(range(1, len(depots) + 1)):
        raise InputError("its DEPOT_SECTION must list the first nodes, from 1, and leave some for customers")
    if len(depots) > 1 and "VEHICLES_DEPOT" not in file:
        raise InputError("it has several depots, but no VEHICLES_DEPOT_SECTION that says where each vehicle is")
    return len(depots)


def _lengths(file: _File, rounding: str | None) -> Floats:
    weights = file.facts["EDGE_WEIGHT_TYPE"]
    if weights == "EXPLICIT":
        lengths = distances.from_numbers(file.facts["EDGE_WEIGHT_FORMAT"], file.sections["EDGE_WEIGHT"], file.size)
        lengths = distances.rounded(lengths, rounding or "none")
    elif "EDGE_WEIGHT" in file.sections:
        raise InputError("it has an EDGE_WEIGHT_SECTION, but its EDGE_WEIGHT_TYPE is not EXPLICIT")
    else:
        usual = next((rule for name, rule in _ROUNDING_BY_SECTION.items() if name in file.sections), "nearest")
        lengths = distances.from_points(
            weights, file.rows("NODE_COORD"), rounding, "none" if file.is_mixed_fleet else usual
        )
    np.fill_diagonal(lengths, 0)
    return lengths


def _fleet(file: _File, depots: int) -> Fleet:
    def limit(name: str) -> ArrayLike:
        given = file.values(name, 0)
        return np.where(given, given, NEVER)

    def depot(name: str) -> ArrayLike:
        nodes = file.values(name, 1)
        if not np.isin(nodes, range(1, depots + 1)).all():
            raise InputError(f"its {name} names a node that is not in its DEPOT_SECTION")
        return nodes - 1

    if "VEHICLES_MAX_RELOADS" in file and "VEHICLES_RELOAD_DEPOT" not in file:
        raise InputError("it gives VEHICLES_MAX_RELOADS, but no VEHICLES_RELOAD_DEPOT_SECTION")
    scale = 100 if file.is_mixed_fleet else 1
    waiting_counts = "VEHICLES_MAX_DURATION" in file and "TIME_WINDOW" in file.sections
    return Fleet(
        count=1 if "TSP" in file.kind else file.vehicles,
        capacity=file.values("CAPACITY", np.inf),
        depot=depot("VEHICLES_DEPOT"),
        fixed_cost=file.values("VEHICLES_FIXED_COST", 0) / scale,
        unit_cost=file.values("VEHICLES_UNIT_DISTANCE_COST", 1) / scale,
        max_duration=np.minimum(limit("DISTANCE"), limit("VEHICLES_MAX_DURATION")),
        max_distance=limit("VEHICLES_MAX_DISTANCE"),
        reload_at=depot("VEHICLES_RELOAD_DEPOT"),
        max_reloads=file.values("VEHICLES_MAX_RELOADS", NEVER if "VEHICLES_RELOAD_DEPOT" in file else 0),
        may_leave_late=waiting_counts or bool(file.values("RELEASE_TIME", 0).any()),
    )


def parse_solomon(text: str, rounding: str | None) -> Instance:
    fleet, customers = re.split(r"^\s*CUSTOMER\b", text, maxsplit=1, flags=re.M)
    vehicles, capacity = fleet.split()[-2:]
    table = np.array([line.split() for line in customers.splitlines() if re.match(r"\s*\d", line)], float)
    check_size(len(table))
    if table.shape[1] != 7:
        raise InputError(f"its customers have {table.shape[1]} columns, where Solomon's have 7")
    return new_instance(
        MatrixTable(distances.rounded(distances.euclidean(table[:, 1:3]), rounding or "none")),
        len(table),
        Fleet(int(vehicles), float(capacity)),
        demand=table[:, 3],
        windows=table[:, 4:6],
        service=table[:, 6],
    )
