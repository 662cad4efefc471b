"""Excel's .xlsx and .xlsm files."""

import re
from datetime import datetime, time
from functools import lru_cache, partial
from xml.etree.ElementTree import Element

from georoute.connectors.tables.sheets.number_formats import BUILT_IN
from georoute.connectors.tables.sheets.office_package import Package
from georoute.connectors.tables.sheets.sheet import DAY_ZERO, Sheet, Tab

_YES = ("1", "true")


class XlsxBook:
    def __init__(self, package: Package) -> None:
        self.package, self.day_zero, self.awaits_calculation = package, DAY_ZERO[False], False
        self.tabs: list[Tab] = []
        for tag, element in package.elements(package.workbook, "workbookPr", "calcPr", "sheet"):
            if element.get("date1904") in _YES:
                self.day_zero = DAY_ZERO[True]
            self.awaits_calculation |= element.get("fullCalcOnLoad") in _YES
            link = next((value for key, value in element.items() if key.endswith("}id")), "")
            if tag == "sheet" and link in package.parts:
                is_hidden = element.get("state", "visible") != "visible"
                self.tabs.append(Tab(element.attrib["name"], is_hidden, partial(self._load, package.parts[link])))
        self.texts = [_text(element) for _, element in package.elements(package.parts.get("sharedStrings"), "si")]
        self.formats: dict[str, str] = {}  # by a cell's style
        codes = dict(BUILT_IN)
        for tag, element in package.elements(package.parts.get("styles"), "numFmts", "cellXfs"):
            for style, entry in enumerate(element):
                number = int(entry.get("numFmtId", 0))
                if tag == "numFmts":
                    codes[number] = entry.get("formatCode", "")
                else:
                    self.formats[str(style)] = codes.get(number, "")

    def _load(self, part: str, most_rows: int) -> Sheet:
        sheet, row = Sheet(most_rows, self.day_zero), -1
        for tag, element in self.package.elements(part, "row", "col", "mergeCell"):
            if tag == "mergeCell":
                corners = [_place(corner) for corner in element.attrib["ref"].split(":")]
                (top, left), (bottom, right) = corners[0], corners[-1]
                sheet.merged.append((range(top, bottom + 1), range(left, right + 1)))
            elif tag == "col" and element.get("hidden") in _YES:
                sheet.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
            elif tag == "row":
                row = int(element.get("r", row + 2)) - 1
                if element.get("hidden") in _YES:
                    sheet.hidden_rows.append(range(row, row + 1))
                self._read_row(sheet, row, element)
                if sheet.is_full:
                    break
        if self.awaits_calculation:
            _drop_placeholders(sheet)
        return sheet

    def _read_row(self, sheet: Sheet, row: int, element: Element) -> None:
        namespace, column = element.tag.removesuffix("row"), -1
        for cell in element:
            reference, kind = cell.get("r"), cell.get("t", "n")
            column = _column(reference.rstrip("0123456789")) if reference else column + 1
            stored, formula = cell.findtext(namespace + "v"), cell.findtext(namespace + "f")
            inline = cell.find(namespace + "is")
            value = self._value(kind, stored) if inline is None else _text(inline)
            sheet.put(row, column, value, self.formats.get(cell.get("s", "0"), ""), formula)

    def _value(self, kind: str, stored: str | None) -> object:
        if not stored:
            return stored if kind == "str" else None
        if kind == "s":
            return self.texts[int(stored)]
        if kind == "b":
            return stored in _YES
        if kind == "d":
            return (time if stored[2:3] == ":" else datetime).fromisoformat(stored.removesuffix("Z"))
        try:
            return float(stored) if kind == "n" else stored
        except ValueError:  # text that its program did not mark as such
            return stored


def _drop_placeholders(sheet: Sheet) -> None:
    """Programs that cannot calculate store 0 for every formula."""
    formulas = [(cells, at) for cells in sheet.rows.values() for at, cell in cells.items() if cell.formula is not None]
    if all(cells[at].value in (0, time(), None) for cells, at in formulas):
        for cells, at in formulas:
            cells[at] = cells[at]._replace(value=None)


def _text(element: Element) -> str:
    """Plain, or in runs with their own fonts. Phonetic guides are no part of it."""
    text = "".join(part for child in element if not child.tag.endswith("rPh") for part in _runs(child))
    return re.sub(r"_x(00[0-9A-F]{2})_", lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text


def _runs(element: Element) -> list[str]:
    return [part.text or "" for part in element.iter() if part.tag.rpartition("}")[2] == "t"]


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@lru_cache(maxsize=2**14)
def _column(letters: str) -> int:
    return sum((int(letter, 36) - 9) * 26**power for power, letter in enumerate(reversed(letters))) - 1
