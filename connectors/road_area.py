"""How much of the map a job needs."""

from typing import TYPE_CHECKING

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.geo import METRES_PER_DEGREE, Box, metres_between

if TYPE_CHECKING:
    import shapely

_STRAY_M = 100_000


def job_area(lat: Floats, lon: Floats) -> Box:
    """What is kept of a large map. A job across longitude 180 keeps all longitudes."""
    box = _with_room_for_detours(lat, lon, 5_000)
    return (box._replace(west=-180, east=180) if box.west < -180 or box.east > 180 else box).on_grid(0.05)


def download_area(lat: Floats, lon: Floats) -> "shapely.Geometry":
    """A box, or one on each side of longitude 180."""
    import shapely

    box = _with_room_for_detours(lat, lon, 1_500)
    copies = (box._replace(west=box.west + shift, east=box.east + shift).on_grid(0.01) for shift in (-360, 0, 360))
    return shapely.union_all([shapely.box(*copy.bounds) for copy in copies if copy.west < copy.east])


def area_km2(area: "shapely.Geometry") -> float:
    """Of a shape in (lon, lat) degrees, measured on a cylindrical equal-area projection."""
    import shapely

    def projected(points: Floats) -> Floats:
        return np.column_stack((points[:, 0], np.degrees(np.sin(np.radians(points[:, 1])))))

    return float(shapely.transform(shapely.segmentize(area, 0.1), projected).area * (METRES_PER_DEGREE / 1000) ** 2)


def _with_room_for_detours(lat: Floats, lon: Floats, least_m: float) -> Box:
    """The box may reach past longitude 180. A badly geocoded stop is left out, or a continent would be downloaded."""
    lon = lon + 360 * np.round((np.sort(lon)[len(lon) // 2] - lon) / 360)
    spread = metres_between(lat, lon, np.median(lat), np.median(lon))
    kept = spread <= max(_STRAY_M, 5 * float(np.median(spread)))
    box = Box.around(lat[kept], lon[kept])
    return box.widened(max(least_m, 0.15 * max(box.size_m())))
