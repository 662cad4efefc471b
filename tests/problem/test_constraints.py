"""Every stop and vehicle column, on roads."""

import random
from datetime import datetime
from importlib.metadata import EntryPoint, EntryPoints

import pandas as pd
import pytest

import georoute
from tests.towns import TUESDAY


@pytest.fixture(scope="module")
def plan(grid):
    roads = georoute.load_roads(grid.path)
    return lambda stops, **options: georoute.plan(
        stops, roads, **{"depart": f"{TUESDAY} 08:00", "iterations": 3000} | options
    )


def clock(moment):
    return f"{datetime.fromisoformat(str(moment)):%H:%M:%S}"


def reasons(result):
    return {stop["id"]: (stop["reason"], stop["detail"]) for stop in result._document["unassigned"]}


def test_loads_in_several_dimensions_with_fractions(plan, grid):
    stops = grid.stops(6, demand_kg=lambda _: 10, demand_m3=lambda _: 0.1)
    assert plan(stops, capacity="kg=60,m3=0.3").routes["load_m3"].tolist() == [0.3, 0.3]
    assert plan(stops, capacity={"kg": 20, "m3": 9}).summary["routes"] == 3
    with pytest.raises(georoute.InputError, match="capacity matches none of the stops' loads: demand_kg, demand_m3"):
        plan(stops, capacity=5)


def test_each_reason_comes_with_its_numbers(plan, grid):
    stops = grid.stops(7, demand=lambda _: 60)
    stops[1]["demand"] = 140
    stops[2]["latest"] = "08:00"
    stops[3]["skills"] = "Fridge"
    stops[4]["service_min"] = 120
    stops[5]["priority"] = stops[6]["priority"] = 1
    found = reasons(plan(stops, capacity=120, vehicles=1, until="09:00"))
    assert found.pop("s1") == ("capacity", "demand 140 exceeds the largest capacity, 120")
    assert found.pop("s3") == ("skills", "no vehicle has fridge")
    assert found.pop("s7") == (
        "no_room",
        "it did not fit with the others: where it fits best, demand 180 exceeds the capacity, 120; "
        "it would fit with one more vehicle",
    )
    first_leg = georoute.route(
        *((stop["lat"], stop["lon"]) for stop in stops[0:3:2]), grid.path, depart=f"{TUESDAY} 08:00"
    )
    assert found.pop("s2") == ("window", f"earliest arrival {clock(first_leg.summary['arrive'])} is after 08:00")
    assert found.pop("s4")[1].startswith("even with this stop alone, the route ends at 10:")
    assert not found


def test_priority_outweighs_numbers(plan, grid):
    stops = grid.stops(5, demand=lambda _: 1)
    stops[3] |= {"demand": 4}
    assert plan(stops, capacity=4, vehicles=1).summary["served"] == 4
    stops[3] |= {"priority": 1}
    assert plan(stops, capacity=4, vehicles=1).stops["id"].tolist() == ["s3"]


def test_the_second_window_is_used_when_the_first_is_missed(plan, grid):
    stops = grid.stops(1, earliest=lambda _: "07:00", latest=lambda _: "08:00", earliest_2=lambda _: "14:00")
    assert clock(plan(stops).stops["start"][0]) == "14:00:00"


def test_a_free_departure_sheds_waiting_and_the_rush_hour(plan, grid):
    stops = grid.stops(1, earliest=lambda _: "11:00", latest=lambda _: "11:00")
    assert plan(stops, depart_by="12:00").summary["waiting_s"] == 0
    assert clock(plan(stops, depart_by="09:00").routes["start"][0]) == "09:00:00"
    in_the_rush = plan(grid.stops(5)).summary["driving_s"]
    assert plan(grid.stops(5), depart_by="11:00").summary["driving_s"] < 0.95 * in_the_rush


def test_depots_open_routes_skills_and_names(plan, grid):
    stops = grid.stops(9, demand=lambda _: 1)
    stops[5]["skills"] = "fridge; lift"
    vehicles = [
        {"id": "van", "count": 2, "capacity": 3, "end": "none"},
        {"id": "cold", "capacity": 2, "skills": "Lift,Fridge", "start": "s9", "end": "44.99,9.01"},
    ]
    result = plan(stops, vehicles=vehicles)
    assert result.routes["vehicle"].tolist() == ["van-1", "van-2", "cold"]
    assert result.stops.set_index("id")["vehicle"]["s5"] == "cold"
    van, _, cold = result._document["routes"]
    assert (len(van["legs"]), van["legs"][0]["from"], van["end"]) == (3, "depot", van["stops"][-1]["leave"])
    assert (cold["legs"][0]["from"], cold["legs"][-1]["to"]) == ("s9", "44.99,9.01")


