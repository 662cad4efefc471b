"""Routes as the content of a plan.json."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from georoute import __version__
from georoute.model.pareto import non_dominated
from georoute.model.schedule import Schedule
from georoute.model.text import listed
from georoute.planning.inputs.job import Job
from georoute.planning.results.plan_file import FORMAT, Json, stop_json, vehicle_json
from georoute.planning.results.route_json import Course, course_of, route_json
from georoute.planning.solving.problem_arrays import vehicle_records
from georoute.planning.solving.setting import Setting
from georoute.planning.tours.orders import vehicle_name
from georoute.roads.classes import FERRY_NOTE

_SUMS = ("duration_s", "driving_s", "waiting_s", "service_s", "break_s", "distance_m", "late_stops")
Reasons = dict[str, tuple[str, str]]  # (reason, detail) by id


class Assignment(NamedTuple):
    vehicle: str
    kind: int
    course: Course


def assignments(setting: Setting, timed: list[Schedule]) -> list[Assignment]:
    """Vehicles of a kind are numbered in the order that they leave."""
    used: Counter[int] = Counter()
    named = []
    for each in sorted(timed, key=lambda each: (each.tour.vehicle, each.depart, each.tour.stops[0])):
        kind = each.tour.vehicle
        used[kind] += 1
        named.append(Assignment(vehicle_name(setting.job.vehicles[kind], used[kind]), kind, course_of(setting, each)))
    return named


def plan_document(job: Job, assigned: list[Assignment], unserved: Reasons, search: Json, notes: list[str]) -> Json:
    stops = {stop.id: stop for stop in job.stops}
    routes = [route_json(job, stops, *each) for each in assigned]
    violations = [{"vehicle": each.vehicle} | fault for each in assigned for fault in each.course.violations]
    if by_ferry := [each.vehicle for each in assigned if each.course.by_ferry]:
        notes = [*notes, f"Vehicle {listed(by_ferry)} {FERRY_NOTE}"]
    summary = {
        "routes": len(routes),
        "served": sum(len(route["stops"]) for route in routes),
        "unassigned": len(unserved),
        **{name: sum(route[name] for route in routes) for name in _SUMS},
        "cost": round(sum(route["cost"] for route in routes), 2),
        "violations": len(violations),
        "depots": [depot.id for depot in job.depots if depot.has_position],
        "depart": job.clock.iso(vehicle_records(job)["earliest"].min()),
        "timezone": job.clock.zone.key,
        "roads": job.roads.name,
        "profiles": sorted({str(vehicle.profile) for vehicle in job.vehicles}),
        "traffic": job.traffic.model.description,
        **search,
        "columns": job.stop_list.columns,
        "notes": [*job.notes, *notes],
    }
    inputs = {
        "day": job.clock.day.isoformat(),
        "crs": job.stop_list.crs,
        "depots": [stop_json(depot) for depot in job.depots],
        "stops": [stop_json(stop) for stop in job.stops],
        "vehicles": [vehicle_json(vehicle) for vehicle in job.vehicles],
        "roads": job.roads.origin,
        "traffic": job.traffic.origin,
        "avoid": None if job.avoid is None else job.avoid.wkt,
    }
    left_out = [stop for stop in stops if stop in unserved]
    return {
        "format": FORMAT,
        "georoute": __version__,
        "attribution": "Roads © OpenStreetMap contributors, ODbL",
        "summary": summary,
        "routes": routes,
        "unassigned": [{"id": stop, "reason": unserved[stop][0], "detail": unserved[stop][1]} for stop in left_out],
        "violations": violations,
        "changes": [],
        "alternatives": [],
        "inputs": inputs,
    }


def with_alternatives(documents: list[Json]) -> Json:
    """The cheapest plan, holding all those that are still non-dominated now that they are timed exactly."""
    keys = ("unassigned", "routes", "distance_m", "duration_s", "cost")
    figures = np.array([[document["summary"][key] for key in keys] for document in documents])
    whole = np.flatnonzero(figures[:, 0] == figures[:, 0].min())
    kept: list[int] = sorted(whole[non_dominated(figures[whole, 1:4])], key=lambda index: figures[index].tolist())
    own = [{key: documents[index][key] for key in ("summary", "routes", "unassigned", "violations")} for index in kept]
    return documents[min(kept, key=lambda index: figures[index, -1])] | {"alternatives": own}
