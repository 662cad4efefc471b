"""The formats of plan.json: which one a plan needs, and how a plan that an older georoute wrote is brought up to date.

Format 2 has the same fields as format 1. Its number tells older versions that they would misread the plan's rules.
"""

from georoute.request.walking import USUAL_KMH
from georoute.results.calls import Cargo, Json, with_loads
from georoute.results.plan_shape import has_later_fields

NEWEST_FORMAT = 2
# All that a reader of format 1 knows of the inputs.
_INPUT_KEYS = {"day", "crs", "depots", "stops", "vehicles", "roads", "traffic", "avoid"}
_STOP_KEYS = {"id", "lat", "lon", "name", "demand", "service_s", "windows", "skills", "priority", "extra"}
_VEHICLE_KEYS = {
    "id", "count", "profile", "capacity", "start", "end", "earliest", "depart_by", "latest", "max_hours", "max_km",
    "max_stops", "skills", "break_min", "break_earliest", "break_latest", "fixed_cost", "cost_per_hour", "cost_per_km",
}  # fmt: skip
_ROAD_KINDS = ("file", "download", "layer", "graph")
_TRAFFIC_KINDS = ("typical", "none")


def format_for(inputs: Json) -> int:
    """The lowest that will do, so that a plan which uses nothing new still opens in an older georoute."""
    stops = inputs["depots"] + inputs["stops"]
    is_beyond_1 = (
        any(stop.keys() - _STOP_KEYS - {"address"} or len(stop["windows"]) > 2 for stop in stops)
        or any(vehicle.keys() - _VEHICLE_KEYS for vehicle in inputs["vehicles"])
        or inputs["roads"]["kind"] not in _ROAD_KINDS
        or inputs["traffic"]["kind"] not in _TRAFFIC_KINDS
        or inputs.keys() - _INPUT_KEYS - {"turning", "walk_speed"}
        or inputs.get("walk_speed", USUAL_KMH) != USUAL_KMH
        or _asks_for_turning_rules(inputs.get("turning", {}))
    )
    return 2 if is_beyond_1 else 1


def _asks_for_turning_rules(turning: Json) -> bool:
    return bool(turning.get("kerb_side") or turning.get("u_turns") not in (None, "any"))


def upgraded(document: Json) -> Json:
    """With the fields that the first release did not write. Its plans have no reloads, parking or soft windows."""
    if has_later_fields(document):
        return document
    cargo = Cargo(document["inputs"]["stops"])
    alternatives = [_upgraded_result(cargo, result) for result in document["alternatives"]]
    return _upgraded_result(cargo, document) | {"alternatives": alternatives}


def _upgraded_result(cargo: Cargo, result: Json) -> Json:
    unused = {"parking_s": 0, "reload_s": 0, "late_cost": 0}
    routes = [
        route
        | unused
        | {"breaks": [route["break"]] if route["break"] else []}
        | with_loads(cargo, [visit | {"parking_s": 0, "late_cost": 0} for visit in route["stops"]], route["legs"])
        for route in result["routes"]
    ]
    return result | {"summary": result["summary"] | unused | {"reloads": 0, "skip_cost": 0}, "routes": routes}
