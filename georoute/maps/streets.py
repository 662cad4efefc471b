"""The background, drawn from the map's own data because tile servers refuse pages opened from a file."""

from typing import Any

import numpy as np
import shapely

from georoute.common.geo import Box
from georoute.maps.encoding import encode_lines
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network
from georoute.roads.road_map import Scenery

_MOST_POINTS = 400_000
_WATER_DETAIL = 2e-5  # degrees


def background(scenery: Scenery | None, around: Box) -> dict[str, Any]:
    if scenery is None:
        return {"streets": {}, "water": {"areas": [], "lines": ""}}
    view = around.widened(max(2500, 0.8 * max(around.size_m())))
    return {"streets": _streets(scenery.network, view), "water": _water(scenery.water, view)}


def _streets(network: Network, view: Box) -> dict[str, str]:
    """Encoded lines by road class. Where there are too many, the smallest classes are left out."""
    in_view = network.links_in(view)
    sizes = np.diff(network.first_point)
    streets, drawn = {}, 0
    for road_class in (RoadClass.FERRY, *list(RoadClass)[:-1]):
        links = np.flatnonzero(in_view & (network.link_class == road_class))
        drawn += int(sizes[links].sum())
        if drawn > _MOST_POINTS and road_class > RoadClass.PRIMARY:
            break
        if len(links):
            _, points = network.points_of(links)
            streets[road_class.name.lower()] = encode_lines(
                network.point_lat[points], network.point_lon[points], sizes[links]
            )
    return streets


def _water(water: Any, view: Box) -> dict[str, Any]:
    """Each area is its rings."""
    parts = shapely.get_parts(shapely.get_parts(water))
    parts = shapely.get_parts(shapely.clip_by_rect(parts, *view.bounds))
    parts = shapely.simplify(parts, _WATER_DETAIL * max(1, shapely.get_num_coordinates(parts).sum() / 50_000))
    kind = shapely.get_type_id(parts)
    return {
        "areas": [_encoded(shapely.get_rings(area)) for area in parts[kind == 3]],
        "lines": _encoded(parts[kind == 1]),
    }


def _encoded(lines: Any) -> str:
    lon, lat = shapely.get_coordinates(lines).T
    return encode_lines(lat, lon, shapely.get_num_coordinates(lines))
