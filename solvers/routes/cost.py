"""What a route costs, less the skip costs of the optional stops that it serves."""

from typing import NamedTuple

from georoute.common.arrays import Record
from georoute.native.kernel import inline
from georoute.solvers.routes.data import ProblemData
from georoute.solvers.routes.solution import Solution


class Detour(NamedTuple):
    """What a change adds to a route's totals."""

    metres: float
    driving: float  # with the parking
    parking: float
    service: float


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
def least_added(data: ProblemData, route: Record, metres: float, seconds: float, detour_weight: float) -> float:
    """The least that `added` can give, for a detour that takes this much driving and service."""
    vehicle = data.vehicles[route.vehicle_type]
    cost = vehicle.cost_per_metre * metres + (vehicle.fixed_cost if route.size == 0 else 0.0)
    return float(cost + detour_weight * data.objective[0].time_weight * vehicle.cost_per_second * seconds)


@inline
def added(data: ProblemData, route: Record, detour: Detour, duration: float, detour_weight: float) -> float:
    """What a detour costs that gives the route this duration.

    Waiting can hide a detour, but the time that it uses up is missed later. So the share `detour_weight` of the
    added time counts even where waiting absorbs it.
    """
    vehicle, seconds = data.vehicles[route.vehicle_type], detour.driving + detour.service
    before, busy = route.duration if route.size else 0.0, route.driving + route.service
    duration += detour_weight * (before + seconds - duration)
    cost = time_cost(data, vehicle, duration, busy + seconds) - time_cost(data, vehicle, before, busy)
    return cost + least_added(data, route, detour.metres, 0.0, 0.0)


@inline
def update(data: ProblemData, solution: Solution, route: Record) -> None:
    vehicle, cost = data.vehicles[route.vehicle_type], 0.0
    if route.size:
        cost = vehicle.fixed_cost + vehicle.cost_per_metre * route.metres
        cost += time_cost(data, vehicle, route.duration, route.driving + route.service)
        cost += route.late_cost - route.prizes
    solution.totals[0].cost += cost - route.cost
    route.cost = cost
