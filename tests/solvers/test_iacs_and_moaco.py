import itertools

import numpy as np
import pytest

import georoute
from georoute.common.clock import NEVER
from georoute.connectors.instances.fleets import Fleet
from georoute.connectors.instances.problems import new_instance
from georoute.native.rng import random_states
from georoute.problem.budget import Budget
from georoute.problem.evaluator import schedule
from georoute.solvers import moaco
from georoute.solvers.ant_system import new_ant
from georoute.solvers.giant_tours import COST, figures_of, new_builder, tours_of
from georoute.solvers.iacs import ants, solver
from georoute.solvers.iacs.local_search import improve
from georoute.travel.tables import MatrixTable
from tests.towns import TUESDAY


def scattered(stops, seed=0, capacity=np.inf, max_duration=NEVER, **rules):
    points = np.random.default_rng(seed).uniform(0, 100, (stops + 1, 2))
    table = MatrixTable(np.linalg.norm(points[:, None] - points, axis=2))
    return new_instance(table, stops + 1, Fleet(capacity=capacity, max_duration=max_duration), **rules)


def test_savings_are_equation_3():
    lengths = np.array([[0, 4, 6], [4, 0, 3], [6, 3, 0]], float)
    assert ants.savings(lengths)[1, 2] / ants.savings(lengths)[1, 1] == pytest.approx((4 + 6 - 3) / (4 + 4))


def test_iacs_local_update_adds_to_each_edge_of_each_ant():
    problem, pheromone, chains = scattered(3), np.ones((4, 4)), np.empty((2, 6), np.int64)
    builder = new_builder(problem)
    trail, ant = ants.Trail(pheromone, np.ones((4, 4)), 0.5, 0.25, False), new_ant(builder, random_states(0, 1)[0])
    ants.send_ants(problem.times.table, builder.data, builder.solution, ant, trail, chains)
    expected = np.ones((4, 4))
    for chain in chains:
        for edge in itertools.pairwise([0, *chain[:4]]):
            expected[edge] = expected[edge[::-1]] = expected[edge] + 0.25
    assert pheromone.tolist() == expected.tolist()


def test_iacs_global_update_is_equations_5_and_6():
    pheromone = np.full((5, 5), 2.0)
    ants.global_update(pheromone, np.array([1, 2, 3, 4, 0]), np.array([1, 2, 4, 3, 0]), (90, 95, 100), 0.1)
    laid, twice = (0.9 * 2 + times * 0.1 * (10 + 5) / 100 for times in (1, 2))
    assert [pheromone[edge] for edge in ((1, 2), (3, 2), (2, 4), (1, 3))] == pytest.approx([twice, laid, laid, 1.8])


def test_iacs_keeps_its_elite_and_resets_after_stale_generations(monkeypatch):
    seen, costs, update = [], [], solver.global_update

    def watched(pheromone, best, leader, lengths, gamma):
        seen.append(pheromone.max())
        costs.append(lengths[0])
        update(pheromone, best, leader, lengths, gamma)

    monkeypatch.setattr(solver, "global_update", watched)
    solver.Iacs(rho=0)(scattered(12, demand=1, capacity=4), Budget(iterations=90))
    assert costs == sorted(costs, reverse=True)
    resets = [generation for generation in range(1, 90) if seen[generation] == seen[0]]
    assert resets[0] >= 20
    assert resets[-1] - resets[-2] == 20


