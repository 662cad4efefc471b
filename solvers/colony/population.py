"""Many short coolings, each starting from a crossover of two earlier results.

One long cooling of a small problem ends in whichever local optimum it came near. Many short ones see more of them.
"""

from collections.abc import Callable
from typing import NamedTuple

from georoute.solvers.colony.annealing import Annealer
from georoute.solvers.colony.crossover import difference, offspring
from georoute.solvers.colony.search import Search
from georoute.solvers.colony.subproblem import Individual

_MOST_COOLINGS = 600
_SHARE_OF_BUDGET = 0.95
_LARGEST_POPULATION = 25
_FIRST_TEMPERATURE = 1.5
_LEAST_DIFFERENCE = 0.3


class _Regime(NamedTuple):
    ants_needed: Callable[[int], float]  # for one cooling, by the number of stops
    fewest_coolings: int
    coolings_per_member: int
    offspring_temperature: float


_FLEET = _Regime(lambda stops: 500 + stops**2 / 6, 80, 16, 0.6)
# A lone tour inherits patch by patch. That takes few ants, but makes nothing new: variety must come from elsewhere.
_LONE_TOUR = _Regime(lambda stops: 500 + 6 * stops, 30, 4, 1.5)


def generation_ants(search: Search, first: Individual) -> int:
    """The length of one cooling, or 0 if the budget is better spent on a single one."""
    regime, ants = _regime(first), search.ants_left(first)
    needed = regime.ants_needed(len(search.stops))
    return int(max(needed, ants / _MOST_COOLINGS)) if ants >= regime.fewest_coolings * needed else 0


def evolve(annealer: Annealer, ants: int) -> None:
    search, first, threads = annealer.search, annealer.best, annealer.search.workers.threads
    regime = _regime(first)
    size = int(min(_LARGEST_POPULATION, 4 + search.ants_left(first) / ants / regime.coolings_per_member))
    population, made = [first] if search.problem.warm_start else [], 0
    while search.spent() < _SHARE_OF_BUDGET:
        if made < size or len(population) < 2:
            starts, hottest = [_new_member(search, first) for _ in range(threads)], _FIRST_TEMPERATURE
            made += threads
        else:
            parents = (search.random.choice(len(population), 2, replace=False) for _ in range(threads))
            starts = [offspring(search, population[one], population[other]) for one, other in parents]
            hottest = regime.offspring_temperature
        for child in annealer.cool_briefly(starts, hottest, ants):
            population = admit(search, population, child, _LEAST_DIFFERENCE * (1 - search.spent()))[:size]


def _regime(first: Individual) -> _Regime:
    return _LONE_TOUR if len(first.tours) == 1 else _FLEET


def _new_member(search: Search, first: Individual) -> Individual:
    """A new solution, unless that would lose what fleet minimisation has gained in stops or vehicles."""
    fresh = search.completed([])
    needs_more = search.counts_vehicles and len(fresh.tours) > len(first.tours)
    return first if fresh.missing > first.missing or needs_more else fresh


def admit(search: Search, population: list[Individual], child: Individual, closest: float) -> list[Individual]:
    """Of solutions that differ by at most `closest`, only the best stays. Callers lower it as time runs out."""
    is_alike = [difference(member, child, len(search.problem.places)) <= closest for member in population]
    others = [member for member, close in zip(population, is_alike, strict=True) if not close]
    alike = [member for member, close in zip(population, is_alike, strict=True) if close]
    return sorted([*others, min([*alike, child], key=search.rank)], key=search.rank)
