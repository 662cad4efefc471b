"""DataFrames and GeoDataFrames as tables."""

from collections.abc import Sequence
from typing import Any

from georoute.common.limits import check_rows
from georoute.connectors.tables.grid import clean
from georoute.connectors.tables.table import Table, distinct_headers


def split_frame(frame: Any) -> tuple[Any, Any]:
    """(its other columns, its geometry or None). An index that has a name, or holds times, counts as a column."""
    if frame.index.dtype.kind == "M" and frame.index.name is None:
        frame = frame.rename_axis("timestamp")
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.copy().reset_index()
    if geometry_name := getattr(frame, "active_geometry_name", None):
        return frame.drop(columns=geometry_name), frame.geometry
    return frame, None


def frame_table(frame: Any, name: str, what: str, notes: Sequence[str] = ()) -> Table:
    check_rows(name, what, len(frame), frame.size, with_layout=True)
    frame, geometry = split_frame(frame)
    cells, missing = frame.astype(object).to_numpy().tolist(), frame.isna().to_numpy().tolist()
    rows = [
        [
            None if absent else clean(cell.tolist() if hasattr(cell, "tolist") else cell)
            for cell, absent in zip(row, gaps, strict=True)
        ]
        for row, gaps in zip(cells, missing, strict=True)
    ]
    has_shape = [False] * len(rows) if geometry is None else (~geometry.isna()).tolist()
    kept = [index for index, row in enumerate(rows) if has_shape[index] or any(cell is not None for cell in row)]
    shapes = None if geometry is None else geometry.iloc[kept]
    headers = distinct_headers(list(frame.columns))
    table = Table(name, headers, [rows[row] for row in kept], [row + 1 for row in kept], shapes, tuple(notes))
    if what == "the stops" and shapes is not None:
        from georoute.connectors.tables.features import one_point_each

        return one_point_each(table)
    return table
