"""GIS features as stops, which are one point each."""

from dataclasses import replace

import numpy as np
import shapely

from georoute.connectors.tables.grid import with_noun
from georoute.connectors.tables.table import Table


def one_point_each(table: Table) -> Table:
    """Lines among other shapes are routes that were drawn, and are left out. Any other shape gets a note."""
    shapes = table.geometry.to_numpy().copy()
    shapes[shapely.is_empty(shapes)] = None
    kinds = np.where(shapely.is_missing(shapes), "", "point").astype(object)
    for row in np.flatnonzero(shapely.get_type_id(shapes) > shapely.GeometryType.POINT):
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        points = parts[(shapely.get_dimensions(parts) == 0) & ~shapely.is_empty(parts)]
        if len(points) == 1:
            shapes[row], kinds[row] = points[0], "point" if len(parts) == 1 else "collection"
        else:
            kinds[row] = "multipoint" if len(points) else "line" if shapely.get_dimensions(shapes[row]) == 1 else "area"
    has_only_lines = set(kinds) <= {"", "line"}
    outcomes = {
        "line": "a line is one stop, at a point on it" if has_only_lines else "a line is no stop, and is left out",
        "area": "a polygon is one stop, at a point inside it",
        "multipoint": "a feature with several points is one stop; split it into single parts to visit each",
        "collection": "a point with other shapes is one stop, at the point",
    }
    notes = [
        f"{table.name}, {with_noun('row', [_label(table, row) for row in rows])}: {outcome}."
        for kind, outcome in outcomes.items()
        if (rows := np.flatnonzero(kinds == kind).tolist())
    ]
    kept = np.flatnonzero((kinds != "line") | has_only_lines)
    return replace(
        table,
        rows=[table.rows[row] for row in kept],
        row_numbers=[table.row_numbers[int(row)] for row in kept],
        geometry=type(table.geometry)(shapes[kept], crs=table.geometry.crs),
        notes=(*table.notes, *notes),
    )


def _label(table: Table, row: int) -> str:
    cells = zip(table.headers, table.rows[row], strict=True)
    name = next((cell for header, cell in cells if header.lower() in ("name", "id") and cell is not None), None)
    return str(table.row_numbers[row]) + ("" if name is None else f" ({name})")
