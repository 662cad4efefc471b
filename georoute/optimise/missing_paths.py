"""Orders that have a leg with no path, in a matrix or by road hours. No lateness or price can stand in for one."""

from itertools import pairwise

from georoute.common.errors import InputError
from georoute.optimise.exact_timing import exact_schedule
from georoute.optimise.repair import without, without_path
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import RoadProblem
from georoute.travel.tables import NO_PATH


class ClosedRoadError(InputError):
    """A road closes before a vehicle gets through."""


def check_paths(problem: RoadProblem, timed: Schedule, way_out: str) -> None:
    for before, visit in pairwise(timed.visits):
        if visit.driving >= NO_PATH:
            request = problem.request
            origin, to = (request.places[each.place] for each in (before, visit))
            text = f"There is no path from {origin.id!r} to {to.id!r} in {request.roads.name}"
            if request.matrix:
                raise InputError(f"{text}. {way_out}")
            hours = [f"; at {at.id!r}, {why}" for at in (origin, to) if (why := problem.roads.hours_in_the_way(at))]
            raise ClosedRoadError(f"{text} at {request.clock.label(before.leave)}{''.join(hours)}. {way_out}")


def with_paths(problem: RoadProblem, tour: Tour) -> Schedule:
    """Without the stops that it cannot get to or from, as after the stop between two others has been cancelled."""
    first = timed = exact_schedule(problem, tour)
    while (cut_off := without_path(problem, timed)) >= 0:
        if cut_off not in problem.stops:
            way_out = ": add it, and give --matrix" if problem.request.matrix else ""
            check_paths(problem, first, f"A vehicle that is under way needs one{way_out}.")
        timed = exact_schedule(problem, without(problem, timed.tour, cut_off))
    return timed
