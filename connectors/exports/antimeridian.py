"""Cutting GeoJSON lines where they cross longitude 180, as RFC 7946 asks. Else they are drawn round the globe."""

import math
from itertools import pairwise
from typing import Any


def cut_at_antimeridian(feature: dict[str, Any]) -> dict[str, Any]:
    """A LineString that crosses becomes a MultiLineString. Any other feature stays as it is."""
    geometry = feature["geometry"]
    if not geometry or geometry["type"] != "LineString" or not (points := geometry["coordinates"]):
        return feature
    parts = [[points[0]]]
    for (lon_a, lat_a), (lon_b, lat_b) in pairwise(points):
        if abs(lon_b - lon_a) > 180:
            edge = math.copysign(180, lon_a)
            across = lon_b + 2 * edge - lon_a
            lat = round(lat_a + (lat_b - lat_a) * (edge - lon_a) / across, 7) if across else lat_a
            parts[-1].append((edge, lat))
            parts.append([(-edge, lat)])
        parts[-1].append((lon_b, lat_b))
    return feature if len(parts) == 1 else feature | {"geometry": {"type": "MultiLineString", "coordinates": parts}}
