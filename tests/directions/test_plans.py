"""Steps in plans: they add up, reach every output, and outlast a re-plan."""

import json
from datetime import datetime, timedelta
from xml.etree import ElementTree

import pandas as pd
import pytest

import georoute
from tests.towns import TUESDAY, Town

QUICK = {"iterations": 300, "threads": 1}
GPX = {"": "http://www.topografix.com/GPX/1/1"}


@pytest.fixture(scope="module")
def streets(grid, tmp_path_factory):
    ways = {way: tags | {"name": f"<{way}> & Street"} for way, tags in grid.ways.items()}
    return Town(tmp_path_factory.mktemp("streets"), grid.places, ways)


@pytest.fixture(scope="module")
def plan(streets):
    stops = streets.stops(9, demand=lambda _: 1, service_min=lambda _: 1)
    return georoute.plan(stops, streets.path, vehicles=1, capacity=5, reload=5, depart=f"{TUESDAY} 08:00", **QUICK)


def legs_of(plan):
    return [leg for route in plan._document["routes"] for leg in route["legs"]]


def check(leg):
    steps = leg["steps"]
    for figure in ("distance_m", "driving_s"):
        assert sum(step[figure] for step in steps) == leg[figure]
        assert min(step[figure] for step in steps) >= 0
    points = [step["point"] for step in steps]
    assert points == sorted(points)
    assert (points[0], points[-1]) == (0, len(leg["geometry"]) - 1)
    assert [step["action"] == "arrive" for step in steps] == [False] * (len(steps) - 1) + [True]
    assert steps[-1]["instruction"].startswith(f"Arrive at {leg['to']}")


def test_steps_add_up_and_name_streets_that_are_driven(plan):
    for leg in legs_of(plan):
        check(leg)
        nodes = "".join(map(chr, leg["osm_nodes"]))
        assert all(step["street"][1:3] in nodes + nodes[::-1] for step in leg["steps"])


def test_turning_round_at_a_stop_is_told(town):
    road = town("a   b   c   d", {"abcd": {"name": "Long Lane"}})
    stops = [dict(zip(("id", "lat", "lon"), (spot, *road.at(spot)), strict=True)) for spot in ("ab", "bc", "cd")]
    plan = georoute.evaluate(stops, road.path, order=pd.DataFrame({"vehicle": 1, "id": ["bc", "cd"]}), u_turns="any")
    assert [leg["steps"][0]["instruction"] for leg in legs_of(plan)] == [
        "Head east on Long Lane",
        "Head east on Long Lane",
        "Turn round and head west on Long Lane",
    ]


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("cancels", [False, True])
def test_a_leg_that_is_cut_by_a_replan_keeps_the_steps_behind(plan, share, cancels):
    old = max(legs_of(plan)[1:4], key=lambda leg: leg["driving_s"])
    now = datetime.fromisoformat(old["depart"]) + timedelta(seconds=round(share * old["driving_s"]))
    new = georoute.replan(plan, now=now, cancel=[old["to"]] * cancels, **QUICK)
    for leg in legs_of(new):
        check(leg)
    (joined,) = (leg for leg in legs_of(new) if leg["depart"] == old["depart"])
    behind = [step for step in old["steps"] if old["geometry_s"][step["point"]] < share * old["driving_s"] - 1]
    assert [step["instruction"] for step in joined["steps"][: len(behind)]] == [step["instruction"] for step in behind]


def test_a_saved_plan_gives_its_steps_to_gpx_and_the_workbook(plan, run, tmp_path):
    plan.save(tmp_path / "plan.json")
    assert run("export", "plan.json", "-o", "plan.gpx", "-o", "plan.xlsx")[0] == 0
    steps = [(step, leg["geometry"][step["point"]]) for leg in legs_of(plan) for step in leg["steps"]]
    named = ElementTree.parse(tmp_path / "plan.gpx").findall(".//trkpt[name]", GPX)
    assert [
        (point.findtext("name", "", GPX), [float(point.get("lon")), float(point.get("lat"))]) for point in named
    ] == [(step["instruction"], at) for step, at in steps]
    table = pd.read_excel(tmp_path / "plan.xlsx", "Directions", header=3, engine="openpyxl")
    assert table["instruction"].tolist() == [step["instruction"] for step, _ in steps]
    arrivals = table[table["instruction"].str.startswith("Arrive at s")]
    assert arrivals["to_stop"].tolist() == list(range(1, 10))


def test_a_plan_without_steps_is_exported_and_planned_again(plan, run, tmp_path):
    plan.save(tmp_path / "old.json")
    document = json.loads((tmp_path / "old.json").read_text(encoding="utf-8"))
    for leg in document["routes"][0]["legs"]:
        del leg["steps"]
    (tmp_path / "old.json").write_text(json.dumps(document))
    assert run("export", "old.json", "-o", "old.gpx", "-o", "old.xlsx", "-o", "old.html")[0] == 0
    assert "Directions" not in pd.ExcelFile(tmp_path / "old.xlsx", engine="openpyxl").sheet_names
    now = datetime.fromisoformat(legs_of(plan)[1]["depart"]) + timedelta(seconds=5)
    past, under_way, *ahead = legs_of(georoute.replan(tmp_path / "old.json", now=now, **QUICK))
    assert not past.get("steps")
    assert under_way["steps"][0]["instruction"] == "Follow the earlier plan"
    for leg in (under_way, *ahead):
        check(leg)


def test_a_step_off_its_line_is_refused(plan, tmp_path):
    document = json.loads(json.dumps(plan._document))
    document["routes"][0]["legs"][0]["steps"][0]["point"] = 9999
    (tmp_path / "plan.json").write_text(json.dumps(document))
    with pytest.raises(georoute.InputError, match="lies on no point"):
        georoute.load_plan(tmp_path / "plan.json")


def test_a_trip_prints_and_saves_its_steps(streets, run, tmp_path):
    ends = [",".join(map(str, streets.at(way))) for way in sorted(streets.ways)[:60:59]]
    status, out, _ = run("route", *ends, "--roads", str(streets.path), "--steps", "-o", "t.gpx", "-o", "t.geojson")
    steps = json.loads((tmp_path / "t.geojson").read_text(encoding="utf-8"))["features"][0]["properties"]["steps"]
    told = [step["instruction"] for step in steps]
    assert (status, len(told) > 3) == (0, True)
    assert all(text in out for text in told)
    assert [name.text for name in ElementTree.parse(tmp_path / "t.gpx").findall("rte/rtept/name", GPX)] == told