def test_each_profile_drives_its_own_roads(town):
    park = town("a b" + " " * 30 + "c\nd", {"dab": {}, "bc": {"highway": "cycleway"}})
    stops = [dict(zip(("lat", "lon"), park.at(spot), strict=True), id=spot) for spot in "acd"]
    result = georoute.plan(
        stops, park.path, vehicles=[{"id": "van"}, {"id": "bike", "profile": "bike", "max_stops": 1}]
    )
    assert result.stops.set_index("id")["vehicle"].to_dict() == {"d": "van", "c": "bike"}


def test_prices_choose_the_vehicle_and_add_up(plan, grid):
    vehicles = [
        {"id": "own", "cost_per_hour": 30, "cost_per_km": 0.5},
        {"id": "hired", "fixed_cost": 500, "cost_per_km": 0.1},
    ]
    (route,) = plan(grid.stops(8), vehicles=vehicles).routes.to_dict("records")
    assert route["vehicle"] == "own"
    assert route["cost"] == pytest.approx(30 * route["duration_s"] / 3600 + 0.5 * route["distance_m"] / 1000, abs=0.01)


def test_a_break_is_taken_in_its_window_unless_the_route_is_over(plan, grid):
    vehicle = [{"break_min": 30, "break_earliest": "10:00", "break_latest": "10:30"}]
    long = plan(grid.stops(10, service_min=lambda _: 20), vehicles=vehicle)
    assert "10:00:00" <= clock(long._document["routes"][0]["break"]["start"]) <= "10:30:00"
    assert (
        long.summary["duration_s"]
        == sum(long.summary[f"{part}_s"] for part in ("driving", "waiting", "service")) + 1800
    )
    assert plan(grid.stops(3), vehicles=vehicle).summary["break_s"] == 0


def test_balance_shares_the_work(plan, grid):
    stops = grid.stops(24, service_min=lambda _: 5, demand=lambda _: 1)
    assert plan(stops, vehicles=3).summary["routes"] == 1
    durations = plan(stops, vehicles=3, balance=True).routes["duration_s"]
    assert len(durations) == 3
    assert durations.max() < 1.1 * durations.min()
    assert plan(stops, capacity=20, balance=True).routes["stops"].between(10, 14).tolist() == [True, True]


def test_a_depots_hours_bind_the_vehicles(plan, grid):
    stops = grid.stops(6, service_min=lambda _: 20)
    stops[0] |= {"earliest": "09:00", "latest": "10:00"}
    routes = plan(stops).routes
    assert {clock(start) for start in routes["start"]} == {"09:00:00"}
    assert clock(routes["end"].max()) <= "10:00:00"


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_breaks_a_rule_when_limits_are_tight(plan, grid, seed):
    rng = random.Random(seed)
    stops = grid.stops(40, seed, demand=lambda c: c.randint(1, 5), service_min=lambda c: c.randint(0, 4))
    for stop in stops[1:]:
        opens = rng.randrange(390, 520)
        stop |= {
            name: f"{at // 60:02}:{at % 60:02}"
            for name, at in (("earliest", opens), ("latest", opens + rng.choice([3, 10, 60])))
        }
    limits = {
        "capacity": 25,
        "max_hours": 1.5,
        "max_km": 12,
        "max_stops": 9,
        "latest": "08:45",
        "depart_by": "07:30",
        "break_min": 10,
    }
    vehicle = {"count": 4} | dict(rng.sample(sorted(limits.items()), 4))
    vehicle |= {"break_earliest": "07:15", "break_latest": "07:45"} if "break_min" in vehicle else {}
    result = plan(stops, vehicles=[vehicle], depart=f"{TUESDAY} 06:20", seed=seed)

    assert result.summary["served"] + result.summary["unassigned"] == 40
    assert result.summary["served"] >= 20
    for stop in result.stops.to_dict("records"):
        assert stop["earliest"] + ":00" <= clock(stop["start"]) <= stop["latest"] + ":00"
    for route in result.routes.to_dict("records"):
        assert route["load"] <= vehicle.get("capacity", 999)
        assert route["duration_s"] <= 3600 * vehicle.get("max_hours", 99)
        assert route["distance_m"] <= 1000 * vehicle.get("max_km", 99)
        assert route["stops"] <= vehicle.get("max_stops", 99)
        assert clock(route["end"]) <= vehicle.get("latest", "23:59") + ":00"
        assert "06:20:00" <= clock(route["start"]) <= vehicle.get("depart_by", "06:20") + ":00"
    again = georoute.evaluate(stops, grid.path, order=result, vehicles=[vehicle], depart=f"{TUESDAY} 06:20")
    assert (again.summary["violations"], again.summary["served"]) == (0, result.summary["served"])
    assert again.summary["duration_s"] == pytest.approx(result.summary["duration_s"], abs=5)


