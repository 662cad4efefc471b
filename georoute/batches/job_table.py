"""A table of jobs: each row holds the arguments of one `plan`."""

import difflib
import logging
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypedDict

from georoute.common.errors import InputError
from georoute.common.inputs import (
    Areas,
    Chance,
    Crs,
    Flag,
    Load,
    Number,
    Point,
    RoadSource,
    Shift,
    Speeds,
    Table,
    Time,
    Whole,
    Zone,
)
from georoute.connectors.road_names import names_a_file
from georoute.connectors.tables import kinds, numbers, times
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.fields import Field, Fields
from georoute.connectors.tables.layer_choice import split_layer
from georoute.connectors.tables.sources import read_table
from georoute.connectors.tables.table import Table as Cells
from georoute.problem.problem import Solver
from georoute.request.address_book import ACCEPTS
from georoute.request.on_time import LEAST, MOST, read_chance
from georoute.request.roads import Roads
from georoute.request.turning import SIDES, U_TURNS
from georoute.results.plan import Plan

log = logging.getLogger(__name__)


class PlanArguments(TypedDict, total=False):
    """Those of `plan` that a job may have."""

    stops: Table
    roads: RoadSource | Roads | None
    matrix: Table | None
    traffic: Speeds | None
    speed_unit: str | None
    sensors: Table | None
    speed_columns: Mapping[str, str] | None
    speed_crs: Crs | None
    profile: str | None
    depart: Time | None
    depart_by: Time | None
    until: Time | None
    shift: Shift | None
    allow_late: Number | None
    on_time: Chance | None
    timezone: Zone | None
    depot: Whole | Point | None
    vehicles: Whole | Table | None
    capacity: Load | None
    reload: Number | None
    u_turns: str | None
    kerb_side: Flag
    drive_on: str | None
    walk_speed: Number | None
    balance: Flag
    avoid: Areas | None
    addresses: Table | None
    accept: str | None
    layer: str | None
    columns: Mapping[str, str] | None
    crs: Crs | None
    positions: Mapping[Any, Point] | None
    solver: str | Solver
    solver_options: Mapping[str, object] | None
    warm_start: Plan | Table | None
    seconds: Number | None
    iterations: Whole | None
    seed: Whole
    threads: Whole | None


OPTIONS = list(PlanArguments.__annotations__)
FILE_OPTIONS = ("stops", "roads", "matrix", "traffic", "sensors", "vehicles", "avoid", "addresses", "warm_start")
_LISTS = ("traffic", "avoid")
_RESERVED = re.compile(r"(?i)comparison|con|prn|aux|nul|(com|lpt)\d")  # our own table, and Windows's devices


def _pairs(value_of: Callable[[str], object]) -> kinds.Kind:
    def parse(cell: object, _: kinds.Style) -> object:
        if not isinstance(cell, str):
            return cell
        if not all("=" in part for part in cell.split(";")):
            raise ValueError("is not NAME=VALUE, or several with semicolons between")
        return {name.strip(): value_of(value) for name, _, value in (part.partition("=") for part in cell.split(";"))}

    return kinds.Kind(parse)


def _table_or_its_file(cell: object, _: kinds.Style) -> object:
    if not hasattr(cell, "columns") and not re.search(r"(?i)\.[a-z]\w{1,9}(:.+)?$", str(cell)):
        raise ValueError("is not the name of a file")
    return cell


def _chance(cell: object, _: kinds.Style) -> object:
    try:
        return read_chance(cell)
    except InputError:
        raise ValueError(f"is not a chance from {LEAST} to {MOST}, such as 0.9 or 90%") from None


_AS_GIVEN = kinds.Kind(lambda cell, _: cell)
_LIST = kinds.Kind(lambda cell, _: [part.strip() for part in cell.split(";")] if isinstance(cell, str) else cell)
_COUNT_OR_FILE = kinds.Kind(lambda cell, style: kinds.WHOLE.parse(cell, style) if isinstance(cell, float) else cell)
_SHIFT = kinds.Kind(lambda cell, style: kinds.SHIFT.parse(cell, style) and cell)
_MINUTES = kinds.Kind(kinds.DURATION.parse)
_FIELDS = Fields(
    *(Field(name, kind=_AS_GIVEN) for name in OPTIONS),  # those below take the place of these
    *(Field(name, kind=_LIST) for name in _LISTS),
    *(Field(name, kind=kinds.WHOLE) for name in ("iterations", "seed", "threads")),
    Field("name", released="id job"),
    Field("vehicles", kind=_COUNT_OR_FILE),
    Field("seconds", kind=kinds.COORDINATE),
    Field("balance", kind=kinds.YES_OR_NO),
    Field("matrix", kind=kinds.Kind(_table_or_its_file), is_new=True),
    Field("addresses", kind=kinds.Kind(_table_or_its_file), is_new=True),
    Field("accept", kind=kinds.one_of({word: word for word in ACCEPTS}, "is not near or street"), is_new=True),
    Field("shift", kind=_SHIFT, is_new=True),
    Field("reload", kind=_MINUTES, unit="min", is_new=True, likely=(0, 1440)),
    Field("allow_late", kind=_MINUTES, unit="min", is_new=True, likely=(0, 1440)),
    Field("on_time", kind=kinds.Kind(_chance), is_new=True),
    Field("u_turns", kind=kinds.one_of({word: word for word in U_TURNS}, "is not any, minor or none"), is_new=True),
    Field("kerb_side", kind=kinds.YES_OR_NO, is_new=True),
    Field("drive_on", kind=kinds.one_of({word: word for word in SIDES}, "is not left or right"), is_new=True),
    Field("walk_speed", kind=kinds.COORDINATE, is_new=True),
    Field("columns", kind=_pairs(str.strip), released="column"),
    Field("speed_columns", kind=_pairs(str.strip)),
    Field("solver_options", kind=_pairs(numbers.number_if_so), released="solveroption"),
)


