"""Planning what is left of a day."""

from collections import Counter
from typing import NamedTuple

from georoute.common.clock import NEVER
from georoute.common.text import listed
from georoute.dispatch.at_depot import may_go_out_again
from georoute.dispatch.day import Day
from georoute.dispatch.naming import names_for
from georoute.dispatch.on_board import mark_goods
from georoute.dispatch.progress import RouteProgress
from georoute.dispatch.vehicle_out import VehicleOut
from georoute.native.threads import Workers
from georoute.optimise.gaps import Gaps
from georoute.optimise.locks import Locks, search_within
from georoute.optimise.missing_paths import with_paths
from georoute.optimise.reasons import why_unserved
from georoute.optimise.reoptimise import reoptimise
from georoute.problem.budget import Budget
from georoute.problem.constraints.reloads import ON_BOARD, tidied
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, schedule, stops_of
from georoute.problem.on_roads import Reasons, RoadProblem
from georoute.problem.remaining import postponed
from georoute.results.calls import calls_of, is_reload
from georoute.results.document import Assignment
from georoute.results.plan_file import Json
from georoute.results.route_json import route_part
from georoute.solvers.colony.solver import Colony


class RouteStatus(NamedTuple):
    route: Json  # as it was planned
    progress: RouteProgress | None  # None: it has yet to leave


