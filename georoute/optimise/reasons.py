"""Why a stop is left out, in words and numbers."""

from functools import partial

import numpy as np

from georoute.optimise.exact_timing import badness, exact_schedule
from georoute.optimise.repair import spare_types
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, schedule
from georoute.problem.on_roads import RoadProblem


def why_unserved(problem: RoadProblem, stop: int, timed: list[Schedule]) -> tuple[str, str]:
    """(reason, detail): what stops the vehicle that comes closest to serving it alone, if anything does."""
    tours = [Tour(vehicle_type, [stop]) for vehicle_type in np.flatnonzero(problem.can_serve[:, stop]).tolist()]
    if any(not schedule(problem, tour, partial(_at_worst, problem)).violations for tour in tours):
        return _no_room(problem, stop, timed)
    alone = (exact_schedule(problem, tour) for tour in tours)
    closest = min(alone, key=_distance_from_feasible, default=None) or schedule(problem, Tour(0, [stop]))
    if not closest.violations:
        return _no_room(problem, stop, timed)
    violation = closest.violations[0]
    return violation.rule, constraint_of(violation).explain_alone(problem.request, problem, closest, violation)


def _no_room(problem: RoadProblem, stop: int, timed: list[Schedule]) -> tuple[str, str]:
    """If a vehicle stands idle, the user wants to know why that one does not take the stop."""
    detail = "it did not fit with the others, and would fit with one more vehicle"
    for vehicle_type in spare_types(problem, timed):
        name, tour = problem.request.vehicles[vehicle_type].id, Tour(vehicle_type, [stop])
        for violation in schedule(problem, tour).violations if name else ():
            why = constraint_of(violation).explain(problem.request, tour, violation)
            return "no_room", f"{detail} of those in use; {name} is idle, but with it {why}"
    return "no_room", detail


def _at_worst(problem: RoadProblem, row: int, to: int, leave: float) -> tuple[float, float]:
    """Far more than the table errs by. It spares two long searches for each of what may be thousands of stops."""
    seconds, metres = problem.times.leg(row, to, leave)
    return 2 * seconds + 600, 2 * metres + 5000


def _distance_from_feasible(alone: Schedule) -> tuple[bool, int, float]:
    return any(violation.rule == "capacity" for violation in alone.violations), *badness(alone)[:2]
