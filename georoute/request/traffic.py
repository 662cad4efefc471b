"""From the traffic options to a model of the traffic."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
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
from georoute.traffic.learned import LearnedTraffic
from georoute.traffic.models import NoTraffic, TrafficModel
from georoute.traffic.traffic_file import ENDING, read_traffic
from georoute.traffic.typical import LightTraffic, TypicalTraffic

if TYPE_CHECKING:
    from georoute.connectors.speeds.layout import SpeedOptions

Json = dict[str, Any]
BUILT_IN = {"typical": cache(TypicalTraffic), "light": cache(LightTraffic), "none": cache(NoTraffic)}
LEARNED = "learned"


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

    @classmethod
    def learned(cls, model: LearnedTraffic) -> "LoadedTraffic":
        """Of traffic that has no file yet."""
        return cls(model, {"kind": LEARNED, "files": [_origin(model)]})


class TrafficSource(NamedTuple):
    """Checked, but not yet read: that needs the map."""

    base: str
    tables: list[object]
    options: Json
    loaded: LoadedTraffic | None = None
    learned: PathLike | LoadedTraffic | None = None  # if `base` is LEARNED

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
        sources = [getattr(source, "_choice", source) for source in sources]
        if len(sources) == 1 and isinstance(sources[0], LoadedTraffic):
            return cls("", [], options, sources[0])
        if any(isinstance(source, LoadedTraffic) and not _is_learned(source) for source in sources):
            raise InputError("Loaded traffic cannot be combined. Give all the sources to one load_traffic.")
        words, learned = dict.fromkeys(filter(None, map(_word, sources))), list(filter(_is_learned, sources))
        if len(bases := [*words, *(str(each) if _is_file(each) else "learned traffic" for each in learned)]) > 1:
            raise InputError(
                f"traffic cannot be both {bases[0]} and {bases[1]}. Give one, and any speed files with it."
            )
        tables = [source for source in sources if not _word(source) and not _is_learned(source)]
        for name in (split_layer(source)[0] for source in (*tables, *learned, sensors) if _is_file(source)):
            if not Path(name).suffix and not os.path.exists(name):  # noqa: PTH110
                raise InputError(
                    f"There is no traffic {str(name)!r}. Choose typical, light, none, or a speed or .traffic file."
                )
            existing_file(name)
        if learned:
            return cls(LEARNED, tables, options, learned=learned[0])
        return cls(next(iter(words), "typical"), tables, options)

    @classmethod
    def saved(cls, origin: Json, folder: Path | None, option: str) -> tuple["TrafficSource", list[str]]:
        """With notes on files that have moved or changed."""
        notes: list[str] = []

        def again(file: Json) -> str:
            if not file.get("path"):
                raise InputError(
                    f"The plan's speeds came from a table in memory, or were not saved. Give them again with {option}."
                )
            path, news = find_again(file, folder, option)
            notes.extend(news)
            return str(with_layer(path, file.get("layer")))

        # Plans from before `typical` knew of towns keep the traffic that they were made in.
        kind = "light" if origin["kind"] == "typical" and not origin.get("towns") else origin["kind"]
        sources = [*[kind] * (kind != LEARNED), *map(again, origin.get("files") or ())]
        sensors = origin.get("sensors") and again(origin["sensors"])
        return cls.of(sources, origin.get("unit"), sensors, origin.get("columns"), origin.get("crs")), notes

    @property
    def origin(self) -> Json:
        base: Json = {"kind": self.base, "towns": True} if self.base == "typical" else {"kind": self.base}
        if self.learned:
            base = (
                self.learned.origin
                if isinstance(self.learned, LoadedTraffic)
                else base | {"files": [_origin(self.learned)]}
            )
        if not self.tables:
            return base
        sensors, crs = self.options["sensors"], self.options["crs"]
        options = {"sensors": None if sensors is None else _origin(sensors), "crs": None if crs is None else str(crs)}
        return base | {"files": [*base.get("files", ()), *map(_origin, self.tables)]} | self.options | options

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
        base = self.loaded.model if self.loaded else self._base_model()
        base.check_map(roads)
        if self.loaded or not self.tables:
            return self.loaded or LoadedTraffic(base, self.origin)
        from georoute.request.speed_files import matching_note, read_speeds  # which needs pandas

        model, notes, reports = read_speeds(base, self.tables, self.speed_options, roads, zone)
        return LoadedTraffic(model, self.origin, notes, reports, [matching_note(r) for r in reports if "sites" in r])

    def live(self, usual: TrafficModel, roads: RoadMap, clock: Clock, now: float) -> tuple[TrafficModel, list[str]]:
        from georoute.request.speed_files import with_live

        if self.learned:
            raise InputError("Learned traffic is a usual week, and no live speeds. Give it as traffic.")
        return with_live(usual, self.tables, self.speed_options, roads, clock, now)

    def _base_model(self) -> TrafficModel:
        if isinstance(self.learned, LoadedTraffic):
            return self.learned.model
        return read_traffic(self.learned) if self.learned else BUILT_IN[self.base]()


def _is_learned(source: object) -> bool:
    if isinstance(source, LoadedTraffic):
        return isinstance(source.model, LearnedTraffic)
    return _is_file(source) and Path(source).suffix.lower() == ENDING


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
