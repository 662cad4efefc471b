"""A .traffic file, in every command that takes traffic."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import georoute
from georoute.traffic.traffic_file import read_traffic, write_traffic
from tests.logs import driven_trips, learned_from
from tests.towns import TUESDAY, Town

DEPART, QUICK = {"depart": f"{TUESDAY} 08:00"}, {"iterations": 300, "threads": 1}
LEG_S = 45


@pytest.fixture(scope="module")
def file(grid, tmp_path_factory):
    path = tmp_path_factory.mktemp("learned") / "town.traffic"
    learned = learned_from(georoute.load_roads(grid.path)._map, driven_trips(grid, 300))
    write_traffic(replace(learned, leg_s=LEG_S), path)
    return path


@pytest.fixture(scope="module")
def stops(grid):
    return grid.stops(12, service_min=lambda _: 5)


@pytest.fixture(scope="module")
def day(grid, stops, file):
    return georoute.plan(stops, grid.path, traffic=file, **DEPART, **QUICK)


def across(grid, roads=None, **options):
    first, *_, last = grid.places
    return grid.trip(first, last, roads, **options)


def test_paths_matrices_and_plans_agree(grid, stops, file, day):
    first = day.legs.iloc[0]
    there = next(stop for stop in stops if stop["id"] == day.stops["id"].iloc[0])
    trip = grid.trip(*((stop["lat"], stop["lon"]) for stop in (stops[0], there)), traffic=file)
    table = georoute.matrix(stops, grid.path, traffic=file, **DEPART).set_index(["from", "to"])["driving_s"]
    assert first["driving_s"] == pytest.approx(trip.driving_s, abs=1)
    assert table["depot", there["id"]] == pytest.approx(trip.driving_s, abs=1)
    again, usual = (
        georoute.evaluate(stops, grid.path, order=day, traffic=traffic, **DEPART).summary["driving_s"]
        for traffic in (file, "typical")
    )
    assert again == day.summary["driving_s"] == pytest.approx(1.5 * usual + 13 * LEG_S, rel=0.12)
    assert "town.traffic" in day.summary["traffic"]


def test_the_constant_is_charged_once_a_leg_and_not_at_one_place(grid, stops, file, tmp_path):
    write_traffic(replace(read_traffic(file), leg_s=0.0), without := tmp_path / "without.traffic")
    twins = [*stops[:3], stops[2] | {"id": "twin"}]
    charged, free = (
        georoute.matrix(twins, grid.path, traffic=each, **DEPART).set_index(["from", "to"])["driving_s"]
        for each in (file, without)
    )
    assert charged["s2", "twin"] == charged["s1", "s1"] == 0
    assert charged["depot", "s1"] - free["depot", "s1"] == pytest.approx(LEG_S, abs=1)


def test_free_flow_times_are_not_touched(grid, file, town):
    road = town("a    b    c\n     d", {"abc": {}, "bd": {}}, nodes={"b": {"highway": "traffic_signals"}})
    rows = [{"id": spot, "lat": road.at(spot)[0], "lon": road.at(spot)[1]} for spot in "ad"]
    learned, free = (georoute.plan(rows, road.path, traffic=each, **DEPART, **QUICK).legs for each in (file, "none"))
    assert learned["free_flow_s"].tolist() == free["driving_s"].tolist()


def test_a_saved_plan_finds_it_again_and_live_speeds_go_on_top(grid, day, tmp_path):
    day.save(tmp_path / "plan.json")
    same = georoute.replan(tmp_path / "plan.json", now="08:20", **QUICK)
    assert (same.stops["arrive"] - day.stops["arrive"]).abs().max().total_seconds() <= 10
    jam = pd.DataFrame({"way": range(1, len(grid.ways) + 1), "speed_kmh": 4})
    jammed = georoute.replan(tmp_path / "plan.json", now="08:20", live=jam, **QUICK)
    assert jammed.summary["driving_s"] > 1.3 * day.summary["driving_s"]
    assert "town.traffic" in jammed.summary["traffic"]


def test_speed_files_go_on_top(grid, file):
    speeds = pd.DataFrame({"way": range(1, len(grid.ways) + 1), "speed_kmh": 9})
    trip = across(grid, traffic=[file, speeds])
    assert LEG_S < trip.driving_s - trip.distance_m / 2.5 < LEG_S + 120
    with pytest.raises(georoute.InputError, match="table of factors"):
        across(grid, traffic=[file, pd.DataFrame({"hour": [8], "factor": [2]})])
    with pytest.raises(georoute.InputError, match="cannot be both none and"):
        across(grid, traffic=["none", file])


def test_a_simulated_day_that_goes_as_learned_is_the_plan(grid, stops, file):
    options = {"traffic": file, **DEPART, **QUICK}
    planned = georoute.plan(stops[:4], grid.path, **options).summary["duration_s"]
    driven = georoute.simulate(stops[:4], grid.path, actual=file, error=0, every=5, **options).table["duration_s"]
    assert driven.tolist() == pytest.approx([planned] * 4, abs=10)


def test_batches_and_the_map_of_speeds_take_it(grid, stops, file, day, run, tmp_path):
    jobs = [{"name": "day", "traffic": str(file)}]
    table = georoute.batch(jobs, output=tmp_path, formats=[], stops=stops, roads=grid.path, **DEPART, **QUICK)
    assert table["driving_s"].tolist() == [day.summary["driving_s"]]
    status, printed, _ = run("traffic", file, "--roads", grid.path, "-o", "speeds.html")
    assert (status, (tmp_path / "speeds.html").exists()) == (0, True)
    assert "learned from 300 trips" in printed


def test_it_works_on_a_newer_map(grid, file, tmp_path):
    """Every id is new, and one street has been split."""
    new = {name: chr(ord(name) + 500) for name in grid.places}
    places = {new[name]: spot for name, spot in grid.places.items()}
    (first, tags), *ways = (("".join(map(new.get, way)), tags) for way, tags in grid.ways.items())
    places["m"] = grid.at(next(iter(grid.ways)))
    newer = Town(tmp_path, places, dict(reversed(ways)) | {first[0] + "m": tags, "m" + first[1]: tags})
    before, after = (across(grid, roads, traffic=file).driving_s for roads in (grid.path, newer.path))
    assert after == pytest.approx(before, rel=0.01)


def test_bikes_are_told_that_it_is_not_theirs(grid, stops, file):
    learned, free = (
        georoute.plan(stops, grid.path, traffic=each, profile="bike", **DEPART, **QUICK).summary
        for each in (file, "none")
    )
    assert learned["driving_s"] == free["driving_s"]
    assert any("by bike have free-flow speeds" in note for note in learned["notes"])


def test_another_towns_is_refused(file, town):
    road = town({"a": (52.5, 13.4), "b": (52.51, 13.4)}, {"ab": {}})
    with pytest.raises(georoute.InputError, match=r"town.traffic was learned around 45.00,9.00.*another town"):
        road.trip("a", "b", traffic=file)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "is damaged"),
        (lambda text: text.replace('"leg_s": 45', '"leg_s": 4'), "is damaged"),
        (lambda _: "[1, 2]", "is damaged"),
        (lambda _: "\x00\xff", "is damaged"),
        (lambda text: json.dumps(json.loads(text) | {"format": 2}), "format 2, from a newer georoute"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(grid, file, tmp_path, damage, message):
    (tmp_path / "bad.traffic").write_text(damage(file.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(georoute.InputError, match=f"bad.traffic.*{message}"):
        across(grid, traffic=tmp_path / "bad.traffic")
