"""GIS features that are not one point each, and files with too many rows."""

import json
import zipfile

import geopandas
import pandas as pd
import pytest
import shapely

from georoute import InputError
from georoute.common import limits
from georoute.connectors.areas import read_areas
from georoute.request.stops import read_stops
from tests.workbooks import write_workbook

POINT, LINE, AREA = shapely.Point(9, 45), shapely.LineString([(9, 45), (9.1, 45)]), shapely.box(9, 45, 9.2, 45.2)
PIN = "<Placemark><name>{}</name><Point><coordinates>9,45</coordinates></Point></Placemark>"
PATH = "<Placemark><name>Drive</name><LineString><coordinates>9,45 9.1,45</coordinates></LineString></Placemark>"
WAYPOINT = '<wpt lat="45" lon="9"><name>shop</name></wpt>'
ROUTE = '<rte><rtept lat="45" lon="9"><name>bend</name></rtept><rtept lat="45.1" lon="9"><name>end</name></rtept></rte>'
TRACK = '<trk><trkseg><trkpt lat="45" lon="9"/><trkpt lat="45.1" lon="9"/></trkseg></trk>'


def read(source):
    stop_list = read_stops(source)
    return [stop.name for stop in stop_list.stops], " ".join(stop_list.notes)


def layer(*shapes):
    return geopandas.GeoDataFrame({"name": list("abc")[: len(shapes)]}, geometry=list(shapes), crs=4326)


def kml(path, **folders):
    inside = "".join(f"<Folder><name>{name}</name>{marks}</Folder>" for name, marks in folders.items())
    path.write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{inside}</Document></kml>')
    return path


def gpx(path, inside):
    path.write_text(f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{inside}</gpx>')
    return path


@pytest.mark.parametrize(
    ("shapes", "names", "note"),
    [
        ((POINT, LINE, POINT), "ac", "row 2 (b): a line is no stop"),
        ((LINE, LINE), "ab", "rows 1 (a) and 2 (b): a line is one stop"),
        ((POINT, AREA), "ab", "row 2 (b): a polygon is one stop"),
        ((shapely.MultiPoint([(9, 45), (9, 46)]),), "a", "several points is one stop"),
        ((shapely.GeometryCollection([POINT, AREA]),), "a", "one stop, at the point"),
    ],
)
def test_every_other_shape_gets_a_note(shapes, names, note):
    found, notes = read(layer(*shapes))
    assert (found, note in notes) == (list(names), True)
    assert read_stops(layer(*shapes)).stops[0].lat == 45


def test_a_multipoint_of_one_is_a_point_and_an_empty_shape_has_no_position():
    stop_list = read_stops(layer(shapely.MultiPoint([POINT]), shapely.Polygon(), None))
    assert ([str(stop.lat) for stop in stop_list.stops], stop_list.notes) == (["45.0", "nan", "nan"], ())


def test_kml_folders(tmp_path):
    path = kml(tmp_path / "a.kml", Monday=PIN.format("a"), Friday=PIN.format("b"), Directions=PATH)
    names, notes = read(path)
    assert names == ["a", "b"]
    assert "folders Monday, Friday and Directions are read together" in notes
    assert "(Drive): a line is no stop" in notes
    assert read(f"{path}:Friday") == (["b"], "")
    with pytest.raises(InputError, match="links to other files"):
        read(kml(path, Live="<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"))


def test_gpx_routes_and_tracks(tmp_path):
    names, notes = read(path := gpx(tmp_path / "a.gpx", WAYPOINT + ROUTE + TRACK))
    assert (names, "route points and track points are not read" in notes) == (["shop"], True)
    assert read(gpx(path, ROUTE)) == (["bend", "end"], "")
    with pytest.raises(InputError, match=r"give .*a\.gpx:track_points"):
        read(gpx(path, TRACK))
    assert len(read(f"{path}:track_points")[0]) == 2


def test_closures_that_are_not_read_get_a_warning(tmp_path, caplog):
    assert len(read_areas([gpx(tmp_path / "a.gpx", WAYPOINT + TRACK), layer(AREA, None)]).shapes.geoms) == 2
    assert "its waypoints are not read" in caplog.text
    assert "1 of its 2 features have no shape" in caplog.text


@pytest.mark.parametrize(
    "ending",
    ["csv", "json", "geojson", "parquet", "gpkg", "shp", "fgb", "kml", "kmz", "gpx", "xlsx", "xlsb", "xls", "ods"],
)
def test_too_many_rows_are_refused_by_the_reader(tmp_path, monkeypatch, ending):
    """With the limit lowered for the readers alone, so that no later check can be what refuses."""
    monkeypatch.setitem(limits._MOST_ROWS, "the stops", 10)
    path, rows = tmp_path / f"a.{ending}", pd.DataFrame({"lat": [45.0] * 30, "lon": 9.0})
    if ending in ("csv", "parquet"):
        getattr(rows, f"to_{ending}")(path)
    elif ending == "json":
        path.write_text(json.dumps(rows.to_dict("records")))
    elif ending in ("kml", "kmz"):
        kml(tmp_path / "a.kml", Stops=PIN * 30)
        with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
            archive.write(tmp_path / "a.kml", "doc.kml")
    elif ending == "gpx":
        gpx(path, WAYPOINT * 30)
    elif ending in ("xlsx", "xlsb", "xls", "ods"):
        write_workbook(path, [list(rows), *rows.to_numpy().tolist()])
    else:
        geopandas.GeoDataFrame(rows, geometry=[POINT] * 30, crs=4326).to_file(path)
    with pytest.raises(InputError, match=f"too many rows in .*a.{ending}: the limit is 10"):
        read_stops(path)
