"""How sure each arrival is: a timetable is driven on many made-up days. Planning and reporting both ask here.

The driver keeps the order and the breaks as planned, and waits for windows and goods, which absorbs delay.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from georoute.common.arrays import Floats
from georoute.problem.constraints.base import Violation
from georoute.problem.constraints.windows import hours_of
from georoute.problem.data import TOLERANCE, Timetable, Tour, Visit
from georoute.problem.evaluator import LegTimer, Schedule, follow, schedule
from georoute.problem.problem import Problem
from georoute.traffic.delays import DAYS, USUAL, leg_chances, lognormal


class Arrivals(NamedTuple):
    """A planned visit, and its times on each of the days."""

    visit: Visit
    arrive: Floats
    start: Floats

    def chance_by(self, limit: Floats | float) -> float:
        """That service starts by then. It is rounded here, so that a plan is held to the very figure that it shows."""
        return round(np.count_nonzero(self.start <= limit + TOLERANCE) / DAYS, 3)


@dataclass(frozen=True)
class Days:
    problem: Problem
    timed: Timetable
    driving: list[Floats]  # for each stop and reload: the leg to it, on each day

    @classmethod
    def of(cls, problem: Problem, timed: Timetable, *, roughly: bool = False) -> Self:
        driving = []
        legs = zip(pairwise(timed.visits[:-1]), leg_chances(problem.times.correlation or USUAL), strict=False)
        for (before, visit), chances in legs:
            row, to = problem.arc(timed.tour.vehicle, before, visit)
            spread = problem.times.spread(row, to, before.leave, roughly=roughly)
            driving.append(visit.driving * lognormal(spread, chances))
        return cls(problem, timed, driving)

    def arrivals(self, later: float = 0.0) -> Iterator[Arrivals]:
        """At each stop and reload, for a vehicle that sets off this much later than planned."""
        leave = np.full(DAYS, self.timed.visits[0].leave + later)
        for visit, driving in zip(self.timed.visits[1:-1], self.driving, strict=True):
            arrive = leave + driving
            start, leave = follow(self.problem, self.timed, visit, arrive)
            yield Arrivals(visit, arrive, start)

    def shortfalls(self, later: float = 0.0) -> Iterator[tuple[Arrivals, float]]:
        """The stops that are less sure than they must be, each with its chance."""
        wanted, closes = self.problem.places["on_time"], self.problem.places["closes"]
        for each in self.arrivals(later):
            if (chance := each.chance_by(closes[each.visit.place])) < wanted[each.visit.place]:
                yield each, chance


class Odds(NamedTuple):
    arrive_p90: float
    on_time: float  # the chance that service starts within a window
    within_allowance: float  # or no later than a soft window allows


def arrival_odds(problem: Problem, timed: Timetable) -> list[Odds]:
    """For each stop and reload."""
    odds = []
    for each in Days.of(problem, timed).arrivals():
        hours, p90 = hours_of(problem, each.visit.place), max(each.visit.arrive, quantile(each.arrive, 0.9))
        odds.append(Odds(p90, each.chance_by(hours.due_at(each.start)), each.chance_by(hours.closes)))
    return odds


def quantile(times: Floats, share: float) -> float:
    rank = min(int(share * DAYS), DAYS - 1)
    return float(np.partition(times, rank)[rank])


def asks_for_chances(problem: Problem, tour: Tour | None = None) -> bool:
    return bool(problem.places["on_time"][slice(None) if tour is None else list(tour.stops)].any())


def reported_schedule(problem: Problem, tour: Tour) -> Schedule:
    """As a plan reports it: with every leg searched at its departure, and held to the chances asked for."""
    return _with_chances(problem, schedule(problem, tour, problem.times.exact_leg))


def rough_schedule(problem: Problem, tour: Tour, timer: LegTimer | None = None) -> Schedule:
    """Likewise on the table, which needs few searches."""
    return _with_chances(problem, schedule(problem, tour, timer), roughly=True)


def _with_chances(problem: Problem, timed: Schedule, *, roughly: bool = False) -> Schedule:
    """A stop that is too unsure is a violation. Where that is waived, the lateness of its bad days has a price."""
    if not asks_for_chances(problem, timed.tour):
        return timed
    violations, cost = list(timed.violations), timed.cost
    missed = {each.where for each in violations if each.rule == "window"}
    for each, chance in Days.of(problem, timed, roughly=roughly).shortfalls():
        place = problem.places[each.visit.place]
        if place["on_time_waived"]:
            cost += problem.late_cost * (quantile(each.start, place["on_time"]) - float(place["closes"]))
        elif each.visit.place not in missed:
            violations.append(Violation("on_time", 1 - chance, 1 - float(place["on_time"]), each.visit.place))
    return replace(timed, violations=violations, cost=cost)
