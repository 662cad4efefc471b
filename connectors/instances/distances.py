"""The distance rules of TSPLIB and its successors."""

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.errors import InputError

ROUNDINGS = ("none", "nearest", "dimacs", "thousandths")
_TSPLIB_PI = 3.141592
_TSPLIB_EARTH_KM = 6378.388


def euclidean(points: Floats) -> Floats:
    return np.asarray(np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in points.T.astype(float))))


def rounded(lengths: Floats, rounding: str) -> Floats:
    if rounding == "nearest":
        return np.asarray(np.floor(lengths + 0.5))
    if rounding == "thousandths":
        return np.round(lengths, 3)
    return np.floor(10 * lengths + 1e-9) / 10 if rounding == "dimacs" else lengths


def from_points(kind: str, points: Floats, rounding: str | None, usual: str) -> Floats:
    """`usual` is the rounding of the kinds that do not define their own."""
    if kind in ("EUC_2D", "EUC_3D", "EXACT_2D"):
        return rounded(euclidean(points), rounding or ("none" if kind == "EXACT_2D" else usual))
    if kind in ("MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D"):
        gaps = np.abs(points[:, None] - points).astype(float)
        return rounded(gaps.sum(axis=2) if kind.startswith("MAN") else gaps.max(axis=2), rounding or usual)
    if kind in ("CEIL_2D", "FLOOR_2D", "ATT"):
        lengths = np.sqrt(euclidean(points) ** 2 / 10) if kind == "ATT" else euclidean(points)
        own = np.floor(lengths + 1e-9) if kind == "FLOOR_2D" else np.ceil(lengths - 1e-9)
        return rounded(lengths, rounding) if rounding else own
    if kind == "GEO":
        return rounded(_on_globe(points), rounding) if rounding else np.floor(_on_globe(points) + 1)
    raise InputError(f"the EDGE_WEIGHT_TYPE {kind} is not known")


def from_numbers(layout: str, numbers: Floats, size: int) -> Floats:
    """An EXPLICIT matrix. A column-wise triangle lists the same numbers as the opposite row-wise one."""
    if layout == "FULL_MATRIX":
        cells = np.ones((size, size), bool)
    elif layout.startswith(("UPPER", "LOWER")):
        cells = np.triu(np.ones((size, size), bool), 0 if "DIAG" in layout else 1)
        cells = cells if layout.startswith("UPPER") == layout.endswith("ROW") else cells.T
    else:
        raise InputError(f"the EDGE_WEIGHT_FORMAT {layout} is not known")
    if len(numbers) != cells.sum():
        raise InputError(f"it has {len(numbers)} edge weights where {cells.sum()} are due")
    lengths = np.zeros((size, size))
    lengths[cells] = numbers
    return np.where(cells, lengths, lengths.T)


def _on_globe(points: Floats) -> Floats:
    """Positions are degrees, with minutes after the point."""
    degrees = np.trunc(points)
    lat, lon = (_TSPLIB_PI * (degrees + 5 * (points - degrees) / 3) / 180).T
    across, apart, together = np.cos(lon[:, None] - lon), np.cos(lat[:, None] - lat), np.cos(lat[:, None] + lat)
    return np.asarray(
        _TSPLIB_EARTH_KM * np.arccos(np.clip(((1 + across) * apart - (1 - across) * together) / 2, -1, 1))
    )
