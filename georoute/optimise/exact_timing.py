"""Timing a tour exactly, leg by leg, at the departure that suits it."""

import math

from georoute.optimise.sure_departure import sure_shift
from georoute.problem.chances import reported_schedule
from georoute.problem.constraints.base import LEEWAY
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.constraints.windows import hours_of
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, earliest_departure
from georoute.problem.parts import part_of
from georoute.problem.problem import Problem
from georoute.solvers.routes.packing import best_departure

_ADJUSTMENTS = 6


def exact_schedule(problem: Problem, tour: Tour) -> Schedule:
    """A departure chosen on the table can be seconds too late or early on the roads, so it is adjusted."""
    vehicle = problem.vehicles[tour.vehicle]
    earliest = earliest_departure(problem, tour)

    def leaving_at(time: float) -> Schedule:
        time = min(max(math.floor(time + 1e-6), earliest), vehicle["depart_by"])
        return reported_schedule(problem, tour._replace(depart=float(time)))

    if vehicle["depart_by"] <= earliest:
        return leaving_at(earliest)
    best = tried = leaving_at(_best_departure(problem, tour) if tour.depart is None else tour.depart)
    for _ in range(_ADJUSTMENTS):
        shift = sure_shift(problem, tried, _suggested_shift(problem, tried))
        before, tried = tried, leaving_at(tried.depart + shift) if shift else tried
        if tried.depart == before.depart:
            break
        best = min(best, tried, key=badness)
    return min(best, leaving_at(earliest), key=badness) if best.violations else best


def with_best_departure(problem: Problem, tour: Tour) -> Tour:
    """By the table."""
    is_free = problem.vehicles["depart_by"][tour.vehicle] > earliest_departure(problem, tour)
    return tour._replace(depart=_best_departure(problem, tour) if is_free else None)


def _best_departure(problem: Problem, tour: Tour) -> float:
    """Packing the whole problem for the kernel would take far longer than the choice itself."""
    part = part_of(problem, [place for place in tour.stops if place >= problem.first_stop])
    return best_departure(part.problem, *part.inward([tour]))


def badness(timed: Schedule) -> tuple[int, float, float]:
    return len(timed.violations), sum(each.value - each.limit for each in timed.violations), timed.cost


def _suggested_shift(problem: Problem, timed: Schedule) -> float:
    """Earlier by the worst lateness, or to catch a window just missed. Else later, by the needless waiting."""
    deadlines = (each for each in timed.violations if constraint_of(each).is_deadline and each.rule != "on_time")
    if late := [each.value - each.limit for each in deadlines]:
        return -max(late)
    missed = (hours_of(problem, visit.place).missed_by(visit) for visit in timed.stops)
    if narrowly := [seconds for seconds in missed if 0 < seconds < LEEWAY]:
        return -narrowly[0]
    if narrowly := [visit.late for visit in timed.stops if 0 < visit.late < LEEWAY]:
        return -max(narrowly)
    return needless_waiting(problem, timed)


def needless_waiting(problem: Problem, timed: Schedule) -> float:
    """What leaving later would save, with no stop made late by it."""
    waited, room = 0.0, math.inf
    for visit in timed.visits[1:-1]:
        waited += 0 if visit.breaks else visit.waiting
        room = min(room, waited + max(0.0, float(hours_of(problem, visit.place).due_at(visit.start)) - visit.start))
    return min(waited, room)
