"""`evaluate` with the rules of a real day. The order is given, so the times and loads can be worked out."""

import pytest

import georoute
from tests.optimise.days import calls, notes, seconds, violations, with_cells
from tests.towns import TUESDAY


def only_route(plan):
    (route,) = plan._document["routes"]
    return route


@pytest.mark.parametrize(
    ("order", "driven", "is_implied"),
    [
        ("s1 s2 s3 s4 s5", "s1 s2 depot s3 s4 depot s5", True),
        ("depot s1 depot depot s2 s3 depot s4 s5 depot", "s1 depot s2 s3 depot s4 s5", False),
        ("s1 s2 s3 depot s4 s5", "s1 s2 s3 depot s4 s5", False),
    ],
)
def test_reloads_are_named_by_the_depot_or_follow_from_the_load(evaluate, grid, order, driven, is_implied):
    timed = evaluate(with_cells(grid, *[{}] * 5, demand=4), order, capacity=8, reload=10)
    assert (calls(timed), "was given the reloads" in notes(timed)) == ([driven], is_implied)
    assert violations(timed) == [(None, "capacity", "demand 12 exceeds the capacity, 8")] * ("s1 s2 s3" in driven)


def test_an_implied_reload_cuts_no_pair_and_fetches_late_goods(evaluate, grid):
    stops = with_cells(grid, {"pickup": 6}, {}, {"demand": 1}, {"demand": 5, "pickup_at": "s2"}, {"ready": "10:00"})
    assert calls(evaluate(stops, "s1 s2 s3 s4", capacity=8, reload=10)) == ["s1 depot s2 s3 s4"]
    late = evaluate(stops, "s5 s3", capacity=8, reload=10)
    assert (calls(late), violations(late)) == (["depot s5 s3"], [])
    assert only_route(late)["reloads"][0]["leave"][11:19] == "10:10:00"
    assert calls(evaluate(stops, late, capacity=8, reload=10)) == ["depot s5 s3"]


def test_the_column_trip_places_reloads_for_vehicles_that_may_reload(evaluate, grid):
    order = [{"vehicle": 1, "id": f"s{n}", "trip": trip} for n, trip in enumerate((7, 8, 8), 1)]
    stops = with_cells(grid, {}, {}, {})
    assert calls(evaluate(stops, order, reload=10)) == ["s1 depot s2 s3"]
    assert calls(evaluate(stops, order)) == ["s1 s2 s3"]


@pytest.mark.parametrize("hours", [{}, {"shift": "08:00-18:00"}])
def test_each_broken_rule_is_listed_with_its_numbers(evaluate, grid, hours):
    cells = {"route_position": "last"}, {"pickup_at": "s3"}, {}, {"only_vehicle": "2"}, {}, {"pickup_at": "s5"}, {}
    stops = with_cells(grid, *cells)
    stops[7] |= {"latest": "08:05"}
    vehicles = [{"id": "1", "reload_min": 10, "max_reloads": 1}, {"id": "2", "reload_min": 5, "reload_at": "s7"}]
    timed = evaluate(stops, "s1 s2 s3 depot s4 s7 s5 | s6", vehicles=vehicles, **hours)
    assert violations(timed) == [
        ("s4", "only_vehicle", "only vehicle 2 may serve it"),
        ("s2", "pickup_at", "its load is at s3, which the vehicle has not visited since it last loaded"),
        ("s5", "pickup_at", "the load taken on here is for s6, which this vehicle does not visit"),
        ("s1", "route_position", "it must be the last stop, but the route has 4 after it"),
        (None, "max_reloads", "the route has 2 reloads, more than 1"),
        (None, "reload_at", "the vehicle reloads at s7, not at depot"),
        ("s6", "pickup_at", "its load is at s5, which the vehicle has not visited since it last loaded"),
    ]


def test_a_reload_keeps_the_hours_of_its_depot(evaluate, grid):
    stops = with_cells(grid, {"window": "09:00-10:00"}, {"service_min": 5}, {"earliest": "11:00"}, {})
    timed = evaluate(stops, "s2 s1 s3 s1 s4", vehicles=[{"id": "1", "reload_min": 10, "reload_at": "s1"}])
    first, second = only_route(timed)["reloads"]
    assert first["leave"][11:19] == "09:10:00"
    detail = f"the reload cannot begin until {second['start'][11:19]}, and s1 closes at 10:00"
    assert violations(timed) == [(None, "reload_hours", detail)]


