"""The maps and traffic that stay in memory. No request can name others."""

import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any

import georoute
from georoute.common.cache import cache_path
from georoute.common.errors import GeorouteError
from georoute.common.files import BUNDLED
from georoute.common.geo import Box
from georoute.maps.streets import background
from georoute.request.roads import Roads, choose_roads
from georoute.request.stop_fields import Stop
from georoute.request.traffic import TrafficSource
from georoute.roads.profile import Profile

Json = dict[str, Any]


class Maps:
    def __init__(self, roads: Any, traffic: Any, speed_options: Json) -> None:
        """With no `roads`, each job downloads its own, and reads the traffic for them."""
        source = TrafficSource.of(traffic, *speed_options.values())
        self.roads: Roads | None = roads if roads is None or isinstance(roads, Roads) else georoute.load_roads(roads)
        self._traffic = {"traffic": traffic, **speed_options}
        self._demo_traffic = "typical" if source.tables or source.learned or source.loaded else source.base
        self.traffic_name = source.base if source.base == self._demo_traffic and not source.tables else "its own speeds"
        if self.roads is not None:
            loaded = georoute.load_traffic(traffic, self.roads, **speed_options)
            self._traffic, self.traffic_name = {"traffic": loaded}, loaded._choice.model.description
        origins = [
            self.roads._map.origin if self.roads else {},
            source.loaded.origin if source.loaded else source.origin,
        ]
        given = [*(traffic if isinstance(traffic, list | tuple) else [traffic]), roads, speed_options["sensors"]]
        self._files = {*_paths(origins), *(os.fspath(each) for each in given if isinstance(each, str | os.PathLike))}

    @cached_property
    def demo(self) -> Roads:
        return georoute.load_roads(BUNDLED / "helsinki.osm.pbf")

    def chosen(self, demo: bool | None, traffic: str | None = None) -> Json:
        """The library's arguments for roads and traffic."""
        if demo:
            return {"roads": self.demo, "traffic": traffic or self._demo_traffic}
        return {"roads": self.roads, **({"traffic": traffic} if traffic else self._traffic)}

    def streets(self, box: Box, demo: bool) -> Json:
        """The background for a job in this box. Where there are no roads to be had, a note says why."""
        corners = [Stop("", box.south, box.west), Stop("", box.north, box.east)]
        roads = self.demo if demo else self.roads
        try:
            found = roads._map if roads else choose_roads(None, Profile.named("car"), corners)
        except GeorouteError as error:
            return background(None, box) | {"box": box, "note": str(error)}
        return background(found.scenery(), box) | {"box": box}

    def without_paths(self, text: str, uploads: Path) -> str:
        """Files go by their names, so that a reply tells nothing of this machine."""
        for path in sorted(self._files, key=len, reverse=True):
            text = text.replace(path, Path(path).name)
        folders = "|".join(re.escape(f"{folder}{os.sep}") for folder in (BUNDLED.resolve(), BUNDLED, cache_path()))
        return re.sub(rf"{re.escape(str(uploads))}.\w{{32}}.|{folders}", "", text)


def _paths(origin: Any) -> list[str]:
    if isinstance(origin, dict):
        return [origin["path"]] if origin.get("path") else _paths(list(origin.values()))
    return [path for each in origin for path in _paths(each)] if isinstance(origin, list) else []
