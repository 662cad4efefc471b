"""The rules that depend on the order within a trip: loads on every leg, pairs, goods, and the first and last stop.

A trip runs from a start or reload to the next reload or the end. Each node keeps what the two parts of its trip hold,
so that trips can be cut and joined in constant time. That is not in the undo log: it is worked out again.
"""

from georoute.common.arrays import Record
from georoute.native.kernel import inline, only_for
from georoute.solvers.routes.data import NOWHERE, SLACK, ProblemData, RichData
from georoute.solvers.routes.solution import END, RELOAD, START, STOP, UNASSIGNED, Solution
from georoute.solvers.routes.undo_log import changing_node

AT_DEPOT, ON_BOARD = 1, 2  # the bits of `goods`


@only_for(RichData, False)
def update(data: ProblemData, solution: Solution, route: Record) -> bool:
    """Says whether the time at which some trip's goods are ready has changed."""
    nodes, vehicle = solution.nodes, data.vehicles[route.vehicle_type]
    route.at_fault, trip, is_changed = NOWHERE, route.start, False
    while nodes[trip].kind != END:
        last = _walk_forward(data, solution, route, trip)
        _walk_backward(data, solution, last)
        for dimension in range(solution.cut_loads.shape[1]):
            is_over = solution.cut_loads[last, dimension].head_peak > _limit(data, route, dimension)
            route.at_fault = last if is_over and last != trip else route.at_fault
        route.at_fault = _unmatched_pickup(data, solution, last) if solution.cuts[last].open_pairs else route.at_fault
        if nodes[trip].ready != solution.cuts[last].head_ready:
            changing_node(data, solution, trip).ready, is_changed = solution.cuts[last].head_ready, True
        solution.cuts[trip].next_trip = nodes[last].next
        trip = nodes[last].next
    if route.reloads > vehicle.max_reloads:
        route.at_fault = nodes[route.start + 1].previous
    return is_changed


@inline
def _walk_forward(data: ProblemData, solution: Solution, route: Record, trip: int) -> int:
    """Returns the trip's last node."""
    nodes, cuts, loads, totals = solution.nodes, solution.cuts, solution.cut_loads, solution.totals[0]
    totals.walks += 1
    cut, is_first = cuts[trip], trip == route.start
    cut.trip, cut.open_pairs, cut.head_goods, cut.head_ready = trip, 0, 0, 0.0
    for dimension in range(loads.shape[1]):
        carried = data.carried[route.vehicle_type, dimension] if is_first else 0.0
        loads[trip, dimension].head_peak = loads[trip, dimension].head_out = carried
    here, before = trip, stop_up_to(solution, trip)
    while nodes[nodes[here].next].kind == STOP:
        stop = nodes[here].next
        activity, old, cut = data.activities[stop], cut, cuts[stop]
        cut.trip, cut.walk = trip, totals.walks
        cut.open_pairs = old.open_pairs + (activity.delivery != NOWHERE) - (activity.pickup != NOWHERE)
        cut.head_goods, cut.head_ready = old.head_goods | activity.goods, max(old.head_ready, activity.ready)
        for dimension in range(loads.shape[1]):
            load, last = loads[stop, dimension], loads[here, dimension]
            load.head_peak, load.head_out = extended(data, stop, dimension, last.head_peak, last.head_out)
        if (
            (activity.pickup != NOWHERE and cuts[activity.pickup].walk != totals.walks)
            or not may_follow(data, before, stop)
            or not may_carry(data, route, is_first, activity.goods, activity.ready)
        ):
            route.at_fault = stop
        here = before = stop
    return here


@inline
def _walk_backward(data: ProblemData, solution: Solution, last: int) -> None:
    nodes, cuts, loads = solution.nodes, solution.cuts, solution.cut_loads
    cuts[last].tail_goods, cuts[last].tail_ready = 0, 0.0
    for dimension in range(loads.shape[1]):
        loads[last, dimension].tail_in = loads[last, dimension].tail_peak = 0.0
    stop = last
    while nodes[stop].kind == STOP:
        here, activity = nodes[stop].previous, data.activities[stop]
        cuts[here].tail_goods = cuts[stop].tail_goods | activity.goods
        cuts[here].tail_ready = max(cuts[stop].tail_ready, activity.ready)
        for dimension in range(loads.shape[1]):
            load, onward = loads[here, dimension], loads[stop, dimension]
            load.tail_in = onward.tail_in + data.demand[stop, dimension]
            load.tail_peak = max(load.tail_in, data.taken_on[stop, dimension] + onward.tail_peak)
        stop = here


