"""TSPLIB, VRPLIB and Solomon files.

The vrplib package is not used: it lacks GEO, ATT and most explicit layouts, and those are most of the work.
"""

import re

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.clock import NEVER
from georoute.common.errors import InputError
from georoute.connectors.instances import distances
from georoute.connectors.instances.problems import check_size, check_unread, one_depot_problem
from georoute.problem.problem import Problem
from georoute.travel.tables import MatrixTable

_KNOWN_SECTIONS = {"NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEMAND", "DEPOT", "TIME_WINDOW", "SERVICE_TIME"}
_KNOWN_KEYS = {
    "NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE", "CAPACITY", "VEHICLES", "SERVICE_TIME", "DISTANCE", "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
}  # fmt: skip
_KEY_LINE = re.compile(r"^[ \t]*([A-Za-z]\w*)(?<!_SECTION)(?:[ \t]*[:=]|[ \t]+(?=[\d.]+[ \t]*$))(.*)$", re.M)


def parse_tsplib(text: str, rounding: str | None) -> Problem:
    text = re.split(r"^\s*EOF\b", text, flags=re.M)[0]
    facts = {key.upper(): value.strip() for key, value in _KEY_LINE.findall(text)}
    _, *rest = re.split(r"^\s*(\w+)_SECTION\b[ \t:]*", _KEY_LINE.sub("", text), flags=re.M)
    if unknown := sorted(set(rest[::2]) - _KNOWN_SECTIONS):
        raise InputError(f"its {unknown[0]}_SECTION is a rule that georoute does not have")
    check_unread(facts.keys() - _KNOWN_KEYS)
    sections = {name: np.array(body.split(), float) for name, body in zip(rest[::2], rest[1::2], strict=True)}
    if not all(np.isfinite(numbers).all() for numbers in sections.values()):
        raise InputError("it holds a value that is not a number")
    kind = facts.get("TYPE", "CVRP" if "DEMAND" in sections else "TSP").split()[0].upper()
    if kind not in ("TSP", "ATSP", "CVRP", "DCVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "TSPTW"):
        raise InputError(f"its TYPE {kind} is not a problem that georoute solves")
    if "TSP" in kind and (int(facts.get("VEHICLES", 1)) > 1 or ("CAPACITY" in facts and "DEMAND" in sections)):
        raise InputError(f"its TYPE {kind} has one vehicle and no loads, but it gives VEHICLES or CAPACITY")
    if "EDGE_WEIGHT" in sections and facts["EDGE_WEIGHT_TYPE"] != "EXPLICIT":
        raise InputError("it has an EDGE_WEIGHT_SECTION, but its EDGE_WEIGHT_TYPE is not EXPLICIT")
    size = int(facts["DIMENSION"])
    check_size(size)
    if [depot for depot in sections.get("DEPOT", [1]) if depot > 0] != [1]:
        raise InputError("node 1 must be its only depot")

    def rows(name: str, width: int | None = None) -> Floats:
        numbers = sections[name]
        if len(numbers) % size or sorted(numbers[:: len(numbers) // size]) != list(range(1, size + 1)):
            raise InputError(f"its {name}_SECTION does not have one row for each of the {size} nodes")
        table = numbers.reshape(size, -1)
        if width not in (None, table.shape[1] - 1):
            raise InputError(f"its {name}_SECTION has {table.shape[1] - 1} values a node, and georoute reads {width}")
        return table[np.argsort(table[:, 0]), 1:]

    def limit(key: str) -> float:
        return float(facts.get(key, 0)) or NEVER

    if "SERVICE_TIME" in sections and rows("SERVICE_TIME")[0].any():
        raise InputError("its SERVICE_TIME_SECTION gives the depot a time, which is a rule that georoute does not have")

    if facts["EDGE_WEIGHT_TYPE"] == "EXPLICIT":
        lengths = distances.from_numbers(facts["EDGE_WEIGHT_FORMAT"], sections["EDGE_WEIGHT"], size)
        lengths = distances.rounded(lengths, rounding or "none")
    else:
        usual = "dimacs" if "TIME_WINDOW" in sections else "nearest"
        lengths = distances.from_points(facts["EDGE_WEIGHT_TYPE"], rows("NODE_COORD"), rounding, usual)
    np.fill_diagonal(lengths, 0)
    return one_depot_problem(
        MatrixTable(np.ascontiguousarray(lengths)),
        size,
        demand=rows("DEMAND", 1)[:, 0] if "VRP" in kind else 0,
        service=rows("SERVICE_TIME", 1)[:, 0] if "SERVICE_TIME" in sections else float(facts.get("SERVICE_TIME", 0)),
        windows=rows("TIME_WINDOW", 2) if "TIME_WINDOW" in sections else (0, NEVER),
        capacity=float(facts.get("CAPACITY", np.inf)),
        vehicles=1 if "TSP" in kind else int(facts.get("VEHICLES", 0)),
        max_duration=min(limit("DISTANCE"), limit("VEHICLES_MAX_DURATION")),
        max_distance=limit("VEHICLES_MAX_DISTANCE"),
        may_leave_late="VEHICLES_MAX_DURATION" in facts and "TIME_WINDOW" in sections,
    )


def parse_solomon(text: str, rounding: str | None) -> Problem:
    fleet, customers = re.split(r"^\s*CUSTOMER\b", text, maxsplit=1, flags=re.M)
    vehicles, capacity = fleet.split()[-2:]
    table = np.array([line.split() for line in customers.splitlines() if re.match(r"\s*\d", line)], float)
    check_size(len(table))
    if table.shape[1] != 7:
        raise InputError(f"its customers have {table.shape[1]} columns, where Solomon's have 7")
    return one_depot_problem(
        MatrixTable(distances.rounded(distances.euclidean(table[:, 1:3]), rounding or "none")),
        len(table),
        demand=table[:, 3],
        windows=table[:, 4:6],
        service=table[:, 6],
        capacity=float(capacity),
        vehicles=int(vehicles),
    )
