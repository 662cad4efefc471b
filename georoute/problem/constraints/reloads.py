"""Reloads, and goods that are not ready yet. A *trip* is the part of a route between two loadings.

A vehicle may call at the place `reload_at` up to `max_reloads` times. There it unloads its pickups, and loads for the
next trip. That takes `reload_seconds`, and starts from `reload_opens` to `reload_closes`, but not before every stop
of that trip is `ready`. The vehicle does not depart before every stop of its first trip is. Only the first trip may be
empty.

A vehicle that is `under_way` has left its depot. Its first trip has no stop whose `goods` are AT_DEPOT, and no later
trip has one whose goods are ON_BOARD.
"""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from itertools import pairwise
from typing import TYPE_CHECKING

from georoute.common.arrays import Record
from georoute.common.clock import NEVER
from georoute.common.periods import open_periods
from georoute.problem.constraints.base import LEEWAY, Constraint, UnderWay, Violation
from georoute.problem.constraints.shift import depot_hours
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request

NO_GOODS, AT_DEPOT, ON_BOARD = range(3)
_MOMENT = timedelta(seconds=1)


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


def tidied(problem: ProblemArrays, tour: Tour) -> Tour:
    """Without the reloads that no stop follows."""
    followed = pairwise([*tour.stops, 0])
    return tour._replace(stops=[place for place, after in followed if max(place, after) >= problem.first_stop])


class Reloads(Constraint):
    names = ("max_reloads", "reload_at", "empty_trip")

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {"max_reloads": 0, "reload_at": 0, "reload_seconds": 0.0, "under_way": 0}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        depots = [depot.id for depot in request.depots]
        for record, vehicle in zip(problem.vehicles, request.vehicles, strict=True):
            if vehicle.reload_min is not None:
                record["max_reloads"] = NEVER if vehicle.max_reloads is None else min(vehicle.max_reloads, NEVER)
                record["reload_at"] = depots.index(str(vehicle.reload_at))
                record["reload_seconds"] = round(60 * vehicle.reload_min)

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        return {"reloads": problem.vehicles["max_reloads"].any()}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        if not (reloads := timetable.reloads):
            return
        vehicle = problem.vehicles[timetable.tour.vehicle]
        yield Violation("max_reloads", len(reloads), vehicle["max_reloads"])
        for visit, trip in zip(reloads, trips(problem, timetable.tour)[1:], strict=True):
            if vehicle["max_reloads"]:
                yield Violation("reload_at", visit.place != vehicle["reload_at"], 0, visit.place)
            yield Violation("empty_trip", not trip, 0, visit.place)

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        vehicle = request.vehicles[tour.vehicle]
        if violation.rule == "reload_at":
            return f"the vehicle reloads at {request.places[violation.where].id}, not at {vehicle.reload_at}"
        if violation.rule == "empty_trip":
            return "no stop follows a reload"
        if vehicle.reload_min is None:
            return "the vehicle returns to a depot midway, which needs --reload or reload_min"
        return f"the route has {violation.value:g} reloads, more than {violation.limit:g}"

    def resume(self, vehicle: Record, state: UnderWay) -> None:
        vehicle["max_reloads"] = max(0, vehicle["max_reloads"] - state.reloads)

    def for_whole_route(self, violation: Violation, state: UnderWay) -> Violation:
        made = state.reloads * (violation.rule == "max_reloads")
        return violation._replace(value=violation.value + made, limit=violation.limit + made)

    def relax(self, problem: ProblemArrays, tour: Tour, violation: Violation) -> None:
        if violation.rule == "max_reloads":
            problem.vehicles["max_reloads"][tour.vehicle] = violation.value


class ReloadHours(Constraint):
    names = ("reload_hours",)
    is_deadline = True

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {"reload_opens": 0.0, "reload_closes": NEVER}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        for record in problem.vehicles:
            if record["max_reloads"]:
                record["reload_opens"], record["reload_closes"] = depot_hours(request, record, record["reload_at"])

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        closes = problem.vehicles["reload_closes"][timetable.tour.vehicle]
        return [Violation("reload_hours", visit.start, closes, visit.place) for visit in timetable.reloads]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        at, depot = request.clock.label, request.places[violation.where].id
        return f"the reload cannot begin until {at(violation.value)}, and {depot} closes at {at(violation.limit)}"

    def relax(self, problem: ProblemArrays, tour: Tour, violation: Violation) -> None:
        vehicle = problem.vehicles[tour.vehicle]
        vehicle["reload_closes"] = max(vehicle["reload_closes"], violation.value + LEEWAY)


class Goods(Constraint):
    names = ("ready", "goods")
    is_at_stop = True

    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"ready": 0.0, "goods": NO_GOODS}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        """A time with no date falls on the day that a window would: in a night shift, 01:00 is yet to come."""
        start, end = problem.vehicles["earliest"].min(), problem.vehicles["latest"].max()
        for place, stop in enumerate(request.stops, problem.first_stop):
            if stop.ready is not None and not stop.pickup_at:
                ((ready, _),) = open_periods(request.clock, [(stop.ready, stop.ready + _MOMENT)], start, end)
                problem.places["ready"][place] = max(ready, 0.0)

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        return {"ready": (problem.places["ready"] > problem.vehicles["earliest"].min()).any()}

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
        if violation.rule == "goods":
            return self.explain(request, alone.tour, violation)
        vehicle, at = problem.vehicles[alone.tour.vehicle], request.clock.label
        text = f"its goods are ready at {at(violation.value)}"
        if violation.value >= vehicle["latest"]:
            return f"{text}, and the shift ends at {at(vehicle['latest'])}"
        if vehicle["depart_by"] > vehicle["earliest"]:
            return f"{text}, but the vehicle must leave by {at(violation.limit)}. With --reload it may load later"
        way_out = "With --shift it may leave later, and with --reload it may come back for them"
        return f"{text}, but the vehicle leaves at {at(violation.limit)}. {way_out}"
