"""What vehicles under way have on board, and what that means for the stops that remain."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from georoute.common.arrays import Floats
from georoute.problem.constraints.pairs import chains
from georoute.problem.constraints.reloads import AT_DEPOT, NO_GOODS, ON_BOARD
from georoute.problem.on_roads import RoadProblem
from georoute.request.stop_fields import Stop
from georoute.results.calls import Json, calls_of, is_reload, trips_of


class Goods:
    """Where the goods of each stop come from, by its id."""

    def __init__(self, stops: list[Stop]) -> None:
        self.stops = {stop.id: stop for stop in stops}
        self.receivers = {stop.pickup_at: stop.id for stop in stops if stop.pickup_at}  # by their pickup's id

    def needs_depot(self, name: str) -> bool:
        """A stop with no demand given is taken for a delivery too, unless it collects something."""
        stop = self.stops[name]
        is_unsaid = not stop.demand and not self._collects(stop)
        return not stop.pickup_at and (any(stop.demand.values()) or stop.ready is not None or is_unsaid)

    def stays_on_its_vehicle(self, name: str) -> bool:
        """Once that has loaded. A demand of 0 may be a letter."""
        stop = self.stops[name]
        return self.needs_depot(name) or not (stop.pickup_at or self._collects(stop))

    def is_on_board(self, name: str, served: Collection[str]) -> bool:
        """For a stop of the trip that a vehicle is on."""
        return self.stays_on_its_vehicle(name) or self.stops[name].pickup_at in served

    def _collects(self, stop: Stop) -> bool:
        return any(stop.pickup.values()) or stop.id in self.receivers


class Hold(NamedTuple):
    """A vehicle's load after the calls that it has made."""

    trip: int  # from 1
    for_stops: list[str]  # the stops whose goods are on board
    collected: list[str]  # the stops served on this trip
    brought_back: list[tuple[str, int]]  # (stop, trip) for goods that were still on board at a reload


def hold_after(goods: Goods, route: Json, made: list[Json], cancelled: Collection[str]) -> Hold:
    """`made` are calls of the route. A reload among them that the route does not have has loaded nothing yet."""
    planned = [[visit["id"] for visit in trip] for trip in trips_of(calls_of(route))]
    served = {call["id"] for call in made if not is_reload(call)}
    trip, aboard, seen, brought_back = 1, list(filter(goods.stays_on_its_vehicle, planned[0])), set(), []
    for call in made:
        if is_reload(call):
            brought_back += [(stop, trip) for stop in aboard if stop not in seen]
            loaded = filter(goods.stays_on_its_vehicle, planned[call["trip"] - 1] if "trip" in call else ())
            trip, aboard = trip + 1, [*(stop for stop in aboard if stop not in cancelled), *loaded]
        else:
            seen.add(call["id"])
    aboard += [receiver for pickup, receiver in goods.receivers.items() if pickup in served]
    collected = [visit["id"] for visit in trips_of(made)[-1]]
    return Hold(trip, [stop for stop in aboard if stop not in served], collected, brought_back)


def returns_of(goods: Goods, route: Json, hold: Hold, served: Collection[str]) -> list[Json]:
    """The goods from the depot that go back there, given all the stops that the route now serves."""
    own = {visit["id"] for visit in route["stops"]}
    known = {
        (each["id"], each["trip"]): each["load"]
        for each in route.get("returns", ())
        if each["trip"] < hold.trip + (each["id"] not in own)
    }
    for stop, trip in [*hold.brought_back, *((stop, hold.trip) for stop in hold.for_stops if stop not in served)]:
        if goods.needs_depot(stop) and any(goods.stops[stop].demand.values()):
            known[stop, trip] = goods.stops[stop].demand
    return [{"id": stop, "trip": trip, "load": load} for (stop, trip), load in known.items()]


def mark_goods(problem: RoadProblem, goods: Goods) -> None:
    at_depot = [place for name, place in problem.request.stop_numbers.items() if goods.needs_depot(name)]
    problem.places["goods"] = NO_GOODS
    problem.places["goods"][at_depot] = AT_DEPOT


def keep_on_board(problem: RoadProblem, vehicle_type: int, stops: Sequence[int], carried: Floats) -> None:
    """The vehicle alone serves these stops, before it next reloads. `carried` is on board besides, for the depot."""
    problem.vehicles["under_way"][vehicle_type], problem.carried[vehicle_type] = 1, carried
    problem.places["goods"][list(stops)], problem.places["ready"][list(stops)] = ON_BOARD, 0
    together = chains(problem)
    tied = [other for stop in stops for other in together[stop]]
    is_able = problem.can_serve[vehicle_type, tied]
    problem.can_serve[:, tied], problem.can_serve[vehicle_type, tied] = False, is_able
