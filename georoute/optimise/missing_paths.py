"""Given orders that have a leg for which a matrix has no path. No lateness or price can stand in for one."""

from itertools import pairwise

from georoute.common.errors import InputError
from georoute.optimise.exact_timing import exact_schedule
from georoute.optimise.repair import without
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import RoadProblem
from georoute.travel.tables import NO_PATH


def check_paths(problem: RoadProblem, timed: Schedule, way_out: str) -> None:
    for before, visit in pairwise(timed.visits):
        if visit.driving >= NO_PATH:
            origin, to = (problem.request.places[each.place].id for each in (before, visit))
            raise InputError(f"There is no path from {origin!r} to {to!r} in {problem.request.roads.name}. {way_out}")


def with_paths(problem: RoadProblem, tour: Tour) -> Schedule:
    """Without the stops that it cannot get to or from, as after the stop between two others has been cancelled."""
    first = timed = exact_schedule(problem, tour)
    while cut_off := [each.where for each in timed.violations if each.rule == "unreachable"]:
        if cut_off[0] not in problem.stops:
            check_paths(problem, first, "A vehicle that is under way needs one: add it, and give --matrix.")
        timed = exact_schedule(problem, without(problem, timed.tour, cut_off[0]))
    return timed
