"""What the page is told about a week's speeds."""

import base64
import gzip
from typing import Any

import numpy as np

from georoute.common.arrays import Ints
from georoute.maps.encoding import encode_lines
from georoute.maps.page import Page, page
from georoute.roads.classes import RoadClass
from georoute.roads.road_map import Scenery

_MOST_EDGES = 45_000


def traffic_map(summary: dict[str, Any], scenery: Scenery, kmh: Ints, source: Ints) -> Page:
    """Both arrays are [weekday, hour, edge]. A source is 0 for modelled, 1 for inferred and 2 for measured."""
    network = scenery.network
    best, road_class = source.max(axis=(0, 1)).astype(int), network.link_class[network.edge_link]
    wanted = np.flatnonzero(best > 0 if best.any() else road_class <= RoadClass.RESIDENTIAL)
    edges = np.sort(wanted[np.lexsort((road_class[wanted], -best[wanted]))][:_MOST_EDGES])
    owner, point = network.points_along(edges)
    lat, lon = network.point_lat[point], network.point_lon[point]
    days = [np.stack((kmh[day][:, edges], source[day][:, edges])).tobytes() for day in range(7)]
    distinct = list(dict.fromkeys(days))
    data = {
        "summary": summary,
        "lines": encode_lines(lat, lon, np.bincount(owner)),
        "names": network.names[network.link_name[network.edge_link[edges]]].tolist(),
        "freeKmh": network.edge_free_kmh[edges].round().astype(int).tolist(),
        "dayTable": [distinct.index(day) for day in days],
        "tables": [base64.b64encode(gzip.compress(day, 4, mtime=0)).decode() for day in distinct],
        "notDrawn": len(wanted) - len(edges),
    }
    return page(
        "Traffic", "drawTraffic", data, np.column_stack((lon, lat)) if len(lat) else network.centre[::-1], scenery
    )
