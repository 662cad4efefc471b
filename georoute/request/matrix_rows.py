"""The rows of a matrix of travel times, read a column at a time."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from georoute.common.arrays import Floats, Ints, Records, record_type
from georoute.common.clock import When
from georoute.common.errors import InputError
from georoute.common.inputs import Table
from georoute.common.limits import MOST_DAYS, MOST_MATRIX_TIMES, check_count
from georoute.connectors.exports.csv_file import without_text_mark
from georoute.connectors.tables import kinds, units
from georoute.connectors.tables.blocks import Block, read_blocks
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.fields import Field, Fields
from georoute.connectors.tables.reading import Reading
from georoute.request.matrix_square import SquareCells, as_pairs, is_square
from georoute.request.vehicle_fields import VEHICLE_FIELDS

Value = TypeVar("Value", bound=Hashable)
_SAMPLE = 200
_TEXTS = ("from", "to", "depart", "profile")
_ENDLESS = "[iI]nf(?:inity)?"
_LARGEST = {"driving_s": MOST_DAYS * 86_400, "distance_m": 5e7}
_NO_PATH = "Where there is no path, write inf as the time."
# `driving_s` is inf where there is no path. The first four are numbers in the lists of `MatrixRows`.
_ROW = record_type(origin="i4", to="i4", depart="i4", profile="i4", driving_s="f8", distance_m="f8", number="i8")


def _driving_time(cell: object, style: kinds.Style) -> object:
    if isinstance(cell, str) and re.fullmatch(r"\d+:\d\d", cell) and style.header_unit != "h":
        raise ValueError("could be hours or minutes; write it as seconds, or as 0:12:30")
    return kinds.DURATION.parse(cell, style)


def _or_endless(parse: Callable[[object, kinds.Style], object]) -> Callable[[object, kinds.Style], object]:
    """Programs write inf where there is no path."""
    return lambda cell, style: None if re.fullmatch(_ENDLESS, str(cell)) else parse(cell, style)


MATRIX_FIELDS = Fields(
    Field(
        "from", "The id of the stop or depot that is left.",
        synonyms="""fromid origin originid orig source sourceid src start startid inputid fromnode von depuis origine
            origen origem desde van od fran fra""",
    ),
    Field(
        "to", "The id of the one that is reached.",
        synonyms="""toid destination destinationid dest dst target targetid end endid tonode nach ziel vers
            destinazione destino hasta naar till til""",
    ),
    Field(
        "driving_s", "The time from one to the other. An empty cell means that there is no path.",
        replace(kinds.DURATION, parse=_or_endless(_driving_time)), "s",
        synonyms="""driving drivingtime drivetime travel traveltime duration time seconds minutes hours fahrzeit dauer
            zeit duree temps durata tempo duracion tiempo duracao reistijd duur czas restid""",
    ),
    Field(
        "distance_m", "The length of the way. Without this column, all distances are 0.",
        replace(kinds.MEASURE, parse=_or_endless(kinds.MEASURE.parse)), "m",
        synonyms="""distance dist length metres meters km kilometres kilometers miles entfernung distanz strecke
            distanza distancia afstand odleglosc avstand""",
    ),
    Field(
        "depart", "The departure that the row is for. An empty cell means at any time.", kinds.OPENING,
        synonyms="departure departuretime departat leave abfahrt abfahrtszeit partenza salida saida vertrek wyjazd",
        loose="time hour timeofday datetime timestamp uhrzeit heure ora hora",
    ),
    Field(
        "profile", "The vehicles that the row is for: `car`, `truck`, `bike` or `foot`.",
        VEHICLE_FIELDS["profile"].kind, synonyms="mode vehicletype type fahrzeugtyp profil profilo perfil",
    ),
    key_fields="from to driving_s distance_m depart profile",
)  # fmt: skip


class MatrixRows(NamedTuple):
    name: str
    rows: Records
    ids: list[str | None]
    departures: list[When | None]
    profiles: list[str | None]
    has_distances: bool
    notes: list[str]


@dataclass
class _Numbering(Generic[Value]):
    """The distinct values of a column, in all its blocks."""

    numbers: dict[Value, int] = field(default_factory=dict)

    def of(self, values: Iterable[Value]) -> Ints:
        return np.array([self.numbers.setdefault(value, len(self.numbers)) for value in values])


def read_matrix_rows(source: Table) -> MatrixRows:
    ids, departures, profiles = _Numbering[str | None](), _Numbering[When | None](), _Numbering[str | None]()
    parts: list[Records] = []
    for block in _blocks(source):
        if not parts:
            headers, notes = _columns(block)
        rows = np.zeros(len(block.frame), _ROW)
        rows["number"] = block.frame.index
        for name, column in (("origin", "from"), ("to", "to")):
            codes, first = _distinct(block, headers[column])
            texts = [without_text_mark(text) for text in block.table(first, [headers[column]]).texts(headers[column])]
            if None in texts:
                raise InputError(f"{block.where(first[texts.index(None)], headers[column])}: the id is missing.")
            rows[name] = ids.of(texts)[codes]
        for name, numbering in (("depart", departures), ("profile", profiles)):
            codes, first = _distinct(block, headers.get(name))
            values = _reading(block, first, headers, name).values if name in headers else [None]
            rows[name] = numbering.of(values)[codes]  # type: ignore[arg-type]
        for name in _LARGEST.keys() & headers:
            rows[name] = _amounts(block, headers, name)
        for row in np.flatnonzero(np.isfinite(rows["driving_s"]) & np.isinf(rows["distance_m"]))[:1]:
            raise InputError(f"{block.where(row, headers['distance_m'])}: there is a time but no distance. {_NO_PATH}")
        parts.append(rows)
        check_count(f"or more rows in {block.name}", sum(map(len, parts)), MOST_MATRIX_TIMES, "Cut it down to the job.")
    if not parts:
        raise InputError(f"{source if not hasattr(source, 'columns') else 'The matrix'} has no times in it.")
    lists = list(ids.numbers), list(departures.numbers), list(profiles.numbers)
    return MatrixRows(block.name, np.concatenate(parts), *lists, "distance_m" in headers, notes)


def _blocks(source: Table) -> Iterator[Block]:
    if isinstance(source, pd.DataFrame) and len(source) > 1 and source.index.equals(source.columns):
        source = source.rename_axis(index=source.index.name or "id")
    square = None
    for block in read_blocks(source, "the matrix", MATRIX_FIELDS, as_text=_TEXTS, verbatim=True):
        square = is_square(block) if square is None else square
        if len((block := as_pairs(block) if square else block).frame):
            yield block


def _columns(block: Block) -> tuple[dict[str, str], list[str]]:
    """({field: header}, notes)"""
    # The first rows of a stop that has no paths hold no times, and would say nothing of their columns.
    filled = [np.flatnonzero(block.frame[header].notna())[:_SAMPLE] for header in block.frame]
    sample = block.table(np.unique(np.concatenate(filled)))
    found = Columns(sample, MATRIX_FIELDS)
    found.guess(MATRIX_FIELDS.by_name)
    for own in (own for own in MATRIX_FIELDS if own.name not in found):
        for header in (h for h in sample.headers if own.has_synonym(h) and h not in found.headers.values()):
            if error := Reading(sample, header, own).error:
                raise InputError(f"{error} Correct it, or rename the column if it is not the {own.name}.")
    if missing := [name for name in ("from", "to", "driving_s") if name not in found]:
        has = f"It has {', '.join(sample.headers[:8])}" if block.has_header else "It has no header"
        raise InputError(
            f"{block.name} has no column {' or '.join(missing)}. {has}. "
            "A matrix has a row for each pair of stops, with the columns from, to, driving_s and distance_m."
        )
    for name in found.headers:
        if error := Reading(sample, found.headers[name], MATRIX_FIELDS[name]).error:
            raise InputError(error)
    notes = list(block.notes) if isinstance(block, SquareCells) else found.notes(list_unused=True)
    for name, unit, other in (("driving_s", "seconds", "driving_min"), ("distance_m", "metres", "distance_km")):
        if name in found.guessed and not Reading(sample, found.headers[name], MATRIX_FIELDS[name]).is_evident:
            header = found.headers[name]
            notes.append(f"{block.name}: {header!r} is read as {unit}. If it is not, name its unit, as in {other}.")
    return found.headers, notes


def _distinct(block: Block, header: str | None) -> tuple[Ints, Ints]:
    """(each row's number among the column's distinct cells, the first row of each)"""
    codes = pd.factorize(block.frame[header], use_na_sentinel=False)[0] if header else np.zeros(len(block.frame), int)
    # Codes are given in the order of first appearance.
    return codes, np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def _reading(block: Block, rows: Ints, headers: dict[str, str], name: str) -> Reading:
    """Times and distances come together, since the decimal mark of one tells what 1.200 means in the other."""
    names = _LARGEST.keys() & headers if name in _LARGEST else [name]
    return Reading(block.table(rows, [headers[each] for each in names]), headers[name], MATRIX_FIELDS[name])


def _amounts(block: Block, headers: dict[str, str], name: str) -> Floats:
    """In the field's unit, and inf for an empty cell. Plain numbers are read all at once, and the others one by one."""
    header, (codes, first) = headers[name], _distinct(block, headers[name])
    cells, sample = block.frame[header].iloc[first], np.arange(min(len(first), _SAMPLE))
    reading = _reading(block, first[sample], headers, name)
    if cells.dtype.kind in "iuf":
        values = cells.to_numpy(float, na_value=np.inf)
    else:
        mark = reading.style.mark or "."
        texts = map(str, cells.tolist())
        is_plain = re.compile(rf"\d+(?:[{mark}]\d+)?|{_ENDLESS}", re.ASCII).fullmatch
        values = np.array([float(text.replace(mark, ".")) if is_plain(text) else -1 for text in texts])
    values = values * (units.factor(reading.header_unit or reading.unit, reading.unit) or 1)
    if len(others := np.flatnonzero(values < 0)):
        others = np.union1d(others, sample[np.isfinite(values[sample])])  # the sample shows the decimal mark
        values[others] = [
            np.inf if value is None else value for value in _reading(block, first[others], headers, name).values
        ]
    for cell in np.flatnonzero(np.isfinite(values) & (values > _LARGEST[name]))[:1]:
        raise InputError(f"{block.where(first[cell], header)}: {cells.iloc[cell]} is too much for one leg. {_NO_PATH}")
    return np.asarray(values[codes])
