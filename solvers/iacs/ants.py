"""Route construction and the pheromone rules (sections 2.1 and 2.3)."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.native.kernel import inline, kernel
from georoute.native.references import by_reference
from georoute.native.rng import below, uniform
from georoute.solvers.ant_system import LEFT, Ant, choose, may_begin_route, move_to, set_off
from georoute.solvers.giant_tours import DEPOT, fits
from georoute.solvers.routes.data import ProblemData
from georoute.solvers.routes.evaluation import has_room
from georoute.solvers.routes.solution import Solution
from georoute.travel.tables import Table


class Trail(NamedTuple):
    pheromone: Floats
    visibility: Floats  # to the power beta
    q0: float
    deposit: float  # rho times the first pheromone
    has_windows: bool


def savings(lengths: Floats) -> Floats:
    """Equation 3. It is 0 from the depot, so there pheromone alone decides."""
    saved = lengths[:, DEPOT, None] + lengths[DEPOT] - lengths
    saved = np.maximum(saved / max(np.median(lengths[DEPOT]), 1e-9), 1e-3)
    saved[DEPOT] = 1
    return np.asarray(saved)


def global_update(
    pheromone: Floats, best: Ints, leader: Ints, lengths: tuple[float, float, float], gamma: float
) -> None:
    """`lengths` are those of the best solution so far, and of this generation's best and third best."""
    of_best, of_leader, of_third = lengths
    deposit = ((of_third - of_best) + (of_third - of_leader)) / max(of_third, 1e-9)  # (6)
    pheromone *= 1 - gamma  # (5)
    for ends in (best, leader):
        starts = np.append(DEPOT, ends[:-1])
        pheromone[np.append(starts, ends), np.append(ends, starts)] += gamma * deposit


@inline
def local_update(pheromone: Floats, giant_tour: Ints, deposit: float) -> None:
    here = DEPOT
    for there in giant_tour:
        if here == there:
            return
        pheromone[here, there] += deposit  # (4)
        pheromone[there, here] = pheromone[here, there]
        here = there


@kernel
def send_ants(table: Table, data: ProblemData, solution: Solution, ant: Ant, trail: Trail, giant_tours: Ints) -> None:
    bundles = by_reference(table), by_reference(data), by_reference(solution), by_reference(ant)
    for index in range(len(giant_tours)):
        giant_tour, here = giant_tours[index], DEPOT
        set_off(*bundles)
        for position in range(len(giant_tour)):
            chosen = _next_stop(*bundles, by_reference(trail), here)
            if position == 0:  # ants start at random vertices
                first = below(ant.rng, len(ant.stops))
                chosen = first if fits(bundles[0], bundles[1], bundles[2], ant.left[first]) else chosen
            here = giant_tour[position] = move_to(*bundles, chosen)
        local_update(trail.pheromone, giant_tour, trail.deposit)


@inline
def _next_stop(table: Table, data: ProblemData, solution: Solution, ant: Ant, trail: Trail, here: int) -> int:
    """Equations 1 and 2. If the chosen stop does not fit, the ant returns to the depot, or else chooses again."""
    left, is_greedy = ant.left, uniform(ant.rng) <= trail.q0
    for index in range(ant.counts[LEFT]):
        ant.weights[index] = trail.pheromone[here, left[index]] * trail.visibility[here, left[index]]
    chosen = choose(ant, is_greedy)
    if chosen < 0 or fits(table, data, solution, left[chosen]):
        return chosen
    # A vehicle is not given up for a window, which the paper does not have.
    if may_begin_route(data, solution, ant) and not (trail.has_windows and has_room(data, solution, 0, left[chosen])):
        return -1
    for index in range(ant.counts[LEFT]):
        ant.weights[index] *= fits(table, data, solution, left[index])
    return choose(ant, is_greedy)
