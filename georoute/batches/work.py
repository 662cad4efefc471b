"""What a worker does with one job."""

import json
import tempfile
import threading
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from georoute import __version__
from georoute.api.plan import plan
from georoute.common.errors import GeorouteError
from georoute.common.geo import Box
from georoute.connectors.road_sources import open_roads
from georoute.request.roads import Roads
from georoute.roads.profile import Profile

_loading = threading.Lock()


class Task(NamedTuple):
    file_stem: str
    options: dict[str, Any]
    area: Box | None  # that of all the jobs on its map, so that one network serves them
    endings: tuple[str, ...]
    stamp: dict[str, Any]  # what goes into the plan's inputs
    version: str = __version__


class Outcome(NamedTuple):
    files: dict[str, bytes]
    error: str | None = None


def perform(task: Task, copies: dict[str, str] | None = None) -> Outcome:
    """`copies` says where this machine has the task's files."""
    copies = copies or {}
    try:
        if task.version != __version__:
            raise GeorouteError(f"A worker has georoute {__version__}, and the batch was sent by {task.version}.")
        options = {name: _with_copies(value, copies) for name, value in task.options.items()}
        if isinstance(options["roads"], str) and options.get("matrix") is None:
            with _loading:
                options["roads"] = _roads(options["roads"], Profile.named(options.get("profile", "car")), task.area)
        result = plan(**options)
        text = json.dumps(result._document)
        for original, copy in copies.items():
            text = text.replace(json.dumps(copy)[1:-1], json.dumps(original)[1:-1])
        result._document = json.loads(text)
        result._document["inputs"] |= task.stamp
        with tempfile.TemporaryDirectory(prefix="georoute-") as folder:
            for ending in task.endings:
                result.save(Path(folder, task.file_stem + ending))
            return Outcome({path.name: path.read_bytes() for path in Path(folder).iterdir()})
    except Exception as error:  # a bad job fails alone
        reason = str(error) if isinstance(error, GeorouteError) else f"{type(error).__name__}: {error}"
        for original, copy in copies.items():
            reason = reason.replace(copy, original)
        return Outcome({}, reason)


@lru_cache(4)
def _roads(name: str, profile: Profile, area: Box | None) -> Roads:
    corners = area and (np.array([area.south, area.north]), np.array([area.west, area.east]))
    return Roads(open_roads(name, profile, corners))


def _with_copies(value: object, copies: dict[str, str]) -> Any:
    if isinstance(value, list):
        return [_with_copies(item, copies) for item in value]
    if isinstance(value, str):
        for original, copy in copies.items():
            if value == original or value.startswith(f"{original}:"):
                return copy + value.removeprefix(original)
    return value
