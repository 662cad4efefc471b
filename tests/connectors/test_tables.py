from datetime import datetime, timedelta

import geopandas
import pandas as pd
import pytest

import georoute
from georoute.connectors.tables import numbers, times
from georoute.request.stops import read_stops

CLEAN = "id,name,lat,lon,demand,earliest,latest\n007,Café,45.5,9.25,1.5,08:00,14:30\n8,B,45.25,9.5,2,,\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8", **options):
        (tmp_path / "stops.csv").write_bytes(text.encode(encoding))
        return read_stops(tmp_path / "stops.csv", **options)

    return from_text


def test_a_clean_file(read):
    first, second = read(CLEAN).stops
    assert (first.id, first.name, first.lat, first.lon, first.demand) == ("007", "Café", 45.5, 9.25, {"": 1.5})
    assert first.windows == ((timedelta(hours=8), timedelta(hours=14.5)),)
    assert second.windows == ()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN, "utf-16-le"),
        (CLEAN, "cp1252"),
        (CLEAN.replace("\n", "\r\n"), "utf-8"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        ("sep=|\n" + CLEAN.replace(",", "|"), "utf-8"),
        (CLEAN.replace(",", "\t"), "utf-8"),
        ("Deliveries, Tuesday\n\n" + CLEAN.replace("\n", "\n,,,,,,\n"), "utf-8"),
        (CLEAN.replace(",", " , "), "utf-8"),
        (
            CLEAN.replace("id,name,lat,lon,demand,earliest,latest", "ID,Name,Latitude,Long,Qty,Open_From,Open To"),
            "utf-8",
        ),
        (CLEAN.replace("08:00,14:30", "8am,2:30 PM"), "utf-8"),
        (CLEAN.replace("08:00,14:30", "08.00,14h30"), "utf-8"),
        (
            CLEAN.replace("lat,lon", '"lat, lon"')
            .replace("45.5,9.25", '"45.5, 9.25"')
            .replace("45.25,9.5", "45.25 9.5"),
            "utf-8",
        ),
        (
            CLEAN.replace("lat,lon", "WKT")
            .replace("45.5,9.25", "POINT (9.25 45.5)")
            .replace("45.25,9.5", "POINT (9.5 45.25)"),
            "utf-8",
        ),
        (CLEAN.replace("45.5,9.25", "45°30'N,9°15'E"), "utf-8"),
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(read, text, encoding):
    assert read(text, encoding).stops == read(CLEAN).stops


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("id,lat,lon\n", "no stops"),
        ("id,note\n1,Main St\n", "no position columns"),
        ("id,lat,lon\na,45,9\nb,45,9\na,45,9\n", "rows 2 and 4, column id: both have the id 'a'"),
        ("id,lat,lon\na,45,9\nb,north,9\n", "stops.csv, row 3, column lat: 'north' is not a number"),
        ("id,lat,lon\na,139.7,35.6\n", "row 2: .*swapped"),
        ("id,x,y\na,514000,5034000\n", "metres, not degrees"),
        ("lat,lon,demand\n45,9,-1\n", "column demand: '-1' is below 0"),
        ('lat,lon,demand\n45,9,"1,234"\n', "could be 1234 or 1.234"),
        ("lat,lon,latest\n45,9,03/04/2026 08:00\n", "could be 2026-04-03 or 2026-03-04"),
        ("lat,lon,latest\n45,9,25:70\n", "column latest: '25:70' is not a time"),
        ("lat,lon,earliest,latest\n45,9,2026-03-03 10:00,2026-03-03 09:00\n", "before the earliest"),
        ("lat,lon,qty,load\n45,9,1,2\n", "'qty' and 'load' could each be the demand"),
        ("lat,lon,demand\n45,9,#N/A\n", "column demand: '#N/A' is not a number"),
        ("id,lat,lon,demand\na,45,9,1\nTotal,,,1\n", "row 3, column id: 'Total' looks like a row of totals"),
        ("lat,lon,lat\n45,9,46\n", "could each be the lat"),
        ("lat,lon\n45,5,9,2\n", "row 2 has 4 cells under 2 headers"),
        ('id,name,lat,lon\na,"Joe,45,9\nb,B,45,9\n', "row 2: a quotation mark is never closed"),
    ],
)
def test_what_cannot_be_understood_is_named(read, text, message):
    with pytest.raises(georoute.InputError, match=message):
        read(text)


