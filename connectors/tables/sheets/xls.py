"""Excel's old .xls files."""

import io
from functools import partial

import xlrd

from georoute.connectors.tables.sheets.sheet import DAY_ZERO, Sheet, Tab


def xls_tabs(content: bytes) -> list[Tab]:
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # a flaw in the container, which many exporting programs have
    )
    return [Tab(stored.name, bool(stored.visibility), partial(_load, stored)) for stored in book.sheets()]


def _load(stored: xlrd.sheet.Sheet, most_rows: int) -> Sheet:
    book = stored.book
    sheet = Sheet(most_rows, DAY_ZERO[bool(book.datemode)])
    codes = {number: entry.format_str or "" for number, entry in book.format_map.items()}
    formats = {index: codes.get(style.format_key, "") for index, style in enumerate(book.xf_list)}
    conversions = {xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get, xlrd.XL_CELL_BOOLEAN: bool}
    for row in range(stored.nrows):
        for column, cell in enumerate(stored.row(row)):
            value = conversions[cell.ctype](cell.value) if cell.ctype in conversions else cell.value
            sheet.put(row, column, value, formats.get(cell.xf_index, ""))
        if sheet.is_full:
            break
    sheet.hidden_rows = [range(row, row + 1) for row, info in stored.rowinfo_map.items() if info.hidden]
    sheet.hidden_columns = [range(column, column + 1) for column, info in stored.colinfo_map.items() if info.hidden]
    sheet.merged = [(range(top, bottom), range(left, right)) for top, bottom, left, right in stored.merged_cells]
    return sheet
