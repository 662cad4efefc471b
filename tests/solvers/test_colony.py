import random
from dataclasses import replace

import numpy as np
import pytest

from georoute.common.clock import NEVER
from georoute.connectors.instances.fleets import Fleet
from georoute.connectors.instances.problems import new_instance
from georoute.native.threads import Workers
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.evaluator import schedule, stops_of
from georoute.solvers.colony.search import Search
from georoute.solvers.colony.solver import Colony
from georoute.solvers.routes.packing import best_departure
from georoute.travel.tables import MatrixTable, ZoneTable
from tests.solvers.plain_checker import DAY_RULES, RULES, Judge, random_problem


def some_rules(seed, share=0.35):
    rng = random.Random(seed)
    return {rule for rule in RULES if rng.random() < share}


def a_real_day(seed):
    rng = random.Random(-seed)
    return some_rules(seed, 0.2) | {rule for rule in DAY_RULES if rng.random() < 0.3}


def assert_optimal(problem):
    tours = Colony()(problem, Budget(iterations=6000))
    assert Judge(problem).score(tours) == Judge(problem).optimum()


@pytest.mark.parametrize("rule", RULES + DAY_RULES)
def test_each_rule_against_brute_force(rule):
    for seed in range(3):
        assert_optimal(random_problem(seed, 5, {rule}))


@pytest.mark.parametrize("seed", range(60))
def test_combinations_against_brute_force(seed):
    assert_optimal(random_problem(seed, 5, some_rules(seed)))


@pytest.mark.parametrize("seed", range(50))
def test_real_days_against_brute_force(seed):
    rules = a_real_day(seed)
    assert_optimal(random_problem(seed, 4 if rules & {"reloads", "break", "breaks"} else 5, rules))


@pytest.mark.parametrize("seed", range(20))
def test_larger_real_days_keep_every_rule(seed):
    size, vehicles = (150, 40) if seed % 4 == 1 else (24, 8)
    problem = random_problem(seed, size, a_real_day(seed), vehicles=vehicles)
    tours = Colony()(problem, Budget(iterations=3000, seed=seed, threads=1 + seed % 4))
    assert tours
    Judge(problem).score(tours)


@pytest.mark.parametrize("objective", ["balance", "fewest_vehicles"])
@pytest.mark.parametrize("seed", range(8))
def test_other_objectives_against_brute_force(seed, objective):
    assert_optimal(random_problem(seed, 5, some_rules(seed, 0.2), **{objective: True}))


@pytest.mark.parametrize("seed", range(30))
def test_larger_plans_keep_every_rule_and_leave_no_stop_that_fits(seed):
    problem = random_problem(seed, 150 if seed % 5 == 0 else 30, some_rules(seed), vehicles=40 if seed % 5 == 0 else 8)
    tours, judge = Colony()(problem, Budget(iterations=4000, seed=seed, threads=1 + seed % 4)), Judge(problem)
    judge.score(tours)
    spare = [Tour(kind, []) for kind, v in enumerate(judge.fleet) if sum(t.vehicle == kind for t in tours) < v["count"]]
    for stop in set(problem.stops).difference(*(tour.stops for tour in tours)):
        for kind, stops, _ in tours + spare:
            assert not any(judge.route(kind, [*stops[:k], stop, *stops[k:]]) for k in range(len(stops) + 1))


@pytest.mark.parametrize("seed", range(40))
def test_schedules_agree_with_the_judge(seed):
    problem, rng = random_problem(seed, 8, some_rules(seed)), random.Random(seed)
    for _ in range(30):
        tour = Tour(rng.randrange(len(problem.vehicles)), rng.sample(problem.stops, rng.randint(1, 3)))
        timed, judged = (
            schedule(problem, tour._replace(depart=best_departure(problem, tour))),
            Judge(problem).route(*tour),
        )
        assert bool(timed.violations) == (judged is None)
        assert judged is None or timed.cost == pytest.approx(judged[0], abs=1e-4)


def changing_speeds(seed, size=40):
    generator = np.random.default_rng(seed)
    points, opens = (
        generator.uniform(0, 50, size) + 1j * generator.uniform(0, 50, size),
        generator.uniform(0, 400, size),
    )
    zones = generator.integers(3, size=(size, size), dtype=np.uint8)
    table = ZoneTable(
        np.abs(points[:, None] - points), zones, generator.uniform(0.5, 1.5, (3, 6)), np.arange(7) * 120.0
    )
    windows = np.column_stack((opens, opens + 150)) if seed % 2 else np.tile((0.0, 900), (size, 1))
    windows[0] = 0, 900
    return new_instance(table, size, Fleet(capacity=9, cost_is_duration=True), demand=1, service=5, windows=windows)


@pytest.mark.parametrize("seed", range(48))
def test_the_cost_that_ants_keep_equals_a_recount(seed):
    rules = some_rules(seed) if seed < 24 else a_real_day(seed)
    problem = changing_speeds(seed) if seed < 6 else random_problem(seed, 30, rules, vehicles=8)
    with Workers(1) as workers:
        search = Search(problem, Budget(iterations=2000), workers)
        search.set(temperature=3)
        colonies = [search.completed([])]
        for _ in range(10):
            colonies, (best,) = search.advance(colonies)
            for solution in (colonies[0], best):
                timed = [schedule(problem, tour) for tour in solution.tours]
                assert not any(each.violations for each in timed)
                skipped = problem.places["skip_cost"][sorted(set(problem.stops) - stops_of(timed))]
                assert solution.cost == pytest.approx(sum(each.cost for each in timed) + skipped[skipped < NEVER].sum())
                assert sum(solution.missing) == (skipped == NEVER).sum()


def test_a_warm_start_is_never_made_worse_and_may_break_rules():
    problem = random_problem(1, 60, {"capacity"}, vehicles=60)
    good = Colony()(problem, Budget(iterations=20_000))
    kept = Colony()(replace(problem, warm_start=good), Budget(iterations=50))
    assert (
        Judge(problem).score(kept)
        <= Judge(problem).score(good)
        < Judge(problem).score(Colony()(problem, Budget(iterations=50)))
    )
    overloaded = replace(problem, warm_start=[Tour(0, list(problem.stops))])
    assert Judge(problem).score(Colony()(overloaded, Budget(iterations=50)))[0] == [0]


@pytest.mark.parametrize("size", [2, 3, 4])
def test_the_smallest_problems_and_stops_at_one_spot(size):
    problem = new_instance(MatrixTable(np.zeros((size, size))), size, Fleet(1))
    (tour,) = Colony()(problem, Budget(iterations=500, threads=2))
    assert sorted(tour.stops) == list(range(1, size))
