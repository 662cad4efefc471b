"""A tour's timetable, cost and faults. This is what plans report, whichever solver made them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from georoute.model.arrays import Record
from georoute.model.problem import LATE_AT_ALL_S, NEVER, Problem, Tour

TOLERANCE = 1e-6

# (row, to, leave) -> (seconds, metres)
LegTimer = Callable[[int, int, float], tuple[float, float]]


class Visit(NamedTuple):
    """A place on the tour, and the leg that leads to it."""

    place: int
    driving: float
    metres: float
    arrive: float
    start: float
    leave: float
    late: float
    break_start: float | None = None  # before `start` or after the service


class Fault(NamedTuple):
    rule: str
    value: float
    limit: float
    where: int = -1  # the place, or for capacity the dimension


@dataclass(frozen=True)
class Schedule:
    tour: Tour
    visits: list[Visit]  # from the start to the end, both included
    faults: list[Fault]
    cost: float

    @property
    def depart(self) -> float:
        return self.visits[0].start

    @property
    def duration(self) -> float:
        return self.visits[-1].arrive - self.depart

    @property
    def metres(self) -> float:
        return sum(visit.metres for visit in self.visits)


class _Course(NamedTuple):
    """The tour so far, as a list linked from its end."""

    late: float
    visit: Visit
    before: "_Course | None"


def schedule(problem: Problem, tour: Tour, timer: LegTimer | None = None) -> Schedule:
    """Drive a tour, by default on the problem's table. It goes on after a fault, so that all are listed."""
    vehicle = problem.vehicles[tour.vehicle]
    visits = _timetable(problem, tour, timer or problem.times.leg)
    seconds, metres = visits[-1].arrive - visits[0].start, sum(visit.metres for visit in visits)
    cost = vehicle["fixed_cost"] + vehicle["cost_per_second"] * seconds + vehicle["cost_per_metre"] * metres
    if problem.late_cost:
        overdue = (_excess(visit.start, problem.places["due"][visit.place]) for visit in visits[1:-1])
        cost += problem.late_cost * sum(late + LATE_AT_ALL_S for late in overdue if late)
    return Schedule(tour, visits, list(_faults(problem, tour, visits)), float(cost))


def search_legs(problem: Problem, tours: Sequence[Tour]) -> bool:
    """Search those legs of the tours that are still estimates, and say whether there were any."""
    if problem.times.is_complete or not tours:
        return False
    legs = [
        (*problem.arc(tour.vehicle, before.place, visit.place), before.leave)
        for tour in tours
        for before, visit in pairwise(schedule(problem, tour).visits)
    ]
    return problem.times.refine(*zip(*legs, strict=True))


def follow(problem: Problem, tour: Tour, planned: Visit, arrive: Any) -> tuple[Any, Any]:
    """(start, leave) of a planned visit, for another arrival time or an array of them. The break stays where it is."""
    vehicle, place = _vehicle_of(problem, tour), problem.places[planned.place]

    def rested(ready: Any) -> Any:
        return np.maximum(ready, vehicle["break_earliest"]) + vehicle["break_seconds"]

    rests_first = planned.break_start is not None and planned.break_start < planned.start
    start = np.maximum(rested(arrive) if rests_first else arrive, place["opens"])
    start = np.where(start > place["pause_from"] + TOLERANCE, np.maximum(start, place["pause_to"]), start)
    leave = start + place["service"]
    return start, leave if planned.break_start is None or rests_first else rested(leave)


def leaving_at(vehicle: Record, depart: float) -> Record:
    """A copy of the vehicle, with the window that its break has after this departure."""
    own = vehicle.copy()
    own["break_earliest"] = max(own["break_earliest"], depart + own["break_after"])
    own["break_latest"] = min(own["break_latest"], depart + own["break_within"])
    own["break_after"], own["break_within"] = 0, NEVER
    return own


def _vehicle_of(problem: Problem, tour: Tour) -> Record:
    vehicle = problem.vehicles[tour.vehicle]
    return leaving_at(vehicle, tour.depart or vehicle["earliest"]) if vehicle["break_within"] < NEVER else vehicle


