"""Telling what kind of source the roads come from, and opening it."""

import gc
import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from georoute.connectors.osm.builder import build_network
from georoute.connectors.osm.extract import Extract
from georoute.connectors.osm.network_cache import cached_network
from georoute.connectors.road_area import download_area, job_area
from georoute.connectors.tables.layer_choice import split_layer, with_layer
from georoute.connectors.tables.sources import LAYER_ENDINGS
from georoute.connectors.tables.text_file import opened
from georoute.model.arrays import Floats
from georoute.model.errors import GeorouteError, InputError
from georoute.model.files import existing_file, file_origin, find_again
from georoute.model.fleet import Profile
from georoute.model.geo import Box
from georoute.roads.network import Network
from georoute.roads.road_map import RoadMap

log = logging.getLogger(__name__)

LARGE_FILE_BYTES = 10 * 2**20
_OSM_ENDINGS = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".xml", ".xml.gz", ".xml.bz2")
_NO_RESTRICTIONS = "A graph carries no turn restrictions or barriers, so routes on it may make forbidden turns."


def open_roads(
    source: Any,
    profile: Profile,
    near: tuple[Floats, Floats] | None,
    overpass_url: str | None = None,
    nominatim_url: str | None = None,
) -> RoadMap:
    """`near` is the (lat, lon) of the stops. The other arguments are those of `load_roads`."""
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _names_a_file(split_layer(source)[0])):
        name, layer = split_layer(source)
        path = existing_file(name)
        roads = _from_file(path, profile, _area_to_keep(path, near), layer)
    elif hasattr(source, "to_crs") and source.geom_type.str.contains("LineString").any():
        roads = _from_layer(source, "the street layer", profile, {"kind": "layer"})
    elif hasattr(source, "is_directed"):
        from georoute.connectors.osm.graphs import graph_extract

        extract = graph_extract(source, "the graph")
        roads = _roads("the graph", profile, lambda: extract, {"kind": "graph"}, (_NO_RESTRICTIONS,))
    else:
        from georoute.connectors.osm.download import download_roads

        name, area = _area_to_download(source, near, nominatim_url)
        extract, mark = download_roads(area, overpass_url)
        roads = _roads(name, profile, lambda: extract, {"kind": "download", "area": area.wkt, "fingerprint": mark})
    roads.network()
    return roads


def downloaded_file(source: Any, near: tuple[Floats, Floats]) -> tuple[Path, dict[str, object]]:
    """The reply for a place, a polygon or the area around some stops, and its origin."""
    from georoute.connectors.osm.download import download_roads, saved_reply

    _, area = _area_to_download(source, near, None)
    mark, path = download_roads(area)[1], saved_reply(area)
    if not path.exists():
        raise InputError("Downloaded roads cannot be passed on with no cache to keep them in. Set GEOROUTE_CACHE.")
    return path.resolve(), {"kind": "download", "area": area.wkt, "fingerprint": mark}


def reopen_roads(origin: dict[str, Any], profile: Profile, folder: Path | None, *, download: bool = False) -> RoadMap:
    """The roads that a saved plan was made on. Only with `download` may that cause a request."""
    if origin.get("kind") == "file":
        path, notes = find_again(origin, folder, "--roads")
        roads = _from_file(path, profile, origin.get("box") and Box(*origin["box"]), origin.get("layer"))
        roads.notes += tuple(notes)
        roads.network()
        return roads

    def gone() -> Extract:
        raise InputError("The roads of this plan are no longer at hand. Give them again with --roads.")

    roads = _roads("OpenStreetMap", profile, gone, origin)
    try:
        roads.network()
    except InputError:
        if not download or origin.get("kind") != "download":
            raise
        import shapely

        roads = open_roads(shapely.from_wkt(origin["area"]), profile, None)
        roads.notes += ("The roads have changed since the plan was made.",) * (roads.origin != origin)
    return roads


def _names_a_file(text: str) -> bool:
    """A mistyped file name must not be sent to Nominatim as a place."""
    looks_like_one = re.search(r"\.\w{2,10}$", text) or (re.search(r"[/\\]", text) and "," not in text)
    return bool(looks_like_one) or os.path.isfile(text)  # noqa: PTH113 (Path.is_file raises on long text)


