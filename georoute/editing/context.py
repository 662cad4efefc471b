"""What stays loaded between the edits of a plan: its roads, its stops on them, and the legs searched so far."""

import threading
from dataclasses import replace
from weakref import WeakKeyDictionary, ref

from georoute.common.errors import InputError
from georoute.dispatch.day import Day, saved_seconds
from georoute.dispatch.live import forecast
from georoute.dispatch.progress import progress_of
from georoute.dispatch.remaining_problem import RemainingProblem, RouteStatus
from georoute.editing.loading import request_of
from georoute.native.threads import Workers, thread_count
from georoute.optimise.locks import Locks
from georoute.optimise.order_tours import with_implied_reloads
from georoute.problem.constraints.reloads import ON_BOARD, ready_time, tidied, trips
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import RoadProblem, build_problem
from georoute.request.request import Request
from georoute.results.calls import calls_of, place_of
from georoute.results.plan import Plan
from georoute.results.plan_file import Json
from georoute.results.route_json import RoutePart, route_part

_MOST_EDITS = 300  # searched legs pile up, so after these a context is made afresh
_MOST_CONTEXTS = 8  # each takes tens of megabytes, and old plans are kept for undoing
_CONTEXTS: "WeakKeyDictionary[Plan, ref[Context]]" = WeakKeyDictionary()
_RECENT: "list[Context]" = []
_LOCK = threading.Lock()


class Context:
    """For a day that has not begun. Its problem is the one that `evaluate` makes, and its table is never refined."""

    def __init__(self, request: Request, problem: RoadProblem, depart: float) -> None:
        self.request, self.problem, self.depart = request, problem, depart
        self.numbers, self.notes = problem.request.stop_numbers, list(problem.notes)
        self._places = {depot.id: place for place, depot in enumerate(request.depots)} | self.numbers
        self.lock, self.edits = threading.Lock(), 0

    def new_tour(self, vehicle: str, kind: int) -> Tour:
        return Tour(kind, [])

    def tour_of(self, route: Json) -> Tour:
        """What is still to be driven, without the stops that no road takes it to."""
        tour = self.new_tour(route["vehicle"], route["kind"])
        places = (self._places.get(place_of(call)) for call in calls_of(route)[self.calls_made(route["vehicle"]) :])
        reached = self.problem.roads.reaches[tour.vehicle]
        stops = [at for at in places if at is not None and (at < self.problem.first_stop or reached[at])]
        return tidied(self.problem, tour._replace(stops=stops))

    def calls_made(self, vehicle: str) -> int:
        return 0

    def has_left(self, vehicle: str) -> bool:
        return False

    def is_finished(self, vehicle: str) -> bool:
        return False

    def completed(self, vehicle: str, tour: Tour) -> Tour:
        """Without the reloads that serve nothing, and with those that its goods need."""
        stops = [stop for trip in trips(self.problem, tour) if trip for stop in (self.depot_of(tour), *trip)]
        return with_implied_reloads(self.problem, tour._replace(stops=stops[1:])) if stops else tour._replace(stops=[])

    def depot_of(self, tour: Tour) -> int:
        return int(self.problem.vehicles["reload_at"][tour.vehicle])

    def part(self, vehicle: str, timed: Schedule) -> RoutePart:
        """The whole route."""
        return route_part(self.problem, timed)

    def place(self, stop: str) -> int:
        """Of a stop that may be moved."""
        if stop in self.problem.unreachable:
            raise InputError(f"The stop {stop!r} cannot be served: {self.problem.unreachable[stop][1]}.")
        return self.numbers[stop]

    def refusal(self, stop: int, vehicle: str | None, tour: Tour | None) -> str | None:
        """Why a stop cannot go to a vehicle, or to none, at all. What only breaks a rule is allowed."""
        return None if tour is None or self.problem.roads.reaches[tour.vehicle, stop] else "no road takes it there"


