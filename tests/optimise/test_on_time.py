"""Plans that keep every window with a given chance."""

import json
from pathlib import Path

import pandas as pd
import pytest

import georoute
from georoute import InputError
from georoute.common.files import BUNDLED
from georoute.request.on_time import read_chance
from tests.towns import TUESDAY

QUICK = {"depart": f"{TUESDAY} 08:00", "iterations": 4000, "threads": 1}


def clock(after_eight):
    return f"{8 + after_eight // 60:02}:{after_eight % 60:02}"


def windows(rng, width=10, count=1):
    first = rng.randrange(8, 50)
    return ", ".join(f"{clock(at)}-{clock(at + width)}" for at in range(first, first + 25 * count, 25))


@pytest.fixture(scope="module")
def stops(grid):
    return grid.stops(24, 1, service_min=lambda _: 1, demand=lambda _: 1, window=windows)


@pytest.fixture(scope="module")
def plain(grid, stops):
    return georoute.plan(stops, grid.path, **QUICK)


@pytest.fixture(scope="module")
def sure(grid, stops):
    return georoute.plan(stops, grid.path, on_time=0.9, **QUICK)


def test_every_window_is_kept_with_the_chance(plain, sure):
    assert plain.stops["on_time"].min() < 0.8
    assert sure.stops["on_time"].min() == sure.summary["lowest_on_time"] >= sure.summary["on_time"] == 0.9
    assert (sure.summary["served"], sure.summary["violations"]) == (24, 0)
    assert len(sure.routes) <= len(plain.routes) + 2
    assert "on_time" not in plain.summary


def test_a_budget_in_iterations_is_repeatable_and_progress_only_advances(grid, stops, sure):
    seen = []
    again = georoute.plan(stops, grid.path, on_time="90%", progress=lambda at: seen.append(at.fraction), **QUICK)
    assert again.stops.equals(sure.stops)
    assert seen == pytest.approx(sorted(seen), abs=1e-3)


BREAKS = {"break_min": 5, "break_earliest": "08:15", "break_latest": "08:35", "count": 9}
BREAKS |= {"break_2_min": 5, "break_2_earliest": "08:45", "break_2_latest": "09:05"}


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({}, {"on_time": 0.99}),
        ({}, {"depart": TUESDAY, "shift": "07:00-11:00"}),
        ({}, {"balance": True}),
        ({}, {"capacity": 3, "reload": 2}),
        ({}, {"vehicles": [BREAKS]}),
        ({"window": lambda rng: windows(rng, 0), "parking_min": lambda _: 1}, {"depart": f"{TUESDAY} 07:45"}),
        ({"window": lambda rng: windows(rng, 4, 3)}, {"depart": TUESDAY, "shift": "07:00-11:00"}),
    ],
    ids=["0.99", "shift", "balance", "reloads", "breaks", "appointments", "three windows"],
)
def test_it_holds_with_other_rules(grid, columns, options):
    rows = grid.stops(16, 2, **{"service_min": lambda _: 1, "demand": lambda _: 1, "window": windows} | columns)
    options = QUICK | {"on_time": 0.9} | options
    plan = georoute.plan(rows, grid.path, **options)
    assert (plan.summary["served"], plan.summary["violations"]) == (16, 0)
    assert plan.stops["on_time"].min() >= options["on_time"]
    assert len(plan.routes) < 10


def test_a_large_plan_is_mended_in_parts(grid):
    rows = grid.stops(310, 4, service_min=lambda _: 1, window=windows)
    plain, sure = (georoute.plan(rows, grid.path, on_time=chance, **QUICK) for chance in (None, 0.9))
    assert (sure.summary["served"], sure.summary["lowest_on_time"] >= 0.9) == (310, True)
    assert sure.summary["duration_s"] < 1.2 * plain.summary["duration_s"]


def test_a_soft_window_needs_the_chance_for_its_allowance(grid, stops):
    plan = georoute.plan(stops, grid.path, on_time=0.9, allow_late=5, **QUICK)
    assert plan.stops["on_time"].min() < 0.9 <= plan.summary["lowest_on_time"]
    assert any("no later than is allowed" in note for note in plan.summary["notes"])


@pytest.fixture(scope="module")
def far(grid):
    """A depot and a stop, and the time of day that is a little after the drive there."""
    ends = [dict(zip(("lat", "lon"), place, strict=True)) for place in list(grid.places.values())[::63]]
    rows = [{"id": "depot", **ends[0]}, {"id": "far", **ends[1]}]
    arrive = georoute.plan(rows, grid.path, **QUICK).stops["arrive"][0]
    return rows, f"{arrive + pd.Timedelta(seconds=20):%H:%M:%S}"


def test_a_stop_that_cannot_be_sure_is_left_out_with_its_best_chance(grid, far):
    (depot, stop), soon = far
    rows = [depot, stop | {"latest": soon}, stop | {"id": "easy", "latest": "09:00"}]
    best = georoute.plan(rows[:2], grid.path, **QUICK).stops["on_time"][0]
    plan = georoute.plan(rows, grid.path, on_time=0.9, **QUICK)
    assert plan.unassigned[["id", "reason"]].to_numpy().tolist() == [["far", "on_time"]]
    assert f"best chance of being served in time is {100 * best:g}%, below 90%" in plan.unassigned["detail"][0]
    assert georoute.plan(rows, grid.path, on_time=best, **QUICK).summary["served"] == 2


