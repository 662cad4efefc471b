"""A request's places on the roads of each of its profiles."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.errors import InputError
from georoute.directions.steps import steps_along
from georoute.native.threads import Workers
from georoute.paths.geometry import shape_of
from georoute.paths.router import Path, Router
from georoute.request.request import Request
from georoute.request.stop_fields import Stop, positions_or_nan
from georoute.roads.approach import EITHER_HEADING, HEADINGS
from georoute.roads.profile import Profile
from georoute.traffic.time_factors import EdgeFactors, Span
from georoute.travel.closure_notes import closure_notes
from georoute.travel.lazy import LazyTimes
from georoute.travel.profile_roads import ProfileRoads, place_on_roads
from georoute.travel.protocol import Course, Layer, Searched, Travel, layers_of, open_end
from georoute.travel.turning import turning_notes, with_turning_rules
from georoute.travel.waits import with_waits


@dataclass(frozen=True, eq=False)
class RoadTravel(Travel):
    by_profile: dict[Profile, ProfileRoads]
    excused: dict[str, str] = field(default_factory=dict)  # by stop id: the turning rule that cannot be kept there

    def of(self, places: Ints, types: list[int]) -> Self:
        layers = [self.layers[vehicle_type] for vehicle_type in types]
        profiles = {layer.profile for layer in layers}
        by_profile = {profile: roads.of(places) for profile, roads in self.by_profile.items() if profile in profiles}
        return replace(self, layers=layers, reaches=self.reaches[types][:, places], by_profile=by_profile)

    def for_type(self, vehicle_type: int) -> ProfileRoads:
        return self.by_profile[self.layers[vehicle_type].profile]

    def in_traffic(self, factors: Callable[[Profile], EdgeFactors]) -> Self:
        return replace(self, by_profile={own: replace(on, factors=factors(own)) for own, on in self.by_profile.items()})

    def other_locations(self) -> Ints:
        has_two = np.any([roads.placement.approach == EITHER_HEADING for roads in self.by_profile.values()], axis=0)
        return np.where(has_two, len(has_two) + np.cumsum(has_two) - 1, np.arange(len(has_two)))

    def at_locations(self, profile: Profile) -> ProfileRoads:
        """With a point for each location of the table."""
        roads = self.by_profile[profile].of(_places_of(self.other_locations()))
        approach = roads.placement.approach
        is_second = np.arange(len(approach)) >= self.reaches.shape[1]
        approach[:] = np.where(approach == EITHER_HEADING, np.where(is_second, HEADINGS[1], HEADINGS[0]), approach)
        return roads

    def routers(self) -> dict[Layer, Router]:
        usual = {profile: self.at_locations(profile).router() for profile in self.by_profile}
        return {layer: usual[layer.profile].at_speed(layer.speed_factor) for layer in self.distinct_layers}

    def holds_until(self, end: float) -> bool:
        return all(roads.holds_during(self.span[0], end) for roads in self.by_profile.values())

    def why_not_placed(self, place: int, stop: Stop) -> tuple[str, str]:
        return min(self.by_profile.values(), key=lambda on: on.placement.distance_m[place]).why_not_placed(place, stop)

    def hours_in_the_way(self, stop: Stop) -> str:
        return next((on.in_the_way[stop.id] for on in self.by_profile.values() if stop.id in on.in_the_way), "")

    def hours_on_the_way(self, vehicle_type: int, origin: int, destination: int, leave: float) -> str:
        return self.for_type(vehicle_type).hours_on_the_way(origin, destination, leave)

    def notes(self, request: Request) -> list[str]:
        unfit = [note for profile in self.by_profile for note in request.traffic.model.notes_for(profile)]
        return closure_notes(request, list(self.by_profile.values())) + unfit + turning_notes(request, self.excused)

    def times(self, request: Request, periods: Floats, hubs: int, workers: Workers, effort: float) -> LazyTimes:
        routers, other = list(self.routers().values()), self.other_locations()
        places = _places_of(other)
        opposite = np.append(other, places[len(other) :])
        return LazyTimes(
            routers, self.span, periods[places], hubs, open_end(request), workers, effort, opposite=opposite
        )

    def course(
        self, vehicle_type: int, origin: int, destination: int, leave: float, searched: Searched | None = None
    ) -> Course | None:
        if searched and isinstance(searched.times, LazyTimes):
            exact = searched.times.exact
            router, path = exact.router(searched.row), exact.path(searched.row, searched.to, leave)
        else:
            router = self.for_type(vehicle_type).of(np.array([origin, destination])).router()
            router = router.at_speed(self.layers[vehicle_type].speed_factor)
            path = router.path(0, 1, leave)
        return course_along(router, path, leave) if path and len(path.pieces) else None

    def has_spread(self, vehicle_type: int) -> bool:
        return bool(self.for_type(vehicle_type).factors.spread.any())

    def from_road_m(self, vehicle_type: int, place: int) -> float:
        return float(self.for_type(vehicle_type).placement.distance_m[place])


def _places_of(other_locations: Ints) -> Ints:
    places = np.arange(len(other_locations))
    return np.append(places, places[other_locations != places])


def course_along(router: Router, path: Path, leave: float) -> Course:
    shape, times = shape_of(router.graph, path.pieces), router.times_along(path._replace(leg_s=0.0), leave)
    waits = router.waits_along(path, leave)
    times[1:] -= waits.cumsum()
    passing = np.interp(shape.progress, np.arange(len(times)), times - leave).round().astype(int)
    course = Course(
        driving_s=round(path.seconds),
        driving_sd_s=round(router.sd(path, leave)),
        free_flow_s=round(router.free_flow_seconds(path)),
        distance_m=round(path.metres),
        osm_nodes=shape.osm_nodes.tolist(),
        geometry=shape.line.round(6).tolist(),
        geometry_s=[*np.minimum(passing[:-1], round(path.seconds)).tolist(), round(path.seconds)],
        by_ferry=router.takes_ferry(path),
        steps=steps_along(router.graph, path.pieces, shape),
    )
    return with_waits(course, shape.progress, waits, path.pieces["delay"]) if waits.any() else course


def locate(request: Request, span: Span) -> RoadTravel:
    layers = layers_of(request)
    profiles = [layer.profile for layer in layers]
    placed = {depot.id: index for index, depot in enumerate(request.depots) if depot.has_position}
    ends = [[placed[at] for at in (v.start, v.end, v.reload_at) if at in placed] for v in request.vehicles]
    by_profile, reaches = {}, np.zeros((len(profiles), len(request.places)), bool)
    excused: dict[str, str] = {}
    for profile in sorted(set(profiles)):
        types = [vehicle_type for vehicle_type, own in enumerate(profiles) if own == profile]
        depots = sorted({depot for vehicle_type in types for depot in ends[vehicle_type]}) or [_most_central(request)]
        roads, own = with_turning_rules(request, place_on_roads(request, profile, span, depots))
        by_profile[profile], excused = roads, excused | own
        for vehicle_type in types:
            reaches[vehicle_type] = _reached_from(roads, request.places, ends[vehicle_type] or depots[:1])
    if (longest := max(roads.span for roads in by_profile.values())) != min(
        roads.span for roads in by_profile.values()
    ):
        return locate(request, longest)  # one profile waits for a road to open
    return RoadTravel(layers, reaches, longest, by_profile, excused)


def _most_central(request: Request) -> int:
    at = positions_or_nan(request.places)
    return int(np.nanargmin(np.abs(at - np.nanmedian(at, axis=0)).sum(axis=1)))


def _reached_from(roads: ProfileRoads, places: list[Stop], depots: list[int]) -> Flags:
    placement = roads.placement
    for depot in depots:
        if not placement.placed[depot]:
            why = roads.why_not_placed(depot, places[depot])[1]
            raise InputError(f"The depot {places[depot].id!r} cannot be used: {why}.")
        if placement.core[depots[0]] != placement.core[depot]:
            raise InputError(f"No road joins the depots {places[depots[0]].id!r} and {places[depot].id!r}.")
    return np.asarray(placement.placed & (placement.core == placement.core[depots[0]]))
