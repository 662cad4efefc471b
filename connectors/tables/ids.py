"""The ids of a table's rows."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

from georoute.common.errors import InputError
from georoute.connectors.tables.table import Table


def distinct_ids(table: Table, header: str | None) -> list[str]:
    """A row without an id gets its number."""
    texts = table.texts(header)
    given = set(texts)
    first_row: dict[str, int] = {}
    for row, text in enumerate(texts):
        key = text or (f"row-{row + 1}" if str(row + 1) in given else str(row + 1))
        if row == len(table.rows) - 1 and key.casefold().rstrip(":") in ("total", "totals", "sum", "grand total"):
            raise InputError(f"{table.where(row, header)}: {key!r} looks like a row of totals. Remove or rename it.")
        if first_row.setdefault(key, row) != row:
            rows = f"rows {table.row_numbers[first_row[key]]} and {table.row_numbers[row]}"
            raise InputError(f"{table.name}, {rows}, column {header}: both have the id {key!r}. Ids must differ.")
    return list(first_row)


def are_misspelt(texts: Iterable[str], ids: Iterable[str]) -> bool:
    """Whether each is nearly one of the ids, as Printr is printer and s99 is s12. A bare number is like none."""
    shapes = {_shape(name) for name in ids}
    tried = map(_shape, islice(texts, 20))
    return all(re.search(r"[^\W\d]", shape) and get_close_matches(shape, shapes, 1, 0.85) for shape in tried)


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold()))
