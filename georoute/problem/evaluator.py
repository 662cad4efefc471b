"""The plain evaluator: a tour's timetable, cost and violations. It has the last word on any solver's tours."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from georoute.problem.constraints.base import Violation
from georoute.problem.constraints.breaks import BreakWindow, break_windows
from georoute.problem.constraints.objective import route_cost
from georoute.problem.constraints.registry import CONSTRAINTS
from georoute.problem.constraints.reloads import ready_time, trips
from georoute.problem.constraints.windows import Hours, Times, hours_of, late_cost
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

    overdue: float  # seconds after the windows and the hours of the breaks, in all
    late_cost: float
    driving: float
    visit: Visit
    before: "_Label | None"

    @property
    def rank(self) -> tuple[float, float, float]:
        return self.overdue, round(self.visit.leave, 6), self.late_cost


_Labels = dict[int, _Label]  # by the number of breaks taken


class _Call(NamedTuple):
    """What a place on a tour asks of the vehicle."""

    place: int
    hours: Hours
    service: float
    parking: float = 0.0
    is_reload: bool = False
    walk: float = 0.0


def schedule(problem: Problem, tour: Tour, timer: LegTimer | None = None) -> Schedule:
    """Drive a tour, by default on the problem's table. It goes on after a violation, so that all are listed."""
    timetable = Timetable(tour, _visits(problem, tour, timer or problem.times.leg))
    checks = (check for constraint in CONSTRAINTS for check in constraint.checks(problem, timetable))
    violations = [check for check in checks if excess(check.value, check.limit)]
    return Schedule(tour, timetable.visits, violations, route_cost(problem, timetable))


def stops_of(timed: Iterable[Timetable]) -> set[int]:
    return {stop.place for each in timed for stop in each.stops}


def search_legs(problem: Problem, tours: Sequence[Tour]) -> bool:
    """Search those legs of the tours that are still estimates, and say whether there were any."""
    if problem.times.is_complete or not tours:
        return False
    legs = [
        (*problem.arc(tour.vehicle, before, visit), before.leave)
        for tour in tours
        for before, visit in pairwise(_visits(problem, tour, problem.times.leg))
    ]
    return problem.times.refine(*zip(*legs, strict=True))


def follow(problem: Problem, timetable: Timetable, planned: Visit, arrive: Times) -> tuple[Times, Times]:
    """(start, leave) of a planned visit, for another arrival time or an array of them. Breaks stay where they are."""
    hours, pauses = hours_of(problem, planned.place), []
    if planned.is_reload or planned.breaks:
        index = timetable.visits.index(planned)
        hours = _calls(problem, timetable.tour)[index - 1].hours
        taken = sum(len(visit.breaks) for visit in timetable.visits[:index])
        pauses = break_windows(problem.vehicles[timetable.tour.vehicle], timetable.depart)[taken:]

    def after(breaks: list[BreakWindow], ready: Times) -> Times:
        for pause in breaks:
            ready = cast(Times, np.maximum(ready, pause.earliest) + pause.seconds)
        return ready

    first = sum(begin < planned.start for begin, _ in planned.breaks)
    start = hours.start(after(pauses[:first], arrive + planned.parking) + planned.walk)
    return start, after(pauses[first : len(planned.breaks)], start + planned.service)


def _calls(problem: Problem, tour: Tour) -> list[_Call]:
    """Those after the start, with the end."""
    vehicle, later_trips = problem.vehicles[tour.vehicle], iter(trips(problem, tour)[1:])
    service, parking, site = (problem.places[name] for name in ("service", "parking", "site"))
    calls = []
    for before, place in pairwise([vehicle["start"], *tour.stops]):
        if place < problem.first_stop:
            opens = max(float(vehicle["reload_opens"]), ready_time(problem, next(later_trips)))
            hours = Hours(opens, float(vehicle["reload_closes"]))
            calls.append(_Call(place, hours, float(vehicle["reload_seconds"]), is_reload=True))
        else:
            is_new = site[place] != site[before]
            parks, walk = (float(parking[place]), float(problem.walks[tour.vehicle, place])) if is_new else (0.0, 0.0)
            calls.append(_Call(place, hours_of(problem, place), float(service[place]), parks, walk=walk))
    end = int(vehicle["end"])
    return [*calls, _Call(end, hours_of(problem, end), float(service[end]))]


