"""OpenDocument's .ods files.

No library will do here. calamine gives no errors, shown text or hidden rows, and expands every sheet on opening,
so one stray cell anywhere costs the whole file. odfpy and odfdo hold the whole document in memory.
"""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import IO
from xml.etree.ElementTree import Element

from georoute.connectors.tables.sheets.office_package import elements
from georoute.connectors.tables.sheets.sheet import ERROR, Sheet, Tab

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)


def ods_tabs(content: IO[bytes], most_rows: int) -> Iterator[Tab]:
    """All sheets are in one stream, so each is read as it comes."""
    hidden_styles = set()
    sheet, row, column = Sheet(most_rows), 0, 0
    for tag, element in elements(content, "style", "table-column", "table-row", "table"):
        is_hidden = element.get(_TABLE + "visibility", "visible") != "visible"
        if tag == "style":
            if any(child.get(_TABLE + "display") == "false" for child in element):
                hidden_styles.add(element.get(_STYLE + "name"))
        elif tag == "table-column":
            columns = range(column, column := column + _count(element, "columns-repeated"))
            sheet.hidden_columns += [columns] * is_hidden
        elif tag == "table-row":
            rows = range(row, row := row + _count(element, "rows-repeated"))
            sheet.hidden_rows += [rows] * is_hidden
            if not sheet.is_full:
                _read_rows(sheet, rows, element)
        else:
            yield _tab(element.attrib[_TABLE + "name"], element.get(_TABLE + "style-name") in hidden_styles, sheet)
            sheet, row, column = Sheet(most_rows), 0, 0


def _tab(name: str, is_hidden: bool, sheet: Sheet) -> Tab:
    return Tab(name, is_hidden, lambda _: sheet)


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _read_rows(sheet: Sheet, rows: range, element: Element) -> None:
    """Equal rows and equal cells are stored once, with a count."""
    column = 0
    for cell in element:
        columns = range(column, column := column + _count(cell, "columns-repeated"))
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height * width > 1:
            sheet.merged.append((range(rows[0], rows[0] + height), range(columns[0], columns[0] + width)))
        shown, formula = "\n".join(map(_text, cell.findall(_TEXT + "p"))), cell.get(_TABLE + "formula")
        value, number_format = _value(cell, shown)
        if value == "" or (value is None and formula is None):
            continue
        for row in rows:
            for at in columns:
                if sheet.is_full:
                    return
                sheet.put(row, at, value, number_format, formula)


def _value(cell: Element, shown: str) -> tuple[object, str]:
    """With a number format that would show it so."""
    match None if ERROR.fullmatch(shown) else cell.get(_OFFICE + "value-type"):
        case "float" | "currency" | "percentage" if stored := cell.get(_OFFICE + "value"):
            return float(stored), _format_of(shown)
        case "date":
            return datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"]), "d h" if ":" in shown else "d"
        case "time":
            stored = cell.attrib[_OFFICE + "time-value"]
            units = {"D": "days", "H": "hours", "M": "minutes", "S": "seconds"}
            length = timedelta(**{units[unit]: float(n) for n, unit in re.findall(r"([\d.]+)([DHMS])", stored)})
            days = length / timedelta(days=-1 if stored.startswith("-") else 1)
            return days, "h:mm" if days < 1 else "[h]:mm"
        case "boolean":
            return cell.get(_OFFICE + "boolean-value") == "true", ""
        case "string":
            return cell.get(_OFFICE + "string-value") or shown, ""
    return shown or ("" if len(cell) else None), ""


def _format_of(shown: str) -> str:
    """ORD-0042 gives "ORD-"0000, and 1,250.5 kg gives #" kg"."""
    if plain := re.fullmatch(r"(\W*|.*\s)(?:[1-9][\d.,'\s]*?|0(?:[.,]\d+)?)(?:E[-+]\d+)?(\D*)", shown):
        return f'"{plain[1]}"#"{plain[2]}"'
    return re.sub(r"(\d)|\D+", lambda part: "0" if part[1] else f'"{part[0]}"', shown)


def _text(element: Element) -> str:
    blanks = {"s": " " * int(element.get(_TEXT + "c", 1)), "tab": "\t", "line-break": "\n"}
    start = blanks.get(element.tag.removeprefix(_TEXT), element.text or "")
    return start + "".join(_text(child) + (child.tail or "") for child in element)
