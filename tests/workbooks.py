"""Writes one sheet in each workbook format."""

import struct
import zipfile
from typing import NamedTuple

import openpyxl
import xlwt

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
ERROR_CODES = {"#REF!": 0x17, "#N/A": 0x2A}


class Shown(NamedTuple):
    value: float
    number_format: str
    text: str


def write_workbook(path, rows, hidden_rows=(), hidden_columns=(), merged=()):
    """Rows and columns count from 0, and a merge is (top, bottom, left, right)."""
    cells = {(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None}
    writers = {".xlsx": _xlsx, ".xls": _xls, ".xlsb": _xlsb, ".ods": _ods}
    writers[path.suffix](path, cells, hidden_rows, hidden_columns, merged)
    return path


def _xlsx(path, cells, hidden_rows, hidden_columns, merged):
    book = openpyxl.Workbook()
    sheet = book.active
    for (row, column), cell in cells.items():
        value, number_format = cell[:2] if isinstance(cell, Shown) else (cell, "General")
        sheet.cell(row + 1, column + 1, value).number_format = number_format
    for row in hidden_rows:
        sheet.row_dimensions[row + 1].hidden = True
    for column in hidden_columns:
        sheet.column_dimensions[chr(65 + column)].hidden = True
    for top, bottom, left, right in merged:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def _xls(path, cells, hidden_rows, hidden_columns, merged):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for merge in merged:
        sheet.merge(*merge)
    for (row, column), cell in cells.items():
        if cell in ERROR_CODES:
            sheet.row(row).set_cell_error(column, ERROR_CODES[cell])
        elif isinstance(cell, Shown):
            sheet.write(row, column, cell.value, xlwt.easyxf(num_format_str=cell.number_format))
        else:
            sheet.write(row, column, cell)
    for line in (*map(sheet.row, hidden_rows), *map(sheet.col, hidden_columns)):
        line.hidden = True
    book.save(str(path))


def _xlsb(path, cells, hidden_rows, hidden_columns, merged):
    def record(kind, data=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128])) + bytes([len(data)]) + data

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def links(**targets):
        link = '<Relationship Id="id-{0}" Type="{2}/{0}" Target="{1}"/>'
        each = (link.format(kind, part, RELATIONSHIPS) for kind, part in targets.items())
        return f"<Relationships>{''.join(each)}</Relationships>"

    formats = ["General", *{cell.number_format for cell in cells.values() if isinstance(cell, Shown)}]
    count = struct.pack("<I", len(formats))
    styles = [record(615, count), *(record(44, struct.pack("<H", 164 + at) + text(c)) for at, c in enumerate(formats))]
    styles += [record(617, count), *(record(47, struct.pack("<HH12x", 0, 164 + at)) for at in range(len(formats)))]
    sheet = [record(129), record(148, bytes(16)), record(390)]
    sheet += [*(record(60, struct.pack("<II8xH", at, at, 1)) for at in hidden_columns), record(391), record(145)]
    for (row, column), cell in cells.items():
        value, code = cell[:2] if isinstance(cell, Shown) else (cell, "General")
        if value in ERROR_CODES:
            kind, data = 3, bytes([ERROR_CODES[value]])
        elif isinstance(value, int):
            kind, data = 2, struct.pack("<i", value << 2 | 2)
        else:
            kind, data = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        if not any((row, left) in cells for left in range(column)):
            sheet.append(record(0, struct.pack("<I7xB5x", row, 0x10 * (row in hidden_rows))))
        sheet.append(record(kind, struct.pack("<II", column, formats.index(code)) + data))
    sheet += [record(146), *(record(176, struct.pack("<IIII", *merge)) for merge in merged), record(130)]
    tab = record(156, bytes(8) + text("id-worksheet") + text("Sheet"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", links(officeDocument="xl/workbook.bin"))
        archive.writestr("xl/_rels/workbook.bin.rels", links(worksheet="worksheets/sheet.bin", styles="styles.bin"))
        archive.writestr("xl/workbook.bin", tab + record(144) + record(132))
        archive.writestr("xl/styles.bin", b"".join(styles))
        archive.writestr("xl/worksheets/sheet.bin", b"".join(sheet))


def _ods(path, cells, hidden_rows, hidden_columns, merged):
    span = ' table:number-rows-spanned="{}" table:number-columns-spanned="{}"'
    spans = {(top, left): span.format(bottom - top + 1, right - left + 1) for top, bottom, left, right in merged}

    def cell_at(place):
        if (cell := cells.get(place)) is None:
            return "<table:table-cell/>"
        value, code, shown = cell if isinstance(cell, Shown) else (cell, "", cell)
        stored = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        if ":mm" in code:
            stored = f'"time" office:time-value="PT{round(value * 1440) // 60}H{round(value * 1440) % 60}M00S"'
        stored += spans.get(place, "")
        return f"<table:table-cell office:value-type={stored}><text:p>{shown}</text:p></table:table-cell>"

    height, width = (range(max(axis) + 1) for axis in zip(*cells, strict=True))
    seen = ("visible", "filter")
    lines = [f'<table:table-column table:visibility="{seen[column in hidden_columns]}"/>' for column in width]
    for row in height:
        lines += [f'<table:table-row table:visibility="{seen[row in hidden_rows]}">']
        lines += [*(cell_at((row, column)) for column in width), "</table:table-row>"]
    lines += ['<table:table-row table:number-rows-repeated="1048000">']
    lines += ['<table:table-cell table:number-columns-repeated="16384"/></table:table-row>']
    spaces = (f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = f'<table:table table:name="Sheet">{"".join(lines)}</table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"<office:document {' '.join(spaces)}>{table}</office:document>")
