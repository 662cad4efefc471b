"""Reading the stop list."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.errors import InputError
from georoute.common.limits import MOST_DAYS, MOST_STOPS, check_count
from georoute.connectors.tables import times
from georoute.connectors.tables.columns import Columns, column_list
from georoute.connectors.tables.ids import distinct_ids
from georoute.connectors.tables.positions import DEGREES, read_positions, unused_positions
from georoute.connectors.tables.sources import read_table
from georoute.connectors.tables.table import Table
from georoute.request.address_columns import has_position_columns, read_addresses, settle_address_columns
from georoute.request.address_fields import ADDRESS_NAMES
from georoute.request.loads import guess_pickups, read_pickups
from georoute.request.named_vehicles import read_named_vehicles
from georoute.request.pickup_rows import check_pickup_rows
from georoute.request.stop_fields import STOP_FIELDS, Stop, later_window
from georoute.request.stop_windows import read_windows
from georoute.request.vehicle_fields import Vehicle

_AS_READ = ("ready", "skip_cost", "allow_late_min", "late_cost_per_min", "route_position", "pickup_at", "kerb_side")


@dataclass(frozen=True)
class StopList:
    stops: list[Stop]
    source: str  # for messages
    crs: str = "EPSG:4326"  # what the positions came in, and what results go out in
    columns: dict[str, str] = field(default_factory=dict)  # our name: the user's header
    notes: tuple[str, ...] = ()
    guessed: frozenset[str] = frozenset()  # the columns that were found by a synonym


class Known(NamedTuple):
    """What the cells of a stop list may name."""

    vehicles: list[Vehicle]
    depots: Callable[[list[Stop]], Collection[str]]  # their ids, given the rows
    stops: Collection[str] = ()  # beside its own rows


def read_stops(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    known: Known | None = None,
    needs_positions: bool = True,
) -> StopList:
    """Without `known`, the columns that name vehicles and other rows are not looked into."""
    if isinstance(source, StopList):
        return source
    table = read_table(source, "the stops", STOP_FIELDS, columns)
    check_count(
        f"rows in {table.name}", len(table.rows), MOST_STOPS, "Split the job by depot or by day, and use batch."
    )
    found = stop_columns(table, columns)
    if not table.rows:
        raise InputError(f"{table.name} has no stops in it.")
    guess_columns(found, needs_positions)
    ids, names = distinct_ids(table, found.headers.get("id")), table.texts(found.headers.get("name"))
    addresses = read_addresses(found)
    lat, lon, crs = _positions(found, crs, are_needed=needs_positions and not any(addresses))
    (windows, notes), (pickups, pickup_notes) = read_windows(found), read_pickups(found)
    if known and "pickup_at" in found:
        rows = [Stop(key, name=name or "") for key, name in zip(ids, names, strict=True)]
        check_pickup_rows(found, ids, known.stops, known.depots(rows))
    only_vehicle = read_named_vehicles(found, known.vehicles) if known else [frozenset()] * len(ids)
    rules, parking_min = {name: found[name] for name in _AS_READ}, found["parking_min"]
    if wide := [row for row, cell in enumerate(found["position"]) if cell is not None and cell.geom_type != "Point"]:
        where = table.where(wide[0], found.headers["position"])
        notes.append(f"{where}: this shape is not a point. Each of {len(wide)} such is one stop, at a point on it.")
    demand, service_min, skills, priority = (found[name] for name in ("demand", "service_min", "skills", "priority"))
    stops = [
        Stop(
            id=ids[row],
            lat=float(lat[row]),
            lon=float(lon[row]),
            name=names[row] or "",
            demand=demand[row],
            service_s=float(round(60 * (service_min[row] or 0))),
            windows=windows[row],
            skills=skills[row] or frozenset(),
            priority=priority[row] or 0.0,
            extra=own,
            address=addresses[row],
            pickup=pickups[row],
            only_vehicle=only_vehicle[row],
            parking_s=float(round(60 * (parking_min[row] or 0))),
            **{name: cells[row] for name, cells in rules.items()},
        )
        for row, own in enumerate(found.own_cells())
    ]
    notes = [*found.notes(), *notes, *pickup_notes]
    return StopList(stops, table.name, crs, found.headers, tuple(notes), frozenset(found.guessed))


def read_addressed_rows(table: Table, columns: Mapping[str, str] | None, crs: Any) -> StopList:
    """Only positions and addresses, so that no other column can be at fault. A row's number is its id."""
    found = Columns(table, STOP_FIELDS, columns)
    found.guess(("lat", "lon", "position", *ADDRESS_NAMES))
    found.drop(unused_positions(table, found.headers))
    settle_address_columns(found)
    lat, lon, crs = _positions(found, crs, are_needed=False)
    rows = zip(table.row_numbers, lat.tolist(), lon.tolist(), read_addresses(found), found.own_cells(), strict=True)
    stops = [Stop(f"row {number}", y, x, address=address, extra=own) for number, y, x, address, own in rows]
    used = {name: header for name, header in found.headers.items() if name in (*ADDRESS_NAMES, "lat", "lon")}
    return StopList(stops, table.name, crs, used, (*table.notes, f"{table.name}: {column_list(used)}."))


