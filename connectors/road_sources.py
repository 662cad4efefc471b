"""Telling what kind of source the roads come from, and opening it."""

import gc
import hashlib
import json
import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from georoute.common.arrays import Floats
from georoute.common.errors import GeorouteError, InputError
from georoute.common.files import digest, existing_file, file_origin, find_again
from georoute.common.geo import Box
from georoute.common.limits import MOST_TABLE_BYTES
from georoute.connectors.osm.builder import build_network
from georoute.connectors.osm.extract import Extract
from georoute.connectors.osm.network_cache import cached_network
from georoute.connectors.road_area import download_area, job_area
from georoute.connectors.road_names import names_a_file
from georoute.connectors.tables.layer_choice import split_layer, with_layer
from georoute.connectors.tables.sources import LAYER_ENDINGS
from georoute.connectors.tables.text_file import opened, read_whole
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap

if TYPE_CHECKING:
    from georoute.connectors.osm.fetching import Failures, Fetched
    from georoute.connectors.osm.water import Water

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
    if isinstance(source, os.PathLike) or (isinstance(source, str) and names_a_file(split_layer(source)[0])):
        name, layer = split_layer(source)
        path = existing_file(name)
        roads = _from_file(path, profile, area_to_keep(path, near), layer)
    elif _is_street_layer(source):
        roads = _from_layer(source, "the street layer", profile, {"kind": "layer"})
    elif hasattr(source, "is_directed"):
        from georoute.connectors.osm.graphs import graph_extract

        extract = graph_extract(source, "the graph")
        roads = _roads("the graph", profile, lambda: extract, {"kind": "graph"}, (_NO_RESTRICTIONS,))
    else:
        from georoute.connectors.osm.download import download_roads
        from georoute.connectors.osm.overpass_json import parse_overpass
        from georoute.connectors.osm.water import water_in_reply

        name, area, notes = area_to_download(source, near, nominatim_url)
        reply = download_roads(area, overpass_url)
        roads = _roads(
            name,
            profile,
            lambda: parse_overpass(json.loads(reply.content)),
            _download_origin(area.wkt, reply),
            notes,
            lambda: water_in_reply(json.loads(reply.content)),
        )
        roads.overpass_url = overpass_url
    roads.network()
    return roads


def _is_street_layer(source: Any) -> bool:
    return hasattr(source, "to_crs") and bool(source.geom_type.str.contains("LineString").any())


def is_downloaded(source: Any) -> bool:
    """Of a source that is no file."""
    return not (_is_street_layer(source) or hasattr(source, "is_directed"))


def holds_osm(path: Path) -> bool:
    ending = path.name.lower()
    return ending.endswith(_OSM_ENDINGS) or (ending.endswith((".json", ".json.gz")) and _is_overpass(path))


def downloaded_file(source: Any, near: tuple[Floats, Floats], failures: "Failures") -> tuple[Path, dict[str, object]]:
    """The reply for a place, a polygon or the area around some stops, and its origin."""
    from georoute.connectors.osm.download import download_roads

    if isinstance(source, str) and names_a_file(source):
        raise InputError(f"{source}: no such file.")
    _, area, notes = area_to_download(source, near, None, failures)
    reply = download_roads(area, None, failures)
    if reply.path is None:
        error = InputError("Downloaded roads cannot be passed on with no cache to keep them in. Set GEOROUTE_CACHE.")
        raise failures.setdefault(reply.url, error)
    for note in notes:
        log.warning(note)
    return reply.path.resolve(), _download_origin(area.wkt, reply)


def _download_origin(area_wkt: str, reply: "Fetched") -> dict[str, object]:
    return {"kind": "download", "area": area_wkt, "fingerprint": digest(hashlib.sha256(reply.content).hexdigest())}


def reopen_roads(origin: dict[str, Any], profile: Profile, folder: Path | None, *, download: bool = False) -> RoadMap:
    """The roads that a saved plan was made on. Only with `download` may that cause a request."""
    if origin.get("kind") == "file":
        path, notes = find_again(origin, folder, "--roads")
        roads = _from_file(path, profile, origin.get("box") and Box(*origin["box"]), origin.get("layer"))
        roads.notes += tuple(notes)
        roads.network()
        return roads

    def gone() -> NoReturn:
        raise InputError("The roads of this plan are no longer at hand. Give them again with --roads.")

    roads = _roads("OpenStreetMap", profile, gone, origin, read_water=gone)
    try:
        roads.network()
    except InputError:
        if not download or origin.get("kind") != "download":
            raise
        import shapely

        roads = open_roads(shapely.from_wkt(origin["area"]), profile, None)
        roads.notes += ("The roads have changed since the plan was made.",) * (roads.origin != origin)
    return roads


def area_to_keep(path: Path, near: tuple[Floats, Floats] | None) -> Box | None:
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
        from georoute.connectors.osm.water import water_in_reply

        def saved_water() -> "Water":
            return water_in_reply(json.loads(read_whole(path, 2 * MOST_TABLE_BYTES)))

        return _roads(path.name, profile, lambda: read_overpass_file(path), origin, read_water=saved_water)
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

    def read_water() -> "Water":
        from georoute.connectors.osm.water import water_in_file

        return water_in_file(path)

    return _roads(path.name, profile, read, origin, read_water=read_water)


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
    read_water: "Callable[[], Water] | None" = None,
) -> RoadMap:
    read_once, key = cache(read), (origin.get("fingerprint"), origin.get("box"), origin.get("layer"))

    def network(profile: Profile) -> Network:
        def build() -> Network:
            log.info("Building the road network from %s", name)
            with gc_paused():
                return build_network(read_once(), profile, name)

        return cached_network((*key, profile), build) if "fingerprint" in origin else build()

    def water(box: Box) -> Any:
        if read_water is None:  # graphs and street layers have none
            return None
        from georoute.connectors.osm.water import cached_water

        try:
            return cached_water(key, box, read_water)
        except (GeorouteError, OSError, RuntimeError, ValueError, KeyError):
            return None  # a map does without it

    return RoadMap(name, profile, network, origin, notes, water)


@contextmanager
def gc_paused() -> Iterator[None]:
    """Tags are a great many small objects with no cycles, so the garbage collector would scan them in vain."""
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


def area_to_download(
    source: Any, near: tuple[Floats, Floats] | None, nominatim_url: str | None, failures: "Failures | None" = None
) -> tuple[str, Any, tuple[str, ...]]:
    """(name, polygon, notes)"""
    import shapely

    if isinstance(source, str):
        from georoute.connectors.osm.places import place_area

        return source, *place_area(source, nominatim_url, failures)
    if source is None:
        if near is None or not len(near[0]):
            raise InputError("Give a map file, a place name, a polygon, or stops to download the roads around.")
        return "OpenStreetMap around the stops", download_area(*near), ()
    if hasattr(source, "to_crs"):
        source = (source if source.crs is None else source.to_crs(4326)).union_all()
    if not shapely.is_geometry(source) or source.area == 0:
        raise InputError(
            f"Roads come from a file, a place name, a polygon or a graph, not from {type(source).__name__}."
        )
    if not shapely.box(-180, -90, 180, 90).covers(source.envelope):
        raise InputError("The polygon must be in degrees, as (lon, lat), or in a GeoSeries that has a CRS.")
    return "OpenStreetMap within the polygon", source, ()
