"""Making a solver's tours hold on the roads.

Solvers read a table that is linear between knots, so a tour that just fits there can be seconds late on the
roads, and a stop that just fails there may fit. Both are settled here, with every leg searched at its departure.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from georoute.optimise.exact_timing import exact_schedule
from georoute.problem.budget import Budget
from georoute.problem.constraints.capacity import has_room
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.constraints.windows import hours_of
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, schedule, stops_of
from georoute.problem.on_roads import RoadProblem
from georoute.problem.problem import Problem
from georoute.solvers.colony.solver import Colony

_ROUNDS = 8
_ANTS_PER_ROUND = 1500
_MOST_SECOND_LOOKS = 50
_POSITIONS_TRIED = 3
_TABLE_ERROR_S = 60


def repair(problem: RoadProblem, tours: Sequence[Tour], seed: int) -> list[Schedule]:
    """Schedules that break no rule."""
    timed = [exact_schedule(problem, tour) for tour in tours]
    on_table = (schedule(problem, tour) for tour, each in zip(tours, timed, strict=True) if each.violations)
    if ignored := sorted({violation.rule for each in on_table for violation in each.violations}):
        problem.notes.append(f"The solver's tours broke the rule {', '.join(ignored)}, and were mended by colony.")
    for attempt in range(_ROUNDS):
        if not (broken := [each for each in timed if each.violations]):
            break
        for each in broken:
            _correct_table(problem, each)
        warm = replace(problem, warm_start=[each.tour for each in timed])
        tours = Colony(heat=0)(warm, Budget(iterations=_ANTS_PER_ROUND, seed=seed + attempt))
        timed = [exact_schedule(problem, tour) for tour in tours]
    return with_stops_that_fit(problem, [kept for each in timed if (kept := _without_violations(problem, each))])


def _correct_table(problem: Problem, timed: Schedule) -> None:
    vehicle_type = timed.tour.vehicle
    for before, visit in pairwise(timed.visits):
        if problem.can_serve[vehicle_type, visit.place] or visit is timed.visits[-1]:
            arc = problem.arc(vehicle_type, before.place, visit.place)
            problem.times.allow_for(*arc, before.leave, visit.driving, visit.metres)


def _without_violations(problem: Problem, timed: Schedule) -> Schedule | None:
    """The last resort: drop the least important stop that may cause the first violation, until none is left."""
    while timed.violations:
        stops, violation = list(timed.tour.stops), timed.violations[0]
        suspects, constraint = stops, constraint_of(violation)
        if constraint.is_at_stop:
            suspects = stops[: stops.index(violation.where) + 1] if constraint.is_deadline else [violation.where]
        stops.remove(min(reversed(suspects), key=lambda stop: problem.places["priority"][stop]))
        if not stops:
            return None
        timed = exact_schedule(problem, timed.tour._replace(stops=stops))
    return timed


def spare_types(problem: Problem, timed: list[Schedule]) -> list[int]:
    """The types that have an unused vehicle."""
    used = np.bincount([each.tour.vehicle for each in timed], minlength=len(problem.vehicles))
    return list(np.flatnonzero(used < problem.vehicles["count"]).tolist())


def with_stops_that_fit(problem: Problem, timed: list[Schedule]) -> list[Schedule]:
    timed = list(timed)
    unserved = sorted(set(problem.stops) - stops_of(timed), key=lambda stop: (-problem.places["priority"][stop], stop))
    for rank, stop in enumerate(unserved):
        options = _likely_insertions(problem, timed, stop) if rank < _MOST_SECOND_LOOKS else []
        options += [
            (len(timed), Tour(own, [stop])) for own in spare_types(problem, timed) if problem.can_serve[own, stop]
        ]
        for index, tour in options:
            if not (trial := exact_schedule(problem, tour)).violations:
                timed[index : index + 1] = [trial]
                break
    return timed


def _likely_insertions(problem: Problem, timed: list[Schedule], stop: int) -> list[tuple[int, Tour]]:
    """The smallest detours that the loads and the stop's own window allow."""
    place, options = problem.places[stop], []
    for index, each in enumerate(timed):
        tour = each.tour
        if not problem.can_serve[tour.vehicle, stop] or not has_room(problem, tour.vehicle, [*tour.stops, stop]):
            continue
        places, leaves = np.array([visit.place for visit in each.visits]), np.array([v.leave for v in each.visits[:-1]])
        arrive = leaves + problem.legs(tour.vehicle, places[:-1], stop, leaves)[:, 0]
        leave = hours_of(problem, stop).start(arrive) + place["service"]
        delay = leave + problem.legs(tour.vehicle, stop, places[1:], leave)[:, 0] - [v.start for v in each.visits[1:]]
        options += [
            (delay[position], index, tour._replace(stops=[*tour.stops[:position], stop, *tour.stops[position:]]))
            for position in np.flatnonzero(arrive <= place["closes"] + _TABLE_ERROR_S).tolist()
        ]
    return [(index, tour) for _, index, tour in sorted(options, key=lambda option: option[:2])[:_POSITIONS_TRIED]]