def _positions(found: Columns, crs: Any, *, are_needed: bool) -> tuple[Floats, Floats, str]:
    if are_needed or has_position_columns(found):
        return read_positions(found.table, found.headers, crs)
    lat, lon = np.full((2, len(found.table.rows)), np.nan)
    return lat, lon, DEGREES


def stop_columns(table: Table, chosen: Mapping[str, str] | None) -> Columns:
    return Columns(table, STOP_FIELDS.numbered([*table.headers, *(chosen or ())], 3, later_window), chosen)


def guess_columns(found: Columns, needs_positions: bool) -> None:
    if "earliest" in found or "latest" in found:
        found.treat_as_guess("window")  # beside those, it may hold the user's own words
    found.guess(field.name for field in found.fields if not field.is_new)
    found.guess(field.name for field in found.fields if field.is_new and not field.is_load)
    guess_pickups(found)
    _check_ready(found)
    for ends in (("earliest", "latest"), ("window",)):
        _check_span(found, ends)
    found.drop(unused_positions(found.table, found.headers))
    settle_address_columns(found)
    if "id" in found.guessed:
        ids = found.table.texts(found.headers["id"])
        is_numbering = ids == [str(row + 1) for row in range(len(ids))]
        # Options and other files may name the stops by their rows, if the position has a released header.
        is_new_file = not has_position_columns(found) or found.guessed & {"lat", "lon", "position"}
        if len(set(ids)) < len(ids) or not (is_numbering or not needs_positions or is_new_file):
            found.drop(["id"])


def _check_ready(found: Columns) -> None:
    """Bare numbers are times elsewhere, but here 1 is more likely a yes."""
    header = found.headers.get("ready")
    cells = [cell for cell, at in zip(found.table.cells(header), found["ready"], strict=True) if at is not None]
    if header and not any(times.shows_clock(cell) or times.is_date(cell) or _is_fraction(cell) for cell in cells):
        error = f"{found.table.name}, column {header}: no cell is written as a time, such as 08:30."
        found.refuse(["ready"], error, only_guesses=True)


def _is_fraction(cell: object) -> bool:
    """As a spreadsheet's time is, once it has lost its format."""
    return bool(re.fullmatch(r"\d+[.,]\d{3,}", str(cell)))


def _check_span(found: Columns, names: tuple[str, ...]) -> None:
    """Dates that lie months apart are records of something else, if the header leaves that open."""
    if names[0] not in found.guessed:
        return
    ends = (cell[0][0] if isinstance(cell, tuple) else cell for cell in found[names[0]] if cell)
    days = [opens.toordinal() for opens in ends if isinstance(opens, datetime) and opens.year > 1970]
    if days and max(days) - min(days) > MOST_DAYS:
        header = found.headers[names[0]]
        found.refuse(names, f"{found.table.name}: the dates in {header!r} lie more than {MOST_DAYS} days apart.")
