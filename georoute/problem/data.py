"""The arrays of a problem, and the tours through it. Times are seconds on the plan's clock."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats, Records
from georoute.travel.times import TravelTimes

TOLERANCE = 1e-6


class Tour(NamedTuple):
    """One vehicle's work."""

    vehicle: int  # the row in `Problem.vehicles`
    stops: Sequence[int]  # places, without the start and the end; a reload is the vehicle's `reload_at`
    depart: float | None = None  # None: at the best time


@dataclass(frozen=True, eq=False)
class ProblemArrays:
    """The fields of `places` and `vehicles` are declared by the constraints that use them."""

    first_stop: int
    places: Records
    demand: Floats  # [place, dimension]: what is unloaded there
    vehicles: Records
    capacity: Floats  # [vehicle, dimension]
    can_serve: Flags  # [vehicle, place]: it has the skills, and a road there
    times: TravelTimes
    balance: bool = False  # make the longest tour short
    fewest_vehicles: bool = False  # before cost
    warm_start: Sequence[Tour] = ()
    late_cost: float = 0.0  # for each second after it is due, at a stop that never closes
    pickup: Floats = field(default_factory=lambda: np.empty((0, 0)))  # like `demand`: taken on, for the depot
    carried: Floats = field(default_factory=lambda: np.empty((0, 0)))  # like `capacity`: pickups already on board
    later_pauses: Floats = field(default_factory=lambda: np.empty((0, 3)))  # see constraints/windows.py
    is_barred: Flags = field(default_factory=lambda: np.empty((0, 0), bool))  # where only_vehicle unsets `can_serve`
    walks: Floats = field(default_factory=lambda: np.empty((0, 0)))  # like `can_serve`: see walking.py

    def __post_init__(self) -> None:
        shaped = {"pickup": self.demand, "carried": self.capacity, "is_barred": self.can_serve, "walks": self.can_serve}
        for name, like in shaped.items():
            if not (own := getattr(self, name)).any() and own.shape != like.shape:
                object.__setattr__(self, name, np.zeros(like.shape, own.dtype))

    @property
    def stops(self) -> range:
        """The numbers of the places to serve."""
        return range(self.first_stop, len(self.places))


class Visit(NamedTuple):
    """A place on the tour, and the leg that leads to it."""

    place: int
    driving: float
    metres: float
    arrive: float
    start: float
    leave: float
    late: float  # after the end of its window, soft or not
    breaks: tuple[tuple[float, float], ...] = ()  # (start, end), each before `start` or after the service
    parking: float = 0.0  # from `arrive` on
    service: float = 0.0
    is_reload: bool = False
    location: int = -1  # in the table, which says the heading
    walk: float = 0.0  # to the door and back, just before `start`

    @property
    def waiting(self) -> float:
        """Before and after the service, for a window, for goods or for the hours of a break."""
        busy = self.parking + self.walk + self.service
        return self.leave - self.arrive - busy - sum(end - start for start, end in self.breaks)


class Usage(NamedTuple):
    """The totals of a route, or of the part that has been driven."""

    stops: int
    metres: float
    driving: float
    duration: float


@dataclass(frozen=True)
class Timetable:
    tour: Tour
    visits: list[Visit]  # from the start to the end, both included

    @property
    def stops(self) -> list[Visit]:
        return [visit for visit in self.visits[1:-1] if not visit.is_reload]

    @property
    def reloads(self) -> list[Visit]:
        return [visit for visit in self.visits if visit.is_reload]

    @property
    def breaks(self) -> list[tuple[float, float]]:
        return [taken for visit in self.visits for taken in visit.breaks]

    @property
    def depart(self) -> float:
        return self.visits[0].start

    @property
    def end(self) -> float:
        return self.visits[-1].arrive

    @property
    def duration(self) -> float:
        return self.end - self.depart

    @property
    def waiting(self) -> float:
        return sum(visit.start - visit.arrive - visit.parking - visit.walk for visit in self.visits)

    @cached_property
    def usage(self) -> Usage:
        metres, driving = sum(visit.metres for visit in self.visits), sum(visit.driving for visit in self.visits)
        return Usage(len(self.stops), metres, driving, self.duration)


def excess(value: float, limit: float) -> float:
    return float(value - limit) if value > limit + TOLERANCE else 0.0
