"""A sheet as a table of what it shows, with notes on what it hides."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from georoute.common.errors import InputError
from georoute.connectors.tables.body import TOTALS, table_below
from georoute.connectors.tables.fields import Fields
from georoute.connectors.tables.grid import Row, clean, is_number, read_header, with_noun
from georoute.connectors.tables.headers import simplified
from georoute.connectors.tables.sheets.number_formats import as_code, unit_shown
from georoute.connectors.tables.sheets.sheet import ERROR, Cell, Sheet
from georoute.connectors.tables.table import Table

# A cell that is merged over several rows holds for each, but an amount is not multiplied and an id not repeated.
_COUNTED_ONCE = re.compile(r"id$|count$|demand|pickup(?!_at)|service")
_SUM_DOWN_A_COLUMN = re.compile(r"(?:of:=)?(?:SUM\(|SUBTOTAL\(\d+[,;])\W*([A-Z]+)\$?\d+:\W*\1\$?\d+\]?\)")
_IN_PERCENT = re.compile(r"(?i)%|pct|percent|slower")


class Column(NamedTuple):
    number: int  # in the sheet
    title: str
    meaning: str  # as far as the header tells, or ""
    is_used: bool  # whatever its cells hold

    @property
    def may_be_used(self) -> bool:
        return self.is_used or bool(self.meaning)


def sheet_table(name: str, sheet: Sheet, fields: Fields, wanted: set[str], notes: list[str]) -> Table:
    numbers = sheet.columns()
    rows = [
        Row(row + 1, [_shown(cells[at]) if at in cells else None for at in numbers])
        for row, cells in sorted(sheet.rows.items())
    ]
    header = read_header(name, rows, fields, wanted)
    columns = [_column(at, title or "", fields, wanted) for at, title in zip(numbers, header.titles, strict=True)]
    layout = dict(_layout_rows(sheet, rows[header.end :], columns))
    body = [row for row in rows[header.end :] if any(cell is not None for cell in row.cells) or row.number in layout]
    data = [row for row in body if row.number not in layout]
    for index, column in enumerate(columns):
        cells = [(row, cell) for row in data if (cell := sheet.rows[row.number - 1].get(column.number))]
        notes += _settle_column(name, column, index, cells)
    notes += [*_spread_merged(name, sheet, data, columns), *_notes_on_hidden(name, sheet, data, columns)]
    return table_below(name, header._replace(notes=[*header.notes, *notes]), body, fields, layout)


def _column(number: int, title: str, fields: Fields, wanted: set[str]) -> Column:
    likely = (f.name for f in fields if title and (f.has_synonym(title) or f.is_among(f.loose, title)))
    meaning = title and fields.meaning(title)
    return Column(number, title, meaning or next(likely, ""), bool(meaning) or title.casefold() in wanted - {""})


def _shown(cell: Cell) -> object:
    if type(cell.value) is int and cell.number_format:
        return as_code(cell.value, cell.number_format) or cell.value
    return clean(cell.value)


def _is_error(value: object) -> bool:
    return isinstance(value, str) and bool(ERROR.fullmatch(value))


def _layout_rows(sheet: Sheet, rows: list[Row], columns: list[Column]) -> Iterator[tuple[int, str]]:
    banners = {rows.start for rows, across in sheet.merged if len(across) > 2 and across.start <= columns[0].number}
    for row in rows:
        cells = sheet.rows[row.number - 1].values()
        if all(_is_error(cell.value) for cell in cells):
            yield row.number, "only errors"
        elif len(cells) == 1 and row.number - 1 in banners:
            yield row.number, "a heading"
        elif any(cell.formula and _SUM_DOWN_A_COLUMN.fullmatch(cell.formula) for cell in cells) and not any(
            column.meaning in ("lat", "position") and cell for column, cell in zip(columns, row.cells, strict=True)
        ):
            yield row.number, TOTALS


def _settle_column(name: str, column: Column, index: int, cells: list[tuple[Row, Cell]]) -> Iterator[str]:
    """Turns 40% into 40 where the header asks for percent, and yields notes."""
    where = f"{name}, column {column.title or index + 1}"
    if uncalculated := [row.number for row, cell in cells if cell.value is None]:
        message = (
            f"{where}, {with_noun('row', uncalculated)}: the file does not hold the formula's result. "
            "Open it in a spreadsheet program, and save it again."
        )
        if column.is_used:
            raise InputError(message)
        yield message
    if errors := [(row.number, cell.value) for row, cell in cells if _is_error(cell.value)]:
        yield f"{where} shows {errors[0][1]} or another error in {with_noun('row', [number for number, _ in errors])}."
    units = set()
    for row, cell in cells:
        if column.may_be_used and type(row.cells[index]) in (int, float) and (unit := unit_shown(cell.number_format)):
            if unit == "%" and _IN_PERCENT.search(column.title):
                row.cells[index] = round(100 * row.cells[index], 10)
            elif simplified(unit) not in simplified(f"{column.title} {column.meaning}").split("_"):
                units.add(unit)
    if units:
        advice = "40% is 0.4." if units == {"%"} else "If the unit matters, put it in the header."
        yield f"{where} shows {' and '.join(sorted(units))} by its format, and only the number is read. {advice}"


def _spread_merged(name: str, sheet: Sheet, rows: list[Row], columns: list[Column]) -> list[str]:
    index_of = {column.number: index for index, column in enumerate(columns)}
    indices, effects = [row.number - 1 for row in rows], {}
    for down, across in sheet.merged:
        covered = rows[bisect_left(indices, down.start) : bisect_left(indices, down.stop)]
        if len(covered) < 2 or (index := index_of.get(across.start)) is None:
            continue
        meaning = columns[index].meaning
        is_counted_once = _COUNTED_ONCE.match(meaning) if meaning else is_number(covered[0].cells[index])
        effects[columns[index].title] = "counts for the first of them only" if is_counted_once else "holds for each"
        for row in () if is_counted_once else covered[1:]:
            row.cells[index] = covered[0].cells[index] if row.cells[index] is None else row.cells[index]
    return [f"{name}, column {title}: a cell merged over several rows {effect}." for title, effect in effects.items()]


def _notes_on_hidden(name: str, sheet: Sheet, rows: list[Row], columns: list[Column]) -> Iterator[str]:
    if not sheet.has_formats:
        yield f"{name}: its number formats could not be read. If an id lacks its leading zeros, save the file again."
    if hidden := _among([row.number - 1 for row in rows], sheet.hidden_rows):
        yield (
            f"{name}: hidden or filtered out, but read like the others: {with_noun('row', [at + 1 for at in hidden])}. "
            "To use only what you see, copy it to a new sheet."
        )
    titles = {column.number: repr(column.title) for column in columns if column.may_be_used}
    if hidden := _among(list(titles), sheet.hidden_columns):
        yield f"{name}: hidden, but read like the others: {with_noun('column', [titles[at] for at in hidden])}."


def _among(ordered: Sequence[int], spans: list[range]) -> list[int]:
    return [at for span in spans for at in ordered[bisect_left(ordered, span.start) : bisect_left(ordered, span.stop)]]
