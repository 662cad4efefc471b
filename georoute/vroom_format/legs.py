"""A request's travel, from its own matrices where it has them, and else from the roads."""

from functools import partial
from typing import TYPE_CHECKING

from georoute.vroom_format.model import TICKS, Location, Vehicle, VroomRequest
from georoute.vroom_format.timing import Leg, Timer

if TYPE_CHECKING:
    from georoute.vroom_format.road_legs import RoadLegs


class Legs:
    def __init__(self, asked: VroomRequest, roads: "RoadLegs | None") -> None:
        self.asked, self.roads = asked, roads
        self.earliest = roads.earliest * TICKS if roads else 0  # before which no vehicle leaves without need

    def is_static(self, vehicle: Vehicle) -> bool:
        return not self.asked.meets_traffic(vehicle)

    def has_metres(self, vehicle: Vehicle) -> bool:
        is_routed = self.roads is not None and vehicle.profile in self.roads.profiles
        return is_routed or self.asked.matrices[vehicle.profile].distances is not None

    def timer(self, vehicle: Vehicle) -> Timer:
        return partial(self._leg, vehicle, vehicle.slowness if self.is_static(vehicle) else TICKS)

    def _leg(
        self, vehicle: Vehicle, slowness: int, origin: Location | None, destination: Location | None, leave: int
    ) -> Leg:
        if origin is None or destination is None:
            return Leg(origin, destination, leave, 0, 0)
        (durations, distances, _), seconds, metres = self.asked.matrices[vehicle.profile], 0, 0
        if self.roads and distances is None and vehicle.profile in self.roads.profiles:
            seconds, metres = self.roads.leg(vehicle, origin, destination, leave)
        if durations is not None:
            seconds = int(durations[origin.index, destination.index])
        if distances is not None:
            metres = int(distances[origin.index, destination.index])
        return Leg(origin, destination, leave, seconds * slowness, metres)
