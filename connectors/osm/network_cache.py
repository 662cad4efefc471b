"""Built networks on disk. Each is a zip of arrays, whose checksums reveal damage."""

import logging
from collections.abc import Callable
from dataclasses import fields

import numpy as np

from georoute.common.cache import cache_path, store
from georoute.common.files import digest, source_digest
from georoute.roads.network import Network

log = logging.getLogger(__name__)


def cached_network(key: object, build: Callable[[], Network]) -> Network:
    path = cache_path("networks", f"{digest(key, source_digest('common', 'roads', 'connectors/osm'))}.npz")
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            if arrays.zip.testzip() is None:  # NumPy stops short of the checksum if an array's header is damaged
                return Network(**{field.name: arrays[field.name] for field in fields(Network)})
    except Exception as error:  # zipfile and NumPy report damage in a dozen ways, and all have one cure
        log.debug("Building the network, since %s is of no use: %r", path, error)
    network = build()
    content = {field.name: getattr(network, field.name) for field in fields(Network)}
    store(path, lambda draft: np.savez(draft, **content))
    return network