def test_words_for_nothing_are_empty_numbers_but_stay_ids(read):
    (stop,) = read("```csv\nid,lat,lon,latest\nNA,#N/A,NULL,nan\n```\n").stops
    assert (stop.id, stop.has_position, stop.windows) == ("NA", False, ())


def test_one_stray_byte_does_not_garble_utf8(tmp_path):
    (tmp_path / "stops.csv").write_bytes("name,lat,lon\nÅhléns Süd,45,9\n".encode() + b"Caf\xe9,45,9\n")
    stops = read_stops(tmp_path / "stops.csv")
    assert stops.stops[0].name == "Åhléns Süd"
    assert "not clean UTF-8" in stops.notes[0]


def test_near_misses_are_noted_and_other_columns_pass_through(read):
    stops = read("lat,lon,demnad,service,phone\n45,9,3,5,0123\n")
    assert ["demand" in stops.notes[0], "service_min" in stops.notes[1], len(stops.notes)] == [True, True, 2]
    assert stops.stops[0].extra == {"demnad": "3", "service": "5", "phone": "0123"}
    assert stops.stops[0].id == "1"


def test_position_columns_that_are_not_needed_pass_through(read):
    assert read("Position,lat,lon\n3,45,9\n").stops[0].extra == {"Position": "3"}
    layer = geopandas.GeoDataFrame({"x": [1], "y": [2]}, geometry=geopandas.points_from_xy([9], [45]), crs=4326)
    assert read_stops(layer).stops[0].extra == {"x": 1, "y": 2}


def test_columns_can_be_named_and_projected(read):
    (stop,) = read("Rechts;Hoch\n500000;4982950,4\n", columns={"lon": "Rechts", "lat": "Hoch"}, crs="EPSG:32632").stops
    assert (stop.lat, stop.lon) == pytest.approx((45, 9))


def test_frames_and_layers_in_any_crs(tmp_path):
    table = pd.DataFrame({"id": [1.0, 2.0], "lat": [45, 45.1], "lon": [9, 9.1], "demand_kg": [3, None]})
    layer = geopandas.GeoDataFrame(
        table[["id", "demand_kg"]], geometry=geopandas.points_from_xy(table.lon, table.lat), crs=4326
    )
    layer.to_crs(3857).to_file(tmp_path / "stops.gpkg")
    for source in (table, table.set_index("id"), layer.to_crs(32632), tmp_path / "stops.gpkg"):
        stops = read_stops(source).stops
        assert [(stop.id, stop.demand) for stop in stops] == [("1", {"kg": 3}), ("2", {})]
        assert (stops[1].lat, stops[1].lon) == pytest.approx((45.1, 9.1))


def test_numbers_follow_their_tables_decimal_mark():
    cases = [("1,234", "."), ("1,234", ","), ("1.234", ","), ("1.234", None), ("1.234,5", None), ("1 234", None)]
    assert [numbers.number(*case) for case in cases] == [1234, 1.234, 1234, 1.234, 1234.5, 1234]


def test_dates():
    for text in ("2026-03-13 08:00", "2026-03-13T08:00:00", "13.03.2026 8:00", "3/13/2026 8:00 AM", "2026/03/13 08:00"):
        assert times.when(text) == datetime(2026, 3, 13, 8)


def test_a_shape_in_a_text_cell_is_announced_as_one_stop():
    found = read_stops([{"wkt": "POINT (9 45)"}, {"wkt": "LINESTRING (9 45, 9.1 45)"}])
    assert "row 2, column wkt: this shape is not a point" in found.notes[-1]
