import json
from pathlib import Path

import pandas as pd
import pytest

import georoute
from tests.logs import delivery_log, driven_trips, random_trips, reasons, trace
from tests.towns import TUESDAY, position


@pytest.fixture(scope="module")
def trips(grid):
    return driven_trips(grid, 240)


@pytest.fixture(scope="module")
def learned(grid, trips):
    return georoute.calibrate(trips, grid.path)


def slowness(town, traffic):
    """Against typical traffic, on trips that are in no log."""
    asked = random_trips(town, 60, seed=9)
    before, after = (georoute.eta(asked, town.path, traffic=each)["driving_s"].sum() for each in ("typical", traffic))
    return after / before


def test_it_learns_and_scores_on_days_that_it_has_not_seen(grid, trips, learned):
    summary = learned.summary
    assert (summary["used"], summary["days"], summary["held_out_days"], summary["notes"]) == (240, 8, 2, [])
    assert summary["after"]["trips"] == trips["depart"].dt.day.isin([6, 10]).sum()
    assert summary["before"]["predicted_over_true"] == pytest.approx(1 / 1.5, abs=0.03)
    assert summary["after"]["predicted_over_true"] == pytest.approx(1, abs=0.04)
    assert summary["after"]["median_error"] < 0.1
    assert slowness(grid, learned) == pytest.approx(1.5, abs=0.06)


def test_the_held_out_days_do_not_reach_the_trial_fit(grid, trips, learned):
    snow = trips["depart"].dt.day.isin([6, 10])
    after = georoute.calibrate(trips.assign(duration_s=trips["duration_s"] * (1 + snow)), grid.path).summary["after"]
    assert after["predicted_over_true"] == pytest.approx(learned.summary["after"]["predicted_over_true"] / 2, abs=1e-3)


@pytest.mark.parametrize(("days", "held_out"), [(1, None), (2, 1), (3, 1)])
def test_a_short_log_holds_out_a_day_if_it_has_two(grid, days, held_out):
    summary = georoute.calibrate(driven_trips(grid, 40, days=days), grid.path).summary
    assert summary["held_out_days"] == held_out
    assert any("no whole day to hold out" in note for note in summary["notes"]) == (days == 1)
    assert summary["after"]["median_error"] < summary["before"]["median_error"]


def test_dirt_is_counted_and_does_not_move_the_result(grid, trips):
    dirty = trips.copy()
    dirty.loc[0:4, "duration_s"] = 0
    dirty.loc[5:7, "duration_s"] = 2
    dirty.loc[8:27, "duration_s"] += 2700
    dirty.loc[28:29, "to_lat"] += 1
    dirty.loc[30:35, "duration_s"] *= 3  # too little to be dropped
    calibration = georoute.calibrate(dirty, grid.path)
    assert reasons(calibration.summary["dropped"]) == {
        "with a duration of 0 or less": 5,
        "too fast to be true (a jump)": 3,
        "far too slow (a break or a detour)": 20,
        "off the map": 2,
    }
    assert (calibration.summary["used"], calibration.summary["outweighed"]) == (210, 6)
    assert slowness(grid, calibration) == pytest.approx(1.5, abs=0.06)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda trips: trips[:29], "has 29 on .* at least 30 are needed. Add more days"),
        (lambda trips: trips.assign(duration_s=0), "has 0 on .* Dropped: 240 with a duration of 0 or less. Check"),
        (lambda trips: trips.drop(columns="duration_s"), "says how long it took"),
        (lambda trips: trips.assign(from_lat=48, to_lat=48.01), "Is it the right map"),
    ],
)
def test_a_log_that_teaches_nothing_is_refused(grid, trips, change, message):
    with pytest.raises(georoute.InputError, match=message):
        georoute.calibrate(change(trips), grid.path)


