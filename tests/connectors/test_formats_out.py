import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely

import georoute
from tests.real_day import AWKWARD, ORDER, evaluate_the_day
from tests.towns import TUESDAY

FORMULA = '=HYPERLINK("x") <b>&東京'
LAYERS = {"stops": 5, "legs": 7, "routes": 2, "unassigned": 2}


@pytest.fixture(scope="module")
def given(grid):
    table = pd.DataFrame(grid.stops(7, demand=lambda _: 1, name=lambda _: FORMULA))
    table.loc[6, "demand"], table.loc[7, ["lat", "lon"]], table.loc[1, "id"] = 9, None, "007"
    own = {
        "Vehicle": "theirs",
        "fid": 7,
        "customer_number": "0012",
        "customer_note": [None, 1, "a", [1], *[None] * 4],
        "=x": 1.5,
    }
    points = [
        None if pd.isna(lat) else shapely.Point(lon, lat) for lat, lon in zip(table["lat"], table["lon"], strict=True)
    ]
    return geopandas.GeoDataFrame(table.drop(columns=["lat", "lon"]).assign(**own), geometry=points, crs=4326).to_crs(
        32632
    )


@pytest.fixture(scope="module")
def plan(grid, given):
    fleet = [{"id": "North/1", "capacity": 3}, {"id": "north:1", "capacity": 3}]
    return georoute.plan(given, grid.path, vehicles=fleet, depart=f"{TUESDAY} 08:00")


def ogrinfo(path):
    if not shutil.which("ogrinfo"):
        pytest.skip("GDAL's ogrinfo is not installed")
    done = subprocess.run(["ogrinfo", "-ro", "-al", "-so", path], capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return done.stdout, {
        name: int(count) for name, count in re.findall(r"(?s)Layer name: (\w+).*?Feature Count: (\d+)", done.stdout)
    }


def test_geopackage(plan, given, tmp_path):
    given.drop(columns=["fid", "customer_note"]).to_file(path := tmp_path / "plan.gpkg", layer="mine", VERSION="1.2")
    plan.save(path)
    plan.save(path)
    text, counts = ogrinfo(path)
    assert counts == LAYERS | {"depots": 1, "mine": 8}
    assert all(part in text for part in ("arrive: DateTime", "UTM zone 32N", "modelled, not measured", "OpenStreetMap"))
    stops = geopandas.read_file(path, layer="stops")
    assert (stops["arrive"] == plan.stops["arrive"]).all()
    assert stops[["name", "Vehicle_2", "customer_number"]].drop_duplicates().to_numpy().tolist() == [
        [FORMULA, "theirs", "0012"]
    ]
    assert stops.geometry.distance(given.set_index("id").geometry[stops["id"]], align=False).max() < 0.001


def test_shapefiles(plan, tmp_path):
    plan.save(tmp_path / "plan.shp")
    assert ogrinfo(tmp_path)[1] == {"plan": 5, "plan_legs": 7, "plan_routes": 2, "plan_unassigned": 2, "plan_depots": 1}
    stops = geopandas.read_file(tmp_path / "plan.shp")
    assert (stops.crs, stops["name"][0], stops["customer_n"][0]) == ("EPSG:32632", FORMULA, "0012")
    assert "customer_2" in stops
    assert stops["arrive"][0] == plan.stops["arrive"][0].isoformat()


def test_geojson_is_in_degrees(plan, tmp_path):
    plan.save(tmp_path / "plan.geojson")
    assert ogrinfo(tmp_path / "plan.geojson")[1] == {"plan": 17}
    features = json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["features"]
    assert pd.Series([each["properties"]["layer"] for each in features]).value_counts().to_dict() == LAYERS | {
        "depots": 1
    }
    assert features[0]["geometry"]["coordinates"] == pytest.approx([9, 45], abs=0.1)


def test_gpx(plan, tmp_path):
    plan.save(tmp_path / "plan.gpx")
    counts = ogrinfo(tmp_path / "plan.gpx")[1]
    assert [counts[name] for name in ("waypoints", "routes", "tracks", "route_points")] == [6, 2, 2, 9]
    root = ElementTree.parse(tmp_path / "plan.gpx").getroot()
    assert root.find("{*}wpt/{*}name").text == FORMULA
    assert root.find("{*}trk//{*}time").text == f"{TUESDAY}T07:00:00Z"


def test_csv_is_safe_and_serves_as_an_order(plan, given, grid, tmp_path):
    plan.save(tmp_path / "plan.csv")
    table = pd.read_csv(tmp_path / "plan.csv", dtype=str)
    assert (table["name"][0], table["'=x"][0], table["sequence"][0]) == (f"'{FORMULA}", "1.5", "1")
    assert table["reason"].dropna().tolist() == ["capacity", "no_position"]
    assert {"007"} < set(table["id"])
    assert float(table["x"][0]) == pytest.approx(plan.stops.geometry[0].x)
    again = georoute.evaluate(given, grid.path, order=tmp_path / "plan.csv", depart=f"{TUESDAY} 08:00")
    assert again.summary["duration_s"] == plan.summary["duration_s"]


def test_the_workbook_has_a_sheet_for_each_driver(plan, tmp_path):
    plan.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Summary", "North 1", "north 1_2", "Left out", "Loading", "Directions"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    first, cells = (
        plan.stops.to_crs(4326).iloc[0],
        {top.value: cell for top, cell in zip(*book["North 1"][4:5], strict=True)},
    )
    assert (cells["name"].value, cells["customer_number"].value) == (FORMULA, "0012")
    assert cells["arrive"].value == first["arrive"].replace(tzinfo=None)
    assert f"destination={first.geometry.y:.6f}%2C{first.geometry.x:.6f}" in cells["navigate"].hyperlink.target


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson", ".gpx", ".csv", ".xlsx"])
def test_plans_with_nothing_served_or_nothing_left_out(grid, tmp_path, ending):
    for capacity in (1, 9):
        georoute.plan(grid.stops(2, demand=lambda _: 3), grid.path, capacity=capacity).save(tmp_path / f"plan{ending}")
        assert (tmp_path / f"plan{ending}").stat().st_size >= 100
    assert not list(tmp_path.glob(".*"))


