"""A sheet's values as calamine reads them. It gives errors as empty cells, and no formats."""

from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook

from georoute.common.errors import InputError
from georoute.common.limits import MOST_CELLS
from georoute.connectors.tables.sheets.sheet import LAST_ROW


def calamine_values(path: Path, name: str, height: int, width: int) -> Iterator[tuple[int, int, object]]:
    """(row, column, value). The size counts from A1 to the farthest filled cells."""
    # calamine allocates that whole rectangle, and aborts the process if it cannot.
    if height * width > MOST_CELLS or height > LAST_ROW:
        raise InputError(
            f"{path}: the sheet {name} reaches row {height:,} and column {width:,}. "
            "Delete the stray cells there, or save the file as an ordinary .xlsx workbook."
        )
    if not height:
        return iter(())
    try:
        with path.open("rb") as file:
            rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name(name).to_python(skip_empty_area=False)
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # how Rust fails on damage; the class cannot be imported
            raise
        raise ValueError(error) from None
    return ((row, at, value) for row, values in enumerate(rows) for at, value in enumerate(values) if value != "")
