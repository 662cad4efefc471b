"""Finding the two gaps for a pickup and its delivery.

One pass along a route bounds the cost of each gap for the pickup, as if the two ends did not delay each other. Only
the gaps whose bounds can win are then tried with each later gap for the delivery.
"""

from georoute.common.arrays import Record
from georoute.native.kernel import inline, only_for, step
from georoute.solvers.colony.choices import try_splice
from georoute.solvers.colony.state import Ant, Neighbours
from georoute.solvers.routes import legs, trips, windows
from georoute.solvers.routes.cost import least_added
from georoute.solvers.routes.data import INFEASIBLE, SLACK, ProblemData, RichData
from georoute.solvers.routes.evaluation import has_room
from georoute.solvers.routes.solution import START, STOP, Solution
from georoute.solvers.routes.splices import Splice
from georoute.travel.tables import Table, is_static

_LEAST_TIME_WEIGHT = 0.5  # of a detour's time, in screening: each gap that passes costs a walk
_CANDIDATES = 3


@only_for(RichData)
def try_routes(
    table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, stop: int, everywhere: bool
) -> None:
    """All, or those that the ant has changed and those that pass near either end."""
    count, changed = 0, solution.totals[0].changed_routes
    for turn in range(len(solution.routes) if everywhere else changed + 2 * min(_CANDIDATES, near.candidates.shape[1])):
        if everywhere or turn < changed:
            index = turn if everywhere else solution.changed_routes[turn]
        else:
            end = data.activities[stop].delivery if (turn - changed) % 2 else stop
            index = solution.nodes[near.candidates[end, (turn - changed) // 2]].route
        if index >= 0:
            count = _bound_gaps(table, data, solution, ant, stop, index, count)
    _try_best_first(table, data, solution, ant, stop, count)


@step
def _bound_gaps(
    table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, index: int, count: int
) -> int:
    """List the gaps of a route that may do for the pickup, unless that is done. Returns how many there now are."""
    nodes, route, second = solution.nodes, solution.routes[index], data.activities[stop].delivery
    end = route.start + 1  # which is no gap, so it can mark the route
    if ant.listed_in[end] == ant.listed_in[-1] or route.size == 0 or not has_room(data, solution, index, stop):
        return count
    ant.listed_in[end] = ant.listed_in[-1]
    there, weight, later = nodes[end], _time_weight(ant, route), INFEASIBLE
    while there.kind != START and there.latest >= data.activities[stop].opens:
        after, here = there.previous, nodes[there.previous]
        later = later if there.kind == STOP else INFEASIBLE
        if trips.has_room(data, solution, route, stop, after):
            own = _detour(table, data, route, here, nodes[second], there, weight)
            if min(own, later) < INFEASIBLE:
                pickup = _detour(table, data, route, here, nodes[stop], there, weight)
                bound = pickup + later
                if max(pickup, own) < min(bound, INFEASIBLE):
                    bound = min(bound, _both(table, data, route, here, nodes[stop], nodes[second], there, weight))
                ant.gaps[count], ant.bounds[count] = after, bound
                count += bound < INFEASIBLE
            later = min(later, own)
        else:
            later = INFEASIBLE
        there = here
    return count


@inline
def _both(
    table: Table, data: ProblemData, route: Record, here: Record, one: Record, two: Record, there: Record, weight: float
) -> float:
    """Like `_detour`, for both ends in one gap."""
    first = legs.seconds(table, data, route, here, one, here.leave)
    leave = windows.earliest_leave(data, one, here.leave + first)
    second = legs.seconds(table, data, route, one, two, leave)
    leave = windows.earliest_leave(data, two, leave + second)
    third = legs.seconds(table, data, route, two, there, leave)
    if leave + third > there.latest + SLACK:
        return INFEASIBLE
    metres = legs.metres(table, route, here, one) + legs.metres(table, route, one, two)
    metres += legs.metres(table, route, two, there) - here.metres_ahead
    return least_added(data, route, metres, first + second + third - here.seconds_ahead, weight)


@inline
def _detour(
    table: Table, data: ProblemData, route: Record, here: Record, new: Record, there: Record, weight: float
) -> float:
    """What one stop alone adds in a gap, or INFEASIBLE if there is no time for it."""
    activity = data.activities[new.activity]
    if not windows.may_lie_between(activity, here, there) or here.leave + activity.service > there.latest + SLACK:
        return INFEASIBLE
    drive_out = legs.seconds(table, data, route, new, there, max(here.leave, activity.opens))
    if is_static(table) and here.leave + activity.service + drive_out > there.latest + SLACK:
        return INFEASIBLE
    drive_in = legs.seconds(table, data, route, here, new, here.leave)
    leave = windows.earliest_leave(data, new, here.leave + drive_in)
    if leave + legs.seconds(table, data, route, new, there, leave) > there.latest + SLACK:
        return INFEASIBLE
    metres = legs.metres(table, route, here, new) + legs.metres(table, route, new, there) - here.metres_ahead
    return least_added(data, route, metres, drive_in + drive_out - here.seconds_ahead, weight)


@step
def _try_best_first(table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, count: int) -> None:
    bounds = ant.bounds
    while count:
        best = 0
        for gap in range(1, count):
            best = gap if bounds[gap] < bounds[best] else best
        if bounds[best] >= ant.choice[0].cost:
            return
        try_pickup_gap(table, data, solution, ant, stop, ant.gaps[best])
        count -= 1
        ant.gaps[best], bounds[best] = ant.gaps[count], bounds[count]


@inline
def _time_weight(ant: Ant, route: Record) -> float:
    return float(max(ant.counters[0].detour_weight, _LEAST_TIME_WEIGHT)) if route.size else 0.0


@only_for(RichData)
def try_pickup_gap(table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, after: int) -> None:
    """With the pickup in this gap, walk on once, and judge each gap for the delivery that seems the best so far."""
    nodes, second = solution.nodes, data.activities[stop].delivery
    here, pickup, delivery = nodes[after], nodes[stop], nodes[second]
    there, route = nodes[here.next], solution.routes[here.route]
    if not windows.may_lie_between(data.activities[stop], here, there):
        return
    weight = _time_weight(ant, route)
    metres = legs.metres(table, route, here, pickup) - here.metres_ahead
    if least_added(data, route, metres + legs.metres(table, route, pickup, there), 0, 0) >= ant.choice[0].cost:
        return
    seconds = legs.seconds(table, data, route, here, pickup, here.leave)
    leave, seconds = windows.earliest_leave(data, pickup, here.leave + seconds), seconds - here.seconds_ahead
    last, here, shortest, closes = after, pickup, INFEASIBLE, data.activities[second].closes + SLACK
    while leave <= closes and trips.has_room(data, solution, route, stop, last):
        ahead = legs.seconds(table, data, route, here, there, leave)
        metres_ahead = legs.metres(table, route, here, there)
        if last == after:
            metres, seconds = metres + metres_ahead, seconds + ahead
        if (
            leave + ahead > there.latest + SLACK
            or least_added(data, route, metres, seconds, weight) >= ant.choice[0].cost
        ):
            return
        way = legs.metres(table, route, here, delivery) + legs.metres(table, route, delivery, there) - metres_ahead
        if least_added(data, route, metres + way, seconds, weight) < ant.choice[0].cost:
            drive_in = legs.seconds(table, data, route, here, delivery, leave)
            delivered = windows.earliest_leave(data, delivery, leave + drive_in)
            drive_out = legs.seconds(table, data, route, delivery, there, delivered)
            detour = least_added(data, route, way, drive_in + drive_out - ahead, 1.0)
            is_likely = detour < shortest and delivered + drive_out <= there.latest + SLACK
            if is_likely and try_splice(table, data, solution, ant, Splice(stop, after, last, 0), 0.0):
                shortest = detour
        if there.kind != STOP:
            return
        last, here, leave = nodes[last].next, there, windows.earliest_leave(data, there, leave + ahead)
        there = nodes[here.next]
