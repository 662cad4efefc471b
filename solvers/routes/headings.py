"""Stops at which a vehicle may not turn round. Each has two locations, one for each way along its road.

Travel times are FIFO, so the earliest way to leave a stop in each heading is all that the rest of the route needs.
A node with one location cuts the route into runs that are chosen apart.
"""

from typing import NamedTuple

from georoute.common.arrays import Record
from georoute.native.kernel import inline, only_for, step
from georoute.solvers.routes import edits, legs, windows
from georoute.solvers.routes.data import SLACK, ProblemData
from georoute.solvers.routes.solution import END, Solution
from georoute.solvers.routes.undo_log import changing_node
from georoute.solvers.routes.windows import TOO_LATE
from georoute.travel.tables import RoadTable, Table, travel


class _Way(NamedTuple):
    leave: float
    driving: float
    location: int


@only_for(RoadTable, False, inline=True)
def has_two(table: Table, data: ProblemData, node: Record) -> bool:
    return data.has_headings and other(data, node) != node.location


@inline
def other(data: ProblemData, node: Record) -> int:
    activity = data.activities[node.activity]
    return int(activity.location + activity.other_location - node.location)


@only_for(RoadTable)
def choose(table: Table, data: ProblemData, solution: Solution, index: int) -> None:
    """Give a changed route the headings with which it is quickest. Breaks are left aside."""
    route, nodes, change = solution.routes[index], solution.nodes, solution.totals[0].change
    before = route.start
    while data.has_headings and route.size and nodes[before].kind != END:
        after, is_changed = nodes[before].next, nodes[before].logged_in == change
        while has_two(table, data, nodes[after]):
            after, is_changed = nodes[after].next, is_changed or nodes[after].logged_in == change
        if is_changed and after != nodes[before].next and _turn_run(table, data, solution, route, before, after):
            edits.relink(table, data, solution, index, before, after)
        before = after


@step
def _turn_run(table: Table, data: ProblemData, solution: Solution, route: Record, before: int, after: int) -> bool:
    """Whether any stop between the two nodes got its other heading."""
    nodes, came_turned, here = solution.nodes, solution.came_turned, solution.nodes[before]
    kept = _Way(here.leave if data.needs_times else here.planned, 0.0, here.location + 0)
    turned, node = _Way(TOO_LATE, 0.0, here.location + 0), before
    while node != after:
        node = here.next
        there = nodes[node]
        onward, came_turned[node, 0] = _best(table, data, route, here, there, there.location, kept, turned)
        if node != after:
            turned, came_turned[node, 1] = _best(table, data, route, here, there, other(data, there), kept, turned)
        kept, here = onward, there
    is_turned, has_turned = came_turned[after, 0] and kept.leave < TOO_LATE, False
    node = nodes[after].previous
    while node != before and kept.leave < TOO_LATE:
        if is_turned:
            changing_node(data, solution, node).location, has_turned = other(data, nodes[node]), True
        is_turned, node = came_turned[node, 1 if is_turned else 0], nodes[node].previous
    return has_turned


@inline
def _best(
    table: Table, data: ProblemData, route: Record, here: Record, there: Record, location: int, kept: _Way, turned: _Way
) -> tuple[_Way, bool]:
    """The better of the two ways to a location, and whether that is the turned one. Waiting often makes a tie."""
    one = _on(table, data, route, here, there, location, kept)
    two = _on(table, data, route, here, there, location, turned)
    if two.leave < one.leave - SLACK or (two.leave <= one.leave + SLACK and two.driving < one.driving - SLACK):
        return two, True
    return one, False


@inline
def _on(table: Table, data: ProblemData, route: Record, here: Record, there: Record, location: int, way: _Way) -> _Way:
    if way.leave >= TOO_LATE:
        return _Way(TOO_LATE, TOO_LATE, location)
    seconds = travel(table, route.first_row + way.location, location, way.leave)
    arrive = way.leave + seconds + legs.parking(data, route, here, there)
    leave = arrive if there.kind == END else windows.earliest_leave(data, there, arrive)
    return _Way(leave, way.driving + seconds, location)
