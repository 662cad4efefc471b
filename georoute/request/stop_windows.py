"""The windows of a stop list, from any number of columns."""

from datetime import datetime

from georoute.common.clock import Window
from georoute.connectors.tables.columns import Columns


def read_windows(found: Columns) -> tuple[list[tuple[Window, ...]], list[str]]:
    """Each row's windows, and a note if a row has one twice over."""
    given: list[list[Window]] = [[] for _ in found.table.rows]
    notes = []
    for suffix in (field.name.removeprefix("window") for field in found.fields if field.name.startswith("window")):
        earliest, latest, window = (f"{name}{suffix}" for name in ("earliest", "latest", "window"))
        _check_ends(found, earliest, latest)
        for row, (opens, closes, others) in enumerate(zip(found[earliest], found[latest], found[window], strict=True)):
            has_ends = (opens, closes) != (None, None)
            given[row] += [(opens, closes)] if has_ends else others or ()
            if others and has_ends and others != ((opens, closes),):
                where = found.table.where(row, found.headers[window])
                notes.append(f"{where} is not used, nor in other rows that have an earliest or a latest too.")
    return [tuple(dict.fromkeys(windows)) for windows in given], notes[:1]


def _check_ends(found: Columns, earliest: str, latest: str) -> None:
    # One end alone would make a wider window than was meant.
    if found.fields[earliest].is_new and (error := found.error_of(earliest) or found.error_of(latest)):
        found.refuse([earliest, latest], error, only_guesses=True)
    for row, (opens, closes) in enumerate(zip(found[earliest], found[latest], strict=True)):
        is_dated = isinstance(opens, datetime) and isinstance(closes, datetime)
        if is_dated and (opens.tzinfo is None) == (closes.tzinfo is None) and closes < opens:
            where = found.table.where(row, found.headers[latest])
            found.refuse([earliest, latest], f"{where}: {closes} is before the earliest, {opens}.")
            return
