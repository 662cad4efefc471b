"""A VROOM request, read and checked. Times are the request's own whole seconds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from georoute.common.arrays import Floats
from georoute.common.errors import InputError

LARGEST = 2**32 - 1  # of any time, amount or limit
TICKS = 100  # in a second. VROOM keeps time in these, which shows where there is a speed_factor.
Amount = tuple[int, ...]
Window = tuple[int, int]
ANY_TIME: Window = 0, LARGEST
# The share of the usual seconds that each `options.x` gets.
_EFFORTS = (0.05, 0.1, 0.2, 0.35, 0.6, 1.0)
_EPOCH = 10**9  # a window that opens later than this counts from 1970
_HEAD_START_S = 3 * 3600
_MODES = {
    "car": ("car", "auto", "driving", "driving-car"),
    "truck": ("truck", "hgv", "driving-hgv"),
    "bike": ("bike", "bicycle", "cycling"),
    "foot": ("foot", "pedestrian", "walking"),
}


def mode_of(profile: str) -> str:
    """Our name for a profile of OSRM, openrouteservice or Valhalla."""
    family = profile if profile.startswith("driving") else profile.partition("-")[0]
    if mode := next((mode for mode, names in _MODES.items() if family in names), None):
        return mode
    raise InputError(f"Invalid profile {profile[:50]!r}: with no matrices of its own it is one of {', '.join(_MODES)}.")


class Location(NamedTuple):
    index: int | None  # type: ignore[assignment]
    position: tuple[float, float] | None  # (lon, lat)
    site: object  # equal for two locations that count as one place


@dataclass(frozen=True, eq=False)
class Task:
    kind: str  # job, pickup or delivery. A shipment's delivery follows its pickup in the request's tasks.
    id: int
    description: str
    location: Location
    setup: int
    service: int
    setup_per_type: dict[str, int]
    service_per_type: dict[str, int]
    windows: tuple[Window, ...]
    delivery: Amount
    pickup: Amount
    skills: frozenset[int]
    priority: int
    shipment: int = -1  # its number in the request

    def work(self, vehicle: "Vehicle") -> tuple[int, int]:
        """(setup, service)"""
        return self.setup_per_type.get(vehicle.type, self.setup), self.service_per_type.get(vehicle.type, self.service)


@dataclass(frozen=True)
class Break:
    id: int = field(compare=False)
    description: str = field(compare=False)
    windows: tuple[Window, ...]
    service: int
    max_load: Amount | None


class Step(NamedTuple):
    """One of a vehicle's given `steps`."""

    what: Task | Break | None  # None at the start and the end
    bounds: Window = ANY_TIME  # from service_at, service_after and service_before


class Costs(NamedTuple):
    fixed: int = 0
    per_hour: int = 3600
    per_task_hour: int = 0
    per_km: int = 0


@dataclass(frozen=True)
class Vehicle:
    """Two are equal if they can do the same work at the same price."""

    id: int = field(compare=False)
    description: str = field(compare=False)
    steps: tuple[Step, ...] = field(compare=False)  # with a start and an end, or empty
    profile: str
    start: Location | None
    end: Location | None
    capacity: Amount
    costs: Costs
    skills: frozenset[int]
    type: str
    window: Window
    breaks: tuple[Break, ...]  # in the order in which they are taken
    speed_factor: float
    max_tasks: int
    max_travel_time: int
    max_distance: int

    @property
    def slowness(self) -> int:
        """The ticks that it takes for one second of a matrix."""
        return int(1 / self.speed_factor * TICKS + 0.5)

    @property
    def given_tasks(self) -> list[Task]:
        return [step.what for step in self.steps if isinstance(step.what, Task)]


class Matrices(NamedTuple):
    """Those of one profile."""

    durations: Floats | None = None
    distances: Floats | None = None
    costs: Floats | None = None


class Options(NamedTuple):
    geometry: bool = False
    check: bool = False
    seconds: float | None = None
    effort: int = len(_EFFORTS) - 1
    threads: int | None = None
    depart: datetime | None = None


@dataclass(frozen=True, eq=False)
class VroomRequest:
    tasks: list[Task]
    vehicles: list[Vehicle]
    matrices: dict[str, Matrices]  # for each profile that a vehicle has
    options: Options

    @property
    def seconds(self) -> float:
        """For the search. As in VROOM, `l` is a limit, and a small request ends sooner."""
        size = len(self.tasks)
        usual = max(0.05, min(size**2 / 2500, size / 25, 30.0) * _EFFORTS[self.options.effort])
        return usual if self.options.seconds is None else min(self.options.seconds, 4 * usual)

    @property
    def needs_roads(self) -> bool:
        return self.options.geometry or bool(self.lacking)

    @cached_property
    def lacking(self) -> set[str]:
        """The profiles whose times, or whose distances where those count, must come from the roads."""
        return {
            vehicle.profile
            for vehicle in self.vehicles
            if (own := self.matrices[vehicle.profile]).durations is None
            or (own.distances is None and self._counts_distance(vehicle))
        }

    def _counts_distance(self, vehicle: Vehicle) -> bool:
        is_priced = vehicle.costs.per_km > 0 and self.matrices[vehicle.profile].costs is None
        return is_priced or vehicle.max_distance < LARGEST

    @cached_property
    def is_since_1970(self) -> bool:
        """A late end alone says nothing, since that is how "any time" is written."""
        opens, closes = zip(*self.windows(), strict=True)
        return bool(max(opens) >= _EPOCH and min(closes) >= _EPOCH)

    @cached_property
    def in_traffic(self) -> bool:
        is_dated = self.options.depart is not None or self.is_since_1970
        return is_dated and any(own.durations is None for own in self.matrices.values())

    def meets_traffic(self, vehicle: Vehicle) -> bool:
        return self.matrices[vehicle.profile].durations is None and self.in_traffic

    @property
    def first_departure(self) -> int:
        """In traffic. With times since 1970, a vehicle with no hours may leave shortly before the first window."""
        first = min(vehicle.window[0] for vehicle in self.vehicles)
        if first < _EPOCH and self.is_since_1970:
            return min(opens for opens, _ in self.windows() if opens >= _EPOCH) - _HEAD_START_S
        return first

    def locations(self) -> Iterator[tuple[str, Location]]:
        """Each with its name for messages."""
        for vehicle in self.vehicles:
            for name, location in (("start", vehicle.start), ("end", vehicle.end)):
                if location:
                    yield f"the {name} of vehicle {vehicle.id}", location
        for task in self.tasks:
            yield f"{task.kind} {task.id}", task.location

    def windows(self) -> list[Window]:
        timed: list[Task | Break] = [*self.tasks, *(each for vehicle in self.vehicles for each in vehicle.breaks)]
        bounds = [step.bounds for vehicle in self.vehicles for step in vehicle.steps] * self.options.check
        return [*(vehicle.window for vehicle in self.vehicles), *(w for each in timed for w in each.windows), *bounds]
