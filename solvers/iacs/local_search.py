"""Swap or 2-opt (section 2.2), within a route and between two, the best move first until none helps.

A move is screened on the lengths of its new edges, and then its routes are priced in full. Each pair of routes
remembers its best move until one of the two changes.
"""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Record, Records, record_type
from georoute.native.kernel import inline, kernel, step
from georoute.native.references import by_reference
from georoute.solvers.giant_tours import DEPOT, Builder, route_cost, tours_of
from georoute.solvers.routes.data import SLACK, ProblemData
from georoute.solvers.routes.solution import Solution
from georoute.travel.tables import Table

_LEAST_GAIN = 1e-6
# 2-opt cuts the edges after positions i and j. It then joins i to j, or i to what followed j.
_SWAP, _REVERSE, _CROSS = range(3)
_BEST_MOVE = record_type(kind="i8", i="i8", j="i8", gain="f8")


class Routes(NamedTuple):
    stops: Ints  # [route, position], with DEPOT before the first and after the last
    loaded: Floats  # up to each position, in the first dimension
    size: Ints
    cost: Floats
    moves: Records  # [route, route]
    trial: Ints  # [2, position], without the depot
    trial_size: Ints
    lengths: Floats  # [place, place]
    swapping: bool  # or else making 2-opt moves


def improve(table: Table, builder: Builder, lengths: Floats, giant_tour: Ints, *, swapping: bool) -> Ints:
    parts = [tour.stops for tour in tours_of(giant_tour)]
    count, width = len(parts), len(builder.stops)
    stops, sizes = np.full((count, width + 2), DEPOT), np.array(list(map(len, parts)), np.int64)
    for route, part in zip(stops, parts, strict=True):
        route[1 : 1 + len(part)] = part
    scratch = np.zeros((count, count), _BEST_MOVE), np.zeros((2, width), np.int64), np.zeros(2, np.int64)
    _improve(
        table,
        builder.data,
        builder.solution,
        Routes(stops, np.zeros(stops.shape), sizes, np.zeros(count), *scratch, lengths, swapping),
    )
    ended = stops[:, 1:][(np.arange(width + 1) <= sizes[:, None]) & (sizes[:, None] > 0)]
    return np.append(ended, np.full(len(giant_tour) - len(ended), DEPOT))


@kernel
def _improve(table: Table, data: ProblemData, solution: Solution, routes: Routes) -> None:
    _descend(by_reference(table), by_reference(data), by_reference(solution), by_reference(routes))


@step
def _descend(table: Table, data: ProblemData, solution: Solution, routes: Routes) -> None:
    count = len(routes.size)
    for route in range(count):
        routes.trial_size[0] = 0
        _copy(routes, 0, route, 1, routes.size[route], 1)
        _adopt(table, data, solution, routes, 0, route)
    first = second = -1
    while count:
        best = 0, 0
        for one in range(count):
            for other in range(one, count):
                if first < 0 or one in (first, second) or other in (first, second):
                    _find_best_move(table, data, solution, routes, one, other)
                best = (one, other) if routes.moves[one, other].gain > routes.moves[best].gain else best
        if routes.moves[best].gain <= _LEAST_GAIN:
            return
        first, second = best
        _make(table, data, solution, routes, first, second)


