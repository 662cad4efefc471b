"""Handing whole trips from one vehicle to another. It seldom changes the cost, but it makes room in time."""

from georoute.native.kernel import inline, only_for, step
from georoute.native.rng import below, uniform
from georoute.solvers.colony.state import Ant
from georoute.solvers.routes import legs, windows
from georoute.solvers.routes.data import SLACK, ProblemData, RichData
from georoute.solvers.routes.edits import remove, set_route
from georoute.solvers.routes.solution import END, RELOAD, START, STOP, Solution
from georoute.travel.tables import Table

_TRIES = 4


@only_for(RichData, False)
def trade_trips(table: Table, data: ProblemData, solution: Solution, ant: Ant, seed: int) -> bool:
    """The seed's trip, alone or with all later ones, for none, one or all the later ones of another vehicle.

    Trips are given as a range, from the start or reload of the first to the reload or end after the last.
    """
    nodes, cuts, index = solution.nodes, solution.cuts, solution.nodes[seed].route
    if index < 0:
        return False
    route, ours = solution.routes[index], cuts[seed].trip
    for _ in range(_TRIES):
        stop = ant.stops[below(ant.rng, len(ant.stops))]
        if nodes[stop].route < 0 or nodes[stop].route == index:
            continue
        other, to_the_end = solution.routes[nodes[stop].route], uniform(ant.rng) < 0.5
        our_end, theirs = route.start + 1 if to_the_end else cuts[ours].next_trip, other.start
        while True:
            is_last = nodes[theirs].kind == END
            their_end = theirs if is_last else other.start + 1 if to_the_end else cuts[theirs].next_trip
            for choice in range(2):
                end = theirs if choice else their_end
                if (
                    not (ours == route.start and theirs == other.start and to_the_end)
                    and _fits(table, data, solution, ours, our_end, theirs, end)
                    and _fits(table, data, solution, theirs, end, ours, our_end)
                ):
                    _trade(table, data, solution, ours, our_end, theirs, end)
                    return True
            if is_last:
                break
            theirs = cuts[theirs].next_trip
    return False


@inline
def _trade(
    table: Table, data: ProblemData, solution: Solution, ours: int, our_end: int, theirs: int, their_end: int
) -> None:
    routes, one, two = solution.routes, solution.nodes[ours].route, solution.nodes[theirs].route
    middle = _write(solution, 0, routes[one].start, ours, our_end, theirs, their_end)
    end = _write(solution, middle, routes[two].start, theirs, their_end, ours, our_end)
    _free_reloads(table, data, solution, routes[one].start)
    _free_reloads(table, data, solution, routes[two].start)
    set_route(table, data, solution, one, routes[one].vehicle_type, solution.sequence, 0, middle)
    set_route(table, data, solution, two, routes[two].vehicle_type, solution.sequence, middle, end)


@step
def _fits(table: Table, data: ProblemData, solution: Solution, first: int, end: int, gap: int, gap_end: int) -> bool:
    """Whether some trips seem to keep their windows in the place of others."""
    nodes, route = solution.nodes, solution.routes[solution.nodes[gap].route]
    time = data.vehicles[route.vehicle_type].earliest
    if nodes[gap].kind != START:
        time = nodes[nodes[gap].previous].leave + nodes[nodes[gap].previous].seconds_ahead
    if first != end and nodes[end].kind == END and time > nodes[first].latest + SLACK:
        return False
    while first != end and time < windows.TOO_LATE:
        here = nodes[first]
        time = windows.earliest_leave(data, here, time)
        time, first = time + legs.seconds(table, data, route, here, nodes[here.next], time), here.next
    return bool(time <= nodes[gap_end].latest + SLACK)


@inline
def _write(solution: Solution, begin: int, start: int, gap: int, gap_end: int, first: int, end: int) -> int:
    """Add a route to the solution's sequence, with other trips in a gap. Returns the sequence's length."""
    count = _add(solution, begin, begin, start, gap)
    return _add(solution, begin, _add(solution, begin, count, first, end), gap_end, start + 1)


@step
def _add(solution: Solution, begin: int, count: int, first: int, end: int) -> int:
    node = first
    while node != end:
        is_stop = solution.nodes[node].kind == STOP
        solution.sequence[count] = node if is_stop else 0  # a depot stands for a reload
        count, node = count + (is_stop or count > begin), solution.nodes[node].next
    return count


@step
def _free_reloads(table: Table, data: ProblemData, solution: Solution, start: int) -> None:
    node = solution.nodes[start].next
    while solution.nodes[node].kind != END:
        following = solution.nodes[node].next
        if solution.nodes[node].kind == RELOAD:
            remove(table, data, solution, node)
        node = following
