"""The table that `geocode` returns."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from georoute.connectors.tables.table import Table
from georoute.request.address_book import doubt_of, match_counts
from georoute.request.stop_fields import positions_or_nan
from georoute.request.stops import StopList
from georoute.results.table_files import has_geometry


def geocoded_frame(source: object, table: Table, stop_list: StopList, *, explain: bool) -> pd.DataFrame:
    """A user's frame keeps its index and its types. `table` holds the rows that were read from `source`."""
    stops = stop_list.stops
    if isinstance(source, pd.DataFrame):
        frame, rows = source.copy(), np.array(table.row_numbers) - 1
    else:
        frame, rows = pd.DataFrame(table.rows, columns=table.headers, dtype=object), np.arange(len(stops))
        if table.geometry is not None and table.geometry.notna().any():
            frame = gpd.GeoDataFrame(frame, geometry=table.geometry.to_numpy(), crs=table.geometry.crs or stop_list.crs)

    def column(values: Any, kind: type) -> Any:
        cells: Any = np.full(len(frame), np.nan if kind is float else None, kind)
        cells[rows] = values
        return cells

    lat, lon = (column(axis, float) for axis in positions_or_nan(stops).T)
    added = {"lat": lat, "lon": lon}
    for name in ("matched_address", "match"):
        added[name] = column([dict(stop.lookup or {}).get(name) or None for stop in stops], object)
    if explain:
        added["match_detail"] = column([doubt_of(stop) or None for stop in stops], object)
    frame = _with_room_for(frame, list(added), stop_list)
    if has_geometry(frame):
        frame = _with_points(frame, lat, lon)
    frame = frame.assign(**added)
    doubts = {stop.id: doubt for stop in stops if (doubt := doubt_of(stop))}
    frame.attrs = {"matches": match_counts(stops), "doubts": doubts, "notes": list(stop_list.notes)}
    return frame


def as_layer(frame: pd.DataFrame) -> Any:
    if has_geometry(frame):
        return frame
    layer = gpd.GeoDataFrame(
        frame.rename(columns={"geometry": "geometry_input"}), geometry=[None] * len(frame), crs=4326
    )
    return _with_points(layer, frame["lat"].to_numpy(), frame["lon"].to_numpy())


def _with_points(frame: Any, lat: Any, lon: Any) -> Any:
    """In the rows that have no shape."""
    shapes = frame.geometry.to_numpy().copy()
    empty = (shapely.is_missing(shapes) | shapely.is_empty(shapes)) & ~np.isnan(lat)
    crs = frame.crs or 4326
    shapes[empty] = gpd.GeoSeries.from_xy(lon[empty], lat[empty], crs=4326).to_crs(crs).to_numpy()
    return frame.set_geometry(gpd.GeoSeries(shapes, frame.index, crs=crs, name=frame.active_geometry_name))


def _with_room_for(frame: Any, ours: list[str], stop_list: StopList) -> Any:
    """Columns of degrees, and those of an earlier run, are filled in. Any other of the same name is set aside."""
    is_rerun = "matched_address" in frame and "match" in frame
    in_degrees = stop_list.crs == "EPSG:4326"
    names = {}
    for header in frame.columns:
        name = str(header).casefold()
        is_filled_in = in_degrees and stop_list.columns.get(name) == header if name in ("lat", "lon") else is_rerun
        if name in ours:
            names[header] = name if is_filled_in else f"{header}_input"
    return frame.rename(columns=names)