@step
def _find_best_move(table: Table, data: ProblemData, solution: Solution, routes: Routes, one: int, other: int) -> None:
    d, a, b, move = routes.lengths, routes.stops[one], routes.stops[other], routes.moves[one, other]
    up_to_a, up_to_b, is_within = routes.loaded[one], routes.loaded[other], one == other
    load_a, load_b = up_to_a[routes.size[one]], up_to_b[routes.size[other]]
    # The first route's new load must lie between these.
    most = np.inf if is_within else data.capacity[0, 0] + SLACK
    least, move.gain = load_a + load_b - most, _LEAST_GAIN
    for i in range(routes.size[one] + 1):
        for j in range(i + 2 if is_within else 0, routes.size[other] + 1):
            cut = d[a[i], a[i + 1]] + d[b[j], b[j + 1]]
            if not routes.swapping:
                has_room = least <= up_to_a[i] + up_to_b[j] <= most
                if has_room and cut - d[a[i], b[j]] - d[a[i + 1], b[j + 1]] > move.gain:
                    _try(table, data, solution, routes, one, other, _REVERSE, i, j)
                has_room = not is_within and least <= up_to_a[i] + load_b - up_to_b[j] <= most
                if has_room and cut - d[a[i], b[j + 1]] - d[b[j], a[i + 1]] > move.gain:
                    _try(table, data, solution, routes, one, other, _CROSS, i, j)
            elif i > 0 and j > 0 and least <= load_a + data.demand[b[j], 0] - data.demand[a[i], 0] <= most:
                added = d[a[i - 1], b[j]] + d[b[j], a[i + 1]] + d[b[j - 1], a[i]] + d[a[i], b[j + 1]]
                if cut + d[a[i - 1], a[i]] + d[b[j - 1], b[j]] - added > move.gain:
                    _try(table, data, solution, routes, one, other, _SWAP, i, j)


@step
def _try(
    table: Table, data: ProblemData, solution: Solution, routes: Routes, one: int, other: int, kind: int, i: int, j: int
) -> None:
    move: Record = routes.moves[one, other]
    _lay_out(routes, one, other, kind, i, j)
    gain = (
        routes.cost[one]
        + routes.cost[other] * (one != other)
        - route_cost(table, data, solution, routes.trial[0], 0, routes.trial_size[0])
    )
    if one != other and gain > move.gain:
        gain -= route_cost(table, data, solution, routes.trial[1], 0, routes.trial_size[1])
    if gain > move.gain:
        move.kind, move.i, move.j, move.gain = kind, i, j, gain


@step
def _make(table: Table, data: ProblemData, solution: Solution, routes: Routes, one: int, other: int) -> None:
    move = routes.moves[one, other]
    _lay_out(routes, one, other, move.kind, move.i, move.j)
    for trial in range(1 + int(one != other)):
        _adopt(table, data, solution, routes, trial, other if trial else one)


@step
def _adopt(table: Table, data: ProblemData, solution: Solution, routes: Routes, trial: int, route: int) -> None:
    size = routes.trial_size[trial]
    for position in range(size):
        stop = routes.stops[route, position + 1] = routes.trial[trial, position]
        routes.loaded[route, position + 1] = routes.loaded[route, position] + data.demand[stop, 0]
    routes.stops[route, size + 1], routes.size[route] = DEPOT, size
    routes.cost[route] = route_cost(table, data, solution, routes.trial[trial], 0, size)


@step
def _lay_out(routes: Routes, one: int, other: int, kind: int, i: int, j: int) -> None:
    """The routes after a move, as trials."""
    last_a, last_b, second = routes.size[one], routes.size[other], int(one != other)
    routes.trial_size[0] = routes.trial_size[1] = 0
    if kind == _SWAP:
        _copy(routes, 0, one, 1, last_a, 1)
        _copy(routes, 1, other, 1, last_b, 1)
        routes.trial[0, i - 1], routes.trial[second, j - 1] = routes.stops[other, j], routes.stops[one, i]
    elif kind == _REVERSE:
        _copy(routes, 0, one, 1, i, 1)
        _copy(routes, 0, other, j, 1 if second else i + 1, -1)
        _copy(routes, 1, one, last_a, i + 1, -1)
        _copy(routes, second, other, j + 1, last_b, 1)
    else:
        _copy(routes, 0, one, 1, i, 1)
        _copy(routes, 0, other, j + 1, last_b, 1)
        _copy(routes, 1, other, 1, j, 1)
        _copy(routes, 1, one, i + 1, last_a, 1)


@inline
def _copy(routes: Routes, trial: int, route: int, first: int, last: int, direction: int) -> None:
    size = routes.trial_size[trial]
    for position in range(first, last + direction, direction):
        routes.trial[trial, size] = routes.stops[route, position]
        size += 1
    routes.trial_size[trial] = size
