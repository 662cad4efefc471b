"""Removing nodes from routes and inserting them, with the routes' sums kept up to date."""

from georoute.common.arrays import Ints, Record
from georoute.native.kernel import inline, only_for, step
from georoute.solvers.routes import capacity, cost, legs, propagation, trips, undo_log, windows
from georoute.solvers.routes.data import NOWHERE, ProblemData, RichData, has_trips, is_rich
from georoute.solvers.routes.solution import END, RELOAD, START, STOP, UNASSIGNED, Solution
from georoute.solvers.routes.undo_log import changing_node, changing_route
from georoute.travel.tables import Table


@inline
def _count_leg(data: ProblemData, route: Record, here: Record, sign: int) -> None:
    route.driving += sign * here.seconds_ahead
    route.metres += sign * here.metres_ahead
    if is_rich(data):
        route.parking += sign * here.parking_ahead


@inline
def _join(table: Table, data: ProblemData, solution: Solution, route: Record, first: int, second: int) -> None:
    here, there = changing_node(data, solution, first), changing_node(data, solution, second)
    _count_leg(data, route, here, -1)
    here.next, there.previous = second, first
    here.seconds_ahead = legs.seconds(table, data, route, here, there, here.planned)
    here.metres_ahead = legs.metres(table, route, here, there)
    if is_rich(data):
        here.parking_ahead = legs.parking(data, route, here, there)
    if here.kind == START and there.kind == END:  # an unused vehicle does not drive from its start to its end
        here.seconds_ahead = here.metres_ahead = 0.0
    _count_leg(data, route, here, 1)


@inline
def _count(data: ProblemData, solution: Solution, node: Record, sign: int) -> None:
    route, activity = solution.routes[node.route], data.activities[node.activity]
    route.service += sign * activity.service
    if is_rich(data):
        route.prizes += sign * activity.prize
        if node.kind == RELOAD:
            route.reloads += sign
            return
    solution.totals[0].used += (route.size + sign > 0) - (route.size > 0)
    route.size += sign
    route.forbidden += sign * (not data.can_serve[route.vehicle_type, node.activity])
    capacity.update(data, solution, node.route, node.activity, sign)


@inline
def remove(table: Table, data: ProblemData, solution: Solution, stop: int) -> None:
    """`refresh` must follow, once for any number of these."""
    node = changing_node(data, solution, stop)
    route = changing_route(solution, node.route)
    _count(data, solution, node, -1)
    _count_leg(data, route, node, -1)
    _join(table, data, solution, route, node.previous, node.next)
    node.route = UNASSIGNED


@inline
def _attach(table: Table, data: ProblemData, solution: Solution, stop: int, after: int) -> None:
    """The stop follows `after`, and leads nowhere yet."""
    node, here = changing_node(data, solution, stop), solution.nodes[after]
    route = changing_route(solution, here.route)
    node.route, node.seconds_ahead, node.metres_ahead = here.route, 0.0, 0.0
    if is_rich(data):
        node.parking_ahead = 0.0
        if node.kind == RELOAD:
            trips.set_reload(data, route, node)
    _count(data, solution, node, 1)
    _join(table, data, solution, route, after, stop)
    node.planned = windows.planned_leave(data, node, here.planned + here.seconds_ahead)


@inline
def link(table: Table, data: ProblemData, solution: Solution, stop: int, after: int) -> None:
    """`update` must follow, once for any number of these."""
    following = solution.nodes[after].next
    _attach(table, data, solution, stop, after)
    _join(table, data, solution, solution.routes[solution.nodes[after].route], stop, following)


@inline
def update(table: Table, data: ProblemData, solution: Solution, route: Record, after: int, before: int) -> None:
    """After the nodes between `after` and `before` have changed."""
    if has_trips(data) and trips.update(data, solution, route):
        after, before = route.start, route.start + 1
        propagation.set_start(data, solution, route)
    propagation.update(table, data, solution, route, after, before)
    route.late_cost = 0.0
    cost.update(data, solution, route)


