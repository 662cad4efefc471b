"""Long tables, a block of rows at a time, with whole columns parsed at once."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from georoute.common.arrays import Floats, Ints
from georoute.common.errors import InputError
from georoute.common.files import existing_file
from georoute.connectors.tables import numbers, text_file
from georoute.connectors.tables.fields import Fields
from georoute.connectors.tables.frames import split_frame
from georoute.connectors.tables.grid import clean
from georoute.connectors.tables.layer_choice import split_layer
from georoute.connectors.tables.sources import LAYER_ENDINGS, is_text_file, read_table
from georoute.connectors.tables.table import EMPTY, Table, distinct_headers

Value = TypeVar("Value")
CELLS_PER_BLOCK = 2_000_000
_HEAD_BYTES = 2**20
_SPARE_COLUMNS = 12  # rows with no header may end in a comment that holds separators
OPENLR = re.compile(r"[A-Za-z0-9+/]{20,}={0,2}")


@dataclass(frozen=True, eq=False)
class Block:
    name: str
    frame: Any  # indexed by row number
    geometry: Any = None
    has_header: bool = True
    notes: tuple[str, ...] = ()

    def where(self, row: int, header: str | None = None) -> str:
        return f"{self.name}, row {self.frame.index[row]}" + (f", column {header}" if header else "")

    def table(self, rows: Ints, headers: list[str] | None = None) -> Table:
        """A few of the rows, to be read cell by cell."""
        part = self.frame.iloc[rows] if headers is None else self.frame[headers].iloc[rows]
        cells = [list(map(clean, row)) for row in part.astype(object).where(part.notna(), None).to_numpy().tolist()]
        geometry = None if self.geometry is None else self.geometry.iloc[rows]
        return Table(self.name, list(part.columns), cells, part.index.tolist(), geometry, self.notes)

    def coded(self, header: str, parse: Callable[[Any], Value]) -> tuple[Ints, list[Value | None]]:
        """Each distinct cell is parsed once: row k has the value `values[codes[k]]`."""
        codes, distinct = pd.factorize(self.frame[header], use_na_sentinel=False)
        first_row = np.empty(len(distinct), int)
        first_row[codes[::-1]] = np.arange(len(codes))[::-1]
        return codes, self.table(first_row, [header]).parsed(header, parse)

    def numbers(self, header: str) -> Floats:
        """NaN for an empty cell."""
        if self.frame[header].dtype.kind in "iuf":
            return np.asarray(self.frame[header].to_numpy(float, na_value=np.nan))
        codes, values = self.coded(header, lambda cell: numbers.number(cell, self._decimal_mark))
        return np.array(values, float)[codes]

    @cached_property
    def _decimal_mark(self) -> str | None:
        return self.table(np.arange(min(len(self.frame), 200))).decimal_mark


def read_blocks(
    source: Any,
    what: str,
    fields: Fields,
    chosen: Mapping[str, str] | None = None,
    as_text: tuple[str, ...] = (),
    *,
    verbatim: bool = False,
) -> Iterator[Block]:
    """Like `read_table`. Columns whose meaning is in `as_text` are never taken for numbers.

    With `verbatim`, words such as NA stay in their cells, and the first column stays text, since they may be ids.
    So do numbers in a file whose decimal mark may be a comma.
    """
    if isinstance(source, str | os.PathLike) and is_text_file(source):
        yield from _text_blocks(existing_file(source), fields, chosen or {}, as_text, verbatim)
    elif isinstance(source, str | os.PathLike) and Path(split_layer(source)[0]).suffix.lower() in LAYER_ENDINGS:
        from georoute.connectors.tables.layers import read_layer_parts

        path, layer = split_layer(source)
        notes: list[str] = []
        parts = read_layer_parts(existing_file(path), layer, what, CELLS_PER_BLOCK, notes)
        yield from (replace(block, notes=tuple(notes)) for block in _frame_blocks(str(source), parts))
    elif isinstance(source, pd.DataFrame):
        size = 1 + CELLS_PER_BLOCK // max(1, source.shape[1])
        yield from _frame_blocks(what, (source.iloc[start : start + size] for start in range(0, len(source), size)))
    else:
        table = read_table(source, what, fields, chosen)
        if table.rows:
            frame = pd.DataFrame(table.rows, table.row_numbers, table.headers, dtype=object).infer_objects()
            yield Block(table.name, frame, table.geometry, True, table.notes)


def _frame_blocks(name: str, parts: Iterable[Any]) -> Iterator[Block]:
    first = 1
    for frame, geometry in map(split_frame, parts):
        headers, rows = distinct_headers(list(frame.columns)), range(first, first := first + len(frame))
        if rows:
            yield Block(name, frame.set_axis(headers, axis=1).set_axis(rows), geometry)


def _text_blocks(
    path: Path, fields: Fields, chosen: Mapping[str, str], as_text: tuple[str, ...], verbatim: bool
) -> Iterator[Block]:
    with text_file.opened(path) as file:
        head = file.read(_HEAD_BYTES)
        file.seek(0)
        encoding, notes = text_file.encoding_of(head, str(path), whole=len(head) < _HEAD_BYTES)
        text = head.decode(encoding, errors="replace").lstrip("\ufeff")
        if "\0" in text or (len(head) == _HEAD_BYTES and "\n" not in text and "\r" not in text):
            raise InputError(f"{path} is not a text table.")
        separator, above = text_file.find_header(text, str(path), fields, set(map(str.casefold, chosen.values())))
        top = [list(map(clean, row)) for row in text_file.top_rows(text, separator)]
        has_header = not _is_data(top[above])
        if has_header:
            headers, skipped = distinct_headers(top[above]), above + 1
        else:
            headers = [str(column + 1) for column in range(len(top[above]) + _SPARE_COLUMNS)]
            skipped = next(index for index, row in enumerate(top) if _is_data(row))
        meanings = {header: fields.meaning(header) for header in headers} | {h: n for n, h in chosen.items()}
        texts = [header for header in headers if meanings[header] in as_text]
        texts += (headers[:1] if separator == "," else headers) * verbatim
        # A last, nameless column catches the cells of a row that is too long, which pandas would drop.
        options = {
            "sep": separator, "names": [*headers, ""], "header": None, "skiprows": skipped, "index_col": False,
            "encoding": encoding, "encoding_errors": "replace", "skipinitialspace": True, "skip_blank_lines": False,
            "na_values": ["", "\x1a", *(() if verbatim else EMPTY)], "keep_default_na": not verbatim,
            "low_memory": False, "chunksize": 1 + CELLS_PER_BLOCK // len(headers),
            "dtype": dict.fromkeys(texts, object),
        }  # fmt: skip
        try:
            for frame in pd.read_csv(file, **options):
                frame.index += skipped + 1
                if (too_long := frame.pop("").notna()).any():
                    raise InputError(f"{path}, row {too_long.idxmax()} has more cells than there are headers.")
                if len(frame := frame[frame.notna().any(axis=1)]):
                    yield Block(str(path), frame, None, has_header, notes)
        except pd.errors.ParserError as error:
            raise InputError(f"{path} is not a regular table: {str(error).split('C error: ')[-1].strip()}.") from None


def _is_data(cells: list[Any]) -> bool:
    start = cells[1:3] if cells and OPENLR.fullmatch(cells[0] or "") else cells[:3]
    return len(cells) > 2 and all(cell and cell.lstrip("-").replace(".", "", 1).isdigit() for cell in start)
