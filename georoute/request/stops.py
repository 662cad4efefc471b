"""Reading the stop list."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from georoute.common.clock import Window
from georoute.common.errors import InputError
from georoute.common.limits import MOST_DAYS, MOST_STOPS, check_count
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.ids import distinct_ids
from georoute.connectors.tables.positions import read_positions, unused_positions
from georoute.connectors.tables.sources import read_table
from georoute.request.stop_fields import STOP_FIELDS, Stop

_ENDS = ("earliest", "latest", "earliest_2", "latest_2")


@dataclass(frozen=True)
class StopList:
    stops: list[Stop]
    source: str  # for messages
    crs: str = "EPSG:4326"  # what the positions came in, and what results go out in
    columns: dict[str, str] = field(default_factory=dict)  # our name: the user's header
    notes: tuple[str, ...] = ()
    guessed: frozenset[str] = frozenset()  # the columns that were found by a synonym


def read_stops(source: Any, *, columns: Mapping[str, str] | None = None, crs: Any = None) -> StopList:
    if isinstance(source, StopList):
        return source
    table = read_table(source, "the stops", STOP_FIELDS, columns)
    check_count(
        f"rows in {table.name}", len(table.rows), MOST_STOPS, "Split the job by depot or by day, and use batch."
    )
    found = Columns(table, STOP_FIELDS, columns)
    if not table.rows:
        raise InputError(f"{table.name} has no stops in it.")
    _guess_columns(found)
    ids, names = distinct_ids(table, found.headers.get("id")), table.texts(found.headers.get("name"))
    lat, lon, crs = read_positions(table, found.headers, crs)
    windows, notes = _windows(found)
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
        )
        for row, own in enumerate(found.own_cells())
    ]
    return StopList(stops, table.name, crs, found.headers, (*found.notes(), *notes), frozenset(found.guessed))


def _guess_columns(found: Columns) -> None:
    if "earliest" in found or "latest" in found:
        found.treat_as_guess("window")  # beside those, it may hold the user's own words
    found.guess(field.name for field in STOP_FIELDS)
    for ends in (_ENDS[:2], ("window",)):
        _check_span(found, ends)
    found.drop(unused_positions(found.table, found.headers))
    if "id" in found.guessed:
        ids = found.table.texts(found.headers["id"])
        is_numbering = ids == [str(row + 1) for row in range(len(ids))]
        # Options and other files may name the stops by their rows, if the position has a released header.
        if len(set(ids)) < len(ids) or not (is_numbering or found.guessed & {"lat", "lon", "position"}):
            found.drop(["id"])


def _windows(found: Columns) -> tuple[list[tuple[Window, ...]], list[str]]:
    """Each row's windows, and a note if a row has them twice over."""
    for suffix in ("", "_2"):
        _check_order(found, f"earliest{suffix}", f"latest{suffix}")
    windows, notes = [], []
    cells = zip(*(found[name] for name in (*_ENDS, "window", "window_2")), strict=True)
    for row, (opens, closes, opens_2, closes_2, in_cell, in_cell_2) in enumerate(cells):
        given: list[Window] = []
        for name, ends, others in (("window", (opens, closes), in_cell), ("window_2", (opens_2, closes_2), in_cell_2)):
            given += (others or ()) if ends == (None, None) else [ends]
            if others and ends != (None, None) and others != (ends,):
                where = found.table.where(row, found.headers[name])
                notes.append(f"{where} is not used, nor in other rows that have an earliest or a latest too.")
        if len(given := list(dict.fromkeys(given))) > 2:
            found.refuse(["window", "window_2", *_ENDS[2:]], f"{found.table.where(row)} has more than two windows.")
            return _windows(found)
        windows.append(tuple(given))
    return windows, notes[:1]


def _check_span(found: Columns, names: tuple[str, ...]) -> None:
    """Dates that lie months apart are records of something else, if the header leaves that open."""
    if names[0] not in found.guessed:
        return
    ends = (cell[0][0] if isinstance(cell, tuple) else cell for cell in found[names[0]] if cell)
    days = [opens.toordinal() for opens in ends if isinstance(opens, datetime) and opens.year > 1970]
    if days and max(days) - min(days) > MOST_DAYS:
        header = found.headers[names[0]]
        found.refuse(names, f"{found.table.name}: the dates in {header!r} lie more than {MOST_DAYS} days apart.")


def _check_order(found: Columns, earliest: str, latest: str) -> None:
    for row, (opens, closes) in enumerate(zip(found[earliest], found[latest], strict=True)):
        is_dated = isinstance(opens, datetime) and isinstance(closes, datetime)
        if is_dated and (opens.tzinfo is None) == (closes.tzinfo is None) and closes < opens:
            where = found.table.where(row, found.headers[latest])
            found.refuse([earliest, latest], f"{where}: {closes} is before the earliest, {opens}.")
            return
