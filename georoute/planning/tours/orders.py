"""Routes that were decided elsewhere: an earlier plan, or a table of vehicle and id."""

import os
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from georoute.connectors.exports.csv_file import without_text_mark
from georoute.connectors.tables.columns import Vocabulary, columns_with_warnings
from georoute.connectors.tables.numbers import number
from georoute.connectors.tables.sources import read_table
from georoute.model.errors import InputError
from georoute.model.files import existing_file
from georoute.model.fleet import Vehicle
from georoute.model.problem import Tour
from georoute.planning.results.plan import Plan
from georoute.planning.results.plan_file import read_plan
from georoute.planning.solving.setting import Setting

_VOCABULARY = Vocabulary(
    {"vehicle": "vehicleid route van driver", "id": "stop stopid", "sequence": "seq", "reason": ""}
)


class Order(NamedTuple):
    vehicle: str
    stops: list[str]
    start: str | None = None  # ISO 8601

    @classmethod
    def of(cls, setting: Setting, tour: Tour) -> "Order":
        name = vehicle_name(setting.job.vehicles[tour.vehicle], 1)
        return cls(name, [setting.places[stop].id for stop in tour.stops])


def read_orders(source: Any) -> list[Order]:
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".json":
        source = Plan(read_plan(existing_file(source)))
    if isinstance(source, Plan):
        saved = source._document["routes"]
        for name, count in Counter(route["vehicle"] for route in saved).items():
            if count > 1:
                raise InputError(f"The order has {count} routes for the vehicle {name!r}. Give each its own name.")
        return [Order(route["vehicle"], [stop["id"] for stop in route["stops"]], route["start"]) for route in saved]
    table = read_table(source, "the order", _VOCABULARY)
    found = columns_with_warnings(table, _VOCABULARY)
    if "id" not in found or not table.rows:
        raise InputError(f"{table.name} needs the columns vehicle and id, and a row for each stop in driving order.")
    vehicles, ids = (list(map(without_text_mark, table.texts(found.get(name)))) for name in ("vehicle", "id"))
    sequence = table.parsed(found.get("sequence"), number)
    routes: dict[str, list[tuple[float, str]]] = {}
    left_out = table.texts(found.get("reason"))  # as in a plan's own .csv
    for row, (vehicle, stop) in enumerate(zip(vehicles, ids, strict=True)):
        if left_out[row] and vehicle is None:
            continue
        for name, cell in (("id", stop), ("vehicle", vehicle), ("sequence", sequence[row])):
            if cell is None and name in found:
                raise InputError(f"{table.where(row, found[name])}: the cell is empty.")
        routes.setdefault(vehicle or "1", []).append((sequence[row] or 0, str(stop)))
    return [Order(name, [stop for _, stop in sorted(rows, key=lambda row: row[0])]) for name, rows in routes.items()]


def vehicle_name(vehicle: Vehicle, ordinal: int) -> str:
    """1, 2, ... without a vehicle table; van-1, van-2, ... for a row with a count."""
    return str(ordinal) if not vehicle.id else vehicle.id if vehicle.count == 1 else f"{vehicle.id}-{ordinal}"


def vehicle_kind(fleet: list[Vehicle], name: str) -> int | None:
    """The row of the vehicle table that a name belongs to."""
    ids = [vehicle.id for vehicle in fleet]
    stem, _, ordinal = name.rpartition("-")
    return next((ids.index(key) for key in (name, stem if ordinal.isdigit() else None, "") if key in ids), None)


def warm_tours(setting: Setting, orders: list[Order]) -> list[Tour]:
    """What still applies of earlier routes: stops and vehicles may have come and gone since."""
    problem = setting.problem
    unused = {setting.places[stop].id: stop for stop in problem.stops}
    tours: list[Tour] = []
    used: Counter[int] = Counter()
    for order in orders:
        free = [kind for kind, count in enumerate(problem.vehicles["count"]) if used[kind] < count]
        kind = vehicle_kind(setting.job.vehicles, order.vehicle)
        if free and (stops := [unused.pop(stop) for stop in order.stops if stop in unused]):
            tours.append(Tour(kind if kind is not None and kind in free else free[0], stops))
            used[tours[-1].vehicle] += 1
    return tours
