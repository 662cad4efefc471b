"""An ant inserts the removed stops again, one by one, where their cost less a pheromone bonus is least."""

from georoute.native.kernel import inline, step
from georoute.native.rng import below, uniform
from georoute.solvers.colony.state import Ant, Neighbours
from georoute.solvers.routes.data import INFEASIBLE, ProblemData
from georoute.solvers.routes.edits import insert
from georoute.solvers.routes.evaluation import has_room, insertion_cost
from georoute.solvers.routes.solution import END, UNASSIGNED, Solution
from georoute.travel.tables import Table

NOWHERE = -1
_CANDIDATES = 12
_MOST_ROUTE_ENDS = 8
_NEW_ROUTE_CHANCE = 0.02


@step
def sort_removed(data: ProblemData, near: Neighbours, ant: Ant) -> None:
    """In an order drawn by lot: random, heavy, far, near or light first, or by window."""
    counters = ant.counters[0]
    lot = below(ant.rng, 16 if data.needs_times else 11)
    light_first = counters.unserved > 0 and uniform(ant.rng) < 0.2
    for index in range(counters.removed):
        stop = ant.removed[index]
        place, key = data.activities[stop], uniform(ant.rng)
        if light_first:
            key = 1e-3 * key + data.demand[stop, 0] + place.service / 60
        elif lot >= 4:
            key = 1e-3 * key + (
                -data.demand[stop, 0] if lot < 8
                else -near.round_trip_cost[stop] if lot < 10
                else near.round_trip_cost[stop] if lot < 11
                else place.closes - place.opens if lot < 13
                else place.opens if lot < 15
                else -place.closes
            )  # fmt: skip
        rank = near.priority_rank[stop] if counters.unserved else 0
        while index > 0:
            other = near.priority_rank[ant.removed[index - 1]] if counters.unserved else 0
            if other < rank or (other == rank and ant.keys[index - 1] <= key):
                break
            ant.removed[index], ant.keys[index] = ant.removed[index - 1], ant.keys[index - 1]
            index -= 1
        ant.removed[index], ant.keys[index] = stop, key


@step
def recreate(
    table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, limit: float, blink: float
) -> bool:
    """Insert what fits. With a `limit` below INFEASIBLE, give up on a stop that does not, or on a cost above it."""
    for turn in range(ant.counters[0].removed):
        stop, after = ant.removed[turn], NOWHERE
        if turn == 0 and blink > 0 and uniform(ant.rng) < _NEW_ROUTE_CHANCE:
            # One stop alone seldom pays for a route, but with those that follow it may.
            after = _new_route(table, data, solution, ant, stop, INFEASIBLE, below(ant.rng, len(solution.routes)), True)
        if after == NOWHERE:
            after = _best_gap(table, data, solution, near, ant, stop, blink)
        if after != NOWHERE:
            insert(table, data, solution, stop, after)
        if limit < INFEASIBLE and (after == NOWHERE or solution.totals[0].cost > limit):
            return False
    return True


@inline
def _best_gap(
    table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, stop: int, blink: float
) -> int:
    """The node to put a stop after. Gaps beside its candidates come first; all others only if none of those fits."""
    count = _list_likely_gaps(data, solution, near, ant, stop)
    best, best_cost, detour_weight = NOWHERE, INFEASIBLE, ant.counters[0].detour_weight
    for attempt in range(2):
        for gap in range(count):
            after = ant.gaps[gap]
            bonus = ant.bonus[after]
            cost = insertion_cost(table, data, solution, stop, after, best_cost + bonus, detour_weight) - bonus
            if cost < best_cost and cost < INFEASIBLE and uniform(ant.rng) >= blink:
                best, best_cost = after, cost
        if best != NOWHERE or attempt:
            break
        count = _list_all_gaps(data, solution, ant, stop)
    if best_cost > near.round_trip_cost[stop]:
        alone = _new_route(table, data, solution, ant, stop, best_cost, 0, False)
        best = best if alone == NOWHERE else alone
    return best


@inline
def _list_likely_gaps(data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, stop: int) -> int:
    """Beside the stop's candidates, and at both ends of the routes that the ant has changed."""
    nodes, weight, count = solution.nodes, ant.parameters[0].pheromone_bonus * ant.parameters[0].temperature, 0
    ant.listed_in[-1] += 1
    checked, fits = UNASSIGNED, False  # candidates in a row often share their route
    for rank in range(min(_CANDIDATES, near.candidates.shape[1])):
        other = near.candidates[stop, rank]
        if nodes[other].route >= 0 and nodes[other].route != checked:
            checked, fits = nodes[other].route, has_room(data, solution, nodes[other].route, stop)
        if fits and nodes[other].route >= 0:
            count = _list_gap(ant, count, other, weight * near.pheromone[stop, rank])
            count = _list_gap(ant, count, nodes[other].previous, weight * near.pheromone[stop, rank])
    for change in range(min(solution.totals[0].changed_routes, _MOST_ROUTE_ENDS)):
        index = solution.changed_routes[change]
        route = solution.routes[index]
        if route.size and has_room(data, solution, index, stop):
            count = _list_gap(ant, count, route.start, weight * near.pheromone[stop, -1])
            count = _list_gap(ant, count, nodes[route.start + 1].previous, weight * near.pheromone[stop, -1])
    return count


@inline
def _list_gap(ant: Ant, count: int, after: int, bonus: float) -> int:
    is_new = ant.listed_in[after] != ant.listed_in[-1]
    ant.bonus[after] = bonus + (0.0 if is_new else ant.bonus[after])
    ant.listed_in[after], ant.gaps[count] = ant.listed_in[-1], after
    return int(count + is_new)


@inline
def _list_all_gaps(data: ProblemData, solution: Solution, ant: Ant, stop: int) -> int:
    count, closes = 0, data.activities[stop].closes
    for index in range(len(solution.routes)):
        route = solution.routes[index]
        if route.size and has_room(data, solution, index, stop):
            after = route.start
            while solution.nodes[after].kind != END and solution.nodes[after].leave <= closes + 1e-6:
                ant.gaps[count], ant.bonus[after] = after, 0.0
                count += 1
                after = solution.nodes[after].next
    return count


@step
def _new_route(
    table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, to_beat: float, first: int, any_type: bool
) -> int:
    """The start of the empty route that serves a stop best, or with `any_type` of the next from `first` that can."""
    count, best, tried = len(solution.routes), NOWHERE, -1
    if solution.totals[0].used >= ant.parameters[0].most_routes:
        return NOWHERE
    for offset in range(count):
        index = count - 1 - (first + offset) % count
        route = solution.routes[index]
        if route.size == 0 and route.vehicle_type != tried:
            tried = route.vehicle_type
            cost = INFEASIBLE
            if has_room(data, solution, index, stop):
                cost = insertion_cost(table, data, solution, stop, route.start, to_beat, ant.counters[0].detour_weight)
            if cost < to_beat:
                best, to_beat = route.start, cost
            if len(data.vehicles) == 1 or (any_type and best != NOWHERE):
                break
    return best
