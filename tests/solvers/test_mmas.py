from itertools import permutations

import numpy as np
import pytest

import georoute
from georoute.connectors.instances.fleets import Fleet
from georoute.connectors.instances.problems import new_instance
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.evaluator import schedule
from georoute.solvers import mmas
from georoute.travel.tables import MatrixTable, ZoneTable


def test_pheromone_is_seeded_by_equations_14_to_16():
    tours, lengths = np.array([[0, 1, 2, 0], [0, 2, 1, 0]]), np.array([10.0, 20.0])
    pheromone = mmas.seeded_pheromone(3, tours, lengths, rho=0.5, r=0.9)
    assert pheromone[0].tolist() == pytest.approx([0.1 * 0.2, 0.1 * 0.2 + 0.45 / 10, 0.1 * 0.2 + 0.45 / 20])
    assert (mmas.seeded_pheromone(3, tours, lengths, rho=0.5, r=0) == 0.2).all()


def test_bounds_and_update_follow_equations_7_to_10():
    assert mmas.pheromone_bounds(6, 100, rho=0.02, p_best=0.5**6) == pytest.approx((0.25, 0.5))
    pheromone = np.array([[0.1, 0.4], [0.5, 0.3]])
    mmas.update_pheromone(pheromone, np.array([0, 1, 0]), 10, rho=0.1, bounds=(0.2, 0.5))
    assert pheromone.ravel().tolist() == pytest.approx([0.2, 0.46, 0.5, 0.27])


def test_ants_choose_by_equation_17():
    lengths = np.array([[0, 1, 2.0], [1, 0, 1], [1, 1, 0]])
    run = mmas._Run(mmas.Mmas(beta=2), new_instance(MatrixTable(lengths), 3, Fleet(1)), Budget(), mmas.Workers(1))
    run.trail = run.trail._replace(candidates=np.array([[1, 2], [2, 2], [1, 1]], np.int32))
    run.trail.attraction[0, 2] = 2
    tours, _ = run._send_ants(np.full(20_000, -1))
    assert (tours[:, 1] == 1).mean() == pytest.approx(1 / (1 + 2 / 4), abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_best_tour_under_changing_speeds(seed):
    random = np.random.default_rng(seed)
    speeds = random.uniform(0.3, 2, (3, 4))
    table = ZoneTable(
        random.uniform(5, 20, (7, 7)), random.integers(3, size=(7, 7), dtype=np.uint8), speeds, np.arange(5) * 20.0
    )
    problem = new_instance(table, 7, Fleet(1), service=3)
    (tour,) = mmas.Mmas(beta=1, ants=30)(problem, Budget(iterations=300, seed=seed))
    best = min(schedule(problem, Tour(0, order)).duration for order in permutations(range(1, 7)))
    assert schedule(problem, tour).duration == pytest.approx(best)


def test_it_comes_close_on_one_of_the_papers_instances(shared):
    assert (
        georoute.solve(shared / "data/benchmarks/tsplib/eil51.tsp", solver="mmas", iterations=1000).cost <= 426 * 1.02
    )


def test_it_plans_on_roads_repeatably(grid):
    plans = [
        georoute.plan(grid.stops(25), grid.path, solver="mmas", iterations=30, threads=2, depart="2026-03-03 07:00")
        for _ in "ab"
    ]
    assert plans[0].summary["served"] == 25
    assert plans[0]._document == plans[1]._document


@pytest.mark.parametrize(
    ("options", "rule"),
    [({"capacity": 2}, "capacity"), ({"until": "12:00"}, "until"), ({"balance": True, "vehicles": 2}, "balance")],
)
def test_it_refuses_rules_by_name(grid, options, rule):
    with pytest.raises(georoute.InputError, match=f"mmas cannot honour: {rule}"):
        georoute.plan(grid.stops(5, demand=lambda _: 1), grid.path, solver="mmas", **options)
