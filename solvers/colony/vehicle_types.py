"""Changing which type of vehicle drives which stops.

Inserting stops one by one never pays for a larger vehicle or another depot. So these moves hand over long stretches
as they are, and choose the vehicles anew.
"""

from typing import Any, NamedTuple

import numpy as np

from georoute.native.kernel import inline, step
from georoute.native.rng import below, uniform
from georoute.solvers.colony.state import Ant
from georoute.solvers.routes import legs, moves, propagation
from georoute.solvers.routes.data import INFEASIBLE, NOWHERE, SLACK, ProblemData
from georoute.solvers.routes.edits import set_route
from georoute.solvers.routes.solution import Solution
from georoute.travel.tables import Table

_SPARE_EACH = 2
_ANY_PARTNER_CHANCE = 0.2


class _Stretch(NamedTuple):
    """Stops in a row, without the legs from and to a depot. Its times are estimates."""

    first: Any  # NOWHERE if it is empty
    last: Any
    metres: float
    seconds: float
    load: float


@step
def update_spare(solution: Solution, ant: Ant, is_stale: bool) -> None:
    """After a change has been accepted."""
    for change in range(solution.totals[0].changed_routes):
        index = solution.changed_routes[change]
        is_stale |= solution.routes[index].size == 0 or solution.saved_routes[index].size == 0
    if not is_stale:
        return
    count = 0
    for index in range(len(solution.routes)):
        route, same = solution.routes[index], 0
        for position in range(0 if route.size else count):
            same += solution.routes[ant.spare[position]].vehicle_type == route.vehicle_type
        ant.spare[count] = index
        count += route.size == 0 and same < _SPARE_EACH
    ant.counters[0].spare = count


@step
def cross(
    table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, other: int, threshold: float
) -> bool:
    """2-opt* or 2-opt between two routes, each of the results in the vehicle that seems cheapest.

    `stop` leads to `other`. If that is the start of an empty route, the route of `stop` is only cut in two.
    """
    nodes, routes = solution.nodes, solution.routes
    here, there = nodes[stop], nodes[other]
    one, two = routes[here.route], routes[there.route]
    reverse = two.size == 0 or (not data.needs_times and ant.parameters[0].is_symmetric and uniform(ant.rng) < 0.5)
    cut = other if reverse else there.previous
    if not reverse and not (
        propagation.can_join(table, data, one, here, there)
        and propagation.can_join(table, data, two, nodes[cut], nodes[here.next])
    ):
        return False
    last, other_last = nodes[one.start + 1].previous, nodes[two.start + 1].previous
    head, tail = _between(data, solution, one.start, stop), _between(data, solution, stop, last)
    other_head, other_tail = _between(data, solution, two.start, cut), _between(data, solution, cut, other_last)
    turn = reverse and two.size > 0
    front = _joined(table, data, solution, head, _reversed(other_head) if turn else other_tail)
    back = _joined(table, data, solution, _reversed(tail) if turn else other_head, other_tail if turn else tail)
    first, first_cost = _cheapest(table, data, solution, ant, front, here.route, there.route, NOWHERE)
    second, second_cost = _cheapest(table, data, solution, ant, back, here.route, there.route, first)
    old_cost = _cost(table, data, solution, _between(data, solution, one.start, last), here.route)
    old_cost += _cost(table, data, solution, _between(data, solution, two.start, other_last), there.route)
    if max(first_cost, second_cost) == INFEASIBLE or first_cost + second_cost >= old_cost + threshold:
        return False
    if two.size == 0 and back.first == NOWHERE and routes[first].vehicle_type == one.vehicle_type:
        return False

    _hand_over(table, data, solution, stop, cut, turn, first, second)
    return True


@inline
def _hand_over(
    table: Table, data: ProblemData, solution: Solution, stop: int, cut: int, turn: bool, first: int, second: int
) -> None:
    """Cut two routes after `stop` and `cut`, and give the rejoined parts to the routes `first` and `second`."""
    routes, here, there = solution.routes, solution.nodes[stop], solution.nodes[cut]
    middle, end = moves.write_crossed(solution, stop, cut if turn else there.next, turn)
    for index in (here.route, there.route):
        set_route(table, data, solution, index, routes[index].vehicle_type, solution.sequence, 0, 0)
    set_route(table, data, solution, first, routes[first].vehicle_type, solution.sequence, 0, middle)
    if end > middle:
        set_route(table, data, solution, second, routes[second].vehicle_type, solution.sequence, middle, end)


