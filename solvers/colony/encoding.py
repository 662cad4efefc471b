"""Tours as flat arrays, which is how they go into and out of kernels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, firsts
from georoute.native.kernel import step
from georoute.problem.data import Tour
from georoute.solvers.colony.ruin import make_feasible
from georoute.solvers.colony.state import CURRENT, Ant, Neighbours
from georoute.solvers.routes.data import ProblemData
from georoute.solvers.routes.edits import commit, set_route
from georoute.solvers.routes.evaluation import evaluate
from georoute.solvers.routes.solution import UNASSIGNED, Solution
from georoute.travel.tables import Table

_PROBES = 30


class FlatTours(NamedTuple):
    """Route k has the stops `stops[first[k]:first[k + 1]]`."""

    stops: Ints
    first: Ints
    vehicle_type: Ints
    depart: Floats
    busy: Floats


def flattened(tours: Sequence[Tour], places: int) -> FlatTours:
    first, stops = firsts(np.array([len(tour.stops) for tour in tours], int)), np.zeros(places, np.int32)
    stops[: first[-1]] = [stop for tour in tours for stop in tour.stops]
    types, departures = np.array([tour.vehicle for tour in tours], int), [tour.depart or 0.0 for tour in tours]
    return FlatTours(stops, first, types, np.array(departures, float), np.zeros(len(tours)))


def tours_in(flat: FlatTours) -> list[Tour]:
    stops, first = flat.stops.tolist(), flat.first.tolist()
    routes = zip(flat.vehicle_type.tolist(), first, first[1:], flat.depart.tolist(), strict=False)
    return [Tour(vehicle, stops[start:end], depart) for vehicle, start, end, depart in routes if end > start]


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
        if solution.nodes[ant.stops[index]].route == UNASSIGNED:
            ant.unserved[counters.unserved] = ant.stops[index]
            ant.missing[CURRENT, near.priority_rank[ant.stops[index]]] += 1
            counters.unserved += 1


@step
def store(solution: Solution, flat: FlatTours) -> None:
    count = 0
    for index in range(len(solution.routes)):
        route = solution.routes[index]
        stop = solution.nodes[route.start].next
        for _ in range(route.size):
            flat.stops[count], stop = stop, solution.nodes[stop].next
            count += 1
        flat.first[index + 1], flat.vehicle_type[index] = count, route.vehicle_type
        flat.depart[index], flat.busy[index] = route.depart, route.driving + route.service
