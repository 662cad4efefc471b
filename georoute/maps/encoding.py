"""Lines as short text: the polyline algorithm, with each line's start relative to the last line's end."""

from typing import Any

import numpy as np

from georoute.common.arrays import Floats, Ints

PRECISION = 1e5  # about a metre


def encode_lines(lat: Floats, lon: Floats, sizes: Ints) -> str:
    """For each line its point count, then the steps in latitude and longitude."""
    points = np.round(np.column_stack((lat, lon)) * PRECISION).astype(np.int64)
    steps = np.diff(points, axis=0, prepend=np.zeros((1, 2), np.int64)).ravel()
    return encode_steps(np.insert(steps, 2 * (np.cumsum(sizes) - sizes), sizes))


def encode_coordinates(lines: list[list[list[float]]]) -> str:
    """Lines as GeoJSON has them."""
    lon, lat = np.array([point for line in lines for point in line]).reshape(-1, 2).T
    return encode_lines(lat, lon, np.array([len(line) for line in lines], int))


def encode_steps(numbers: Ints) -> str:
    """Whole numbers of either sign, in fewer letters the smaller they are."""
    unsigned = np.where(numbers < 0, ~(numbers << 1), numbers << 1)
    codes = np.zeros((len(unsigned), 7), np.uint8)
    for letter in range(7):  # one at a time, since all at once take 40 MB for a city's streets
        rest = unsigned >> 5 * letter
        codes[:, letter] = ((rest & 31) + 32 * (rest >= 32) + 63) * ((rest > 0) | (letter == 0))
    return bytes(codes[codes > 0]).decode("ascii")


def packed_steps(leg: dict[str, Any]) -> list[list[Any]]:
    """Directions without their keys, since a large plan has tens of thousands of steps."""
    return [[step[key] for key in ("action", "instruction", "distance_m", "point")] for step in leg.get("steps") or ()]
