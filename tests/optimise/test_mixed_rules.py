"""All the rules of a real day at once, on roads in traffic."""

import pytest

import georoute
from georoute.optimise.exact_timing import exact_schedule
from georoute.optimise.repair import _without_violations
from georoute.solvers.colony.solver import Colony
from tests.optimise.days import calls, check_day, random_day, reasons, with_cells


@pytest.mark.parametrize("seed", range(5))
def test_a_plan_keeps_every_rule_and_can_be_timed_again(plan, evaluate, grid, seed):
    rows, vehicles = random_day(grid, seed)
    planned = plan(rows, vehicles=vehicles, seed=seed)
    check_day(planned._document, rows, vehicles)
    assert planned.summary["reloads"]
    assert "mended" not in str(planned.summary["notes"])
    for order in (planned, planned.stops):
        again = evaluate(rows, order, vehicles=vehicles)
        assert (calls(again), again.summary["violations"]) == (calls(planned), 0)
        assert again.summary["cost"] == pytest.approx(planned.summary["cost"], rel=0.002)
    warm = plan(rows, vehicles=vehicles, warm_start=planned, iterations=1)
    assert warm.summary["served"] > planned.summary["served"] or warm.summary["cost"] <= 1.01 * planned.summary["cost"]


def nothing(problem, budget):
    return []


def all_in_one(problem, budget):
    return [georoute.Tour(0, list(problem.stops)[::-1])]


@pytest.mark.parametrize("solver", [nothing, all_in_one])
@pytest.mark.parametrize("seed", range(2))
def test_repair_makes_a_valid_plan_of_any_tours(plan, grid, solver, seed):
    rows, vehicles = random_day(grid, seed)
    repaired = plan(rows, vehicles=vehicles, solver=solver)
    check_day(repaired._document, rows, vehicles)
    assert repaired.summary["served"] >= 12


def test_the_second_look_adds_pairs_and_reloads_and_only_what_pays(plan, grid):
    cells = {"demand": 5}, {}, {"demand": 5, "pickup_at": "s2"}, {"demand": 5, "ready": "10:00"}
    stops = with_cells(grid, *cells, {"skip_cost": 9000}, {"skip_cost": 60, "service_min": 200})
    repaired = plan(stops, vehicles=1, capacity=5, reload=10, solver=nothing)
    assert (list(reasons(repaired)), repaired.summary["reloads"]) == (["s6"], 1)
    assert "s4" in calls(repaired)[0].split("depot")[1]


def test_the_last_resort_drops_a_whole_pair_and_its_reload(plan, grid):
    def solver(problem, budget):
        kept = _without_violations(problem, exact_schedule(problem, georoute.Tour(0, [1, 0, 2, 3])))
        assert kept.tour.stops == [1]
        return [kept.tour]

    stops = with_cells(grid, {"priority": 1}, {}, {"pickup_at": "s2", "latest": "08:01"})
    assert calls(plan(stops, vehicles=1, reload=10, solver=solver)) == ["s1"]


@pytest.mark.parametrize(
    ("name", "cells", "options"),
    [
        ("reloads", {}, {"reload": 10}),
        ("pickups", {"pickup": 1}, {}),
        ("pairs", {"pickup_at": "s1"}, {}),
        ("ready", {"ready": "09:00"}, {}),
        ("optional stops", {"skip_cost": 0}, {}),
        ("soft windows", {"window": "9-10"}, {"allow_late": 5}),
        ("further windows", {"window": "9-10, 11-12, 13-14"}, {}),
        ("only_vehicle", {"only_vehicle": "1"}, {"vehicles": 2}),
        ("route_position", {"route_position": "last"}, {}),
        ("parking", {"parking_min": 2}, {}),
        ("further breaks", {}, {"vehicles": [{"break_min": 10, "break_2_min": 10}]}),
        ("depart_by", {}, {"shift": "08:00-12:00"}),
    ],
)
def test_other_solvers_refuse_each_rule_by_name(plan, grid, name, cells, options):
    for solver in ("mmas", "iacs", "moaco"):
        with pytest.raises(georoute.InputError, match=f"{solver} cannot honour: .*{name}"):
            plan(with_cells(grid, {}, cells), solver=solver, **options)


def test_a_large_plan_is_mended_around_what_is_broken(plan, grid, monkeypatch):
    def with_one_route_reversed(problem, budget):
        *others, last = sorted(Colony()(problem, budget), key=lambda tour: len(tour.stops))
        found.extend(" ".join(problem.request.places[place].id for place in tour.stops) for tour in others)
        return [*others, last._replace(stops=last.stops[::-1])]

    monkeypatch.setattr("georoute.optimise.repair._MOST_SEARCHED_WHOLE", 0)
    found, (rows, vehicles) = [], random_day(grid, 0, 70)
    vehicles[0]["count"] = 6
    mended = plan(rows, vehicles=vehicles, solver=with_one_route_reversed)
    check_day(mended._document, rows, vehicles)
    assert "mended by colony" in str(mended.summary["notes"])
    assert len(set(found) & set(calls(mended))) >= len(found) - 2 > 0
    assert mended.summary["served"] >= plan(rows, vehicles=vehicles).summary["served"] - 2
