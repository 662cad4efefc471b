"""From a request to its reply."""

import time
from dataclasses import replace
from typing import Any

from georoute.problem.budget import Budget
from georoute.vroom_format.checking import checked_route
from georoute.vroom_format.legs import Legs
from georoute.vroom_format.model import Task, VroomRequest
from georoute.vroom_format.reading import read_request
from georoute.vroom_format.reply import Json, polyline, route_reply, whole_reply
from georoute.vroom_format.solving import solved_routes


def answer(asked: VroomRequest, budget: Budget, *, roads: Any = None, traffic: Any = None) -> Json:
    """`roads` and `traffic` are as for `plan`, and are read only if they are needed. The budget starts after that."""
    marks, on_roads = [time.perf_counter()], None
    if asked.needs_roads:
        from georoute.vroom_format.road_legs import RoadLegs

        on_roads = RoadLegs(asked, roads, "typical" if traffic is None else traffic)
    legs = Legs(asked, on_roads)
    marks.append(time.perf_counter())
    if asked.options.check:
        timed = [(vehicle, checked_route(vehicle, legs)) for vehicle in asked.vehicles if vehicle.steps]
    else:
        threads = min(budget.threads, asked.options.threads or budget.threads)
        timed = solved_routes(legs, replace(budget.part(1.0), threads=threads))
    marks.append(time.perf_counter())
    routes = [route_reply(vehicle, timetable, legs) for vehicle, timetable in timed]
    if on_roads and asked.options.geometry:
        for route, (vehicle, timetable) in zip(routes, timed, strict=True):
            route["geometry"] = polyline(on_roads.line(vehicle, timetable.legs))
    served = {call.what for _, timetable in timed for call in timetable.calls if isinstance(call.what, Task)}
    reply = whole_reply(asked, routes, served, all(map(legs.has_metres, asked.vehicles)))
    marks.append(time.perf_counter())
    phases = zip(("loading", "solving", "routing"), marks, marks[1:], strict=False)
    reply["summary"]["computing_times"] = {phase: round(1000 * (end - start)) for phase, start, end in phases}
    return reply


def warm_up() -> None:
    """Compile or load the search, which is the same for all requests."""
    jobs = [{"id": index, "location_index": index} for index in (0, 1)]
    request = {"vehicles": [{"id": 0, "start_index": 0}], "jobs": jobs, "matrix": [[0, 1], [1, 0]]}
    answer(read_request(request), Budget(iterations=1))
