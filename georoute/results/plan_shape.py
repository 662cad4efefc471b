"""What a plan.json must hold. Keys that are not named here are let through."""

import math
import re
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from georoute.connectors.tables import kinds
from georoute.request.turning import SIDES, U_TURNS
from georoute.request.vehicle_fields import VEHICLE_FIELDS, Vehicle
from georoute.results.calls import calls_of, trips_of
from georoute.roads.profile import MODES


class _OrNull(NamedTuple):
    shape: Any


class _IfThere(NamedTuple):
    shape: Any


def _number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


def _flag(value: Any) -> bool:
    return isinstance(value, bool)


def _moment(value: Any) -> bool:
    return datetime.fromisoformat(value).tzinfo is not None


def _when(value: Any) -> bool:
    return value is None or bool(datetime.fromisoformat(value) if "T" in value else re.fullmatch(_TIME_OF_DAY, value))


def _amounts(value: Any) -> bool:
    return isinstance(value, dict) and all(map(_number, value.values()))


def _line(value: Any) -> bool:
    return isinstance(value, list) and len(value) != 1 and all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in value)


def _crs(value: Any) -> bool:
    if value == "EPSG:4326":
        return True
    import pyproj

    return isinstance(value, str) and bool(pyproj.CRS(value))


def _areas(value: Any) -> bool:
    import shapely

    return isinstance(value, str) and shapely.from_wkt(value, on_invalid="ignore") is not None


def _numbers(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), _number)


