"""What every source of traffic offers, and those that go by road class alone."""

from abc import ABC, abstractmethod

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOTS, Clock
from georoute.common.kept import kept
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.traffic.delays import USUAL
from georoute.traffic.forecast import Fade
from georoute.traffic.time_factors import EdgeFactors, Span, TimeFactors

_CALM_SPREAD, _SPREAD_PER_DELAY = 0.12, 0.35


class TrafficModel(ABC):
    description: str  # goes into every output
    fade = Fade()
    correlation = USUAL
    skew = 1.0  # for `median_and_p90`
    base: "TrafficModel | None" = None  # what it is laid over

    def on(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        """The result covers `span` at least."""
        return (self._for_motors if profile.motorised else self._for_others)(network, profile, clock, span)

    def closed_edges(self, network: Network, profile: Profile) -> Ints:
        return np.empty(0, int)

    def notes_for(self, profile: Profile) -> list[str]:
        """What a user would not expect of this traffic for this kind of vehicle."""
        return self.base.notes_for(profile) if self.base else []

    def check_map(self, roads: RoadMap) -> None:
        """Raises if the traffic belongs to another place."""
        if self.base:
            self.base.check_map(roads)

    @abstractmethod
    def _for_motors(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors: ...

    def _for_others(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        return self.base.on(network, profile, clock, span) if self.base else free_flow(network)


class NoTraffic(TrafficModel):
    description = "none (free-flow speeds)"

    def _for_motors(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        return free_flow(network)


class ClassTraffic(TrafficModel):
    def __init__(self, description: str, factors: Floats) -> None:
        """`factors` is [quarter hour of the week, road class]."""
        self.description, self.factors = description, factors.astype(np.float32)

    def _for_motors(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        return EdgeFactors(
            network.edge_class, TimeFactors(self.factors, clock.week_slots), modelled_spread(self.factors)
        )


def modelled_spread(time_factor: Floats) -> Floats:
    """The more of a drive is delay, the less sure it is."""
    return (_CALM_SPREAD + _SPREAD_PER_DELAY * np.maximum(1 - 1 / time_factor, 0)).astype(np.float32)


@kept()
def free_flow(network: Network) -> EdgeFactors:
    factors = TimeFactors(np.ones((1, 1), np.float32), np.zeros(SLOTS, np.int32))
    return EdgeFactors(np.zeros(len(network.tail), int), factors, np.zeros((1, 1), np.float32))