class DayUnderWay(Context):
    """For a plan that `replan` made. What happened before then stands, and goods on board stay on their vehicle."""

    def __init__(self, request: Request, remaining: RemainingProblem) -> None:
        day = remaining.day
        super().__init__(request, remaining.problem, day.problem.vehicles["earliest"].min())
        self._remaining, self._now = remaining, day.clock.label(day.now)
        self._out = {vehicle.route["vehicle"]: own for own, vehicle in remaining.out.items()}

    def new_tour(self, vehicle: str, kind: int) -> Tour:
        return Tour(self._out.get(vehicle, kind), [])

    def calls_made(self, vehicle: str) -> int:
        return len(self._remaining.out[self._out[vehicle]].progress.part.calls) if vehicle in self._out else 0

    def has_left(self, vehicle: str) -> bool:
        return vehicle in self._out or self.is_finished(vehicle)

    def is_finished(self, vehicle: str) -> bool:
        return any(each.vehicle == vehicle for each in self._remaining.finished)

    def completed(self, vehicle: str, tour: Tour) -> Tour:
        if vehicle not in self._out:
            return super().completed(vehicle, tour)
        out, tour = self._remaining.out[tour.vehicle], tidied(self.problem, tour)
        waits = out.is_at_depot and ready_time(self.problem, trips(self.problem, tour)[0]) > out.state.ready
        return tour._replace(stops=[self.depot_of(tour)] * waits + [*tour.stops])

    def part(self, vehicle: str, timed: Schedule) -> RoutePart:
        if vehicle not in self._out:
            return super().part(vehicle, timed)
        return self._remaining.out[timed.tour.vehicle].whole_route(self.problem, timed)

    def place(self, stop: str) -> int:
        if stop in self._remaining.served:
            raise InputError(f"The stop {stop!r} was reached by {self._now}, when the day was planned again.")
        return super().place(stop)

    def refusal(self, stop: int, vehicle: str | None, tour: Tour | None) -> str | None:
        problem, day = self.problem, self._remaining.day
        if vehicle is not None and self.is_finished(vehicle):
            return f"that vehicle has finished its day by {self._now}"
        if problem.places["goods"][stop] == ON_BOARD and not (tour and problem.can_serve[tour.vehicle, stop]):
            return "its goods are on board another vehicle" if tour else "its goods are on board. Cancel it with replan"
        if tour and not problem.can_serve[tour.vehicle, stop]:
            kind = self._remaining.out[tour.vehicle].route["kind"] if vehicle in self._out else tour.vehicle
            if day.problem.can_serve[kind, day.place[problem.request.places[stop].id]]:
                return f"by {self._now} it is too late for that vehicle to take it on"
        return super().refusal(stop, vehicle, tour)


def load(plan: Plan, request: Request, end: float = 0.0) -> Context:
    """A context whose traffic covers the plan, and the time until `end`."""
    document = plan._document
    end = max([end, *(saved_seconds(document, route["end"]) for route in document["routes"])])
    with Workers(thread_count(None)) as workers:
        if "now" not in document["summary"]:
            problem = build_problem(request)
            problem = problem if problem.roads.holds_until(end) else build_problem(request, end + 3600)
            return Context(request, problem.searched(workers), problem.vehicles["earliest"].min())
        now = saved_seconds(document, document["summary"]["now"])
        model, live, _ = forecast(plan, request, None, now)
        if document["inputs"].get("live") and not live:
            raise InputError("The live speeds of this plan are no longer at hand. Plan it again before you edit it.")
        today = replace(request, traffic=replace(request.traffic, model=model))
        day = Day(build_problem(today, max(end, now) + 1800, since=now), document["violations"], now, now, set())
        statuses = [RouteStatus(route, progress_of(day, route, None)) for route in document["routes"]]
        return DayUnderWay(request, RemainingProblem(day, statuses, set(), workers, None, Locks()))


def warm(plan: Plan) -> Context:
    """The plan's context. Making it takes about as long as `evaluate`, so a server may ask before the first edit."""
    context = _context_of(plan)
    if context is None or context.edits > _MOST_EDITS:
        context = load(plan, request_of(plan))
    hand_on(plan, plan, context)
    return context


def hand_on(plan: Plan, successor: Plan, context: Context | None = None) -> Plan:
    """The successor, which then has this context, or else that of the plan that it comes from."""
    if context := context or _context_of(plan):
        with _LOCK:
            _CONTEXTS[successor] = ref(context)
            _RECENT[:] = [context, *(other for other in _RECENT if other is not context)][:_MOST_CONTEXTS]
    return successor


def _context_of(plan: Plan) -> Context | None:
    with _LOCK:
        return _CONTEXTS[plan]() if plan in _CONTEXTS else None
