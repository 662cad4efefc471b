"""Time windows at one node, forward and backward in time. A reload's opens no sooner than its goods are ready."""

from georoute.common.arrays import Record
from georoute.common.clock import NEVER
from georoute.native.kernel import inline, step
from georoute.solvers.routes.data import SLACK, ProblemData, is_rich

TOO_LATE = 2 * NEVER
TOO_EARLY = -NEVER


@inline
def _opens(data: ProblemData, node: Record) -> float:
    opens = data.activities[node.activity].opens
    return float(max(opens, node.ready) if is_rich(data) else opens)


@inline
def earliest_leave(data: ProblemData, node: Record, arrive: float) -> float:
    """TOO_LATE if the last window has closed."""
    activity, start = data.activities[node.activity], max(arrive, _opens(data, node))
    if start > activity.pause_from + SLACK:
        start = _out_of_pauses(data, activity, start, True)
    return float(start + activity.service) if start <= activity.closes + SLACK else TOO_LATE


@inline
def latest_arrival(data: ProblemData, node: Record, leave: float) -> float:
    """TOO_EARLY if no arrival lets a vehicle leave by then."""
    activity = data.activities[node.activity]
    start = min(leave - activity.service, activity.closes)
    if start > activity.pause_from:
        start = _out_of_pauses(data, activity, start, False)
    return float(start) if start >= _opens(data, node) - SLACK else TOO_EARLY


@step
def _out_of_pauses(data: ProblemData, activity: Record, start: float, forward: bool) -> float:
    for index in range(activity.first_pause, activity.end_pause):
        pause = data.pauses[index]
        if pause.start + SLACK < start < pause.end - SLACK:
            return float(pause.end if forward else pause.start)
    return start


@inline
def planned_leave(data: ProblemData, node: Record, arrive: float) -> float:
    """A finite estimate, for reading the travel-time table at about the right hour."""
    return float(max(arrive, _opens(data, node)) + data.activities[node.activity].service)


@inline
def late_cost(data: ProblemData, node: Record, leave: float) -> float:
    activity = data.activities[node.activity]
    start = leave - activity.service
    if start <= activity.first_due:
        return 0.0
    late = start - _due(data, activity, start)
    return float(activity.late_cost * late + activity.late_at_all) if late > SLACK else 0.0


@inline
def last_punctual_leave(data: ProblemData, node: Record) -> float:
    """The last moment to leave a node with no more lateness than its earliest time has."""
    activity = data.activities[node.activity]
    return float(max(node.leave, _due(data, activity, node.leave - activity.service) + activity.service))


@step
def _due(data: ProblemData, activity: Record, start: float) -> float:
    """In the window that holds `start`."""
    for index in range(activity.first_pause, activity.end_pause):
        pause = data.pauses[index]
        if start <= pause.start + SLACK and start < pause.end - SLACK:
            return float(pause.due)
    return float(activity.due)


@inline
def may_lie_between(activity: Record, before: Record, after: Record) -> bool:
    """A first look that needs no travel times."""
    return not (before.leave > activity.closes + SLACK or after.latest < activity.opens + activity.service - SLACK)
