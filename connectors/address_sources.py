"""The addresses of a map, whatever it came from. They are read when one is first looked up, and then cached."""

import json
import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from georoute.addresses.gazetteer import Door, Gazetteer, Town, Way
from georoute.common.cache import cache_path, read_cached, write_cached
from georoute.common.errors import InputError
from georoute.common.files import digest, existing_file, source_digest
from georoute.common.geo import Box
from georoute.common.limits import MOST_TABLE_BYTES
from georoute.connectors.osm.address_reading import addresses_in_file, addresses_in_reply
from georoute.connectors.osm.fetching import Failures
from georoute.connectors.tables.text_file import read_whole
from georoute.roads.network import Network

log = logging.getLogger(__name__)


class AddressSource(NamedTuple):
    key: str | None  # changes with the content. None if that cannot be told.
    read: Callable[[], Gazetteer]
    has_doors: bool = True


def file_addresses(origin: Mapping[str, Any], box: Box | None) -> AddressSource:
    """Of an OSM file or a saved Overpass reply."""

    def read() -> Gazetteer:
        path = existing_file(origin["path"])
        log.info("Reading the addresses of %s", path.name)
        if not path.name.lower().endswith((".json", ".json.gz")):
            return addresses_in_file(path, box)
        return _in_reply(read_whole(path, 2 * MOST_TABLE_BYTES), path)

    return cached(digest(origin["fingerprint"], box), read)


def downloaded_addresses(area: Any, overpass_url: str | None, failures: Failures | None) -> AddressSource:
    """All addresses of the area are fetched, so that none of the user's is sent."""
    from georoute.connectors.osm.address_download import download_addresses

    content = download_addresses(area, overpass_url, failures).content
    return cached(digest(content), lambda: _in_reply(content, "The reply"))


def street_addresses(network: Network) -> AddressSource:
    """A graph or a street layer has names, and no house numbers."""

    def read() -> Gazetteer:
        lines = np.split(np.column_stack((network.point_lon, network.point_lat)), network.first_point[1:-1])
        names = network.names[network.link_name].tolist()
        return Gazetteer([], [Way([name], line.tolist()) for name, line in zip(names, lines, strict=True) if name], [])

    return AddressSource(None, read, has_doors=False)


def _in_reply(content: bytes, name: Path | str) -> Gazetteer:
    try:
        return addresses_in_reply(json.loads(content))
    except (ValueError, RecursionError, KeyError, TypeError, AttributeError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{name} is cut short, damaged or not an Overpass reply ({error!r}).") from error


def cached(key: str, read: Callable[[], Gazetteer]) -> AddressSource:
    def load() -> Gazetteer:
        path = cache_path("addresses", f"{digest(key, source_digest('addresses', 'connectors/osm'))}.json.gz")
        if content := read_cached(path):
            doors, ways, towns = json.loads(content)
            return Gazetteer([Door(*row) for row in doors], [Way(*row) for row in ways], [Town(*row) for row in towns])
        gazetteer = read()
        write_cached(path, json.dumps(gazetteer).encode())
        return gazetteer

    return AddressSource(key, load)
