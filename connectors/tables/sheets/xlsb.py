"""Excel's binary .xlsb files, as Microsoft's specification MS-XLSB lays them out."""

from collections.abc import Iterator
from enum import IntEnum
from functools import partial
from io import BufferedReader
from struct import pack, unpack, unpack_from
from typing import IO

from xlrd import error_text_from_code

from georoute.connectors.tables.sheets.number_formats import BUILT_IN
from georoute.connectors.tables.sheets.office_package import Package
from georoute.connectors.tables.sheets.sheet import DAY_ZERO, Sheet, Tab


class Record(IntEnum):
    ROW = 0
    SHARED_TEXT = 19
    FORMAT = 44
    STYLE = 47
    COLUMNS = 60
    BOOK = 153
    SHEET = 156
    MERGE = 176
    CELL_STYLES_BEGIN = 617


# What each cell record holds. Those from 8 to 11 are the results of formulas.
_CELLS = {2: "short number", 3: "error", 4: "flag", 5: "number", 6: "text", 7: "shared text", 62: "rich text"}
_CELLS |= {8: "text", 9: "number", 10: "flag", 11: "error"}


class XlsbBook:
    def __init__(self, package: Package) -> None:
        self.package, self.day_zero = package, DAY_ZERO[False]
        self.tabs: list[Tab] = []
        for kind, data in self._records(package.workbook):
            if kind == Record.BOOK:
                self.day_zero = DAY_ZERO[bool(data[0] & 1)]
            elif kind == Record.SHEET and (link := _text(data, 8)) in package.parts:
                name = _text(data, 12 + 2 * len(link))
                self.tabs.append(Tab(name, bool(data[0]), partial(self._load, package.parts[link])))
        shared = self._records(package.parts.get("sharedStrings"))
        self.texts = [_text(data, 1) for kind, data in shared if kind == Record.SHARED_TEXT]
        self.formats: dict[int, str] = {}  # by a cell's style
        codes = dict(BUILT_IN)
        for kind, data in self._records(package.parts.get("styles")):
            if kind == Record.FORMAT:
                codes[unpack_from("<H", data)[0]] = _text(data, 2)
            elif kind == Record.CELL_STYLES_BEGIN:
                self.formats.clear()
            elif kind == Record.STYLE:
                self.formats[len(self.formats)] = codes.get(unpack_from("<H", data, 2)[0], "")

    def _load(self, part: str, most_rows: int) -> Sheet:
        sheet, row = Sheet(most_rows, self.day_zero), 0
        for kind, data in self._records(part):
            if kind in _CELLS:
                column, style = unpack_from("<II", data)
                sheet.put(row, column, self._value(_CELLS[kind], data[8:]), self.formats.get(style & 0xFFFFFF, ""))
            elif kind == Record.ROW:
                (row,) = unpack_from("<I", data)
                if sheet.is_full:
                    break
                if data[11] & 0x10:
                    sheet.hidden_rows.append(range(row, row + 1))
            elif kind == Record.COLUMNS and data[16] & 1:
                left, right = unpack_from("<II", data)
                sheet.hidden_columns.append(range(left, right + 1))
            elif kind == Record.MERGE:
                top, bottom, left, right = unpack_from("<IIII", data)
                sheet.merged.append((range(top, bottom + 1), range(left, right + 1)))
        return sheet

    def _value(self, holds: str, data: bytes) -> object:
        match holds:
            case "short number":  # two flags, and an integer or the top of a float
                (bits,) = unpack_from("<i", data)
                number = bits >> 2 if bits & 2 else unpack("<d", pack("<ii", 0, bits & ~3))[0]
                return number / (100 if bits & 1 else 1)
            case "number":
                return unpack_from("<d", data)[0]
            case "error":
                return error_text_from_code.get(data[0], "#VALUE!")
            case "flag":
                return bool(data[0])
            case "shared text":
                return self.texts[unpack_from("<I", data)[0]]
        return _text(data, int(holds == "rich text"))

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
