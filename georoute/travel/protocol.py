"""How a request's vehicles get from place to place: on roads, or by the user's own matrix."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.native.threads import Workers
from georoute.request.request import Request
from georoute.request.stop_fields import Stop
from georoute.roads.profile import Profile
from georoute.traffic.time_factors import Span
from georoute.travel.times import TravelTimes


class Layer(NamedTuple):
    """Vehicles that take the same time over every leg, and so share a block of rows in the table."""

    profile: Profile
    speed_factor: float


class Course(NamedTuple):
    """A leg as a plan reports it, in whole seconds and metres."""

    driving_s: int
    driving_sd_s: int
    free_flow_s: int
    distance_m: int
    osm_nodes: Sequence[int]
    geometry: Sequence[Sequence[float]]  # (lon, lat); empty if an end has no position
    geometry_s: Sequence[int]  # when each point is passed
    by_ferry: bool = False
    waiting_s: int = 0  # the part of `driving_s` in which the vehicle stands at a closed road
    steps: Sequence[dict[str, Any]] = ()  # without their figures; see `directions.legs.measured`


class Searched(NamedTuple):
    """Where a table has a leg, in the headings that a tour takes."""

    times: TravelTimes
    row: int
    to: int


@dataclass(frozen=True, eq=False)
class Travel(ABC):
    """Places and vehicle types are numbered as in the request."""

    layers: list[Layer]  # by vehicle type
    reaches: Flags  # [vehicle type, place]
    span: Span  # the time that the plan is expected to cover

    @property
    def distinct_layers(self) -> list[Layer]:
        """In the order of the table's blocks."""
        return sorted(set(self.layers))

    def first_rows(self) -> list[int]:
        distinct, locations = self.distinct_layers, int(self.other_locations().max()) + 1
        return [distinct.index(layer) * locations for layer in self.layers]

    def other_locations(self) -> Ints:
        """A place's location in the table is its own number. A second heading has another, after all the places."""
        return np.arange(self.reaches.shape[1])

    @abstractmethod
    def of(self, places: Ints, types: list[int]) -> Self:
        """For these places and vehicle types, numbered anew. Each may be named more than once."""

    @abstractmethod
    def holds_until(self, end: float) -> bool:
        """Whether the times are right for work that ends then. If not, a longer span is needed."""

    @abstractmethod
    def why_not_placed(self, place: int, stop: Stop) -> tuple[str, str]:
        """(reason, detail) for a stop that no vehicle reaches."""

    @abstractmethod
    def notes(self, request: Request) -> list[str]: ...

    @abstractmethod
    def times(self, request: Request, periods: Floats, hubs: int, workers: Workers, effort: float) -> TravelTimes:
        """The table that solvers read. `LazyTimes` explains the arguments, which a complete table does not need."""

    @abstractmethod
    def course(
        self, vehicle_type: int, origin: int, destination: int, leave: float, searched: Searched | None = None
    ) -> Course | None:
        """None if there is no path, or an end is that of an open route."""

    def hours_in_the_way(self, stop: Stop) -> str:
        """The road hours that limit when a vehicle can come to it, in words. Most stops have none."""
        return ""

    def hours_on_the_way(self, vehicle_type: int, origin: int, destination: int, leave: float) -> str:
        """Likewise, those that close what would be the quickest way."""
        return ""

    def has_spread(self, vehicle_type: int) -> bool:
        """Whether its times vary from day to day."""
        return False

    def from_road_m(self, vehicle_type: int, place: int) -> float:
        return 0.0


def layers_of(request: Request) -> list[Layer]:
    return [Layer(vehicle.profile, vehicle.speed_factor or 1.0) for vehicle in request.vehicles if vehicle.profile]


def open_end(request: Request) -> int | None:
    """The place at the loose end of open routes, which is no time away from any other."""
    return next((index for index, depot in enumerate(request.depots) if depot.is_open_end), None)
