"""The plugin in real QGIS, headless."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import geopandas
import pandas as pd
import pytest
import shapely

import georoute
from georoute.common.files import BUNDLED
from georoute.connectors.qgis.install import install, write_zip
from tests.real_day import VAN, stops_of_the_day
from tests.towns import TUESDAY, position

STORED_TRAFFIC = Path(__file__).parents[1] / "released/demo-format-1.traffic"
QGIS_PYTHON = "/usr/bin/python3"


@pytest.fixture
def home(tmp_path):
    """The environment of a user who has run `georoute qgis`."""
    if not shutil.which("qgis_process.bin"):
        pytest.skip("Debian's QGIS is not installed")
    folders = {name: str(tmp_path / name) for name in ("HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR")}
    environment = os.environ | folders | {"QT_QPA_PLATFORM": "offscreen"}
    subprocess.run([sys.executable, "-m", "georoute", "qgis"], env=environment, check=True, capture_output=True)
    # As QGIS sets them on Windows and macOS, to the ruin of any other Python's libraries.
    return environment | {"PYTHONHOME": "/usr", "PYTHONPATH": "/usr/lib/python3/dist-packages", "PATH": "/usr/bin:/bin"}


@pytest.fixture
def stops(grid, tmp_path):
    table = pd.DataFrame(grid.stops(7))
    columns = {"Kunde": ["depot", "=1", *table["id"][2:]], "Menge": [0, 1, 1, 1, 1, 1, 1, 9]}
    layer = geopandas.GeoDataFrame(columns, geometry=shapely.points(table["lon"], table["lat"]), crs=4326).to_crs(32632)
    layer.to_file(tmp_path / "stops.gpkg")
    return layer


def test_the_algorithms_with_progress_cancel_and_styles(home, stops, grid, tmp_path):
    plugins = Path(home["XDG_DATA_HOME"], "QGIS/QGIS3/profiles/default/python/plugins")
    pd.DataFrame(stops_of_the_day(grid, deliver_to="the porter")).to_csv(tmp_path / "day.csv", index=False)
    pd.DataFrame([VAN]).to_csv(tmp_path / "van.csv", index=False)
    script = [
        QGIS_PYTHON,
        Path(__file__).with_name("qgis_session.py"),
        plugins,
        tmp_path / "stops.gpkg",
        grid.path,
        *(tmp_path / name for name in ("qgis.png", "day.csv", "van.csv")),
    ]
    done = subprocess.run(script, env=home, capture_output=True, text=True, timeout=500)
    assert done.stdout, done.stderr
    report = json.loads(done.stdout.splitlines()[-1])
    seconds = georoute.matrix(stops, grid.path, depart=f"{TUESDAY} 08:00")["driving_s"][1]
    assert report.pop("layers") == {
        "Stops in order": [6, "EPSG:32632", "categorizedSymbol", True],
        "Stops left out": [1, "EPSG:32632", "singleSymbol", True],
        "Routes": [2, "EPSG:32632", "categorizedSymbol", False],
        "Legs": [8, "EPSG:32632", "categorizedSymbol", False],
    }
    assert all(report.pop("day").values())
    assert report.pop("marks") == {"s2": "diamond", "s3": "diamond", "s4": "square"}
    assert report.pop("matrix")[1][:3] == ["depot", "=1", pytest.approx(seconds, abs=0.2)]
    assert report.pop("route") == [pytest.approx(seconds, abs=1)]
    assert "depart: '--help' is not a time" in report.pop("error")
    assert report == {"progress": True, "cancelled": {}, "ended_early": True, "imported": []}


def test_qgis_itself_finds_the_plugin_enabled(home, stops, grid, tmp_path):
    options = [
        f"STOPS={tmp_path / 'stops.gpkg'}",
        f"MAP={grid.path}",
        f"ROUTES={tmp_path / 'routes.gpkg'}",
        f"REPORT={tmp_path / 'map.html'}",
    ]
    done = subprocess.run(
        ["qgis_process.bin", "run", "georoute:plan", "--", *options],
        env=home,
        capture_output=True,
        text=True,
        timeout=500,
    )
    assert (tmp_path / "map.html").exists(), done.stdout + done.stderr
    assert geopandas.read_file(tmp_path / "routes.gpkg")["stops"].tolist() == [7]


def test_it_plans_on_a_matrix_with_a_table_that_has_no_shapes(home, tmp_path):
    (tmp_path / "stops.csv").write_text("id,name\ndepot,\na,Anna\n")
    (tmp_path / "m.csv").write_text("from,to,driving_s,distance_m\ndepot,a,70,500\na,depot,90,600\n")
    files = {"STOPS": "stops.csv", "MATRIX": "m.csv", "ROUTES": "routes.gpkg"}
    command = ["qgis_process.bin", "run", "georoute:plan", "--", *(f"{k}={tmp_path / v}" for k, v in files.items())]
    done = subprocess.run(command, env=home, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    assert geopandas.read_file(tmp_path / "routes.gpkg")["driving_s"].tolist() == [160]


def test_it_hands_on_a_shift_a_reload_and_an_allowance_for_lateness(home, tmp_path):
    (tmp_path / "stops.csv").write_text("id,demand,window\ndepot,,\na,1,12:00-12:01\nb,1,12:00-12:01\n")
    legs = (f"{a},{b},60,500\n" for a in ("depot", "a", "b") for b in ("depot", "a", "b") if a != b)
    (tmp_path / "m.csv").write_text("from,to,driving_s,distance_m\n" + "".join(legs))
    files = {"STOPS": "stops.csv", "MATRIX": "m.csv", "ROUTES": "routes.gpkg"}
    options = ["SHIFT=08:00-19:00", "RELOAD=5", "ALLOW_LATE=10", "CAPACITY=1", "VEHICLES=1", "SECONDS=0.5"]
    options += [f"{name}={tmp_path / file}" for name, file in files.items()]
    command = ["qgis_process.bin", "run", "georoute:plan", "--", *options]
    done = subprocess.run(command, env=home, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    (route,) = geopandas.read_file(tmp_path / "routes.gpkg").itertuples()
    assert (route.stops, route.reloads, route.duration_s) == (2, 1, 4 * 60 + 300)


def test_it_takes_learned_traffic_as_its_speed_file(home, tmp_path):
    stops, roads, traffic = tmp_path / "stops.csv", BUNDLED / "helsinki.osm.pbf", STORED_TRAFFIC
    pd.read_csv(BUNDLED / "helsinki-stops.csv")[["id", "lat", "lon"]][:2].to_csv(stops, index=False)
    options = [f"STOPS={stops}", f"MAP={roads}", f"SPEEDS={traffic}", f"ROUTES={tmp_path / 'routes.gpkg'}"]
    command = ["qgis_process.bin", "run", "georoute:plan", "--", *options, f"DEPART={TUESDAY} 08:00", "SECONDS=0.1"]
    done = subprocess.run(command, env=home, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    plan = georoute.plan(stops, roads, traffic=traffic, depart=f"{TUESDAY} 08:00", iterations=10)
    assert geopandas.read_file(tmp_path / "routes.gpkg")["driving_s"].tolist() == [plan.summary["driving_s"]]


def test_installing_keeps_the_other_settings_and_the_zip_is_whole(tmp_path):
    (settings := tmp_path / "QGIS/QGIS3.ini").parent.mkdir()
    settings.write_bytes(
        b"[UI]\r\nstate=@ByteArray(\xff%)\r\n[PythonPlugins]\r\ngeoroute_qgis=false\r\nother=true\r\n[Z]\r\n"
    )
    before = settings.read_bytes()
    (folder,) = install(str(tmp_path))
    assert settings.read_bytes() == before.replace(b"=false", b"=true")
    write_zip(tmp_path / "plugin.zip")
    assert sorted(zipfile.ZipFile(tmp_path / "plugin.zip").namelist()) == sorted(
        f"georoute_qgis/{file.name}" for file in folder.iterdir()
    )
    assert (folder / "LICENSE").read_text() == (Path(__file__).parents[2] / "LICENSE").read_text()
    assert "\ncategory=Vector\n" in (folder / "metadata.txt").read_text()


def test_it_keeps_windows_with_a_chance(home, grid, tmp_path):
    pd.DataFrame(grid.stops(3, latest=lambda _: "12:00")).to_csv(tmp_path / "stops.csv", index=False)
    options = f"STOPS={tmp_path / 'stops.csv'}", f"MAP={grid.path}", "ON_TIME=95%", f"REPORT={tmp_path / 'map.html'}"
    command = ["qgis_process.bin", "run", "georoute:plan", "--", *options]
    done = subprocess.run(command, env=home, capture_output=True, text=True, timeout=500)
    assert "each window needs a chance of 95%" in done.stdout, done.stdout + done.stderr


def test_it_draws_a_walk_at_the_speed_given(home, town, tmp_path):
    street, (lat, lon) = town("A         B", {"AB": {}}), position(300, 100)
    (tmp_path / "stops.csv").write_text(f"id,lat,lon\ndepot,45,9\na,{lat},{lon}\n")
    options = f"STOPS={tmp_path / 'stops.csv'}", f"MAP={street.path}", f"WALKS={tmp_path / 'walks.gpkg'}"
    command = ["qgis_process.bin", "run", "georoute:plan", "--", *options, "WALK_SPEED=3.6", "SECONDS=0.1"]
    done = subprocess.run(command, env=home, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    assert geopandas.read_file(tmp_path / "walks.gpkg")["walking_s"].tolist() == [260]


@pytest.mark.parametrize(("algorithm", "output", "rows"), [("geocode", "FOUND", 14), ("plan", "SERVED", 12)])
def test_it_looks_up_addresses(home, tmp_path, algorithm, output, rows):
    stops, found = tmp_path / "stops.csv", tmp_path / "found.gpkg"
    pd.read_csv(BUNDLED / "helsinki-addresses.csv").rename(columns={"address": "where"}).to_csv(stops, index=False)
    options = [f"STOPS={stops}", "ADDRESS=where", f"MAP={BUNDLED / 'helsinki.osm.pbf'}", f"{output}={found}"]
    options += ["ACCEPT_STREET=true", "SECONDS=0.1"] * (algorithm == "plan")
    command = ["qgis_process.bin", "run", f"georoute:{algorithm}", "--", *options]
    done = subprocess.run(command, env=home, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    layer = geopandas.read_file(found)
    assert (len(layer), layer.geometry[layer["match"] == "street"].y.round().tolist()) == (rows, [60])
