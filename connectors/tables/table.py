"""A table from any source, with each row's number for messages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

from georoute.common.errors import InputError
from georoute.connectors.tables import numbers, times

Value = TypeVar("Value")
# How databases, R and pandas write an empty cell. A spreadsheet's #N/A is a failed look-up instead.
EMPTY = ("null", "na", "n/a", "nan", "nat")
_DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2212 "


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    headers: list[str]
    rows: list[list[Any]]  # None for an empty cell
    row_numbers: Sequence[int]  # as the user's editor shows them
    geometry: Any = None  # a GeoSeries
    notes: tuple[str, ...] = ()

    def where(self, row: int, header: str | None = None) -> str:
        return f"{self.name}, row {self.row_numbers[row]}" + (f", column {header}" if header else "")

    def cells(self, header: str | None) -> list[Any]:
        if header is None:
            return [None] * len(self.rows)
        column = self.headers.index(header)
        return [row[column] for row in self.rows]

    def parsed(self, header: str | None, parse: Callable[[Any], Value]) -> list[Value | None]:
        """A column's values. `parse` sees no empty cells, and raises ValueError with the rest of a sentence."""
        values: list[Value | None] = []
        for row, cell in enumerate(self.cells(header)):
            try:
                values.append(None if is_empty(cell) else parse(cell))
            except ValueError as error:
                raise InputError(f"{self.where(row, header)}: {str(cell)!r} {error}.") from None
        return values

    def amounts(self, header: str | None) -> list[float | None]:
        return self.parsed(header, lambda cell: numbers.amount(cell, self.decimal_mark))

    def texts(self, header: str | None) -> list[str | None]:
        return [None if cell is None else as_text(cell) for cell in self.cells(header)]

    @cached_property
    def _distinct_texts(self) -> set[str]:
        return {cell for row in self.rows for cell in row if isinstance(cell, str)}

    @cached_property
    def decimal_mark(self) -> str | None:
        return numbers.decimal_mark(self._distinct_texts)

    @cached_property
    def day_first(self) -> bool | None:
        return times.day_first(self._distinct_texts)

    @cached_property
    def has_datetimes(self) -> bool:
        return any(isinstance(cell, datetime) for row in self.rows for cell in row)


def is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and (cell.lower() in EMPTY or not cell.strip(_DASHES)))


def as_text(cell: Any) -> str:
    # pandas turns whole numbers into floats when their column has a gap.
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def distinct_headers(headers: list[Any]) -> list[str]:
    """Blank and repeated headers get names, so that no column is lost."""
    names: list[str] = []
    for position, header in enumerate(headers, 1):
        name = "" if header is None else as_text(header)
        names.append(f"{name} ({position})" if name in names else name or f"column {position}")
    return names
