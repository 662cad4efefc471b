"""The driver's break. Time has two layers, one before the break and one after it, and a break joins them."""

from typing import NamedTuple

from georoute.common.arrays import Record
from georoute.native.kernel import inline
from georoute.solvers.routes.data import SLACK
from georoute.solvers.routes.solution import START
from georoute.solvers.routes.windows import TOO_EARLY, TOO_LATE, earliest_leave, latest_arrival
from georoute.travel.tables import Table, latest_leave, travel


class Break(NamedTuple):
    """With no break, `seconds` is 0 and `latest` is NEVER."""

    seconds: float
    earliest: float
    latest: float
    in_traffic: int  # then it cannot be taken at the start


@inline
def widest_break(vehicle: Record) -> Break:
    """With the window that spans all departures."""
    return Break(vehicle.break_seconds, vehicle.break_earliest, vehicle.break_latest, vehicle.in_traffic)


@inline
def break_for(vehicle: Record, depart: float) -> Break:
    earliest = max(vehicle.break_earliest, depart + vehicle.break_after)
    latest = min(vehicle.break_latest, depart + vehicle.break_within)
    return Break(vehicle.break_seconds, earliest, latest, vehicle.in_traffic)


@inline
def earliest_end(pause: Break, ready: float) -> float:
    return float(max(ready, pause.earliest) + pause.seconds) if ready <= pause.latest + SLACK else TOO_LATE


@inline
def latest_begin(pause: Break, over: float) -> float:
    begin = min(over - pause.seconds, pause.latest)
    return float(begin) if begin >= pause.earliest - SLACK else TOO_EARLY


@inline
def leave_start(pause: Break, depart: float) -> float:
    """When the start is left after a break there."""
    return TOO_LATE if pause.in_traffic else earliest_end(pause, depart)


@inline
def leave_after_break(table: Table, row: int, activity: Record, pause: Break, arrive: float, left: float) -> float:
    """The earliest time to leave an activity with the break taken.

    `arrive` is the arrival with no break taken, and `left` is when the node before was left with the break taken.
    """
    if pause.seconds == 0:
        return TOO_LATE
    ready = min(left + travel(table, row, activity.location, left), earliest_end(pause, arrive))
    return min(earliest_leave(activity, ready), earliest_end(pause, earliest_leave(activity, arrive)))


@inline
def latest_arrivals(
    table: Table, row: int, here: Record, activity: Record, pause: Break, to: int, after: float, before: float
) -> tuple[float, float, float]:
    """From the latest arrivals at the next location, `after` and `before` the break, to those at this node.

    Returns (the latest time to leave after the break, the latest arrival after it, the latest arrival before it).
    """
    leave = latest_leave(table, row, to, after)
    latest = latest_arrival(activity, leave)
    if pause.seconds == 0:
        return leave, latest, latest
    leave_before = latest_leave(table, row, to, before)
    if here.kind == START:
        return leave, latest, leave_before if pause.in_traffic else max(leave_before, latest_begin(pause, leave))
    served_first = latest_arrival(activity, max(leave_before, latest_begin(pause, leave)))
    return leave, latest, max(served_first, latest_begin(pause, latest))