class RemainingProblem:
    """The request's own vehicle types have yet to leave. Each vehicle that is out follows as a type of its own."""

    def __init__(
        self,
        day: Day,
        statuses: list[RouteStatus],
        added: set[str],
        workers: Workers,
        budget: Budget | None,
        locks: Locks,
    ) -> None:
        self.day, self.types, self.added, self.locks = day, len(day.request.vehicles), added, locks
        self.waiting = [route for route, progress in statuses if progress is None]
        self.left = [route for route, progress in statuses if progress]
        self.served = {visit["id"] for _, progress in statuses if progress for visit in progress.part.stops}
        self.gone = self.served | day.cancelled
        self.out: dict[int, VehicleOut] = {}  # by vehicle type
        self.finished: list[Assignment] = []
        for route, progress in statuses:
            if progress and progress.at is None and not may_go_out_again(day, route, progress):
                self.finished.append(Assignment(route["vehicle"], route["kind"], progress.part))
            elif progress:
                self.out[self.types + len(self.out)] = VehicleOut(day, route, progress, self.gone, added)
        self.problem = self._subproblem().searched(workers, budget)
        self.place = self.problem.request.stop_numbers
        self._restrict()

    def plan(self, budget: Budget, least_gain_s: float, *, balance: bool) -> tuple[list[Assignment], Reasons]:
        problem, lenient = self.problem, self.locks.allowed_in(self.problem)
        old = {vehicle.route["vehicle"]: vehicle.old_tour(lenient, own) for own, vehicle in self.out.items()}
        old |= {route["vehicle"]: self._tour(lenient, route) for route in self.waiting}
        promised = {visit["id"] for route in self.left + self.waiting for visit in route["stops"]}
        homeless = {self.place[stop] for stop in self.added | promised if stop in self.place}
        homeless.difference_update(*(tour.stops for tour in old.values()))

        def search(within: RoadProblem, tours: list[Tour], budget: Budget) -> list[Schedule]:
            return reoptimise(within, tours, homeless, Colony(), budget, least_gain_s, balance=balance)

        timed = search_within(problem, old, self.locks, search, budget)
        by_type, assigned = {each.tour.vehicle: each for each in timed}, list(self.finished)
        for vehicle_type, vehicle in self.out.items():
            rest = by_type.get(vehicle_type) or with_paths(problem, Tour(vehicle_type, []))
            whole = vehicle.whole_route(problem, rest)
            if whole.calls or any(leg["distance_m"] for leg in whole.legs) or not vehicle.is_at_depot:
                assigned.append(Assignment(vehicle.route["vehicle"], vehicle.route["kind"], whole))
        assigned += self._named([each for each in timed if each.tour.vehicle < self.types])
        unserved = set(problem.stops) - stops_of(timed)
        gaps = Gaps(problem, timed)
        reasons = {problem.request.places[stop].id: self._why_unserved(stop, gaps) for stop in unserved}
        return assigned, problem.unreachable | reasons

    def notes_on(self, unserved: Reasons) -> list[str]:
        goods = self.day.goods
        left_out = [goods.stops[stop] for stop in sorted(self.added) if unserved.get(stop, ("",))[0] == "no_room"]
        unsaid = [repr(s.id) for s in left_out if goods.needs_depot(s.id) and not s.demand and s.ready is None]
        if not unsaid or not self.out:
            return []
        return [
            f"No demand is given for {listed(unsaid)}, so goods from the depot are assumed. A stop with a demand of 0 "
            "can go to a vehicle that is already out."
        ]

    def _subproblem(self) -> RoadProblem:
        day, whole = self.day, self.day.problem
        starts = [day.place[str(vehicle.progress.at)] for vehicle in self.out.values()]
        stops = [stop for stop in whole.stops if day.request.places[stop].id not in self.gone]
        kinds = [vehicle.route["kind"] for vehicle in self.out.values()]
        problem = whole.subproblem(starts, stops, [*range(self.types), *kinds])
        problem.vehicles[: self.types] = postponed(whole.vehicles, day.now)
        used = Counter(route["kind"] for route in self.left)
        for vehicle_type, row in enumerate(day.request.vehicles):
            spare = max((row.count or NEVER) - used[vehicle_type], 0)
            problem.vehicles["count"][vehicle_type] = min(spare, len(whole.stops))
        for start, (vehicle_type, vehicle) in enumerate(self.out.items(), whole.first_stop):
            vehicle.set_off(problem, vehicle_type, start)
        return problem

    def _restrict(self) -> None:
        problem = self.problem
        mark_goods(problem, self.day.goods)
        for vehicle_type, vehicle in self.out.items():
            vehicle.restrict(problem, vehicle_type)
        for stop in problem.stops:
            if problem.request.places[stop].pickup_at in self.served and problem.places["goods"][stop] != ON_BOARD:
                problem.can_serve[:, stop] = False
        # A solver takes a vehicle with no stops to cost nothing, but this one must still get home.
        for vehicle_type, vehicle in self.out.items():
            goods = problem.places["goods"][problem.first_stop :][problem.can_serve[vehicle_type, problem.first_stop :]]
            if len(goods) and ON_BOARD not in goods:
                record, homeward = problem.vehicles[vehicle_type], schedule(problem, Tour(vehicle_type, []))
                record["fixed_cost"] = vehicle.idle_s * record["cost_per_second"] - homeward.cost

    def _tour(self, problem: RoadProblem, route: Json) -> Tour:
        """Of a vehicle that has yet to leave."""
        kind, calls = route["kind"], calls_of(route)
        places = (self.day.place[call["at"]] if is_reload(call) else self.place.get(call["id"]) for call in calls)
        kept = [at for at in places if at is not None and (at < problem.first_stop or problem.can_serve[kind, at])]
        return tidied(problem, Tour(kind, kept, self.day.seconds(route["start"])))

    def _named(self, timed: list[Schedule]) -> list[Assignment]:
        taken = [route["vehicle"] for route in self.left]
        names = names_for(self.problem.request, timed, self.waiting, taken, self.locks.stops)
        pairs = zip(names, timed, strict=True)
        return [Assignment(name, each.tour.vehicle, route_part(self.problem, each)) for name, each in pairs]

    def _why_unserved(self, stop: int, gaps: Gaps) -> tuple[str, str]:
        problem, own = self.problem, self.problem.request.places[stop]
        if problem.places["goods"][stop] == ON_BOARD:
            if hours := problem.roads.hours_in_the_way(own):
                return "road_hours", f"{hours}, and its vehicle can no longer get there and back in those hours"
            return "unreachable", "its vehicle can no longer get there"
        if own.pickup_at in self.served:
            return "pickup_at", f"its load was taken on at {own.pickup_at}, by a vehicle that has since come back"
        able = problem.can_serve[:, gaps.chains[stop]].all(axis=1)
        if able.any() and not problem.vehicles["count"][able].any():
            if own.route_position == "first":
                return "route_position", "it must be a first stop, and every vehicle that could take it has begun"
            if self.finished and not self.out:
                return "no_room", "every vehicle that could take it has finished its day"
            return "no_room", "every vehicle that could take it has left the depot"
        return why_unserved(problem, stop, gaps.timed, gaps)
