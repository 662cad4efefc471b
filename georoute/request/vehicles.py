"""Reading the vehicle table."""

import dataclasses
import re
from collections.abc import Collection
from typing import Any, NamedTuple

from georoute.common.errors import InputError
from georoute.common.limits import MOST_BREAKS
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.ids import distinct_ids
from georoute.connectors.tables.numbers import lat_lon
from georoute.connectors.tables.sources import read_table
from georoute.request.shifts import last_departure
from georoute.request.vehicle_fields import VEHICLE_FIELDS, LaterBreak, Vehicle, later_break
from georoute.roads.profile import Profile

_PLACES = ("start", "end")  # never guessed, since any text may be a stop's id
_ATTRIBUTES = {field.name for field in dataclasses.fields(Vehicle)}


class Fleet(NamedTuple):
    vehicles: list[Vehicle]
    notes: list[str]
    guessed: frozenset[str] = frozenset()  # the fields that were found by a synonym
    found: Columns | None = None  # of its table


def read_vehicles(source: Any, usual: Profile) -> Fleet:
    table = read_table(source, "the vehicles", VEHICLE_FIELDS)
    found = Columns(table, VEHICLE_FIELDS.numbered(table.headers, 2, later_break))
    _guess_columns(found)
    if not found.headers:
        raise InputError(
            f"{table.name} has no vehicle column, such as id or capacity. It has {', '.join(table.headers)}."
        )
    return _fleet(found, usual)


def with_known_reload_places(fleet: Fleet, ids: Collection[str], usual: Profile) -> Fleet:
    """`ids` are those of the stop list."""
    if (found := fleet.found) is None or "reload_at" not in found:
        return fleet
    unknown = {row: at for row, at in enumerate(found["reload_at"]) if at and at not in ids and not _is_position(at)}
    found.check_names("reload_at", unknown, ids, "is the id of no stop, nor a position such as 45.464,9.190")
    return _fleet(found, usual)


def _is_position(text: str) -> bool:
    try:
        lat, lon = lat_lon(text)
    except ValueError:
        return False
    return not (lat.is_integer() and lon.is_integer())


def _fleet(found: Columns, usual: Profile) -> Fleet:
    table, breaks = found.table, _breaks(found)
    columns = {field.name: found[field.name] for field in VEHICLE_FIELDS if field.name in _ATTRIBUTES}
    columns["id"] = distinct_ids(table, found.headers.get("id"))
    sizes = zip(found["profile"], found["height_m"], found["weight_t"], strict=True)
    columns["profile"] = [_profile(usual, *size) for size in sizes]
    vehicles = [
        Vehicle(**{name: cells[row] for name, cells in columns.items() if cells[row] is not None})
        for row in range(len(table.rows))
    ]
    vehicles, notes = _with_shifts(found, [_with_breaks(*each) for each in zip(vehicles, breaks, strict=True)])
    if not any(vehicle.count for vehicle in vehicles):
        raise InputError(f"{table.name} has no vehicles in it.")
    notes = [*found.notes(list_unused=True), *notes]
    return Fleet([v for v in vehicles if v.count], notes, frozenset(found.guessed), found)


def _guess_columns(found: Columns) -> None:
    # Other files may name the vehicles by their rows, if the table has a released header.
    may_guess_id = not found.headers
    found.drop([name for name in _PLACES if _holds_times(found.table.texts(found.headers.get(name)))])
    for is_new in (False, True):
        found.guess(f.name for f in found.fields if f.is_new == is_new and f.name not in ("id", *_PLACES))
    named = [header for header in found.table.headers if header.casefold() == "name"]
    if "id" not in found and found.headers and named:
        found.take("id", named[0])
    elif may_guess_id:
        found.guess(["id"])
        if len(set(found["id"])) < len(found.table.rows):
            found.drop(["id"])


def _holds_times(cells: list[str | None]) -> bool:
    return any(cells) and all(re.match(r"(?i)\d\d?(:\d\d|h\d\d$| ?[ap]m$)", cell) for cell in cells if cell)


def _breaks(found: Columns) -> list[list[LaterBreak]]:
    """Each row's breaks, in order."""
    breaks: list[list[LaterBreak]] = [[] for _ in found.table.rows]
    for name in (f.name.removesuffix("_min") for f in found.fields if re.fullmatch(r"break.*_min", f.name)):
        length, *window = (f"{name}_{part}" for part in ("min", "earliest", "latest"))
        for row, (minutes, *ends) in enumerate(zip(*(found[column] for column in (length, *window)), strict=True)):
            if not minutes and ends != [None, None]:
                found.refuse(window, f"{found.table.where(row, length)}: the break has a window but no length.")
                return _breaks(found)
            breaks[row] += [LaterBreak(minutes, *ends)] if minutes else []
            if len(breaks[row]) > MOST_BREAKS:
                raise InputError(f"{found.table.where(row, length)}: a vehicle may have {MOST_BREAKS} breaks at most.")
    return breaks


def _with_breaks(vehicle: Vehicle, breaks: list[LaterBreak]) -> Vehicle:
    if not breaks:
        return vehicle
    (minutes, earliest, latest), *later = breaks
    return dataclasses.replace(
        vehicle, break_min=minutes, break_earliest=earliest, break_latest=latest, later_breaks=tuple(later)
    )


def _with_shifts(found: Columns, vehicles: list[Vehicle]) -> tuple[list[Vehicle], list[str]]:
    """With a note if a row says something else as its earliest or latest, which then holds."""
    vehicles, notes = list(vehicles), []
    for row, shift in enumerate(found["shift"]):
        own = vehicles[row]
        if shift and (own.earliest not in (None, shift[0]) or own.latest not in (None, shift[1])):
            where = found.table.where(row, found.headers["shift"])
            notes.append(f"{where} is not used, nor in other rows that have another earliest or latest.")
        elif shift:
            depart_by = last_departure(*shift) if own.depart_by is None else own.depart_by
            vehicles[row] = dataclasses.replace(own, earliest=shift[0], depart_by=depart_by, latest=shift[1])
    return vehicles, notes[:1]


def _profile(usual: Profile, mode: str | None, height_m: float | None, weight_t: float | None) -> Profile:
    base = usual if mode is None or mode == usual.mode else Profile.named(mode)
    return Profile(base.mode, height_m or base.height_m, weight_t or base.weight_t) if base.motorised else base
