"""Where a stop that is left out might still go: a rough screen of all gaps at once, for the evaluator to confirm.

The stops of a pair or chain are tried in a row. The solver has tried them apart.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints, Records
from georoute.common.clock import NEVER
from georoute.problem.constraints.capacity import loads, trip_loads
from georoute.problem.constraints.pairs import chains
from georoute.problem.constraints.reloads import AT_DEPOT, ready_time
from georoute.problem.constraints.route_position import FIRST, LAST
from georoute.problem.constraints.windows import hours_of
from georoute.problem.data import TOLERANCE, Tour
from georoute.problem.evaluator import Schedule, earliest_departure
from georoute.problem.problem import Problem

_MOST_TRIED = 3
_TABLE_ERROR_S = 60
_HOPELESS_S = 900  # more than estimated legs and the hour's traffic can make good
_NO_RELOAD, _RELOAD_BEFORE, _RELOAD_AFTER = range(3)
_WHOLE = ("route", "vehicle", "position", "reload", "origin", "destination", "stops_before", "stops_after")
_FIGURES = (
    "leave",  # the origin, as planned
    "arrive",  # at the destination, as planned
    "metres",
    "earlier",  # by how much the origin could be left earlier
    "later",  # by how much the destination may be reached later
    "waiting",  # from the destination on
    "loads_by",  # the latest time for goods from the depot; negative if it is too late for any
)


class Insertion(NamedTuple):
    route: int
    tour: Tour
    least_cost: float  # roughly what it adds, without any waiting or lateness that it causes


class Gaps:
    """It keeps its own list of the schedules, which `put` changes."""

    def __init__(self, problem: Problem, timed: Sequence[Schedule]) -> None:
        self.problem, self.timed, self.chains = problem, list(timed), chains(problem)
        self._by_route = [_gaps(problem, route, each) for route, each in enumerate(timed)]
        self._all = np.concatenate([_new_gaps(problem, 0), *self._by_route])

    def put(self, route: int, timed: Schedule) -> None:
        """A route one past the last is a new one."""
        self.timed[route : route + 1], self._by_route[route : route + 1] = [timed], [_gaps(self.problem, route, timed)]
        self._all = np.concatenate(self._by_route)

    def spare_types(self) -> list[int]:
        """The types that have an unused vehicle."""
        used = np.bincount([each.tour.vehicle for each in self.timed], minlength=len(self.problem.vehicles))
        return list(np.flatnonzero(used < self.problem.vehicles["count"]).tolist())

    def are_full_for(self, chain: list[int]) -> bool:
        """Whether vehicles in use could serve it, but none has room for its load."""
        is_able = self._is_able(chain)
        return bool(is_able.any() and not (is_able & self._has_room(chain)).any())

    def likely(self, chain: list[int]) -> list[Insertion]:
        """The smallest detours that the loads and the chain's own windows allow, those that seem on time first."""
        if not len(gaps := self._all[self._is_open(chain) & self._has_room(chain)]):
            return []
        ranked, driven, overdue = self._ranked(gaps, chain)
        chosen = ranked[(driven.is_in_time & (overdue < _HOPELESS_S))[ranked]][:_MOST_TRIED]
        return [self._insertion(gaps[at : at + 1], chain, float(driven.least_cost[at])) for at in chosen.tolist()]

    def nearest_miss(self, chain: list[int]) -> Insertion | None:
        """Where it comes closest to fitting, however hopeless that is."""
        is_open = self._is_open(chain)
        tiers = is_open & self._has_room(chain), is_open, self._is_able(chain)
        if not len(gaps := self._all[next((tier for tier in tiers if tier.any()), is_open)]):
            return None
        ranked, driven, _ = self._ranked(gaps, chain)
        at = int(ranked[driven.is_in_time[ranked].argmax()])
        return self._insertion(gaps[at : at + 1], chain, float(driven.least_cost[at]))

    def least_cost(self, chain: list[int]) -> float:
        """Roughly what the smallest detour would add, even if it breaks a rule."""
        gaps = self._all[self._is_able(chain)]
        return float(_drive(self.problem, gaps, chain, gaps["leave"]).least_cost.min()) if len(gaps) else 0.0

    def _ranked(self, gaps: Records, chain: list[int]) -> tuple[Ints, "_Driven", Floats]:
        """The best first, with the drive through each gap and how late that makes the rest of the route."""
        leave = np.maximum(gaps["leave"] - gaps["earlier"], ready_time(self.problem, chain))
        driven = _drive(self.problem, gaps, chain, leave)
        overdue = np.maximum(driven.arrive - gaps["arrive"] - gaps["later"] - _TABLE_ERROR_S, 0)
        return np.asarray(np.lexsort((np.maximum(driven.least_cost, driven.cost), overdue))), driven, overdue

    def _is_open(self, chain: list[int]) -> Flags:
        """By the vehicle, the time of loading and the position in the route."""
        places, ready, is_open = self.problem.places, ready_time(self.problem, chain), self._is_able(chain)
        if ready or (places["goods"][chain] == AT_DEPOT).any():
            is_open &= self._all["loads_by"] + _TABLE_ERROR_S >= ready
        if places["route_position"][chain[0]] == FIRST:
            is_open &= self._all["stops_before"] == 0
        if places["route_position"][chain[-1]] == LAST:
            is_open &= self._all["stops_after"] == 0
        return is_open

    def _is_able(self, chain: list[int]) -> Flags:
        return np.asarray(np.take(self.problem.can_serve[:, chain].all(axis=1), self._all["vehicle"]))

    def _has_room(self, chain: list[int]) -> Flags:
        own = trip_loads(self.problem, chain)
        return np.asarray((self._all["room"] + TOLERANCE >= [own[0], own.max(axis=0), own[-1]]).all(axis=(1, 2)))

    def _insertion(self, gap: Records, chain: list[int], least_cost: float) -> Insertion:
        route, position, reload = gap[["route", "position", "reload"]].item()
        tour = self.timed[route].tour
        depot = [int(self.problem.vehicles["reload_at"][tour.vehicle])]
        added = depot * (reload == _RELOAD_BEFORE) + chain + depot * (reload == _RELOAD_AFTER)
        return Insertion(
            route, Tour(tour.vehicle, [*tour.stops[:position], *added, *tour.stops[position:]]), least_cost
        )


