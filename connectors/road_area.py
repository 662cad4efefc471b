"""How much of the map a job needs."""

from typing import TYPE_CHECKING

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.geo import METRES_PER_DEGREE, Box, metres_between

if TYPE_CHECKING:
    import shapely

_STRAY_M = 100_000


def job_area(lat: Floats, lon: Floats) -> Box:
    """What is kept of a large map."""
    return _with_room_for_detours(lat, lon, 5_000).on_grid(0.05)


def download_area(lat: Floats, lon: Floats) -> Box:
    return _with_room_for_detours(lat, lon, 1_500).on_grid(0.01)


def area_km2(area: "shapely.Geometry") -> float:
    """Of a shape in (lon, lat) degrees, measured on a cylindrical equal-area projection."""
    import shapely

    def projected(points: Floats) -> Floats:
        return np.column_stack((points[:, 0], np.degrees(np.sin(np.radians(points[:, 1])))))

    return float(shapely.transform(shapely.segmentize(area, 0.1), projected).area * (METRES_PER_DEGREE / 1000) ** 2)


def _with_room_for_detours(lat: Floats, lon: Floats, least_m: float) -> Box:
    """One badly geocoded stop should be reported, not make us download a continent."""
    spread = metres_between(lat, lon, np.median(lat), np.median(lon))
    kept = spread <= max(_STRAY_M, 5 * float(np.median(spread)))
    box = Box.around(lat[kept], lon[kept])
    return box.widened(max(least_m, 0.15 * max(box.size_m())))
