"""Excel and OpenDocument workbooks: opening one, and choosing its sheet."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError
from xlrd import XLRDError
from xlrd.compdoc import CompDocError

from georoute.common.errors import InputError
from georoute.common.limits import check_archive, check_count, check_rows, most_rows
from georoute.connectors.tables.fields import Fields
from georoute.connectors.tables.grid import HEADER_WITHIN, header_row, with_noun
from georoute.connectors.tables.layer_choice import choose_layer
from georoute.connectors.tables.sheets.as_shown import sheet_table
from georoute.connectors.tables.sheets.ods import ods_tabs
from georoute.connectors.tables.sheets.office_package import Package
from georoute.connectors.tables.sheets.sheet import MOST_FILLED_CELLS, Tab
from georoute.connectors.tables.sheets.xls import xls_tabs
from georoute.connectors.tables.sheets.xlsb import XlsbBook
from georoute.connectors.tables.sheets.xlsx import XlsxBook
from georoute.connectors.tables.table import Table
from georoute.connectors.tables.text_file import read_whole

_DAMAGE = (
    ArithmeticError, AssertionError, AttributeError, CalamineError, CompDocError, EOFError, LookupError, OSError,
    ParseError, RuntimeError, TypeError, ValueError, XLRDError, struct.error, zipfile.BadZipFile, zlib.error,
)  # fmt: skip


def read_sheet(path: Path, given: str | None, what: str, fields: Fields, wanted: set[str]) -> Table:
    with _opened(path, most_rows(what, with_layout=True)) as tabs:
        tabs = [tab for tab in tabs if tab.name == given] or tabs
        likeness = {tab.name: _likeness(tab, fields, wanted) for tab in tabs}
        filled = {tab.name: tab for tab in tabs if likeness[tab.name][1] and (given or not tab.is_hidden)}
        like_tables = [tab for tab in tabs if likeness[tab.name][0] >= 2]
        notes = []
        if hidden := [tab.name for tab in like_tables if tab.is_hidden and not given]:
            notes.append(
                f"{path}: hidden and not read: {with_noun('sheet', hidden)}. To read it, give {path}:{hidden[0]}"
            )
        if not filled:
            raise InputError(notes[0] if notes else f"{path}{f':{given}' if given else ''} is empty.")
        likely = [tab.name for tab in like_tables if tab.name in filled]
        chosen = choose_layer(str(path), list(filled), given, what, likely)
        sheet = filled[chosen].load(most_rows(what, with_layout=True))
    name = f"{path}:{chosen}" if given or len(filled) > 1 else str(path)
    check_rows(name, what, len(sheet.rows), len(sheet.rows) * len(sheet.columns()), with_layout=True)
    check_count(f"or more filled cells in {name}", sheet.cell_count, MOST_FILLED_CELLS, "Cut it down to the job.")
    return sheet_table(name, sheet, fields, wanted, notes)


def sheet_names(path: Path) -> list[str]:
    with _opened(path, most_rows("the stops", with_layout=True)) as tabs:
        return [tab.name for tab in tabs if not tab.is_hidden]


@contextmanager
def _opened(path: Path, most: int) -> Iterator[list[Tab]]:
    check_archive(path)
    try:
        with path.open("rb") as file:
            if file.read(2) != b"PK":
                yield xls_tabs(content) if (content := read_whole(path)) else []
                return
        with zipfile.ZipFile(path) as archive:
            if "content.xml" in archive.namelist():
                with archive.open("content.xml") as stream:
                    yield list(ods_tabs(stream, most))
            else:
                package = Package(path, archive)
                yield (XlsbBook if package.workbook.endswith(".bin") else XlsxBook)(package).tabs
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, locked with a password, or not a workbook ({error}).") from error


def _likeness(tab: Tab, fields: Fields, wanted: set[str]) -> tuple[float, int, int]:
    top = sorted(tab.load(HEADER_WITHIN).rows.items())[:HEADER_WITHIN]
    return header_row([[cell.value for cell in cells.values()] for _, cells in top], fields, wanted)
