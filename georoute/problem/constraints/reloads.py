"""Reloads, and goods that are not ready yet. A *trip* is the part of a route between two loadings.

A vehicle may call at the place `reload_at` up to `max_reloads` times. There it unloads its pickups, and loads for the
next trip. That takes `reload_seconds`, and starts from `reload_opens` to `reload_closes`, but not before every stop
of that trip is `ready`. The vehicle does not depart before every stop of its first trip is. Only the first trip may be
empty.

A vehicle that is `under_way` has left its depot. Its first trip has no stop whose `goods` are AT_DEPOT, and no later
trip has one whose goods are ON_BOARD.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from georoute.common.clock import NEVER
from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request

NO_GOODS, AT_DEPOT, ON_BOARD = range(3)


def trips(problem: ProblemArrays, tour: Tour) -> list[list[int]]:
    """The stops of each trip. There is one more than there are reloads."""
    found: list[list[int]] = [[]]
    for place in tour.stops:
        if place < problem.first_stop:
            found.append([])
        else:
            found[-1].append(place)
    return found


def ready_time(problem: ProblemArrays, trip: list[int]) -> float:
    return float(problem.places["ready"][trip].max(initial=0.0))


class Reloads(Constraint):
    names = ("max_reloads", "reload_at", "reload_hours", "empty_trip")

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {
            "max_reloads": 0,
            "reload_at": 0,
            "reload_seconds": 0.0,
            "reload_opens": 0.0,
            "reload_closes": NEVER,
            "under_way": 0,
        }

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        if not (reloads := timetable.reloads):
            return
        vehicle = problem.vehicles[timetable.tour.vehicle]
        yield Violation("max_reloads", len(reloads), vehicle["max_reloads"])
        for visit, trip in zip(reloads, trips(problem, timetable.tour)[1:], strict=True):
            if vehicle["max_reloads"]:
                yield Violation("reload_at", visit.place != vehicle["reload_at"], 0, visit.place)
            yield Violation("reload_hours", visit.start, vehicle["reload_closes"], visit.place)
            yield Violation("empty_trip", not trip, 0, visit.place)

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        value, limit, at = violation.value, violation.limit, request.clock.label
        vehicle = request.vehicles[tour.vehicle]
        if violation.rule == "reload_hours":
            return f"the reload cannot begin until {at(value)}, and {vehicle.reload_at} closes at {at(limit)}"
        if violation.rule == "reload_at":
            return f"the vehicle reloads at {request.places[violation.where].id}, not at {vehicle.reload_at}"
        if violation.rule == "empty_trip":
            return "no stop follows a reload"
        if vehicle.reload_min is None:
            return "the vehicle returns to a depot midway, which needs --reload or reload_min"
        return f"the route has {value:g} reloads, more than {limit:g}"


class Goods(Constraint):
    names = ("ready", "goods")
    is_at_stop = True

    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"ready": 0.0, "goods": NO_GOODS}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        vehicle, (first, *later) = problem.vehicles[timetable.tour.vehicle], trips(problem, timetable.tour)
        ready, goods = problem.places["ready"], problem.places["goods"]
        leaves = min(timetable.depart, vehicle["depart_by"])
        if ready_time(problem, first) > leaves:
            yield from (Violation("ready", ready[stop], leaves, stop) for stop in first)
        if vehicle["under_way"]:
            yield from (Violation("goods", AT_DEPOT, 0, stop) for stop in first if goods[stop] == AT_DEPOT)
            on_board = (stop for trip in later for stop in trip if goods[stop] == ON_BOARD)
            yield from (Violation("goods", ON_BOARD, 0, stop) for stop in on_board)

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        if violation.rule == "ready":
            at = request.clock.label
            return f"its goods are ready at {at(violation.value)}, but the vehicle leaves at {at(violation.limit)}"
        if violation.value == AT_DEPOT:
            return "its goods are at the depot, which the vehicle has left"
        return "its goods are on board, so it must come before the next reload"

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        way_out = ". With --shift a vehicle may leave later, and with --reload it may come back for them"
        return self.explain(request, alone.tour, violation) + way_out * (violation.rule == "ready")