def _visits(problem: Problem, tour: Tour, timer: LegTimer) -> list[Visit]:
    """Follows the best label for each heading and number of breaks taken, so that both are the best for the tour."""
    vehicle, (*calls, end) = problem.vehicles[tour.vehicle], _calls(problem, tour)
    depart = float(earliest_departure(problem, tour) if tour.depart is None else tour.depart)
    pauses = break_windows(vehicle, depart)
    origin, first_row = int(vehicle["start"]), int(vehicle["first_row"])
    first = Visit(origin, 0, 0, depart, depart, depart, 0, location=problem.locations(origin)[0])
    by_heading = [{0: _Label(0.0, 0.0, 0.0, first, None)}]
    for taken, pause in enumerate([] if vehicle["in_traffic"] else pauses):
        by_heading[0][taken + 1] = _with_break_after(by_heading[0][taken], pause)

    @cache  # a label goes on once for each number of breaks
    def leg(origin: int, destination: int, leave: float) -> tuple[float, float]:
        return timer(first_row + origin, destination, leave)

    def go(label: _Label, call: _Call, location: int, breaks_first: Sequence[BreakWindow] = ()) -> _Label:
        driving, metres = leg(label.visit.location, location, label.visit.leave)
        arrive, overdue, breaks = label.visit.leave + driving, label.overdue, []
        ready = arrive + call.parking
        for pause in breaks_first:
            begin = max(ready, pause.earliest)
            ready, overdue = begin + pause.seconds, overdue + excess(begin, pause.latest)
            breaks.append((begin, ready))
        start = float(call.hours.start(ready + call.walk))
        times = arrive, start, start + call.service, excess(start, float(call.hours.due_at(start)))
        work = call.parking, call.service, call.is_reload
        visit = Visit(call.place, driving, metres, *times, tuple(breaks), *work, location, call.walk)
        cost = label.late_cost + (late_cost(problem, [visit]) if pauses and visit.late else 0.0)
        return _Label(overdue + excess(start, call.hours.closes), cost, label.driving + driving, visit, label)

    def onward(labels: _Labels, call: _Call, location: int) -> _Labels:
        if not pauses:
            return {0: go(labels[0], call, location)}
        best: _Labels = {}
        for taken in range(min(labels), len(pauses) + 1):
            earlier = (had for had in range(taken, -1, -1) if had in labels)
            options = [go(labels[had], call, location, pauses[had:taken]) for had in earlier]
            if taken - 1 in best:
                options.append(_with_break_after(best[taken - 1], pauses[taken - 1]))
            best[taken] = min(options, key=lambda label: label.rank)
        return {taken: label for taken, label in best.items() if not owes_break(taken, label.visit.leave)}

    def owes_break(taken: int, time: float) -> bool:
        return taken < len(pauses) and time > pauses[taken].latest + TOLERANCE

    def ended(labels: _Labels) -> _Labels:
        for taken, label in labels.items():
            last = go(label, end, problem.locations(end.place)[0])
            if not owes_break(taken, last.visit.arrive):
                break
        return {0: last}

    for call in calls:
        by_heading = [
            _best_of([onward(labels, call, location) for labels in by_heading])
            for location in problem.locations(call.place)
        ]
    last = _best_of([ended(labels) for labels in by_heading])[0]
    visits = [last.visit]
    while last.before:
        last = last.before
        visits.append(last.visit)
    return visits[::-1]


def _best_of(ways: list[_Labels]) -> _Labels:
    """Where waiting makes a tie, the one with less driving."""
    if len(ways) == 1:
        return ways[0]
    return {
        taken: min((labels[taken] for labels in ways if taken in labels), key=lambda label: (label.rank, label.driving))
        for taken in sorted({taken for labels in ways for taken in labels})
    }


def earliest_departure(problem: Problem, tour: Tour) -> float:
    """At the start of the shift, or when the goods of the first trip are ready."""
    return max(float(problem.vehicles["earliest"][tour.vehicle]), ready_time(problem, trips(problem, tour)[0]))


def _with_break_after(label: _Label, pause: BreakWindow) -> _Label:
    start = max(label.visit.leave, pause.earliest)
    end = start + pause.seconds
    visit = label.visit._replace(breaks=(*label.visit.breaks, (start, end)), leave=end)
    return label._replace(overdue=label.overdue + excess(start, pause.latest), visit=visit)
