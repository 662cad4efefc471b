"""What a route costs."""

from typing import NamedTuple

from georoute.common.arrays import Record
from georoute.native.kernel import inline
from georoute.solvers.routes.data import ProblemData
from georoute.solvers.routes.solution import Solution


class Usage(NamedTuple):
    """A route's totals. The route's own record has the same fields."""

    metres: float
    driving: float
    service: float
    duration: float


def balance_around(data: ProblemData, duration: float, busy: float) -> None:
    """Make routes dear that last longer than `duration`, or have more than `busy` seconds of driving and service.

    An eighth power stands in for the longest route, and unlike a maximum it rewards every step toward a shorter one.
    The second term still shares the work where one late window fixes the longest route.
    """
    weights = 0.05, 0.1 / max(duration, 1.0) ** 7, 0.025 / max(busy, 1.0) ** 7
    data.objective[["time_weight", "duration_weight", "busy_weight"]] = weights


@inline
def time_cost(data: ProblemData, vehicle: Record, duration: float, busy: float) -> float:
    if vehicle.cost_per_second == 0:  # only quicker, like the next test
        return 0.0
    weights = data.objective[0]
    cost = weights.time_weight * vehicle.cost_per_second * duration
    if weights.duration_weight > 0:
        cost += weights.duration_weight * _eighth_power(duration) + weights.busy_weight * _eighth_power(busy)
    return float(cost)


@inline
def _eighth_power(value: float) -> float:
    square = value * value
    return (square * square) * (square * square)


@inline
def update(data: ProblemData, solution: Solution, route: Record) -> None:
    vehicle, cost = data.vehicles[route.vehicle_type], 0.0
    if route.size:
        cost = vehicle.fixed_cost + vehicle.cost_per_metre * route.metres
        cost += time_cost(data, vehicle, route.duration, route.driving + route.service)
        cost += data.objective[0].late_cost * route.lateness
    solution.totals[0].cost += cost - route.cost
    route.cost = cost
