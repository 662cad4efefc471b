"""Driving one route from a given departure, exactly as the plain evaluator does, and the same backward in time."""

from typing import NamedTuple

from georoute.common.arrays import Record
from georoute.native.kernel import inline, step
from georoute.solvers.routes import breaks, windows
from georoute.solvers.routes.data import SLACK, ProblemData
from georoute.solvers.routes.solution import END, START, Solution
from georoute.solvers.routes.windows import TOO_EARLY, TOO_LATE
from georoute.travel.tables import Table, travel


class Drive(NamedTuple):
    time: float
    driving: float
    lateness: float


@step
def drive(table: Table, data: ProblemData, solution: Solution, route: Record, depart: float) -> Drive:
    """The route at its end. Its time lies beyond NEVER if it misses a window or its break."""
    pause, here = breaks.break_for(data.vehicles[route.vehicle_type], depart), solution.nodes[route.start]
    before, after = Drive(depart, 0.0, 0.0), Drive(breaks.leave_start(pause, depart), 0.0, 0.0)
    while before.time < TOO_LATE:
        there, row = solution.nodes[here.next], route.first_row + here.location
        before = _arrived(table, row, there.location, before)
        if pause.seconds > 0:
            after = _arrived(table, row, there.location, after)
        if there.kind == END:
            return after if before.time > pause.latest + SLACK else before
        activity = data.activities[there.activity]
        served = _served(activity, before)
        if pause.seconds > 0:
            after = _sooner(_served(activity, after), _served(activity, _rested(pause, before)))
            after = _sooner(after, _rested(pause, served))
        here, before = there, served
    return before


@inline
def _arrived(table: Table, row: int, to: int, so_far: Drive) -> Drive:
    seconds = travel(table, row, to, so_far.time)
    return Drive(so_far.time + seconds, so_far.driving + seconds, so_far.lateness)


@inline
def _served(activity: Record, so_far: Drive) -> Drive:
    leave = windows.earliest_leave(activity, so_far.time)
    return Drive(leave, so_far.driving, so_far.lateness + windows.lateness(activity, leave))


@inline
def _rested(pause: breaks.Break, so_far: Drive) -> Drive:
    return Drive(breaks.earliest_end(pause, so_far.time), so_far.driving, so_far.lateness)


@inline
def _sooner(one: Drive, other: Drive) -> Drive:
    return other if other.time < one.time else one


@step
def latest_departure(
    table: Table, data: ProblemData, solution: Solution, route: Record, end: float, depart: float
) -> float:
    """The last departure with which a route is over by `end`, if its break has the window that `depart` gives it."""
    vehicle, there = data.vehicles[route.vehicle_type], solution.nodes[route.start + 1]
    pause = breaks.break_for(vehicle, depart)
    after, before = end, min(end, pause.latest)
    while there.kind != START and after > TOO_EARLY:
        here = solution.nodes[there.previous]
        row, activity = route.first_row + here.location, data.activities[here.activity]
        _, after, before = breaks.latest_arrivals(table, row, here, activity, pause, there.location, after, before)
        there = here
    return float(min(before, vehicle.depart_by))
