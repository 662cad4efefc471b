"""An ant removes strings of stops from neighbouring routes (Christiaens and Vanden Berghe's SISR)."""

from georoute.native.kernel import inline, only_for, step
from georoute.native.rng import below, uniform
from georoute.solvers.colony.state import Ant, Neighbours
from georoute.solvers.routes import trips
from georoute.solvers.routes.data import NOWHERE, SLACK, ProblemData, RichData, has_trips, is_rich
from georoute.solvers.routes.edits import refresh, remove, set_route
from georoute.solvers.routes.evaluation import evaluate
from georoute.solvers.routes.moves import copy_nodes
from georoute.solvers.routes.solution import END, RELOAD, STOP, UNASSIGNED, Solution
from georoute.solvers.routes.windows import TOO_LATE
from georoute.travel.tables import Table

_WHOLE_ROUTE_STOPS = 0.6  # how many stops an ant removes, on average, by emptying a whole route or trip
_SAME_ROUTE_CHANCE = 0.15
_SPLIT_CHANCE = 0.5  # that a string spares some stops in its middle
_SPARING_ENDS = 0.07  # the chance, after each stop spared
_RETRIED = 6
_MERGE_CHANCE = 0.5


@inline
def _enlist(ant: Ant, stop: int) -> None:
    ant.removed[ant.counters[0].removed] = stop
    ant.counters[0].removed += 1


@step
def remove_strings(table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, seed: int) -> None:
    totals, parameters = solution.totals[0], ant.parameters[0]
    longest = min(parameters.string_length, max(1.0, (len(ant.stops) - ant.counters[0].unserved) / max(totals.used, 1)))
    strings = int(1 + uniform(ant.rng) * max(2.0, 4 * parameters.string_length / (1 + longest) - 1))
    # With few routes, one must give several strings, or stops could never trade places between its loops.
    once_each = totals.used > strings and uniform(ant.rng) > _SAME_ROUTE_CHANCE
    ant.listed_in[-1] += 1
    for rank in range(-1, near.nearest.shape[1]):
        stop = seed if rank < 0 else near.nearest[seed, rank]
        index = solution.nodes[stop].route
        if index < 0:
            continue
        size, is_ruined = solution.routes[index].size, solution.routes[index].logged_in == totals.change
        if is_rich(data) and solution.routes[index].reloads:  # then a trip counts as a route
            trip = solution.cuts[stop].trip
            size, is_ruined = _trip_size(data, solution, trip), ant.listed_in[trip] == ant.listed_in[-1]
            ant.listed_in[trip] = ant.listed_in[-1]
        if once_each and is_ruined:
            continue
        length = min(size, int(1 + uniform(ant.rng) * min(longest, size)))
        if rank < 0 and parameters.is_coarse and uniform(ant.rng) * size < _WHOLE_ROUTE_STOPS:
            length = size
        spared = 0
        if 1 < length < size and uniform(ant.rng) < _SPLIT_CHANCE:
            spared = 1
            while length + spared < size and uniform(ant.rng) > _SPARING_ENDS:
                spared += 1
        _remove_string(table, data, solution, ant, stop, length, spared)
        strings -= 1
        if strings == 0:
            break
    for index in range(ant.counters[0].removed if has_trips(data) else 0):
        _remove_chain(table, data, solution, ant, ant.removed[index], NOWHERE)
    for change in range(totals.changed_routes):
        refresh(table, data, solution, solution.changed_routes[change])
        if has_trips(data):
            _merge_trips(table, data, solution, ant, solution.changed_routes[change])


@only_for(RichData, 0)
def _trip_size(data: ProblemData, solution: Solution, trip: int) -> int:
    size, node = 0, solution.nodes[trip].next
    while solution.nodes[node].kind == STOP:
        size, node = size + 1, solution.nodes[node].next
    return size


@only_for(RichData)
def _remove_chain(table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, index: int) -> None:
    """The other stops of a stop's chain of pairs: those in one route, or with NOWHERE in any."""
    stop = data.activities[stop].chain_head
    while stop != NOWHERE:
        if solution.nodes[stop].route >= 0 and index in (NOWHERE, solution.nodes[stop].route + 0):
            remove(table, data, solution, stop)
            _enlist(ant, stop)
        stop = data.activities[stop].delivery


