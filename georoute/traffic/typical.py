"""Traffic where nothing has been measured: light in open country, and as heavy in town as taxis find it."""

from collections.abc import Sequence

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOTS_PER_WEEK, Clock
from georoute.common.kept import kept
from georoute.roads.built_up import street_density
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.traffic.models import ClassTraffic, TrafficModel, modelled_spread
from georoute.traffic.time_factors import EdgeFactors, Span, TimeFactors

Week = Sequence[Sequence[float]]  # for Monday to Thursday, Friday, Saturday and Sunday: each hour from 00:00 to 23:00

# In open country: the extra travel time at the worst of a weekday, by road class.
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

# In town: the extra travel time in per cent, from benchmarks/typical.py.
TOWN_WEEK = (
    (50, 47, 49, 45, 29, 29, 37, 61, 94, 114, 116, 111, 112, 112, 113, 116, 113, 113, 109, 96, 79, 68, 64, 60),
    (54, 48, 45, 41, 32, 32, 38, 62, 96, 119, 121, 117, 113, 112, 117, 123, 118, 114, 111, 102, 86, 72, 69, 65),
    (69, 65, 55, 43, 37, 26, 19, 35, 49, 54, 66, 83, 90, 93, 100, 106, 105, 101, 96, 95, 94, 87, 81, 74),
    (69, 64, 57, 44, 34, 28, 23, 38, 46, 46, 59, 85, 101, 103, 98, 102, 107, 102, 92, 84, 78, 70, 70, 70),
)
TOWN_SPREAD = 0.55
# How much of a town there is: the product of a figure for the streets and one for the one-way streets, each by its
# density in km a square kilometre. Then how much of that each class of road feels.
_TOWN_BY_DENSITY = {5.0: 0.0, 11.0: 1.0}, {7.0: 0.8, 14.0: 1.3}
_TOWN_BY_CLASS = {
    RoadClass.TRUNK: 0.4,
    **dict.fromkeys((RoadClass.PRIMARY, RoadClass.SECONDARY, RoadClass.TERTIARY, RoadClass.RESIDENTIAL), 1.0),
    RoadClass.SERVICE: 0.4,
}
_LEVELS = np.linspace(0, 1.3, 27)


class LightTraffic(ClassTraffic):
    def __init__(self) -> None:
        super().__init__("typical but light (modelled, not measured)", light_factors())


class TypicalTraffic(TrafficModel):
    description = "typical (modelled, not measured)"

    def __init__(self, town_week: Week = TOWN_WEEK, town_spread: float = TOWN_SPREAD) -> None:
        light, town = light_factors()[:, :, None], 1 + _by_slot(town_week)[:, None, None]
        felt = np.outer([_TOWN_BY_CLASS.get(road_class, 0.0) for road_class in RoadClass], _LEVELS)
        factors, calm = light + felt * np.maximum(town - light, 0), modelled_spread(light)
        spread = calm + np.outer(np.arange(len(RoadClass)) < RoadClass.PATH, _LEVELS.clip(0, 1)) * (town_spread - calm)
        self._factors, self._spread = (
            each.reshape(SLOTS_PER_WEEK, -1).astype(np.float32) for each in (factors, spread)
        )

    def _for_motors(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        return EdgeFactors(_edge_kinds(network), TimeFactors(self._factors, clock.week_slots), self._spread)


@kept()
def _edge_kinds(network: Network) -> Ints:
    """By class, and by how much of a town there is."""
    densities = zip(street_density(network), _TOWN_BY_DENSITY, strict=True)
    town = np.prod([np.interp(density, list(curve), list(curve.values())) for density, curve in densities], axis=0)
    return np.asarray(network.edge_class.astype(int) * len(_LEVELS) + np.rint(town / _LEVELS[1]).astype(int))


def light_factors() -> Floats:
    """[quarter hour of the week, road class]"""
    busy = _by_slot((_WORKDAY, _FRIDAY, _SATURDAY, _SUNDAY))
    return (1 + np.outer(busy, [_PEAK_DELAY.get(road_class, 0) for road_class in RoadClass])).astype(np.float32)


def _by_slot(per_cent: Week) -> Floats:
    hourly = np.array(per_cent)[[0, 0, 0, 0, 1, 2, 3]].ravel() / 100
    middles = (np.arange(SLOTS_PER_WEEK) + 0.5) / 4
    return np.asarray(np.interp(middles, np.arange(len(hourly)), hourly, period=len(hourly)))
