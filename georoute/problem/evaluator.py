"""The plain evaluator: a tour's timetable, cost and violations. It has the last word on any solver's tours."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from georoute.problem.constraints.base import Violation
from georoute.problem.constraints.breaks import BreakWindow, break_window
from georoute.problem.constraints.objective import route_cost
from georoute.problem.constraints.registry import CONSTRAINTS
from georoute.problem.constraints.windows import Times, service_start
from georoute.problem.data import TOLERANCE, Timetable, Tour, Visit, excess
from georoute.problem.problem import Problem

# (row, to, leave) -> (seconds, metres)
LegTimer = Callable[[int, int, float], tuple[float, float]]


@dataclass(frozen=True)
class Schedule(Timetable):
    violations: list[Violation]
    cost: float


class _Label(NamedTuple):
    """The tour so far, as a list linked from its end."""

    late: float
    visit: Visit
    before: "_Label | None"


def schedule(problem: Problem, tour: Tour, timer: LegTimer | None = None) -> Schedule:
    """Drive a tour, by default on the problem's table. It goes on after a violation, so that all are listed."""
    timetable = Timetable(tour, _visits(problem, tour, timer or problem.times.leg))
    checks = (check for constraint in CONSTRAINTS for check in constraint.checks(problem, timetable))
    violations = [check for check in checks if excess(check.value, check.limit)]
    return Schedule(tour, timetable.visits, violations, route_cost(problem, timetable))


def stops_of(timed: Iterable[Timetable]) -> set[int]:
    return {stop for each in timed for stop in each.tour.stops}


def search_legs(problem: Problem, tours: Sequence[Tour]) -> bool:
    """Search those legs of the tours that are still estimates, and say whether there were any."""
    if problem.times.is_complete or not tours:
        return False
    legs = [
        (*problem.arc(tour.vehicle, before.place, visit.place), before.leave)
        for tour in tours
        for before, visit in pairwise(_visits(problem, tour, problem.times.leg))
    ]
    return problem.times.refine(*zip(*legs, strict=True))


def follow(problem: Problem, timetable: Timetable, planned: Visit, arrive: Times) -> tuple[Times, Times]:
    """(start, leave) of a planned visit, for another arrival time or an array of them. The break stays where it is."""
    pause = break_window(problem.vehicles[timetable.tour.vehicle], timetable.depart)
    place = problem.places[planned.place]

    def after_break(ready: Times) -> Times:
        return cast(Times, np.maximum(ready, pause.earliest) + pause.seconds)

    break_first = planned.break_start is not None and planned.break_start < planned.start
    start = service_start(place, after_break(arrive) if break_first else arrive)
    leave = start + place["service"]
    return start, leave if planned.break_start is None or break_first else after_break(leave)


def _visits(problem: Problem, tour: Tour, timer: LegTimer) -> list[Visit]:
    """Follows the best label without the break and the best with it, so that the break falls where it costs least."""
    vehicle = problem.vehicles[tour.vehicle]
    depart = float(vehicle["earliest"] if tour.depart is None else tour.depart)
    pause = break_window(vehicle, depart)
    first = _Label(0.0, Visit(int(vehicle["start"]), 0, 0, depart, depart, depart, 0), None)
    without: _Label | None = first
    taken = _with_break_after(first, pause) if pause.seconds and not vehicle["in_traffic"] else None

    def go(label: _Label, to: int, *, break_first: bool = False) -> _Label:
        place = problem.places[to]
        driving, metres = timer(*problem.arc(tour.vehicle, label.visit.place, to), label.visit.leave)
        arrive = label.visit.leave + driving
        break_start = max(arrive, pause.earliest) if break_first else None
        start = float(service_start(place, arrive if break_start is None else break_start + pause.seconds))
        late = excess(start, place["closes"])
        visit = Visit(to, driving, metres, arrive, start, start + float(place["service"]), late, break_start)
        return _Label(label.late + late + excess(break_start or 0.0, pause.latest), visit, label)

    for stop in tour.stops:
        options = [go(taken, stop)] if taken else []
        if without:
            onward = go(without, stop)
            if pause.seconds:
                options += [go(without, stop, break_first=True), _with_break_after(onward, pause)]
            without = onward if onward.visit.leave <= pause.latest + TOLERANCE or not options else None
        taken = min(options, key=lambda label: (label.late, label.visit.leave), default=None)
    label = without and go(without, int(vehicle["end"]))
    if taken and (label is None or label.visit.arrive > pause.latest + TOLERANCE):
        label = go(taken, int(vehicle["end"]))
    visits = []
    while label:
        visits.append(label.visit)
        label = label.before
    return visits[::-1]


def _with_break_after(label: _Label, pause: BreakWindow) -> _Label:
    start = max(label.visit.leave, pause.earliest)
    visit = label.visit._replace(break_start=start, leave=start + pause.seconds)
    return _Label(label.late + excess(start, pause.latest), visit, label.before)
