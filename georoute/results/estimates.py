"""The table that `eta` returns, and its files."""

import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from georoute.calibration.driving_log import DrivingLog
from georoute.common.arrays import Floats
from georoute.connectors.trips.log_file import Form, LogFile
from georoute.results.table_files import has_geometry, save_table
from georoute.travel.many_trips import RoutedTrips

_NUMBER_FIELDS = ("lat", "lon", "duration_s", "duration_min", "service_min")
_SHORT_NAMES = {"driving_p50_s": "p50_s", "driving_p90_s": "p90_s"}  # a shapefile has ten letters


def estimate_frame(log: DrivingLog, routed: RoutedTrips, *, geometry: bool) -> pd.DataFrame:
    """The rows of all the files, each trip's figures on the row at which it ends."""
    figures = {"driving_s": routed.seconds, "driving_p50_s": routed.p50, "driving_p90_s": routed.p90}
    figures["distance_m"] = routed.metres
    frames, file_numbers = [], log.file_numbers
    for number, (file, part) in enumerate(zip(log.files, log.parts, strict=True)):
        frame, rows = _own_rows(file)
        frame = frame.rename(columns={name: _set_aside(name, frame) for name in figures})
        for name, values in figures.items():
            column = np.full(len(frame), np.nan)
            column[rows[part.row]] = values[file_numbers == number].round(1)
            frame[name] = column
        if geometry and not has_geometry(frame):
            shapes = np.full(len(frame), None)
            shapes[rows] = _shapes(file.form, *file.ends)
            frame = gpd.GeoDataFrame(
                frame.rename(columns={"geometry": _set_aside("geometry", frame)}), geometry=shapes, crs=4326
            )
        frames.append(frame)
    return frames[0] if len(frames) == 1 else pd.concat(_in_one_crs(frames), ignore_index=True)


def save_estimates(table: pd.DataFrame, path: Path) -> None:
    has_lines = has_geometry(table) and (table.geom_type.dropna() != "Point").any()
    about = f"Traffic: {table.attrs['traffic']}. Map data © OpenStreetMap contributors."
    save_table(table, path, "trips" if has_lines else "points", about, _SHORT_NAMES)


def _own_rows(file: LogFile) -> tuple[pd.DataFrame, Any]:
    """(the user's table, where in it each row that was read lies). A user's frame keeps its index and its types."""
    table = file.table
    if isinstance(file.source, pd.DataFrame):
        return file.source.copy(), np.array(table.row_numbers) - 1
    frame = pd.DataFrame(table.rows, columns=table.headers, dtype=object)
    for name, header in file.columns.items():
        if name.endswith(_NUMBER_FIELDS) and (numbers := _as_numbers(frame[header])) is not None:
            frame[header] = numbers
    if table.geometry is not None and table.geometry.notna().any():
        frame = gpd.GeoDataFrame(frame, geometry=table.geometry.to_numpy(), crs=table.geometry.crs or 4326)
    return frame, np.arange(len(frame))


def _set_aside(name: str, frame: pd.DataFrame) -> str:
    """A free name for a user's column that is named like one of ours."""
    while name in frame:
        name += "_input"
    return name


def _as_numbers(cells: pd.Series) -> pd.Series | None:
    """Positions and durations become numbers if they are plainly so. All other text stays as it was typed."""
    texts = cells.dropna().astype(str)
    if not texts.str.fullmatch(re.compile(r"-?\d+(\.\d+|,(?!\d{3}$)\d+)?")).all():
        return None
    numbers = texts.str.replace(",", ".").astype(float).reindex(cells.index)
    return numbers if texts.str.contains("[.,]").any() else numbers.astype("Int64")


def _shapes(form: Form, start: Floats, end: Floats) -> Any:
    """A straight line for a trip, and a point for a fix or a visit."""
    lon_lat = np.stack((start, end), axis=1)[..., ::-1]
    known, shapes = ~np.isnan(lon_lat).any(axis=(1, 2)), np.full(len(start), None)
    shapes[known] = shapely.linestrings(lon_lat[known]) if form == Form.TRIPS else shapely.points(lon_lat[known, 0])
    return shapes


def _in_one_crs(frames: list[pd.DataFrame]) -> list[pd.DataFrame]:
    crs = next((frame.crs for frame in frames if has_geometry(frame) and frame.crs), None)
    return [frame.to_crs(crs) if has_geometry(frame) and frame.crs else frame for frame in frames]