@only_for(RichData)
def _merge_trips(table: Table, data: ProblemData, solution: Solution, ant: Ant, index: int) -> None:
    """Take out some of the reloads that are no longer needed. Recreating may put them elsewhere."""
    nodes, route = solution.nodes, solution.routes[index]
    trip = route.start
    while nodes[solution.cuts[trip].next_trip].kind == RELOAD:
        reload = solution.cuts[trip].next_trip
        may_merge = nodes[reload].ready <= nodes[trip].latest and trips.can_join(
            data, solution, nodes[reload].previous, reload
        )
        if may_merge and uniform(ant.rng) < _MERGE_CHANCE:
            remove(table, data, solution, reload)
            refresh(table, data, solution, index)
        else:
            trip = reload


@inline
def _remove_string(
    table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, length: int, spared: int
) -> None:
    """Of a stretch that holds `stop`, remove `length` stops and leave `spared` in its middle."""
    nodes = solution.nodes
    first = last = stop
    back = below(ant.rng, length + spared)
    for grown in range(length + spared - 1):
        if nodes[nodes[first].previous].kind == STOP and (grown < back or nodes[nodes[last].next].kind != STOP):
            first = nodes[first].previous
        else:
            last = nodes[last].next
    gap = 1 + below(ant.rng, length - 1) if spared else length
    for position in range(length + spared):
        following = nodes[first].next
        if not gap <= position < gap + spared:
            remove(table, data, solution, first)
            _enlist(ant, first)
        first = following


@inline
def retry_all_unserved(ant: Ant) -> None:
    for index in range(ant.counters[0].unserved):
        _enlist(ant, ant.unserved[index])


@inline
def retry_unserved(data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, seed: int) -> None:
    """Add some stops that are in no route: all if they are few, else those near the seed."""
    counters = ant.counters[0]
    if counters.unserved <= _RETRIED:
        retry_all_unserved(ant)
        return
    most = counters.removed + _RETRIED
    for rank in range(-1, near.nearest.shape[1]):
        stop = seed if rank < 0 else near.nearest[seed, rank]
        node = solution.nodes[stop]
        is_missed = node.route == UNASSIGNED and not (is_rich(data) and data.activities[stop].is_optional)
        if is_missed and node.logged_in != solution.totals[0].change and counters.removed < most:
            _enlist(ant, stop)


@step
def make_feasible(table: Table, data: ProblemData, solution: Solution, ant: Ant, index: int) -> None:
    """Remove stops until a route keeps the rules: those that break one, else those at either end."""
    nodes, route = solution.nodes, solution.routes[index]
    while not evaluate(table, data, solution, index, ant.rng, 0):
        stop = nodes[route.start].next
        while (
            nodes[stop].kind != END
            and data.can_serve[route.vehicle_type, nodes[stop].activity]
            and nodes[stop].leave < TOO_LATE
        ):
            stop = nodes[stop].next
        if route.at_fault != NOWHERE:
            stop = route.at_fault
        elif nodes[stop].kind == END:
            from_front = route.room < -SLACK and uniform(ant.rng) < 0.5
            stop = nodes[route.start].next if from_front else nodes[stop].previous
        stop = nodes[stop].next if nodes[stop].kind == RELOAD else stop
        remove(table, data, solution, stop)
        _enlist(ant, stop)
        _remove_chain(table, data, solution, ant, stop, index)
        refresh(table, data, solution, index)


@step
def swap_vehicles(table: Table, data: ProblemData, solution: Solution, ant: Ant, one: int, other: int) -> None:
    """Two routes, of which one may be empty, trade vehicles."""
    types = solution.routes[other].vehicle_type, solution.routes[one].vehicle_type
    for side in range(2 if types[0] != types[1] else 0):
        index = other if side else one
        start = solution.routes[index].start
        size = copy_nodes(solution, 0, solution.nodes[start].next, start + 1, True)
        set_route(table, data, solution, index, types[side], solution.sequence, 0, size)
        make_feasible(table, data, solution, ant, index)
