"""What makes one plan better than another: the priorities of the stops served, and then the prices or the balance.

A stop with a `skip_cost` below NEVER is optional. Leaving it out costs that, and its priority does not count.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from georoute.common.arrays import Record
from georoute.common.clock import NEVER
from georoute.problem.constraints.base import Constraint, UnderWay
from georoute.problem.constraints.windows import late_cost
from georoute.problem.data import ProblemArrays, Timetable

if TYPE_CHECKING:
    from georoute.request.request import Request

_DAY_S, _USUAL_SPEED = 8 * 3600, 5.0  # m/s over a day with stops


def route_cost(problem: ProblemArrays, timetable: Timetable) -> float:
    vehicle = problem.vehicles[timetable.tour.vehicle]
    cost = vehicle["fixed_cost"] + vehicle["cost_per_second"] * timetable.duration
    cost += vehicle["cost_per_metre"] * timetable.usage.metres
    return float(cost) + late_cost(problem, timetable.visits)


def reported_cost(request: "Request", vehicle_type: int, seconds: int, metres: int) -> float:
    """By the user's own prices, without what only steers the search."""
    vehicle = request.vehicles[vehicle_type]
    by_use = (vehicle.cost_per_hour or 0) * seconds / 3600 + (vehicle.cost_per_km or 0) * metres / 1000
    return round((vehicle.fixed_cost or 0) + by_use, 2) if has_prices(request) else seconds


def has_prices(request: "Request") -> bool:
    return any((v.fixed_cost, v.cost_per_hour, v.cost_per_km) != (None, None, None) for v in request.vehicles)


class Objective(Constraint):
    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"priority": 0.0, "skip_cost": NEVER}

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {"fixed_cost": 0.0, "cost_per_second": 0.0, "cost_per_metre": 0.0}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        """Without prices, a second of working time costs 1. With some, a price that is left out is 0."""
        fleet = problem.vehicles
        problem.places["priority"][problem.first_stop :] = [stop.priority for stop in request.stops]
        if not has_prices(request):
            fleet["cost_per_second"] = 1
            return
        fleet["fixed_cost"] = [vehicle.fixed_cost or 0 for vehicle in request.vehicles]
        fleet["cost_per_second"] = [(vehicle.cost_per_hour or 0) / 3600 for vehicle in request.vehicles]
        fleet["cost_per_metre"] = [(vehicle.cost_per_km or 0) / 1000 for vehicle in request.vehicles]
        # A vehicle whose driving is free would wander, so its time costs just enough to break ties.
        per_second = fleet["cost_per_second"] + _USUAL_SPEED * fleet["cost_per_metre"]
        dearest_day = (fleet["fixed_cost"] + _DAY_S * per_second).max()
        fleet["cost_per_second"][per_second == 0] = 0.01 * (dearest_day or 1) / _DAY_S

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        fleet = problem.vehicles
        return {
            "priority": len(set(problem.places["priority"][problem.first_stop :])) > 1,
            "costs": (fleet["fixed_cost"] > 0).any() or (fleet["cost_per_second"] * fleet["cost_per_metre"] > 0).any(),
            "balance": problem.balance,
        }

    def resume(self, vehicle: Record, state: UnderWay) -> None:
        vehicle["fixed_cost"] = 0
