"""Closed areas and lines, for `avoid`."""

import logging
import os
from itertools import zip_longest
from typing import Any, NamedTuple

import shapely

from georoute.common.errors import InputError
from georoute.common.files import existing_file
from georoute.connectors.tables.layer_choice import split_layer
from georoute.roads.conditions import is_readable

log = logging.getLogger(__name__)
HOURS_COLUMN = "closed_hours"


class Closures(NamedTuple):
    shapes: Any  # one geometry collection, in degrees
    hours: tuple[str, ...]  # by part, in OSM's opening-hours syntax; empty for one that is always closed


def read_areas(source: Any) -> Closures | None:
    """From a GIS layer, a GeoDataFrame, a shapely geometry or a list of those."""
    parts = [part for item in (source if isinstance(source, list | tuple) else [source]) for part in _parts(item)]
    if not parts:
        return None
    return Closures(shapely.GeometryCollection([part for part, _ in parts]), tuple(hours for _, hours in parts))


def _parts(source: Any) -> list[tuple[Any, str]]:
    if source is None:
        return []
    if isinstance(source, Closures):
        return list(
            zip_longest(shapely.get_parts(source.shapes), source.hours[: len(source.shapes.geoms)], fillvalue="")
        )
    name, hours = "avoid", [""]
    if isinstance(source, str | os.PathLike):
        from georoute.connectors.tables.layers import read_layer

        path, layer = split_layer(source)
        name, (source, notes) = str(source), read_layer(existing_file(path), layer, "avoid")
        for note in notes:
            log.warning(note)
    if hasattr(source, "to_crs"):
        hours = _hours(source, name)
        source = (source if source.crs is None else source.to_crs(4326)).geometry.to_numpy()
        if blank := int((shapely.is_missing(source) | shapely.is_empty(source)).sum()):
            log.warning("%s: %d of its %d features have no shape, and close nothing.", name, blank, len(source))
    elif not isinstance(source, shapely.Geometry):
        raise InputError(f"{name} must be a GIS layer, a GeoDataFrame or a shapely geometry.")
    outer, feature = shapely.get_parts(shapely.make_valid(source), return_index=True)
    inner, owner = shapely.get_parts(outer, return_index=True)
    parts = [(part, hours[row]) for part, row in zip(inner, feature[owner], strict=True) if not part.is_empty]
    if not all(shapely.box(-180, -90, 180, 90).covers(part.envelope) for part, _ in parts):
        raise InputError(f"{name} is not in degrees, and has no CRS to say what it is in.")
    return parts


def _hours(layer: Any, name: str) -> list[str]:
    """A shapefile cuts the column's name short."""
    headers = {str(header).strip().lower().replace(" ", "_"): header for header in getattr(layer, "columns", ())}
    if (header := headers.get(HOURS_COLUMN, headers.get(HOURS_COLUMN[:10]))) is None:
        return [""] * len(layer)
    hours = [str(cell).strip() for cell in layer[header].astype(object).where(layer[header].notna(), "")]
    for row, text in enumerate(hours):
        if text and not is_readable(text):
            log.warning(
                "%s, feature %d, column %s: %r is not hours such as 'Mo-Fr 07:00-09:30', so the road is always closed.",
                name, row + 1, header, text,
            )  # fmt: skip
            hours[row] = ""
    return hours
