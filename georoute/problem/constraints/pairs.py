"""Pairs. A stop's demand is loaded at the stop `pickup_at`, earlier in the same trip.

One stop is the pickup of at most one other. It may have a pickup itself, which makes a chain. The stops of a chain are
served together or not at all, have one priority, and are all optional or none.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from georoute.common.clock import NEVER
from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.constraints.reloads import trips
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request
    from georoute.request.stop_fields import Stop

NO_PICKUP = -1
_NOT_LOADED, _NOT_DELIVERED = 1, 2


def chains(problem: ProblemArrays) -> dict[int, list[int]]:
    """For each stop, those that it is served with, itself included, in their order."""
    pickup_at = problem.places["pickup_at"].tolist()
    onward = {pickup: stop for stop, pickup in enumerate(pickup_at) if pickup != NO_PICKUP}
    found: dict[int, list[int]] = {}
    for head in (stop for stop in problem.stops if pickup_at[stop] == NO_PICKUP):
        chain = [head]
        while chain[-1] in onward:
            chain.append(onward[chain[-1]])
        found |= dict.fromkeys(chain, chain)
    return found


def _is_optional(chain: list["Stop"]) -> bool:
    """A first row with no load of its own is one job with the second, so a skip_cost on either will do."""
    given = [stop.skip_cost is not None for stop in chain]
    if not any((*chain[0].demand.values(), *chain[0].pickup.values())):
        given[:2] = [any(given[:2])]
    return all(given)


class Pairs(Constraint):
    names = ("pickup_at",)
    is_at_stop = True

    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"pickup_at": NO_PICKUP}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        places, numbers = problem.places, request.stop_numbers
        places["pickup_at"][problem.first_stop :] = [numbers.get(s.pickup_at or "", NO_PICKUP) for s in request.stops]
        for head, chain in chains(problem).items():
            if head == chain[0] and len(chain) > 1:
                stops = [request.places[stop] for stop in chain]
                places["priority"][chain] = places["priority"][chain].max()
                places["skip_cost"][chain] = [stop.skip_cost or 0 for stop in stops] if _is_optional(stops) else NEVER

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        return {"pairs": (problem.places["pickup_at"] != NO_PICKUP).any()}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        pickup_at = problem.places["pickup_at"]
        if not len(deliveries := np.flatnonzero(pickup_at != NO_PICKUP)):
            return
        for trip in trips(problem, timetable.tour):
            visited = {NO_PICKUP}
            for stop, pickup in zip(trip, pickup_at[trip].tolist(), strict=True):
                if pickup not in visited:
                    yield Violation("pickup_at", _NOT_LOADED, 0, stop)
                visited.add(stop)
        in_tour = np.zeros(len(pickup_at), bool)
        in_tour[list(timetable.tour.stops)] = True
        for pickup in pickup_at[deliveries[in_tour[pickup_at[deliveries]] & ~in_tour[deliveries]]].tolist():
            yield Violation("pickup_at", _NOT_DELIVERED, 0, pickup)

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        stop = request.places[violation.where]
        if violation.value == _NOT_LOADED:
            return f"its load is at {stop.pickup_at}, which the vehicle has not visited since it last loaded"
        delivery = next(other.id for other in request.stops if other.pickup_at == stop.id)
        return f"the load taken on here is for {delivery}, which this vehicle does not visit"
