"""From timetables to VROOM's reply. Listing a route's violations is also the last word on what the search found."""

from collections.abc import Iterable, Sequence
from operator import gt
from typing import Any

import numpy as np

from georoute.common.arrays import Floats
from georoute.vroom_format.legs import Legs
from georoute.vroom_format.model import TICKS, Break, Location, Task, Vehicle, VroomRequest
from georoute.vroom_format.timing import Call, Timetable, may_rest

Json = dict[str, Any]
_TIMED_CAUSES = "lead_time", "delay"
_SUMS = "setup", "service", "duration", "waiting_time", "priority"


def route_reply(vehicle: Vehicle, timetable: Timetable, legs: Legs) -> Json:
    steps, tasks = _steps(vehicle, timetable), [call.what for call in timetable.calls if isinstance(call.what, Task)]
    route: Json = {"vehicle": vehicle.id, "cost": 0} | _described(vehicle.description)
    route |= _amounts(len(vehicle.capacity), [task.delivery for task in tasks], [task.pickup for task in tasks])
    route |= {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
    route |= {"duration": steps[-1]["duration"], "priority": sum(task.priority for task in tasks)}
    route["cost"] = _cost(vehicle, timetable, route, legs)
    if legs.has_metres(vehicle):
        route["distance"] = steps[-1]["distance"]
    else:
        for step in steps:
            del step["distance"]
    missing = [{"cause": "missing_break"}] * (sum(call.is_break for call in timetable.calls) < len(vehicle.breaks))
    return route | {"steps": steps, "violations": _merged(steps) + missing}


def whole_reply(asked: VroomRequest, routes: list[Json], served: set[Task], has_metres: bool) -> Json:
    left_out = [task for task in asked.tasks if task not in served]
    summary: Json = {"cost": sum(route["cost"] for route in routes), "routes": len(routes), "unassigned": len(left_out)}
    size = len(asked.vehicles[0].capacity)
    summary |= _amounts(size, [task.delivery for task in served], [task.pickup for task in served])
    summary |= {key: sum(route[key] for route in routes) for key in _SUMS + ("distance",) * has_metres}
    unassigned = [
        {"id": task.id} | _located(task.location) | {"type": task.kind} | _described(task.description)
        for task in left_out
    ]
    return {"code": 0, "summary": summary | {"violations": _merged(routes)}, "unassigned": unassigned, "routes": routes}


def polyline(line: Floats) -> str:
    """Google's encoding, to five decimals, of rows of (lon, lat)."""
    moves = np.diff(np.rint(line[:, ::-1] * 1e5).astype(int), axis=0, prepend=0)
    values = moves[moves.any(axis=1) | (np.arange(len(moves)) == 0)].reshape(-1, 1)
    rests = np.where(values < 0, ~(values << 1), values << 1) >> np.arange(0, 35, 5)
    letters = 63 + (rests & 31) + 32 * (rests > 31)
    return bytes(letters[(rests > 0) | (np.arange(7) == 0)].astype(np.uint8)).decode()


def _described(description: str) -> Json:
    return {"description": description} if description else {}


def _located(location: Location) -> Json:
    place: Json = {"location": list(location.position)} if location.position else {}
    return place if location.index is None else place | {"location_index": location.index}


def _amounts(size: int, deliveries: list[Sequence[int]], pickups: list[Sequence[int]]) -> Json:
    given = {"delivery": deliveries, "amount": deliveries, "pickup": pickups} if size else {}
    return {key: [sum(amount[unit] for amount in amounts) for unit in range(size)] for key, amounts in given.items()}


def _cost(vehicle: Vehicle, timetable: Timetable, route: Json, legs: Legs) -> int:
    """Rounded as in VROOM. The service of a route includes its breaks."""
    prices, costs = vehicle.costs, legs.asked.matrices[vehicle.profile].costs
    if costs is None:
        metres = sum(leg.metres for leg in timetable.legs)
        travel = int(route["duration"] * prices.per_hour / 3600 + metres * prices.per_km / 1000 + 0.5)
    else:
        travel = sum(int(costs[one.index, other.index]) for one, other, *_ in timetable.legs if one and other)
    return int(prices.fixed + travel + prices.per_task_hour * (route["setup"] + route["service"]) // 3600)


def _steps(vehicle: Vehicle, timetable: Timetable) -> list[Json]:
    calls, steps = timetable.calls, []
    places = [call.location for call in calls if call.location]
    misplaced = _misplaced([call.what for call in calls if isinstance(call.what, Task)])
    driving = metres = on_leg = legs_done = 0
    left = timetable.starts[0] // TICKS
    for index, call in enumerate(calls):
        arrival, start = timetable.arrivals[index] // TICKS, timetable.starts[index] // TICKS
        driving += arrival - left
        if call.is_break:
            leg = timetable.legs[legs_done]
            part = int((arrival - left) * leg.metres / max(leg.ticks // TICKS, 1) + 0.5)
            on_leg = min(leg.metres, on_leg + part)
        elif index:
            metres, on_leg, legs_done = metres + timetable.legs[legs_done].metres, 0, legs_done + 1
        left, what = start + call.work // TICKS, call.what
        step: Json = {
            "type": "break" if isinstance(what, Break) else what.kind if what else "end" if index else "start"
        }
        step |= {"id": what.id} | _described(what.description) if what else {}
        step |= {} if call.is_break else _located(call.location or places[-1 if index else 0])
        step |= {"setup": call.setup // TICKS, "service": call.service // TICKS, "waiting_time": start - arrival}
        step |= {"job": what.id} if isinstance(what, Task) else {}
        step |= {"load": list(call.load)} if call.load else {}
        broken = {
            "load": any(map(gt, call.load, vehicle.capacity)),
            "max_tasks": isinstance(what, Task) and legs_done > vehicle.max_tasks,
            "skills": isinstance(what, Task) and not what.skills <= vehicle.skills,
            "precedence": isinstance(what, Task) and what in misplaced,
            "max_travel_time": driving > vehicle.max_travel_time,
            "max_load": not may_rest(call),
            "max_distance": metres + on_leg > vehicle.max_distance,
        }
        violations = _missed(call, timetable.starts[index]) + [{"cause": cause} for cause in broken if broken[cause]]
        step |= {"arrival": arrival, "duration": driving, "violations": violations, "distance": metres + on_leg}
        steps.append(step)
    return steps


def _missed(call: Call, start: int) -> list[Json]:
    """By how much it misses its nearest window."""
    opens, closes = min(call.windows, key=lambda window: max(window[0] - start, start - window[1]))
    misses = opens // TICKS - start // TICKS, start // TICKS - closes // TICKS
    return [{"cause": cause, "duration": by} for cause, by in zip(_TIMED_CAUSES, misses, strict=True) if by > 0]


def _misplaced(tasks: list[Task]) -> set[Task]:
    """The pickups and deliveries that are not in one route with their partners, in that order."""
    waiting, misplaced = dict[int, Task](), set()
    for task in tasks:
        if task.kind == "pickup":
            waiting[task.shipment] = task
        elif task.kind == "delivery" and not waiting.pop(task.shipment, None):
            misplaced.add(task)
    return misplaced | set(waiting.values())


def _merged(parts: Iterable[Json]) -> list[Json]:
    """Each cause once, with the sum of its durations."""
    causes: dict[str, Json] = {}
    for violation in (violation for part in parts for violation in part["violations"]):
        total = causes.setdefault(violation["cause"], {"cause": violation["cause"]})
        if "duration" in violation:
            total["duration"] = total.get("duration", 0) + violation["duration"]
    return list(causes.values())