@inline
def insert(table: Table, data: ProblemData, solution: Solution, stop: int, after: int) -> None:
    here = solution.nodes[after]
    following = here.next
    link(table, data, solution, stop, after)
    update(table, data, solution, solution.routes[here.route], after, following)


@step
def refresh(table: Table, data: ProblemData, solution: Solution, index: int) -> None:
    route = solution.routes[index]
    _drop_empty_trips(table, data, solution, route)
    update(table, data, solution, route, route.start, route.start + 1)


@step
def relink(table: Table, data: ProblemData, solution: Solution, index: int, before: int, after: int) -> None:
    """After the nodes between these two have been given other locations."""
    route = changing_route(solution, index)
    while before != after:
        _join(table, data, solution, route, before, solution.nodes[before].next)
        before = solution.nodes[before].next
    refresh(table, data, solution, index)


@only_for(RichData)
def _drop_empty_trips(table: Table, data: ProblemData, solution: Solution, route: Record) -> None:
    node = solution.nodes[route.start].next
    while route.reloads and solution.nodes[node].kind != END:
        following = solution.nodes[node].next
        if solution.nodes[node].kind == RELOAD and solution.nodes[following].kind != STOP:
            remove(table, data, solution, node)
        node = following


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
    """Give a route this type of vehicle and `stops[first:end]`, wherever those were. A depot stands for a reload."""
    route, vehicle = changing_route(solution, index), data.vehicles[vehicle_type]
    solution.totals[0].used -= route.size > 0
    route.vehicle_type, route.first_row, route.size, route.forbidden = vehicle_type, vehicle.first_row, 0, 0
    route.driving = route.parking = route.service = route.metres = route.prizes = 0.0
    route.depart, route.reloads = min(max(route.depart, vehicle.earliest), vehicle.depart_by), 0
    capacity.clear(data, solution, index)
    start, finish = changing_node(data, solution, route.start), changing_node(data, solution, route.start + 1)
    start.route = finish.route = index
    start.activity, start.location = vehicle.start, data.activities[vehicle.start].location
    finish.activity, finish.location = vehicle.end, data.activities[vehicle.end].location
    start.seconds_ahead, start.metres_ahead, start.parking_ahead, start.planned = 0.0, 0.0, 0.0, route.depart
    propagation.set_start(data, solution, route)
    propagation.set_end(data, solution, route)
    last = route.start
    for position in range(first, end):
        node = stops[position]
        if node < data.first_stop:
            if not (is_rich(data) and vehicle.max_reloads) or solution.nodes[last].kind == RELOAD:
                continue
            node = trips.free_reload(data, solution, route, NOWHERE)
        _attach(table, data, solution, node, last)
        last = node
    _join(table, data, solution, route, last, route.start + 1)
    refresh(table, data, solution, index)


@inline
def undo(data: ProblemData, solution: Solution) -> None:
    undo_log.restore(data, solution)
    for change in range(solution.totals[0].changed_routes if has_trips(data) else 0):
        trips.update(data, solution, solution.routes[solution.changed_routes[change]])


@step
def commit(table: Table, data: ProblemData, solution: Solution, index: int) -> None:
    """After a change has been accepted, bring up to date what edits do not keep: positions, loads and planned times."""
    route = solution.routes[index]
    here = solution.nodes[route.start]
    here.planned, route.driving = route.depart, 0.0
    while route.size and here.kind != END:
        there = solution.nodes[here.next]
        here.seconds_ahead = legs.seconds(table, data, route, here, there, here.planned)
        route.driving += here.seconds_ahead
        there.position, there.load = here.position + 1, here.load + data.demand[there.activity, 0]
        there.planned = windows.planned_leave(data, there, here.planned + here.seconds_ahead)
        if len(data.vehicles) > 1:
            sums, before = solution.so_far[here.next], solution.so_far[there.previous]
            sums.metres = before.metres + here.metres_ahead
            sums.seconds = before.seconds + here.seconds_ahead + data.activities[there.activity].service
        here = there
