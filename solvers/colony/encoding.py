"""Tours as flat arrays, which is how they go into and out of kernels."""

from typing import NamedTuple

from georoute.common.arrays import Floats, Ints
from georoute.native.kernel import step
from georoute.solvers.colony.ruin import make_feasible
from georoute.solvers.colony.state import CURRENT, Ant, Neighbours
from georoute.solvers.colony.unserved import counts_as, is_required
from georoute.solvers.routes.data import ProblemData, is_rich
from georoute.solvers.routes.edits import commit, set_route
from georoute.solvers.routes.evaluation import evaluate
from georoute.solvers.routes.solution import RELOAD, UNASSIGNED, Solution
from georoute.travel.tables import Table

_PROBES = 30


class FlatTours(NamedTuple):
    """Route k has the stops `stops[first[k]:first[k + 1]]`, with its reloads as in a `Tour`."""

    stops: Ints
    first: Ints
    vehicle_type: Ints
    depart: Floats
    busy: Floats


@step
def load(table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, flat: FlatTours) -> None:
    """Stops that break a rule, because the table or the problem has changed, are left for the first ant."""
    for index in range(len(solution.routes)):
        solution.routes[index].depart = flat.depart[index]
        first, end = flat.first[index], flat.first[index + 1]
        set_route(table, data, solution, index, flat.vehicle_type[index], flat.stops, first, end)
        evaluate(table, data, solution, index, ant.rng, _PROBES)
        make_feasible(table, data, solution, ant, index)
        commit(table, data, solution, index)
    counters = ant.counters[0]
    for index in range(len(ant.stops)):
        solution.totals[0].cost += data.activities[ant.stops[index]].prize
        if solution.nodes[ant.stops[index]].route == UNASSIGNED and is_required(data, solution, ant.stops[index]):
            ant.unserved[counters.unserved] = ant.stops[index]
            ant.missing[CURRENT, near.priority_rank[ant.stops[index]]] += counts_as(data, ant.stops[index])
            counters.unserved += 1


@step
def store(data: ProblemData, solution: Solution, flat: FlatTours) -> None:
    count = 0
    for index in range(len(solution.routes)):
        route = solution.routes[index]
        stop = solution.nodes[route.start].next
        for _ in range(route.size + route.reloads):
            is_reload = is_rich(data) and solution.nodes[stop].kind == RELOAD
            flat.stops[count] = data.vehicles[route.vehicle_type].reload_at if is_reload else stop
            stop = solution.nodes[stop].next
            count += 1
        flat.first[index + 1], flat.vehicle_type[index] = count, route.vehicle_type
        flat.depart[index], flat.busy[index] = route.depart, route.driving + route.service
