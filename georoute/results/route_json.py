"""One route, as plan.json holds it."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from georoute.common.clock import Clock
from georoute.directions.legs import Destination, measured, with_ends
from georoute.problem.chances import arrival_odds
from georoute.problem.constraints.objective import reported_cost
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.data import Visit
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import RoadProblem
from georoute.request.request import Request
from georoute.request.stop_fields import Stop
from georoute.results.calls import Cargo, is_reload, with_loads
from georoute.results.plan_file import Json
from georoute.results.walk_json import walk_figures, walk_totals
from georoute.travel.protocol import Course, Searched


class RoutePart(NamedTuple):
    """A route, or the part of one that has been driven or is yet to be.

    Parts are joined by joining their lists, since trips, loads and totals are only worked out for the whole route.
    """

    start: str
    end: str
    breaks: list[Json]
    calls: list[Json]  # stops and reloads; `calls_of` gives those of a stored route
    legs: list[Json]  # the loose end of an open route has none
    violations: list[Json]
    by_ferry: bool = False
    returns: Sequence[Json] = ()  # see `with_loads`

    @property
    def stops(self) -> list[Json]:
        return [call for call in self.calls if not is_reload(call)]


def route_part(problem: RoadProblem, timed: Schedule) -> RoutePart:
    request = problem.request
    clock, places = request.clock, request.places
    legs, by_ferry = [], False
    for before, visit in pairwise(timed.visits):
        searched = Searched(problem.times, *problem.arc(timed.tour.vehicle, before, visit))
        course = problem.roads.course(timed.tour.vehicle, before.place, visit.place, before.leave, searched)
        legs.append(course and leg_json(clock, course, places[before.place].id, places[visit.place].id, before.leave))
        by_ferry |= course is not None and course.by_ferry
    calls = []
    for visit, odds in zip(timed.visits[1:-1], arrival_odds(problem, timed), strict=True):
        if visit.is_reload:
            calls.append(_reload_json(clock, places[visit.place], visit))
            continue
        figures = {
            "parking_s": round(visit.parking),
            "waiting_s": round(visit.waiting),
            "late_cost": round(float(visit.late * problem.places["late_cost"][visit.place]), 2),
            "arrive_p90": clock.iso(odds.arrive_p90),
            "on_time": odds.on_time,
            "from_road_m": round(problem.roads.from_road_m(timed.tour.vehicle, visit.place)),
            **walk_figures(problem, timed.tour.vehicle, visit),
        }
        if request.on_time and places[visit.place].allow_late_min:
            figures["within_allowance"] = odds.within_allowance
        calls.append(
            visit_json(clock, places[visit.place], visit.arrive, visit.start, visit.leave, visit.late) | figures
        )
    breaks = [
        {"at": places[visit.place].id, "start": clock.iso(start), "end": clock.iso(end)}
        for visit in timed.visits
        for start, end in visit.breaks
    ]
    violations = [
        {
            "id": places[violation.where].id if constraint_of(violation).is_at_stop else None,
            "rule": violation.rule,
            "detail": constraint_of(violation).explain(request, timed.tour, violation),
        }
        for violation in timed.violations
    ]
    return RoutePart(
        clock.iso(timed.depart), clock.iso(timed.end), breaks, calls, list(filter(None, legs)), violations, by_ferry
    )


def visit_json(clock: Clock, stop: Stop, arrive: float, start: float, leave: float, late: float) -> Json:
    times = {"arrive": clock.iso(arrive), "start": clock.iso(start), "leave": clock.iso(leave)}
    return {"id": stop.id, **times, "service_s": round(stop.service_s), "late_s": round(late)}


def _reload_json(clock: Clock, depot: Stop, visit: Visit) -> Json:
    times = {"arrive": clock.iso(visit.arrive), "start": clock.iso(visit.start), "leave": clock.iso(visit.leave)}
    return {"at": depot.id, **times, "reload_s": round(visit.service), "waiting_s": round(visit.waiting)}


def leg_json(clock: Clock, course: Course, origin: str, destination: str, leave: float) -> Json:
    figures = {name: value for name, value in course._asdict().items() if name not in ("by_ferry", "waiting_s")}
    figures |= {"waiting_s": course.waiting_s} if course.waiting_s else {}
    return measured({"from": origin, "to": destination, "depart": clock.iso(leave), **figures})


def route_json(request: Request, cargo: Cargo, name: str, vehicle_type: int, part: RoutePart) -> Json:
    """A whole route, with its totals."""
    duration, metres = seconds_between(part.start, part.end), sum(leg["distance_m"] for leg in part.legs)
    stops, walked = part.stops, walk_totals(part.stops)
    sums = {
        "driving_s": sum(leg["driving_s"] - leg.get("waiting_s", 0) for leg in part.legs),
        "service_s": sum(stop["service_s"] for stop in stops),
        "parking_s": sum(stop["parking_s"] for stop in stops),
        "reload_s": sum(call["reload_s"] for call in part.calls if is_reload(call)),
        "break_s": sum(seconds_between(each["start"], each["end"]) for each in part.breaks),
    }
    late_cost = round(sum(stop["late_cost"] for stop in stops if stop["late_cost"]), 2)  # whole if nobody is late
    ends = {leg["to"] for leg in part.legs}
    destinations = {at.id: Destination(at.name or at.id, at.lat, at.lon) for at in request.places if at.id in ends}
    return {
        "vehicle": name,
        "kind": int(vehicle_type),
        "start": part.start,
        "end": part.end,
        "duration_s": duration,
        **sums,
        **walked,
        "waiting_s": max(0, duration - sum(sums.values()) - walked.get("walking_s", 0)),
        "distance_m": metres,
        "late_stops": sum(stop["late_s"] > 0 for stop in stops),
        "cost": round(reported_cost(request, vehicle_type, duration, metres) + late_cost, 2),
        "late_cost": late_cost,
        "break": next(iter(part.breaks), None),
        "breaks": part.breaks,
        **with_loads(cargo, part.calls, list(with_ends(part.legs, destinations)), part.returns),
    }


def seconds_between(start: str, end: str) -> int:
    return round((datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds())
