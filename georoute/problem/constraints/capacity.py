"""The load must fit on every leg, in every unit.

A vehicle starts a trip with the demand of those of its stops that have no `pickup_at`. At a stop the demand comes off.
Then its pickup goes on, and so does the demand of the stop that names it as `pickup_at`.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.text import listed, with_unit
from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.constraints.pairs import NO_PICKUP
from georoute.problem.constraints.reloads import trips
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request


def loads(problem: ProblemArrays, tour: Tour) -> Floats:
    """What is on board, as [leg, dimension]. The load of a pair that is broken is left out."""
    by_trip = [trip_loads(problem, trip) for trip in trips(problem, tour)]
    by_trip[0] += problem.carried[tour.vehicle]
    return np.concatenate(by_trip)


def trip_loads(problem: ProblemArrays, trip: list[int]) -> Floats:
    demand, pickup_at = problem.demand[trip], problem.places["pickup_at"][trip]
    changes = np.concatenate((demand[pickup_at == NO_PICKUP].sum(axis=0, keepdims=True), problem.pickup[trip] - demand))
    for index in np.flatnonzero(pickup_at != NO_PICKUP).tolist():
        loaded = trip.index(pickup_at[index]) if pickup_at[index] in trip[:index] else index
        changes[1 + loaded] += demand[index]
    return np.asarray(np.maximum(changes.cumsum(axis=0), 0.0))


class Capacity(Constraint):
    names = ("capacity",)

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        for dimension, unit in enumerate(request.load_units):
            problem.demand[problem.first_stop :, dimension] = [stop.demand.get(unit, 0.0) for stop in request.stops]
            problem.pickup[problem.first_stop :, dimension] = [stop.pickup.get(unit, 0.0) for stop in request.stops]
        for dimension, unit in enumerate(request.load_units or [""]):
            problem.capacity[:, dimension] = [vehicle.capacity.get(unit, np.inf) for vehicle in request.vehicles]

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        most = problem.demand.sum(axis=0) + problem.pickup.sum(axis=0) + problem.carried
        binding = (most > problem.capacity).any(axis=0).sum()
        has_pickups = problem.pickup.any() or problem.carried.any()
        return {"capacity": binding, "several load dimensions": binding > 1, "pickups": has_pickups}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        tour = timetable.tour
        peaks = zip(loads(problem, tour).max(axis=0), problem.capacity[tour.vehicle], strict=True)
        return [Violation("capacity", load, most, dimension) for dimension, (load, most) in enumerate(peaks)]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        return f"{_load(request, tour, violation)} exceeds the capacity, {violation.limit:g}"

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        able = problem.can_serve[:, [visit.place for visit in alone.stops]].all(axis=1)
        largest = problem.capacity[able, violation.where].max()
        pair = listed(request.places[visit.place].id for visit in alone.stops)
        if violation.value > largest:
            whose = f"for {pair}, " * (len(alone.stops) > 1)
            return f"{whose}{_load(request, alone.tour, violation)} exceeds the largest capacity, {largest:g}"
        return f"no one vehicle has room for all its loads: {self.explain(request, alone.tour, violation)}"


def _load(request: "Request", tour: Tour, violation: Violation) -> str:
    unit = request.load_units[violation.where]
    stops = [request.places[place] for place in tour.stops if place >= len(request.depots)]
    name = "load" if any(stop.pickup.get(unit) for stop in stops) else "demand"
    if name == "load" and len(stops) == 1:
        name = "pickup" if stops[0].pickup[unit] > stops[0].demand.get(unit, 0) else "demand"
    return f"{with_unit(name, unit)} {violation.value:g}"
