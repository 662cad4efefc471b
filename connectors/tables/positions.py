"""Where each row of a table is, in degrees."""

from typing import Any

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.errors import InputError
from georoute.connectors.tables import numbers
from georoute.connectors.tables.table import Table

DEGREES = "EPSG:4326"


def unused_positions(table: Table, columns: dict[str, str]) -> set[str]:
    """Geometry comes before lat and lon, and those before one position column. The rest stay the user's own."""
    if has_geometry(table):
        return {"lat", "lon", "position"}
    return {"position"} if {"lat", "lon"} <= columns.keys() else {"lat", "lon"}


def read_positions(table: Table, columns: dict[str, str], crs: Any = None) -> tuple[Floats, Floats, str]:
    """(lat, lon, the CRS they came in). A row with no position gets NaN."""
    if has_geometry(table):
        x, y = _points(table.geometry.to_numpy())
        crs = table.geometry.crs or crs
    elif "lat" in columns and "lon" in columns:
        y, x = (np.array(table.parsed(columns[axis], coordinate), float) for axis in ("lat", "lon"))
    elif "position" in columns:
        x, y = _points(np.array(table.parsed(columns["position"], shape), object))
    else:
        raise InputError(
            f"{table.name} has no position columns. It needs lat and lon, "
            f"and has {', '.join(table.headers) or 'none'}. Name others with --column lat=HEADER --column lon=HEADER. "
            "A stop list may have --column address=HEADER instead. For other tables, use georoute geocode first."
        )
    return positions_in_degrees(table, x, y, crs)


def positions_in_degrees(table: Table, x: Floats, y: Floats, crs: Any) -> tuple[Floats, Floats, str]:
    lat, lon, crs = _in_degrees(x, y, crs)
    _check_degrees(table, lat, lon, np.arange(len(lat)))
    return lat, lon, crs


def read_shapes(table: Table, columns: dict[str, str], crs: Any = None) -> Any:
    """Each row's line or point in degrees, or None. A row with to_lat and to_lon is a straight line."""
    import shapely

    if has_geometry(table):
        shapes, crs = table.geometry.to_numpy(), table.geometry.crs or crs
    elif "position" in columns and "lat" not in columns:
        shapes = np.array(table.parsed(columns["position"], shape), object)
    else:
        ends = [columns]
        if {"to_lat", "to_lon"} <= columns.keys():
            ends.append({"lat": columns["to_lat"], "lon": columns["to_lon"]})
        xy = np.array([read_positions(table, end, crs)[1::-1] for end in ends]).transpose(2, 0, 1)
        known, shapes = ~np.isnan(xy).any(axis=(1, 2)), np.full(len(xy), None)
        shapes[known] = shapely.linestrings(xy[known]) if len(ends) > 1 else shapely.points(xy[known, 0])
        return shapes
    shapes = np.where(shapely.is_empty(shapes), None, shapely.force_2d(shapes))
    xy, row = shapely.get_coordinates(shapes, return_index=True)
    lat, lon, _ = _in_degrees(xy[:, 0], xy[:, 1], crs)
    _check_degrees(table, lat, lon, row)
    return shapely.set_coordinates(shapes, np.nan_to_num(np.column_stack((lon, lat))))


def _in_degrees(x: Floats, y: Floats, crs: Any) -> tuple[Floats, Floats, str]:
    if crs is None:
        return y, x, DEGREES
    import pyproj

    try:
        crs = pyproj.CRS(crs)
        lon, lat = map(np.array, pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True).transform(list(x), list(y)))
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"The CRS {crs} is not understood. Give one such as EPSG:32632.") from error
    unknown = np.isnan(x + y) | ((x == 0) & (y == 0))
    lat[unknown] = lon[unknown] = np.nan
    return lat, lon, crs.to_string()


def has_geometry(table: Table) -> bool:
    return table.geometry is not None and not table.geometry.isna().all()


def coordinate(cell: Any) -> float:
    """An address that a spreadsheet could not look up is a stop with no position."""
    return np.nan if cell == "#N/A" else numbers.coordinate(cell)


def _points(geometry: Any) -> tuple[Floats, Floats]:
    """A line or polygon stands for a point on it."""
    import shapely

    points = shapely.point_on_surface(np.where(shapely.is_empty(geometry), None, geometry))
    return shapely.get_x(points), shapely.get_y(points)


def shape(cell: Any) -> Any:
    """A geometry, its WKT, or "LAT,LON"."""
    import shapely

    found = shapely.from_wkt(cell, on_invalid="ignore") if isinstance(cell, str) else cell
    return found if shapely.is_geometry(found) else shapely.Point(numbers.lat_lon(cell)[::-1])


def _check_degrees(table: Table, lat: Floats, lon: Floats, rows: Ints) -> None:
    for wrong in np.flatnonzero((np.abs(lat) > 90) | (np.abs(lon) > 180)):
        raise InputError(f"{table.where(rows[wrong])}: {why_not_degrees(lat[wrong], lon[wrong])}")


def why_not_degrees(lat: float, lon: float) -> str:
    if abs(lon) <= 90 and abs(lat) <= 180:
        return f"latitude {lat:.10g} is beyond 90. Latitude and longitude seem to be swapped."
    if min(abs(lat), abs(lon)) > 360:
        return f"{lat:.10g}, {lon:.10g} look like metres, not degrees. Say which CRS they are in: --crs EPSG:32632."
    return f"{lat:.10g}, {lon:.10g} is not a latitude and longitude."


def option_position(name: str, value: Any) -> tuple[float, float]:
    """(lat, lon) from "LAT,LON", a pair or a shapely point."""
    try:
        lat, lon = (value.y, value.x) if hasattr(value, "geom_type") else numbers.lat_lon(value)
    except (ValueError, AttributeError):
        raise InputError(f"{name}: {str(value)!r} is not a position such as 45.464,9.190.") from None
    if abs(lat) > 90 or abs(lon) > 180:
        raise InputError(f"{name}: {why_not_degrees(lat, lon)}")
    return float(lat), float(lon)
