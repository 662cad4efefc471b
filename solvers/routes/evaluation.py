"""All the rules together: estimated in constant time to rank insertions, and exact to accept a change."""

from georoute.common.arrays import Ints
from georoute.common.clock import NEVER
from georoute.native.kernel import inline, step
from georoute.solvers.routes import capacity, cost, limits, propagation, windows
from georoute.solvers.routes.data import INFEASIBLE, ProblemData
from georoute.solvers.routes.departure import choose_departure
from georoute.solvers.routes.solution import Solution
from georoute.travel.tables import Table, distance, is_static, travel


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
    """What a stop adds after a node whose route has room. INFEASIBLE if it breaks a rule or loses to `to_beat`.

    Waiting can hide a detour, but the time that it uses up is missed later. So the share `detour_weight` of the
    added time counts even where waiting absorbs it.
    """
    activity, here = data.activities[stop], solution.nodes[after]
    there, route = solution.nodes[here.next], solution.routes[here.route]
    if data.needs_times and not windows.may_lie_between(activity, here, there):
        return INFEASIBLE
    vehicle, objective = data.vehicles[route.vehicle_type], data.objective[0]
    from_here, from_stop = route.first_row + here.location, route.first_row + activity.location
    metres = (
        distance(table, from_here, activity.location) + distance(table, from_stop, there.location) - here.metres_ahead
    )
    added = vehicle.cost_per_metre * metres + (vehicle.fixed_cost if route.size == 0 else 0.0)
    if added >= to_beat:
        return INFEASIBLE

    leave = here.leave if data.needs_times and vehicle.depart_by == vehicle.earliest else here.planned
    drive_in = travel(table, from_here, activity.location, leave)
    drive_out = travel(table, from_stop, there.location, windows.planned_leave(activity, leave + drive_in))
    driving, busy = drive_in + drive_out - here.seconds_ahead, route.driving + route.service
    detour = driving + activity.service
    if added + detour_weight * objective.time_weight * vehicle.cost_per_second * detour >= to_beat:
        return INFEASIBLE

    duration = propagation.duration_with(table, data, solution, activity, here, busy + detour)
    usage = cost.Usage(route.metres + metres, route.driving + driving, route.service + activity.service, duration)
    if not limits.can_insert(vehicle, usage):
        return INFEASIBLE
    before = route.duration if route.size else 0.0
    duration += detour_weight * (before + detour - duration)
    added += cost.time_cost(data, vehicle, duration, busy + detour) - cost.time_cost(data, vehicle, before, busy)
    # What the stop does to those behind it is not counted, so its own lateness gets the same random weight.
    return float(added + 2 * detour_weight * objective.late_cost * max(leave + drive_in - activity.due, 0.0))


@inline
def _holds_at_any_departure(data: ProblemData, solution: Solution, index: int) -> bool:
    route = solution.routes[index]
    return bool(route.on_time and route.forbidden == 0 and capacity.holds(data, solution, index))


@inline
def holds(table: Table, data: ProblemData, solution: Solution, index: int) -> bool:
    """For a route whose times are exact as they stand, as with a fixed departure and no break."""
    route = solution.routes[index]
    return route.size == 0 or (
        _holds_at_any_departure(data, solution, index) and limits.holds(table, data, solution, route)
    )


@step
def evaluate(table: Table, data: ProblemData, solution: Solution, index: int, rng: Ints, probes: int) -> bool:
    """Give a changed route its departure and its exact cost, and say whether it keeps all the rules."""
    route = solution.routes[index]
    if route.size == 0:
        return True
    if not _holds_at_any_departure(data, solution, index):
        return False
    vehicle = data.vehicles[route.vehicle_type]
    needs_departure = propagation.duration_matters(data, vehicle) or vehicle.break_within < NEVER
    if needs_departure if data.needs_times else not is_static(table):
        if not choose_departure(table, data, solution, route, rng, probes):
            return False
        cost.update(data, solution, route)
    else:
        route.depart = vehicle.earliest  # which is the departure that `on_time` speaks of
    return limits.holds(table, data, solution, route)