def _timetable(problem: Problem, tour: Tour, timer: LegTimer) -> list[Visit]:
    """Follows the best course without the break and the best with it, so that the break falls where it costs least."""
    vehicle = _vehicle_of(problem, tour)
    depart = float(vehicle["earliest"] if tour.depart is None else tour.depart)
    tired: _Course | None = _Course(0.0, Visit(int(vehicle["start"]), 0, 0, depart, depart, depart, 0), None)
    may_rest = vehicle["break_seconds"] and not vehicle["in_traffic"]
    rested = _with_break_after(tired, vehicle) if tired and may_rest else None

    def go(course: _Course, place: int, *, break_first: bool = False) -> _Course:
        driving, metres = timer(*problem.arc(tour.vehicle, course.visit.place, place), course.visit.leave)
        arrive = course.visit.leave + driving
        if place < problem.first_stop:
            return _Course(course.late, Visit(place, driving, metres, arrive, arrive, arrive, 0), course)
        break_start = max(arrive, float(vehicle["break_earliest"])) if break_first else None
        ready = arrive if break_start is None else break_start + float(vehicle["break_seconds"])
        start, late = _service_start(problem.places[place], ready)
        leave = start + float(problem.places[place]["service"])
        visit = Visit(place, driving, metres, arrive, start, leave, late, break_start)
        return _Course(course.late + late + _break_overdue(visit, vehicle), visit, course)

    for place in tour.stops:
        options = [go(rested, place)] if rested else []
        if tired:
            onward = go(tired, place)
            if vehicle["break_seconds"]:
                options += [go(tired, place, break_first=True), _with_break_after(onward, vehicle)]
            tired = onward if onward.visit.leave <= vehicle["break_latest"] + TOLERANCE else None
        rested = min(options, key=lambda course: (course.late > 0, course.late, course.visit.leave), default=None)
    course: _Course | None = go(tired, int(vehicle["end"])) if tired else None
    if rested and (course is None or course.visit.arrive > vehicle["break_latest"] + TOLERANCE):
        course = go(rested, int(vehicle["end"]))
    visits = []
    while course:
        visits.append(course.visit)
        course = course.before
    return visits[::-1]


def _with_break_after(course: _Course, vehicle: Record) -> _Course:
    start = max(course.visit.leave, float(vehicle["break_earliest"]))
    visit = course.visit._replace(break_start=start, leave=start + float(vehicle["break_seconds"]))
    return _Course(course.late + _break_overdue(visit, vehicle), visit, course.before)


def _break_overdue(visit: Visit, vehicle: Record) -> float:
    return 0.0 if visit.break_start is None else _excess(visit.break_start, vehicle["break_latest"])


def _service_start(place: Record, ready: float) -> tuple[float, float]:
    """(start, how late it is)"""
    start = max(ready, float(place["opens"]))
    if place["pause_from"] + TOLERANCE < start < place["pause_to"]:
        start = float(place["pause_to"])
    return start, _excess(start, place["closes"])


def _excess(value: float, limit: float) -> float:
    return float(value - limit) if value > limit + TOLERANCE else 0.0


def _faults(problem: Problem, tour: Tour, visits: list[Visit]) -> Iterator[Fault]:
    vehicle, stops = _vehicle_of(problem, tour), list(tour.stops)
    loads = zip(problem.demand[stops].sum(axis=0), problem.capacity[tour.vehicle], strict=True)
    limits = [
        *(Fault("capacity", load, most, dimension) for dimension, (load, most) in enumerate(loads)),
        *(Fault("window", visit.start, problem.places["closes"][visit.place], visit.place) for visit in visits[1:-1]),
        *(Fault("break", at.break_start, vehicle["break_latest"]) for at in visits if at.break_start is not None),
        Fault("depart_by", visits[0].start, vehicle["depart_by"]),
        Fault("until", visits[-1].arrive, vehicle["latest"]),
        Fault("max_hours", visits[-1].arrive - visits[0].start, vehicle["max_seconds"]),
        Fault("max_km", sum(visit.metres for visit in visits), vehicle["max_metres"]),
        Fault("max_stops", len(stops), vehicle["max_stops"]),
    ]
    yield from (Fault("skills", 0, 0, stop) for stop in stops if not problem.can_serve[tour.vehicle, stop])
    yield from (fault for fault in limits if _excess(fault.value, fault.limit))
    if _excess(vehicle["earliest"], visits[0].start):
        yield Fault("earliest", visits[0].start, vehicle["earliest"])
