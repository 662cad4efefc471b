"""`Traffic`: what `load_traffic` returns."""

import json
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOT_S, SLOTS_PER_DAY, Clock
from georoute.common.files import PathLike, check_output, saving
from georoute.common.inputs import Time
from georoute.connectors.tables.times import option_time
from georoute.request.local_time import start_clock
from georoute.request.speed_files import motor_network
from georoute.request.traffic import LoadedTraffic
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.traffic.learned import LearnedTraffic
from georoute.traffic.measured import MeasuredTraffic

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import networkx as nx

TRAFFIC_ENDINGS = (".html", ".json")
SOURCES = MODELLED, INFERRED, MEASURED = "modelled", "inferred", "measured"
_LEAST_TRUST = 0.2  # below it, a road counts as modelled
_A_MONDAY = date(2024, 1, 1)


class Traffic:
    """A usual week's speeds on a map. Pass it as `traffic=` to plan many times without reading it again."""

    def __init__(self, choice: LoadedTraffic, roads: RoadMap, zone: ZoneInfo) -> None:
        self._choice, self._roads, self._zone = choice, roads, zone
        self._profile, self._network = motor_network(roads)
        if isinstance(choice.model, LearnedTraffic) and not choice.model.applies_to(self._profile):
            self._profile = Profile.named(choice.model.mode)
            self._network = roads.network(self._profile)

    @property
    def summary(self) -> dict[str, Any]:
        """How each file matches the map, and the share of the roads' length that is measured or inferred."""
        metres, fade = self._network.edge_metres, self._choice.model.fade
        source = self._week[1].max(axis=(0, 1))
        return {
            "traffic": self._choice.model.description,
            "roads": self._roads.name,
            "timezone": self._zone.key,
            "files": json.loads(json.dumps(self._choice.reports)),
            **{
                f"{name}_share": round(float(metres[source == rank].sum() / metres.sum()), 4)
                for rank, name in enumerate(SOURCES)
            },
            "half_life_s": round(fade.seconds * np.log(2) ** (1 / fade.shape)),
            "half_life_fitted": fade.fitted,
            "notes": list(self._choice.reading_notes),
        }

    def to_geodataframe(self, at: Time = "08:00") -> "gpd.GeoDataFrame":
        """The roads with their speeds at one moment.

        Args:
            at: The local time: "08:00", "2026-03-03 08:00", a time or a datetime.

        Returns:
            A line for each open road in each direction, with its speed in km/h, and that speed's spread and source. The
            index is OSMnx's (u, v, key).
        """
        from georoute.roads.export import edge_frame

        when = option_time("at", at) or timedelta(0)
        clock = start_clock(self._zone, when, ())
        time_factor, spread, source = (
            row[0] for row in self._at(clock, np.array([int(clock.seconds(when) // SLOT_S)]))
        )
        columns = {
            "free_flow_kmh": self._network.edge_free_kmh.astype(float).round(2),
            "spread": spread.astype(float).round(3),
        }
        frame = edge_frame(self._network, time_factor, **columns, source=np.array(SOURCES)[source])
        return frame.drop(frame.index[self._choice.model.closed_edges(self._network, self._profile)])

    def to_graph(self, at: Time = "08:00") -> "nx.MultiDiGraph[int]":
        """The roads as a graph, with their speeds at one moment.

        Args:
            at: The local time: "08:00", "2026-03-03 08:00", a time or a datetime.

        Returns:
            A graph as OSMnx makes them, with speeds in km/h and travel times in seconds.
        """
        from georoute.roads.export import osmnx_graph

        return osmnx_graph(self.to_geodataframe(at))

    def explore(self) -> "folium.Map":
        """A map of the speeds by hour."""
        from georoute.maps.traffic_map import traffic_map

        return traffic_map(self.summary, self._roads.scenery(self._profile), *self._week).explore()

    def save(self, path: PathLike) -> None:
        """Write the speeds to a file.

        Args:
            path: Its ending chooses the map (.html) or the summary (.json).
        """
        path = check_output(path, TRAFFIC_ENDINGS)
        with saving(path) as draft:
            if path.suffix.lower() == ".json":
                draft.write_text(json.dumps(self.summary, ensure_ascii=False, indent=1) + "\n", encoding="utf-8")
            else:
                self.explore().save(str(draft))

    def __repr__(self) -> str:
        return f"<Traffic: {self._choice.model.description}>"

    @cached_property
    def _week(self) -> tuple[Ints, Ints]:
        """(km/h, index into SOURCES), each [weekday, hour, edge]"""
        days = [Clock(ZoneInfo("UTC"), _A_MONDAY + timedelta(days=day)) for day in range(7)]
        kmh, source = np.empty((2, 7, 24, len(self._network.tail)), np.uint8)
        for day, clock in enumerate(days):
            time_factor, _, known = self._at(clock, np.arange(SLOTS_PER_DAY))
            kmh[day] = np.minimum(
                (self._network.edge_free_kmh / time_factor.reshape(24, 4, -1).mean(axis=1)).round(), 255
            )
            source[day] = known.reshape(24, 4, -1).max(axis=1)
        closed = self._choice.model.closed_edges(self._network, self._profile)
        kmh[:, :, closed], source[:, :, closed] = 0, SOURCES.index(MEASURED)
        return kmh, source

    def _at(self, clock: Clock, slots: Ints) -> tuple[Floats, Floats, Ints]:
        """(travel-time factor, spread, index into SOURCES), each [slot, edge]"""
        model, network = self._choice.model, self._network
        source = np.zeros((len(slots), len(network.tail)), np.uint8)
        span = float(slots[0] * SLOT_S), float(slots[-1] * SLOT_S)
        if isinstance(model, MeasuredTraffic):
            factors, attached = model.attached(network, self._profile, clock, span, slots)
            is_inferred = np.maximum(attached.inferred, attached.measured) > _LEAST_TRUST
            source[:, attached.edges] = np.where(attached.measured >= 0.5, 2, is_inferred).T
        else:
            factors = model.on(network, self._profile, clock, span)
        if isinstance(learned := model.base or model, LearnedTraffic):
            near = learned.near_trips(network)
            source[:, near] = np.maximum(source[:, near], SOURCES.index(INFERRED))
        return *factors.table(slots, np.arange(len(network.tail))), source
