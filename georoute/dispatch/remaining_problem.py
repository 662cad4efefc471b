"""Planning what is left of a day."""

from collections import Counter
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from georoute.common.clock import NEVER
from georoute.common.errors import InputError
from georoute.dispatch.day import Day, roads_of
from georoute.dispatch.progress import RouteProgress
from georoute.native.threads import Workers
from georoute.optimise.reasons import why_unserved
from georoute.optimise.reoptimise import reoptimise
from georoute.problem.budget import Budget
from georoute.problem.constraints.base import UnderWay
from georoute.problem.constraints.breaks import break_window
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, stops_of
from georoute.problem.on_roads import Reasons, RoadProblem
from georoute.problem.remaining import postponed, resume
from georoute.request.orders import vehicle_name
from georoute.results.document import Assignment
from georoute.results.plan_file import Json
from georoute.results.route_json import route_part
from georoute.roads.snapping import MAX_SNAP_M
from georoute.solvers.colony.solver import Colony


class RouteStatus(NamedTuple):
    route: Json  # as it was planned
    progress: RouteProgress | None  # None: it has yet to leave


class RemainingProblem:
    """The request's own vehicle types have yet to leave. Each vehicle under way follows as a type of its own."""

    def __init__(
        self, day: Day, statuses: list[RouteStatus], cancelled: set[str], workers: Workers, budget: Budget
    ) -> None:
        self.day, self.types, self.budget = day, len(day.request.vehicles), budget
        self.waiting = [route for route, progress in statuses if progress is None]
        self.moving = [(route, progress) for route, progress in statuses if progress and progress.at is not None]
        self.finished = [(route, progress) for route, progress in statuses if progress and progress.at is None]
        self.gone = cancelled | {visit["id"] for _, progress in statuses if progress for visit in progress.part.stops}
        self.problem = self._subproblem().searched(workers, budget)
        self.place = self.problem.request.stop_numbers
        self._keep_loads_on_board()

    def plan(self, added: set[str], least_gain_s: float, *, balance: bool) -> tuple[list[Assignment], Reasons]:
        problem = self.problem
        old = [self._tour(route, vehicle_type) for vehicle_type, (route, _) in enumerate(self.moving, self.types)]
        old += [tour for route in self.waiting if (tour := self._tour(route, route["kind"])).stops]
        new = {self.place[stop] for stop in added if stop in self.place}
        timed = reoptimise(problem, old, new, Colony(), self.budget, least_gain_s, balance=balance)
        assigned = [Assignment(route["vehicle"], route["kind"], progress.part) for route, progress in self.finished]
        assigned += [self._continued(each) for each in timed if each.tour.vehicle >= self.types]
        assigned += self._named([each for each in timed if each.tour.vehicle < self.types])
        unserved = set(problem.stops) - stops_of(timed)
        reasons = {problem.request.places[stop].id: self._why_unserved(stop, timed) for stop in unserved}
        return assigned, problem.unreachable | reasons

    def _subproblem(self) -> RoadProblem:
        day, whole = self.day, self.day.problem
        starts = [day.place[str(progress.at)] for _, progress in self.moving]
        stops = [stop for stop in whole.stops if day.request.places[stop].id not in self.gone]
        problem = whole.subproblem(starts, stops, [*range(self.types), *(route["kind"] for route, _ in self.moving)])
        problem.vehicles[: self.types] = postponed(whole.vehicles, day.now)
        out = Counter(route["kind"] for route, _ in self.moving + self.finished)
        for vehicle_type, vehicle in enumerate(day.request.vehicles):
            problem.vehicles["count"][vehicle_type] = min(
                max((vehicle.count or NEVER) - out[vehicle_type], 0), len(whole.stops)
            )
        for index, (route, progress) in enumerate(self.moving):
            resume(problem.vehicles[self.types + index], whole.first_stop + index, self._state(route, progress))
            _put_on_its_road(problem, whole.first_stop + index, route, progress)
        return problem

    def _state(self, route: Json, progress: RouteProgress) -> UnderWay:
        needs_no_break = bool(progress.part.breaks) or all(visit["id"] in self.gone for visit in route["stops"])
        return UnderWay(self.day.seconds(progress.part.end), progress.used, needs_no_break, progress.cut is not None)

    def _keep_loads_on_board(self) -> None:
        can_serve = self.problem.can_serve
        allowed = np.zeros_like(can_serve)
        allowed[: self.types] = allowed[:, : self.problem.first_stop] = True
        for vehicle_type, (route, _) in enumerate(self.moving, self.types):
            on_board = [self.place[visit["id"]] for visit in route["stops"] if visit["id"] in self.place]
            allowed[:, on_board], allowed[vehicle_type, on_board] = False, True
        can_serve &= allowed

    def _tour(self, route: Json, vehicle_type: int) -> Tour:
        stops = (self.place.get(visit["id"]) for visit in route["stops"])
        reachable = [stop for stop in stops if stop is not None and self.problem.can_serve[vehicle_type, stop]]
        return Tour(vehicle_type, reachable, self.day.seconds(route["start"]))

    def _continued(self, timed: Schedule) -> Assignment:
        route, progress = self.moving[timed.tour.vehicle - self.types]
        state = self._state(route, progress)
        violations = [constraint_of(each).for_whole_route(each, state) for each in timed.violations]
        whole = progress.then(route_part(self.problem, replace(timed, violations=violations)))
        due = break_window(self.day.problem.vehicles[route["kind"]], state.left_at).latest
        if not whole.breaks and state.left_at <= due < self.day.seconds(whole.end):
            whole.violations.append({"id": None, "rule": "break", "detail": "no stop is left to take the break at"})
        return Assignment(route["vehicle"], route["kind"], whole)

    def _named(self, timed: list[Schedule]) -> list[Assignment]:
        """A route keeps the name of the one that it shares most stops with."""
        before = {self.place.get(visit["id"]): route for route in self.waiting for visit in route["stops"]}
        shared = Counter(
            (index, before[stop]["vehicle"])
            for index, each in enumerate(timed)
            for stop in each.tour.stops
            if stop in before and before[stop]["kind"] == each.tour.vehicle
        )
        names: dict[int, str] = {}
        taken = {route["vehicle"] for route, _ in self.moving + self.finished}
        for (index, name), _ in shared.most_common():
            if index not in names and name not in taken:
                taken.add(names.setdefault(index, name))
        for index, each in enumerate(timed):
            vehicle = self.day.request.vehicles[each.tour.vehicle]
            if index not in names:
                spare = (vehicle_name(vehicle, ordinal) for ordinal in count(1))
                taken.add(names.setdefault(index, next(name for name in spare if name not in taken)))
        return [
            Assignment(names[index], each.tour.vehicle, route_part(self.problem, each))
            for index, each in enumerate(timed)
        ]

    def _why_unserved(self, stop: int, timed: list[Schedule]) -> tuple[str, str]:
        problem, types = self.problem, self.types
        if problem.request.places[stop].id in (visit["id"] for route, _ in self.moving for visit in route["stops"]):
            return "unreachable", "its vehicle can no longer get there"
        able = problem.can_serve[:types, stop]
        if able.any() and not problem.vehicles["count"][:types][able].any():
            return "no_room", "every vehicle that could take it has left the depot"
        return why_unserved(problem, stop, timed)


def _put_on_its_road(problem: RoadProblem, start: int, route: Json, progress: RouteProgress) -> None:
    if (roads := roads_of(problem, route)) is None:
        return
    placement = roads.placement
    if progress.cut and progress.cut.edge >= 0:
        placement.link[start] = roads.graph.network.edge_link[progress.cut.edge]
        placement.along_m[start], placement.moving_on[start] = progress.cut.along_m, progress.cut.edge
        placement.lon[start], placement.lat[start] = progress.cut.leg["geometry"][-1]
    elif not placement.placed[start] and problem.request.depots[start].has_position:
        raise InputError(
            f"Vehicle {route['vehicle']} is at {progress.at!r}, with no open road within {MAX_SNAP_M:g} m."
        )