@step
def take_cheapest(table: Table, data: ProblemData, solution: Solution, ant: Ant, index: int) -> None:
    """Give a route the spare vehicle that seems cheaper than its own, if there is one."""
    nodes, route = solution.nodes, solution.routes[index]
    if route.size == 0:
        return
    first, last = nodes[route.start].next, nodes[route.start + 1].previous
    metres = route.metres - nodes[route.start].metres_ahead - nodes[last].metres_ahead
    seconds = route.duration - nodes[route.start].seconds_ahead - nodes[last].seconds_ahead
    whole = _Stretch(
        np.int64(first), np.int64(last), metres, seconds, data.capacity[route.vehicle_type, 0] - route.room
    )
    best = _cheapest(table, data, solution, ant, whole, index, index, NOWHERE)[0]
    if best not in (NOWHERE, index):
        size = moves.copy_nodes(solution, 0, first, route.start + 1, True)
        set_route(table, data, solution, index, route.vehicle_type, solution.sequence, 0, 0)
        set_route(table, data, solution, best, solution.routes[best].vehicle_type, solution.sequence, 0, size)


@inline
def any_spare(ant: Ant) -> int:
    return int(ant.spare[below(ant.rng, ant.counters[0].spare)]) if ant.counters[0].spare else NOWHERE


@inline
def partner(solution: Solution, ant: Ant, index: int) -> int:
    """With which a ruined route may trade vehicles: mostly another ruined one or a spare one."""
    other = solution.changed_routes[below(ant.rng, solution.totals[0].changed_routes)]
    other = any_spare(ant) if other == index else other
    return (
        below(ant.rng, len(solution.routes))
        if other == NOWHERE or uniform(ant.rng) < _ANY_PARTNER_CHANCE
        else int(other)
    )


@step
def _between(data: ProblemData, solution: Solution, after: int, last: int) -> _Stretch:
    if after == last:
        return _Stretch(NOWHERE, NOWHERE, 0.0, 0.0, 0.0)
    first, nodes = solution.nodes[after].next, solution.nodes
    begin, end = solution.so_far[first], solution.so_far[last]
    seconds = end.seconds - begin.seconds + data.activities[nodes[first].activity].service
    return _Stretch(
        np.int64(first), np.int64(last), end.metres - begin.metres, seconds, nodes[last].load - nodes[after].load
    )


@inline
def _reversed(stretch: _Stretch) -> _Stretch:
    return _Stretch(stretch.last, stretch.first, stretch.metres, stretch.seconds, stretch.load)


@step
def _joined(table: Table, data: ProblemData, solution: Solution, one: _Stretch, two: _Stretch) -> _Stretch:
    if one.first == NOWHERE or two.first == NOWHERE:
        return two if one.first == NOWHERE else one
    here, there = solution.nodes[one.last], solution.nodes[two.first]
    route = solution.routes[here.route]
    metres = one.metres + legs.metres(table, route, here, there) + two.metres
    seconds = one.seconds + legs.seconds(table, data, route, here, there, here.planned) + two.seconds
    return _Stretch(one.first, two.last, metres, seconds, one.load + two.load)


@step
def _cheapest(
    table: Table, data: ProblemData, solution: Solution, ant: Ant, stretch: _Stretch, one: int, two: int, taken: int
) -> tuple[int, float]:
    """(the route whose vehicle it should get, its cost): one of the two, or a spare one."""
    best, least = NOWHERE, 0.0 if stretch.first == NOWHERE else INFEASIBLE
    for position in range(-2, ant.counters[0].spare if least else -2):
        index = one if position == -2 else two if position == -1 else ant.spare[position]
        if index != taken and (position < 0 or solution.routes[index].size == 0):
            cost = _cost(table, data, solution, stretch, index)
            if cost < least - SLACK:
                best, least = index, cost
    return best, least


@step
def _cost(table: Table, data: ProblemData, solution: Solution, stretch: _Stretch, index: int) -> float:
    """In the vehicle of a route, without waiting."""
    if stretch.first == NOWHERE:
        return 0.0
    nodes, route = solution.nodes, solution.routes[index]
    vehicle, start, first, last = (
        data.vehicles[route.vehicle_type],
        nodes[route.start],
        nodes[stretch.first],
        nodes[stretch.last],
    )
    if stretch.load > data.capacity[route.vehicle_type, 0] + SLACK or not (
        data.can_serve[route.vehicle_type, first.activity] and data.can_serve[route.vehicle_type, last.activity]
    ):
        return INFEASIBLE
    metres = legs.metres(table, route, start, first) + legs.metres(table, route, last, nodes[route.start + 1])
    seconds = legs.seconds(table, data, route, start, first, first.planned)
    seconds += legs.seconds(table, data, route, last, nodes[route.start + 1], last.planned)
    cost = vehicle.cost_per_metre * (stretch.metres + metres) + vehicle.cost_per_second * (stretch.seconds + seconds)
    return float(vehicle.fixed_cost + cost)
