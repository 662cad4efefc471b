"""An ant inserts the removed stops again, one by one, where their cost less a pheromone bonus is least."""

from georoute.native.kernel import inline, only_for, step
from georoute.native.rng import below, uniform
from georoute.solvers.colony import gaps, optional_stops
from georoute.solvers.colony.choices import is_pickup, try_gap, try_new_trips, try_reloads
from georoute.solvers.colony.state import Ant, Neighbours
from georoute.solvers.routes.data import INFEASIBLE, NOWHERE, ProblemData, RichData, has_trips, is_rich
from georoute.solvers.routes.edits import insert
from georoute.solvers.routes.evaluation import has_room
from georoute.solvers.routes.solution import Solution
from georoute.solvers.routes.splices import Splice, insert_splice
from georoute.travel.tables import Table

_NEW_ROUTE_CHANCE = 0.02


@step
def sort_removed(data: ProblemData, near: Neighbours, ant: Ant) -> None:
    """In an order drawn by lot: random, heavy, far, near or light first, or by window."""
    counters = ant.counters[0]
    _keep_chain_heads(data, ant)
    lot = below(ant.rng, 16 if data.needs_times else 11)
    light_first = counters.unserved > 0 and uniform(ant.rng) < 0.2
    for index in range(counters.removed):
        stop = ant.removed[index]
        place, key = data.activities[stop], uniform(ant.rng)
        if light_first:
            key = 1e-3 * key + place.bulk + place.service / 60
        elif lot >= 4:
            key = 1e-3 * key + (
                -place.bulk if lot < 8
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


@only_for(RichData)
def _keep_chain_heads(data: ProblemData, ant: Ant) -> None:
    """A pair is inserted whole, so its first stop stands for it."""
    count = 0
    ant.listed_in[-1] += 1
    for index in range(ant.counters[0].removed):
        head = ant.removed[count] = data.activities[ant.removed[index]].chain_head
        count += ant.listed_in[head] != ant.listed_in[-1]
        ant.listed_in[head] = ant.listed_in[-1]
    ant.counters[0].removed = count


@step
def recreate(table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, limit: float) -> bool:
    """Insert what fits. With a `limit` below INFEASIBLE, give up on a stop that does not, or on a cost above it."""
    choice, counters = ant.choice[0], ant.counters[0]
    prizes_left, generosity = optional_stops.prizes_of_removed(data, ant), optional_stops.generosity(data, ant)
    for turn in range(counters.removed):
        stop = ant.removed[turn]
        is_optional, prize = is_rich(data) and data.activities[stop].is_optional > 0, optional_stops.prize(data, stop)
        choice.after, choice.cost = NOWHERE, INFEASIBLE
        if turn == 0 and counters.blink > 0 and uniform(ant.rng) < _NEW_ROUTE_CHANCE:
            # One stop alone seldom pays for a route, but with those that follow it may.
            _try_new_routes(table, data, solution, ant, stop, below(ant.rng, len(solution.routes)), True)
        if choice.after == NOWHERE:
            choice.cost = generosity * prize if is_optional else INFEASIBLE
            _choose(table, data, solution, near, ant, stop)
        if choice.after != NOWHERE and has_trips(data):
            insert_splice(table, data, solution, Splice(stop + 0, choice.after, choice.last, choice.reloads))
        elif choice.after != NOWHERE:
            insert(table, data, solution, stop, choice.after)
        prizes_left -= prize
        if limit < INFEASIBLE and choice.after == NOWHERE and not is_optional:
            return False
        if generosity == 1 and solution.totals[0].cost - prizes_left > limit:
            return False
    if generosity > 1:
        optional_stops.drop_those_that_do_not_pay(table, data, solution, ant)
    return True


@inline
def _choose(table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, stop: int) -> None:
    """Gaps beside the stop's candidates come first; all others only if none of those fits."""
    choice, count = ant.choice[0], gaps.list_likely(data, solution, near, ant, stop)
    can_reload = has_trips(data) and len(data.activities) > len(near.round_trip_cost)
    if is_pickup(data, stop):
        count = gaps.add_for_pair(data, solution, near, ant, stop, count)
    for attempt in range(2):
        for gap in range(count):
            try_gap(table, data, solution, ant, stop, ant.gaps[gap], ant.bonus[ant.gaps[gap]])
        for gap in range(count if can_reload else 0):
            try_reloads(table, data, solution, ant, stop, ant.gaps[gap])
        if choice.after != NOWHERE or attempt or choice.cost <= near.round_trip_cost[stop]:
            break
        count = gaps.list_others(data, solution, ant, stop)
    if choice.cost > near.round_trip_cost[stop]:
        if can_reload:
            try_new_trips(table, data, solution, ant, stop)
        _try_new_routes(table, data, solution, ant, stop, 0, False)


@step
def _try_new_routes(
    table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, first: int, any_type: bool
) -> None:
    """An empty route of each type, or with `any_type` the next from `first` that can serve the stop."""
    count, tried, counters = len(solution.routes), -1, ant.counters[0]
    if solution.totals[0].used >= ant.parameters[0].most_routes:
        return
    blink, counters.blink = counters.blink, 0.0
    for offset in range(count):
        index = count - 1 - (first + offset) % count
        route = solution.routes[index]
        if route.size == 0 and route.vehicle_type != tried:
            tried = route.vehicle_type
            if has_room(data, solution, index, stop):
                try_gap(table, data, solution, ant, stop, route.start, 0.0)
                if has_trips(data):
                    try_reloads(table, data, solution, ant, stop, route.start)
            if len(data.vehicles) == 1 or (any_type and ant.choice[0].after != NOWHERE):
                break
    counters.blink = blink
