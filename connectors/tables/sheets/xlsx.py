"""Excel's .xlsx and .xlsm files. openpyxl streams the cells, and a scan adds what it leaves out."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from datetime import time
from functools import cached_property, partial
from io import BytesIO
from xml.etree.ElementTree import Element

from openpyxl import Workbook, load_workbook
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.escape import unescape

from georoute.connectors.tables.sheets.calamine import calamine_values
from georoute.connectors.tables.sheets.office_package import Package
from georoute.connectors.tables.sheets.sheet import LAST_ROW, Sheet, Tab

_YES = ("1", "true")


class XlsxBook:
    def __init__(self, package: Package) -> None:
        self.package, self.awaits_calculation = package, False
        self.tabs: list[Tab] = []
        for tag, element in package.elements(package.workbook, "calcPr", "sheet"):
            self.awaits_calculation |= element.get("fullCalcOnLoad") in _YES
            link = next((value for key, value in element.items() if key.endswith("}id")), "")
            if tag == "sheet" and (part := package.parts.get(link)) and "chartsheets/" not in part:
                name, is_hidden = element.attrib["name"], element.get("state", "visible") != "visible"
                self.tabs.append(Tab(name, is_hidden, partial(self._load, name, part)))

    @cached_property
    def _book(self) -> Workbook:
        return load_workbook(BytesIO(self.package.path.read_bytes()), read_only=True, data_only=True, keep_links=False)

    def _load(self, name: str, part: str, most_rows: int) -> Sheet:
        sheet = Sheet(most_rows)
        # openpyxl warns of features that it could not save again.
        with suppress(LookupError, OSError, TypeError, ValueError), warnings.catch_warnings(action="ignore"):
            sheet = self._by_openpyxl(name, most_rows)
        if not sheet.rows:
            sheet = self._by_calamine(name, part, most_rows)
        self._add_layout(sheet, part)
        if self.awaits_calculation:
            _drop_placeholders(sheet)
        return sheet

    def _by_openpyxl(self, name: str, most_rows: int) -> Sheet:
        sheet, stored = Sheet(most_rows), self._book[name]
        stored.reset_dimensions()  # many programs state a wrong size
        for row, cells in enumerate(stored.iter_rows()):
            if row >= LAST_ROW:  # openpyxl would count up to any row number
                raise ValueError("too many rows")
            for column, cell in enumerate(cells):
                if (value := cell.value) is not None:
                    sheet.put(row, column, unescape(value) if isinstance(value, str) else value, cell.number_format)
            if sheet.is_full:
                break
        return sheet

    def _by_calamine(self, name: str, part: str, most_rows: int) -> Sheet:
        """openpyxl refuses Strict Open XML, and the small flaws that many exporting programs leave."""
        height = width = 0
        for row, element in _rows(self.package.elements(part, "row")):
            for column, _ in _filled_cells(element):
                height, width = max(height, row + 1), max(width, column + 1)
        sheet = Sheet(most_rows, has_formats=False)
        for row, column, value in calamine_values(self.package.path, name, height, width):
            sheet.put(row, column, value)
            if sheet.is_full:
                break
        return sheet

    def _add_layout(self, sheet: Sheet, part: str) -> None:
        """Hidden rows and columns, merges, and the formulas and errors beside the values."""
        last_row = max(sheet.rows) if sheet.is_full else None
        for row, element in _rows(self.package.elements(part, "row", "col", "mergeCell")):
            if element.tag.endswith("mergeCell"):
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                sheet.merged.append((range(top - 1, bottom), range(left - 1, right)))
            elif element.tag.endswith("col"):
                columns = range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))
                sheet.hidden_columns += [columns] * (element.get("hidden") in _YES)
            else:
                sheet.hidden_rows += [range(row, row + 1)] * (element.get("hidden") in _YES)
                _add_formulas_and_errors(sheet, row, element)
                if row == last_row or (last_row is None and sheet.is_full):
                    break


def _rows(found: Iterator[tuple[str, Element]]) -> Iterator[tuple[int, Element]]:
    """Each element with the number of the row it is in, which a file may leave out."""
    row = -1
    for tag, element in found:
        row = int(element.get("r", row + 2)) - 1 if tag == "row" else row
        yield row, element


def _filled_cells(row: Element) -> Iterator[tuple[int, Element]]:
    column = -1
    for cell in row:
        column = coordinate_to_tuple(cell.attrib["r"])[1] - 1 if cell.get("r") else column + 1
        if len(cell):
            yield column, cell


def _add_formulas_and_errors(sheet: Sheet, row: int, element: Element) -> None:
    namespace = element.tag.removesuffix("row")
    for column, cell in _filled_cells(element):
        formula, stored = cell.findtext(namespace + "f"), cell.findtext(namespace + "v")
        kind, known = cell.get("t", "n"), sheet.rows.get(row, {}).get(column)
        if kind == "e":
            sheet.put(row, column, stored, formula=formula)
        elif kind == "n" and stored and known and known.value == "#VALUE!":  # openpyxl's word for too large a date
            sheet.put(row, column, float(stored), formula=formula)
        elif formula is not None and known:
            sheet.rows[row][column] = known._replace(formula=formula)
        elif formula is not None and not stored and (kind != "str" or stored is None):
            sheet.put(row, column, None, formula=formula)


def _drop_placeholders(sheet: Sheet) -> None:
    """Programs that cannot calculate store 0 for every formula."""
    formulas = [(cells, at) for cells in sheet.rows.values() for at, cell in cells.items() if cell.formula is not None]
    if all(cells[at].value in (0, time(), None) for cells, at in formulas):
        for cells, at in formulas:
            cells[at] = cells[at]._replace(value=None)
