"""One route, as plan.json holds it."""

from collections import Counter
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from georoute.model.clock import Clock
from georoute.model.schedule import Schedule
from georoute.model.stops import Stop
from georoute.paths.geometry import shape_of
from georoute.paths.router import Path, Router
from georoute.planning.inputs.job import Job
from georoute.planning.results.arrivals import arrival_odds
from georoute.planning.results.plan_file import Json
from georoute.planning.solving.problem_arrays import has_prices
from georoute.planning.solving.reasons import describe
from georoute.planning.solving.setting import Setting
from georoute.traffic.delays import drive_sd


class Course(NamedTuple):
    """A route, or the part of one that has been driven or is yet to be."""

    start: str
    end: str
    rest: Json | None  # the break
    stops: list[Json]
    legs: list[Json]  # the loose end of an open route has none
    violations: list[Json]
    by_ferry: bool = False


def course_of(setting: Setting, timed: Schedule) -> Course:
    clock, vehicle = setting.job.clock, setting.problem.vehicles[timed.tour.vehicle]
    first_row, break_s = int(vehicle["first_row"]), float(vehicle["break_seconds"])
    router, legs, by_ferry = setting.exact.router(first_row), [], False
    for before, visit in pairwise(timed.visits):
        path = setting.exact.path(first_row + before.place, visit.place, before.leave)
        ends = setting.places[before.place].id, setting.places[visit.place].id
        legs.append(leg_json(router, clock, path, *ends, before.leave) if path and len(path.pieces) else None)
        by_ferry |= path is not None and router.takes_ferry(path)
    odds = arrival_odds(setting.problem, timed, [leg["driving_sd_s"] if leg else 0 for leg in legs])
    stops = [
        visit_json(clock, setting.places[visit.place], visit.arrive, visit.start, visit.leave, visit.late)
        | {
            "waiting_s": round(
                visit.leave
                - visit.arrive
                - setting.places[visit.place].service_s
                - break_s * (visit.break_start is not None)
            ),
            "arrive_p90": clock.iso(p90),
            "on_time": round(on_time, 3),
            "from_road_m": round(float(router.placement.distance_m[visit.place])),
        }
        for visit, (p90, on_time) in zip(timed.visits[1:-1], odds, strict=True)
    ]
    rests = (
        {
            "at": setting.places[at.place].id,
            "start": clock.iso(at.break_start),
            "end": clock.iso(at.break_start + break_s),
        }
        for at in timed.visits
        if at.break_start is not None
    )
    violations = [
        {
            "id": setting.places[fault.where].id if fault.rule in ("window", "skills") else None,
            "rule": fault.rule,
            "detail": describe(setting, timed.tour, fault),
        }
        for fault in timed.faults
    ]
    span = clock.iso(timed.depart), clock.iso(timed.visits[-1].arrive)
    return Course(*span, next(rests, None), stops, list(filter(None, legs)), violations, by_ferry)


def visit_json(clock: Clock, stop: Stop, arrive: float, start: float, leave: float, late: float) -> Json:
    times = {"arrive": clock.iso(arrive), "start": clock.iso(start), "leave": clock.iso(leave)}
    return {"id": stop.id, **times, "service_s": round(stop.service_s), "late_s": round(late)}


def leg_json(router: Router, clock: Clock, path: Path, origin: str, destination: str, leave: float) -> Json:
    pieces, shape, times = path.pieces, shape_of(router.graph, path.pieces), router.times_along(path, leave)
    edges = router.graph.state_edge[pieces["state"]]
    free_flow = (pieces["end"] - pieces["start"]) @ router.graph.network.edge_seconds[edges] + pieces["delay"].sum()
    passing = np.interp(shape.progress, np.arange(len(times)), times - leave).round().astype(int)
    return {
        "from": origin,
        "to": destination,
        "depart": clock.iso(leave),
        "driving_s": round(path.seconds),
        "driving_sd_s": round(drive_sd(times, router.traffic.at(times[:-1], edges)[1])),
        "free_flow_s": round(float(free_flow)),
        "distance_m": round(path.metres),
        "osm_nodes": shape.osm_nodes.tolist(),
        "geometry": shape.line.round(6).tolist(),
        "geometry_s": [*np.minimum(passing[:-1], round(path.seconds)).tolist(), round(path.seconds)],
    }


def route_json(job: Job, stops: dict[str, Stop], name: str, kind: int, course: Course) -> Json:
    """A whole course, with its totals."""
    duration, metres = seconds_between(course.start, course.end), sum(leg["distance_m"] for leg in course.legs)
    sums = {
        "driving_s": sum(leg["driving_s"] for leg in course.legs),
        "service_s": sum(stop["service_s"] for stop in course.stops),
        "break_s": seconds_between(course.rest["start"], course.rest["end"]) if course.rest else 0,
    }
    load: Counter[str] = Counter(dict.fromkeys(job.load_units, 0))
    for visit in course.stops:
        load.update(stops[visit["id"]].demand)
    vehicle = job.vehicles[kind]
    by_use = (vehicle.cost_per_hour or 0) * duration / 3600 + (vehicle.cost_per_km or 0) * metres / 1000
    return {
        "vehicle": name,
        "kind": int(kind),
        "start": course.start,
        "end": course.end,
        "duration_s": duration,
        **sums,
        "waiting_s": max(0, duration - sum(sums.values())),
        "distance_m": metres,
        "late_stops": sum(stop["late_s"] > 0 for stop in course.stops),
        "cost": round((vehicle.fixed_cost or 0) + by_use, 2) if has_prices(job.vehicles) else duration,
        "load": {unit: round(float(amount), 9) for unit, amount in load.items()},
        "break": course.rest,
        "stops": course.stops,
        "legs": course.legs,
    }


def seconds_between(start: str, end: str) -> int:
    return round((datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds())
