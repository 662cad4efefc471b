"""Notes on columns that are not used, but look as if they were meant to be."""

import difflib
import re
from collections.abc import Iterator, Mapping

from georoute.connectors.tables import kinds, times, units
from georoute.connectors.tables.fields import Field, Fields
from georoute.connectors.tables.headers import Header, parse_header, simplified, spelled
from georoute.connectors.tables.reading import Reading
from georoute.connectors.tables.table import Table, is_empty

_SAMPLE = 50
_TIME_WORDS = """
    time times zeit uhrzeit heure ora orario hora horario tijd czas tid window slot deadline due eta shift schicht
    turno ready break pause lunch closed
"""
_LIMIT_WORDS = "max maximum maximal limit capacity weight volume load height width length pickup"
# A header with one of these is about another rule than the field that it resembles.
_OTHER_RULES = "pickup collect return ready parking reload late driving break pause lunch closed axle 2 3 4"


def unused_note(table: Table, fields: Fields, header: str, taken: Mapping[str, str]) -> str | None:
    """`taken` holds the header of each field that has one."""
    cells = [cell for cell in table.cells(header) if not is_empty(cell)][:_SAMPLE]
    if not cells:
        return None
    parts, unused = parse_header(header), f"{table.name}: column {header!r} is not used for planning"
    if not any(field.kind.noun for field in fields):  # no times or loads are expected, so the cells tell nothing
        misfits = (Reading(table, header, f).error for f in fields if f.is_new and f.has_synonym(header))
        if error := next(filter(None, misfits), None):
            return f"{error} So the column is not used for planning."
        name = fields.meaning(header) or _similar_name(header, [f.name for f in fields if f.name not in taken])
        return name and _advice(unused, [Reading(table, header, fields[name])], fields, taken)
    named = [Reading(table, header, field) for field in fields if _is_named(field, header)]
    if _mostly(map(times.is_date, cells)) and not any(r.field.is_new and r.error for r in named):
        return f"{unused}. If its dates matter, write them into earliest and latest, or give the day with --depart."
    for readings in (named, *_lookalikes(table, fields, header)):
        if fitting := [reading for reading in readings if not reading.error]:
            return _advice(unused, fitting, fields, taken)
    if _mostly(map(times.shows_clock, cells)) and "window" not in fields.by_name and _are_windows(cells):
        if set(parts.words).intersection(spelled("break pause lunch")):
            return f"{unused}. If it is the break, give its length as break_min and its start as break_earliest."
        return f"{unused}. If it holds the working hours, rename it shift."
    noun = _looks_like(parts, cells)
    could_be_rule = noun or any(re.search(r"\d", str(cell)) and not re.search(r"[€$£]", str(cell)) for cell in cells)
    for reading in named:
        is_meant = reading.field.has_synonym(header) or (reading.field.kind.noun and could_be_rule)
        if reading.name not in taken and is_meant:
            return f"{reading.error} So the column is not used as the {reading.field.name}."
    return noun and f"{unused}, though it looks like {noun}."


def _similar_name(header: str, names: list[str]) -> str | None:
    plain, names = simplified(header), [name for name in names if len(name) > 4]
    same_start = (name for name in names if plain.split("_")[0] == name.split("_")[0])
    return next(iter(difflib.get_close_matches(plain, names, 1, 0.78) or same_start), None)


def _is_named(field: Field, header: str) -> bool:
    return field.has_synonym(header) or field.is_among(f"{field.loose} {field.hints}", header)


def _lookalikes(table: Table, fields: Fields, header: str) -> Iterator[list[Reading]]:
    """The fields that a header is a misspelling of, then those it shares a word with, then those its cells could be."""
    parts = parse_header(header)
    if set(parts.words).intersection(spelled(_OTHER_RULES)):
        return
    names = {name: field for field in fields for name in spelled(field.sure_names) if len(name) > 4}
    misspelled = [names[name] for name in difflib.get_close_matches(parts.whole, names, 1, 0.82)]
    yield [Reading(table, header, field) for field in misspelled if field.kind is not kinds.TEXT]
    rules = [Reading(table, header, f) for f in fields if f.kind.noun and not f.is_new and not f.name.endswith("_2")]
    rules = [reading for reading in rules if reading.field.takes_unit(parts.unit) or parts.unit not in units.UNITS]
    evident = [reading for reading in rules if reading.is_evident and _is_plain(reading)]
    words = {word for word in parts.words if len(word) > 2 and not word.startswith("max")}
    for readings in (evident, [reading for reading in rules if reading.field.is_load]):
        yield [r for r in readings if words.intersection(spelled(f"{r.field.sure_names} {r.field.loose}"))]
    # Any time of day may be a window, and any mass a load. A length or a duration can be too many things.
    yield [reading for reading in evident if not reading.field.unit]


def _is_plain(reading: Reading) -> bool:
    """08:30 is a time of day before it is a length of time, and 8.30 is a price before it is either."""
    cells = reading.filled[:_SAMPLE]
    if reading.header_unit:
        return reading.header_unit in units.UNITS
    if reading.field.kind is kinds.DURATION:
        return _mostly(bool(units.split(cell)[1]) for cell in cells)
    return _mostly(reading.field.kind.is_evident(cell) and not _is_decimal(cell) for cell in cells)


def _advice(unused: str, fitting: list[Reading], fields: Fields, taken: Mapping[str, str]) -> str | None:
    free = [reading for reading in fitting if reading.name not in taken][:2]
    if not free:
        name = fitting[0].name
        is_worth_a_note = fitting[0].field.kind.noun or fields.released_meaning(fitting[0].header)
        return f"{unused}: the {name} is taken from {taken[name]!r}." if is_worth_a_note else None
    if free[0].field.kind in (kinds.COORDINATE, kinds.POSITION):  # the position was found elsewhere
        return None
    return " ".join([f"{unused}.", *(f"If it is the {r.name}, {_way_to_use(r, fields)}." for r in free)])


def _way_to_use(reading: Reading, fields: Fields) -> str:
    header, name = reading.header, reading.name
    if reading.unit and not reading.is_likely:
        return f'add the unit of its numbers to the header, as in "{header} ({reading.unit})"'
    if fields.has_column_option:
        return f"give --column {name}={header}" if header.isidentifier() else f'give --column {name}="{header}"'
    is_other_unit = reading.header_unit not in ("", reading.unit)
    return f'rename it "{name} ({reading.header_unit})"' if is_other_unit else f"rename it {name}"


def _looks_like(header: Header, cells: list[object]) -> str | None:
    has_figures = any(character.isdigit() for cell in cells for character in str(cell))
    has_word = set(header.words).intersection
    if has_word(spelled(_TIME_WORDS)) or _mostly(times.shows_clock(c) and not _is_decimal(c) for c in cells):
        return "a time"
    if has_figures and units.factor(header.unit, "s"):
        return "a length of time"
    if has_figures and (has_word(spelled(_LIMIT_WORDS)) or header.unit in units.UNITS):
        return "a load or a limit"
    return "a load or a limit" if _mostly(map(kinds.MEASURE.is_evident, cells)) else None


def _are_windows(cells: list[object]) -> bool:
    try:
        return any(map(times.windows, cells))
    except ValueError:
        return False


def _is_decimal(cell: object) -> bool:
    return str(cell).strip("€$£ ").replace(".", "", 1).isdigit()


def _mostly(verdicts: Iterator[bool]) -> bool:
    found = list(verdicts)
    return 2 * sum(found) >= len(found)
