"""A vehicle sets off with the loads of all its stops, and they must fit in every unit."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from georoute.common.text import with_unit
from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.data import TOLERANCE, ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request


def has_room(problem: ProblemArrays, vehicle_type: int, stops: Sequence[int]) -> bool:
    return bool((problem.demand[list(stops)].sum(axis=0) <= problem.capacity[vehicle_type] + TOLERANCE).all())


class Capacity(Constraint):
    names = ("capacity",)

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        for dimension, unit in enumerate(request.load_units):
            problem.demand[problem.first_stop :, dimension] = [stop.demand.get(unit, 0.0) for stop in request.stops]
        for dimension, unit in enumerate(request.load_units or [""]):
            problem.capacity[:, dimension] = [vehicle.capacity.get(unit, np.inf) for vehicle in request.vehicles]

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        binding = (problem.demand.sum(axis=0) > problem.capacity).any(axis=0).sum()
        return {"capacity": binding, "several load dimensions": binding > 1}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        tour = timetable.tour
        loads = zip(problem.demand[list(tour.stops)].sum(axis=0), problem.capacity[tour.vehicle], strict=True)
        return [Violation("capacity", load, most, dimension) for dimension, (load, most) in enumerate(loads)]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        return f"{_load(request, violation)} exceeds the capacity, {violation.limit:g}"

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        largest = problem.capacity[problem.can_serve[:, alone.tour.stops[0]], violation.where].max()
        if violation.value > largest:
            return f"{_load(request, violation)} exceeds the largest capacity, {largest:g}"
        return f"no one vehicle has room for all its loads: {self.explain(request, alone.tour, violation)}"


def _load(request: "Request", violation: Violation) -> str:
    return f"{with_unit('demand', request.load_units[violation.where])} {violation.value:g}"
