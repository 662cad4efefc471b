"""Closed areas and lines, for `avoid`."""

import logging
import os
from typing import Any

import shapely

from georoute.common.errors import InputError
from georoute.common.files import existing_file
from georoute.connectors.tables.layer_choice import split_layer

log = logging.getLogger(__name__)


def read_areas(source: Any) -> Any:
    """One geometry collection in degrees, from a GIS layer, a GeoDataFrame, a shapely geometry or a list of those."""
    parts = [part for item in (source if isinstance(source, list | tuple) else [source]) for part in _parts(item)]
    return shapely.GeometryCollection(parts) if parts else None


def _parts(source: Any) -> list[Any]:
    if source is None:
        return []
    name = "avoid"
    if isinstance(source, str | os.PathLike):
        from georoute.connectors.tables.layers import read_layer

        path, layer = split_layer(source)
        name, (source, notes) = str(source), read_layer(existing_file(path), layer, "avoid")
        for note in notes:
            log.warning(note)
    if hasattr(source, "to_crs"):
        source = (source if source.crs is None else source.to_crs(4326)).geometry.to_numpy()
        if blank := int((shapely.is_missing(source) | shapely.is_empty(source)).sum()):
            log.warning("%s: %d of its %d features have no shape, and close nothing.", name, blank, len(source))
    elif not isinstance(source, shapely.Geometry):
        raise InputError(f"{name} must be a GIS layer, a GeoDataFrame or a shapely geometry.")
    parts = [part for part in shapely.get_parts(shapely.get_parts(shapely.make_valid(source))) if not part.is_empty]
    if not all(shapely.box(-180, -90, 180, 90).covers(part.envelope) for part in parts):
        raise InputError(f"{name} is not in degrees, and has no CRS to say what it is in.")
    return parts
