"""Driving one route from a given departure, exactly as the plain evaluator does, and the same backward in time."""

from typing import NamedTuple

from georoute.common.arrays import Record
from georoute.native.kernel import inline, only_for, step
from georoute.solvers.routes import breaks, legs, windows
from georoute.solvers.routes.breaks import SCRATCH
from georoute.solvers.routes.data import SLACK, ProblemData, RichData
from georoute.solvers.routes.solution import END, START, Solution
from georoute.solvers.routes.windows import TOO_EARLY, TOO_LATE
from georoute.travel.tables import Table


class Drive(NamedTuple):
    time: float
    driving: float  # with the parking
    late_cost: float


@step
def drive(table: Table, data: ProblemData, solution: Solution, route: Record, depart: float) -> Drive:
    """The route at its end. Its time lies beyond NEVER if it misses a window or a break."""
    here, so_far = solution.nodes[route.start], Drive(depart, 0.0, 0.0)
    _start_labels(data, solution, route, depart)
    while so_far.time < TOO_LATE:
        there = solution.nodes[here.next]
        arrived = _arrived(table, data, route, here, there, so_far)
        if there.kind == END:
            for number in range(breaks.count(data, route)):
                if arrived.time <= breaks.break_for(data, route, number, depart).latest + SLACK:
                    break
                arrived = _arrived(table, data, route, here, there, _label(solution, number))
            return arrived
        so_far = _served(data, there, arrived)
        _extend_labels(table, data, solution, route, here, arrived, so_far, depart)
        here = there
    return so_far


@only_for(RichData, inline=True)
def _start_labels(data: ProblemData, solution: Solution, route: Record, depart: float) -> None:
    so_far = Drive(TOO_LATE if data.vehicles[route.vehicle_type].in_traffic else depart, 0.0, 0.0)
    for number in range(breaks.count(data, route)):
        so_far = _rested(breaks.break_for(data, route, number, depart), so_far)
        _set_label(solution, number, so_far)


@only_for(RichData, inline=True)
def _extend_labels(
    table: Table,
    data: ProblemData,
    solution: Solution,
    route: Record,
    here: Record,
    arrived: Drive,
    served: Drive,
    depart: float,
) -> None:
    """The best way to leave the next node after each break, from the one with no break."""
    there = solution.nodes[here.next]
    for number in range(breaks.count(data, route)):
        pause, left = breaks.break_for(data, route, number, depart), _label(solution, number)
        arrived = _rested(pause, arrived)
        if left.time < TOO_LATE:
            arrived = _sooner(_arrived(table, data, route, here, there, left), arrived)
        served = _sooner(_served(data, there, arrived), _rested(pause, served))
        _set_label(solution, number, served)


@inline
def _label(solution: Solution, number: int) -> Drive:
    label = solution.labels[number]
    return Drive(label.time, label.driving, label.late_cost)


@inline
def _set_label(solution: Solution, number: int, so_far: Drive) -> None:
    label = solution.labels[number]
    label.time, label.driving, label.late_cost = so_far


@inline
def _arrived(table: Table, data: ProblemData, route: Record, here: Record, there: Record, so_far: Drive) -> Drive:
    seconds = legs.seconds(table, data, route, here, there, so_far.time)
    return Drive(so_far.time + seconds, so_far.driving + seconds, so_far.late_cost)


@inline
def _served(data: ProblemData, node: Record, so_far: Drive) -> Drive:
    leave = windows.earliest_leave(data, node, so_far.time)
    return Drive(leave, so_far.driving, so_far.late_cost + windows.late_cost(data, node, leave))


@inline
def _rested(pause: breaks.Break, so_far: Drive) -> Drive:
    return Drive(breaks.earliest_end(pause, so_far.time), so_far.driving, so_far.late_cost)


@inline
def _sooner(one: Drive, other: Drive) -> Drive:
    if abs(other.time - one.time) <= SLACK:
        return other if other.late_cost < one.late_cost else one
    return other if other.time < one.time else one


@step
def latest_departure(
    table: Table, data: ProblemData, solution: Solution, route: Record, end: float, depart: float, punctual: bool
) -> float:
    """The last departure with which a route is over by `end`, if its breaks have the windows that `depart` gives them.

    A `punctual` one makes no stop later than the earliest departure does.
    """
    there, latest = solution.nodes[route.start + 1], end
    breaks.set_end(data, solution, route, SCRATCH, end, depart)
    while there.kind != START and latest > TOO_EARLY:
        here = solution.nodes[there.previous]
        latest = legs.last_start(table, data, route, here, there, latest)
        if punctual and here.kind != START:
            latest = min(latest, windows.last_punctual_leave(data, here))
        breaks.pass_backward(table, data, solution, route, here, there, (SCRATCH, SCRATCH), latest, depart)
        latest = latest if here.kind == START else windows.latest_arrival(data, here, latest)
        there = here
    latest = min(latest, breaks.latest_before_all(data, solution, route, SCRATCH, latest))
    return float(min(latest, data.vehicles[route.vehicle_type].depart_by))
