"""Judging an insertion by walking the part of the route that it changes.

That is needed for more than one new node, as with a pair or a reload, and for the rules whose effect reaches beyond
the gap: goods that hold up their trip, breaks, and priced lateness.
"""

from typing import NamedTuple

from georoute.common.arrays import Record
from georoute.native.kernel import inline, only_for, step
from georoute.solvers.routes import breaks, cost, edits, fleet_rules, legs, limits, propagation, trips, windows
from georoute.solvers.routes.breaks import SCRATCH
from georoute.solvers.routes.cost import Detour
from georoute.solvers.routes.data import INFEASIBLE, NOWHERE, SLACK, ProblemData, RichData
from georoute.solvers.routes.solution import END, RELOAD, START, STOP, UNASSIGNED, Solution
from georoute.travel.tables import Table

RELOAD_BEFORE, RELOAD_BEHIND = 1, 2


class Splice(NamedTuple):
    """Where a stop goes. The rest of its chain of pairs goes in a row, after `last` or straight after the stop."""

    stop: int
    after: int
    last: int  # `after`, or a later stop of its trip
    reloads: int  # RELOAD_BEFORE, RELOAD_BEHIND, both or 0; only where `last` is `after`


@only_for(RichData, INFEASIBLE)
def splice_cost(
    table: Table, data: ProblemData, solution: Solution, splice: Splice, to_beat: float, detour_weight: float
) -> float:
    """What it adds to a route that has room. INFEASIBLE if it breaks a rule or loses to `to_beat`."""
    route = solution.routes[solution.nodes[splice.after].route]
    if splice.reloads and not _may_reload(data, solution, route, splice):
        return INFEASIBLE
    count = _lay_out(data, solution, route, splice)
    detour = _detour(table, data, solution, route, splice, count)
    seconds = detour.driving + detour.service
    if cost.least_added(data, route, detour.metres, seconds, detour_weight) >= to_beat:
        return INFEASIBLE
    vehicle, busy, ready = data.vehicles[route.vehicle_type], route.driving + route.service + seconds, 0.0
    if data.has_trips:
        ready = _ready(data, solution, route, splice, count)
        if ready == INFEASIBLE or not _loads_fit(data, solution, route, splice, count):
            return INFEASIBLE
    duration, late_cost = propagation.duration_without_times(vehicle, busy), 0.0
    if data.needs_times:
        duration, late_cost = _timed(table, data, solution, route, splice, count, ready, busy)
    if not limits.can_insert(vehicle, route, detour, duration):
        return INFEASIBLE
    added, to = cost.added(data, route, detour, duration, detour_weight) + late_cost, solution.nodes[splice.last].next
    return added if fleet_rules.hold_with(table, data, solution, route, splice.after, count, to) else INFEASIBLE


@only_for(RichData, True)
def keeps_breaks(table: Table, data: ProblemData, solution: Solution, stop: int, after: int) -> bool:
    """With one more stop. It is all that needs a walk where there are no trips and no lateness."""
    here, solution.sequence[0] = solution.nodes[after], stop
    return (
        _walk(table, data, solution, solution.routes[here.route], after, 1, here.next, here.leave, after)[0]
        < INFEASIBLE
    )


@only_for(RichData)
def insert_splice(table: Table, data: ProblemData, solution: Solution, splice: Splice) -> None:
    route, following = solution.routes[solution.nodes[splice.after].route], solution.nodes[splice.last].next
    here = splice.after
    for position in range(_lay_out(data, solution, route, splice)):
        node = solution.sequence[position]
        if solution.nodes[node].route == UNASSIGNED:
            edits.link(table, data, solution, node, here)
        here = node
    edits.update(table, data, solution, route, splice.after, following)


@inline
def _may_reload(data: ProblemData, solution: Solution, route: Record, splice: Splice) -> bool:
    here, vehicle = solution.nodes[splice.after], data.vehicles[route.vehicle_type]
    count = (splice.reloads + 1) // 2
    if route.reloads + count > vehicle.max_reloads or solution.cuts[splice.after].open_pairs:
        return False
    if splice.reloads & RELOAD_BEHIND and solution.nodes[here.next].kind != STOP:
        return False
    return not (splice.reloads & RELOAD_BEFORE and here.kind == RELOAD)


