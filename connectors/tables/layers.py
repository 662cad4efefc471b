"""GIS files as GeoDataFrames."""

import json
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyogrio
import pyproj
import shapely

from georoute.common.errors import InputError
from georoute.common.limits import check_archive, check_rows, check_size
from georoute.connectors.tables.grid import with_noun
from georoute.connectors.tables.layer_choice import choose_layer
from georoute.connectors.tables.text_file import count_in, count_in_file, json_text

# GDAL goes by content, and some of its formats name other files and servers to read.
_STARTS = {".gpkg": b"SQLite format 3", ".shp": b"\0\0\x27\x0a", ".fgb": b"fgb", ".kmz": b"PK", ".zip": b"PK"}
_KML_DISPLAY = ("tessellate", "extrude", "visibility", "drawOrder", "icon", "altitudeMode", "snippet")
_MOST_OBJECTS_A_ROW = 20
_GPX_TAGS = {
    "waypoints": b"<wpt",
    "route_points": b"<rtept",
    "track_points": b"<trkpt",
    "routes": b"</rte>",
    "tracks": b"</trk>",
}
_GDAL_ERRORS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    zipfile.BadZipFile,
    shapely.errors.ShapelyError,
)


def read_layer(path: Path, layer: str | None, what: str) -> tuple[Any, list[str]]:
    """With notes on what else the file holds."""
    notes: list[str] = []
    (whole,) = read_layer_parts(path, layer, what, None, notes)
    return whole, notes


def read_layer_parts(path: Path, layer: str | None, what: str, cells: int | None, notes: list[str]) -> Iterator[Any]:
    """In parts of about this many cells, where the format allows. Adds to `notes`."""
    ending = path.suffix.lower()
    try:
        if ending in (".geojson", ".json"):
            yield _geojson(path, what)
        elif ending.endswith("parquet"):
            yield from _parquet(path, what, cells)
        else:
            yield from _through_gdal(path, layer, what, cells, notes)
    except InputError:
        raise
    except (
        *_GDAL_ERRORS,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
        OSError,
        zlib.error,
        pyproj.exceptions.CRSError,
    ) as error:
        raise InputError(f"{path} is cut short, damaged or not a GIS layer ({error}).") from error


