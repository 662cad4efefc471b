"""A request's positions on the roads, in free flow or in traffic."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from georoute.common.arrays import Flags, Floats
from georoute.common.clock import Clock
from georoute.common.errors import InputError
from georoute.common.limits import MOST_DAYS, MOST_PROFILES
from georoute.native.threads import Workers
from georoute.paths.geometry import shape_of
from georoute.request.local_time import USUAL_DEPARTURE
from georoute.request.request import Request, read_trip_request
from georoute.request.roads import choose_profile
from georoute.request.stop_fields import Stop
from georoute.request.stops import StopList
from georoute.request.traffic import TrafficSource
from georoute.roads.profile import Profile
from georoute.travel.exact import ExactLegs
from georoute.travel.lazy import LazyTimes
from georoute.travel.profile_roads import ProfileRoads, place_on_roads
from georoute.travel.tables import NO_PATH
from georoute.vroom_format.errors import RoutingError, check_most
from georoute.vroom_format.model import LARGEST, TICKS, Location, Task, Vehicle, VroomRequest, mode_of
from georoute.vroom_format.timing import Leg

_GUESSED_LEG_S, _SPARE_S = 600, 8 * 3600
_LAST_S = MOST_DAYS * 86_400.0


class RoadLegs:
    """Points are numbered with the vehicles' own first. Times on the roads' clock are the request's less `origin`."""

    def __init__(self, asked: VroomRequest, roads: Any, traffic: Any) -> None:
        self.asked = asked
        self.profiles = set(asked.matrices) if asked.options.geometry else asked.lacking
        self.in_traffic = asked.in_traffic
        self.earliest, self.origin = asked.first_departure if self.in_traffic else 0, 0
        self._modes = {name: choose_profile(mode_of(name), roads) for name in sorted(self.profiles)}
        self._vehicles = [vehicle for vehicle in asked.vehicles if vehicle.profile in self.profiles]
        self._layers = sorted({self._layer(vehicle) for vehicle in self._vehicles})
        check_most("profiles, each at each of its values of speed_factor", len(self._layers), MOST_PROFILES)

        names: dict[Any, str] = {}
        for name, location in asked.locations():
            names.setdefault(location.position, name)
        self.points = {position: point for point, position in enumerate(names)}
        stops = [Stop(f"{name}, at {list(position)}", position[1], position[0]) for position, name in names.items()]
        request = read_trip_request(
            StopList(stops, "the request"), roads, traffic=TrafficSource.of(traffic if self.in_traffic else "none"),
            profile=self._layers[0][0].mode, depart=None, timezone=None, avoid=None,
        )  # fmt: skip
        if self.in_traffic:
            request = self._dated(request)
        else:  # in one instant, no road opens or closes
            self.span = (leave := request.clock.seconds(USUAL_DEPARTURE)), leave
        request = replace(request, vehicles=[replace(request.vehicles[0], latest=request.clock.moment(self.span[1]))])
        self._placed = {profile: self._place(request, profile) for profile in dict(self._layers)}
        self._check_reach(stops)
        usual = {profile: placed.router() for profile, placed in self._placed.items()}
        self.exact = ExactLegs([usual[profile].at_speed(factor) for profile, factor in self._layers], None)

    def _layer(self, vehicle: Vehicle) -> tuple[Profile, float]:
        """In free flow the times are scaled afterwards, as VROOM does. In traffic that would move the rush hours."""
        return self._modes[vehicle.profile], TICKS / vehicle.slowness if self.asked.meets_traffic(vehicle) else 1.0

    def _dated(self, request: Request) -> Request:
        asked, zone, depart = self.asked, request.clock.zone, self.asked.options.depart
        zero = round(depart.replace(tzinfo=depart.tzinfo or zone).timestamp()) if depart else 0
        last = max(self.earliest, *(opens for opens, _ in asked.windows()))
        if last - self.earliest > (MOST_DAYS - 1) * 86_400:
            raise InputError(f"In traffic, the time windows must all open within {MOST_DAYS - 1} days.")
        clock = Clock(zone, datetime.fromtimestamp(zero + self.earliest, zone).date())
        self.origin = round(clock.moment(0).timestamp()) - zero
        last += _SPARE_S + sum(task.setup + task.service + _GUESSED_LEG_S for task in asked.tasks)
        if not asked.options.check:  # which goes on beyond the shifts
            last = min(last, max(vehicle.window[1] for vehicle in self._vehicles))
        first = float(self.earliest - self.origin)
        self.span = first, min(max(first + 900, last - self.origin), _LAST_S)
        return replace(request, clock=clock)

    def _ends(self, vehicle: Vehicle) -> list[int]:
        return [self.points[end.position] for end in (vehicle.start, vehicle.end) if end]

    def _place(self, request: Request, profile: Profile) -> ProfileRoads:
        ends = {end for each in self._vehicles if self._modes[each.profile] == profile for end in self._ends(each)}
        try:
            return place_on_roads(request, profile, self.span, sorted(ends))
        except InputError as error:
            raise RoutingError(f"{error} Positions are [lon, lat].") from None

    def reaches(self, vehicle: Vehicle) -> Flags:
        """By point."""
        if vehicle.profile not in self.profiles:
            return np.ones(len(self.points), bool)
        placement = self._placed[self._modes[vehicle.profile]].placement
        return np.asarray(placement.placed & (placement.core == placement.core[self._ends(vehicle)[0]]))

    def _check_reach(self, stops: list[Stop]) -> None:
        """A task that only some vehicles reach is left to those."""
        is_reached = np.zeros(len(stops), bool)
        for vehicle in self.asked.vehicles:
            reaches = self.reaches(vehicle)
            is_reached |= reaches
            given = [self.point(task) for task in vehicle.given_tasks]
            for point in (point for point in (*self._ends(vehicle), *given) if not reaches[point]):
                raise self._unreached(vehicle, stops, point)
        for point in [] if self.asked.options.check else np.flatnonzero(~is_reached).tolist():
            raise self._unreached(self._vehicles[0], stops, point)

    def _unreached(self, vehicle: Vehicle, stops: list[Stop], point: int) -> RoutingError:
        why = self._placed[self._modes[vehicle.profile]].why_not_placed(point, stops[point])[1]
        return RoutingError(f"Unfound route to {stops[point].id}: {why}.")

    def point(self, task: Task) -> int:
        return self.points[task.location.position]

    def first_row(self, vehicle: Vehicle) -> int:
        return self._layers.index(self._layer(vehicle)) * len(self.points)

    def arc(self, vehicle: Vehicle, origin: Location, destination: Location, leave: int) -> tuple[int, int, float]:
        """(row, to, leave), as the tables take them."""
        is_timed = self.asked.meets_traffic(vehicle)
        when = min(max(0.0, leave / TICKS - self.origin), _LAST_S) if is_timed else self.span[0]
        return self.first_row(vehicle) + self.points[origin.position], self.points[destination.position], when

    def leg(self, vehicle: Vehicle, origin: Location, destination: Location, leave: int) -> tuple[int, int]:
        """(seconds, metres). With no path it takes longer than any window allows."""
        seconds, metres = self.exact(*self.arc(vehicle, origin, destination, leave))
        if seconds >= NO_PATH and self.asked.options.check:
            raise RoutingError(
                f"Unfound route from {list(origin.position or ())} to {list(destination.position or ())}."
            )
        return int(seconds) if seconds < NO_PATH else LARGEST + 1, int(metres)

    def line(self, vehicle: Vehicle, legs: list[Leg]) -> Floats:
        """Rows of (lon, lat)."""
        parts, ends = [], [end for leg in legs for end in (leg.origin, leg.destination) if end]
        for origin, destination, leave, _, _ in legs:
            if origin and destination:
                row, to, when = self.arc(vehicle, origin, destination, leave)
                if (path := self.exact.path(row, to, when)) and len(path.pieces):
                    parts.append(shape_of(self.exact.router(row).graph, path.pieces).line)
        return np.concatenate(parts) if parts else np.array([ends[0].position], float)

    def searched(self, periods: Floats, workers: Workers, effort: float) -> LazyTimes:
        """The table for the search. `periods` is when each point is likely to be left."""
        hubs = 1 + max(end for vehicle in self.asked.vehicles for end in self._ends(vehicle))
        return LazyTimes(self.exact.routers, self.span, periods, hubs, None, workers, effort)
