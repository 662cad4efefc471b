"""Routes as the content of a plan.json."""

from collections import Counter
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from georoute import __version__
from georoute.common.pareto import non_dominated
from georoute.common.text import listed
from georoute.optimise.planning import Planned
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import Reasons, RoadProblem
from georoute.request.address_book import match_counts
from georoute.request.orders import vehicle_name
from georoute.request.request import Request
from georoute.request.stop_fields import Stop
from georoute.results.calls import Cargo
from georoute.results.plan_file import Json, stop_json, vehicle_json
from georoute.results.plan_formats import format_for
from georoute.results.route_json import RoutePart, route_json, route_part, seconds_between
from georoute.results.walk_json import walk_totals
from georoute.roads.classes import FERRY_NOTE
from georoute.travel.waits import wait_text

_SUMS = (
    "duration_s", "driving_s", "waiting_s", "service_s", "parking_s", "reload_s", "break_s", "distance_m", "late_stops",
)  # fmt: skip


class Assignment(NamedTuple):
    vehicle: str
    vehicle_type: int
    part: RoutePart


def assignments(problem: RoadProblem, timed: list[Schedule]) -> list[Assignment]:
    """Vehicles of a type are numbered in the order that they leave."""
    used: Counter[int] = Counter()
    named = []
    for each in sorted(timed, key=lambda each: (each.tour.vehicle, each.depart, each.tour.stops[0])):
        vehicle_type = each.tour.vehicle
        used[vehicle_type] += 1
        named.append(
            Assignment(
                vehicle_name(problem.request.vehicles[vehicle_type], used[vehicle_type]),
                vehicle_type,
                route_part(problem, each),
            )
        )
    return named


def planned_document(request: Request, planned: Planned, search: Json, names: list[str] | None = None) -> Json:
    """With `names`, the routes have those, and keep their order."""
    problem, timed, unserved, notes = planned
    if names is None:
        assigned = assignments(problem, timed)
    else:
        pairs = zip(names, timed, strict=True)
        assigned = [Assignment(name, each.tour.vehicle, route_part(problem, each)) for name, each in pairs]
    return plan_document(request, problem.vehicles["earliest"].min(), assigned, unserved, search, notes)


def plan_document(
    request: Request, depart: float, assigned: list[Assignment], unserved: Reasons, search: Json, notes: list[str]
) -> Json:
    stops = [stop_json(stop) for stop in request.stops]
    cargo = Cargo(stops)
    routes = [route_json(request, cargo, *each) for each in assigned]
    unassigned = [_left_out(stop, *unserved[stop.id]) for stop in request.stops if stop.id in unserved]
    skip_cost = sum(stop.get("skip_cost", 0) for stop in unassigned)
    violations = [{"vehicle": each.vehicle} | violation for each in assigned for violation in each.part.violations]
    if by_ferry := [each.vehicle for each in assigned if each.part.by_ferry]:
        notes = [*notes, f"{'Each of the vehicles' if by_ferry[1:] else 'Vehicle'} {listed(by_ferry)} {FERRY_NOTE}"]
    waiting = [(route["vehicle"], leg) for route in routes for leg in route["legs"] if leg.get("waiting_s")]
    if waits := [f"vehicle {name} for {wait_text(leg['waiting_s'])} before {leg['to']!r}" for name, leg in waiting]:
        notes = [*notes, f"A vehicle waits for a road to open: {listed(waits)}."]
    summary = {
        "routes": len(routes),
        "served": sum(len(route["stops"]) for route in routes),
        "unassigned": len(unserved),
        **{name: sum(route[name] for route in routes) for name in _SUMS},
        **walk_totals(routes),
        "reloads": sum(len(route["reloads"]) for route in routes),
        "cost": round(sum(route["cost"] for route in routes) + skip_cost, 2),
        "late_cost": round(sum(route["late_cost"] for route in routes), 2),
        "skip_cost": round(skip_cost, 2),
        "violations": len(violations),
        "depots": [depot.id for depot in request.depots if not depot.is_open_end],
        **request.assumptions(depart),
        **search,
        **({"lowest_on_time": _lowest_chance(routes, search.get("now"))} if request.on_time else {}),
        **({"matches": matches} if (matches := match_counts(request.places)) else {}),
        "columns": request.stop_list.columns,
        "notes": [*request.notes, *notes],
    }
    inputs = {
        "day": request.clock.day.isoformat(),
        "crs": request.stop_list.crs,
        "depots": [stop_json(depot) for depot in request.depots],
        "stops": stops,
        "vehicles": [vehicle_json(vehicle) for vehicle in request.vehicles],
        "roads": request.roads.origin,
        "traffic": request.traffic.origin,
        "avoid": None if request.avoid is None else request.avoid.shapes.wkt,
        **({"closed_hours": list(request.avoid.hours)} if request.avoid and any(request.avoid.hours) else {}),
        **({} if request.allow_late_min is None else {"allow_late_min": request.allow_late_min}),
        **({"on_time": request.on_time} if request.on_time else {}),
        "turning": asdict(request.turning),
        **({"walk_speed": request.walk_speed} if request.walk_speed else {}),
    }
    return {
        "format": format_for(inputs),
        "georoute": __version__,
        "attribution": _attribution(request),
        "summary": summary,
        "routes": routes,
        "unassigned": unassigned,
        "violations": violations,
        "changes": [],
        "alternatives": [],
        "inputs": inputs,
    }


def _lowest_chance(routes: list[Json], now: str | None) -> float:
    """Of the stops that are still to come."""
    visits = [visit for route in routes for visit in route["stops"]]
    to_come = [visit for visit in visits if now is None or seconds_between(now, visit["start"]) > 0]
    return float(min((visit.get("within_allowance", visit["on_time"]) for visit in to_come), default=1.0))


def _left_out(stop: Stop, reason: str, detail: str) -> Json:
    price = {} if stop.skip_cost is None else {"skip_cost": stop.skip_cost}
    return {"id": stop.id, "reason": reason, "detail": detail, **price}


def _attribution(request: Request) -> str:
    if request.matrix:
        return f"Times from {request.roads.name}; any lines are straight, and not the roads that are driven"
    return "Roads © OpenStreetMap contributors, ODbL"


def with_alternatives(documents: list[Json]) -> Json:
    """The cheapest plan, holding all those that are still non-dominated now that they are timed exactly."""
    keys = ("unassigned", "routes", "distance_m", "duration_s", "cost")
    figures = np.array([[document["summary"][key] for key in keys] for document in documents])
    whole = np.flatnonzero(figures[:, 0] == figures[:, 0].min())
    kept: list[int] = sorted(whole[non_dominated(figures[whole, 1:4])], key=lambda index: figures[index].tolist())
    own = [{key: documents[index][key] for key in ("summary", "routes", "unassigned", "violations")} for index in kept]
    return documents[min(kept, key=lambda index: figures[index, -1])] | {"alternatives": own}
