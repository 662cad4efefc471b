"""Finding the header among rows of cells, as a text file or a sheet holds them."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from georoute.common.text import listed
from georoute.connectors.tables.fields import Fields
from georoute.connectors.tables.headers import simplified
from georoute.connectors.tables.table import as_text

HEADER_WITHIN = 30
Grid = Sequence[Sequence[Any]]
_UNIT = re.compile(r"(?i)[\[(]?(?:in )?(kg|t|lbs?|l|m|m3|m³|km|km/h|mph|h|hours|min|minutes|s|pcs|pallets|%)[\])]?")
_HINT = re.compile(r"(?i)[\[(]\D*[\])]|hh?:mm|°|deg|degrees|-")


class Row(NamedTuple):
    number: int  # as the user's editor shows it
    cells: list[Any]  # None for an empty one


class Header(NamedTuple):
    titles: list[str | None]
    end: int  # the index of the first row below it
    notes: list[str]


def header_row(grid: Grid, fields: Fields, wanted: set[str]) -> tuple[float, int, int]:
    """(known headers, width, minus its index) of the row that is most like a header. Higher is more like one."""

    def likeness(index: int) -> tuple[float, int, int]:
        filled = {column: as_text(cell) for column, cell in enumerate(grid[index], 1) if clean(cell) is not None}
        known = sum(t.casefold() in wanted or (not is_number(t) and bool(fields.meaning(t))) for t in filled.values())
        spare = sum(map(fields.is_spare_key, filled.values()))
        # Headers of an address count as one together, which outdoes a row of data with an x or a Y in it.
        return max(known, spare > bool(index)) + spare / 1000, max(filled, default=0), -index

    return max(map(likeness, range(min(len(grid), HEADER_WITHIN))), default=(0, 0, 0))


def read_header(name: str, rows: Sequence[Row], fields: Fields, wanted: set[str]) -> Header:
    """It may stand under a title, and take two rows."""
    first = last = -header_row([row.cells for row in rows[:HEADER_WITHIN]], fields, wanted)[2]
    titles, notes = _texts(rows[first]), []
    for top in (first, first - 1):
        if not 0 <= top < len(rows) - 1 or rows[top + 1].number > rows[top].number + 1:
            continue
        if both := _as_one_header(_texts(rows[top]), _texts(rows[top + 1]), top == first, fields, wanted):
            titles, first, last = both, top, top + 1
            notes.append(f"{name}: rows {rows[first].number} and {rows[last].number} are read as one header.")
            break
    if data := [row.number for row in rows[:first] if sum(map(is_number, row.cells)) > 1]:
        notes.append(f"{name}: numbers above the header are not read, in {with_noun('row', data)}.")
    return Header(titles, last + 1, notes)


def _as_one_header(
    upper: list[str | None], lower: list[str | None], upper_is_header: bool, fields: Fields, wanted: set[str]
) -> list[str | None] | None:
    """Groups over their parts, as Window over From and To, or titles over their units. None for other rows."""

    def is_known(title: str | None) -> bool:
        return title is not None and (title.casefold() in wanted or bool(fields.meaning(title)))

    def title(group: str | None, part: str | None) -> str | None:
        if not group or not part or (_HINT.fullmatch(part) and not _UNIT.fullmatch(part)):
            return group or part
        if simplified(group).endswith(f"_{simplified(part)}"):
            return group
        return part if is_known(part) and not is_known(f"{group} {part}") else f"{group} {part}"

    pairs = list(zip_longest(upper, lower))
    own, other = (upper, lower) if upper_is_header else (lower, upper)
    if not any(other[1:]) or any(re.search(r"(?<![^\W\d])\d", text) for text in other if text):
        return None
    titles, group, has_groups = [], None, False
    for top, part in pairs:
        has_groups |= bool(group and part and not top)
        titles.append(title(top or group, part))
        group = (top or group) if part else None
    if upper_is_header and _are_units(list(filter(None, lower))):
        return titles
    is_better = sum(map(is_known, titles)) > sum(map(is_known, own))
    has_tall_titles = any(top and not part for top, part in pairs)
    return titles if has_groups and (is_better or (has_tall_titles and any(map(is_known, upper)))) else None


def _are_units(texts: list[str]) -> bool:
    return set(texts) != {"-"} and all(_UNIT.fullmatch(text) or _HINT.fullmatch(text) for text in texts)


def _texts(row: Row) -> list[str | None]:
    return [None if cell is None else as_text(cell) for cell in row.cells]


def is_number(cell: object) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and bool(re.fullmatch(r"-?\d[\d.,]*", cell)))


def with_noun(noun: str, items: Sequence[object]) -> str:
    """As in "row 4", or "rows 4, 7 and 8"."""
    return f"{noun}{'s' * (len(items) > 1)} {listed(map(str, items))}"


def clean(cell: Any) -> Any:
    """None for an empty cell."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip().strip("\u200b\u200e\u200f\ufeff")
    if text.startswith('="') and (as_typed := re.fullmatch(r'="(.*)"', text)):  # how leading zeros are kept
        text = as_typed[1]
    return text or None