def test_a_vehicle_leaves_just_early_enough(grid, far):
    (depot, stop), _ = far
    rows = [depot, stop | {"earliest": "10:00", "latest": "10:00"}]
    plan = georoute.plan(rows, grid.path, on_time=0.9, **QUICK | {"depart": TUESDAY, "shift": "08:00-12:00"})
    assert 0.9 <= plan.stops["on_time"][0] < 0.96


def test_with_too_few_vehicles_the_reason_is_still_the_chance(grid, stops):
    plan = georoute.plan(stops, grid.path, on_time=0.95, vehicles=1, **QUICK)
    assert plan.stops["on_time"].min() >= 0.95
    assert set(plan.unassigned["reason"]) == {"on_time", "no_room"}


def test_evaluate_lists_the_stops_below_the_chance(grid, stops, plain, sure):
    checked = georoute.evaluate(stops, grid.path, order=plain, on_time=0.9)
    assert set(checked.violations["rule"]) == {"on_time"}
    assert set(checked.violations["id"]) == set(plain.stops.query("on_time < 0.9")["id"])
    assert georoute.evaluate(stops, grid.path, order=sure, on_time=0.9).violations.empty


def test_replan_keeps_the_setting(grid, far, sure, tmp_path):
    sure.save(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["format"] == 2  # an older georoute would drop the setting
    (_, stop), soon = far
    added = [stop | {"latest": soon}, stop | {"id": "easy", "latest": "09:00"}]
    again = georoute.replan(tmp_path / "plan.json", now="08:00", add=added, iterations=2000, threads=1)
    assert again.summary["lowest_on_time"] >= again.summary["on_time"] == 0.9
    assert again.unassigned[["id", "reason"]].to_numpy().tolist() == [["far", "on_time"]]
    later = georoute.replan(again, now="08:25", iterations=2000, threads=1)
    assert (later.summary["served"], later.summary["on_time"]) == (25, 0.9)


def test_replan_wins_chances_back_and_drops_no_promised_stop(grid, stops, plain):
    risky = georoute.evaluate(stops, grid.path, order=plain, on_time=0.9)
    again = georoute.replan(risky, now="07:50", iterations=4000, threads=1)
    assert again.summary["served"] == 24
    assert len(again.violations) == (again.stops["on_time"] < 0.9).sum() < len(risky.violations)


def test_simulated_days_have_fewer_late_stops(grid, stops):
    options = QUICK | {"days": 4, "policies": ["prediction"], "iterations": 2000}
    without, with_it = (georoute.simulate(stops, grid.path, on_time=chance, **options) for chance in (None, 0.99))
    assert with_it.days["late_stops"].sum() < without.days["late_stops"].sum()
    assert with_it.summary["on_time"] == 0.99


def test_with_learned_traffic():
    learned = Path(__file__).parents[1] / "released/demo-format-1.traffic"
    files = BUNDLED / "helsinki-stops.csv", BUNDLED / "helsinki.osm.pbf"
    without, with_it = (georoute.plan(*files, traffic=learned, on_time=chance, **QUICK) for chance in (None, 0.99))
    assert without.stops["on_time"].min() < 0.99 <= with_it.stops["on_time"].min()
    assert with_it.summary["served"] == without.summary["served"]


def test_the_command_and_a_batch(grid, stops, run):
    pd.DataFrame(stops[:6]).to_csv("stops.csv", index=False)
    words = "--roads", grid.path, "--depart", f"{TUESDAY} 08:00", "--iterations", 500
    status, out, _ = run("plan", "stops.csv", *words, "--on-time", "95%", "-o", "plan.json")
    assert (status, "On time  each window needs a chance of 95%; the lowest is " in out) == (0, True)
    jobs = [{"name": "own", "on_time": "80%"}, {"name": "usual"}]
    georoute.batch(jobs, stops="stops.csv", roads=grid.path, output="plans", on_time=0.9, workers=1, **QUICK)
    assert [georoute.load_plan(f"plans/{job['name']}.json").summary["on_time"] for job in jobs] == [0.8, 0.9]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"traffic": "none"}, "on_time needs travel times that vary"),
        ({"profile": "bike"}, "on_time needs travel times that vary"),
        ({"solver": "iacs"}, "iacs cannot honour: on_time"),
    ],
)
def test_it_is_refused_by_name(grid, stops, options, message):
    with pytest.raises(InputError, match=message):
        georoute.plan(stops, grid.path, on_time=0.9, **QUICK, **options)


def test_without_windows_it_has_a_note(grid):
    plan = georoute.plan(grid.stops(3), grid.path, on_time=0.9, **QUICK)
    assert "No stop has a window that closes, so on_time has no effect." in plan.summary["notes"]


@pytest.mark.parametrize("value", [0.9, 90, "90", "90%", " 90 % ", "0,9", ".90"])
def test_ways_to_write_a_chance(value):
    assert read_chance(value) == 0.9


@pytest.mark.parametrize("value", [0, 1, 100, "100%", 9, 150, -0.9, True, "", "often", float("nan"), [0.9]])
def test_what_is_no_chance(value):
    with pytest.raises(InputError, match="on_time"):
        read_chance(value)
