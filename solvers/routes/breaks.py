"""The driver's breaks. Time has a layer for each number of breaks taken, and a break leads from one to the next.

A node itself keeps two of its times: the earliest departure with no break taken, and the latest arrival with none
to come. For each break, `solution.layers` has the earliest departure after it and the latest arrival before it.
"""

from typing import NamedTuple

from georoute.common.arrays import Record
from georoute.native.kernel import inline, only_for
from georoute.solvers.routes import legs
from georoute.solvers.routes.data import SLACK, ProblemData, RichData
from georoute.solvers.routes.solution import START, Solution
from georoute.solvers.routes.windows import TOO_EARLY, TOO_LATE, earliest_leave, latest_arrival
from georoute.travel.tables import Table

LEAVE_AFTER, LATEST_BEFORE = range(2)
SCRATCH = -1  # the row of `layers` for times that no node keeps
ANY_DEPARTURE = -1.0


class Break(NamedTuple):
    seconds: float
    earliest: float
    latest: float


@only_for(RichData, 0, inline=True)
def count(data: ProblemData, route: Record) -> int:
    return int(data.vehicles[route.vehicle_type].breaks)


@inline
def break_for(data: ProblemData, route: Record, number: int, depart: float) -> Break:
    """For ANY_DEPARTURE, with the window that spans all departures."""
    own = data.breaks[route.vehicle_type, number]
    if depart == ANY_DEPARTURE:
        return Break(own.seconds, own.earliest, own.latest)
    return Break(own.seconds, max(own.earliest, depart + own.after), min(own.latest, depart + own.within))


@inline
def earliest_end(pause: Break, ready: float) -> float:
    return float(max(ready, pause.earliest) + pause.seconds) if ready <= pause.latest + SLACK else TOO_LATE


@inline
def _latest_begin(pause: Break, over: float) -> float:
    begin = min(over - pause.seconds, pause.latest)
    return float(begin) if begin >= pause.earliest - SLACK else TOO_EARLY


@only_for(RichData)
def set_start(data: ProblemData, solution: Solution, route: Record, target: int, earliest: float) -> None:
    leave = TOO_LATE if data.vehicles[route.vehicle_type].in_traffic else earliest
    for number in range(count(data, route)):
        leave = earliest_end(break_for(data, route, number, ANY_DEPARTURE), leave)
        solution.layers[target, LEAVE_AFTER, number] = leave


@only_for(RichData)
def set_end(data: ProblemData, solution: Solution, route: Record, target: int, latest: float, depart: float) -> None:
    """A vehicle that is back before a break must begin need not take it."""
    for number in range(count(data, route)):
        solution.layers[target, LATEST_BEFORE, number] = min(latest, break_for(data, route, number, depart).latest)


@only_for(RichData, False, inline=True)
def pass_forward(
    table: Table,
    data: ProblemData,
    solution: Solution,
    route: Record,
    here: Record,
    there: Record,
    rows: tuple[int, int],
    arrive: float,
    leave: float,
) -> bool:
    """From one row of `layers` to another, given the times `there` with no break taken. Says if any has changed."""
    is_changed = False
    for number in range(count(data, route)):
        pause, left = break_for(data, route, number, ANY_DEPARTURE), solution.layers[rows[0], LEAVE_AFTER, number]
        arrive = earliest_end(pause, arrive)
        if left < arrive:
            arrive = min(arrive, left + legs.seconds(table, data, route, here, there, left))
        leave = min(earliest_leave(data, there, arrive), earliest_end(pause, leave))
        is_changed |= leave != solution.layers[rows[1], LEAVE_AFTER, number]
        solution.layers[rows[1], LEAVE_AFTER, number] = leave
    return is_changed


@only_for(RichData, False, inline=True)
def pass_backward(
    table: Table,
    data: ProblemData,
    solution: Solution,
    route: Record,
    here: Record,
    there: Record,
    rows: tuple[int, int],
    leave: float,
    depart: float,
) -> bool:
    """Likewise, given the latest time to leave `here` with no break to come."""
    vehicle, is_changed = data.vehicles[route.vehicle_type], False
    latest = latest_arrival(data, here, leave)
    for number in range(vehicle.breaks - 1, -1, -1):
        pause = break_for(data, route, number, depart)
        leave = TOO_EARLY if here.kind == START and vehicle.in_traffic else _latest_begin(pause, leave)
        onward = solution.layers[rows[0], LATEST_BEFORE, number]
        if onward > leave:
            leave = max(leave, legs.last_start(table, data, route, here, there, onward))
        if here.kind == START:
            latest = min(leave, vehicle.depart_by)
        else:
            latest = max(latest_arrival(data, here, leave), _latest_begin(pause, latest))
        is_changed |= latest != solution.layers[rows[1], LATEST_BEFORE, number]
        solution.layers[rows[1], LATEST_BEFORE, number] = latest
    return is_changed


@inline
def latest_before_all(data: ProblemData, solution: Solution, route: Record, row: int, without: float) -> float:
    """The latest time at a node with every break still to come. `without` is that with none to come."""
    return float(solution.layers[row, LATEST_BEFORE, 0]) if count(data, route) else without


@inline
def can_join(
    table: Table, data: ProblemData, solution: Solution, route: Record, here: Record, source: int, to: int
) -> bool:
    """Whether a route can go on to the node `to` with some of its breaks taken, as a row of `layers` has them."""
    there, last = solution.nodes[to], count(data, route) - 1
    for number in range(last + 1):
        left = solution.layers[source, LEAVE_AFTER, number]
        latest = there.latest if number == last else solution.layers[to, LATEST_BEFORE, number + 1]
        if left <= latest + SLACK and left + legs.seconds(table, data, route, here, there, left) <= latest + SLACK:
            return True
    return False
