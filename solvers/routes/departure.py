"""Choosing when a route leaves, so that it costs as little as it can."""

from georoute.common.arrays import Ints, Record
from georoute.native.kernel import inline, kernel, only_for, step
from georoute.native.references import by_reference
from georoute.native.rng import uniform
from georoute.solvers.routes import breaks, headings, limits
from georoute.solvers.routes.cost import time_cost
from georoute.solvers.routes.data import SLACK, ProblemData, RichData, is_rich
from georoute.solvers.routes.edits import set_route
from georoute.solvers.routes.propagation import latest_start
from georoute.solvers.routes.solution import Solution
from georoute.solvers.routes.timetable import drive, latest_departure
from georoute.solvers.routes.windows import TOO_LATE
from georoute.travel.tables import Table, is_static

_FINAL_PROBES = 1000
_MOST_POSTPONEMENTS = 3


@kernel
def time_tour(table: Table, data: ProblemData, solution: Solution, vehicle_type: int, stops: Ints, rng: Ints) -> None:
    bundles = by_reference(table), by_reference(data), by_reference(solution)
    set_route(*bundles, 0, vehicle_type, stops, 0, len(stops))
    headings.choose(*bundles, 0)
    choose_departure(*bundles, solution.routes[0], rng, _FINAL_PROBES)


@step
def choose_departure(
    table: Table, data: ProblemData, solution: Solution, route: Record, rng: Ints, probes: int
) -> bool:
    """Set a route's departure, and its exact duration and late cost. False if it is on time for no departure tried."""
    vehicle = data.vehicles[route.vehicle_type]
    former, first_end = route.depart, solution.nodes[route.start + 1].leave
    if not data.needs_times or breaks.count(data, route):
        first_end = drive(table, data, solution, route, route.earliest).time
    route.depart, route.duration = route.earliest, first_end - route.earliest
    if vehicle.depart_by > route.earliest and is_rich(data) and vehicle.has_moving_break:
        _search_with_moving_break(table, data, solution, route, former, rng, probes)
    elif vehicle.depart_by > route.earliest and first_end <= vehicle.latest + SLACK:
        _search(table, data, solution, route, former, rng, probes)
    if route.depart + route.duration > vehicle.latest + SLACK:
        return False
    if data.has_lateness:
        route.late_cost = drive(table, data, solution, route, route.depart).late_cost
        if route.late_cost and route.depart > route.earliest:
            _weigh_lateness(table, data, solution, route, former, rng, probes)
    return True


@step
def _weigh_lateness(
    table: Table, data: ProblemData, solution: Solution, route: Record, former: float, rng: Ints, probes: int
) -> None:
    """The shortest route is late somewhere, so an earlier departure may cost less."""
    vehicle, last, busy = data.vehicles[route.vehicle_type], route.depart, route.driving + route.service
    punctual = latest_departure(table, data, solution, route, last + route.duration + SLACK / 4, last, True) - SLACK / 2
    for attempt in range(3 + probes):
        depart = punctual if attempt == 0 else route.earliest if attempt == 1 else former
        depart = _probe(route.depart, route.earliest, last, rng) if attempt > 2 else depart
        if route.earliest <= depart < last:
            driven = drive(table, data, solution, route, depart)
            longer = time_cost(data, vehicle, driven.time - depart, busy) - time_cost(
                data, vehicle, route.duration, busy
            )
            if (
                driven.time <= limits.latest_end(vehicle, depart)
                and longer + driven.late_cost < route.late_cost - SLACK
            ):
                route.depart, route.duration, route.late_cost = depart, driven.time - depart, driven.late_cost


@inline
def _search(
    table: Table, data: ProblemData, solution: Solution, route: Record, former: float, rng: Ints, probes: int
) -> None:
    """The best of: the last departure that still gives the earliest end, the latest, the `former`, and some probes."""
    vehicle, first_end = data.vehicles[route.vehicle_type], route.depart + route.duration
    soonest = last = _postponed(table, data, solution, route, route.earliest, first_end)
    route.depart, route.duration = soonest, first_end - soonest
    if data.needs_times:
        last = latest_start(data, solution, route) - SLACK / 2
    elif not is_static(table):
        last = latest_departure(table, data, solution, route, vehicle.latest, soonest, False) - SLACK / 2
    for attempt in range(2 + probes if last > soonest + 1e-3 else 0):
        depart = last if attempt == 0 else former if attempt == 1 else _probe(route.depart, soonest, last, rng)
        if soonest < depart <= last:
            end = drive(table, data, solution, route, depart).time
            if attempt > 1 and (is_static(table) or end - depart < 1.02 * route.duration):
                depart = _postponed(table, data, solution, route, depart, end)
            _keep_if_shorter(vehicle, route, depart, end)


@only_for(RichData)
def _search_with_moving_break(
    table: Table, data: ProblemData, solution: Solution, route: Record, former: float, rng: Ints, probes: int
) -> None:
    """Leaving later moves the break too, so no departure says that another will do, and each is driven."""
    vehicle, last = data.vehicles[route.vehicle_type], latest_start(data, solution, route) - SLACK / 2
    route.duration = TOO_LATE
    for attempt in range(3 + probes):
        depart = former if attempt == 0 else last if attempt == 1 else route.earliest
        depart = _probe(route.depart, route.earliest, last, rng) if attempt > 2 else depart
        depart = max(route.earliest, min(depart, last))
        for _ in range(_MOST_POSTPONEMENTS):
            end = drive(table, data, solution, route, depart).time
            _keep_if_shorter(vehicle, route, depart, end)
            later = _postponed(table, data, solution, route, depart, end) if end <= vehicle.latest + SLACK else depart
            if later < depart + 1e-3:
                break
            depart = later


@inline
def _postponed(table: Table, data: ProblemData, solution: Solution, route: Record, depart: float, end: float) -> float:
    """The last departure that ends when `depart` does. The margins keep rounding on the safe side."""
    return max(depart, latest_departure(table, data, solution, route, end + SLACK / 4, depart, False) - SLACK / 2)


@inline
def _keep_if_shorter(vehicle: Record, route: Record, depart: float, end: float) -> None:
    if end - depart < route.duration - SLACK and end <= vehicle.latest + SLACK:
        route.depart, route.duration = depart, end - depart


@inline
def _probe(best: float, soonest: float, last: float, rng: Ints) -> float:
    """Anywhere, or near the best so far at one of many scales."""
    if uniform(rng) < 0.5:
        return soonest + uniform(rng) * (last - soonest)
    return best + (uniform(rng) - 0.5) * (last - soonest) * uniform(rng) ** 4
