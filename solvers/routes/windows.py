"""Time windows at one activity, forward and backward in time."""

from georoute.common.arrays import Record
from georoute.common.clock import NEVER
from georoute.native.kernel import inline
from georoute.solvers.routes.data import SLACK

LATE_AT_ALL_S = 300.0
TOO_LATE = 2 * NEVER
TOO_EARLY = -NEVER


@inline
def earliest_leave(activity: Record, arrive: float) -> float:
    """TOO_LATE if the last window has closed."""
    start = max(arrive, activity.opens)
    if start > activity.pause_from + SLACK:
        start = max(start, activity.pause_to)
    return float(start + activity.service) if start <= activity.closes + SLACK else TOO_LATE


@inline
def latest_arrival(activity: Record, leave: float) -> float:
    """TOO_EARLY if no arrival lets a vehicle leave by then."""
    start = min(leave - activity.service, activity.closes)
    if start < activity.pause_to - SLACK:
        start = min(start, activity.pause_from)
    return float(start) if start >= activity.opens - SLACK else TOO_EARLY


@inline
def planned_leave(activity: Record, arrive: float) -> float:
    """A finite estimate, for reading the travel-time table at about the right hour."""
    return float(max(arrive, activity.opens) + activity.service)


@inline
def lateness(activity: Record, leave: float) -> float:
    late = leave - activity.service - activity.due
    return float(late + LATE_AT_ALL_S) if late > SLACK else 0.0


@inline
def may_lie_between(activity: Record, before: Record, after: Record) -> bool:
    """A first look that needs no travel times."""
    return not (before.leave > activity.closes + SLACK or after.latest < activity.opens + activity.service - SLACK)
