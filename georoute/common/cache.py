"""The cache folder. A file there that is damaged counts as missing, and a folder that is read-only is still read."""

import gzip
import logging
import math
import os
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from georoute.common.files import replacing

log = logging.getLogger(__name__)


def cache_path(*parts: str) -> Path:
    return Path(os.environ.get("GEOROUTE_CACHE") or platformdirs.user_cache_dir("georoute"), *parts)


def read_cached(path: Path, fresh_for_s: float = math.inf) -> bytes | None:
    """What `write_cached` stored, unless it is too old, or gzip's checksum shows damage."""
    with suppress(OSError, EOFError, zlib.error):
        if time.time() - path.stat().st_mtime < fresh_for_s:
            return gzip.decompress(path.read_bytes()) or None
    return None


def write_cached(path: Path, content: bytes) -> bool:
    return store(path, lambda draft: draft.write_bytes(gzip.compress(content, 1)))


def store(path: Path, write: Callable[[Path], object]) -> bool:
    """Whether the file could be written. If not, the work goes on without it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            write(draft)
    except OSError:
        _warn_once(cache_path())
        return False
    return True


@cache
def _warn_once(root: Path) -> None:
    log.warning("Cannot write to %s, so every run starts cold. Set GEOROUTE_CACHE to a writable folder.", root)
