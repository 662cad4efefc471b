"""The rows below a header, without those that are layout: totals, repeated headers and remarks."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from georoute.common.errors import InputError
from georoute.connectors.tables import numbers
from georoute.connectors.tables.fields import Fields
from georoute.connectors.tables.grid import Header, Row, is_number, with_noun
from georoute.connectors.tables.table import Table, distinct_headers

TOTALS = "totals"
_TOTAL_WORD = re.compile(
    r"(?i)\b((sub|sous-)?tota+l[es]?|(zwischen|gesamt)?summe|gesamt|sum|[sz]umm?a|somm[ae]|razem)\b"
)


def table_below(
    name: str, header: Header, rows: Sequence[Row], fields: Fields, layout: dict[int, str] | None = None
) -> Table:
    """`layout` has the numbers of the rows that are already known to be no data, with what they hold."""
    titles, left_out = header.titles, defaultdict(list)
    meanings = [title and fields.meaning(title) for title in titles]
    kept: list[Row] = []
    for number, cells in rows:
        if any(cell is not None for cell in cells[len(titles) :]):
            raise InputError(
                f"{name}, row {number} has {len(cells)} cells under {len(titles)} headers. "
                "Put quotation marks around a cell that holds the separator."
            )
        row = Row(number, cells[: len(titles)] + [None] * (len(titles) - len(cells)))
        if holds := (layout or {}).get(number) or _layout_in(row, kept, titles, meanings):
            left_out[holds].append(number)
        elif kept and _starts_a_table(row, kept[-1], fields):
            raise InputError(f"{name}, row {number} starts another table. Give each table a sheet or file of its own.")
        else:
            kept.append(row)
    notes = [f"{name}: left out for holding {holds}: {with_noun('row', at)}." for holds, at in left_out.items()]
    used = [
        at for at, title in enumerate(titles) if title is not None or any(row.cells[at] is not None for row in kept)
    ]
    return Table(
        name,
        distinct_headers([titles[at] for at in used]),
        [[row.cells[at] for at in used] for row in kept],
        [row.number for row in kept],
        None,
        (*header.notes, *notes, *_notes_on_side_tables(name, kept, used, titles, meanings)),
    )


def _layout_in(row: Row, above: list[Row], titles: list[str | None], meanings: list[str | None]) -> str | None:
    filled = {at: cell for at, cell in enumerate(row.cells) if cell is not None}
    if len(filled) > 1 and row.cells == titles:
        return "the header again"
    if any(meanings[at] in ("lat", "lon", "position") for at in filled):
        return None
    if any(meanings) and not any(titles[at] for at in filled):
        return "nothing under a header"
    texts = [cell for cell in filled.values() if isinstance(cell, str)]
    has_label = texts and _TOTAL_WORD.search(str(filled[min(filled)]))
    if has_label and any(_is_sum(cell, above, at) for at, cell in filled.items()):
        return TOTALS
    stands_apart = above and row.number > above[-1].number + 1 and len(titles) > 1
    return "a remark" if stands_apart and len(filled) == len(texts) == 1 and texts[0].count(" ") > 1 else None


def _is_sum(cell: object, above: list[Row], column: int) -> bool:
    """Of two or more of the cells straight above it. A customer may be called Total."""
    total = 0.0
    with suppress(ValueError):
        claimed = numbers.coordinate(cell)
        for count, row in enumerate(reversed(above)):
            total += numbers.coordinate(row.cells[column] or 0)
            if total > claimed + 0.01:
                break
            if count and total and math.isclose(total, claimed, abs_tol=0.01):
                return True
    return False


def _starts_a_table(row: Row, previous: Row, fields: Fields) -> bool:
    """Words alone, after a gap, where the table has had numbers."""
    words = {at: cell for at, cell in enumerate(row.cells) if cell is not None}
    return (
        row.number > previous.number + 1
        and len(words) > 1
        and all(isinstance(cell, str) and not is_number(cell) for cell in words.values())
        and any(is_number(previous.cells[at]) and cell[0].isalpha() and len(cell) > 1 for at, cell in words.items())
        and any(map(fields.meaning, words.values()))
    )


def _notes_on_side_tables(
    name: str, rows: list[Row], used: list[int], titles: list[str | None], meanings: list[str | None]
) -> list[str]:
    """Columns beyond an empty one that end on another row may be a table of their own."""
    gap = next((index for index in range(1, len(used)) if used[index] > used[index - 1] + 1), 0)
    if (
        not gap
        or not rows
        or all(any(rows[-1].cells[at] is not None for at in part) for part in (used[:gap], used[gap:]))
    ):
        return []
    if not (beyond := [repr(titles[at]) for at in used[gap:] if meanings[at]]):
        return []
    return [
        f"{name}: the table is taken to go on past its empty column, with {with_noun('header', beyond)}. "
        "If that is another table, give it a sheet or file of its own."
    ]
