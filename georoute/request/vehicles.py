"""Reading the vehicle table."""

import dataclasses
import re
from typing import Any, NamedTuple

from georoute.common.errors import InputError
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.ids import distinct_ids
from georoute.connectors.tables.sources import read_table
from georoute.request.vehicle_fields import VEHICLE_FIELDS, Vehicle
from georoute.roads.profile import Profile

_PLACES = ("start", "end")  # never guessed, since any text may be a stop's id
_ATTRIBUTES = {field.name for field in dataclasses.fields(Vehicle)}


class Fleet(NamedTuple):
    vehicles: list[Vehicle]
    notes: list[str]
    guessed: frozenset[str] = frozenset()  # the fields that were found by a synonym


def read_vehicles(source: Any, usual: Profile) -> Fleet:
    table = read_table(source, "the vehicles", VEHICLE_FIELDS)
    found = Columns(table, VEHICLE_FIELDS)
    _guess_columns(found)
    if not found.headers:
        raise InputError(
            f"{table.name} has no vehicle column, such as id or capacity. It has {', '.join(table.headers)}."
        )
    _check_breaks(found)
    columns = {field.name: found[field.name] for field in VEHICLE_FIELDS if field.name in _ATTRIBUTES}
    columns["id"] = distinct_ids(table, found.headers.get("id"))
    sizes = zip(found["profile"], found["height_m"], found["weight_t"], strict=True)
    columns["profile"] = [_profile(usual, *size) for size in sizes]
    vehicles = [
        Vehicle(**{name: cells[row] for name, cells in columns.items() if cells[row] is not None})
        for row in range(len(table.rows))
    ]
    if not any(vehicle.count for vehicle in vehicles):
        raise InputError(f"{table.name} has no vehicles in it.")
    return Fleet([v for v in vehicles if v.count], found.notes(list_unused=True), frozenset(found.guessed))


def _guess_columns(found: Columns) -> None:
    # Other files may name the vehicles by their rows, if the table has a released header.
    may_guess_id = not found.headers
    found.drop([name for name in _PLACES if _holds_times(found.table.texts(found.headers.get(name)))])
    found.guess(field.name for field in VEHICLE_FIELDS if field.name not in ("id", *_PLACES))
    named = [header for header in found.table.headers if header.casefold() == "name"]
    if "id" not in found and found.headers and named:
        found.take("id", named[0])
    elif may_guess_id:
        found.guess(["id"])
        if len(set(found["id"])) < len(found.table.rows):
            found.drop(["id"])


def _holds_times(cells: list[str | None]) -> bool:
    return any(cells) and all(re.match(r"(?i)\d\d?(:\d\d|h\d\d$| ?[ap]m$)", cell) for cell in cells if cell)


def _check_breaks(found: Columns) -> None:
    window = ("break_earliest", "break_latest")
    for row, (length, *ends) in enumerate(zip(*(found[name] for name in ("break_min", *window)), strict=True)):
        if not length and ends != [None, None]:
            found.refuse(window, f"{found.table.where(row, 'break_min')}: the break has a window but no length.")
            return _check_breaks(found)
    return None


def _profile(usual: Profile, mode: str | None, height_m: float | None, weight_t: float | None) -> Profile:
    base = usual if mode is None or mode == usual.mode else Profile.named(mode)
    return Profile(base.mode, height_m or base.height_m, weight_t or base.weight_t) if base.motorised else base
