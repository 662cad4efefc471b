"""What a spreadsheet shows, hides or lays out, in every workbook format."""

import random
import zipfile
from contextlib import suppress
from datetime import timedelta

import openpyxl
import pytest
import xlsxwriter

from georoute import InputError
from georoute.connectors.speeds.layout import SPEED_FIELDS as SPEEDS
from georoute.connectors.tables.sources import read_table
from georoute.request.stops import read_stops
from tests.workbooks import Shown, write_workbook

HEADER = ["id", "lat", "lon", "demand"]
ROWS = [["a", 45.1, 9.1, 2], ["b", 45.2, 9.2, 3], ["c", 45.3, 9.3, 4]]


@pytest.fixture(params=[".xlsx", ".ods", ".xls", ".xlsb"])
def book(request, tmp_path):
    return lambda rows, **looks: write_workbook(tmp_path / f"stops{request.param}", rows, **looks)


def read(path):
    """({id: load}, the notes as one text)"""
    stop_list = read_stops(path)
    return {stop.id: sum(stop.demand.values()) for stop in stop_list.stops}, " ".join(stop_list.notes)


def test_an_error_is_never_an_empty_cell(book):
    with pytest.raises(InputError, match="row 3, column demand: '#REF!'"):
        read(book([HEADER, ROWS[0], ["b", 45.2, 9.2, "#REF!"]]))
    loads, notes = read(book([[*HEADER, "phone"], [*ROWS[0], "#N/A"], [None, "#N/A", "#N/A"]]))
    assert loads == {"a": 2}
    assert "column phone shows #N/A or another error in row 2" in notes
    assert "only errors: row 3" in notes


def test_ids_and_times_are_read_as_shown(book):
    first = [Shown(42, "00000", "00042"), 45.1, 9.1, Shown(2.5, "0", "3"), Shown(830, '00":"00', "08:30")]
    second = [
        Shown(7, '"ORD-"000', "ORD-007"),
        45.2,
        9.2,
        Shown(1200, "#,##0", "1,200"),
        Shown(1.25, "[h]:mm", "30:00"),
    ]
    path = book([[*HEADER, "latest"], first, second, [12, 45.3, 9.3, 1, Shown(0.5, "h:mm AM/PM", "12:00 PM")]])
    assert read(path) == ({"00042": 2.5, "ORD-007": 1200, "12": 1}, "")
    assert [stop.windows[0][1] for stop in read_stops(path).stops] == [timedelta(hours=h) for h in (8.5, 30, 12)]


def test_a_number_too_large_for_its_date_format_stays_a_number(tmp_path):
    path = write_workbook(tmp_path / "stops.xlsx", [HEADER, [Shown(40_012_345, "d.m.yy", "###"), 45.1, 9.1, 2]])
    assert read(path) == ({"40012345": 2}, "")


def test_a_unit_in_the_format_is_named_unless_the_header_has_it(book):
    rows = [["a", 45.1, 9.1, Shown(1.5, '0.0 "t"', "1.5 t")]]
    assert "column demand_kg shows t by its format" in read(book([[*HEADER[:3], "demand_kg"], *rows]))[1]
    assert read(book([[*HEADER[:3], "demand_t"], *rows])) == ({"a": 1.5}, "")


@pytest.mark.parametrize(("header", "value"), [("slower_pct", 40), ("speed_factor", 0.4)])
def test_a_percentage_follows_its_header(book, header, value):
    assert read_table(book([["hour", header], [8, Shown(0.4, "0%", "40%")]]), "the speeds", SPEEDS).rows == [[8, value]]


def test_hidden_rows_and_columns_are_read_and_named(book):
    loads, notes = read(book([HEADER, *ROWS], hidden_rows=[2, 3], hidden_columns=[3]))
    assert loads == {"a": 2, "b": 3, "c": 4}
    assert "filtered out, but read like the others: rows 3 and 4." in notes
    assert "hidden, but read like the others: column 'demand'" in notes


def test_merged_cells(book):
    rows = [[*HEADER, "latest"], ["North"], [*ROWS[0], "10:00"], ROWS[1][:3], ROWS[2]]
    path = book(rows, merged=[(1, 1, 0, 4), (2, 3, 3, 3), (2, 3, 4, 4)])
    loads, notes = read(path)
    assert loads == {"a": 2, "b": 0, "c": 4}
    assert [bool(stop.windows) for stop in read_stops(path).stops] == [True, True, False]
    assert all(part in notes for part in ("a heading: row 2", "first of them only", "holds for each"))


def test_a_load_under_another_name_is_not_multiplied_by_a_merge(book):
    path = book([[*HEADER[:3], "Weight (kg)"], ROWS[0], ROWS[1][:3]], merged=[(1, 2, 3, 3)], hidden_columns=[3])
    loads, notes = read(path)
    assert (loads, "hidden, but read" in notes) == ({"a": 2, "b": 0}, True)


