"""What the page is told about a plan."""

from typing import Any

import numpy as np

from georoute.common.geo import Box
from georoute.maps.encoding import encode_coordinates, encode_steps, packed_steps
from georoute.maps.page import Page, page
from georoute.roads.road_map import Scenery

Json = dict[str, Any]
_ROUTE = ("vehicle", "start", "end", "distance_m", "load", "breaks", "departures", "finish", "bring_back")
_LEG = ("depart", "driving_s", "free_flow_s", "trip")
_PLACE = ("id", "name", "lat", "lon", "demand", "windows")
_PLACE_IF_SET = (
    "pickup",
    "pickup_at",
    "ready",
    "allow_late_min",
    "only_vehicle",
    "route_position",
    "address",
    "lookup",
)
_LONGEST_CELL = 200


def plan_map(document: Json, scenery: Scenery | None) -> Page:
    data = plan_data(document)
    return page("Delivery plan", "draw", data, np.reshape(data["box"], (-1, 2))[:, ::-1], scenery)


def plan_data(document: Json) -> Json:
    """All that a page draws but the streets. The plan's routes have their itineraries."""
    inputs = document["inputs"]
    read = set(document["summary"]["columns"].values())
    given = {stop["id"]: _place(stop, read) for stop in inputs["depots"] + inputs["stops"]}
    routes = [
        {
            **{key: route[key] for key in _ROUTE},
            **{key: route.get(key, 0) for key in ("walking_s", "walking_m")},
            "capacity": inputs["vehicles"][route["kind"]]["capacity"],
            "calls": [given[call["id" if "id" in call else "at"]] | call for call in route["calls"]],
            "legs": [{key: leg[key] for key in _LEG} | {"steps": packed_steps(leg)} for leg in route["legs"]],
            "lines": encode_coordinates([leg["geometry"] for leg in route["legs"]]),
            "steps": encode_steps(np.array([s for leg in route["legs"] for s in np.diff(leg["geometry_s"])], np.int64)),
        }
        for route in document["routes"]
    ]
    depots = [given[depot["id"]] for depot in inputs["depots"] if depot["id"] in document["summary"]["depots"]]
    unassigned = [given[stop["id"]] | stop for stop in document["unassigned"]]
    # A stop far off the map must not shrink the plan to a dot.
    near = [stop for stop in unassigned if stop["reason"] not in ("no_position", "too_far_from_road")]
    places = depots + near + [call for route in routes for call in route["calls"]]
    shown = [[place["lon"], place["lat"]] for place in places if place["lat"] is not None]
    shown += [point for route in document["routes"] for leg in route["legs"] for point in leg["geometry"]]
    data = {"routes": routes, "depots": depots, "unassigned": unassigned, "hasMap": bool(shown)}
    data["isOnMatrix"] = inputs["roads"]["kind"] == "matrix"
    for call in places if data["isOnMatrix"] else ():
        call.pop("on_time", None)  # a matrix's times have no spread, so every stop would look certain
    data |= {key: document[key] for key in ("summary", "violations", "changes")}
    lon, lat = np.reshape(shown or (0.0, 0.0), (-1, 2)).T
    return data | {"box": Box.around(lat, lon)}


def _place(stop: Json, read: set[str]) -> Json:
    """The user's columns that were `read` are told in words, so they are not listed again."""
    cells = ((name, cell) for name, cell in stop["extra"].items() if cell is not None and name not in read)
    own = [[name, str(cell)[:_LONGEST_CELL]] for name, cell in cells]
    return (
        {key: stop[key] for key in _PLACE} | {key: stop[key] for key in _PLACE_IF_SET if stop.get(key)} | {"own": own}
    )