def tours_alone(problem: Problem, chain: list[int], types: Sequence[int]) -> list[Tour]:
    """For each type that may serve all of it. A vehicle that must leave without the goods fetches them, if it may."""
    tours, needs_depot = [], (problem.places["goods"][chain] == AT_DEPOT).any()
    for own in (own for own in types if problem.can_serve[own, chain].all()):
        vehicle = problem.vehicles[own]
        has_left = ready_time(problem, chain) > vehicle["depart_by"] or (needs_depot and vehicle["under_way"])
        tours.append(Tour(own, [int(vehicle["reload_at"])] * bool(has_left and vehicle["max_reloads"]) + chain))
    return tours


class _Driven(NamedTuple):
    arrive: Floats
    is_in_time: Flags
    least_cost: Floats
    cost: Floats  # with the wait for its own windows


def _drive(problem: Problem, gaps: Records, chain: list[int], leave: Floats) -> _Driven:
    places, vehicles, site = problem.places, gaps["vehicle"], problem.places["site"]
    time, busy, metres, is_in_time = leave, 0.0, -gaps["metres"], np.ones(len(gaps), bool)
    path: list[Any] = [gaps["origin"], *chain, gaps["destination"]]
    for before, place in pairwise(path):
        driving, driven = problem.legs(vehicles, before, place, time).T
        driving = driving + (places["parking"][place] + problem.walks[vehicles, place]) * (site[before] != site[place])
        time, busy, metres = time + driving, busy + driving, metres + driven
        if isinstance(place, int):
            is_in_time &= time <= places["closes"][place] + _TABLE_ERROR_S
            time = hours_of(problem, place).start(time) + places["service"][place]
            busy += places["service"][place]
    per_second, per_metre = (problem.vehicles[name][vehicles] for name in ("cost_per_second", "cost_per_metre"))

    def cost(arrive: Floats) -> Floats:
        return np.asarray(per_second * np.maximum(arrive - gaps["arrive"] - gaps["waiting"], 0) + per_metre * metres)

    return _Driven(time, is_in_time, cost(gaps["leave"] + busy), cost(time))


