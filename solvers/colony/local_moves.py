"""Choosing the moves that some ants make in place of ruining and recreating."""

from georoute.native.kernel import inline, step
from georoute.native.rng import below, uniform
from georoute.solvers.colony import vehicle_types
from georoute.solvers.colony.state import Ant, Neighbours
from georoute.solvers.colony.trading_trips import trade_trips
from georoute.solvers.routes import moves
from georoute.solvers.routes.data import NOWHERE, ProblemData, may_reload
from georoute.solvers.routes.solution import Solution
from georoute.travel.tables import Table

# Not every ant may try a move: where rules bind that its quick check cannot see, none would be left to ruin.
_MOVE_CHANCE, _MOVE_TRIES, _MOVE_CANDIDATES = 0.4, 45, 10
_TRADE_CHANCE = 0.1
_ACROSS_CHANCE, _ACROSS_TRIES = 0.25, 10
_END_TO_END_CHANCE = 0.4


@step
def try_move(
    table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, seed: int, threshold: float
) -> bool:
    """Make the first of some moves near `seed` that seems to pay."""
    if near.candidates.shape[1] == 0:
        return False
    if may_reload(data) and uniform(ant.rng) < _TRADE_CHANCE:
        return trade_trips(table, data, solution, ant, seed)
    if len(data.vehicles) > 1 and uniform(ant.rng) < _ACROSS_CHANCE:
        return _try_across_types(table, data, solution, near, ant, seed, threshold)
    return uniform(ant.rng) < _MOVE_CHANCE and _try_within_types(table, data, solution, near, ant, seed, threshold)


@inline
def _try_across_types(
    table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, seed: int, threshold: float
) -> bool:
    """Cross two routes, join them end to end, or cut one in two."""
    nodes, routes = solution.nodes, solution.routes
    for _ in range(_ACROSS_TRIES):
        stop = _candidate(near, ant, seed)
        other = _candidate(near, ant, stop)
        one, two = nodes[stop].route, nodes[other].route
        if one < 0 or two < 0:
            continue
        if uniform(ant.rng) < _END_TO_END_CHANCE:
            stop, start = nodes[routes[one].start + 1].previous, routes[two].start
            other = nodes[start].next if uniform(ant.rng) < 0.5 else nodes[start + 1].previous
        if one == two:
            spare = vehicle_types.any_spare(ant)
            if spare == NOWHERE or solution.totals[0].used >= ant.parameters[0].most_routes:
                continue
            other = routes[spare].start
        if vehicle_types.cross(table, data, solution, ant, stop, other, threshold):
            return True
    return False


@inline
def _try_within_types(
    table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, seed: int, threshold: float
) -> bool:
    """Each move gives a stop a candidate as its successor."""
    nodes, routes = solution.nodes, solution.routes
    for _ in range(_MOVE_TRIES):
        stop = _candidate(near, ant, seed)
        other = _candidate(near, ant, stop)
        here, there = nodes[stop], nodes[other]
        if here.route < 0 or there.route < 0 or here.next == other:
            continue
        if routes[here.route].vehicle_type != routes[there.route].vehicle_type:
            continue
        is_made = False
        if not data.needs_times and uniform(ant.rng) < 0.5:  # a reversed stretch seldom keeps its windows
            may_pay = ant.parameters[0].is_symmetric
            if here.route == there.route:
                stop, other = (here.previous, there.previous) if uniform(ant.rng) < 0.5 else (stop, other)
                stop, other = (other, stop) if here.position > there.position else (stop, other)
                may_pay = nodes[stop].next != other
            is_made = may_pay and moves.two_opt(table, data, solution, stop, other, threshold)
        elif here.route != there.route:
            is_made = moves.swap_tails(table, data, solution, stop, other, threshold)
        elif not data.needs_times and here.position < there.position:
            is_made = moves.or_opt(table, data, solution, stop, other, _candidate(near, ant, there.previous), threshold)
        if is_made:
            return True
    return False


@inline
def _candidate(near: Neighbours, ant: Ant, stop: int) -> int:
    return int(near.candidates[stop, below(ant.rng, min(_MOVE_CANDIDATES, near.candidates.shape[1]))])