@pytest.mark.parametrize("swapping", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_no_swap_or_2_opt_improves_on_the_local_search(seed, swapping):
    problem = scattered(9, seed, demand=np.arange(10) % 3 + 1, capacity=8, service=5, max_duration=330)
    builder = new_builder(problem)
    alone = np.array([[stop, 0] for stop in range(1, 10)]).ravel()
    chain = improve(problem.times.table, builder, problem.times.table.length, alone, swapping=False)
    if swapping:
        chain = improve(problem.times.table, builder, problem.times.table.length, chain, swapping=True)
    best = figures_of(problem, builder, np.array([chain]))[0, COST]
    assert best == pytest.approx(sum(schedule(problem, tour).cost for tour in tours_of(chain)))
    assert sorted(chain[chain > 0]) == list(range(1, 10))
    for i, j in itertools.combinations(np.flatnonzero(chain), 2):
        swapped, turned = chain.copy(), chain.copy()
        swapped[[i, j]], turned[i : j + 1] = chain[[j, i]], chain[i : j + 1][::-1]
        assert figures_of(problem, builder, np.array([swapped if swapping else turned]))[0, COST] >= best - 1e-6


def test_moaco_visibility_and_local_update_are_equations_2_and_3():
    assert moaco.visibility(10, 30, 60) == 1 / (20 * 50)
    assert moaco.visibility(10, 10, 60) == 1
    assert moaco.local_update(1.0, 0.5, 0.2) == pytest.approx(0.9)


def test_moaco_global_update_is_equation_5():
    pheromone = np.ones((4, 4))
    moaco.global_update(pheromone, np.array([[1, 2, 3, 0], [1, 3, 2, 0]]), 50, 0.2)
    assert [pheromone[edge] for edge in ((0, 1), (1, 3), (2, 1))] == pytest.approx([0.804, 0.804, 0.8])


def test_the_archive_keeps_what_nothing_beats_among_those_that_serve_most():
    # vehicles, distance, time, cost, unserved
    figures = np.array([[4, 212, 9, 0, 0], [5, 187, 9, 0, 0], [5, 212, 9, 0, 0], [4, 212, 9, 0, 0], [1, 1, 1, 0, 1]])
    assert moaco.pareto_set(figures.astype(float))[0].tolist() == [0, 1]


@pytest.mark.parametrize("name", ["iacs", "moaco"])
def test_on_roads_every_rule_is_kept_or_refused_by_name(grid, name):
    windows = {"earliest": lambda c: c.choice([None, "08:30"]), "latest": lambda c: c.choice([None, "09:30"])}
    stops = grid.stops(
        25, demand_kg=lambda c: c.randint(1, 4), demand_m3=lambda _: 1, service_min=lambda _: 3, **windows
    )
    stops[1]["demand_kg"] = 99
    fleet = {"count": 8, "capacity_kg": 20, "capacity_m3": 7, "max_km": 9, "max_stops": 6}
    day = {"depart": f"{TUESDAY} 08:00", "until": "10:00", "iterations": 40, "solver": name}
    plan = georoute.plan(stops, grid.path, vehicles=[fleet], **day)
    assert (plan.summary["served"], plan.summary["violations"]) == (24, 0)
    assert not any("mended" in note for note in plan.summary["notes"])
    assert georoute.plan(stops, grid.path, vehicles=[fleet], **day).summary == plan.summary
    assert georoute.plan(stops, grid.path, vehicles=[fleet | {"count": 2}], **day).summary["served"] == 12
    with pytest.raises(georoute.InputError, match=f"{name} cannot honour: breaks"):
        georoute.plan(stops, grid.path, vehicles=[fleet | {"break_min": 5}], **day)
    with pytest.raises(georoute.InputError, match="q0 must be"):
        georoute.plan(stops, grid.path, solver_options={"q0": 2}, **day)


def test_alternatives_are_whole_plans_that_no_other_beats(grid, tmp_path):
    stops = grid.stops(30, demand=lambda _: 1, earliest=lambda c: f"{c.randint(8, 10)}:00", latest=lambda _: "11:00")
    plan = georoute.plan(stops, grid.path, capacity=12, depart=f"{TUESDAY} 08:00", solver="moaco", iterations=60)
    plan.save(tmp_path / "plan.json")
    front = georoute.load_plan(tmp_path / "plan.json").alternatives
    figures = [tuple(each.summary[key] for key in ("routes", "distance_m", "duration_s")) for each in front]
    assert len(front) > 1
    assert not any(min(np.subtract(one, other)) >= 0 for one, other in itertools.permutations(figures, 2))
    assert plan.summary == min((each.summary for each in front), key=lambda summary: summary["cost"])
    assert [len(each.stops) for each in front] == [30] * len(front)
    assert georoute.replan(front[-1], now="09:00", iterations=100).summary["served"] == 30
