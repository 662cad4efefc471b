"""What makes one plan better than another: the priorities of the stops served, and then the prices or the balance.

A stop with a `skip_cost` below NEVER is optional. Leaving it out costs that, and its priority does not count.
Among stops of one priority, each that is left out counts `worth` times.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from georoute.common.arrays import Record, Records
from georoute.common.clock import NEVER
from georoute.problem.constraints.base import Constraint, UnderWay
from georoute.problem.constraints.windows import late_cost
from georoute.problem.data import ProblemArrays, Timetable

if TYPE_CHECKING:
    from georoute.request.request import Request

_DAY_S, _USUAL_SPEED = 8 * 3600, 5.0  # m/s over a day with stops
_CITY_SPEED = 8.0  # m/s, to price time where only distance has a price
LATENESS_WEIGHT = 5.0  # a minute late costs as much as this many minutes of work, unless it has a price


def route_cost(problem: ProblemArrays, timetable: Timetable) -> float:
    vehicle = problem.vehicles[timetable.tour.vehicle]
    cost = vehicle["fixed_cost"] + vehicle["cost_per_second"] * timetable.duration
    cost += vehicle["cost_per_metre"] * timetable.usage.metres
    return float(cost) + late_cost(problem, timetable.visits)


def price_of_time(problem: ProblemArrays) -> float:
    """What a second of the dearest vehicle's work costs."""
    return float((problem.vehicles["cost_per_second"] + _CITY_SPEED * problem.vehicles["cost_per_metre"]).max())


def reported_cost(request: "Request", vehicle_type: int, seconds: int, metres: int) -> float:
    """By the user's own prices, without what only steers the search."""
    vehicle = request.vehicles[vehicle_type]
    by_use = (vehicle.cost_per_hour or 0) * seconds / 3600 + (vehicle.cost_per_km or 0) * metres / 1000
    return round((vehicle.fixed_cost or 0) + by_use, 2) if has_prices(request) else seconds


def cost_text(request: "Request", cost: float) -> str:
    return f"{cost:.2f}" if has_prices(request) else f"{cost:.0f} s of work"


def has_prices(request: "Request") -> bool:
    return any((v.fixed_cost, v.cost_per_hour, v.cost_per_km) != (None, None, None) for v in request.vehicles)


class Objective(Constraint):
    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"priority": 0.0, "skip_cost": NEVER, "worth": 1}

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {"fixed_cost": 0.0, "cost_per_second": 0.0, "cost_per_metre": 0.0}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        _set_prices(request, problem.vehicles)
        stops, usual = problem.places[problem.first_stop :], LATENESS_WEIGHT * price_of_time(problem)
        stops["priority"] = [stop.priority for stop in request.stops]
        stops["skip_cost"] = [NEVER if stop.skip_cost is None else min(stop.skip_cost, NEVER) for stop in request.stops]
        for place, stop in zip(stops, request.stops, strict=True):
            if stop.allow_late_min and stop.windows:
                place["late_cost"] = usual if stop.late_cost_per_min is None else stop.late_cost_per_min / 60

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        fleet = problem.vehicles
        return {
            "priority": len(set(problem.places["priority"][problem.first_stop :])) > 1,
            "costs": (fleet["fixed_cost"] > 0).any() or (fleet["cost_per_second"] * fleet["cost_per_metre"] > 0).any(),
            "balance": problem.balance,
            "optional stops": (problem.places["skip_cost"] < NEVER).any(),
        }

    def resume(self, vehicle: Record, state: UnderWay) -> None:
        vehicle["fixed_cost"] = 0


def _set_prices(request: "Request", fleet: Records) -> None:
    """Without prices, a second of working time costs 1. With some, a price that is left out is 0."""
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
