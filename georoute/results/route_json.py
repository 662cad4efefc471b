"""One route, as plan.json holds it."""

from collections import Counter
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from georoute.common.clock import Clock
from georoute.problem.constraints.objective import reported_cost
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import RoadProblem
from georoute.request.request import Request
from georoute.request.stop_fields import Stop
from georoute.results.arrivals import arrival_odds
from georoute.results.plan_file import Json
from georoute.travel.protocol import Course


class RoutePart(NamedTuple):
    """A route, or the part of one that has been driven or is yet to be."""

    start: str
    end: str
    break_taken: Json | None
    stops: list[Json]
    legs: list[Json]  # the loose end of an open route has none
    violations: list[Json]
    by_ferry: bool = False


def route_part(problem: RoadProblem, timed: Schedule) -> RoutePart:
    request = problem.request
    clock, places = request.clock, request.places
    legs, by_ferry = [], False
    for before, visit in pairwise(timed.visits):
        course = problem.roads.course(timed.tour.vehicle, before.place, visit.place, before.leave, problem.times)
        legs.append(course and leg_json(clock, course, places[before.place].id, places[visit.place].id, before.leave))
        by_ferry |= course is not None and course.by_ferry
    odds, stops, taken = arrival_odds(problem, timed, [leg["driving_sd_s"] if leg else 0 for leg in legs]), [], None
    for visit, (p90, on_time) in zip(timed.visits[1:-1], odds, strict=True):
        stop = places[visit.place]
        figures = {"waiting_s": round(visit.waiting), "arrive_p90": clock.iso(p90), "on_time": round(on_time, 3)}
        figures["from_road_m"] = round(problem.roads.from_road_m(timed.tour.vehicle, visit.place))
        stops.append(visit_json(clock, stop, visit.arrive, visit.start, visit.leave, visit.late) | figures)
    for visit in timed.visits:
        for start, end in visit.breaks:
            taken = taken or {"at": places[visit.place].id, "start": clock.iso(start), "end": clock.iso(end)}
    violations = [
        {
            "id": places[violation.where].id if constraint_of(violation).is_at_stop else None,
            "rule": violation.rule,
            "detail": constraint_of(violation).explain(request, timed.tour, violation),
        }
        for violation in timed.violations
    ]
    return RoutePart(
        clock.iso(timed.depart), clock.iso(timed.end), taken, stops, list(filter(None, legs)), violations, by_ferry
    )


def visit_json(clock: Clock, stop: Stop, arrive: float, start: float, leave: float, late: float) -> Json:
    times = {"arrive": clock.iso(arrive), "start": clock.iso(start), "leave": clock.iso(leave)}
    return {"id": stop.id, **times, "service_s": round(stop.service_s), "late_s": round(late)}


def leg_json(clock: Clock, course: Course, origin: str, destination: str, leave: float) -> Json:
    figures = {name: value for name, value in course._asdict().items() if name != "by_ferry"}
    return {"from": origin, "to": destination, "depart": clock.iso(leave), **figures}


def route_json(request: Request, stops: dict[str, Stop], name: str, vehicle_type: int, part: RoutePart) -> Json:
    """A whole route, with its totals."""
    duration, metres = seconds_between(part.start, part.end), sum(leg["distance_m"] for leg in part.legs)
    sums = {
        "driving_s": sum(leg["driving_s"] for leg in part.legs),
        "service_s": sum(stop["service_s"] for stop in part.stops),
        "break_s": seconds_between(part.break_taken["start"], part.break_taken["end"]) if part.break_taken else 0,
    }
    load: Counter[str] = Counter(dict.fromkeys(request.load_units, 0))
    for visit in part.stops:
        load.update(stops[visit["id"]].demand)
    return {
        "vehicle": name,
        "kind": int(vehicle_type),
        "start": part.start,
        "end": part.end,
        "duration_s": duration,
        **sums,
        "waiting_s": max(0, duration - sum(sums.values())),
        "distance_m": metres,
        "late_stops": sum(stop["late_s"] > 0 for stop in part.stops),
        "cost": reported_cost(request, vehicle_type, duration, metres),
        "load": {unit: round(float(amount), 9) for unit, amount in load.items()},
        "break": part.break_taken,
        "stops": part.stops,
        "legs": part.legs,
    }


def seconds_between(start: str, end: str) -> int:
    return round((datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds())