@inline
def _unmatched_pickup(data: ProblemData, solution: Solution, last: int) -> int:
    """Or else a delivery that has no pickup."""
    stop, walk = last, solution.cuts[last].walk
    while solution.nodes[solution.nodes[stop].previous].kind == STOP:
        activity = data.activities[stop]
        for other in (activity.delivery, activity.pickup):
            if other != NOWHERE and solution.cuts[other].walk != walk:
                return stop
        stop = solution.nodes[stop].previous
    return stop


@inline
def _limit(data: ProblemData, route: Record, dimension: int) -> float:
    return float(data.trip_capacity[route.vehicle_type, dimension] + SLACK)


@inline
def extended(data: ProblemData, stop: int, dimension: int, peak: float, out: float) -> tuple[float, float]:
    """A head's peak and last load, with one more stop."""
    out += data.taken_on[stop, dimension]
    return max(peak + data.demand[stop, dimension], out), out


@inline
def fits(data: ProblemData, route: Record, dimension: int, peak: float, out: float, tail: Record) -> bool:
    """Whether a head with this peak and last load can be joined to a tail."""
    return bool(max(peak + tail.tail_in, out + tail.tail_peak) <= _limit(data, route, dimension))


@inline
def has_room(data: ProblemData, solution: Solution, route: Record, stop: int, after: int) -> bool:
    """A first look, at the first dimension. A pair's load is taken to stay on board for one leg."""
    load, taken_on = solution.cut_loads[after, 0], data.taken_on[stop, 0]
    if data.activities[stop].delivery != NOWHERE:
        return bool(load.head_out + taken_on + load.tail_in <= _limit(data, route, 0))
    return fits(data, route, 0, load.head_peak + data.demand[stop, 0], load.head_out + taken_on, load)


@inline
def may_follow(data: ProblemData, before: int, stop: int) -> bool:
    if before == NOWHERE or stop == NOWHERE:
        return True
    return bool(data.activities[before].route_position <= 0 <= data.activities[stop].route_position)


@inline
def may_carry(data: ProblemData, route: Record, is_first_trip: bool, goods: int, ready: float) -> bool:
    vehicle = data.vehicles[route.vehicle_type]
    if is_first_trip and ready > vehicle.depart_by + SLACK:
        return False
    return not (vehicle.under_way and goods & (AT_DEPOT if is_first_trip else ON_BOARD))


@inline
def stop_up_to(solution: Solution, node: int) -> int:
    """The last stop up to a node."""
    node = solution.nodes[node].previous if solution.nodes[node].kind == RELOAD else node
    return node if solution.nodes[node].kind == STOP else NOWHERE


@inline
def stop_from(solution: Solution, node: int) -> int:
    node = solution.nodes[node].next if solution.nodes[node].kind == RELOAD else node
    return node if solution.nodes[node].kind == STOP else NOWHERE


@only_for(RichData, True)
def can_join(data: ProblemData, solution: Solution, head: int, tail: int) -> bool:
    """Whether the head at one node and the tail at another can be one trip, in the route of the first."""
    cut, other, route = solution.cuts[head], solution.cuts[tail], solution.routes[solution.nodes[head].route]
    if cut.open_pairs or other.open_pairs:
        return False
    for dimension in range(solution.cut_loads.shape[1]):
        load = solution.cut_loads[head, dimension]
        if not fits(data, route, dimension, load.head_peak, load.head_out, solution.cut_loads[tail, dimension]):
            return False
    return may_carry(data, route, solution.nodes[cut.trip].kind == START, other.tail_goods, other.tail_ready)


@only_for(RichData, NOWHERE)
def free_reload(data: ProblemData, solution: Solution, route: Record, but: int) -> int:
    """A node from the pool, other than `but`, made ready for this route."""
    nodes, totals = solution.nodes, solution.totals[0]
    while totals.free_reload == but or nodes[totals.free_reload].route != UNASSIGNED or totals.free_reload == 0:
        first = len(data.activities) + 2 * len(solution.routes)
        totals.free_reload = totals.free_reload + 1 if first <= totals.free_reload < len(nodes) - 1 else first
    set_reload(data, route, nodes[totals.free_reload])
    return int(totals.free_reload)


@inline
def set_reload(data: ProblemData, route: Record, node: Record) -> None:
    node.activity = data.vehicles[route.vehicle_type].reload_activity
    node.location = data.activities[node.activity].location