def _geojson(path: Path, what: str) -> Any:
    """Without GDAL, which would turn texts such as 08:00 and 2026-03-03 into other types."""
    feature_count, objects = count_in_file(path, b'"Feature"', b"{")
    check_rows(path, what, max(feature_count, objects // _MOST_OBJECTS_A_ROW), with_layout=True)
    content = json.loads(json_text(path))
    if isinstance(content, list) and not any(row.get("type") == "Feature" for row in content):
        check_rows(path, what, len(content), with_layout=True)
        return pd.DataFrame(content, dtype=object)
    if isinstance(content, list):
        content = {"type": "FeatureCollection", "features": content}
    if "type" not in content:
        raise InputError(f"{path} is JSON, but not GeoJSON and not a list of rows.")
    features = content["features"] if content["type"] == "FeatureCollection" else [content]
    features = [
        each if each.get("type") == "Feature" or "geometry" in each else {"geometry": each} for each in features
    ]
    table = pd.DataFrame([each.get("properties") or {} for each in features], range(len(features)), dtype=object)
    own_ids = [each.get("id") for each in features]
    is_numbering = [str(key) for key in own_ids] == list(map(str, range(len(features))))  # as GeoPandas writes
    if None not in own_ids and not is_numbering and not any(name.casefold() == "id" for name in table.columns):
        table.insert(0, "id", own_ids)
    shapes = [shapely.geometry.shape(each["geometry"]) if each.get("geometry") else None for each in features]
    crs = (content.get("crs") or {}).get("properties", {}).get("name")
    return geopandas.GeoDataFrame(table, geometry=geopandas.GeoSeries(shapes, crs=None if "CRS84" in str(crs) else crs))


def _parquet(path: Path, what: str, cells: int | None) -> Iterator[Any]:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        is_geo, facts = b"geo" in (file.schema_arrow.metadata or {}), file.metadata
        if is_geo or cells is None:
            check_rows(path, what, facts.num_rows, facts.num_rows * facts.num_columns)
            check_size(path, sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups)))
        if is_geo:
            yield geopandas.read_parquet(path)
        elif cells is None:
            yield file.read().to_pandas()
        else:
            yield from (batch.to_pandas() for batch in file.iter_batches(1 + cells // len(file.schema_arrow)))


def _through_gdal(path: Path, layer: str | None, what: str, cells: int | None, notes: list[str]) -> Iterator[Any]:
    ending, source = path.suffix.lower(), str(path.resolve())
    with path.open("rb") as file:
        start = file.read(4096)
    if not start.startswith(_STARTS.get(ending, b"")) or b"<OGRVRT" in start:
        raise InputError(f"{path} is damaged, or not a {ending} file.")
    if ending == ".shp" and not any(path.with_suffix(part).exists() for part in (".shx", ".SHX")):
        raise InputError(f"{path} is only part of a shapefile. It needs its .shx, .dbf and .prj beside it.")
    check_archive(path)
    if ending == ".zip":
        with zipfile.ZipFile(path) as archive:
            members = {
                Path(name).stem: name
                for name in archive.namelist()
                if name.lower().endswith(".shp") and "__MACOSX" not in name
            }
        if not members:
            raise InputError(f"{path} holds no shapefile. Unpack it, and give the file inside.")
        source, layer = f"/vsizip/{{{source}}}/{members[choose_layer(str(path), list(members), layer, what)]}", None
    if ending in (".kml", ".kmz", ".gpx"):
        layers = (_gpx_layers if ending == ".gpx" else _kml_folders)(path, layer, what, notes)
        yield _without_unused_fields(pd.concat([_read(source, name) for name in layers], ignore_index=True))
        return
    chosen = choose_layer(str(path), [name for name in _layer_names(source) if name != "layer_styles"], layer, what)
    info = pyogrio.read_info(source, chosen, force_feature_count=True)
    if cells is None:
        check_rows(path, what, info["features"], info["features"] * len(info["fields"]))
    rows = info["features"] if cells is None else 1 + cells // (1 + len(info["fields"]))
    for first in range(0, max(1, info["features"]), max(1, rows)):
        yield _read(source, chosen, skip_features=first, max_features=rows or None)


def package_layers(path: Path) -> list[str]:
    """Only of a file that `read_layer` has let through, since GDAL opens whatever it finds, whatever the ending."""
    return [name for name in _layer_names(str(path.resolve())) if name != "layer_styles"]


def _layer_names(source: str) -> list[str]:
    return [name for name, _ in pyogrio.list_layers(source).tolist()]


def _kml_folders(path: Path, given: str | None, what: str, notes: list[str]) -> list[str]:
    """All, unless one is given. GDAL loads the whole file for any of them, so its placemarks are counted first."""
    marks = b"Placemark>", b"<Placemark>", b"<NetworkLink"
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            parts = [count_in(archive.open(name), path, *marks) for name in archive.namelist()]
    else:
        parts = [count_in_file(path, *marks)]
    tags, openings, links = map(sum, zip([0, 0, 0], *parts, strict=True))
    check_rows(path, "a folder" if given else what, max(openings, tags - openings), with_layout=True)
    source = str(path.resolve())
    names = _layer_names(source) if tags else []
    if links:
        notes.append(f"{path} links to other files, which are not read. Export the map's data, not a network link.")
    if given:
        return [choose_layer(str(path), names, given, what)]
    if not (filled := [name for name in names if pyogrio.read_info(source, name)["features"]]):
        raise InputError(" ".join([f"{path} has no placemarks in it.", *notes]))
    if len(filled) > 1:
        notes.append(f"{path}: {with_noun('folder', filled)} are read together. For one alone, give {path}:{filled[0]}")
    return filled


def _gpx_layers(path: Path, given: str | None, what: str, notes: list[str]) -> list[str]:
    counts = dict(zip(_GPX_TAGS, count_in_file(path, *_GPX_TAGS.values()), strict=True))
    if given:
        chosen = choose_layer(str(path), _layer_names(str(path.resolve())), given, what)
    else:
        usual = ("tracks", "routes", "waypoints") if what == "avoid" else ("waypoints", "route_points")
        offered = usual if what == "avoid" else (*usual, "track_points")
        chosen = next((name for name in usual if counts[name]), "waypoints")
        if others := [name for name in offered if counts[name] and name != chosen]:
            unread = " and ".join(others).replace("_", " ")
            notes.append(f"{path}: its {unread} are not read. To read those instead, give {path}:{others[0]}")
            if not counts[chosen]:
                raise InputError(f"{path} has no waypoints. To use each point of its track, give {path}:{others[0]}")
    check_rows(path, what, counts.get(chosen, 0))
    return [chosen]


def _without_unused_fields(frame: Any) -> Any:
    unused = [
        name for name in frame.columns if name in _KML_DISPLAY or (name != "geometry" and frame[name].isna().all())
    ]
    return frame.drop(columns=unused)


def _read(source: str, layer: str, **window: int | None) -> Any:
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return pyogrio.read_dataframe(source, layer, datetime_as_string=True, **window)