def test_with_a_shift_the_vehicle_leaves_when_its_goods_are_ready_even_after_midnight(evaluate, grid):
    for ready, shift, leaves in (("10:30", "08:00-18:00", "03T10:30"), ("01:00", "22:00-06:00", "04T01:00")):
        timed = evaluate(with_cells(grid, {"ready": ready}), "s1", shift=shift, depart=TUESDAY, traffic="none")
        assert (only_route(timed)["start"][8:16], violations(timed)) == (leaves, [])


def test_parking_is_paid_once_for_stops_in_a_row_at_one_place_in_any_order(evaluate, grid):
    stops = with_cells(grid, {}, {"parking_min": 4}, {"parking_min": 1})
    stops[1] |= {axis: stops[2][axis] for axis in ("lat", "lon")}
    for order, paid in (("s1 s2 s3", [240, 0, 60]), ("s2 s3 s1", [240, 60, 240])):
        visits = only_route(evaluate(stops, order))["stops"]
        assert [seconds(visit["start"]) - seconds(visit["arrive"]) for visit in visits] == paid


@pytest.mark.parametrize(
    ("arrive", "start", "late_min"),
    [("09:05", "09:05", 5), ("09:11", "10:00", 0), ("10:33", "10:33", 3), ("10:37", "10:37", 0),
     ("11:10", "11:10", 10), ("11:11", "12:00", 0), ("13:10", "13:10", 10)],
)  # fmt: skip
def test_each_of_many_windows_is_soft(evaluate, grid, arrive, start, late_min):
    stops = with_cells(grid, {"window": "8-9, 10:00-10:30, 10:35-11:00, 12-13", "late_cost_per_min": 7})
    stops[1] |= {axis: stops[0][axis] for axis in ("lat", "lon")}
    timed = evaluate(stops, "s1", depart=f"{TUESDAY} {arrive}", allow_late=10)
    (visit,) = only_route(timed)["stops"]
    assert (visit["start"][11:16], visit["late_s"], visit["late_cost"]) == (start, 60 * late_min, 7 * late_min)
    assert not violations(timed)


def test_a_late_minute_costs_five_of_work_unless_it_has_a_price(evaluate, grid):
    stops = with_cells(grid, {"latest": "07:58", "allow_late_min": 5})
    stops[1] |= {axis: stops[0][axis] for axis in ("lat", "lon")}
    for vehicles, cost in ((1, 600), ([{"id": "1", "cost_per_hour": 60}], 10)):
        assert evaluate(stops, "s1", vehicles=vehicles, until="18:00").summary["late_cost"] == cost


def test_a_further_break_with_no_window_comes_four_hours_after_the_one_before(evaluate, grid):
    stops, order = with_cells(grid, *[{}] * 12, service_min=50), " ".join(f"s{n}" for n in range(1, 13))
    van = {"id": "1", "break_min": 10, "break_2_min": 30}
    for own, windows in (
        ({}, [(11, 14), (15, 18)]),
        ({"break_earliest": "9:00", "break_latest": "10:00"}, [(9, 10), (13, 14)]),
    ):
        breaks = only_route(evaluate(stops, order, vehicles=[van | own]))["breaks"]
        assert all(a <= seconds(taken["start"]) / 3600 <= b for taken, (a, b) in zip(breaks, windows, strict=True))
    with pytest.raises(georoute.InputError, match=r"break 2 must begin by 10:00, but .* until 11:10"):
        evaluate(stops, order, vehicles=[van | {"break_2_latest": "10:00"}])


def test_a_warm_start_keeps_its_reloads_or_gets_them(plan, grid):
    def as_given(problem, budget):
        return problem.warm_start

    stops = with_cells(grid, *[{}] * 4, demand=4)
    for order, driven in (("s4 depot s2 s3 depot s1", None), ("s4 s2 s3 s1", "s4 s2 depot s3 s1")):
        table = [{"vehicle": 1, "id": key} for key in order.split()]
        first = plan(stops, capacity=8, vehicles=1, reload=10, warm_start=table, solver=as_given)
        second = plan(stops, capacity=8, vehicles=1, reload=10, warm_start=first, solver=as_given)
        assert calls(first) == calls(second) == [driven or order]
    assert calls(plan(stops, warm_start=first, solver=as_given)) == ["s4 s2 s3 s1"]


def test_a_night_shift_that_leaves_after_midnight_keeps_its_day(grid):
    stops, fleet = with_cells(grid, {"window": "01:00-02:00"}), [{"id": "owl", "shift": "22:00-06:00"}]
    plan = georoute.plan(stops, grid.path, vehicles=fleet, depart="2026-03-03", iterations=20)
    timed = georoute.evaluate(stops, grid.path, order=plan, vehicles=fleet)
    assert only_route(timed)["start"] == only_route(plan)["start"] > "2026-03-04"
