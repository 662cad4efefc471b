"""Pheromone: a memory of which stops have been neighbours in the best solutions.

It lies on the pairs in the candidate lists, between the bounds 0 and 1, and steers ants in three ways. They start
where the current solution has little of it. They look at the candidates with most of it first. And a gap beside
it gets a bonus, which shrinks as the colony cools.
"""

from georoute.common.arrays import Ints
from georoute.native.kernel import inline, step
from georoute.native.rng import below, uniform
from georoute.solvers.colony.state import Ant, Neighbours
from georoute.solvers.routes.solution import Solution

BONUS = 0.7  # what full pheromone is worth, in temperatures
EVAPORATION = 3.5  # over one cooling, in e-foldings
_LEAST_SEED_WEIGHT = 0.2
_ANTS_PER_NEIGHBOURHOOD = 16
_NEIGHBOURHOOD = 12
_DEPOT = -1


@step
def lay(near: Neighbours, stops: Ints, firsts: Ints, first_stop: int, evaporation: float) -> None:
    """Evaporate, and let the best solution of the slice, given as flat tours, lay as much on its own pairs."""
    most = 1e-6
    for route in range(len(firsts) - 1):
        first, last = firsts[route], firsts[route + 1] - 1
        for position in range(first, last + 1):
            before = stops[position - 1] if position > first and stops[position - 1] >= first_stop else _DEPOT
            after = stops[position + 1] if position < last and stops[position + 1] >= first_stop else _DEPOT
            stop = stops[position]
            if stop >= first_stop:  # and no reload
                near.seed_weight[stop] = 1 - _lay_around(near, stop, before, after, evaporation) / 2
                most = max(most, near.seed_weight[stop])
    for position in range(firsts[-1]):
        stop = stops[position]
        near.seed_weight[stop] = _LEAST_SEED_WEIGHT + (1 - _LEAST_SEED_WEIGHT) * min(near.seed_weight[stop] / most, 1)


@inline
def _lay_around(near: Neighbours, stop: int, before: int, after: int, evaporation: float) -> float:
    """Keeps the stop's candidates in order. Returns the pheromone on its own two pairs."""
    pheromone, candidates, nearness = near.pheromone, near.candidates, near.nearness
    by_depot = before == _DEPOT or after == _DEPOT
    pheromone[stop, -1] += evaporation * (by_depot - pheromone[stop, -1])
    own = pheromone[stop, -1] * by_depot
    for rank in range(candidates.shape[1]):
        other, closeness = candidates[stop, rank], nearness[stop, rank]
        is_used = (other == before) | (other == after)
        # The floor keeps clear of subnormal numbers, which are slow.
        amount = max(pheromone[stop, rank] + evaporation * (is_used - pheromone[stop, rank]), 1e-6)
        own += amount * is_used
        while rank > 0 and pheromone[stop, rank - 1] + nearness[stop, rank - 1] < amount + closeness:
            candidates[stop, rank], nearness[stop, rank] = candidates[stop, rank - 1], nearness[stop, rank - 1]
            pheromone[stop, rank] = pheromone[stop, rank - 1]
            rank -= 1
        candidates[stop, rank], nearness[stop, rank], pheromone[stop, rank] = other, closeness, amount
    return float(own)


@inline
def choose_seed(solution: Solution, near: Neighbours, ant: Ant) -> int:
    """The stop around which an ant works."""
    counters = ant.counters[0]
    if counters.unserved and uniform(ant.rng) < 0.5:
        return int(ant.unserved[below(ant.rng, counters.unserved)])
    # Several ants in a row stay in one neighbourhood, while its part of the table is in the processor's cache.
    for _ in range(20 if solution.totals[0].change % _ANTS_PER_NEIGHBOURHOOD == 1 else 0):
        counters.centre = ant.stops[below(ant.rng, len(ant.stops))]
        if uniform(ant.rng) < near.seed_weight[counters.centre]:
            break
    for _ in range(8):
        rank = below(ant.rng, min(_NEIGHBOURHOOD, near.nearest.shape[1]) + 1)
        stop = counters.centre if rank == 0 else near.nearest[counters.centre, rank - 1]
        if solution.nodes[stop].route >= 0 and uniform(ant.rng) < near.seed_weight[stop]:
            return int(stop)
    return int(counters.centre)