_TIME_OF_DAY = r"\d+:\d\d(:\d\d)?"
_TOTALS = _numbers("duration_s driving_s waiting_s service_s break_s distance_m late_stops cost")
_WALKED = dict.fromkeys(("walking_s", "walking_m"), _IfThere(_number))
_VISIT = {
    **_WALKED,
    "at_door": _IfThere(_moment),
    "walk": _IfThere({"distance_m": _number, "on_footways": _flag, "geometry": _line}),
    "id": str,
    **dict.fromkeys(("arrive", "start", "leave", "arrive_p90"), _moment),
    **_numbers("service_s waiting_s late_s on_time from_road_m"),
    "within_allowance": _IfThere(_number),
}
_STEP = {"instruction": str, "street": str, "action": str, "point": int, **_numbers("distance_m driving_s")}
_LEG = {
    "from": str,
    "to": str,
    "depart": _moment,
    **_numbers("driving_s driving_sd_s free_flow_s distance_m"),
    "osm_nodes": [int],
    "geometry": _line,
    "geometry_s": [int],
    "waiting_s": _IfThere(_number),
    "steps": _IfThere([_STEP]),
}
_BREAK = {"at": str, "start": _moment, "end": _moment}
_ROUTE = {
    "vehicle": str,
    "kind": int,
    "start": _moment,
    "end": _moment,
    **_TOTALS,
    **_WALKED,
    "load": _amounts,
    "break": _OrNull(_BREAK),
    "stops": [_VISIT],
    "legs": [_LEG],
}
_SUMMARY = {
    **_numbers("routes served unassigned violations"),
    **_TOTALS,
    **_WALKED,
    "depart": _moment,
    "now": _IfThere(_moment),
    **dict.fromkeys(("on_time", "lowest_on_time"), _IfThere(_number)),
    "timezone": ZoneInfo,
    **dict.fromkeys(("roads", "traffic", "solver"), str),
    "columns": dict,
    "matches": _IfThere(_amounts),
    **{name: [str] for name in ("depots", "profiles", "notes")},
}
_RESULT = {
    "summary": _SUMMARY,
    "routes": [_ROUTE],
    "unassigned": [{"id": str, "reason": str, "detail": str}],
    "violations": [{"vehicle": str, "id": _OrNull(str), "rule": str, "detail": str}],
}
# These are saved only where they are used.
STOP_RULES = {
    "pickup": _amounts,
    "pickup_at": str,
    "ready": _when,
    **_numbers("skip_cost allow_late_min late_cost_per_min parking_s"),
    "only_vehicle": [str],
    "route_position": ("first", "last").__contains__,
    "kerb_side": _flag,
    "address": str,
    "lookup": {
        **dict.fromkeys(("match", "matched_address", "street", "doubt"), str),
        "candidates": [{"address": str, **_numbers("lat lon")}],
    },
}
VEHICLE_RULES = {
    **_numbers("max_driving_hours reload_min max_reloads speed_factor"),
    "reload_at": str,
    "named_apart": [int],
    "later_breaks": [lambda parts: len(parts) == 3 and _number(parts[0]) and all(map(_when, parts[1:]))],
}
_STOP = {
    **{name: _IfThere(shape) for name, shape in STOP_RULES.items()},
    "id": str,
    "lat": _OrNull(_number),
    "lon": _OrNull(_number),
    "name": str,
    "demand": _amounts,
    **_numbers("service_s priority"),
    "windows": [lambda ends: len(ends) == 2 and all(map(_when, ends))],
    "skills": [str],
    "extra": dict,
}
TIME_KINDS = kinds.OPENING, kinds.CLOSING
_VEHICLE = {
    **{
        field.name: _OrNull(_when if field.kind in TIME_KINDS else _number)
        for field in VEHICLE_FIELDS
        if hasattr(Vehicle, field.name)
    },
    **{name: _IfThere(shape) for name, shape in VEHICLE_RULES.items()},
    **dict.fromkeys(("id", "start", "end"), str),
    "count": _OrNull(int),
    "profile": {"mode": MODES.__contains__, **_numbers("height_m weight_t")},
    "capacity": _amounts,
    "skills": [str],
    "earliest": lambda value: value is not None and _when(value),
}
_FILE = {"path": _IfThere(str), "fingerprint": _IfThere(str), "layer": _IfThere(str)}
_SPEEDS = {
    "kind": ("typical", "light", "none", "learned").__contains__,
    "files": _IfThere([_FILE]),
    "sensors": _IfThere(_FILE),
}
_PLAN = _RESULT | {
    "attribution": str,
    "changes": [{"change": str, "vehicle": _OrNull(str), "id": _OrNull(str), "detail": str}],
    "alternatives": [_RESULT],
    "locks": _IfThere({"stops": [str], "vehicles": [str]}),
    "inputs": {
        "day": date.fromisoformat,
        "crs": _crs,
        "depots": [_STOP],
        "stops": [_STOP],
        "cancelled": _IfThere([_STOP]),
        "vehicles": [_VEHICLE],
        "roads": _FILE | {"kind": str, "area": _IfThere(_areas), "box": _IfThere([_number])},
        "traffic": _SPEEDS,
        "live": _IfThere(_SPEEDS | {"at": _moment, "files": [_FILE]}),
        "avoid": _OrNull(_areas),
        "closed_hours": _IfThere([str]),
        "allow_late_min": _IfThere(_number),
        "on_time": _IfThere(lambda value: _number(value) and 0 < value < 1),
        "walk_speed": _IfThere(lambda value: _number(value) and value >= 0),
        "turning": _IfThere(
            {"u_turns": _OrNull(U_TURNS.__contains__), "kerb_side": _flag, "drive_on": _OrNull(SIDES.__contains__)}
        ),
    },
}
# The fields that the first release did not write.
_LATER_TOTALS = _numbers("parking_s reload_s late_cost")
_ON_BOARD = {"trip": int, "load": _amounts}
_HANDLED = {**_ON_BOARD, "unloaded": _amounts, "loaded": _amounts}
_RELOAD = {
    "at": str,
    "after_stops": int,
    **dict.fromkeys(("arrive", "start", "leave"), _moment),
    **_numbers("reload_s waiting_s"),
    **_HANDLED,
}
_LATER_ROUTE = {
    **_LATER_TOTALS,
    **dict.fromkeys(("loaded", "delivered", "collected"), _amounts),
    "breaks": [_BREAK],
    "reloads": [_RELOAD],
    "returns": _IfThere([{"id": str, "trip": int, "load": _amounts}]),
    "stops": [_HANDLED | _numbers("parking_s late_cost")],
    "legs": [_ON_BOARD],
}
_LATER_RESULT = {
    "summary": _LATER_TOTALS | _numbers("reloads skip_cost"),
    "routes": [_LATER_ROUTE],
    "unassigned": [{"skip_cost": _IfThere(_number)}],
}
_LATER_PLAN = _LATER_RESULT | {"alternatives": [_LATER_RESULT]}
_ORIGIN_KEYS = {"file": ("path", "fingerprint"), "download": ("area", "fingerprint")}


def first_flaw(document: dict[str, Any]) -> str | None:
    name = _misshapen(document, _PLAN, "")
    if not name and has_later_fields(document):
        name = _misshapen(document, _LATER_PLAN, "")
    if name:
        return f"{name.lstrip('.')} is missing or of the wrong type"
    return next(_loose_ends(document), None)


def has_later_fields(document: dict[str, Any]) -> bool:
    return document["format"] > 1 or "reloads" in document["summary"]


