"""The way on foot from where a vehicle stops to a door that it cannot reach."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.errors import InputError
from georoute.common.geo import metres_between
from georoute.request.request import Request
from georoute.request.walking import LEAST_WALK_M
from georoute.roads.footways import Position, foot_path, straight_path
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.travel.protocol import Travel
from georoute.travel.road_travel import RoadTravel

_FOOTWAYS_FROM_M = 100.0  # a shorter walk is not worth loading a second network for
# Beyond this many times the straight line, the map lacks a path or the driver will stop somewhere better.
_MOST_DETOUR = 4.0


class Walk(NamedTuple):
    """One way, from the vehicle to the door."""

    seconds: int
    distance_m: int
    on_footways: bool
    geometry: list[list[float]]  # (lon, lat)


Walks = dict[tuple[Profile | None, str], Walk]  # by the vehicle's profile and the stop's id


@dataclass
class Walker:
    roads: RoadMap
    kmh: float

    @cached_property
    def footways(self) -> Network | None:
        try:
            return self.roads.network(Profile.named("foot"))
        except InputError:  # the map has nothing to walk on, or only the vehicles' network is still at hand
            return None

    def walk(self, spot: Position, door: Position) -> Walk:
        straight_m = float(metres_between(*spot, *door))
        network = self.footways if straight_m >= _FOOTWAYS_FROM_M else None
        found = foot_path(network, spot, door, _MOST_DETOUR * straight_m) if network else None
        metres, line = found or straight_path(spot, door)
        line = line.round(6)
        line = line[np.append(True, np.diff(line, axis=0).any(axis=1))]
        return Walk(round(3.6 * metres / self.kmh), round(metres), found is not None, line.tolist())


def find_walks(request: Request, roads: Travel) -> Walks:
    if not request.walk_speed or not isinstance(roads, RoadTravel):
        return {}
    walker, walks = Walker(request.roads, request.walk_speed), Walks()
    for profile, own in roads.by_profile.items():
        at = own.placement
        for place in np.flatnonzero(at.placed & (at.distance_m >= LEAST_WALK_M)).tolist():
            if place >= len(request.depots):
                stop = request.places[place]
                walks[profile, stop.id] = walker.walk((at.lat[place], at.lon[place]), (stop.lat, stop.lon))
    return walks


def one_way_seconds(request: Request, walks: Walks) -> Floats:
    """By [vehicle type, place]."""
    seconds, profiles = np.zeros((len(request.vehicles), len(request.places))), [v.profile for v in request.vehicles]
    for (profile, stop), walk in walks.items():
        seconds[[own == profile for own in profiles], request.stop_numbers[stop]] = walk.seconds
    return seconds
