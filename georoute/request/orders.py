"""Routes that were decided elsewhere: a table of vehicle and id, or a list of the stops that are done."""

import os
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from georoute.common.errors import InputError
from georoute.common.inputs import Ids, Table
from georoute.connectors.exports.csv_file import without_text_mark
from georoute.connectors.tables.columns import columns_with_warnings
from georoute.connectors.tables.fields import Field, Fields
from georoute.connectors.tables.numbers import number
from georoute.connectors.tables.sources import read_table
from georoute.connectors.tables.table import as_text
from georoute.request.request import Request
from georoute.request.vehicle_fields import Vehicle

_FIELDS = Fields(
    Field("vehicle", released="vehicleid route van driver"),
    Field("id", released="stop stopid"),
    Field("sequence", released="seq"),
    Field("reason"),
    Field("trip"),
    Field("trip_plan"),  # what a plan calls its trips if the user has a column trip
)
_ID_FIELDS = Fields(_FIELDS["id"], _FIELDS["sequence"])


class Order(NamedTuple):
    vehicle: str
    stops: list[str]  # a depot among them is a reload
    start: str | None = None  # ISO 8601
    after_reload: frozenset[str] = frozenset()  # the stops at which a table's column trip changes
    day_begins: str | None = None  # ISO 8601: the earliest that any vehicle of its plan might leave
    has_locks: bool = False  # whether its plan has any, or a stop that was taken out by hand


def lock_notes(orders: list[Order]) -> list[str]:
    note = (
        "The earlier plan has locks, or stops that were taken out by hand. This is a new plan, which is not bound by "
        "them. To keep them, use georoute.improve, replan or the planning page."
    )
    return [note] * any(order.has_locks for order in orders)


def read_order_table(source: Table) -> list[Order]:
    table = read_table(source, "the order", _FIELDS)
    found = columns_with_warnings(table, _FIELDS)
    if "id" not in found or not table.rows:
        raise InputError(f"{table.name} needs the columns vehicle and id, and a row for each stop in driving order.")
    vehicles, ids = (list(map(without_text_mark, table.texts(found.get(name)))) for name in ("vehicle", "id"))
    sequence = table.parsed(found.get("sequence"), number)
    routes: dict[str, list[tuple[float, str, str | None]]] = {}
    left_out = table.texts(found.get("reason"))  # as in a plan's own .csv
    trips = table.texts(found.get("trip_plan") or found.get("trip"))
    for row, (vehicle, stop) in enumerate(zip(vehicles, ids, strict=True)):
        if left_out[row] and vehicle is None:
            continue
        for name, cell in (("id", stop), ("vehicle", vehicle), ("sequence", sequence[row])):
            if cell is None and name in found:
                raise InputError(f"{table.where(row, found[name])}: the cell is empty.")
        routes.setdefault(vehicle or "1", []).append((sequence[row] or 0, str(stop), trips[row]))
    return [_order(name, sorted(rows, key=lambda row: row[0])) for name, rows in routes.items()]


def _order(vehicle: str, rows: list[tuple[float, str, str | None]]) -> Order:
    numbered = pairwise((stop, trip) for _, stop, trip in rows if trip)
    after_reload = frozenset(stop for (_, before), (stop, trip) in numbered if trip != before)
    return Order(vehicle, [stop for _, stop, _ in rows], after_reload=after_reload)


def vehicle_name(vehicle: Vehicle, ordinal: int) -> str:
    """1, 2, ... without a vehicle table; van-1, van-2, ... for a row with a count."""
    for taken in sorted(vehicle.named_apart):
        ordinal += taken <= ordinal
    is_alone = vehicle.count == 1 and not vehicle.named_apart
    return str(ordinal) if not vehicle.id else vehicle.id if is_alone else f"{vehicle.id}-{ordinal}"


def vehicle_type_of(fleet: list[Vehicle], name: str) -> int | None:
    """The row of the vehicle table that a name belongs to."""
    ids = [vehicle.id for vehicle in fleet]
    stem, _, ordinal = name.rpartition("-")
    return next((ids.index(key) for key in (name, stem if ordinal.isdigit() else None, "") if key in ids), None)


def check_orders(request: Request, orders: list[Order]) -> None:
    known, depots = {stop.id for stop in request.stops}, {depot.id for depot in request.depots}
    for order in orders:
        if (row := vehicle_type_of(request.vehicles, order.vehicle)) is None:
            names = ", ".join(vehicle.id for vehicle in request.vehicles)
            raise InputError(f"The order names the vehicle {order.vehicle!r}, but the vehicle table has {names}.")
        midway = order.stops[order.start is None : -1]
        if request.vehicles[row].reload_min is None and (reload := depots.intersection(midway)):
            raise InputError(
                f"Vehicle {order.vehicle} returns to {min(reload)!r} midway. Let it load again there with --reload, "
                "or give each part of its route a vehicle of its own."
            )
    for stop, times in Counter(stop for order in orders for stop in order.stops if stop not in depots).items():
        if stop not in known:
            raise InputError(f"The order names the stop {stop!r}, which is not in {request.stop_list.source}.")
        if times > 1:
            raise InputError(f"The order visits the stop {stop!r} {times} times.")


def read_ids(source: Ids, option: str, known: set[str]) -> dict[str, float]:
    """From a list, text with commas, or a table with the column id. Each id has its `sequence` there, else 0."""
    ids: list[str] = []
    sequence: dict[str | None, float | None] = {}
    for item in source if isinstance(source, list | tuple | set | frozenset) else [source]:
        if (
            hasattr(item, "columns")
            or isinstance(item, os.PathLike)
            or (isinstance(item, str) and item not in known and os.path.isfile(item))  # noqa: PTH113
        ):
            table = read_table(item, option, _ID_FIELDS)
            found = columns_with_warnings(table, _ID_FIELDS)
            if not (header := found.get("id")):
                raise InputError(f"{table.name} needs a column id.")
            ids += filter(None, table.texts(header))
            if option == "done":
                sequence |= dict(zip(table.texts(header), table.parsed(found.get("sequence"), number), strict=True))
        elif hasattr(item, "tolist") and getattr(item, "ndim", False):
            ids += map(as_text, item.tolist())
        elif (text := as_text(item)) in known or text.casefold() != "none":
            ids += [text] if text in known else filter(None, map(str.strip, text.split(",")))
    for stop in ids:
        if stop not in known:
            raise InputError(f"{option}: the plan has no stop {stop!r}, and there is no such file.")
    return {stop: sequence.get(stop) or 0.0 for stop in ids}
