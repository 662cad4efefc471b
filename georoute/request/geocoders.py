"""The geocoder for a map and a register. The last two are kept, so that a service or a batch indexes a map once."""

import os
import threading
from typing import Any

from georoute.addresses.gazetteer import Gazetteer
from georoute.addresses.geocoder import Found, Geocoder
from georoute.addresses.words import key_of
from georoute.common.arrays import Floats
from georoute.common.files import digest, existing_file, file_origin, fingerprint, source_digest
from georoute.common.geo import Box
from georoute.connectors import address_sources as sources
from georoute.connectors import road_sources
from georoute.connectors.osm.fetching import Failures
from georoute.connectors.road_names import names_a_file
from georoute.connectors.tables.layer_choice import split_layer
from georoute.request.address_register import read_register
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap

NO_MAP = sources.AddressSource("", lambda: Gazetteer([], [], []))
_kept: dict[object, Geocoder] = {}
_lock = threading.Lock()


def source_of(roads: Any, near: tuple[Floats, Floats] | None, failures: Failures | None) -> sources.AddressSource:
    """Of a large file, only the area `near` is read. No network is built, unless it is all that the map has."""
    if isinstance(roads, os.PathLike) or (isinstance(roads, str) and names_a_file(split_layer(roads)[0])):
        path = existing_file(split_layer(roads)[0])
        if road_sources.holds_osm(path):
            return sources.file_addresses(file_origin(path), road_sources.area_to_keep(path, near))
    elif not isinstance(roads, RoadMap) and road_sources.is_downloaded(roads):
        return sources.downloaded_addresses(
            road_sources.area_to_download(roads, near, None, failures)[1], None, failures
        )
    loaded = roads if isinstance(roads, RoadMap) else road_sources.open_roads(roads, Profile.named("car"), None)
    origin: dict[str, Any] = loaded.origin
    if origin["kind"] == "download":
        import shapely

        return sources.downloaded_addresses(shapely.from_wkt(origin["area"]), loaded.overpass_url, failures)
    if origin["kind"] == "file" and road_sources.holds_osm(path := existing_file(origin["path"])):
        box = Box(*origin["box"]) if origin.get("box") else road_sources.area_to_keep(path, near)
        return sources.file_addresses(origin, box)
    return sources.street_addresses(loaded.network())


def find_all(texts: list[str], source: sources.AddressSource, register: Any, crs: Any) -> dict[str, Found]:
    key = (source.key, _register_key(register), str(crs))
    with _lock, road_sources.gc_paused():
        geocoder = _kept.pop(key, None) or Geocoder(_gazetteer(source, register, crs, key))
        if None not in key:
            _kept[key] = geocoder
        if len(_kept) > 2:
            del _kept[next(iter(_kept))]
        return geocoder.find_all(texts)


def _register_key(register: Any) -> object:
    if not isinstance(register, str | os.PathLike):
        return "" if register is None else None
    name, layer = split_layer(register)
    path = existing_file(name)
    return layer, *(fingerprint(part) for part in (path, path.with_suffix(".dbf")) if part.exists())


def _gazetteer(source: sources.AddressSource, register: Any, crs: Any, key: tuple[object, ...]) -> Gazetteer:
    def with_register() -> Gazetteer:
        own = source.read()
        streets = {key_of(name) for way in own.ways for name in way.names}
        return own._replace(doors=read_register(register, crs, streets) + own.doors)

    if register is None:
        return source.read()
    if None in key:
        return with_register()
    return sources.cached(digest(key, source_digest("request", "connectors/tables")), with_register).read()
