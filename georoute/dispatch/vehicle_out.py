"""A vehicle that has left, as a vehicle type of its own in the problem of what remains."""

from dataclasses import replace

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.errors import InputError
from georoute.dispatch.at_depot import after_loading, with_one_reload
from georoute.dispatch.day import Day, roads_of
from georoute.dispatch.on_board import hold_after, keep_on_board, returns_of
from georoute.dispatch.past_violations import with_positions_checked
from georoute.dispatch.progress import RouteProgress
from georoute.problem.constraints.breaks import break_windows
from georoute.problem.constraints.capacity import loads
from georoute.problem.constraints.pairs import chains
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.constraints.reloads import AT_DEPOT, ON_BOARD, ready_time, tidied, trips
from georoute.problem.data import TOLERANCE, Tour
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import RoadProblem
from georoute.problem.remaining import keep_positions, resume
from georoute.results.plan_file import Json
from georoute.results.route_json import RoutePart, route_part, seconds_between
from georoute.roads.approach import EITHER_HEADING, heading_after
from georoute.roads.snapping import ANY_APPROACH, MAX_SNAP_M


class VehicleOut:
    """`gone` are the stops that are served or cancelled."""

    def __init__(self, day: Day, route: Json, progress: RouteProgress, gone: set[str], added: set[str]) -> None:
        self.day, self.route, self.before = day, route, progress
        self.is_at_depot = progress.waits_to_load or progress.at is None
        aboard = set(hold_after(day.goods, route, progress.part.calls, day.cancelled).for_stops)
        loaded = {1, *(reload["trip"] for reload in progress.reloads)}
        ahead: dict[int, list[str]] = {1: []}  # by planned trip; the one that it is on stands under 1
        for visit in (visit for visit in route["stops"] if visit["id"] not in gone):
            is_loaded = visit["trip"] in loaded or visit["id"] in aboard
            ahead.setdefault(1 if is_loaded else visit["trip"], []).append(visit["id"])
        self.this_trip = ahead.pop(1)
        self.later = [(route["reloads"][trip - 2]["at"], stops) for trip, stops in ahead.items()]
        self.progress = after_loading(day, route, progress, [*ahead.values()], added) if self.is_at_depot else progress
        self.hold = hold_after(day.goods, route, self.progress.part.calls, day.cancelled)
        self.state = self.progress.state(day)

    def set_off(self, problem: RoadProblem, vehicle_type: int, start: int) -> None:
        """From the place `start` of a problem that has not been searched yet."""
        resume(problem.vehicles[vehicle_type], start, self.state)
        cut = self.progress.cut
        if cut:  # it has yet to park
            problem.places["site"][start] = problem.places["site"].max() + 1
        if (roads := roads_of(problem, vehicle_type)) is None:
            return
        placement, legs = roads.placement, [*self.progress.part.legs, *([cut.leg] if cut else [])]
        line = np.array([point for leg in legs for point in leg["geometry"]]).reshape(-1, 2)
        if not placement.placed[start] and problem.request.depots[start].id in roads.in_the_way:
            roads.back_out(start, line)
        if cut and cut.edge >= 0:
            placement.link[start] = roads.graph.network.edge_link[cut.edge]
            placement.along_m[start], placement.moving_on[start] = cut.along_m, cut.edge
            placement.approach[start] = ANY_APPROACH
            placement.lon[start], placement.lat[start] = cut.leg["geometry"][-1]
        elif not placement.placed[start] and problem.request.depots[start].has_position:
            name, at = self.route["vehicle"], self.progress.at
            raise InputError(f"Vehicle {name} is at {at!r}, with no open road within {MAX_SNAP_M:g} m.")
        elif placement.approach[start] == EITHER_HEADING:
            placement.approach[start] = heading_after(roads.graph.network, placement, start, line)

    def restrict(self, problem: RoadProblem, vehicle_type: int) -> None:
        """To what its load and the stops that it has served leave possible."""
        numbers, places, vehicle = problem.request.stop_numbers, problem.places, problem.vehicles[vehicle_type]
        own = [numbers[visit["id"]] for visit in self.route["stops"] if visit["id"] in numbers]
        if self.is_at_depot:
            loading = self.day.seconds(self.progress.part.calls[-1]["start"])
            problem.can_serve[vehicle_type, (loading < places["ready"]) & (places["ready"] <= self.state.ready)] = False
        else:
            aboard = [numbers[stop] for stop in self.hold.for_stops if stop in numbers]
            returned = [each for each in self._returns({*numbers}) if each["trip"] == self.hold.trip]
            keep_on_board(problem, vehicle_type, aboard, self._carried(returned, {*numbers}))
            problem.can_serve[:, [numbers[each["id"]] for each in returned if each["id"] in numbers]] = False
            if not vehicle["max_reloads"] and not self.later:
                problem.can_serve[vehicle_type, places["goods"] == AT_DEPOT] = False
        served = [self.day.goods.stops[visit["id"]] for visit in self.progress.part.stops]
        keep_positions(problem, vehicle_type, served, own)

    def old_tour(self, problem: RoadProblem, vehicle_type: int) -> Tour:
        numbers = problem.request.stop_numbers

        def able(stops: list[str]) -> list[int]:
            return [
                numbers[stop] for stop in stops if stop in numbers and problem.can_serve[vehicle_type, numbers[stop]]
            ]

        places = able(self.this_trip)
        for index, (depot, stops) in enumerate(self.later):
            is_loaded = self.is_at_depot and not index and ready_time(problem, able(stops)) <= self.state.ready
            places += [self.day.place[depot]] * (not is_loaded) + able(stops)
        tour = tidied(problem, Tour(vehicle_type, places, self.state.ready))
        return tour if self.day.was_overloaded(self.route) else _with_room(problem, tour)

    @property
    def idle_s(self) -> int:
        """The working time that it saves by not loading again."""
        return seconds_between(self.before.part.end, self.progress.part.end) * self._may_stay

    def whole_route(self, problem: RoadProblem, timed: Schedule) -> RoutePart:
        if self._may_stay and not timed.stops:
            return self._as_it_came_back()
        violations = [constraint_of(each).for_whole_route(each, self.state) for each in timed.violations]
        future = route_part(problem, replace(timed, violations=violations))
        whole = with_one_reload(self.progress, future) if self.is_at_depot else self.progress.then(future)
        left_at, vehicle = self.state.left_at, self.day.problem.vehicles[self.route["kind"]]
        due = [each for each in break_windows(vehicle, left_at) if left_at <= each.latest < self.day.seconds(whole.end)]
        if len(whole.breaks) < len(due):
            whole.violations.append({"id": None, "rule": "break", "detail": "no stop is left to take the break at"})
        whole = whole._replace(returns=self._returns({visit["id"] for visit in whole.stops}))
        return with_positions_checked(self.day, self.route, whole)

    @property
    def _may_stay(self) -> bool:
        return self.is_at_depot and self.progress.at == self.day.request.vehicles[self.route["kind"]].end

    def _as_it_came_back(self) -> RoutePart:
        part = self.before.part
        breaks = [each for each in part.breaks if seconds_between(each["start"], part.end) > 0]
        return part._replace(breaks=breaks, returns=self._returns(set()))

    def _returns(self, served: set[str]) -> list[Json]:
        return returns_of(self.day.goods, self.route, self.hold, served)

    def _carried(self, returned: list[Json], remaining: set[str]) -> Floats:
        """Pickups, goods that go back, and those of a pair whose delivery can no longer be reached."""
        stops = self.day.goods.stops
        amounts = [*(stops[stop].pickup for stop in self.hold.collected), *(each["load"] for each in returned)]
        amounts += [
            stops[stop].demand for stop in self.hold.for_stops if stops[stop].pickup_at and stop not in remaining
        ]
        return np.array([sum(each.get(unit, 0) for each in amounts) for unit in self.day.request.load_units or [""]])


def _with_room(problem: RoadProblem, tour: Tour) -> Tour:
    """Goods that go back take up room, so it may have to leave some of what it was to collect on this trip."""
    together = chains(problem)
    while True:
        trip = trips(problem, tour)[0]
        too_full = (loads(problem, tour)[: len(trip) + 1] > problem.capacity[tour.vehicle] + TOLERANCE).any(axis=1)
        free = [stop for stop in trip[: too_full.argmax()] if ON_BOARD not in problem.places["goods"][together[stop]]]
        if not free:
            return tour
        tour = tour._replace(stops=[place for place in tour.stops if place not in together[free[-1]]])