def _new_gaps(problem: Problem, count: int) -> Records:
    """`room` is the least that is free up to the gap, in it, and from it on, all within its trip."""
    kinds = [*((name, "i8") for name in _WHOLE), *((name, "f8") for name in _FIGURES)]
    return np.zeros(count, [*kinds, ("room", "f8", (3, problem.demand.shape[1]))])


def _gaps(problem: Problem, route: int, timed: Schedule) -> Records:
    """One for each leg, and one for each place where a further trip could go."""
    tour, (*origins, _), (_, *ends) = timed.tour, timed.visits, timed.visits
    vehicle, gaps = problem.vehicles[tour.vehicle], _new_gaps(problem, len(ends))
    gaps["route"], gaps["vehicle"], gaps["position"] = route, tour.vehicle, np.arange(len(ends))
    gaps["origin"], gaps["leave"] = [visit.place for visit in origins], [visit.leave for visit in origins]
    gaps["destination"], gaps["metres"] = [visit.place for visit in ends], [visit.metres for visit in ends]
    gaps["arrive"] = [visit.arrive + visit.parking + visit.walk for visit in ends]
    gaps["stops_before"] = np.cumsum(gaps["origin"] >= problem.first_stop)
    gaps["stops_after"] = len(timed.stops) - gaps["stops_before"]
    _set_slack(problem, timed, gaps)
    free = problem.capacity[tour.vehicle] - loads(problem, tour)
    for first, end in pairwise([*np.flatnonzero(gaps["origin"] < problem.first_stop), len(gaps)]):
        trip, own = gaps[first:end], free[first:end]
        least = np.minimum.accumulate(own), own, np.minimum.accumulate(own[::-1])[::-1]
        trip["room"], trip["loads_by"] = np.stack(least, axis=1), trip["leave"][0] + trip["later"][0]
        if first == 0:
            trip["loads_by"] = -NEVER if vehicle["under_way"] else min(trip["loads_by"][0], vehicle["depart_by"])
    if len(timed.reloads) < vehicle["max_reloads"]:
        gaps = np.concatenate((gaps, _further_trips(problem, tour.vehicle, gaps)))
    positions = problem.places["route_position"][list(tour.stops)]
    is_shut = (gaps["stops_before"] == 0) & (FIRST in positions) | (gaps["stops_after"] == 0) & (LAST in positions)
    return np.asarray(gaps[~is_shut])


def _set_slack(problem: Problem, timed: Schedule, gaps: Records) -> None:
    """As if the legs took the same time at any hour, and each stop had one window."""
    opens, closes = problem.places["opens"], problem.places["closes"]
    earlier = [0.0 if visit.waiting else visit.start - opens[visit.place] for visit in timed.visits[1:-1]]
    gaps["earlier"] = np.minimum.accumulate([timed.depart - earliest_departure(problem, timed.tour), *earlier])
    later = [problem.vehicles["latest"][timed.tour.vehicle] - timed.end]
    for visit in timed.visits[-2:0:-1]:
        later.append(visit.waiting + min(later[-1], closes[visit.place] - visit.start))
    gaps["later"], gaps["waiting"] = later[::-1], np.cumsum([visit.waiting for visit in timed.visits[:0:-1]])[::-1]


def _further_trips(problem: Problem, vehicle_type: int, gaps: Records) -> Records:
    """After each trip, and before the first. The reload takes the place of the gap's origin or destination."""
    vehicle = problem.vehicles[vehicle_type]
    depot, reloading = vehicle["reload_at"], vehicle["reload_seconds"]
    after = gaps[(gaps["destination"] < problem.first_stop) & (gaps["origin"] >= problem.first_stop)]
    driving, metres = problem.legs(vehicle_type, after["origin"], depot, after["leave"]).T
    after["leave"] += driving + reloading
    after["metres"] -= metres
    after["reload"], after["origin"], after["loads_by"] = _RELOAD_BEFORE, depot, NEVER
    before = gaps[:1][(gaps["destination"][:1] >= problem.first_stop) & (not vehicle["under_way"])]
    driving, metres = problem.legs(vehicle_type, depot, before["destination"], before["leave"]).T
    before["arrive"] -= driving + reloading
    before["metres"] -= metres
    before["reload"], before["destination"] = _RELOAD_AFTER, depot
    trips = np.concatenate((after, before))
    trips["room"] = problem.capacity[vehicle_type]
    return trips
