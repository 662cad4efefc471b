"""What the page is told about a calibration."""

from typing import Any

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.maps.encoding import encode_lines, encode_steps
from georoute.maps.page import Page, page
from georoute.roads.road_map import Scenery

_MOST_EDGES = 45_000
_IN_VIEW = 0.01, 0.99  # the page opens on where most of the driving is


def calibration_map(
    charts: dict[str, Any], scenery: Scenery, edges: Ints, trips: Ints, slowness: dict[str, Floats]
) -> Page:
    """`trips`, and the `slowness` of each period, have a figure for each of the edges."""
    network, drawn = scenery.network, np.sort(np.argsort(-trips, kind="stable")[:_MOST_EDGES])
    owner, point = network.points_along(edges[drawn])
    lat, lon = network.point_lat[point], network.point_lon[point]
    data = charts | {
        "lines": encode_lines(lat, lon, np.bincount(owner)),
        "names": network.names[network.link_name[network.edge_link[edges[drawn]]]].tolist(),
        "trips": encode_steps(trips[drawn]),
        "periods": {
            name: encode_steps((100 * ratio[drawn] - 100).round().astype(int)) for name, ratio in slowness.items()
        },
    }
    corners = [np.quantile(axis, _IN_VIEW, weights=trips[drawn][owner], method="inverted_cdf") for axis in (lon, lat)]
    return page("Calibration", "drawCalibration", data, np.transpose(corners), scenery)
