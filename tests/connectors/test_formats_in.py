"""One list of stops, in every format."""

import json
import zipfile
from datetime import datetime, time, timedelta

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely

import georoute
from georoute.connectors.tables.times import when
from georoute.request.stops import read_stops

TABLE = {
    "id": ["depot", "007", "8"],
    "name": ["Lager", "Café 東京", "B"],
    "demand": [None, 2.5, 1],
    "service_min": [None, 5, 10],
}
TABLE |= {"earliest": [None, "08:00", None], "latest": [None, "09:30", "12:00"]}
LAT, LON = [45.0, 45.01, 45.02], [9.0, 9.01, 9.02]
LAYER = geopandas.GeoDataFrame(TABLE, geometry=shapely.points(LON, LAT), crs=4326)


def facts(source, **options):
    stops = read_stops(source, **options).stops
    return [(s.id, s.name, round(s.lat, 6), round(s.lon, 6), s.demand, s.service_s, s.windows) for s in stops]


@pytest.mark.parametrize("ending", [".gpkg", ".geojson", ".shp", ".zip", ".fgb", ".parquet", ".kml"])
@pytest.mark.parametrize("crs", [4326, 32632])
@pytest.mark.filterwarnings("ignore")
def test_gis_files(tmp_path, ending, crs):
    path, layer = tmp_path / f"stops{ending}", LAYER.to_crs(crs)
    if ending == ".parquet":
        layer.to_parquet(path)
    elif ending == ".zip":
        layer.to_file(tmp_path / "inner.shp")
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("__MACOSX/folder/._inner.shp", "")
            for part in tmp_path.glob("inner.*"):
                archive.write(part, f"folder/{part.name}")
    else:
        layer.to_file(path, **{".kml": {"driver": "LIBKML"}, ".fgb": {"SPATIAL_INDEX": "NO"}}.get(ending, {}))
    assert facts(path) == facts(LAYER)
    assert read_stops(path).crs == f"EPSG:{4326 if ending == '.kml' else crs}"


def test_gpx_waypoints_json_rows_and_polygons(tmp_path):
    points = "".join(
        f'<wpt lat="{lat}" lon="{lon}"><name>{name}</name></wpt>'
        for lat, lon, name in zip(LAT, LON, TABLE["name"], strict=True)
    )
    (tmp_path / "a.gpx").write_text(
        f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{points}</gpx>', "utf-8"
    )
    assert [row[1:4] for row in facts(tmp_path / "a.gpx")] == [row[1:4] for row in facts(LAYER)]
    assert read_stops(tmp_path / "a.gpx").stops[0].extra == {}
    (tmp_path / "a.json").write_text(pd.DataFrame(TABLE | {"lat": LAT, "lon": LON}).to_json(orient="records"), "utf-16")
    assert facts(tmp_path / "a.json") == facts(LAYER)
    ring = shapely.Point(9, 45).buffer(0.01).difference(shapely.Point(9, 45).buffer(0.009))
    (stop,) = read_stops(geopandas.GeoSeries([ring], crs=4326)).stops
    assert ring.contains(shapely.Point(stop.lon, stop.lat))


def test_a_workbook_as_people_keep_it(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Ask Anna before changing this"])
    sheet = book.create_sheet("Tuesday")
    for row in (
        ["Deliveries"],
        [],
        [None, " ID ", "Name", "Latitude", "Long", "Qty", "Service (min)", "Open_From", "Open_To"],
        [None, "depot", "Lager", 45.0, 9.0],
        [],
        [None, "007", "Café 東京", "45,01", 9.01, 2.5, time(0, 5), time(8), 9.5 / 24],
        [None, 8, "B", 45.02, 9.02, 1, "10 min", None, timedelta(hours=12)],
    ):
        sheet.append(row)
    book.save(path := tmp_path / "stops.xlsx")
    assert facts(path) == facts(LAYER)
    sheet["F7"] = "lots"
    book.copy_worksheet(sheet).title = "Friday"
    book.save(path)
    with pytest.raises(georoute.InputError, match=r"has Tuesday, Friday\. Say which holds the stops"):
        facts(path)
    with pytest.raises(georoute.InputError, match=r"stops\.xlsx:Friday, row 7, column Qty: 'lots'"):
        facts(f"{path}:friday")


def test_choosing_a_layer(tmp_path, grid):
    path = tmp_path / "job.gpkg"
    stops = pd.DataFrame(grid.stops(3))
    geopandas.GeoDataFrame(stops[["id"]], geometry=shapely.points(stops["lon"], stops["lat"]), crs=4326).to_file(
        path, layer="north"
    )
    LAYER.to_file(path, layer="south")
    with pytest.raises(georoute.InputError, match="has north, south"):
        facts(path)
    with pytest.raises(georoute.InputError, match="no layer or sheet 'west'"):
        facts(f"{path}:west")
    assert facts(f"{path}:south") == facts(f"{path}|layername=south") == facts(LAYER)
    geopandas.GeoDataFrame({"id": ["van"]}, geometry=[None], crs=4326).to_file(path, layer="vehicles")
    assert georoute.plan(path, grid.path, layer="north", vehicles=path).routes["vehicle"].tolist() == ["van"]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("0830", timedelta(hours=8.5)),
        ("8:30 Uhr", timedelta(hours=8.5)),
        ("0,354167", timedelta(hours=8.5)),
        (46084.354167, datetime(2026, 3, 3, 8, 30)),
        (datetime(1899, 12, 31, 8, 30), timedelta(hours=8.5)),
        ("3 Mar 2026 08:30", datetime(2026, 3, 3, 8, 30)),
        ("Tuesday, March 3, 2026 8:30 AM", datetime(2026, 3, 3, 8, 30)),
    ],
)
def test_more_ways_to_write_a_time(text, meant):
    assert when(text) == meant


def test_one_column_for_the_window_and_dates_that_settle_one_another():
    rows = [{"lat": 45, "lon": 9, "Time window": "8:00 - 9.30"}]
    assert facts(rows)[0][-1] == ((timedelta(hours=8), timedelta(hours=9.5)),)
    rows = [{"lat": 45, "lon": 9, "earliest": "03/04/2026 08:00", "latest": "13/04/2026 08:00"}]
    assert facts(rows)[0][-1][0][0] == datetime(2026, 4, 3, 8)


@pytest.mark.parametrize("ending", [".gpkg", ".geojson", ".shp", ".zip", ".parquet", ".kml", ".gpx", ".xlsx"])
def test_a_file_that_is_not_what_it_says(tmp_path, ending):
    (tmp_path / "other.csv").write_text("lat,lon\n45,9\n")
    layer = f"<OGRVRTLayer name='other'><SrcDataSource>{tmp_path}/other.csv</SrcDataSource></OGRVRTLayer>"
    pointer = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    for content in ("", json.dumps({"a": 1}), pointer):
        (tmp_path / f"stops{ending}").write_text(content)
        with pytest.raises(georoute.InputError, match=f"stops{ending}"):
            facts(tmp_path / f"stops{ending}")
