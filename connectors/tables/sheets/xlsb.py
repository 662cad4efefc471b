"""Excel's binary .xlsb files. calamine reads the values, and a scan of the records (MS-XLSB) adds what it hides."""

from collections.abc import Iterator
from enum import IntEnum
from functools import partial
from heapq import merge
from io import BufferedReader
from struct import unpack_from
from typing import IO

from openpyxl.styles.numbers import BUILTIN_FORMATS
from xlrd import error_text_from_code

from georoute.connectors.tables.sheets.calamine import calamine_values
from georoute.connectors.tables.sheets.office_package import Package
from georoute.connectors.tables.sheets.sheet import Sheet, Tab


class Record(IntEnum):
    ROW = 0
    FORMAT = 44
    STYLE = 47
    COLUMNS = 60
    SHEET = 156
    MERGE = 176
    CELL_STYLES_BEGIN = 617


_FILLED_CELLS = (*range(2, 12), 62)
_ERROR_CELLS = (3, 11)


class XlsbBook:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.tabs: list[Tab] = []
        for kind, data in self._records(package.workbook):
            if kind == Record.SHEET and "worksheets/" in (part := package.parts.get(link := _text(data, 8), "")):
                name = _text(data, 12 + 2 * len(link))
                self.tabs.append(Tab(name, bool(data[0]), partial(self._load, name, part)))
        self.formats: dict[int, str] = {}  # by a cell's style
        codes = dict(BUILTIN_FORMATS)
        for kind, data in self._records(package.parts.get("styles")):
            if kind == Record.FORMAT:
                codes[unpack_from("<H", data)[0]] = _text(data, 2)
            elif kind == Record.CELL_STYLES_BEGIN:
                self.formats.clear()
            elif kind == Record.STYLE:
                self.formats[len(self.formats)] = codes.get(unpack_from("<H", data, 2)[0], "")

    def _load(self, name: str, part: str, most_rows: int) -> Sheet:
        sheet, formats, errors = Sheet(most_rows), {}, []
        row = height = width = 0
        for kind, data in self._records(part):
            if kind in _FILLED_CELLS:
                column, style = unpack_from("<II", data)
                height, width = max(height, row + 1), max(width, column + 1)
                if kind in _ERROR_CELLS:
                    errors.append((row, column, error_text_from_code.get(data[8], "#VALUE!")))
                elif style := style & 0xFFFFFF:
                    formats[row, column] = self.formats.get(style, "")
            elif kind == Record.ROW:
                (row,) = unpack_from("<I", data)
                if data[11] & 0x10:
                    sheet.hidden_rows.append(range(row, row + 1))
            elif kind == Record.COLUMNS and data[16] & 1:
                left, right = unpack_from("<II", data)
                sheet.hidden_columns.append(range(left, right + 1))
            elif kind == Record.MERGE:
                top, bottom, left, right = unpack_from("<IIII", data)
                sheet.merged.append((range(top, bottom + 1), range(left, right + 1)))
        values = calamine_values(self.package.path, name, height, width)
        for row, column, value in merge(values, errors, key=lambda cell: cell[:2]):
            sheet.put(row, column, value, formats.get((row, column), ""))
            if sheet.is_full:
                break
        return sheet

    def _records(self, part: str | None) -> Iterator[tuple[int, bytes]]:
        if part is not None:
            with BufferedReader(self.package.open(part)) as file:  # type: ignore[type-var]
                while file.peek(1):
                    kind = _seven_bit_number(file)
                    yield kind, file.read(_seven_bit_number(file))


def _seven_bit_number(file: IO[bytes]) -> int:
    number = 0
    for shift in range(0, 28, 7):
        (byte,) = file.read(1)
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number


def _text(data: bytes, start: int) -> str:
    (length,) = unpack_from("<I", data, start)
    return data[start + 4 : start + 4 + 2 * length].decode("utf-16-le", errors="replace")
