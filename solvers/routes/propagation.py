"""Time propagation: each node keeps its earliest departure and its latest arrival.

Travel times are FIFO, so those two times decide in constant time whether a change keeps the windows and the shift.
The duration that follows from them is exact for constant travel times, one window and no break.
"""

from georoute.common.arrays import Record
from georoute.native.kernel import inline, step
from georoute.solvers.routes import breaks, legs, limits, windows
from georoute.solvers.routes.breaks import ANY_DEPARTURE
from georoute.solvers.routes.data import INFEASIBLE, SLACK, ProblemData
from georoute.solvers.routes.solution import END, START, Solution
from georoute.solvers.routes.undo_log import changing_node
from georoute.travel.tables import Table, is_static


@inline
def duration_matters(data: ProblemData, vehicle: Record) -> bool:
    return bool(vehicle.cost_per_second > 0 or data.has_lateness or limits.depend_on_time(vehicle))


@inline
def set_start(data: ProblemData, solution: Solution, route: Record) -> None:
    start = changing_node(data, solution, route.start)
    start.leave = route.earliest = max(data.vehicles[route.vehicle_type].earliest, start.ready)
    breaks.set_start(data, solution, route, route.start, route.earliest)


@inline
def set_end(data: ProblemData, solution: Solution, route: Record) -> None:
    vehicle, end = data.vehicles[route.vehicle_type], solution.nodes[route.start + 1]
    end.latest = limits.latest_end(vehicle, vehicle.depart_by)
    breaks.set_end(data, solution, route, route.start + 1, end.latest, ANY_DEPARTURE)


@inline
def latest_start(data: ProblemData, solution: Solution, route: Record) -> float:
    return breaks.latest_before_all(data, solution, route, route.start, solution.nodes[route.start].latest)


@inline
def update(table: Table, data: ProblemData, solution: Solution, route: Record, after: int, before: int) -> None:
    """Bring the times up to date, after the nodes between `after` and `before` have changed."""
    vehicle, start = data.vehicles[route.vehicle_type], solution.nodes[route.start]
    route.duration = route.driving + route.service
    if data.needs_times:
        _propagate(table, data, solution, route, after, before)
        route.on_time = latest_start(data, solution, route) >= route.earliest - SLACK
        route.duration = _duration(vehicle, route.duration, start.latest, solution.nodes[route.start + 1].leave)
    else:
        route.on_time = not is_static(table) or route.duration <= vehicle.latest - vehicle.earliest + SLACK


@step
def _propagate(table: Table, data: ProblemData, solution: Solution, route: Record, after: int, before: int) -> None:
    """Beyond the changed nodes, a pass ends where a window has absorbed the change."""
    vehicle = data.vehicles[route.vehicle_type]
    needs_sums = duration_matters(data, vehicle)
    _pass_forward(table, data, solution, route, after, before, needs_sums)
    _pass_backward(table, data, solution, route, after, before, needs_sums and vehicle.depart_by > vehicle.earliest)


@inline
def _pass_forward(
    table: Table, data: ProblemData, solution: Solution, route: Record, after: int, before: int, needs_sums: bool
) -> None:
    here, may_end = solution.nodes[after], False
    while True:
        there = changing_node(data, solution, here.next)
        arrive = here.leave + legs.seconds(table, data, route, here, there, here.leave)
        if there.kind == END:
            there.leave, there.waited = arrive, here.waited
            return
        leave, rows = windows.earliest_leave(data, there, arrive), (there.previous, here.next)
        is_changed = breaks.pass_forward(table, data, solution, route, here, there, rows, arrive, leave)
        waited = here.waited + (leave - data.activities[there.activity].service - arrive)
        may_end |= here.next == before
        if may_end and leave == there.leave and not is_changed:
            more, there.waited = waited - there.waited, waited
            while needs_sums and there.kind != END:
                there = changing_node(data, solution, there.next)
                there.waited += more
            return
        there.leave, there.waited = leave, waited
        here = there


@inline
def _pass_backward(
    table: Table, data: ProblemData, solution: Solution, route: Record, after: int, before: int, needs_sums: bool
) -> None:
    there, may_end = solution.nodes[before], False
    while True:
        here = changing_node(data, solution, there.previous)
        leave, rows = legs.last_start(table, data, route, here, there, there.latest), (here.next, there.previous)
        is_changed = breaks.pass_backward(table, data, solution, route, here, there, rows, leave, ANY_DEPARTURE)
        if here.kind == START:
            here.latest = min(leave, data.vehicles[route.vehicle_type].depart_by)
            here.slack = there.slack + (leave - here.latest)
            return
        latest = windows.latest_arrival(data, here, leave)
        slack = there.slack + (leave - data.activities[here.activity].service - latest)
        may_end |= there.previous == after
        if may_end and latest == here.latest and not is_changed:
            more, here.slack = slack - here.slack, slack
            while needs_sums and here.kind != START:
                here = changing_node(data, solution, here.previous)
                here.slack += more
            return
        here.latest, here.slack = latest, slack
        there = here


@inline
def _duration(vehicle: Record, busy: float, latest_start: float, earliest_end: float) -> float:
    if vehicle.depart_by == vehicle.earliest:
        return float(earliest_end - vehicle.earliest)
    return max(busy, earliest_end - latest_start)


@inline
def duration_with(table: Table, data: ProblemData, solution: Solution, new: Record, here: Record, busy: float) -> float:
    """The duration of a route with a new node after `here`. INFEASIBLE if it misses a window or the shift.

    `busy` is the driving and service that the route would then have.
    """
    there, route = solution.nodes[here.next], solution.routes[here.route]
    vehicle = data.vehicles[route.vehicle_type]
    if not data.needs_times:
        return duration_without_times(vehicle, busy)
    leave = windows.earliest_leave(data, new, here.leave + legs.seconds(table, data, route, here, new, here.leave))
    onward = leave + legs.seconds(table, data, route, new, there, leave)
    if onward > there.latest + SLACK:
        return INFEASIBLE
    if not duration_matters(data, vehicle):
        return busy
    last_leave = 0.0
    if vehicle.depart_by > vehicle.earliest:
        latest = windows.latest_arrival(data, new, legs.last_start(table, data, route, new, there, there.latest))
        last_leave = legs.last_start(table, data, route, here, new, latest)
    return duration_between(data, solution, here, there, last_leave, onward, busy)


@inline
def duration_without_times(vehicle: Record, busy: float) -> float:
    return busy if busy <= vehicle.latest - vehicle.earliest + SLACK else INFEASIBLE


@inline
def duration_between(
    data: ProblemData, solution: Solution, here: Record, there: Record, last_leave: float, onward: float, busy: float
) -> float:
    """With a new way from `here`, which must be left by `last_leave`, to `there`, which is reached at `onward`."""
    route = solution.routes[here.route]
    start, end = solution.nodes[route.start], solution.nodes[route.start + 1]
    delay = onward - (there.leave - data.activities[there.activity].service) - (end.waited - there.waited)
    advance = here.latest + data.activities[here.activity].service - last_leave - (start.slack - here.slack)
    latest, earliest_end = start.latest - max(advance, 0.0), end.leave + max(delay, 0.0)
    return _duration(data.vehicles[route.vehicle_type], busy, latest, earliest_end)


@inline
def can_join(table: Table, data: ProblemData, route: Record, here: Record, there: Record) -> bool:
    """Whether a route can go up to `here`, and on as from `there`. Breaks are left to the full evaluation."""
    if not data.needs_times:
        return True
    return bool(here.leave + legs.seconds(table, data, route, here, there, here.leave) <= there.latest + SLACK)
