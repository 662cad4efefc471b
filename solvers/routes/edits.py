"""Removing stops from routes and inserting them, with the routes' sums kept up to date."""

from georoute.common.arrays import Ints, Record
from georoute.native.kernel import inline, step
from georoute.solvers.routes import capacity, cost, propagation, windows
from georoute.solvers.routes.data import ProblemData
from georoute.solvers.routes.solution import END, UNASSIGNED, Solution
from georoute.solvers.routes.undo_log import changing_node, changing_route
from georoute.travel.tables import Table, distance, travel


@inline
def _join(table: Table, solution: Solution, route: Record, first: int, second: int) -> None:
    here, there = changing_node(solution, first), changing_node(solution, second)
    route.driving -= here.seconds_ahead
    route.metres -= here.metres_ahead
    here.next, there.previous = second, first
    here.seconds_ahead = travel(table, route.first_row + here.location, there.location, here.planned)
    here.metres_ahead = distance(table, route.first_row + here.location, there.location)
    if route.size == 0:  # an unused vehicle does not drive from its start to its end
        here.seconds_ahead = here.metres_ahead = 0.0
    route.driving += here.seconds_ahead
    route.metres += here.metres_ahead


@inline
def _count(data: ProblemData, solution: Solution, index: int, activity: int, sign: int) -> None:
    route = solution.routes[index]
    solution.totals[0].used += (route.size + sign > 0) - (route.size > 0)
    route.size += sign
    route.service += sign * data.activities[activity].service
    route.forbidden += sign * (not data.can_serve[route.vehicle_type, activity])
    capacity.update(data, solution, index, activity, sign)


@inline
def remove(table: Table, data: ProblemData, solution: Solution, stop: int) -> None:
    """`refresh` must follow, once for any number of these."""
    node = changing_node(solution, stop)
    route = changing_route(solution, node.route)
    _count(data, solution, node.route, node.activity, -1)
    route.driving -= node.seconds_ahead
    route.metres -= node.metres_ahead
    _join(table, solution, route, node.previous, node.next)
    node.route = UNASSIGNED


@inline
def _attach(table: Table, data: ProblemData, solution: Solution, stop: int, after: int) -> None:
    """The stop follows `after`, and leads nowhere yet."""
    node, here = changing_node(solution, stop), solution.nodes[after]
    route = changing_route(solution, here.route)
    node.route, node.seconds_ahead, node.metres_ahead = here.route, 0.0, 0.0
    _count(data, solution, here.route, node.activity, 1)
    _join(table, solution, route, after, stop)
    node.planned = windows.planned_leave(data.activities[node.activity], here.planned + here.seconds_ahead)


@inline
def _update(table: Table, data: ProblemData, solution: Solution, route: Record, after: int, before: int) -> None:
    propagation.update(table, data, solution, route, after, before)
    route.lateness = 0.0
    cost.update(data, solution, route)


@inline
def insert(table: Table, data: ProblemData, solution: Solution, stop: int, after: int) -> None:
    following, route = solution.nodes[after].next, solution.routes[solution.nodes[after].route]
    _attach(table, data, solution, stop, after)
    _join(table, solution, route, stop, following)
    _update(table, data, solution, route, after, following)


@inline
def refresh(table: Table, data: ProblemData, solution: Solution, index: int) -> None:
    route = solution.routes[index]
    _update(table, data, solution, route, route.start, route.start + 1)


@step
def set_route(
    table: Table,
    data: ProblemData,
    solution: Solution,
    index: int,
    vehicle_type: int,
    stops: Ints,
    first: int,
    end: int,
) -> None:
    """Give a route this type of vehicle and `stops[first:end]`, wherever those were."""
    route, vehicle = changing_route(solution, index), data.vehicles[vehicle_type]
    solution.totals[0].used -= route.size > 0
    route.vehicle_type, route.first_row, route.size, route.forbidden = vehicle_type, vehicle.first_row, 0, 0
    route.driving = route.service = route.metres = 0.0
    route.depart = min(max(route.depart, vehicle.earliest), vehicle.depart_by)
    capacity.clear(data, solution, index)
    start, finish = changing_node(solution, route.start), changing_node(solution, route.start + 1)
    start.route = finish.route = index
    start.activity, start.location = vehicle.start, data.activities[vehicle.start].location
    finish.activity, finish.location = vehicle.end, data.activities[vehicle.end].location
    start.seconds_ahead, start.metres_ahead, start.planned = 0.0, 0.0, route.depart
    propagation.set_ends(vehicle, start, finish)
    last = route.start
    for position in range(first, end):
        _attach(table, data, solution, stops[position], last)
        last = stops[position]
    _join(table, solution, route, last, route.start + 1)
    refresh(table, data, solution, index)


@step
def commit(table: Table, data: ProblemData, solution: Solution, index: int) -> None:
    """After a change has been accepted, bring up to date what edits do not keep: positions, loads and planned times."""
    route = solution.routes[index]
    here = solution.nodes[route.start]
    here.planned, route.driving = route.depart, 0.0
    while route.size and here.kind != END:
        there = solution.nodes[here.next]
        here.seconds_ahead = travel(table, route.first_row + here.location, there.location, here.planned)
        route.driving += here.seconds_ahead
        there.position, there.load = here.position + 1, here.load + data.demand[there.activity, 0]
        there.planned = windows.planned_leave(data.activities[there.activity], here.planned + here.seconds_ahead)
        here = there
