"""The limit on driving alone, in every command."""

import json

import pandas as pd
import pytest

import georoute
from tests.towns import TUESDAY

DAY = {"depart": f"{TUESDAY} 07:30", "threads": 1}
SEARCH = {"iterations": 3000, **DAY}


@pytest.fixture(scope="module")
def stops(grid):
    return grid.stops(24, service_min=lambda _: 10)


@pytest.mark.parametrize("more", [{}, {"depart_by": "11:00"}, {"break_min": 20, "break_latest": "08:30"}])
def test_a_plan_keeps_it_and_counts_nothing_but_driving(grid, stops, more):
    assert georoute.plan(stops, grid.path, **SEARCH).routes["driving_s"].max() > 1440
    plan = georoute.plan(stops, grid.path, vehicles=[{"count": 9, "max_driving_hours": 0.4} | more], **SEARCH)
    assert plan.summary["served"] == 24
    assert plan.routes["driving_s"].max() <= 1440 < plan.routes["duration_s"].max()


def test_evaluate_lists_it_and_a_reason_names_it(grid, stops):
    van = [{"max_driving_hours": 0.01}]
    checked = georoute.evaluate(stops, grid.path, order=pd.DataFrame(stops[1:])[["id"]], vehicles=van, **DAY)
    hours = checked.summary["driving_s"] / 3600
    assert checked.violations[["rule", "detail"]].to_numpy().tolist() == [
        ["max_driving_hours", f"the driving takes {hours:.2f} h, more than 0.01"]
    ]
    left_out = georoute.plan(stops, grid.path, vehicles=van, **SEARCH).unassigned.iloc[0]
    assert left_out["reason"] == "max_driving_hours"
    assert left_out["detail"].startswith("even with this stop alone, the driving takes 0.")


def test_a_replan_counts_what_has_been_driven(grid, stops, tmp_path):
    plan = georoute.plan(stops, grid.path, vehicles=[{"max_driving_hours": 0.8}], **SEARCH)
    plan.save(tmp_path / "plan.json")
    assert georoute.replan(tmp_path / "plan.json", now="10:00", iterations=500).violations.empty
    slow = pd.DataFrame({"way": range(1, len(grid.ways) + 1), "speed_kmh": 12})
    later = georoute.replan(tmp_path / "plan.json", now="10:00", traffic=slow, iterations=500)
    hours = later.summary["driving_s"] / 3600
    assert later.summary["served"] == plan.summary["served"]
    assert later.violations["detail"].tolist() == [f"the driving takes {hours:.2f} h, more than 0.8"]


@pytest.mark.parametrize("solver", ["mmas", "iacs", "moaco"])
def test_solvers_that_lack_it_refuse_it(grid, stops, solver):
    with pytest.raises(georoute.InputError, match="cannot honour: max_driving_hours"):
        georoute.plan(stops, grid.path, vehicles=[{"max_driving_hours": 5}], solver=solver, **SEARCH)


def test_files_that_do_not_use_it_stay_as_they_were(grid, stops, tmp_path):
    plan = georoute.plan(stops, grid.path, vehicles=[{"id": "van", "max_driving_hours": "ask Ann"}], **SEARCH)
    plan.save(tmp_path / "plan.json")
    assert "max_driving_hours" in plan.summary["notes"][0]
    assert "max_driving_hours" not in json.loads((tmp_path / "plan.json").read_text())["inputs"]["vehicles"][0]
