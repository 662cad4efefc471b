"""Searching around what a dispatcher has settled: locked stops, locked routes, and stops that were taken out."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from georoute.common.clock import NEVER
from georoute.optimise.missing_paths import with_paths
from georoute.problem.budget import Budget
from georoute.problem.chances import reported_schedule
from georoute.problem.constraints.pairs import chains
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, stops_of
from georoute.problem.on_roads import RoadProblem

# From a problem and the tours to start from
Search = Callable[[RoadProblem, list[Tour], Budget], list[Schedule]]
_SECOND_SEARCH_SHARE = 0.3


class Locks(NamedTuple):
    stops: frozenset[str] = frozenset()  # they stay on their vehicles; those of locked routes are among them
    vehicles: frozenset[str] = frozenset()  # their routes stay as they are
    removed: frozenset[str] = frozenset()  # stops that stay out

    def places(self, problem: RoadProblem) -> set[int]:
        """The locked stops, and those that are served together with one."""
        together = chains(problem)
        return {other for stop in _numbers(problem, self.stops) for other in together[stop]}

    def allowed_in(self, problem: RoadProblem) -> RoadProblem:
        """A lock outranks skills and only_vehicle."""
        can_serve, locked = problem.can_serve.copy(), _numbers(problem, self.stops)
        can_serve[:, locked] |= problem.roads.reaches[:, locked]
        return replace(problem, can_serve=can_serve)


def search_within(
    problem: RoadProblem, tours: Mapping[str, Tour], locks: Locks, search: Search, budget: Budget
) -> list[Schedule]:
    """`tours` are the present ones, by their vehicles' names. The result has the locked ones too."""
    if not any(locks):
        return search(problem, [tour for tour in tours.values() if tour.stops], budget)
    fixed = [tour for name, tour in tours.items() if name in locks.vehicles]
    free = {name: tour for name, tour in tours.items() if name not in locks.vehicles and tour.stops}
    kept, locked = [with_paths(problem, tour) for tour in fixed if tour.stops], locks.places(problem)
    narrowed, start, types = _narrowed(problem, fixed, list(free.values()), locks)
    found = []
    if narrowed.can_serve[:, narrowed.first_stop :].any():
        found = search(narrowed, start, _reporting_whole(budget, kept))
    if lost := {name for name, tour in free.items() if locked.intersection(tour.stops) - stops_of(found)}:
        # These stops break a rule that cannot be waived, so their routes stay as they are.
        wider = locks._replace(vehicles=locks.vehicles | lost)
        return search_within(problem, tours, wider, search, budget.part(_SECOND_SEARCH_SHARE))
    return kept + [reported_schedule(problem, each.tour._replace(vehicle=types[each.tour.vehicle])) for each in found]


def _narrowed(
    whole: RoadProblem, fixed: list[Tour], free: list[Tour], locks: Locks
) -> tuple[RoadProblem, list[Tour], list[int]]:
    """Each vehicle with a locked stop becomes a type of its own. With the free tours, and each type's original."""
    locked, usual = locks.places(whole), len(whole.vehicles)
    tied = [tour for tour in free if locked.intersection(tour.stops)]
    types = [*range(usual), *(tour.vehicle for tour in tied)]
    problem = whole.subproblem([], list(whole.stops), types)
    count, places = problem.vehicles["count"], problem.places
    for tour in fixed + tied:
        count[tour.vehicle] = max(count[tour.vehicle] - 1, 0)
    count[usual:] = 1
    problem.can_serve[count == 0, problem.first_stop :] = False
    highest = places["priority"].max() + 1
    for own, tour in enumerate(tied, usual):
        stops = sorted(locked.intersection(tour.stops))
        problem.can_serve[:, stops] = np.arange(len(types))[:, None] == own
        places["priority"][stops], places["skip_cost"][stops] = highest, NEVER
    settled = [stop for tour in fixed for stop in tour.stops if stop in whole.stops]
    problem.can_serve[:, settled + _numbers(whole, locks.removed)] = False
    start = [tour._replace(vehicle=own) for own, tour in enumerate(tied, usual)]
    return problem, start + [tour for tour in free if not locked.intersection(tour.stops)], types


def _reporting_whole(budget: Budget, kept: list[Schedule]) -> Budget:
    """To the solver, the stops of a locked route are left out and cost nothing."""
    if not (report := budget.progress):
        return budget
    cost, served = sum(each.cost for each in kept), len(stops_of(kept))
    return replace(budget, progress=lambda at: report(at._replace(cost=at.cost + cost, unserved=at.unserved - served)))


def _numbers(problem: RoadProblem, ids: frozenset[str]) -> list[int]:
    return [place for stop, place in problem.request.stop_numbers.items() if stop in ids]