def _misshapen(value: Any, shape: Any, name: str) -> str | None:
    """A shape is a type, a test, a dict of shapes, or a list with its items' shape."""
    if isinstance(shape, _OrNull | _IfThere):
        return None if value is None else _misshapen(value, shape.shape, name)
    if callable(shape):
        return None if _passes(value, shape) else name
    if type(value) is not type(shape):
        return name
    if isinstance(shape, list):
        flaws = (_misshapen(item, shape[0], f"{name}[{index}]") for index, item in enumerate(value))
    else:
        flaws = (
            _misshapen(value.get(key, None if isinstance(inner, _IfThere) else ...), inner, f"{name}.{key}")
            for key, inner in shape.items()
        )
    return next(filter(None, flaws), None)


def _passes(value: Any, test: Any) -> bool:
    try:
        return type(value) is test if test in (str, int, dict) else bool(test(value))
    except (TypeError, ValueError, KeyError, OSError, RuntimeError):
        return False


def _loose_ends(document: dict[str, Any]) -> Iterator[str]:
    """What one part names, and another lacks."""
    inputs = document["inputs"]
    stops, depots, gone = ({stop["id"] for stop in inputs.get(key) or ()} for key in ("stops", "depots", "cancelled"))
    if not inputs["vehicles"] or any({van["start"], van["end"]} - depots for van in inputs["vehicles"]):
        yield "inputs lacks its vehicles, or one of their depots"
    if not all(inputs["roads"].get(key) for key in _ORIGIN_KEYS.get(inputs["roads"]["kind"], ())):
        yield "inputs.roads does not say where the roads came from"
    if {change["id"] for change in document["changes"]} - stops - gone - {None}:
        yield "changes names a stop that inputs lacks"
    for result in (document, *document["alternatives"]):
        listed = [stop["id"] for route in result["routes"] for stop in route["stops"]]
        if sorted(listed + [stop["id"] for stop in result["unassigned"]]) != sorted(stops):
            yield "its routes and unassigned stops are not the stops of its inputs"
        if {violation["id"] for violation in result["violations"]} - stops - {None}:
            yield "violations names a stop that inputs lacks"
        if not _walks_are_whole(result):
            yield "it has only some of the fields of a walk"
        for route in result["routes"]:
            ends = {leg[end] for leg in route["legs"] for end in ("from", "to")}
            if {reload["at"] for reload in route.get("reloads", ())} - depots:
                yield f"vehicle {route['vehicle']} reloads at a depot that inputs lacks"
            if not 0 <= route["kind"] < len(inputs["vehicles"]) or ends - stops - depots - gone:
                yield f"the route of vehicle {route['vehicle']} names a vehicle or a stop that inputs lacks"
            if any(len(leg["geometry"]) != len(leg["geometry_s"]) for leg in route["legs"]):
                yield f"a leg of vehicle {route['vehicle']} has not as many times as points"
            points = ((step["point"], len(leg["geometry"])) for leg in route["legs"] for step in leg.get("steps") or ())
            if not all(0 <= point < count for point, count in points):
                yield f"a step of vehicle {route['vehicle']} lies on no point of its leg"


def _walks_are_whole(result: dict[str, Any]) -> bool:
    def has_all(part: dict[str, Any], *keys: str) -> bool:
        return all(part.get(key) is not None for key in (*_WALKED, *keys))

    keys = {*_WALKED, "at_door", "walk"}
    return all(
        has_all(stop, *keys) and len(stop["walk"]["geometry"]) > 1 and has_all(route) and has_all(result["summary"])
        for route in result["routes"]
        for stop in route["stops"]
        if keys & stop.keys()
    )


def first_edit(document: dict[str, Any]) -> str | None:
    """A sign that routes were changed by hand, so that the times and totals no longer belong to them."""
    names, stops = set(), {stop["id"] for stop in document["inputs"]["stops"]}
    for route in document["routes"]:
        if route["vehicle"] in names:
            return f"Two routes have the vehicle {route['vehicle']!r}. Give each its own name."
        names.add(route["vehicle"])
        visited = iter(stop["id"] for stop in route["stops"])
        times = [route["start"], *(call["start"] for call in calls_of(route)), route["end"]]
        if (
            not all(leg["to"] in visited for leg in route["legs"] if leg["to"] in stops)
            or any(stop["trip"] != trip for trip, own in enumerate(trips_of(calls_of(route)), 1) for stop in own)
            or times != sorted(times, key=datetime.fromisoformat)
            or route["distance_m"] != sum(leg["distance_m"] for leg in route["legs"])
        ):
            return (
                f"The stops of vehicle {route['vehicle']} do not agree with its legs, so its times are wrong. "
                "To time routes that were changed by hand, use georoute evaluate STOPS --order with this file."
            )
    return None