@pytest.mark.parametrize(
    "header",
    [
        [["id", "Position", None, "Demand"], [None, "lat", "lon", None]],
        [["Deliveries"], ["id", "lat", "lon", "demand"], ["-", "(deg)", None, "kg"]],
    ],
)
def test_a_header_of_two_rows(book, header):
    loads, notes = read(book([*header, *ROWS]))
    assert (loads, "are read as one header" in notes) == ({"a": 2, "b": 3, "c": 4}, True)


@pytest.mark.parametrize(
    ("extra", "note"),
    [
        ([["Summe", None, None, 9]], "totals: row 5"),
        ([[], HEADER], "the header again: row 6"),
        ([[], ["Printed by the depot"]], "a remark: row 6"),
    ],
)
def test_rows_that_are_no_stops(book, tmp_path, extra, note):
    rows = [HEADER, *ROWS, *extra]
    (tmp_path / "a.csv").write_text("\n".join(",".join(str(cell or "") for cell in row) for row in rows))
    for path in (book(rows), tmp_path / "a.csv"):
        loads, notes = read(path)
        assert (list(loads), note in notes) == (["a", "b", "c"], True)


def test_a_customer_may_be_called_total(book):
    assert read(book([HEADER, *ROWS[:2], ["Total Nord", 45.3, 9.3, 5]])) == ({"a": 2, "b": 3, "Total Nord": 5}, "")


def test_several_tables_on_a_sheet(book):
    with pytest.raises(InputError, match="row 6 starts another table"):
        read(book([HEADER, *ROWS, [], ["id", "capacity"], ["van", 50]]))
    assert "above the header are not read, in row 1" in read(book([["Depot", 45.0, 9.0], [], HEADER, *ROWS]))[1]
    beside = [[*HEADER, None, "priority"], [*ROWS[0], None, 1], *ROWS[1:]]
    assert "past its empty column, with header 'priority'" in read(book(beside))[1]


def test_formulas(tmp_path):
    def written(formula, result, last_row=()):
        with xlsxwriter.Workbook(path := tmp_path / "stops.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([HEADER, *ROWS, last_row]):
                sheet.write_row(number, 0, row)
            sheet.write_formula("D2", formula, value=result)
        return path

    loads, notes = read(written("=2*3", 6, [None, None, None, "=SUM(D2:D4)"]))
    assert (loads, "totals: row 5" in notes) == ({"a": 6, "b": 3, "c": 4}, True)
    for path in (written("=2*3", 0), write_workbook(tmp_path / "b.xlsx", [HEADER, ["a", 45, 9, "=2*3"]])):
        with pytest.raises(InputError, match="column demand, row 2: the file does not hold the formula's result"):
            read(path)


def test_stray_cells_and_hidden_sheets(tmp_path):
    book = openpyxl.load_workbook(path := write_workbook(tmp_path / "stops.xlsx", [HEADER, *ROWS]))
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.create_sheet("Scratch")["A1"] = "x"
    for sheet in book:
        sheet["XFD1048576"] = "x"
    book.save(path)
    loads, notes = read(path)
    assert list(loads) == ["a", "b", "c"]
    assert "hidden and not read: sheet Sheet Copy" in notes
    assert "nothing under a header: row 1048576" in notes


def test_a_far_stray_cell_in_xlsb_is_refused(tmp_path):
    rows = [HEADER, *ROWS, *[[]] * 20_000, [*[None] * 16_000, "x"]]
    path = write_workbook(tmp_path / "stops.xlsb", rows)
    with pytest.raises(InputError, match="the sheet Sheet reaches row 20,005 and column 16,001"):
        read(path)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"),
        (b'<family val="2"', b'<family val="34"'),
        (b"<workbookView ", b'<workbookView WindowWidth="1" '),
    ],
)
def test_an_xlsx_file_that_openpyxl_refuses_is_read(tmp_path, old, new):
    path = write_workbook(tmp_path / "stops.xlsx", [[*HEADER, "phone"], [*ROWS[0], "#N/A"], ROWS[1]], hidden_rows=[2])
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).replace(old, new) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    loads, notes = read(path)
    assert loads == {"a": 2, "b": 3}
    assert all(part in notes for part in ("shows #N/A", "like the others: row 3", "formats could not be read"))


def test_a_damaged_workbook_is_read_or_refused(book):
    path, rng = book([HEADER, *ROWS]), random.Random(0)
    if zipfile.is_zipfile(path):  # damage inside the parts, which the archive's checksums would catch first
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
    else:
        parts = {"": path.read_bytes()}
    reads = 0
    for _ in range(100):
        name = rng.choice(list(parts))
        damaged = bytearray(parts[name])
        damaged[rng.randrange(len(damaged))] = rng.randrange(256)
        path.write_bytes(damaged)
        if name:
            with zipfile.ZipFile(path, "w") as archive:
                for each, content in (parts | {name: bytes(damaged)}).items():
                    archive.writestr(each, content)
        with suppress(InputError):
            reads += bool(read_stops(path).stops)
    assert 0 < reads < 100