def test_a_delivery_log_gives_stop_times_without_the_lunches(grid):
    visits = delivery_log(grid)
    usual = (visits["leave"] - visits["arrive"])[visits["stop"] != "depot"].dt.total_seconds()
    for row in (5, 17):  # lunch is at a customer's, and the rest of the day is later
        later = (visits.index >= row) & (visits["vehicle"] == visits["vehicle"][row])
        visits.loc[later, "leave"] += pd.Timedelta(minutes=45)
        visits.loc[later & (visits.index > row), "arrive"] += pd.Timedelta(minutes=45)
    calibration = georoute.calibrate([visits[:36], visits[36:]], grid.path)
    stops = calibration.summary["stops"]
    assert stops["left_out"] == [
        {"reason": "far longer than the rest (a break)", "count": 2, "first": "the trips, row 6"}
    ]
    assert (stops["visits"], stops["mean_s"]) == (len(usual) - 2, pytest.approx(usual.drop([5, 17]).mean(), abs=0.1))
    assert slowness(grid, calibration) == pytest.approx(1.5, abs=0.1)


def test_traces_tell_which_half_of_a_street_is_slow(town):
    """Every trip drives the whole street, so its ends alone could not."""
    street = town({name: position(1500 * k, 0) for k, name in enumerate("abc")}, {"ab": {}, "bc": {}})
    a, b, c = map(street.at, "abc")
    starts = pd.date_range(f"{TUESDAY} 09:00", periods=40, freq="3h")
    fixes = pd.concat(trace([(0, a), (200, b), (800, c)], 20, start).assign(trip=str(start)) for start in starts)
    calibration = georoute.calibrate(fixes, street.path)
    assert (calibration.summary["traced"], calibration.summary["matched"]) == (40, 40)
    quick, slow = (street.trip(*ends, traffic=calibration).driving_s for ends in ("ab", "bc"))
    assert slow > 2 * quick


def test_the_command_writes_traffic_that_plans_use(grid, trips, learned, run):
    trips[:100].to_csv("march.csv", index=False)
    trips[100:].to_excel("more.xlsx", index=False)
    outputs = ("-o", "city.traffic", "-o", "report.html", "-o", "summary.json")
    status, out, _ = run("calibrate", "march.csv", "more.xlsx", "--roads", grid.path, *outputs)
    assert (status, "Held out 2 of 8 days" in out, "Before (typical)" in out) == (0, True, True)
    assert json.loads(Path("summary.json").read_bytes())["after"] == pytest.approx(learned.summary["after"], abs=0.002)
    options = {"depart": f"{TUESDAY} 08:00", "iterations": 50}
    stored, typical = (
        georoute.plan(grid.stops(5), grid.path, traffic=each, **options).summary["driving_s"]
        for each in ("city.traffic", "typical")
    )
    assert stored / typical == pytest.approx(1.5, abs=0.2)


def test_a_plan_finds_its_traffic_again_once_that_is_saved(grid, learned, tmp_path):
    asked = random_trips(grid, 5)
    unsaved = georoute.eta(asked, grid.path, traffic=learned)["driving_s"]
    learned.save(tmp_path / "city.traffic")
    assert georoute.eta(asked, grid.path, traffic=tmp_path / "city.traffic")["driving_s"].equals(unsaved)
    plan = georoute.plan(grid.stops(5), grid.path, traffic=learned, depart=f"{TUESDAY} 08:00", iterations=50)
    plan.save(tmp_path / "plan.json")
    assert "city.traffic" in georoute.replan(tmp_path / "plan.json", now="08:01", iterations=50).summary["traffic"]


def test_a_batch_takes_it_unsaved_and_knows_it_again(grid, learned, tmp_path):
    jobs = [{"name": "day", "stops": pd.DataFrame(grid.stops(3))}]
    options = {"roads": grid.path, "traffic": learned, "output": tmp_path, "workers": 1, "iterations": 20}
    first, again = (georoute.batch(jobs, **options).iloc[0] for _ in range(2))
    assert (first["status"], again["status"]) == ("done", "kept")
    assert first["traffic"].startswith("learned from 240 trips")


def test_bikes_learn_and_are_reported_on(grid, trips):
    calibration = georoute.calibrate(
        trips[:60].assign(duration_s=lambda own: 3 * own["duration_s"]), grid.path, profile="bike"
    )
    assert calibration.summary["after"]["median_error"] < calibration.summary["before"]["median_error"]
    assert "trips by bike" in calibration.explore().get_root().render()
