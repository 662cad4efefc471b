"""A request's places on the roads of each of its profiles."""

from dataclasses import dataclass

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.errors import InputError
from georoute.native.threads import Workers
from georoute.request.request import Request
from georoute.request.stop_fields import Stop, positions_or_nan
from georoute.request.vehicle_fields import OPEN_END
from georoute.roads.profile import Profile
from georoute.traffic.time_factors import Span
from georoute.travel.closure_notes import closure_notes
from georoute.travel.lazy import LazyTimes
from georoute.travel.profile_roads import ProfileRoads, place_on_roads


@dataclass(frozen=True, eq=False)
class RoadTravel:
    by_profile: dict[Profile, ProfileRoads]
    profiles: list[Profile]  # by vehicle type
    reaches: Flags  # [vehicle type, place]
    span: Span  # the time that the plan is expected to cover

    def of(self, places: Ints, types: list[int]) -> "RoadTravel":
        profiles = [self.profiles[vehicle_type] for vehicle_type in types]
        by_profile = {profile: roads.of(places) for profile, roads in self.by_profile.items() if profile in profiles}
        return RoadTravel(by_profile, profiles, self.reaches[types][:, places], self.span)

    def for_type(self, vehicle_type: int) -> ProfileRoads:
        return self.by_profile[self.profiles[vehicle_type]]

    def holds_until(self, end: float) -> bool:
        return all(roads.holds_during(self.span[0], end) for roads in self.by_profile.values())

    def why_not_placed(self, place: int, stop: Stop) -> tuple[str, str]:
        return min(self.by_profile.values(), key=lambda on: on.placement.distance_m[place]).why_not_placed(place, stop)

    def notes(self, request: Request) -> list[str]:
        return closure_notes(request, list(self.by_profile.values()))

    def first_rows(self) -> list[int]:
        """The table has a block of rows for each profile."""
        return [list(self.by_profile).index(profile) * self.reaches.shape[1] for profile in self.profiles]

    def times(self, request: Request, periods: Floats, hubs: int, workers: Workers, effort: float) -> LazyTimes:
        routers = [roads.router() for roads in self.by_profile.values()]
        open_ends = (
            index for index, depot in enumerate(request.depots) if depot.id == OPEN_END and not depot.has_position
        )
        return LazyTimes(routers, self.span, periods, hubs, next(open_ends, None), workers, effort)


def locate(request: Request, span: Span) -> RoadTravel:
    profiles = [vehicle.profile for vehicle in request.vehicles if vehicle.profile]
    placed = {depot.id: index for index, depot in enumerate(request.depots) if depot.has_position}
    ends = [[placed[end] for end in (vehicle.start, vehicle.end) if end in placed] for vehicle in request.vehicles]
    by_profile, reaches = {}, np.zeros((len(profiles), len(request.places)), bool)
    for profile in sorted(set(profiles)):
        types = [vehicle_type for vehicle_type, own in enumerate(profiles) if own == profile]
        depots = sorted({depot for vehicle_type in types for depot in ends[vehicle_type]}) or [_most_central(request)]
        roads = by_profile[profile] = place_on_roads(request, profile, span, depots)
        for vehicle_type in types:
            reaches[vehicle_type] = _reached_from(roads, request.places, ends[vehicle_type] or depots[:1])
    return RoadTravel(by_profile, profiles, reaches, span)


def _most_central(request: Request) -> int:
    at = positions_or_nan(request.places)
    return int(np.nanargmin(np.abs(at - np.nanmedian(at, axis=0)).sum(axis=1)))


def _reached_from(roads: ProfileRoads, places: list[Stop], depots: list[int]) -> Flags:
    placement = roads.placement
    for depot in depots:
        if not placement.placed[depot]:
            why = roads.why_not_placed(depot, places[depot])[1]
            raise InputError(f"The depot {places[depot].id!r} cannot be used: {why}.")
    if placement.core[depots[0]] != placement.core[depots[-1]]:
        raise InputError(f"No road joins the depots {places[depots[0]].id!r} and {places[depots[-1]].id!r}.")
    return np.asarray(placement.placed & (placement.core == placement.core[depots[0]]))
