"""Shimizu's multi-objective ant colony for routing with windows. Equation numbers are the paper's.

It keeps every solution that no other beats in vehicles, distance and total time together.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.checks import check_amount, check_share, check_whole
from georoute.common.clock import NEVER
from georoute.common.pareto import non_dominated
from georoute.native.kernel import inline, kernel, step
from georoute.native.references import by_reference
from georoute.native.rng import random_states, uniform
from georoute.problem.budget import Budget
from georoute.problem.evaluator import search_legs
from georoute.problem.problem import Front, Problem
from georoute.solvers import giant_tours
from georoute.solvers.ant_system import (
    LEFT,
    Ant,
    check_size,
    choose,
    move_to,
    nearest_neighbour,
    new_ant,
    set_off,
)
from georoute.solvers.giant_tours import (
    COST,
    DEPOT,
    METRES,
    ROUTES,
    SECONDS,
    UNSERVED,
    Builder,
    figures_of,
    leg_to,
    tours_of,
)
from georoute.solvers.routes.data import INFEASIBLE, ProblemData
from georoute.solvers.routes.solution import Solution
from georoute.solvers.routes.windows import earliest_leave
from georoute.travel.tables import Table

_CYCLES = 300
_SEARCH_EVERY = 10  # cycles
_LONG_DAY_S = 12 * 3600


@dataclass(frozen=True)
class Moaco:
    """The settings of the paper's Table VI. One iteration is a cycle of all the ants."""

    ants: int = 40
    beta: float = 3.0
    q0: float = 0.85
    alpha: float = 0.2
    rho: float = 0.2
    cycles: int | None = None  # None: the budget's iterations, else 300

    def __post_init__(self) -> None:
        check_amount("beta", self.beta)
        check_whole("ants", self.ants, 1)
        check_whole("cycles", self.cycles or 1, 1)
        for name in ("q0", "alpha", "rho"):
            check_share(name, getattr(self, name))

    def __call__(self, problem: Problem, budget: Budget) -> Front:
        problem.refuse_all_but("moaco", giant_tours.HONOURED)
        check_size("moaco", problem)
        builder = giant_tours.new_builder(problem, needs_times=True)
        if not len(builder.stops):
            return Front([[]])
        archive = self._archive(problem, builder, budget)
        figures = figures_of(problem, builder, archive)
        order = np.lexsort((figures[:, COST], figures[:, ROUTES] * problem.fewest_vehicles))
        return Front([tours_of(member) for member in archive[order]])

    def _archive(self, problem: Problem, builder: Builder, budget: Budget) -> Ints:
        ant = new_ant(builder, random_states(budget.seed, 1)[0])
        archive = np.array([nearest_neighbour(problem, builder, ant)])
        first_pheromone = 1 / ((len(builder.stops) + 1) * _mean_length(figures_of(problem, builder, archive)))  # (4)
        pheromone = np.full((len(problem.places),) * 2, first_pheromone)
        trail = _Trail(pheromone, first_pheromone, float(self.beta), float(self.q0), float(self.rho), _day_end(problem))
        built = np.empty((self.ants, archive.shape[1]), np.int64)
        cycles = self.cycles or budget.iterations or _CYCLES
        for cycle in range(1, cycles + 1):
            _build_tours(problem.times.table, builder.data, builder.solution, ant, trail, built)
            is_last, known = cycle == cycles or budget.spent(cycle) >= 1, len(archive)
            solutions = np.concatenate((archive, built))
            kept, figures = pareto_set(figures_of(problem, builder, solutions))
            archive = solutions[kept]
            if kept.max() < known:
                global_update(pheromone, archive, _mean_length(figures), self.alpha)
            for member in archive if is_last or cycle % _SEARCH_EVERY == 1 else ():
                search_legs(problem, tours_of(member))
            budget.report(cycle, float(figures[:, COST].min()), int(figures[0, UNSERVED]))
            if is_last:
                break
        return archive


def pareto_set(figures: Floats) -> tuple[Ints, Floats]:
    """The indices and figures of the non-dominated solutions, among those that keep the rules and serve most."""
    shortfall = figures[:, UNSERVED] + NEVER * (figures[:, COST] >= INFEASIBLE)
    whole = np.flatnonzero(shortfall == shortfall.min())
    kept = whole[non_dominated(figures[whole][:, [ROUTES, METRES, SECONDS]].round(6))]
    return kept, figures[kept]


def global_update(pheromone: Floats, archive: Ints, mean_length: float, alpha: float) -> None:
    """Equation 5."""
    ends = archive.ravel()
    pheromone *= 1 - alpha
    pheromone[np.append(DEPOT, ends[:-1]), ends] += alpha / mean_length
    np.maximum(pheromone, 1e-100, out=pheromone)  # so that no stop's weight rounds to 0


def _mean_length(figures: Floats) -> float:
    return float(figures[:, METRES].mean() or figures[:, SECONDS].mean() or 1.0)


def _day_end(problem: Problem) -> float:
    """What stands for the end of a window that has none."""
    vehicle, places = problem.vehicles[0], problem.places[problem.first_stop :]
    last = max(
        vehicle["earliest"] + _LONG_DAY_S,
        places["opens"].max(),
        places["closes"][places["closes"] < NEVER].max(initial=0),
    )
    return float(vehicle["latest"] if vehicle["latest"] < NEVER else last)


class _Trail(NamedTuple):
    pheromone: Floats
    first_pheromone: float
    beta: float
    q0: float
    rho: float
    day_end: float


@inline
def visibility(now: float, start: float, closes: float) -> float:
    """Equation 2: stops that can be started soon, and close soon, draw most."""
    return 1 / max(1.0, (start - now) * (closes - now))


@inline
def local_update(pheromone: float, first_pheromone: float, rho: float) -> float:
    """Equation 3."""
    return (1 - rho) * pheromone + rho * first_pheromone


@kernel
def _build_tours(table: Table, data: ProblemData, solution: Solution, ant: Ant, trail: _Trail, built: Ints) -> None:
    """The paper's build_tour, for each ant."""
    bundles = by_reference(table), by_reference(data), by_reference(solution), by_reference(ant)
    for index in range(len(built)):
        here = DEPOT
        set_off(*bundles)
        for position in range(built.shape[1]):
            _weigh_stops(*bundles, by_reference(trail), here)
            there = built[index, position] = move_to(*bundles, choose(ant, uniform(ant.rng) <= trail.q0))
            if there != DEPOT:
                trail.pheromone[here, there] = local_update(
                    trail.pheromone[here, there], trail.first_pheromone, trail.rho
                )
            here = there


@step
def _weigh_stops(table: Table, data: ProblemData, solution: Solution, ant: Ant, trail: _Trail, here: int) -> None:
    """Equation 1."""
    now = giant_tours.last_node(solution).leave
    for index in range(ant.counts[LEFT]):
        stop, ant.weights[index] = ant.left[index], 0.0
        if giant_tours.fits(table, data, solution, stop):
            activity = data.activities[stop]
            start = (
                earliest_leave(data, solution.nodes[stop], now + leg_to(table, data, solution, stop)[0])
                - activity.service
            )
            eta = visibility(now, start, min(activity.closes, max(trail.day_end, now + 3600)))
            weight = eta ** int(trail.beta) if trail.beta == int(trail.beta) else eta**trail.beta
            ant.weights[index] = trail.pheromone[here, stop] * weight
