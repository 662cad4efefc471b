"""What the ant colony systems of two papers share: how an ant chooses, and the nearest-neighbour solution."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.errors import InputError
from georoute.native.kernel import inline, kernel
from georoute.native.references import by_reference
from georoute.native.rng import uniform
from georoute.problem.problem import Problem
from georoute.solvers.giant_tours import DEPOT, Builder, append, begin_route, fits, leg_to
from georoute.solvers.routes.data import ProblemData
from georoute.solvers.routes.solution import Solution
from georoute.travel.tables import Table

MOST_STOPS = 3000
LEFT, BEGUN = range(2)


class Ant(NamedTuple):
    rng: Ints
    stops: Ints
    left: Ints  # the stops not yet visited, at its front
    weights: Floats  # of those
    counts: Ints  # how many are left, and how many routes have been begun


def new_ant(builder: Builder, rng: Ints) -> Ant:
    return Ant(rng, builder.stops, builder.stops.copy(), np.zeros(len(builder.stops)), np.zeros(2, np.int64))


def check_size(solver: str, problem: Problem) -> None:
    if len(problem.stops) > MOST_STOPS:
        raise InputError(f"{solver} keeps pheromone for every pair, and takes up to {MOST_STOPS:,} stops. Use colony.")


def nearest_neighbour(problem: Problem, builder: Builder, ant: Ant) -> Ints:
    giant_tour = np.full(2 * len(builder.stops), DEPOT)
    _nearest_neighbour(problem.times.table, builder.data, builder.solution, ant, giant_tour)
    return giant_tour


@inline
def set_off(table: Table, data: ProblemData, solution: Solution, ant: Ant) -> None:
    for index in range(len(ant.stops)):
        ant.left[index] = ant.stops[index]
    ant.counts[LEFT], ant.counts[BEGUN] = len(ant.stops), 1
    begin_route(table, data, solution)


@inline
def may_begin_route(data: ProblemData, solution: Solution, ant: Ant) -> bool:
    return bool(solution.routes[0].size > 0 and ant.counts[BEGUN] < data.vehicles[0].count)


@inline
def move_to(table: Table, data: ProblemData, solution: Solution, ant: Ant, chosen: int) -> int:
    """Go to `left[chosen]`, or with -1 to the depot, and return that place."""
    if chosen >= 0:
        stop = ant.left[chosen]
        ant.counts[LEFT] -= 1
        ant.left[chosen] = ant.left[ant.counts[LEFT]]
        append(table, data, solution, stop)
        return int(stop)
    if may_begin_route(data, solution, ant):
        ant.counts[BEGUN] += 1
        begin_route(table, data, solution)
    else:
        ant.counts[LEFT] = 0
    return DEPOT


@inline
def choose(ant: Ant, is_greedy: bool) -> int:
    """The pseudo-random proportional rule: an index into `left`, or -1 if all weights are 0."""
    total, best, most = 0.0, 0, 0.0
    for index in range(ant.counts[LEFT]):
        total += ant.weights[index]
        if ant.weights[index] > most:
            best, most = index, ant.weights[index]
    if total == 0:
        return -1
    if is_greedy:
        return best
    draw = uniform(ant.rng) * total
    for index in range(ant.counts[LEFT]):
        draw -= ant.weights[index]
        if draw < 0:
            return index
    return best


@kernel
def _nearest_neighbour(table: Table, data: ProblemData, solution: Solution, ant: Ant, giant_tour: Ints) -> None:
    bundles = by_reference(table), by_reference(data), by_reference(solution)
    set_off(*bundles, ant)
    for position in range(len(giant_tour)):
        nearest, least = -1, np.inf
        for index in range(ant.counts[LEFT]):
            seconds = leg_to(*bundles, ant.left[index])[0]
            if seconds < least and fits(*bundles, ant.left[index]):
                nearest, least = index, seconds
        giant_tour[position] = move_to(*bundles, ant, nearest)
