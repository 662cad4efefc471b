"""Planning what is left of a day."""

from collections import Counter
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from georoute.model.budget import Budget
from georoute.model.errors import InputError
from georoute.model.problem import NEVER, Tour
from georoute.model.schedule import Schedule, leaving_at
from georoute.model.threads import Workers
from georoute.planning.replanning.day import Day
from georoute.planning.replanning.past import Past
from georoute.planning.results.document import Assignment, Reasons
from georoute.planning.results.plan_file import Json
from georoute.planning.results.route_json import course_of
from georoute.planning.solving.problem_arrays import bound_breaks
from georoute.planning.solving.reasons import why_unserved
from georoute.planning.solving.revision import revise, under_way
from georoute.planning.solving.setting import Setting, Survey, prepare
from georoute.planning.tours.orders import vehicle_name
from georoute.roads.snapping import MAX_SNAP_M
from georoute.solvers.colony.solver import Colony


class Standing(NamedTuple):
    route: Json  # as it was planned
    past: Past | None  # None: it has yet to leave


class Remainder:
    """The job's own kinds of vehicle are those that have yet to leave. Each that is under way follows as a new kind."""

    def __init__(
        self, day: Day, standings: list[Standing], cancelled: set[str], workers: Workers, budget: Budget
    ) -> None:
        self.day, self.job, self.budget = day, day.found.job, budget
        self.waiting = [route for route, past in standings if past is None]
        self.moving = [(route, past) for route, past in standings if past and past.at is not None]
        self.finished = [(route, past) for route, past in standings if past and past.at is None]
        gone = cancelled | {visit["id"] for _, past in standings if past for visit in past.course.stops}
        self.setting = self._pinned(prepare(self._survey(gone), workers, budget))

    def plan(self, added: set[str], least_gain_s: float, *, balance: bool) -> tuple[list[Assignment], Reasons]:
        setting, kinds = self.setting, len(self.job.vehicles)
        old = [self._tour(route, kind) for kind, (route, _) in enumerate(self.moving, kinds)]
        old += [tour for route in self.waiting if (tour := self._tour(route, route["kind"])).stops]
        new = {self.place[stop] for stop in added if stop in self.place}
        timed = revise(setting, old, new, Colony(), self.budget, least_gain_s, balance=balance)
        assigned = [Assignment(route["vehicle"], route["kind"], past.course) for route, past in self.finished]
        assigned += [self._continued(each) for each in timed if each.tour.vehicle >= kinds]
        assigned += self._named([each for each in timed if each.tour.vehicle < kinds])
        unserved = set(setting.problem.stops).difference(*(each.tour.stops for each in timed))
        return assigned, setting.left_out | {
            setting.places[stop].id: self._why_unserved(stop, timed) for stop in unserved
        }

    def _survey(self, gone: set[str]) -> Survey:
        day, found, depots = self.day, self.day.found, len(self.job.depots)
        fleet, out = found.vehicles.copy(), Counter(route["kind"] for route, _ in self.moving + self.finished)
        for kind, vehicle in enumerate(self.job.vehicles):
            fleet["count"][kind] = min(max((vehicle.count or NEVER) - out[kind], 0), len(self.job.stops))
        for name in ("earliest", "depart_by"):
            fleet[name] = np.maximum(fleet[name], day.now)
        bound_breaks(fleet)
        # A driver who sets off after the hours of the break has had it.
        fleet["break_seconds"][fleet["break_latest"] < fleet["earliest"]] = 0
        fleet["break_latest"][fleet["break_seconds"] == 0] = NEVER
        records = [fleet]
        for start, (route, past) in enumerate(self.moving, depots):
            ready, left_at = day.seconds(past.course.end), day.seconds(past.course.start)
            rested = bool(past.course.rest) or all(visit["id"] in gone for visit in route["stops"])
            records.append(under_way(found.vehicles[route["kind"]], start, ready, left_at, past.metres, rested=rested))
            records[-1]["in_traffic"] = past.cut is not None
        starts = [day.point[str(past.at)] for _, past in self.moving]
        stops = [day.point[stop.id] for stop in self.job.stops if stop.id not in gone]
        kinds = [*range(len(fleet)), *(route["kind"] for route, _ in self.moving)]
        rest = found.narrowed(depots, starts, stops, kinds, np.concatenate(records))
        for start, (route, past) in enumerate(self.moving, depots):
            self._put_on_its_road(rest, start, route, past)
        return rest

    def _put_on_its_road(self, rest: Survey, start: int, route: Json, past: Past) -> None:
        ground = rest.grounds[self.day.profile(route)]
        placement = ground.placement
        if past.cut and past.cut.edge >= 0:
            placement.link[start] = ground.graph.network.edge_link[past.cut.edge]
            placement.along_m[start], placement.moving_on[start] = past.cut.along_m, past.cut.edge
            placement.lon[start], placement.lat[start] = past.cut.leg["geometry"][-1]
        elif not placement.placed[start] and rest.job.depots[start].has_position:
            raise InputError(
                f"Vehicle {route['vehicle']} is at {past.at!r}, with no open road within {MAX_SNAP_M:g} m."
            )

    def _pinned(self, setting: Setting) -> Setting:
        """Loaded parcels stay on their van."""
        problem, kinds = setting.problem, len(self.job.vehicles)
        self.place = {setting.places[stop].id: stop for stop in problem.stops}
        allowed = np.zeros_like(problem.can_serve)
        allowed[:kinds] = allowed[:, : problem.first_stop] = True
        for kind, (route, _) in enumerate(self.moving, kinds):
            on_board = [self.place[visit["id"]] for visit in route["stops"] if visit["id"] in self.place]
            allowed[:, on_board], allowed[kind, on_board] = False, True
        return replace(setting, problem=replace(problem, can_serve=problem.can_serve & allowed))

    def _tour(self, route: Json, kind: int) -> Tour:
        stops = (self.place.get(visit["id"]) for visit in route["stops"])
        reachable = [stop for stop in stops if stop is not None and self.setting.problem.can_serve[kind, stop]]
        return Tour(kind, reachable, self.day.seconds(route["start"]))

    def _continued(self, timed: Schedule) -> Assignment:
        route, past = self.moving[timed.tour.vehicle - len(self.job.vehicles)]
        used = {"max_hours": timed.depart - self.day.seconds(past.course.start), "max_km": past.metres}
        faults = [
            f._replace(value=f.value + used.get(f.rule, 0), limit=f.limit + used.get(f.rule, 0)) for f in timed.faults
        ]
        course = past.then(course_of(self.setting, replace(timed, faults=faults)))
        due = leaving_at(self.day.found.vehicles[route["kind"]], self.day.seconds(course.start))["break_latest"]
        if not course.rest and self.day.seconds(course.start) <= due < self.day.seconds(course.end):
            course.violations.append({"id": None, "rule": "break", "detail": "no stop is left to take the break at"})
        return Assignment(route["vehicle"], route["kind"], course)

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
            vehicle = self.job.vehicles[each.tour.vehicle]
            if index not in names:
                spare = (vehicle_name(vehicle, ordinal) for ordinal in count(1))
                taken.add(names.setdefault(index, next(name for name in spare if name not in taken)))
        return [
            Assignment(names[index], each.tour.vehicle, course_of(self.setting, each))
            for index, each in enumerate(timed)
        ]

    def _why_unserved(self, stop: int, timed: list[Schedule]) -> tuple[str, str]:
        problem, kinds = self.setting.problem, len(self.job.vehicles)
        if self.setting.places[stop].id in (visit["id"] for route, _ in self.moving for visit in route["stops"]):
            return "unreachable", "its vehicle can no longer get there"
        able = problem.can_serve[:kinds, stop]
        if able.any() and not problem.vehicles["count"][:kinds][able].any():
            return "no_room", "every vehicle that could take it has left the depot"
        return why_unserved(self.setting, stop, timed)
