"""Distances and boxes on the globe. Positions are (lat, lon) in degrees."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Flags, Floats

EARTH_RADIUS_M = 6_371_009.0
METRES_PER_DEGREE = EARTH_RADIUS_M * np.pi / 180


def metres_between(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Floats:
    phi_a, lambda_a, phi_b, lambda_b = (np.radians(angle) for angle in (lat_a, lon_a, lat_b, lon_b))
    chord = np.sin((phi_b - phi_a) / 2) ** 2 + np.cos(phi_a) * np.cos(phi_b) * np.sin((lambda_b - lambda_a) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(chord, 1))))


def flat_metres(lat: Floats, lon: Floats, centre: tuple[float, float]) -> Floats:
    """(east, north) of `centre`, good enough to tell what is nearest within a region."""
    east = ((lon - centre[1] + 180) % 360 - 180) * np.cos(np.radians(centre[0]))
    return np.column_stack((east, lat - centre[0])) * METRES_PER_DEGREE


def flat_xy(lon_lat: Floats, centre: tuple[float, float]) -> Floats:
    """`flat_metres` for rows of (lon, lat), as shapely has them."""
    return flat_metres(lon_lat[:, 1], lon_lat[:, 0], centre)


def z_order(lat: Floats, lon: Floats) -> Floats:
    """A sort key that keeps neighbours on the ground close in memory."""
    rows, columns = ((lat + 90) * 2**14).astype(np.int64), ((lon + 180) * 2**14).astype(np.int64)
    key = np.zeros(len(lat))
    for bit in range(23):
        key += (((rows >> bit) & 1) * 2 + ((columns >> bit) & 1)) * 4.0**bit
    return key


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, lat: Floats, lon: Floats) -> "Box":
        return cls(float(lat.min()), float(lon.min()), float(lat.max()), float(lon.max()))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """In shapely's order."""
        return self.west, self.south, self.east, self.north

    def size_m(self) -> tuple[float, float]:
        """(width, height)"""
        return (self.east - self.west) * self._metres_per_degree_east(), (self.north - self.south) * METRES_PER_DEGREE

    def widened(self, metres: float) -> "Box":
        up, across = metres / METRES_PER_DEGREE, metres / self._metres_per_degree_east()
        return Box(self.south - up, self.west - across, self.north + up, self.east + across)

    def on_grid(self, degrees: float) -> "Box":
        """Rounded outward, so that similar jobs ask for the same box and share a cached map."""
        south, west = (round(float(np.floor(edge / degrees)) * degrees, 6) for edge in self[:2])
        north, east = (round(float(np.ceil(edge / degrees)) * degrees, 6) for edge in self[2:])
        return Box(max(south, -90), max(west, -180), min(north, 90), min(east, 180))

    def holds(self, lat: Floats, lon: Floats) -> Flags:
        return (lat >= self.south) & (lat <= self.north) & (lon >= self.west) & (lon <= self.east)

    def _metres_per_degree_east(self) -> float:
        return float(METRES_PER_DEGREE * max(np.cos(np.radians((self.south + self.north) / 2)), 0.01))