def test_an_empty_text_cell_stays_empty(grid, tmp_path):
    stops = grid.stops(2)
    stops[1]["door"] = "back"
    georoute.plan(stops, grid.path, iterations=10).save(tmp_path / "plan.csv")
    assert sorted(pd.read_csv(tmp_path / "plan.csv", keep_default_na=False)["door"]) == ["", "back"]


@pytest.fixture(scope="module")
def real_day(grid):
    return evaluate_the_day(grid, drop="at the gate")


@pytest.mark.parametrize(("ending", "prefix"), [(".gpkg", ""), (".shp", "plan_")])
def test_reloads_and_pairs_are_layers_that_do_not_outlive_their_plan(real_day, plan, tmp_path, ending, prefix):
    path = tmp_path / f"plan{ending}"
    for each, count in ((real_day, 1), (plan, 0)):
        each.save(path)
        counts = ogrinfo(tmp_path if prefix else path)[1]
        assert counts[f"{prefix}reloads"] == counts[f"{prefix}pairs"] == count
        assert counts[f"{prefix}breaks"] == 2 * count


def test_a_shapefile_keeps_the_unit_of_each_load(real_day, tmp_path):
    real_day.save(tmp_path / "plan.shp")
    routes = geopandas.read_file(tmp_path / "plan_routes.shp")
    assert routes.loc[0, ["deliv_kg", "deliv_m3", "coll_kg", "coll_m3"]].tolist() == [130, 3.5, 22, 0.5]


def test_a_layer_of_the_users_called_reloads_is_kept(plan, given, tmp_path):
    given[["id", "geometry"]].to_file(path := tmp_path / "plan.gpkg", layer="reloads", VERSION="1.2")
    plan.save(path)
    assert ogrinfo(path)[1]["reloads"] == len(given)


def test_geojson_and_gpx_show_reloads_and_pairs(real_day, tmp_path):
    real_day.save(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["features"]
    last = {each["properties"]["layer"]: each["properties"] for each in features}
    assert (last["pairs"]["from"], last["pairs"]["load_kg"], last["reloads"]["loaded_kg"]) == ("s2", 15, 65)
    real_day.save(tmp_path / "plan.gpx")
    root = ElementTree.parse(tmp_path / "plan.gpx").getroot()
    assert [name.text for name in root.findall("{*}rte/{*}rtept/{*}name")][4:7] == ["s4", "depot", "s5"]
    assert root.findall("{*}wpt/{*}desc")[1].text.endswith("collect 15 kg, 0.5 m3 for stop 4 (s4)")
    about = " ".join(desc.text for desc in root.findall("{*}wpt/{*}desc"))
    assert "unload 7 kg, load 65 kg, 2 m3" in about
    assert (about.count("break"), about.count("min late")) == (2, 1)


def test_the_workbook_says_what_to_drop_collect_and_load(real_day, tmp_path):
    real_day.save(tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, header=3, keep_default_na=False, engine="openpyxl")
    driver = sheets["van"].set_index("id")
    assert [place for place in driver.index if place] == ORDER
    assert driver.loc["", "name"].tolist() == ["Break", "Break"]
    assert driver["start"].is_monotonic_increasing
    assert driver.loc["s3", ["drop", "drop_2", "collect"]].tolist() == ["at the gate", "20 kg", "7 kg for the depot"]
    assert driver.loc["s4", "drop_2"] == f"15 kg, 0.5 m3 from stop 2 ({AWKWARD})"
    assert driver.loc["depot", ["name", "collect"]].tolist() == ["Reload for trip 2", "65 kg, 2 m3"]
    assert sheets["Loading"][["trip", "id", "ready"]].to_numpy().tolist() == [
        [1, "s3", ""],
        [1, "s1", ""],
        [2, "s6", ""],
        [2, "s5", "10:00"],
    ]