@inline
def _lay_out(data: ProblemData, solution: Solution, route: Record, splice: Splice) -> int:
    """Write the nodes that would follow `after` to the solution's sequence, up to the last new one. Says how many."""
    sequence, count, reload = solution.sequence, 0, NOWHERE
    if splice.reloads & RELOAD_BEFORE:
        sequence[0] = reload = trips.free_reload(data, solution, route, NOWHERE)
        count = 1
    sequence[count], node = splice.stop, splice.after
    while node != splice.last:
        count += 1
        sequence[count] = node = solution.nodes[node].next
    node = data.activities[splice.stop].delivery
    while node != NOWHERE:
        count += 1
        sequence[count], node = node, data.activities[node].delivery
    if splice.reloads & RELOAD_BEHIND:
        count += 1
        sequence[count] = trips.free_reload(data, solution, route, reload)
    return count + 1


@inline
def _detour(table: Table, data: ProblemData, solution: Solution, route: Record, splice: Splice, count: int) -> Detour:
    nodes, vehicle = solution.nodes, data.vehicles[route.vehicle_type]
    here, metres, driving, parking, service, time = nodes[splice.after], 0.0, 0.0, 0.0, 0.0, 0.0
    for position in range(count + 1):
        there = nodes[solution.sequence[position] if position < count else nodes[splice.last].next]
        if here.route != UNASSIGNED and there.route == UNASSIGNED:
            metres, driving = metres - here.metres_ahead, driving - here.seconds_ahead
            parking -= here.parking_ahead
            time = here.leave if data.needs_times and vehicle.depart_by == vehicle.earliest else here.planned
        if here.route == UNASSIGNED or there.route == UNASSIGNED:
            seconds = legs.seconds(table, data, route, here, there, time)
            metres, driving = metres + legs.metres(table, route, here, there), driving + seconds
            parking += legs.parking(data, route, here, there)
            activity = data.activities[there.activity]
            service += activity.service if there.route == UNASSIGNED else 0.0
            time = max(time + seconds, activity.opens) + activity.service
        here = there
    return Detour(metres, driving, parking, service)


@inline
def _ready(data: ProblemData, solution: Solution, route: Record, splice: Splice, count: int) -> float:
    """When the goods of the gap's trip would be. The new reloads get theirs. INFEASIBLE if a stop is out of place."""
    nodes, head, tail = solution.nodes, solution.cuts[splice.after], solution.cuts[splice.last]
    goods, ready, stops = tail.tail_goods | 0, tail.tail_ready, route.size
    following = trips.stop_from(solution, nodes[splice.last].next)
    for position in range(count - 1, -1, -1):
        node = solution.sequence[position]
        if nodes[node].kind == RELOAD:
            if not trips.may_carry(data, route, False, goods, ready):
                return INFEASIBLE
            nodes[node].ready, goods, ready = ready, 0, 0.0
            continue
        activity = data.activities[node]
        if not (trips.may_follow(data, node, following) and data.can_serve[route.vehicle_type, node]):
            return INFEASIBLE
        goods, ready, following = goods | activity.goods, max(ready, activity.ready), node
        stops += nodes[node].route == UNASSIGNED
    ready = max(ready, head.head_ready)
    if (
        stops <= data.vehicles[route.vehicle_type].max_stops
        and trips.may_follow(data, trips.stop_up_to(solution, splice.after), following)
        and trips.may_carry(data, route, head.trip == route.start, goods, ready)
    ):
        return float(ready)
    return INFEASIBLE


@inline
def _loads_fit(data: ProblemData, solution: Solution, route: Record, splice: Splice, count: int) -> bool:
    for dimension in range(solution.cut_loads.shape[1]):
        head = solution.cut_loads[splice.after, dimension]
        peak, out = head.head_peak, head.head_out
        for position in range(count):
            node = solution.sequence[position]
            if solution.nodes[node].kind == STOP:
                peak, out = trips.extended(data, node, dimension, peak, out)
            elif peak > data.trip_capacity[route.vehicle_type, dimension] + SLACK:
                return False
            else:
                peak = out = 0.0
        if not trips.fits(data, route, dimension, peak, out, solution.cut_loads[splice.last, dimension]):
            return False
    return True