@dataclass
class BatchJob:
    name: str
    file_stem: str
    options: dict[str, Any] = field(default_factory=dict)  # a file's name is absolute
    own: dict[str, Any] = field(default_factory=dict)  # the user's other columns
    error: str | None = None


def read_jobs(source: Table, usual: Mapping[str, object]) -> list[BatchJob]:
    """An empty cell falls back on `usual`. Files are looked for beside the table."""
    if unknown := sorted(set(usual) - set(OPTIONS)):
        raise InputError(f"batch has no argument {unknown[0]}.")
    table = read_table(source, "the jobs", _FIELDS)
    found = Columns(table, _FIELDS)
    found.guess(each.name for each in _FIELDS if each.is_new)
    for note in found.warnings():
        log.warning(note)
    columns = found.headers
    others = [header for header in table.headers if header not in columns.values()]
    missing = [name for name in OPTIONS if name not in columns and not _FIELDS[name].is_new]
    for header in others:
        if close := difflib.get_close_matches(header.casefold(), missing, 1, 0.82):
            raise InputError(f"{table.name}: the column {header!r} is no option. If it is {close[0]}, call it that.")
    if not table.rows or ("stops" not in columns and "stops" not in usual):
        raise InputError(f"{table.name} needs a row for each job, and a column stops.")
    folder = (
        Path(split_layer(source)[0]).expanduser().resolve().parent
        if isinstance(source, str | os.PathLike)
        else Path.cwd()
    )
    jobs, own_cells = [], found.own_cells()
    for row, (name, stem) in enumerate(_names(table, columns.get("name"))):
        cells = dict(zip(table.headers, table.rows[row], strict=True))
        job = BatchJob(name, stem, {key: _located(key, value, Path.cwd()) for key, value in usual.items()})
        job.own = own_cells[row]
        if found["shift"][row] is not None:
            job.options = _without_hours(job.options, found["shift"][row])
        if found["matrix"][row] is not None:
            job.options = {
                key: value
                for key, value in job.options.items()
                if key not in ("roads", "traffic", "addresses", "accept")
            }
        elif "roads" in columns and cells[columns["roads"]] is not None:
            job.options.pop("matrix", None)
        for option, header in columns.items():
            try:
                if option in found.guessed:
                    value = found[option][row]
                    job.options |= {} if value is None else {option: _located(option, value, folder)}
                elif option != "name" and cells[header] is not None:
                    value = _FIELDS[option].kind.parse(cells[header], kinds.Style())
                    job.options[option] = _located(option, value, folder)
            except ValueError as error:
                job.error = f"{table.where(row, header)}: {str(cells[header])!r} {error}."
        if "stops" not in job.options:
            job.error = f"{table.where(row, columns['stops'])}: the cell is empty."
        jobs.append(job)
    return jobs


def _without_hours(usual: dict[str, Any], shift: object) -> dict[str, Any]:
    """A row's own shift takes the place of the usual hours. It needs only their day, if it has none."""
    kept = {name: value for name, value in usual.items() if name not in ("depart", "depart_by", "until")}
    depart = usual.get("depart")
    depart = times.date_alone(depart) or times.option_time("depart", depart)
    if isinstance(depart, date) and not isinstance(times.shift(shift)[0], datetime):
        kept["depart"] = f"{depart:%Y-%m-%d}"
    return kept


def files_of(options: Mapping[str, Any]) -> list[Path]:
    values = (options[name] for name in FILE_OPTIONS if name in options)
    names = (
        name for value in values for name in (value if isinstance(value, list) else [value]) if isinstance(name, str)
    )
    return [path for name in names if (path := Path(split_layer(name)[0])).is_absolute() and path.is_file()]


def _names(table: Cells, header: str | None) -> list[tuple[str, str]]:
    """(name, the start of its files' names)"""
    names = []
    first_row: dict[str, int] = {}
    for row, text in enumerate(table.texts(header)):
        name = text or f"job-{row + 1}"
        stem = re.sub(r"[^\w -]+", "-", name).strip("- ")[:60] or f"job-{row + 1}"
        stem += "-plan" * bool(_RESERVED.fullmatch(stem))
        if first_row.setdefault(stem.casefold(), row) != row:
            rows = f"rows {table.row_numbers[first_row[stem.casefold()]]} and {table.row_numbers[row]}"
            raise InputError(f"{table.name}, {rows}: both would be written as {stem}.json. Names must differ.")
        names.append((name, stem))
    return names


def _located(option: str, value: object, folder: Path) -> object:
    if isinstance(value, list | tuple) and option in _LISTS:
        return [_located(option, item, folder) for item in value]
    if option not in FILE_OPTIONS or not isinstance(value, str | os.PathLike):
        return value
    name, layer = split_layer(value)
    path = folder / Path(name).expanduser()
    has_ending = re.search(r"\.[A-Za-z]\w{1,9}$", name) and (option != "roads" or names_a_file(name))
    is_file = has_ending or os.path.isfile(path)  # noqa: PTH113
    return f"{path.resolve()}{f':{layer}' * bool(layer)}" if is_file else value
