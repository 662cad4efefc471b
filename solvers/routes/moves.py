"""2-opt, 2-opt* and or-opt, which move or reverse long stretches as they are.

Each is made only if its new arcs seem to add less than a threshold, which takes constant time to tell. The changed
routes must then be evaluated. Two routes in one move have the same type of vehicle.
"""

from georoute.common.arrays import Record
from georoute.native.kernel import inline, step
from georoute.solvers.routes import capacity, legs, propagation, trips
from georoute.solvers.routes.data import ProblemData, has_trips
from georoute.solvers.routes.edits import set_route
from georoute.solvers.routes.solution import Solution
from georoute.travel.tables import Table


@inline
def swap_tails(table: Table, data: ProblemData, solution: Solution, stop: int, other: int, threshold: float) -> bool:
    """2-opt*: `stop` leads to `other` and the rest of its route, whose first part gets what followed `stop`."""
    here, there = solution.nodes[stop], solution.nodes[other]
    route, after, before = solution.routes[here.route], solution.nodes[here.next], solution.nodes[there.previous]
    # For the loads, the two tails may as well keep their vehicles and trade heads.
    if not capacity.can_trade(solution.routes[there.route], route, here.load - before.load):
        return False
    if not (
        propagation.can_join(table, data, route, here, there)
        and propagation.can_join(table, data, route, before, after)
    ):
        return False
    if has_trips(data) and not (
        trips.can_join(data, solution, stop, there.previous) and trips.can_join(data, solution, there.previous, stop)
    ):
        return False
    # Where waiting is paid for, what is saved or added shows only in the whole routes.
    if not (data.needs_times and data.vehicles[route.vehicle_type].cost_per_second > 0):
        change = _arc_change(table, data, route, here, here, there) + _arc_change(
            table, data, route, before, before, after
        )
        if change >= threshold:
            return False
    _cross(table, data, solution, stop, other, False)
    return True


@inline
def two_opt(table: Table, data: ProblemData, solution: Solution, stop: int, other: int, threshold: float) -> bool:
    """`stop` leads to `other`, and their successors are joined. In one route, `stop` comes first.

    What the reversed arcs cost is left to the evaluation.
    """
    here, there = solution.nodes[stop], solution.nodes[other]
    route = solution.routes[here.route]
    if here.route != there.route:
        tail_load = solution.nodes[route.start + 1].load - here.load
        if not capacity.can_trade(route, solution.routes[there.route], there.load - tail_load):
            return False
    second_arc = _arc_change(table, data, route, there, solution.nodes[here.next], solution.nodes[there.next])
    if _arc_change(table, data, route, here, here, there) + second_arc >= threshold:
        return False
    if here.route != there.route:
        _cross(table, data, solution, stop, other, True)
    else:
        _reorder(table, data, solution, stop, other, other, True)
    return True


@inline
def or_opt(
    table: Table, data: ProblemData, solution: Solution, stop: int, other: int, third: int, threshold: float
) -> bool:
    """Two stretches trade places: `stop` leads to the later `other`, and the node before that to `third`."""
    nodes = solution.nodes
    here, there, beyond = nodes[stop], nodes[other], nodes[third]
    if beyond.route != here.route or here.position < beyond.position <= there.position:
        return False
    route, before_other, before_third = solution.routes[here.route], nodes[there.previous], nodes[beyond.previous]
    change = _arc_change(table, data, route, here, here, there)
    change += _arc_change(table, data, route, before_other, before_other, beyond)
    if change + _arc_change(table, data, route, before_third, before_third, nodes[here.next]) >= threshold:
        return False
    if beyond.position > there.position:
        _reorder(table, data, solution, stop, there.previous, beyond.previous, False)
    else:
        _reorder(table, data, solution, beyond.previous, stop, there.previous, False)
    return True


@inline
def _arc_change(table: Table, data: ProblemData, route: Record, old: Record, tail: Record, head: Record) -> float:
    """The cost of an arc from `tail` to `head`, less that of the arc that now leaves `old`."""
    vehicle = data.vehicles[route.vehicle_type]
    seconds = legs.seconds(table, data, route, tail, head, old.planned) - old.seconds_ahead
    metres = legs.metres(table, route, tail, head) - old.metres_ahead
    return float(vehicle.cost_per_second * seconds + vehicle.cost_per_metre * metres)


@inline
def copy_nodes(solution: Solution, count: int, first: int, end: int, forward: bool) -> int:
    """Add the nodes from `first` up to but not including `end` to the solution's sequence, and return its length."""
    while first != end:
        solution.sequence[count] = first
        count += 1
        first = solution.nodes[first].next if forward else solution.nodes[first].previous
    return count


@step
def _cross(table: Table, data: ProblemData, solution: Solution, stop: int, other: int, reverse: bool) -> None:
    one, two = solution.nodes[stop].route, solution.nodes[other].route
    middle, end = write_crossed(solution, stop, other, reverse)
    set_route(table, data, solution, one, solution.routes[one].vehicle_type, solution.sequence, 0, middle)
    set_route(table, data, solution, two, solution.routes[two].vehicle_type, solution.sequence, middle, end)


@step
def write_crossed(solution: Solution, stop: int, other: int, reverse: bool) -> tuple[int, int]:
    """Put two routes in the solution's sequence, with `stop` leading to `other`. Returns where each of them ends."""
    nodes, one, two = solution.nodes, solution.nodes[stop].route, solution.nodes[other].route
    start_1, start_2 = solution.routes[one].start, solution.routes[two].start
    middle = copy_nodes(solution, 0, nodes[start_1].next, nodes[stop].next, True)
    middle = copy_nodes(solution, middle, other, start_2 if reverse else start_2 + 1, not reverse)
    if reverse:
        end = copy_nodes(solution, middle, nodes[start_1 + 1].previous, stop, False)
        end = copy_nodes(solution, end, nodes[other].next, start_2 + 1, True)
    else:
        end = copy_nodes(solution, middle, nodes[start_2].next, other, True)
        end = copy_nodes(solution, end, nodes[stop].next, start_1 + 1, True)
    return middle, end


@step
def _reorder(
    table: Table, data: ProblemData, solution: Solution, one: int, two: int, three: int, reverse: bool
) -> None:
    """Cut a route after three nodes. The two stretches between trade places, and the first may be reversed."""
    nodes, index = solution.nodes, solution.nodes[one].route
    start = solution.routes[index].start
    count = copy_nodes(solution, 0, nodes[start].next, nodes[one].next, True)
    count = copy_nodes(solution, count, nodes[two].next, nodes[three].next, True)
    if reverse:
        count = copy_nodes(solution, count, two, one, False)
    else:
        count = copy_nodes(solution, count, nodes[one].next, nodes[two].next, True)
    count = copy_nodes(solution, count, nodes[three].next, start + 1, True)
    set_route(table, data, solution, index, solution.routes[index].vehicle_type, solution.sequence, 0, count)
