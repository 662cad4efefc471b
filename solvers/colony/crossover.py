"""Crossover of two solutions. Stops that the offspring lacks are inserted by the first ant."""

from collections import Counter

import numpy as np
from scipy.sparse import coo_array, csgraph

from georoute.common.arrays import Ints
from georoute.problem.data import Tour
from georoute.problem.problem import Problem
from georoute.solvers.colony.search import Search
from georoute.solvers.colony.subproblem import Individual

_MOST_PATCHES = 12
_DEPOT, _NOBODY = -1, -2


def _neighbours(tours: list[Tour], places: int) -> Ints:
    """[place, (before, after)]"""
    beside = np.full((places, 2), _NOBODY, np.int32)
    beside[[stop for tour in tours for stop in tour.stops]] = np.array(
        [
            [stop for tour in tours for stop in (_DEPOT, *tour.stops[:-1])],
            [stop for tour in tours for stop in (*tour.stops[1:], _DEPOT)],
        ],
        np.int32,
    ).T
    return beside


def difference(one: Individual, other: Individual, places: int) -> float:
    """The share of stops whose neighbours differ."""
    pairs = [np.sort(_neighbours(solution.tours, places), axis=1) for solution in (one, other)]
    return float((pairs[0] != pairs[1]).any(axis=1).mean())


def offspring(search: Search, one: Individual, other: Individual) -> Individual:
    if len(one.tours) == len(other.tours) == 1 and _are_rings(search, one, other):
        return _with_better_patches(search, one, other)
    return search.completed(_within_fleet(search, _with_routes_of(search, one.tours, other.tours)))


def _are_rings(search: Search, *solutions: Individual) -> bool:
    """Whether each visits every stop, and reloads nowhere."""
    return all(sorted(solution.tours[0].stops) == search.stops.tolist() for solution in solutions)


def _with_routes_of(search: Search, tours: list[Tour], donors: list[Tour]) -> list[Tour]:
    """Some neighbouring routes of the donor replace those that they overlap most (Nagata and Kobayashi's SREX)."""
    if not donors:
        return tours
    problem, random = search.problem, search.random
    centre = random.choice(donors[random.integers(len(donors))].stops)
    seconds = problem.legs(
        donors[0].vehicle, centre, np.arange(len(problem.places)), problem.vehicles["earliest"].min()
    )[:, 0]
    count = int(random.integers(1, max(2, len(donors) * 2 // 3 + 1)))
    given = sorted(donors, key=lambda tour: seconds[tour.stops].mean() + seconds[tour.stops].min())[:count]
    moved = _stops_in(problem, given)
    by_overlap = sorted(tours, key=lambda tour: len(moved.intersection(tour.stops)) / len(tour.stops))
    kept = by_overlap[: max(0, len(tours) - count)]
    if random.random() < 0.5:  # either side may be the one that gives up the shared stops
        given, kept, moved = kept, given, _stops_in(problem, kept)
    return given + [tour._replace(stops=[stop for stop in tour.stops if stop not in moved]) for tour in kept]


def _stops_in(problem: Problem, tours: list[Tour]) -> set[int]:
    return {stop for tour in tours for stop in tour.stops if stop >= problem.first_stop}


def _within_fleet(search: Search, tours: list[Tour]) -> list[Tour]:
    used: Counter[int] = Counter()
    kept: list[Tour] = []
    for tour in tours:
        if tour.stops and used[tour.vehicle] < search.problem.vehicles["count"][tour.vehicle]:
            used[tour.vehicle] += 1
            kept.append(tour)
    return kept[: search.most_routes]


def _with_better_patches(search: Search, one: Individual, other: Individual) -> Individual:
    """Two tours differ in separate patches. Each of the other's is kept if it pays (partition crossover)."""
    problem = search.problem
    if one.tours[0].vehicle != other.tours[0].vehicle:
        return one
    ours, theirs = (_ring(problem, solution.tours[0]) for solution in (one, other))
    new = (theirs[:, :, None] != ours[:, None, :]).all(axis=2)
    old = (ours[:, :, None] != theirs[:, None, :]).all(axis=2)
    arcs = np.concatenate((np.nonzero(new)[0], np.nonzero(old)[0])), np.concatenate((theirs[new], ours[old]))
    patch = csgraph.connected_components(coo_array((np.ones(len(arcs[0])), arcs), (len(ours),) * 2), directed=False)[1]
    for number in search.random.permutation(np.unique(patch[arcs[0]]))[:_MOST_PATCHES]:
        mixed = np.where((patch == number)[:, None], theirs, ours)
        stops = _walk(mixed.tolist(), one.tours[0].stops[0])
        trial = search.completed([one.tours[0]._replace(stops=stops)]) if len(stops) == len(search.stops) else one
        if search.rank(trial) < search.rank(one):
            one, ours = trial, mixed
    return one


def _ring(problem: Problem, tour: Tour) -> Ints:
    """[place, (before, after)], with place 0 standing for both ends."""
    ring = np.maximum(_neighbours([tour], len(problem.places)), 0)
    ring[0] = tour.stops[-1], tour.stops[0]
    return ring


def _walk(ring: list[list[int]], first: int) -> list[int]:
    stops, before, here = [], 0, first if first in ring[0] else ring[0][1]
    while here != 0:
        stops.append(here)
        before, here = here, ring[here][ring[here][0] == before]
    return stops
