"""Time propagation: each node keeps its earliest departure and its latest arrival.

Travel times are FIFO, so those two times decide in constant time whether a change keeps the windows, the break and
the shift. The duration that follows from them is exact for constant travel times, one window and no break.
"""

from georoute.common.arrays import Record
from georoute.native.kernel import inline, step
from georoute.solvers.routes import breaks, limits, windows
from georoute.solvers.routes.data import INFEASIBLE, SLACK, ProblemData
from georoute.solvers.routes.solution import END, START, Solution
from georoute.solvers.routes.undo_log import changing_node
from georoute.travel.tables import Table, is_static, latest_leave, travel


@inline
def duration_matters(data: ProblemData, vehicle: Record) -> bool:
    return bool(vehicle.cost_per_second > 0 or data.objective[0].late_cost > 0 or limits.depend_on_time(vehicle))


@inline
def set_ends(vehicle: Record, start: Record, end: Record) -> None:
    pause = breaks.widest_break(vehicle)
    start.leave, start.leave_after_break = vehicle.earliest, breaks.leave_start(pause, vehicle.earliest)
    end.latest = limits.latest_end(vehicle, vehicle.depart_by)
    end.latest_before_break = min(end.latest, pause.latest)


@inline
def update(table: Table, data: ProblemData, solution: Solution, route: Record, after: int, before: int) -> None:
    """Bring the times up to date, after the nodes between `after` and `before` have changed."""
    vehicle, start = data.vehicles[route.vehicle_type], solution.nodes[route.start]
    route.duration = route.driving + route.service
    if data.needs_times:
        _propagate(table, data, solution, route, after, before)
        route.on_time = start.latest_before_break >= vehicle.earliest - SLACK
        route.duration = _duration(vehicle, route.duration, start.latest, solution.nodes[route.start + 1].leave)
    else:
        route.on_time = not is_static(table) or route.duration <= vehicle.latest - vehicle.earliest + SLACK


@step
def _propagate(table: Table, data: ProblemData, solution: Solution, route: Record, after: int, before: int) -> None:
    """After the insertion of one stop, a pass can end where a window has absorbed the change."""
    vehicle = data.vehicles[route.vehicle_type]
    may_end = route.size > 1 and solution.nodes[after].next == solution.nodes[before].previous
    needs_sums = duration_matters(data, vehicle)
    _pass_forward(table, data, solution, route, after, may_end, needs_sums)
    _pass_backward(table, data, solution, route, before, may_end, needs_sums and vehicle.depart_by > vehicle.earliest)


@inline
def _pass_forward(
    table: Table, data: ProblemData, solution: Solution, route: Record, after: int, may_end: bool, needs_sums: bool
) -> None:
    pause, here = breaks.widest_break(data.vehicles[route.vehicle_type]), solution.nodes[after]
    while True:
        there, row = changing_node(solution, here.next), route.first_row + here.location
        arrive = here.leave + travel(table, row, there.location, here.leave)
        if there.kind == END:
            there.leave, there.waited = arrive, here.waited
            return
        activity = data.activities[there.activity]
        leave = windows.earliest_leave(activity, arrive)
        after_break = breaks.leave_after_break(table, row, activity, pause, arrive, here.leave_after_break)
        waited = here.waited + (leave - activity.service - arrive)
        if may_end and leave == there.leave and after_break == there.leave_after_break and there.previous != after:
            more, there.waited = waited - there.waited, waited
            while needs_sums and there.kind != END:
                there = changing_node(solution, there.next)
                there.waited += more
            return
        there.leave, there.leave_after_break, there.waited = leave, after_break, waited
        here = there


@inline
def _pass_backward(
    table: Table, data: ProblemData, solution: Solution, route: Record, before: int, may_end: bool, needs_sums: bool
) -> None:
    vehicle, there = data.vehicles[route.vehicle_type], solution.nodes[before]
    pause = breaks.widest_break(vehicle)
    while True:
        here = changing_node(solution, there.previous)
        row, activity = route.first_row + here.location, data.activities[here.activity]
        leave, latest, before_break = breaks.latest_arrivals(
            table, row, here, activity, pause, there.location, there.latest, there.latest_before_break
        )
        if here.kind == START:
            here.latest, here.latest_before_break = min(leave, vehicle.depart_by), min(before_break, vehicle.depart_by)
            here.slack = there.slack + (leave - here.latest)
            return
        slack = there.slack + (leave - activity.service - latest)
        if may_end and latest == here.latest and before_break == here.latest_before_break and here.next != before:
            more, here.slack = slack - here.slack, slack
            while needs_sums and here.kind != START:
                here = changing_node(solution, here.previous)
                here.slack += more
            return
        here.latest, here.latest_before_break, here.slack = latest, before_break, slack
        there = here


@inline
def _duration(vehicle: Record, busy: float, latest_start: float, earliest_end: float) -> float:
    if vehicle.depart_by == vehicle.earliest:
        return float(earliest_end - vehicle.earliest)
    return max(busy, earliest_end - latest_start)


@inline
def duration_with(
    table: Table, data: ProblemData, solution: Solution, activity: Record, here: Record, busy: float
) -> float:
    """The duration of a route with an activity after `here`. INFEASIBLE if it misses a window, the break or the shift.

    `busy` is the driving and service that the route would then have.
    """
    there, route = solution.nodes[here.next], solution.routes[here.route]
    vehicle = data.vehicles[route.vehicle_type]
    if not data.needs_times:
        return busy if busy <= vehicle.latest - vehicle.earliest + SLACK else INFEASIBLE
    from_here, from_new = route.first_row + here.location, route.first_row + activity.location
    arrive = here.leave + travel(table, from_here, activity.location, here.leave)
    leave = windows.earliest_leave(activity, arrive)
    onward = leave + travel(table, from_new, there.location, leave)
    if onward > there.latest + SLACK:
        return INFEASIBLE
    if onward > there.latest_before_break + SLACK:
        pause = breaks.widest_break(vehicle)
        leave = breaks.leave_after_break(table, from_here, activity, pause, arrive, here.leave_after_break)
        if leave + travel(table, from_new, there.location, leave) > there.latest + SLACK:
            return INFEASIBLE
    if not duration_matters(data, vehicle):
        return busy
    start, end = solution.nodes[route.start], solution.nodes[route.start + 1]
    delay = onward - (there.leave - data.activities[there.activity].service) - (end.waited - there.waited)
    advance = 0.0
    if vehicle.depart_by > vehicle.earliest:
        latest = windows.latest_arrival(activity, latest_leave(table, from_new, there.location, there.latest))
        advance = here.latest + data.activities[here.activity].service
        advance -= latest_leave(table, from_here, activity.location, latest) + start.slack - here.slack
    return _duration(vehicle, busy, start.latest - max(advance, 0.0), end.leave + max(delay, 0.0))


@inline
def can_join(table: Table, data: ProblemData, route: Record, here: Record, there: Record) -> bool:
    """Whether a route can go up to `here`, and on as from `there`. A break is left to the full evaluation."""
    if not data.needs_times:
        return True
    return bool(
        here.leave + travel(table, route.first_row + here.location, there.location, here.leave) <= there.latest + SLACK
    )
