"""All the rules together: estimated in constant time to rank insertions, and exact to accept a change."""

from georoute.common.arrays import Ints
from georoute.native.kernel import inline, step
from georoute.solvers.routes import (
    breaks,
    capacity,
    cost,
    fleet_rules,
    headings,
    legs,
    limits,
    propagation,
    trips,
    windows,
)
from georoute.solvers.routes.data import INFEASIBLE, NOWHERE, ProblemData, has_trips, is_rich
from georoute.solvers.routes.departure import choose_departure
from georoute.solvers.routes.solution import Solution
from georoute.solvers.routes.splices import Splice, keeps_breaks, splice_cost
from georoute.travel.tables import Table, is_static


@inline
def has_room(data: ProblemData, solution: Solution, index: int, stop: int) -> bool:
    """The rules for which a stop's position in the route does not matter."""
    route = solution.routes[index]
    return bool(
        capacity.can_insert(data, solution, index, stop)
        and data.can_serve[route.vehicle_type, stop]
        and limits.has_room(data.vehicles[route.vehicle_type], route)
    )


@inline
def insertion_cost(
    table: Table, data: ProblemData, solution: Solution, stop: int, after: int, to_beat: float, detour_weight: float
) -> float:
    """What a stop adds after a node whose route has room. INFEASIBLE if it breaks a rule or loses to `to_beat`."""
    activity, new, here = data.activities[stop], solution.nodes[stop], solution.nodes[after]
    there, route = solution.nodes[here.next], solution.routes[here.route]
    if data.needs_times and not windows.may_lie_between(activity, here, there):
        return INFEASIBLE
    if has_trips(data) and not trips.has_room(data, solution, route, stop, after):
        return INFEASIBLE
    metres = legs.metres(table, route, here, new) + legs.metres(table, route, new, there) - here.metres_ahead
    if cost.least_added(data, route, metres, 0.0, 0.0) >= to_beat:
        return INFEASIBLE

    vehicle = data.vehicles[route.vehicle_type]
    leave = here.leave if data.needs_times and vehicle.depart_by == vehicle.earliest else here.planned
    drive_in = legs.seconds(table, data, route, here, new, leave)
    drive_out = legs.seconds(table, data, route, new, there, windows.planned_leave(data, new, leave + drive_in))
    parking = legs.parking(data, route, here, new) + legs.parking(data, route, new, there) - here.parking_ahead
    detour = cost.Detour(metres, drive_in + drive_out - here.seconds_ahead, parking, activity.service)
    seconds = detour.driving + detour.service
    if cost.least_added(data, route, metres, seconds, detour_weight) >= to_beat:
        return INFEASIBLE

    duration = propagation.duration_with(table, data, solution, new, here, route.driving + route.service + seconds)
    if not limits.can_insert(vehicle, route, detour, duration):
        return INFEASIBLE
    added = cost.added(data, route, detour, duration, detour_weight)
    if is_rich(data) and added < to_beat and (data.has_trips or data.has_lateness):
        return splice_cost(table, data, solution, Splice(stop, after, after, 0), to_beat, detour_weight)
    if breaks.count(data, route) and added < to_beat and not keeps_breaks(table, data, solution, stop, after):
        return INFEASIBLE
    if added < to_beat and not fleet_rules.can_insert(table, data, solution, stop, after):
        return INFEASIBLE
    # What the stop does to those behind it is not counted, so its own lateness gets the same random weight.
    return float(added + 2 * detour_weight * activity.late_cost * max(leave + drive_in - activity.due, 0.0))


@inline
def _holds_at_any_departure(data: ProblemData, solution: Solution, index: int) -> bool:
    route = solution.routes[index]
    return bool(
        route.on_time and route.forbidden == 0 and route.at_fault == NOWHERE and capacity.holds(data, solution, index)
    )


@inline
def holds(table: Table, data: ProblemData, solution: Solution, index: int) -> bool:
    """For a route whose times are exact as they stand, as with a fixed departure and no break."""
    route = solution.routes[index]
    return route.size == 0 or (
        _holds_at_any_departure(data, solution, index) and limits.holds(table, data, solution, route)
    )


@step
def evaluate(table: Table, data: ProblemData, solution: Solution, index: int, rng: Ints, probes: int) -> bool:
    """Give a changed route its headings, its departure and its exact cost. Says whether it keeps all the rules."""
    route = solution.routes[index]
    if route.size == 0:
        return True
    headings.choose(table, data, solution, index)
    if not _holds_at_any_departure(data, solution, index):
        return False
    vehicle = data.vehicles[route.vehicle_type]
    needs_departure = propagation.duration_matters(data, vehicle) or vehicle.has_moving_break > 0
    if needs_departure if data.needs_times else not is_static(table):
        if not choose_departure(table, data, solution, route, rng, probes):
            return False
        cost.update(data, solution, route)
    else:
        route.depart = route.earliest  # which is the departure that `on_time` speaks of
    return limits.holds(table, data, solution, route) and fleet_rules.hold(table, data, solution, route)
