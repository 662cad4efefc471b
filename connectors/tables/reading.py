"""One column of a table, read as one field."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache, cached_property

from georoute.common.errors import InputError
from georoute.connectors.tables import numbers, times, units
from georoute.connectors.tables.fields import Field
from georoute.connectors.tables.headers import parse_header
from georoute.connectors.tables.kinds import Style
from georoute.connectors.tables.table import Table, is_empty


class Reading:
    def __init__(self, table: Table, header: str, field: Field, name: str | None = None) -> None:
        """`name` is the field's, with the unit of a load. Without it, the header or the cells give the unit."""
        self.table, self.header, self.field = table, header, field
        # Columns repeat a few texts many times, so each is looked at once.
        distinct = {cell if isinstance(cell, str) else row: cell for row, cell in enumerate(table.cells(header))}
        self.filled = [cell for cell in distinct.values() if not is_empty(cell)]
        stated = parse_header(header).unit
        self.unit = field.unit
        if field.is_load:
            self.unit = name[len(field.name) + 1 :] if name else stated * field.takes_unit(stated)
            self.unit = self.unit or self._unit_of_cells
        self.name = f"{field.name}_{self.unit}" if field.is_load and self.unit else field.name
        self.header_unit = stated if stated and units.factor(stated, self.unit) else ""

    @cached_property
    def _unit_of_cells(self) -> str:
        named = Counter(unit for cell in self.filled if (unit := units.split(cell)[1]) and self.field.takes_unit(unit))
        return named.most_common(1)[0][0] if named else ""

    @cached_property
    def style(self) -> Style:
        figures = (units.split(cell)[0] for cell in self.filled)
        mark, day_first = numbers.decimal_mark(figures), times.day_first(self.filled)
        return Style(
            self.unit,
            self.header_unit,
            mark or self.table.decimal_mark,
            mark is not None,
            self.table.day_first if day_first is None else day_first,
            self.table.has_datetimes,
        )

    @cached_property
    def values(self) -> Sequence[object]:
        """None for an empty cell. Raises an InputError that names the first cell that cannot be read."""
        cached = cache(self._parse)
        return self.table.parsed(self.header, lambda cell: cached(cell) if isinstance(cell, str) else self._parse(cell))

    def _parse(self, cell: object) -> object:
        if self.field.is_new and str(cell) in ("True", "False"):  # these would pass for 1 and 0
            raise ValueError("is a yes or no")
        if self.field.is_new and self.field.is_load and re.fullmatch(r"0\d{3,}", str(cell)):
            raise ValueError("is a time or a code, and no amount")
        return self.field.kind.parse(cell, self.style)

    @cached_property
    def error(self) -> str | None:
        """Why the column cannot be this field."""
        try:
            self.values  # noqa: B018
        except InputError as error:
            return str(error)
        return None

    @property
    def is_evident(self) -> bool:
        return self.header_unit in units.UNITS or any(map(self.field.kind.is_evident, self.filled))

    @property
    def is_likely(self) -> bool:
        if not self.field.likely or self.header_unit or self._unit_of_cells:
            return True
        least, most = self.field.likely
        return least <= max((value for value in self.values if isinstance(value, int | float)), default=0) <= most

    def doubts(self) -> list[str]:
        """A note on the first cell that has a second reading."""
        cell = next((cell for cell in self.filled if self.field.kind.is_doubtful(cell, self.style)), None)
        if cell is None:
            return []
        row = self.table.cells(self.header).index(cell)
        if isinstance(value := self.values[row], float):
            shown, plain = f"{value:.10g} {self.unit}".strip(), "numbers as 1200, 1.2 or 90 min"
        else:
            shown, plain = _time_text(value), "times as 05:00 or 17:00"
        where = self.table.where(row, self.header)
        return [f"{where}: {str(cell)!r} is read as {shown}. If that is wrong, write {plain}."]


def _time_text(value: object) -> str:
    if value and isinstance(value, tuple):
        return (", " if isinstance(value[0], tuple) else "-").join(map(_time_text, value))
    if isinstance(value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds()) // 60, 60))
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else ""
