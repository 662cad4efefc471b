"""Pairs. A stop's demand is loaded at the stop `pickup_at`, earlier in the same trip.

One stop is the pickup of at most one other. It may have a pickup itself, which makes a chain. The stops of a chain are
served together or not at all, have one priority, and are all optional or none.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.constraints.reloads import trips
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request

NO_PICKUP = -1
_NOT_LOADED, _NOT_DELIVERED = 1, 2


class Pairs(Constraint):
    names = ("pickup_at",)
    is_at_stop = True

    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"pickup_at": NO_PICKUP}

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
            return f"its load is at {stop.pickup_at}, which the vehicle has not visited earlier on this trip"
        delivery = next(other.id for other in request.stops if other.pickup_at == stop.id)
        return f"the load taken on here is for {delivery}, which this vehicle does not visit"
