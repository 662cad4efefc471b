"""Traffic that was learned from trips.

The log of an edge's time factor is that of `typical` times `congestion`, plus a term for the hour of the week, plus
the edge's own strength in each of a few patterns of the week. An edge gets those from its class and from where it
lies. Far from all trips only the class is left, so the traffic there is `typical`, shifted by what was learned.
"""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOTS_PER_WEEK, Clock
from georoute.common.errors import InputError
from georoute.common.geo import Box
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.roads.turns import free_flow_delays
from georoute.traffic.delays import LEARNED
from georoute.traffic.grids import Field
from georoute.traffic.models import TrafficModel
from georoute.traffic.time_factors import Correlation, Delays, EdgeFactors, Span, slots_of
from georoute.traffic.typical import TypicalTraffic

_LOG_FACTORS = np.log((0.2, 20.0))  # the least and the most
_CLOSE_M = 300.0


@dataclass(frozen=True, eq=False)
class LearnedTraffic(TrafficModel):
    mode: str  # of the vehicles that made the trips
    trips: int
    outliers: int  # those of the trips that were too far from the rest to count
    area: Box  # where they were made, roughly
    origin: tuple[float, float]  # of the fields
    congestion: float
    hourly: Floats  # [hour of the week]
    patterns: Floats  # [hour of the week, pattern]
    by_class: Floats  # [road class, pattern]
    fields: tuple[Field, ...]
    turns: Floats  # seconds for each of DELAY_KINDS
    leg_s: float
    spread: Floats  # [hour of the week]
    correlation: Correlation = LEARNED
    skew: float = 1.0
    name: str = ""  # of its file

    @property
    def description(self) -> str:  # type: ignore[override]
        source = f" ({self.name})" if self.name else ""
        return f"learned from {self.trips:,} trips by {self.mode}{source}"

    def applies_to(self, profile: Profile) -> bool:
        """Cars and trucks share their queues. Bikes and walkers learn from their own kind alone."""
        return profile.mode == self.mode or (profile.motorised and Profile.named(self.mode).motorised)

    def notes_for(self, profile: Profile) -> list[str]:
        if self.applies_to(profile):
            return []
        instead = "typical traffic" if profile.motorised else "free-flow speeds"
        return [f"The traffic was learned from trips by {self.mode}, so those by {profile.mode} have {instead}."]

    def check_map(self, roads: RoadMap) -> None:
        if not roads.network().links_in(self.area).any():
            here, there = (f"{lat:.2f},{lon:.2f}" for lat, lon in (roads.network().centre, self.origin))
            raise InputError(
                f"{self.name or 'The traffic'} was learned around {there}, but the roads of {roads.name} lie around "
                f"{here}. Is it for another town? Calibrate on this one's trips, or use typical traffic."
            )

    def on(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        usual = self._typical.on(network, profile, clock, span)
        if not self.applies_to(profile):
            return usual
        slots, edges = slots_of(span), np.flatnonzero(network.edge_class != RoadClass.FERRY)
        week_slots = clock.week_slots.take(slots, mode="wrap")
        factors = self.congestion * np.log(usual.table(slots, edges)[0])
        factors += by_slot(self.patterns)[week_slots] @ self.strengths(network)[edges].T
        factors += by_slot(self.hourly)[week_slots, None]
        least, most = _LOG_FACTORS
        least = 0.0 if profile.mode == "truck" != self.mode else least  # a truck does not keep up with a quick car
        np.exp(factors.clip(least, most, out=factors), out=factors)
        spread = np.broadcast_to(by_slot(self.spread)[week_slots, None], factors.shape)
        # Another kind of vehicle keeps what it loses over this one in a turn.
        further = np.maximum(self.turns - free_flow_delays(Profile.named(self.mode)), -free_flow_delays(profile))
        learned = usual.overlaid(slots, edges, factors, spread)
        return learned._replace(delays=Delays(further, self.leg_s, self.correlation))

    _for_motors = on

    def strengths(self, network: Network) -> Floats:
        """[edge, pattern]"""
        if network not in self._strengths:
            strengths = self.by_class[network.edge_class].astype(np.float32)
            near = self._edges_in_area(network)
            for field in self.fields:
                strengths[near] += field.on(network, near, self.origin)
            self._strengths[network] = strengths
        return self._strengths[network]

    def near_trips(self, network: Network) -> Ints:
        """The edges that have figures of their own street or of the next few blocks."""
        edges = self._edges_in_area(network)
        close = (field for field in self.fields if field.grid.across_m <= _CLOSE_M)
        marks = (field._replace(values=np.ones((len(field.keys), 1))) for field in close)
        return edges[sum((mark.on(network, edges, self.origin)[:, 0] for mark in marks), np.zeros(len(edges))) > 0.5]

    def _edges_in_area(self, network: Network) -> Ints:
        reach_m = 2 * max((field.grid.along_m for field in self.fields), default=0)
        return np.flatnonzero(network.links_in(self.area.widened(reach_m))[network.edge_link])

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def _typical(self) -> TypicalTraffic:
        return TypicalTraffic()

    @cached_property
    def _strengths(self) -> WeakKeyDictionary[Network, Floats]:
        return WeakKeyDictionary()


def by_slot(hourly: Floats) -> Floats:
    """From figures on each hour of the week to those in the middle of each quarter hour."""
    hour, share = np.divmod((np.arange(SLOTS_PER_WEEK) + 0.5) / 4, 1)
    before, after = (hourly.take(hour.astype(int) + later, axis=0, mode="wrap").T for later in (0, 1))
    return np.asarray((before + share * (after - before)).T, np.float32)