@inline
def _timed(
    table: Table,
    data: ProblemData,
    solution: Solution,
    route: Record,
    splice: Splice,
    count: int,
    ready: float,
    busy: float,
) -> tuple[float, float]:
    """(the route's duration, what more its lateness costs). If the trip's start moves, the walk begins there."""
    nodes, first, to = solution.nodes, splice.after, solution.nodes[splice.last].next
    trip = nodes[solution.cuts[first].trip if data.has_trips else route.start]
    was_ready, leave, source = trip.ready, nodes[first].leave, first
    if ready != was_ready:
        first = route.start if trip.kind == START else trip.previous
        count, trip.ready = _prepend(solution, count, first, splice.after), ready
        leave, source = nodes[first].leave, first
        if trip.kind == START:
            leave, source = max(data.vehicles[route.vehicle_type].earliest, ready), SCRATCH
            breaks.set_start(data, solution, route, SCRATCH, leave)
    onward, late_cost = _walk(table, data, solution, route, first, count, to, leave, source)
    duration, vehicle = busy if onward < INFEASIBLE else INFEASIBLE, data.vehicles[route.vehicle_type]
    if onward < INFEASIBLE and propagation.duration_matters(data, vehicle):
        last_leave = 0.0
        if vehicle.depart_by > vehicle.earliest:
            last_leave = _walk_back(table, data, solution, route, first, count, to)
        duration = propagation.duration_between(data, solution, nodes[first], nodes[to], last_leave, onward, busy)
        late_cost += _later_lateness(table, data, solution, route, to, onward) if data.has_lateness else 0.0
    trip.ready = was_ready
    return duration, late_cost


@step
def _prepend(solution: Solution, count: int, first: int, last: int) -> int:
    """Put the nodes after `first`, up to `last`, before the sequence. Returns its length."""
    more, node = 0, last
    while node != first:
        more, node = more + 1, solution.nodes[node].previous
    for position in range(count - 1, -1, -1):
        solution.sequence[position + more] = solution.sequence[position]
    for position in range(more):
        solution.sequence[position] = node = solution.nodes[node].next
    return count + more


@inline
def _walk(
    table: Table,
    data: ProblemData,
    solution: Solution,
    route: Record,
    first: int,
    count: int,
    to: int,
    leave: float,
    source: int,
) -> tuple[float, float]:
    """From `first` along the sequence: (the arrival at `to` or INFEASIBLE, what more the lateness on the way costs)."""
    here, late_cost = solution.nodes[first], 0.0
    for position in range(count):
        there = solution.nodes[solution.sequence[position]]
        arrive = leave + legs.seconds(table, data, route, here, there, leave)
        leave = windows.earliest_leave(data, there, arrive)
        if leave == windows.TOO_LATE:
            return INFEASIBLE, 0.0
        breaks.pass_forward(table, data, solution, route, here, there, (source, SCRATCH), arrive, leave)
        late_cost += windows.late_cost(data, there, leave)
        late_cost -= 0.0 if there.route == UNASSIGNED else windows.late_cost(data, there, there.leave)
        here, source = there, SCRATCH
    there = solution.nodes[to]
    onward = leave + legs.seconds(table, data, route, here, there, leave)
    if onward <= breaks.latest_before_all(data, solution, route, to, there.latest) + SLACK or (
        onward <= there.latest + SLACK and breaks.can_join(table, data, solution, route, here, SCRATCH, to)
    ):
        return onward, late_cost
    return INFEASIBLE, 0.0


@inline
def _walk_back(
    table: Table, data: ProblemData, solution: Solution, route: Record, first: int, count: int, to: int
) -> float:
    """The last moment to leave `first`."""
    there = solution.nodes[to]
    latest = there.latest
    for position in range(count - 1, -1, -1):
        here = solution.nodes[solution.sequence[position]]
        latest = windows.latest_arrival(data, here, legs.last_start(table, data, route, here, there, latest))
        there = here
    return legs.last_start(table, data, route, solution.nodes[first], there, latest)


@step
def _later_lateness(
    table: Table, data: ProblemData, solution: Solution, route: Record, to: int, arrive: float
) -> float:
    """What more the stops from `to` on cost in lateness, as far as where waiting absorbs the delay."""
    here, late_cost = solution.nodes[to], 0.0
    while here.kind != END:
        leave = windows.earliest_leave(data, here, arrive)
        if abs(leave - here.leave) <= SLACK:
            break
        late_cost += windows.late_cost(data, here, leave) - windows.late_cost(data, here, here.leave)
        there = solution.nodes[here.next]
        here, arrive = there, leave + legs.seconds(table, data, route, here, there, leave)
    return late_cost
