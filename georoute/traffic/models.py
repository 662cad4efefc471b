"""What every source of traffic offers, and those that go by road class alone."""

from abc import ABC, abstractmethod

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOTS, SLOTS_PER_DAY, Clock
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.traffic.forecast import Fade
from georoute.traffic.time_factors import EdgeFactors, Span, TimeFactors

_CALM_SPREAD, _SPREAD_PER_DELAY = 0.12, 0.35


class TrafficModel(ABC):
    description: str  # goes into every output
    fade = Fade()

    def on(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        """The result covers `span` at least."""
        return self._for_motors(network, profile, clock, span) if profile.motorised else _free_flow(network)

    def closed_edges(self, network: Network, profile: Profile) -> Ints:
        return np.empty(0, int)

    @abstractmethod
    def _for_motors(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors: ...


class NoTraffic(TrafficModel):
    description = "none (free-flow speeds)"

    def _for_motors(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        return _free_flow(network)


class ClassTraffic(TrafficModel):
    def __init__(self, description: str, factors: Floats) -> None:
        """`factors` is [quarter hour of the week, road class]."""
        self.description, self.factors = description, factors.astype(np.float32)

    def _for_motors(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        classes = network.link_class[network.edge_link]
        return EdgeFactors(classes, TimeFactors(self.factors, clock.week_slots), modelled_spread(self.factors))


class TypicalTraffic(ClassTraffic):
    def __init__(self) -> None:
        super().__init__("typical (modelled, not measured)", typical_factors())


def modelled_spread(time_factor: Floats) -> Floats:
    """The more of a drive is delay, the less sure it is."""
    return (_CALM_SPREAD + _SPREAD_PER_DELAY * np.maximum(1 - 1 / time_factor, 0)).astype(np.float32)


def _free_flow(network: Network) -> EdgeFactors:
    factors = TimeFactors(np.ones((1, 1), np.float32), np.zeros(SLOTS, np.int32))
    return EdgeFactors(np.zeros(len(network.tail), int), factors, np.zeros((1, 1), np.float32))


# Extra travel time at the worst of a weekday, by road class.
_PEAK_DELAY = {
    RoadClass.MOTORWAY: 0.70,
    RoadClass.TRUNK: 0.75,
    RoadClass.PRIMARY: 0.85,
    RoadClass.SECONDARY: 0.75,
    RoadClass.TERTIARY: 0.55,
    RoadClass.RESIDENTIAL: 0.30,
    RoadClass.SERVICE: 0.10,
}

# How near that worst the roads are, in per cent, on each hour from 00:00 to 23:00.
_WORKDAY = (0, 0, 0, 0, 0, 5, 20, 65, 95, 80, 55, 50, 55, 55, 55, 65, 80, 100, 95, 60, 30, 18, 10, 5)
_FRIDAY = (0, 0, 0, 0, 0, 5, 18, 60, 85, 70, 52, 52, 60, 62, 68, 80, 95, 100, 85, 58, 35, 25, 18, 12)
_SATURDAY = (8, 4, 0, 0, 0, 0, 3, 8, 16, 28, 40, 48, 50, 45, 40, 42, 45, 48, 45, 38, 28, 20, 16, 12)
_SUNDAY = (8, 4, 0, 0, 0, 0, 0, 3, 6, 12, 20, 27, 30, 28, 26, 28, 32, 36, 34, 27, 18, 10, 5, 2)


def typical_factors() -> Floats:
    """[quarter hour of the week, road class]"""
    hourly = np.array([*_WORKDAY * 4, *_FRIDAY, *_SATURDAY, *_SUNDAY]) / 100
    slot_middles = (np.arange(7 * SLOTS_PER_DAY) + 0.5) / 4
    busy = np.interp(slot_middles, np.arange(len(hourly)), hourly, period=len(hourly))
    return (1 + np.outer(busy, [_PEAK_DELAY.get(road_class, 0) for road_class in RoadClass])).astype(np.float32)
