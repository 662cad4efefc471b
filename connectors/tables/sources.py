"""Wherever a table goes in, a path, a DataFrame or a GeoDataFrame does."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from georoute.common.errors import InputError
from georoute.common.files import PathLike, existing_file
from georoute.common.limits import check_rows
from georoute.connectors.tables.fields import Fields
from georoute.connectors.tables.frames import frame_table
from georoute.connectors.tables.layer_choice import split_layer
from georoute.connectors.tables.table import Table
from georoute.connectors.tables.text_file import read_text_table

LAYER_ENDINGS = (
    ".geojson",
    ".json",
    ".gpkg",
    ".shp",
    ".dbf",
    ".zip",
    ".fgb",
    ".kml",
    ".kmz",
    ".gpx",
    ".parquet",
    ".geoparquet",
)


def read_table(source: Any, what: str, fields: Fields, chosen: Mapping[str, str] | None = None) -> Table:
    """`what` names a table that is no file in messages, as in "the stops", and picks the layer of that name."""
    if isinstance(source, Table):
        return source
    if isinstance(source, str | os.PathLike):
        name, layer = split_layer(source)
        return _file_table(existing_file(name), layer, what, fields, {h.casefold() for h in (chosen or {}).values()})
    if isinstance(source, list | tuple) and all(isinstance(row, Mapping) for row in source):
        import pandas as pd

        check_rows(what, what, len(source), with_layout=True)
        source = pd.DataFrame(list(source), dtype=object)
    elif hasattr(source, "to_frame") and hasattr(source, "crs"):
        source = source.to_frame("geometry")
    if not hasattr(source, "columns"):
        raise InputError(f"Give {what} as a file name, a DataFrame or a GeoDataFrame, not as {type(source).__name__}.")
    return frame_table(source, what, what)


def layers_in(source: object) -> list[str]:
    """The sheets of a workbook, or the layers of a GeoPackage."""
    if not isinstance(source, str | os.PathLike):
        return []
    if _is_workbook(path := existing_file(split_layer(source)[0])):
        from georoute.connectors.tables.workbook import sheet_names

        return sheet_names(path)
    if path.suffix.lower() == ".gpkg":
        from georoute.connectors.tables.layers import package_layers

        return package_layers(path)
    return []


def is_text_file(name: PathLike) -> bool:
    path = existing_file(split_layer(name)[0])
    return path.suffix.lower() not in LAYER_ENDINGS and not _is_workbook(path)


def _is_workbook(path: Path) -> bool:
    """By its content, since programs save text as .xls, and people rename a workbook to .csv."""
    with path.open("rb") as file:
        start = file.read(4)
    is_binary = start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    return path.suffix.lower() not in LAYER_ENDINGS and (is_binary or path.suffix.lower() in (".xlsx", ".xlsm", ".ods"))


def _file_table(path: Path, layer: str | None, what: str, fields: Fields, wanted: set[str]) -> Table:
    if _is_workbook(path):
        from georoute.connectors.tables.workbook import read_sheet

        return read_sheet(path, layer, what, fields, wanted)
    if path.suffix.lower() in LAYER_ENDINGS:
        from georoute.connectors.tables.layers import read_layer

        frame, notes = read_layer(path, layer, what)
        return frame_table(frame, f"{path}:{layer}" if layer else str(path), what, notes)
    if layer:
        raise InputError(f"{path} is a text table, and has no layer {layer!r}.")
    return read_text_table(path, what, fields, wanted)
