"""The walk to a stop's door, as plan.json holds it. Stops by the road, and older plans, have none of its keys."""

from collections.abc import Sequence
from typing import Any

from georoute.problem.data import Visit
from georoute.problem.on_roads import RoadProblem

Json = dict[str, Any]


def walk_figures(problem: RoadProblem, vehicle_type: int, visit: Visit) -> Json:
    request = problem.request
    walk = problem.ways_on_foot.get((request.vehicles[vehicle_type].profile, request.places[visit.place].id))
    if walk is None:
        return {}
    return {
        "walking_s": round(visit.walk),
        "walking_m": 2 * walk.distance_m * bool(visit.walk),  # none after another stop at the same door
        "at_door": request.clock.iso(visit.start - walk.seconds),
        "walk": {name: value for name, value in walk._asdict().items() if name != "seconds"},
    }


def walk_totals(parts: Sequence[Json]) -> Json:
    """Of visits or of routes."""
    walked = [part for part in parts if "walking_s" in part]
    return {key: sum(part[key] for part in walked) for key in ("walking_s", "walking_m") if walked}