@pytest.mark.parametrize(
    ("vehicles", "message"),
    [
        ([{"id": "a"}, {"id": "a"}], "both have the id"),
        ([{"count": 1.5}], "row 1, column count: '1.5' is not a whole number"),
        ([{"profile": "boat"}], "column profile: 'boat' is not one of"),
        ([{"id": "a", "start": "yard"}], "Vehicle a, start: no stop has the id 'yard'"),
        ([{"break_latest": "12:00"}], "a window but no length"),
        ([{"colour": "red"}], "no vehicle column"),
    ],
)
def test_a_bad_vehicle_table_is_named(plan, grid, vehicles, message):
    with pytest.raises(georoute.InputError, match=message):
        plan(grid.stops(2), vehicles=vehicles)


def test_evaluate_keeps_the_order_and_lists_what_it_breaks(grid):
    stops = grid.stops(4, demand=lambda _: 2, service_min=lambda _: 30)
    stops[1]["latest"] = "08:20"
    order = pd.DataFrame({"vehicle": ["A", "A", "A", "A", "B"], "id": ["depot", "s2", "s1", "depot", "s3"]})
    result = georoute.evaluate(
        stops, grid.path, order=order, capacity=3, vehicles=1, until="09:00", depart=f"{TUESDAY} 08:00"
    )
    assert result.stops["id"].tolist() == ["s2", "s1", "s3"]
    assert result.violations["rule"].tolist() == ["capacity", "window", "until", "vehicles"]
    assert result.summary["late_stops"] == 1
    assert reasons(result) == {"s4": ("not_in_order", "no route visits it")}
    for ids, message in ((["s1", "s1"], "2 times"), (["s9"], "not in the stops"), (["s1", "depot", "s2"], "midway")):
        with pytest.raises(georoute.InputError, match=message):
            georoute.evaluate(stops, grid.path, order=pd.DataFrame({"id": ids}))


def test_a_warm_start_survives_added_and_removed_stops(plan, grid, tmp_path):
    stops = grid.stops(60, demand=lambda _: 1)
    good = plan(stops, capacity=15, iterations=30_000)
    good.save(tmp_path / "plan.json")
    warm, cold = (plan(stops, capacity=15, iterations=1, warm_start=start) for start in (tmp_path / "plan.json", None))
    assert warm.summary["cost"] <= 1.005 * good.summary["cost"] < cold.summary["cost"]
    changed = stops[:50] + [stop | {"id": "new " + stop["id"]} for stop in stops[55:]]
    assert plan(changed, capacity=15, iterations=1, warm_start=good).summary["served"] == 55


def in_file_order(problem, budget):
    return [georoute.Tour(0, list(problem.stops))]


def test_a_users_solver_goes_in_as_a_function_or_by_entry_point(plan, grid, monkeypatch):
    installed = EntryPoints([EntryPoint("mine", "tests.problem.test_constraints:in_file_order", "georoute.solvers")])
    monkeypatch.setattr("georoute.optimise.solver_choice.entry_points", installed.select)
    for solver in (in_file_order, "mine"):
        assert plan(grid.stops(4), solver=solver).stops["id"].tolist() == ["s1", "s2", "s3", "s4"]


def test_a_users_solver_cannot_break_a_rule(plan, grid):
    result = plan(grid.stops(4, demand=lambda _: 1), capacity=2, solver=in_file_order)
    assert result.routes["load"].tolist() == [2, 2]
    assert "broke the rule capacity" in result.summary["notes"][0]
    with pytest.raises(georoute.GeorouteError, match="twice"):
        plan(grid.stops(2), solver=lambda problem, budget: [georoute.Tour(0, [1, 1])])


def test_a_doubtful_column_or_encoding_of_an_order_is_pointed_out(grid, tmp_path, caplog):
    (tmp_path / "order.csv").write_bytes("vehicle,id,sequnce\nvän,s1,2\nvän,s2,1\n".encode("cp1252"))
    result = georoute.evaluate(grid.stops(2), grid.path, order=tmp_path / "order.csv")
    assert result.routes["vehicle"].tolist() == ["vän"]
    assert "cp1252" in caplog.text
    assert "sequnce" in caplog.text
