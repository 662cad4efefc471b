"""The maps and traffic that stay in memory. No request can name others."""

import os
import re
from functools import cache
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


@cache
def demo_roads() -> Roads:
    return georoute.load_roads(BUNDLED / "helsinki.osm.pbf")


class Maps:
    def __init__(self, roads: Any, traffic: Any, speed_options: Json) -> None:
        """With no `roads`, each job downloads its own, and reads the traffic for them."""
        source = TrafficSource.of(traffic, *speed_options.values())
        self.roads: Roads | None = roads if roads is None or isinstance(roads, Roads) else georoute.load_roads(roads)
        self._traffic = {"traffic": traffic, **speed_options}
        self._is_measured = bool(source.tables or source.learned or source.loaded)
        self._demo_traffic = "typical" if self._is_measured else source.base
        self.traffic_name = "its own speeds" if self._is_measured else source.base
        if self.roads is not None:
            loaded = georoute.load_traffic(traffic, self.roads, **speed_options)
            self._traffic, self.traffic_name = {"traffic": loaded}, loaded._choice.model.description
        origins = [
            self.roads._map.origin if self.roads else {},
            source.loaded.origin if source.loaded else source.origin,
        ]
        given = [*(traffic if isinstance(traffic, list | tuple) else [traffic]), roads, speed_options["sensors"]]
        self._files = {*_paths(origins), *(os.fspath(each) for each in given if isinstance(each, str | os.PathLike))}

    def chosen(self, demo: bool | None, traffic: str | None = None) -> Json:
        """The library's arguments for roads and traffic."""
        if demo:
            return {"roads": demo_roads(), "traffic": traffic or self._demo_traffic}
        return {"roads": self.roads, **({"traffic": traffic} if traffic else self._traffic)}

    def for_saved(self, roads: Json, traffic: Json) -> Json:
        """The same for a saved plan, from its origins. Built-in traffic stays the plan's own."""
        if roads.get("fingerprint") == demo_roads()._map.origin["fingerprint"]:
            is_own = self.roads is not None and self.roads._map.origin.get("fingerprint") == roads["fingerprint"]
            if not is_own:
                return {"roads": demo_roads()}
        is_measured = bool(traffic.get("files")) and self._is_measured
        return {"roads": self.roads, "traffic": self._traffic["traffic"] if is_measured else None}

    def streets(self, box: Box, demo: bool) -> Json:
        """The background for a job in this box. Where there are no roads to be had, a note says why."""
        corners = [Stop("", box.south, box.west), Stop("", box.north, box.east)]
        roads = demo_roads() if demo else self.roads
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
