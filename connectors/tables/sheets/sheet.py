"""A sheet as its file stores it. Only filled cells are kept, so a stray one far away costs nothing."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from georoute.connectors.tables.sheets.number_formats import as_date_or_time, with_time_if_shown

MOST_FILLED_CELLS = 10_000_000
LAST_ROW = 2**20  # of any sheet that Excel can hold
DAY_ZERO = {False: datetime(1899, 12, 30), True: datetime(1904, 1, 1)}  # by whether the workbook counts from 1904
ERROR = re.compile(r"#(N/[AD]|NV|[A-ZÄ/0_]+[!?])|Err:\d+")


class Cell(NamedTuple):
    value: object  # None for a formula whose result is not stored
    number_format: str = ""
    formula: str | None = None


@dataclass
class Sheet:
    """Rows and columns count from 0."""

    most_rows: int
    day_zero: datetime = DAY_ZERO[False]
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)  # (rows, columns)
    cell_count: int = 0
    has_formats: bool = True

    @property
    def is_full(self) -> bool:
        """Readers stop here, so a sheet past the limits is never held whole."""
        return len(self.rows) > self.most_rows or self.cell_count > MOST_FILLED_CELLS

    def columns(self) -> list[int]:
        """Those that hold something, and the first empty one of each gap between them."""
        filled = set[int]().union(*self.rows.values())
        return sorted(filled | {column + 1 for column in filled})[:-1]

    def put(self, row: int, column: int, value: object, number_format: str = "", formula: str | None = None) -> None:
        if value == "" or (value is None and formula is None):
            return
        if isinstance(value, float):
            moment = as_date_or_time(value, number_format, self.day_zero)
            value = moment if moment is not None else int(value) if value.is_integer() and abs(value) < 2**53 else value
        elif isinstance(value, date) and number_format:
            value = with_time_if_shown(value, number_format)
        self.rows.setdefault(row, {})[column] = Cell(value, number_format, formula)
        self.cell_count += 1


class Tab(NamedTuple):
    name: str
    is_hidden: bool
    load: Callable[[int], Sheet]  # takes the most rows to read
