"""The ids of a table's rows."""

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
