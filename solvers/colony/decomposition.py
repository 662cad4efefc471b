"""Decomposition: sharing a solution among threads.

Ants only ever change neighbouring routes, so threads can each anneal one side of town, and nothing is done twice.
The dividing lines are drawn anew for every slice.
"""

import numpy as np

from georoute.common.arrays import Ints
from georoute.problem.problem import Problem
from georoute.solvers.colony.ants import TOTAL_WEIGHT
from georoute.solvers.colony.subproblem import Individual, Subproblem

FEWEST_ROUTES_EACH = 4
FEWEST_STOPS_EACH = 70


def subproblem_count(whole: Subproblem, threads: int) -> int:
    return max(1, min(threads, len(whole.tours) // FEWEST_ROUTES_EACH, len(whole.stops) // FEWEST_STOPS_EACH))


def decompose(
    problem: Problem, whole: Subproblem, count: int, chain_heads: Ints, random: np.random.Generator
) -> list[Subproblem]:
    """Cut by which of two random stops a route is nearer to, and cut the sides again until there are enough."""
    if count == 1:
        return [whole]
    side = np.zeros(len(problem.places))
    poles, when = random.choice(whole.stops, (2, 1), replace=False), problem.vehicles["earliest"].min()
    seconds = problem.legs(whole.tours[0].vehicle, poles, whole.stops, when)[..., 0]
    side[whole.stops] = seconds[0] - seconds[1]
    middles = np.array([side[tour.stops].mean() for tour in whole.tours])
    order = np.argsort(middles, kind="stable")
    running = np.cumsum([len(whole.tours[index].stops) for index in order])
    near_count = count // 2
    cut = int(np.abs(running - running[-1] * near_count / count).argmin()) + 1
    cut = min(max(cut, near_count), len(order) - (count - near_count))

    is_near = side <= middles[order[cut - 1]]
    for rank, index in enumerate(order):
        is_near[whole.tours[index].stops] = rank < cut
    is_near = is_near[chain_heads[: len(is_near)]]  # a pair that is in no route stays together too
    near_spare = _share(whole.spare, random)
    near_routes = cut + int(_share(np.array(max(0, whole.most_routes - len(order))), random))
    near = Subproblem(
        [whole.tours[index] for index in order[:cut]], whole.stops[is_near[whole.stops]], near_spare, near_routes
    )
    far = Subproblem(
        [whole.tours[index] for index in order[cut:]],
        whole.stops[~is_near[whole.stops]],
        whole.spare - near_spare,
        whole.most_routes - near_routes,
    )
    return decompose(problem, near, near_count, chain_heads, random) + decompose(
        problem, far, count - near_count, chain_heads, random
    )


def merge(parts: list[Individual], *, balance: bool) -> Individual:
    """With `balance` the cost is close, not exact: each part's longest route hides its total."""
    tours = [tour for part in parts for tour in part.tours]
    missing = tuple(map(sum, zip(*(part.missing for part in parts), strict=True)))
    costs = [part.cost for part in parts]
    cost = max(costs) + TOTAL_WEIGHT * (sum(costs) - max(costs)) if balance else sum(costs)
    return Individual(tours, missing, cost, max(part.busiest for part in parts))


def _share(counts: Ints, random: np.random.Generator) -> Ints:
    return np.asarray((counts + random.integers(2, size=counts.shape)) // 2)
