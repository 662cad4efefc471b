"""An ant inserts the removed stops again, one by one, where their cost less a pheromone bonus is least."""

from georoute.native.kernel import inline, only_for, step
from georoute.native.rng import below, uniform
from georoute.solvers.colony import gaps, optional_stops, pairs, unserved
from georoute.solvers.colony.choices import is_pickup, try_gap, try_new_trips, try_reloads
from georoute.solvers.colony.state import Ant, Neighbours
from georoute.solvers.routes import headings
from georoute.solvers.routes.data import INFEASIBLE, NOWHERE, ProblemData, RichData, has_trips, is_rich, may_reload
from georoute.solvers.routes.edits import insert
from georoute.solvers.routes.evaluation import has_room
from georoute.solvers.routes.solution import Solution
from georoute.solvers.routes.splices import Splice, insert_splice
from georoute.travel.tables import Table

_NEW_ROUTE_CHANCE = 0.02
_FAR_CHANCE = 0.1
_BY_WORTH_CHANCE = 0.5


@step
def sort_removed(data: ProblemData, near: Neighbours, ant: Ant) -> None:
    """In an order drawn by lot: random, heavy, far, near or light first, or by window."""
    counters = ant.counters[0]
    _keep_chain_heads(data, ant)
    lot = below(ant.rng, 16 if data.needs_times else 11)
    light_first = counters.unserved > 0 and uniform(ant.rng) < 0.2
    by_worth = is_rich(data) and data.has_worths and counters.unserved > 0 and uniform(ant.rng) < _BY_WORTH_CHANCE
    for index in range(counters.removed):
        stop = ant.removed[index]
        place, key = data.activities[stop], uniform(ant.rng)
        if by_worth:
            key = -(0.5 + key) * unserved.worth(data, ant, stop)
        elif light_first:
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
    """Insert what fits. Any ant but the first gives up once it has lost too many stops, or its cost exceeds `limit`."""
    choice, counters = ant.choice[0], ant.counters[0]
    prizes_left, generosity = optional_stops.prizes_of_removed(data, ant), optional_stops.generosity(data, ant)
    gain = unserved.worth_of_retried(data, solution, ant)
    for turn in range(counters.removed):
        stop = ant.removed[turn]
        is_optional, prize = is_rich(data) and data.activities[stop].is_optional > 0, optional_stops.prize(data, stop)
        choice.after, choice.cost = NOWHERE, INFEASIBLE
        if turn == 0 and counters.blink > 0 and uniform(ant.rng) < _NEW_ROUTE_CHANCE:
            # One stop alone seldom pays for a route, but with those that follow it may.
            _try_new_routes(table, data, solution, ant, stop, below(ant.rng, len(solution.routes)), True)
        if choice.after == NOWHERE:
            choice.cost = generosity * prize if is_optional else INFEASIBLE
            _choose_with_heading(table, data, solution, near, ant, stop)
        if choice.after != NOWHERE and has_trips(data):
            insert_splice(table, data, solution, Splice(stop + 0, choice.after, choice.last, choice.reloads))
        elif choice.after != NOWHERE:
            insert(table, data, solution, stop, choice.after)
        prizes_left -= prize
        if choice.after == NOWHERE and not is_optional and counters.blink > 0:
            gain -= unserved.worth(data, ant, stop)
            if unserved.is_hopeless(solution, ant, gain):
                return False
        if generosity == 1 and solution.totals[0].cost - prizes_left > limit:
            return False
    if generosity > 1:
        optional_stops.drop_those_that_do_not_pay(table, data, solution, ant)
    return True


@inline
def _choose_with_heading(
    table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, stop: int
) -> None:
    """Its neighbours keep theirs until the route is evaluated."""
    node, cost = solution.nodes[stop], INFEASIBLE
    has_two = headings.has_two(table, data, node)
    for _ in range(1 + has_two):
        if has_two:
            node.location, cost = headings.other(data, node), ant.choice[0].cost
        _choose(table, data, solution, near, ant, stop)
    if has_two and ant.choice[0].cost == cost:
        node.location = headings.other(data, node)


@inline
def _choose(table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, stop: int) -> None:
    """Gaps beside the stop's candidates come first; others only if none of those fits."""
    choice, can_reload, is_pair = ant.choice[0], may_reload(data), is_pickup(data, stop)
    ant.listed_in[-1] += 1
    count = gaps.list_likely(data, solution, near, ant, stop) if can_reload or not is_pair else 0
    for attempt in range(2):
        for gap in range(0 if is_pair else count):
            try_gap(table, data, solution, ant, stop, ant.gaps[gap], ant.bonus[ant.gaps[gap]])
        for gap in range(count if can_reload else 0):
            try_reloads(table, data, solution, ant, stop, ant.gaps[gap])
        if is_pair:
            pairs.try_routes(table, data, solution, near, ant, stop, attempt > 0)
        if choice.after != NOWHERE or attempt or choice.cost <= near.round_trip_cost[stop]:
            break
        everywhere = _looks_everywhere(solution, ant, stop)
        if is_pair and not everywhere:
            break
        count = gaps.list_others(data, solution, ant, stop, everywhere) if can_reload or not is_pair else 0
    if choice.cost > near.round_trip_cost[stop]:
        if can_reload:
            try_new_trips(table, data, solution, ant, stop)
        _try_new_routes(table, data, solution, ant, stop, 0, False)


@inline
def _looks_everywhere(solution: Solution, ant: Ant, stop: int) -> bool:
    """Or only in the routes that the ant has changed, which is where new room is."""
    is_thorough = not (ant.parameters[0].is_coarse or unserved.was_unserved(solution, stop))
    return is_thorough or ant.counters[0].blink == 0 or uniform(ant.rng) < _FAR_CHANCE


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
                if is_pickup(data, stop):
                    pairs.try_pickup_gap(table, data, solution, ant, stop, route.start)
                else:
                    try_gap(table, data, solution, ant, stop, route.start, 0.0)
                if has_trips(data):
                    try_reloads(table, data, solution, ant, stop, route.start)
            if len(data.vehicles) == 1 or (any_type and ant.choice[0].after != NOWHERE):
                break
    counters.blink = blink
