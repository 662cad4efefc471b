"""CSV and its kin, whatever their encoding and separator."""

import codecs
import csv
import gzip
import logging
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import IO, cast

from georoute.common.errors import InputError
from georoute.common.limits import MOST_TABLE_BYTES, check_count, check_rows, check_size
from georoute.connectors.tables.body import table_below
from georoute.connectors.tables.fields import Fields
from georoute.connectors.tables.grid import HEADER_WITHIN, Row, clean, header_row, read_header
from georoute.connectors.tables.table import Table

log = logging.getLogger(__name__)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5")
_SEPARATORS = ",;\t|"
_MOST_LINES = 1_100_000  # a spreadsheet may save all its empty rows


def read_text_table(path: Path, what: str, fields: Fields, wanted: set[str]) -> Table:
    """`wanted` are headers that the user has named, which also mark the header row."""
    returns, feeds, *separators = count_in_file(path, b"\r", b"\n", *(each.encode() for each in _SEPARATORS))
    if max(returns, feeds) > _MOST_LINES:
        check_rows(path, what, max(returns, feeds))
        check_count(f"lines in {path}", max(returns, feeds), _MOST_LINES, "Cut it down to the job.")
    check_rows(path, what, 0, max(separators))
    text, notes = decode(read_whole(path), str(path))
    text = re.sub(r"^```\w*(?=\r?$)", "", text, flags=re.MULTILINE)  # left over from copying a code block
    separator, _ = find_header(text[: 2**20], str(path), fields, wanted)
    rows: list[Row] = []
    for number, cells in enumerate(_records(text, separator, str(path)), 1):
        if any(cells := list(map(clean, cells))):
            rows.append(Row(number, cells))
            check_rows(path, what, len(rows), with_layout=True)
    header = read_header(str(path), rows, fields, wanted)
    return table_below(str(path), header._replace(notes=[*notes, *header.notes]), rows[header.end :], fields)


def count_in_file(path: Path, *marks: bytes) -> list[int]:
    """How often each occurs, found in little memory. A file past the limit on size is refused."""
    check_size(path, path.stat().st_size)
    with opened(path) as file:
        return count_in(file, path, *marks)


def count_in(file: IO[bytes], name: Path, *marks: bytes) -> list[int]:
    """A mark that lies across two parts is missed, which is close enough for a limit."""
    counts, size = [0] * len(marks), 0
    while part := file.read(2**24):
        check_size(name, size := size + len(part))
        counts = [count + part.count(mark) for count, mark in zip(counts, marks, strict=True)]
    return counts


def read_whole(path: Path, most: int = MOST_TABLE_BYTES) -> bytes:
    """It is measured first, so that a file past the limit takes no memory."""
    check_size(path, path.stat().st_size, most)
    with opened(path) as file:
        size = 0
        while isinstance(file, gzip.GzipFile) and (part := file.read(2**24)):
            check_size(path, size := size + len(part), most)
        file.seek(0)
        return file.read()


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """Unzipped, if it is gzipped."""
    with path.open("rb") as file:
        if not file.peek(2).startswith(b"\x1f\x8b"):
            yield file
            return
        try:
            with gzip.open(file) as unpacked:
                yield cast(IO[bytes], unpacked)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"{path} is cut short or damaged ({error}).") from error


def find_header(text: str, name: str, fields: Fields, wanted: set[str]) -> tuple[str, int]:
    """(separator, how many rows lie above the header)"""
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    found = [
        (header_row(top_rows(text, separator), fields, wanted), separator)
        for separator in (declared[1] if declared else _SEPARATORS)
    ]
    (_, width, minus_index), separator = max(found)
    if not width:
        raise InputError(f"{name} is empty.")
    return separator, -minus_index


def json_text(path: Path) -> str:
    text, notes = decode(read_whole(path), str(path))
    for note in notes:
        log.warning(note.replace("CSV UTF-8", "UTF-8"))
    return text


def decode(content: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding had to be guessed."""
    encoding, notes = encoding_of(content, name)
    text = content.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError(f"{name} is not a text table.")
    return text.lstrip("\ufeff").rstrip("\x1a"), notes


def encoding_of(content: bytes, name: str, *, whole: bool = True) -> tuple[str, tuple[str, ...]]:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:200].count(0) > len(content[:200]) // 4:
        encoding = "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder(encoding)().decode(content, whole)
    except UnicodeDecodeError:
        encoding = _likely_encoding(content) if encoding == "utf-8" else encoding
        note = f"{name} is not clean UTF-8, and was read as {encoding}. If names look wrong, save it as CSV UTF-8."
        return encoding, (note,)
    return encoding, ()


def _likely_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    as_utf8 = content.decode("utf-8", errors="replace")
    if 3 * as_utf8.count("\ufffd") <= sum(not character.isascii() for character in as_utf8[:200_000]):
        return "utf-8"  # with a stray byte
    # Western text has its few accents apart, and gives a detector too little to go on.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252"
    words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", content[:200_000]))
    best = from_bytes(words, cp_isolation=list(_LEGACY)).best()
    return best.encoding if best else "cp1252"


def top_rows(text: str, separator: str) -> list[list[str]]:
    """Where the header may be. The separator is only being tried, so an error ends the rows."""
    rows = []
    with suppress(csv.Error):
        for cells in islice(_reader(text, separator), HEADER_WITHIN):
            rows.append(cells)
    return rows


def _records(text: str, separator: str, name: str) -> Iterator[list[str]]:
    done = 0
    try:
        for cells in _reader(text, separator):
            if any("\n" in cell and cell.count(separator) >= 2 * len(cells) for cell in cells):
                raise csv.Error("a quotation mark is never closed")
            yield cells
            done += 1
    except csv.Error as error:
        raise InputError(f"{name}, row {done + 1}: {error}.") from None


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))  # without a copy of the text
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)
