"""From the traffic options to a model of the traffic."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeGuard
from zoneinfo import ZoneInfo

from georoute.common.clock import Clock
from georoute.common.errors import InputError
from georoute.common.files import PathLike, existing_file, file_origin, find_again
from georoute.common.inputs import Crs, Table
from georoute.common.text import listed
from georoute.connectors.tables.layer_choice import split_layer, with_layer
from georoute.roads.road_map import RoadMap
from georoute.traffic.models import NoTraffic, TrafficModel, TypicalTraffic

if TYPE_CHECKING:
    from georoute.connectors.speeds.layout import SpeedOptions

Json = dict[str, Any]
BUILT_IN = {"typical": TypicalTraffic, "none": NoTraffic}


@dataclass(frozen=True, eq=False)
class LoadedTraffic:
    model: TrafficModel
    origin: Json  # enough to load it again
    reading_notes: list[str] = field(default_factory=list)
    reports: list[Json] = field(default_factory=list)  # on each speed file
    matching_notes: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        return self.reading_notes + self.matching_notes


class TrafficSource(NamedTuple):
    """Checked, but not yet read: that needs the map."""

    base: str
    tables: list[object]
    options: Json
    loaded: LoadedTraffic | None = None

    @classmethod
    def of(
        cls,
        traffic: object,
        unit: str | None = None,
        sensors: Table | None = None,
        columns: Mapping[str, str] | None = None,
        crs: Crs | None = None,
    ) -> "TrafficSource":
        sources: list[Any] = [traffic]
        if isinstance(traffic, list | tuple) and not any(isinstance(row, Mapping) for row in traffic):
            sources = list(traffic)
        options = {"unit": unit, "sensors": sensors, "columns": dict(columns or {}), "crs": crs}
        if len(sources) == 1 and hasattr(sources[0], "_choice"):
            return cls("", [], options, sources[0]._choice)
        if any(hasattr(source, "_choice") for source in sources):
            raise InputError("Loaded traffic cannot be combined. Give all the sources to one load_traffic.")
        words = [_word(source) for source in sources]
        if len(set(filter(None, words))) > 1:
            raise InputError("traffic cannot be both typical and none.")
        tables = [source for source, word in zip(sources, words, strict=True) if not word]
        for name in (split_layer(source)[0] for source in (*tables, sensors) if _is_file(source)):
            if not Path(name).suffix and not os.path.exists(name):  # noqa: PTH110
                raise InputError(f"There is no traffic {str(name)!r}. Choose typical, none or a speed file.")
            existing_file(name)
        return cls(next(filter(None, words), "typical"), tables, options)

    @classmethod
    def saved(cls, origin: Json, folder: Path | None, option: str) -> tuple["TrafficSource", list[str]]:
        """With notes on files that have moved or changed."""
        notes: list[str] = []

        def again(file: Json) -> str:
            if not file.get("path"):
                raise InputError(f"The plan's speeds came from a table in memory. Give them again with {option}.")
            path, news = find_again(file, folder, option)
            notes.extend(news)
            return str(with_layer(path, file.get("layer")))

        sources = [origin["kind"], *map(again, origin.get("files") or ())]
        sensors = origin.get("sensors") and again(origin["sensors"])
        return cls.of(sources, origin.get("unit"), sensors, origin.get("columns"), origin.get("crs")), notes

    @property
    def origin(self) -> Json:
        if not self.tables:
            return {"kind": self.base}
        sensors, crs = self.options["sensors"], self.options["crs"]
        options = {"sensors": None if sensors is None else _origin(sensors), "crs": None if crs is None else str(crs)}
        return {"kind": self.base, "files": list(map(_origin, self.tables))} | self.options | options

    @property
    def idle_notes(self) -> list[str]:
        """For callers that read no other speed file with these options."""
        given = [name for name, value in self.options.items() if value is not None and (name != "columns" or value)]
        names = [name if name == "sensors" else f"speed_{name}" for name in given if not self.tables]
        return [f"No speed file is read, so {listed(names)} has no effect."] if names else []

    @property
    def speed_options(self) -> "SpeedOptions":
        from georoute.connectors.speeds.layout import SpeedOptions

        return SpeedOptions(**self.options)

    def on(self, roads: RoadMap, zone: ZoneInfo) -> LoadedTraffic:
        if self.loaded or not self.tables:
            return self.loaded or LoadedTraffic(BUILT_IN[self.base](), self.origin)
        from georoute.request.speed_files import matching_note, read_speeds  # which needs pandas

        model, notes, reports = read_speeds(BUILT_IN[self.base](), self.tables, self.speed_options, roads, zone)
        return LoadedTraffic(model, self.origin, notes, reports, [matching_note(r) for r in reports if "sites" in r])

    def live(self, usual: TrafficModel, roads: RoadMap, clock: Clock, now: float) -> tuple[TrafficModel, list[str]]:
        from georoute.request.speed_files import with_live

        return with_live(usual, self.tables, self.speed_options, roads, clock, now)


def _word(source: object) -> str | None:
    word = "none" if source is None else source.strip().lower() if isinstance(source, str) else None
    return word if word in BUILT_IN else None


def _is_file(source: object) -> TypeGuard[PathLike]:
    return isinstance(source, str | os.PathLike)


def _origin(source: object) -> Json:
    if not _is_file(source):
        return {"in_memory": True}
    path, layer = split_layer(source)
    return file_origin(existing_file(path)) | {"layer": layer}
