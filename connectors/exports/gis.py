"""GeoPackage, shapefiles and GeoJSON. Each takes layers: GeoDataFrames by name."""

import json
import logging
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pyogrio

from georoute.common.errors import GeorouteError
from georoute.common.files import check_writable, saving
from georoute.connectors.exports.antimeridian import cut_at_antimeridian
from georoute.connectors.exports.cells import distinct_names, typed, with_times_as_text

log = logging.getLogger(__name__)

Layers = Mapping[str, Any]
_LINE_LAYERS = ("legs", "routes", "pairs", "walks", "trips")
_SHORT_NAMES = {
    "from_road_m": "offroad_m",
    "free_flow_s": "freeflow_s",
    "after_stops": "after",
    "on_footways": "footways",
}
_LONGEST_TEXT = 254


def write_geopackage(layers: Layers, about: str, path: Path) -> None:
    """Other layers of a GeoPackage that is there already are kept."""
    with saving(path) as draft, _writing(path):
        if layers_in_geopackage(path) - set(layers):
            # Not a copy of the file, since a program that has it open may hold changes beside it.
            with closing(sqlite3.connect(path)) as old, closing(sqlite3.connect(draft)) as new:
                old.backup(new)
                new.execute("PRAGMA journal_mode = DELETE")
        for name, frame in layers.items():
            frame = _renamed(typed(frame), 200, ("fid", "geom"))
            # A GeoPackage's date-times are in UTC by its standard.
            frame = frame.assign(**{key: frame[key].dt.tz_convert("UTC") for key in frame.select_dtypes("datetimetz")})
            options = {"dataset_options": {"VERSION": "1.2"}, "layer_options": {"DESCRIPTION": about}}
            pyogrio.write_dataframe(frame, draft, name, "GPKG", geometry_type=_geometry_type(name), **options)
        if path.with_name(f"{path.name}-wal").exists():
            raise GeorouteError(f"Cannot write {path}: another program has it open. Close it there first.")


def write_shapefiles(layers: Layers, path: Path) -> None:
    """The first layer goes to `path`, and each other beside it, as in plan_legs.shp."""
    check_writable(path)
    with _writing(path), tempfile.TemporaryDirectory(prefix=".georoute-", dir=path.parent) as folder:
        for rank, (name, frame) in enumerate(layers.items()):
            frame = _renamed(with_times_as_text(typed(frame)).rename(columns=_SHORT_NAMES), 10, ())
            texts = frame.select_dtypes("string")
            if any(len(cell.encode()) > _LONGEST_TEXT for key in texts for cell in texts[key].dropna()):
                log.warning("A shapefile cuts texts at %d bytes. A GeoPackage keeps them whole.", _LONGEST_TEXT)
            draft = Path(folder, f"{path.stem}{f'_{name}' * (rank > 0)}.shp")
            pyogrio.write_dataframe(frame, draft, encoding="UTF-8", geometry_type=_geometry_type(name))
            _check_whole(draft, len(frame))
        drafts = sorted(Path(folder).iterdir())
        for draft in drafts:
            check_writable(path.with_name(draft.name))
        for draft in drafts:
            for index in (".qix", ".sbn", ".sbx"):  # QGIS's and ArcGIS's, of the old shapes
                path.with_name(draft.name).with_suffix(index).unlink(missing_ok=True)
            shutil.move(draft, path.with_name(draft.name))


def write_geojson(layers: Layers, about: str, path: Path) -> None:
    """In degrees, as the standard demands. The property `layer` tells the features apart."""
    features: list[dict[str, Any]] = []
    for name, frame in layers.items():
        table = with_times_as_text(frame).rename(columns={"layer": "layer_input"}).to_crs(4326).assign(layer=name)
        features += map(cut_at_antimeridian, table.to_geo_dict(drop_id=True)["features"] if len(table) else [])
    content = {"type": "FeatureCollection", "description": about, "features": features}
    with saving(path) as draft:
        draft.write_text(json.dumps(content, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")


def layers_in_geopackage(path: Path, described_as: str = "") -> set[str]:
    """Those whose description begins so."""
    if not path.exists():
        return set()
    try:
        with closing(sqlite3.connect(path)) as package:
            layers = package.execute("SELECT table_name, description FROM gpkg_contents").fetchall()
    except sqlite3.DatabaseError:
        return set()
    return {name for name, description in layers if (description or "").startswith(described_as)}


def layers_beside(shapefile: Path, names: Iterable[str]) -> set[str]:
    return {name for name in names if shapefile.with_name(f"{shapefile.stem}_{name}.shp").exists()}


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            yield
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, sqlite3.Error, OSError) as error:
        raise GeorouteError(f"Cannot write {path}: {error}.") from error


def _check_whole(shapefile: Path, rows: int) -> None:
    """GDAL does not say when a disk fills up under a shapefile. The headers tell how long the parts must be."""
    parts = {ending: shapefile.with_suffix(ending).read_bytes() for ending in (".shp", ".shx", ".dbf", ".prj", ".cpg")}
    header, record = (int.from_bytes(parts[".dbf"][at : at + 2], "little") for at in (8, 10))
    least = {".shp": 2 * int.from_bytes(parts[".shp"][24:28]), ".shx": 100 + 8 * rows, ".dbf": header + record * rows}
    if any(len(content) < max(1, least.get(ending, 0)) for ending, content in parts.items()):
        raise OSError("the disk seems to be full")


def _renamed(frame: Any, most_bytes: int, taken: tuple[str, ...]) -> Any:
    names = [name for name in frame.columns if name != "geometry"]
    return frame.rename(columns=dict(zip(names, distinct_names(names, most_bytes, (*taken, "geometry")), strict=True)))


def _geometry_type(layer: str) -> str:
    """So that a layer with no rows has one too."""
    return "LineString" if layer in _LINE_LAYERS else "Point"
