"""Moving stops, taking them out and correcting their positions."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from georoute.common.errors import InputError
from georoute.common.text import listed
from georoute.editing.context import Context, load
from georoute.editing.loading import request_of
from georoute.editing.placing import best_place, with_stops
from georoute.editing.revision import Edit, edited, reasons_of
from georoute.optimise.order_tours import with_implied_reloads
from georoute.problem.constraints.capacity import trip_loads
from georoute.problem.constraints.pairs import chains
from georoute.problem.constraints.reloads import trips
from georoute.problem.data import TOLERANCE, Tour
from georoute.problem.evaluator import schedule
from georoute.problem.on_roads import RoadProblem
from georoute.request.orders import vehicle_type_of
from georoute.request.pins import at_pin
from georoute.results.locks import REMOVED
from georoute.results.plan import Plan


class Target(NamedTuple):
    """With neither `before` nor `after`, the end of the route if `is_last`, and else the best place."""

    vehicle: str | None
    before: str | None = None
    after: str | None = None
    is_last: bool = False


class _Draft:
    """The tours of a plan while they are being changed."""

    def __init__(self, plan: Plan, context: Context) -> None:
        self.context, self.chains, fleet = context, chains(context.problem), context.request.vehicles
        self.tours = {route["vehicle"]: context.tour_of(route) for route in plan._document["routes"]}
        self.tours |= {name: context.new_tour(name, vehicle_type_of(fleet, name) or 0) for name in plan.unused_vehicles}
        self._before = dict(self.tours)

    def take_out(self, stops: Iterable[int]) -> None:
        gone = set(stops)
        for name, tour in self.tours.items():
            if gone.intersection(tour.stops):
                self.tours[name] = tour._replace(stops=[place for place in tour.stops if place not in gone])

    def check(self, stops: Iterable[int], vehicle: str | None) -> None:
        for stop in stops:
            if why := self.context.refusal(stop, vehicle, None if vehicle is None else self.tours[vehicle]):
                what = "be taken out" if vehicle is None else f"go to vehicle {vehicle}"
                raise InputError(f"The stop {self.id_of(stop)!r} cannot {what}: {why}.")

    def id_of(self, place: int) -> str:
        return self.context.problem.request.places[place].id

    def changed(self) -> dict[str, Tour]:
        return {name: tour for name, tour in self.tours.items() if tour != self._before[name]}


def move(plan: Plan, stops: list[str], target: Target) -> Plan:
    def edit(context: Context) -> Edit:
        draft, places = _Draft(plan, context), [context.place(stop) for stop in stops]
        if target.vehicle is not None:
            draft.check((other for place in places for other in draft.chains[place]), target.vehicle)
        if target.vehicle is not None and (target.before or target.after or target.is_last):
            _put_at(draft, places, target.vehicle, _still_ahead(plan, context, target))
        else:
            _put_best(draft, places, target.vehicle)
        tours = draft.changed()
        for name, tour in tours.items():
            if context.has_left(name):
                _check_goods(draft, name, tour, places)
        return Edit({name: _with_room(context, name, tour) for name, tour in tours.items()}, {})

    return edited(plan, edit)


def _still_ahead(plan: Plan, context: Context, target: Target) -> Target:
    """After the last stop that has been served is the start of what remains."""
    visits = (
        visit for route in plan._document["routes"] if route["vehicle"] == target.vehicle for visit in route["stops"]
    )
    served = [visit["id"] for visit in visits if visit["id"] not in context.numbers]
    return Target(target.vehicle) if [target.after] == served[-1:] else target


def _put_at(draft: _Draft, places: list[int], vehicle: str, target: Target) -> None:
    context, own = draft.context, draft.tours[vehicle].stops
    partners = [other for place in places for other in draft.chains[place] if other not in (*places, *own)]
    draft.take_out(places + partners)
    order = list(draft.tours[vehicle].stops)
    if target.before:
        at = order.index(context.place(target.before))
    elif target.after:
        at = order.index(context.place(target.after)) + 1
    else:
        at = len(order) * target.is_last
    tour = draft.tours[vehicle]._replace(stops=[*order[:at], *places, *order[at:]])
    draft.tours[vehicle] = with_stops(context.problem, tour, dict.fromkeys(partners), draft.chains.values())


def _put_best(draft: _Draft, places: list[int], vehicle: str | None) -> None:
    context, together = draft.context, {draft.chains[place][0]: draft.chains[place] for place in places}
    draft.take_out(stop for chain in together.values() for stop in chain)
    for chain in together.values():
        able = {
            name: tour
            for name, tour in draft.tours.items()
            if vehicle in (None, name) and not any(context.refusal(stop, name, tour) for stop in chain)
        }
        if not able:
            raise InputError(f"No vehicle can still take the stop {draft.id_of(chain[0])!r}.")
        name, draft.tours[name] = best_place(context, able, chain)


def _check_goods(draft: _Draft, vehicle: str, tour: Tour, moved: list[int]) -> None:
    """A later re-plan takes the stops of the present trip for loaded, so this is more than a broken rule."""
    for each in schedule(draft.context.problem, tour).violations:
        if each.rule == "goods" and any(each.where in draft.chains[place] for place in moved):
            raise InputError(
                f"The stop {draft.id_of(each.where)!r} cannot go there: vehicle {vehicle} is under way, and goods "
                "are delivered on the trip for which they are loaded."
            )


def _with_room(context: Context, vehicle: str, tour: Tour) -> Tour:
    """If a trip is overloaded and other reloads would mend that, the tour gets those."""
    problem = context.problem
    if context.has_left(vehicle) or not _is_overloaded(problem, tour):
        return tour
    other = with_implied_reloads(problem, tour._replace(stops=[at for at in tour.stops if at >= problem.first_stop]))
    return tour if _is_overloaded(problem, other) else other


def _is_overloaded(problem: RoadProblem, tour: Tour) -> bool:
    capacity = problem.capacity[tour.vehicle] + TOLERANCE
    return any((trip_loads(problem, trip) > capacity).any() for trip in trips(problem, tour) if trip)


def remove(plan: Plan, stops: list[str]) -> Plan:
    def edit(context: Context) -> Edit:
        draft, left_out = _Draft(plan, context), dict.fromkeys(stops, (REMOVED, "it was taken out by hand"))
        for stop in (stop for stop in stops if stop not in context.problem.unreachable):
            chain = draft.chains[context.place(stop)]
            draft.check(chain, None)
            draft.take_out(chain)
            left_out = dict.fromkeys(map(draft.id_of, chain), (REMOVED, f"it was taken out with {stop}")) | left_out
        return Edit(draft.changed(), left_out)

    return edited(plan, edit)


def reposition(plan: Plan, stop: str, position: object) -> Plan:
    document, request = plan._document, request_of(plan)
    depots, stops = (
        [at_pin(each, position) if each.id == stop else each for each in own] for own in (request.depots, request.stops)
    )
    is_depot = any(depot.id == stop for depot in depots)
    if is_depot and "now" in document["summary"]:
        raise InputError(f"The depot {stop!r} cannot be moved once the day has begun.")
    placed = load(plan, replace(request, depots=depots, stops=stops))

    def edit(context: Context) -> Edit:
        if not is_depot:
            context.place(stop)
        tours = {
            route["vehicle"]: context.tour_of(route)
            for route in document["routes"]
            if is_depot or any(visit["id"] == stop for visit in route["stops"])
        }
        # Its partner may have been left out for its sake.
        chain = [] if is_depot else chains(context.problem)[context.numbers[stop]]
        ids, reasons = (context.problem.request.places[place].id for place in chain), reasons_of(document)
        waiting = [each for each in ids if each in reasons and reasons[each][0] != REMOVED]
        return Edit(tours, dict.fromkeys(waiting, ("not_in_order", f"no route visits it since {stop} was moved")))

    return edited(plan, edit, placed)


def target_of(plan: Plan, stops: list[str], asked: Target, index: int | None) -> Target:
    """Checked, with its vehicle, and with a stop of that route in place of the index."""
    routes, (vehicle, before, after, _) = {route["vehicle"]: route for route in plan._document["routes"]}, asked
    if sum(each is not None for each in (before, after, index)) > 1:
        raise InputError("Give only one of before, after and index.")
    if vehicle is not None and vehicle not in (names := [*routes, *plan.unused_vehicles]):
        raise InputError(f"The plan has no vehicle {vehicle!r} that could take a stop. It has {listed(names)}.")
    if (beside := before or after) is not None:
        own = next((name for name, route in routes.items() if any(v["id"] == beside for v in route["stops"])), None)
        if own is None or vehicle not in (None, own):
            raise InputError(f"The stop {beside!r} is not on {f'vehicle {vehicle}' if vehicle else 'any route'}.")
        if beside in stops:
            raise InputError(f"The stop {beside!r} cannot be put beside itself.")
        return Target(own, before, after)
    if index is None:
        return asked
    if vehicle is None:
        raise InputError("index is a place in one route, so give its vehicle too.")
    others = [visit["id"] for visit in routes.get(vehicle, {}).get("stops", ()) if visit["id"] not in stops]
    if index > len(others):
        raise InputError(f"index is {index}, but vehicle {vehicle} has only {len(others)} other stops.")
    return Target(vehicle, others[index]) if index < len(others) else Target(vehicle, is_last=True)
