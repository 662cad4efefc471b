"""Writing a table as CSV that is safe to open in a spreadsheet."""

import re
from pathlib import Path
from typing import Any

from georoute.common.files import saving

_FORMULA = r"[=+\-@\t\r]"


def write_csv(table: Any, path: Path) -> None:
    safe = table.copy()
    for name in table.select_dtypes(exclude="number").columns:
        marked = {cell: text for cell in table[name].unique() if (text := as_spreadsheet_text(cell)) is not cell}
        safe[name] = table[name].replace(marked) if marked else table[name]
    with saving(path) as draft:
        safe.rename(columns=as_spreadsheet_text).to_csv(draft, index=False, encoding="utf-8", lineterminator="\n")


def as_spreadsheet_text(cell: Any) -> Any:
    """An apostrophe keeps a cell from being run as a formula. A plain number needs none."""
    is_formula = isinstance(cell, str) and re.match(_FORMULA, cell) and not re.fullmatch(r"[-+]\d+(\.\d+)?", cell)
    return f"'{cell}" if is_formula else cell


def without_text_mark(text: str | None) -> str | None:
    return text and re.sub(f"^'(?={_FORMULA})", "", text)
