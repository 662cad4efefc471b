"""What the page is told about a trip and its alternatives."""

from typing import Any

from georoute.maps.encoding import encode_coordinates, packed_steps
from georoute.maps.page import Page, page
from georoute.roads.road_map import Scenery


def trip_map(features: list[dict[str, Any]], scenery: Scenery) -> Page:
    lines = [feature["geometry"]["coordinates"] for feature in features]
    trips = [{key: value for key, value in each["properties"].items() if key != "osm_nodes"} for each in features]
    data = {"trips": [trip | {"steps": packed_steps(trip)} for trip in trips], "lines": encode_coordinates(lines)}
    return page("Trip", "drawTrip", data, [point for line in lines for point in line], scenery)
