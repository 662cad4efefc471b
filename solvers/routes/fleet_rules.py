"""The rules of a `FleetTable`, which are judged by driving the whole route. Other tables never compile this.

They are setups, limits on driving and distance, and breaks that must all be taken, anywhere along a leg. The other
rules see a route without these, so they only rule out what cannot work, and this has the last word.

As in `breaks.py` there is a label for each number of breaks taken.
"""

from georoute.common.arrays import Record
from georoute.common.clock import NEVER
from georoute.native.kernel import inline, only_for
from georoute.solvers.routes import windows
from georoute.solvers.routes.data import NOWHERE, SLACK, ProblemData
from georoute.solvers.routes.solution import END, UNASSIGNED, Solution
from georoute.solvers.routes.windows import TOO_LATE
from georoute.travel.fleet_table import FleetTable, driving, metres
from georoute.travel.tables import Table

_NOT_TIMED = -1.0


@only_for(FleetTable, True, inline=True)
def hold(table: Table, data: ProblemData, solution: Solution, route: Record) -> bool:
    return hold_with(table, data, solution, route, NOWHERE, 0, NOWHERE)


@only_for(FleetTable, True, inline=True)
def can_insert(table: Table, data: ProblemData, solution: Solution, stop: int, after: int) -> bool:
    here, solution.sequence[0] = solution.nodes[after], stop
    return hold_with(table, data, solution, solution.routes[here.route], after, 1, here.next)


@only_for(FleetTable, True, inline=True)
def hold_with(
    table: Table, data: ProblemData, solution: Solution, route: Record, after: int, count: int, to: int
) -> bool:
    """With the first `count` nodes of the solution's sequence in place of those between `after` and `to`."""
    return _drive(table, data, solution, route, after, count, to)  # type: ignore[arg-type]


@only_for(FleetTable)
def _drive(
    table: FleetTable, data: ProblemData, solution: Solution, route: Record, after: int, count: int, to: int
) -> bool:
    own, vehicle, labels = table.types[route.vehicle_type], data.vehicles[route.vehicle_type], solution.labels
    if not (own.breaks or own.has_sums):
        return True
    if own.has_max_load:
        _load(data, solution, route, count)
    for taken in range(own.breaks + 1):
        labels[taken].time, labels[taken].driving = TOO_LATE if taken else vehicle.earliest, 0.0
    node, position, fewest, distance, last = route.start + 0, 0, 0, 0.0, labels[own.breaks]
    here = table.rows[route.first_row + solution.nodes[node].location]
    while fewest <= own.breaks:
        if node == after or 0 < position <= count:
            node, position = solution.sequence[position] if position < count else to, position + 1
        else:
            node = solution.nodes[node].next
        reached = solution.nodes[node]
        there = table.rows[route.first_row + reached.location]
        for taken in range(own.breaks, fewest - 1, -1):
            if labels[taken].time < TOO_LATE:
                _go(table, solution, own, here, there, taken)
        if own.max_metres < NEVER:
            distance += metres(table, here, there)
        if reached.kind == END:
            return bool(
                last.time <= vehicle.latest + SLACK
                and last.driving <= own.max_driving_seconds + SLACK
                and distance <= own.max_metres + SLACK
            )
        # Beyond the change, a node's own latest arrival is right but for these rules.
        latest = reached.latest + SLACK if data.needs_times and (position > count or count == 0) else NEVER
        if last.time <= latest < NEVER and not own.has_sums:
            return True
        more = there.longer + (there.setup if there.site != here.site else 0.0)
        for taken in range(fewest, own.breaks + 1):
            label = labels[taken]
            label.time = windows.earliest_leave(data, reached, label.time) + more if label.time <= latest else TOO_LATE
            if taken < own.breaks and label.time > table.breaks[own.first_break + taken].latest + SLACK:
                label.time = TOO_LATE
            fewest += taken == fewest and label.time >= TOO_LATE
        for dimension in range(len(solution.on_board) if own.has_max_load else 0):
            solution.on_board[dimension] += data.taken_on[node, dimension] - data.demand[node, dimension]
        here = there
    return False


@inline
def _go(table: FleetTable, solution: Solution, own: Record, here: Record, there: Record, taken: int) -> None:
    """Take a label along a leg, with each further number of breaks. The labels above it have arrived already.

    A break begins as soon as it may, and the vehicle drives until then. The leg is timed when the driving begins.
    """
    label = solution.labels[taken]
    time, before, leg, driven = label.time, label.driving, _NOT_TIMED, 0.0
    label.time = TOO_LATE
    while True:
        seconds = driving(table, here, there, time) if leg == _NOT_TIMED else leg
        label = solution.labels[taken]
        if time + seconds - driven < label.time:
            label.time, label.driving = time + seconds - driven, before + seconds
        if taken == own.breaks or (own.has_max_load and _is_too_full(table, solution, own.first_break + taken)):
            return
        pause = table.breaks[own.first_break + taken]
        if time > pause.latest + SLACK:
            return
        window = pause.first_window
        while table.break_windows[window, 1] + SLACK < time:
            window += 1
        if table.break_windows[window, 0] > time:
            leg, driven = seconds, min(seconds, driven + table.break_windows[window, 0] - time)
            time = table.break_windows[window, 0]
        time, taken = time + pause.seconds, taken + 1


@inline
def _load(data: ProblemData, solution: Solution, route: Record, count: int) -> None:
    """What the vehicle sets off with."""
    for dimension in range(len(solution.on_board)):
        load = data.capacity[route.vehicle_type, 0] - route.room
        if dimension:
            load = solution.loads[solution.nodes[route.start].route, dimension]
        for position in range(count):
            node = solution.sequence[position]
            load += data.demand[node, dimension] if solution.nodes[node].route == UNASSIGNED else 0.0
        solution.on_board[dimension] = load


@inline
def _is_too_full(table: FleetTable, solution: Solution, pause: int) -> bool:
    is_over = False
    for dimension in range(len(solution.on_board)):
        is_over |= solution.on_board[dimension] > table.max_load[pause, dimension] + SLACK
    return is_over