def _area_to_keep(path: Path, near: tuple[Floats, Floats] | None) -> Box | None:
    if near is None or not len(near[0]) or path.stat().st_size <= LARGE_FILE_BYTES:
        return None
    return job_area(*near)


def _from_file(path: Path, profile: Profile, area: Box | None, layer: str | None) -> RoadMap:
    ending = path.name.lower()
    origin: dict[str, object] = {"kind": "file", **file_origin(path)}
    if ending.endswith((".graphml", ".graphml.gz")):
        from georoute.connectors.osm.graphs import read_graphml

        return _roads(path.name, profile, lambda: read_graphml(path), origin, (_NO_RESTRICTIONS,))
    if ending.endswith((".json", ".json.gz")) and _is_overpass(path):
        from georoute.connectors.osm.overpass_json import read_overpass_file

        return _roads(path.name, profile, lambda: read_overpass_file(path), origin)
    if ending.endswith(LAYER_ENDINGS):
        return _from_layer(with_layer(path, layer), path.name, profile, origin | {"layer": layer})
    if not ending.endswith(_OSM_ENDINGS):
        raise InputError(
            f"{path} is not a map. Use .osm.pbf, .osm[.gz/.bz2], Overpass .json, .graphml or a line layer."
        )
    if area is not None:
        origin["box"] = list(area)

    def read() -> Extract:
        from georoute.connectors.osm.osm_file import read_osm_file

        extract = read_osm_file(path, area)
        if area is not None and not len(extract.way_id):
            raise InputError(
                f"{path} has no road near the stops. Check that it is the right map, "
                "and that latitude and longitude are not swapped."
            )
        return extract

    return _roads(path.name, profile, read, origin, osm_file=path)


def _from_layer(source: Any, name: str, profile: Profile, origin: dict[str, object]) -> RoadMap:
    from georoute.connectors.osm.street_layer import street_extract

    extract, notes = street_extract(source)
    return _roads(name, profile, lambda: extract, origin, tuple(notes))


def _roads(
    name: str,
    profile: Profile,
    read: Callable[[], Extract],
    origin: dict[str, object],
    notes: tuple[str, ...] = (),
    osm_file: Path | None = None,
) -> RoadMap:
    read_once, key = cache(read), (origin.get("fingerprint"), origin.get("box"), origin.get("layer"))

    def network(profile: Profile) -> Network:
        def build() -> Network:
            log.info("Building the road network from %s", name)
            with _without_garbage_sweeps():
                return build_network(read_once(), profile, name)

        return cached_network((*key, profile), build) if "fingerprint" in origin else build()

    def water(box: Box) -> Any:
        if "fingerprint" not in origin or notes:  # graphs and street layers have none
            return None
        from georoute.connectors.osm.water import cached_water, water_in_file

        try:
            return cached_water(key, box, lambda: water_in_file(osm_file) if osm_file else (read_once().water, []))
        except (GeorouteError, OSError, RuntimeError):
            return None  # a map does without it

    return RoadMap(name, profile, network, origin, notes, water)


@contextmanager
def _without_garbage_sweeps() -> Iterator[None]:
    """Tags are a great many small objects with no cycles, and sweeping them again and again is time lost."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _is_overpass(path: Path) -> bool:
    with opened(path) as file:
        start = file.read(4096)
    return not re.search(rb'"(features|Feature|FeatureCollection)"', start)


def _area_to_download(source: Any, near: tuple[Floats, Floats] | None, nominatim_url: str | None) -> tuple[str, Any]:
    import shapely

    if isinstance(source, str):
        from georoute.connectors.osm.places import place_area

        return source, place_area(source, nominatim_url)
    if source is None:
        if near is None or not len(near[0]):
            raise InputError("Give a map file, a place name, a polygon, or stops to download the roads around.")
        box = download_area(*near)
        return "OpenStreetMap around the stops", shapely.box(box.west, box.south, box.east, box.north)
    if hasattr(source, "to_crs"):
        source = (source if source.crs is None else source.to_crs(4326)).union_all()
    if not shapely.is_geometry(source) or source.area == 0:
        raise InputError(
            f"Roads come from a file, a place name, a polygon or a graph, not from {type(source).__name__}."
        )
    if not shapely.box(-180, -90, 180, 90).covers(source.envelope):
        raise InputError("The polygon must be in degrees, as (lon, lat), or in a GeoSeries that has a CRS.")
    return "OpenStreetMap within the polygon", source
