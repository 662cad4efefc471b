"""Reloads, pickups, pairs, parking, breaks, lateness and optional stops in plan.json, the tables and the summary."""

import json
from itertools import pairwise

import pandas as pd
import pytest

import georoute
from georoute.cli.summary import print_plan
from tests.real_day import ORDER, VAN, evaluate_the_day, stops_of_the_day
from tests.towns import TUESDAY

PARTS = ("driving_s", "waiting_s", "service_s", "parking_s", "reload_s", "break_s")


@pytest.fixture(scope="module")
def plan(grid):
    return evaluate_the_day(grid)


def saved(plan, folder):
    plan.save(folder / "plan.json")
    return json.loads((folder / "plan.json").read_text("utf-8"))


def test_a_reload_has_its_legs_times_and_loads(plan, tmp_path):
    (route,) = saved(plan, tmp_path)["routes"]
    assert [(leg["from"], leg["to"]) for leg in route["legs"]] == list(pairwise(["depot", *ORDER, "depot"]))
    assert route["legs"][5]["distance_m"] == 0
    (reload,) = route["reloads"]
    assert (reload["at"], reload["after_stops"], reload["trip"], reload["start"][11:16]) == ("depot", 4, 2, "10:00")
    assert (reload["unloaded"], reload["loaded"]) == ({"kg": 7, "m3": 0}, {"kg": 65, "m3": 2})
    assert route["legs"][5]["depart"] == reload["leave"]
    assert route["break"] == route["breaks"][0] != route["breaks"][1]
    assert (plan.breaks["end"] - plan.breaks["start"]).dt.seconds.tolist() == [600, 900]


def test_the_load_on_every_leg(plan):
    assert plan.legs["load_kg"].tolist() == [50, 20, 35, 22, 7, 65, 25, 0]
    assert plan.legs["load_m3"].tolist() == [1, 0, 0.5, 0.5, 0, 2, 2, 0]
    assert plan.legs["trip"].tolist() == [1] * 5 + [2] * 3
    assert plan.routes.loc[0, ["load_kg", "delivered_kg", "collected_kg", "reloads"]].tolist() == [65, 130, 22, 1]
    assert plan.stops["trip"].tolist() == [1, 1, 1, 1, 2, 2]
    assert plan.stops.set_index("id")["deliver_to"].dropna().to_dict() == {"s2": "s4"}
    assert plan.stops["earliest_3"].dropna().tolist() == ["09:00"]


def test_the_totals_add_up(plan):
    summary, late = plan.summary, plan.stops.set_index("id").loc["s3"]
    assert [summary[key] for key in PARTS[2:]] == [6 * 900, 240, 1200, 1500]
    assert sum(summary[key] for key in PARTS) == summary["duration_s"]
    assert summary["waiting_s"] == plan.stops["waiting_s"].sum() + plan.reloads["waiting_s"].sum() > 0
    assert late["late_s"] == (late["start"] - late["start"].replace(hour=8, minute=10, second=0)).seconds
    assert summary["late_cost"] == late["late_cost"] == pytest.approx(late["late_s"] / 10)
    assert (summary["late_stops"], summary["violations"], late["on_time"]) == (1, 0, 0)
    assert summary["cost"] == pytest.approx(summary["duration_s"] + summary["late_cost"] + 90)
    assert plan.unassigned["skip_cost"].tolist() == [summary["skip_cost"]] == [90]


def test_an_open_route_has_no_first_leg_but_the_right_loads(grid):
    stops = stops_of_the_day(grid)[:5]
    van = {"id": "van", "start": "none", "end": "none", "reload_min": 5, "reload_at": "depot"}
    order = [{"vehicle": "van", "id": place} for place in ("s1", "depot", "s2", "s3", "s4")]
    legs = georoute.evaluate(stops, grid.path, order=order, vehicles=[van]).legs
    assert legs[["from", "trip", "load_kg"]].to_numpy().tolist() == [
        ["s1", 1, 0],
        ["depot", 2, 20],
        ["s2", 2, 35],
        ["s3", 2, 22],
    ]


def test_a_reload_before_the_first_stop_has_a_leg_of_no_length(grid, tmp_path):
    plan = evaluate_the_day(grid, [{"vehicle": "van", "id": place} for place in ("depot", "depot", "s5", "s6")])
    assert plan.legs[["to", "trip", "load_kg"]].to_numpy().tolist()[:2] == [["depot", 1, 0], ["s5", 2, 65]]
    for order in (plan, plan.stops):
        assert evaluate_the_day(grid, order).reloads["after_stops"].tolist() == [0]


def test_a_column_of_the_users_keeps_its_name(grid):
    plan = evaluate_the_day(grid, Trip="north", deliver_to="the porter")
    assert plan.stops.loc[5, ["Trip", "deliver_to", "trip_plan"]].tolist() == ["north", "the porter", 2]
    order = plan.stops.assign(Trip=["north", "south"] * 3)
    assert evaluate_the_day(grid, order).reloads["after_stops"].tolist() == [4]


def test_a_rules_column_comes_out_once(plan):
    assert not [name for name in plan.stops if name.endswith(("_plan", "_input"))]
    assert plan.stops.set_index("id")["pickup_at"].dropna().to_dict() == {"s4": "s2"}


@pytest.mark.parametrize("ending", [".json", ".csv", ".gpkg"])
def test_an_export_goes_back_in_with_its_reloads(plan, grid, tmp_path, ending):
    plan.save(path := tmp_path / f"plan{ending}")
    pd.testing.assert_frame_equal(evaluate_the_day(grid, f"{path}{':stops' * (ending == '.gpkg')}").legs, plan.legs)


def test_only_a_plan_with_new_rules_has_a_new_format_and_new_columns(plan, grid, tmp_path):
    plain = georoute.plan(grid.stops(3, demand=lambda _: 2), grid.path, depart=f"{TUESDAY} 08:00", iterations=10)
    assert [saved(each, tmp_path)["format"] for each in (plain, plan)] == [1, 2]
    assert not {"trip", "load", "parking_s", "late_cost", "skip_cost"} & set(plain.stops)
    assert plain.legs["load"].tolist() == [6, 4, 2, 0]
    assert plain.reloads.empty
    with_breaks = georoute.plan(grid.stops(2), grid.path, vehicles=[{k: v for k, v in VAN.items() if "break" in k}])
    assert saved(with_breaks, tmp_path)["format"] == 2


def test_the_summary(plan, capsys):
    print_plan(plan._document)
    text = capsys.readouterr().out
    for part in ("6 stops, 1 reload", "4 min parking, 20 min reloading, 25 min break", "90.00 for stops left out"):
        assert part in text
    assert "Late     1 stop\n  vehicle van, s3: by " in text
