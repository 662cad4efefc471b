"""A table of the user's with columns added, as a file."""

from pathlib import Path

import pandas as pd

from georoute.common.files import saving
from georoute.connectors.exports.cells import typed, with_times_as_text
from georoute.connectors.exports.csv_file import write_csv
from georoute.connectors.exports.gis import write_geojson, write_geopackage, write_shapefiles

TABLE_ENDINGS, LAYER_ENDINGS = (".csv", ".xlsx", ".parquet"), (".gpkg", ".geojson", ".shp")


def save_table(table: pd.DataFrame, path: Path, layer: str, about: str, short_names: dict[str, str]) -> None:
    """The formats of LAYER_ENDINGS need a table with geometry. `short_names` are for a shapefile."""
    ending = path.suffix.lower()
    if ending in LAYER_ENDINGS:
        if ending == ".shp":
            write_shapefiles({layer: table.rename(columns=short_names)}, path)
        elif ending == ".gpkg":
            write_geopackage({layer: table}, about, path)
        else:
            write_geojson({layer: _with_dates_as_text(table)}, about, path)
    elif ending == ".csv":
        write_csv(_plain(table), path)
    else:
        with saving(path) as draft:
            if ending == ".parquet":
                typed(table).to_parquet(draft, index=False)
            else:
                options = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
                _plain(table).to_excel(draft, index=False, engine="xlsxwriter", engine_kwargs=options)


def has_geometry(frame: pd.DataFrame) -> bool:
    return getattr(frame, "active_geometry_name", None) is not None


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """Geometry becomes WKT."""
    return with_times_as_text(table.to_wkt(rounding_precision=-1) if has_geometry(table) else table)


def _with_dates_as_text(table: pd.DataFrame) -> pd.DataFrame:
    return typed(table.astype(dict.fromkeys(table.select_dtypes("datetime").columns, object)))
