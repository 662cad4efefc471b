"""Stops that may be left out at a price. Serving one wins that price as a prize."""

from georoute.native.kernel import only_for
from georoute.native.rng import below, uniform
from georoute.solvers.colony.state import Ant, Neighbours
from georoute.solvers.routes import legs
from georoute.solvers.routes.cost import least_added
from georoute.solvers.routes.data import NOWHERE, ProblemData, RichData
from georoute.solvers.routes.edits import refresh, remove
from georoute.solvers.routes.solution import UNASSIGNED, Solution
from georoute.travel.tables import Table

_GENEROUS_CHANCE = 0.15
_MOST_OFFERED = 20


@only_for(RichData, 0.0, inline=True)
def prize(data: ProblemData, stop: int) -> float:
    """With the rest of its chain of pairs."""
    total = 0.0
    while stop != NOWHERE:
        total, stop = total + data.activities[stop].prize, data.activities[stop].delivery
    return total


@only_for(RichData, 0.0)
def prizes_of_removed(data: ProblemData, ant: Ant) -> float:
    total = 0.0
    for index in range(ant.counters[0].removed):
        total += prize(data, ant.removed[index])
    return total


@only_for(RichData, 1.0)
def generosity(data: ProblemData, ant: Ant) -> float:
    """How many times its prize a stop may cost. Without more than 1, stops that pay only together are never served."""
    if not (ant.parameters[0].has_optional_stops and ant.counters[0].blink) or uniform(ant.rng) >= _GENEROUS_CHANCE:
        return 1.0
    return 1 / (1 - uniform(ant.rng))


@only_for(RichData)
def offer(data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, seed: int) -> None:
    """Add some optional stops near the seed that are in no route."""
    counters = ant.counters[0]
    most = counters.removed + 1 + below(ant.rng, _MOST_OFFERED)
    for rank in range(-1, near.nearest.shape[1] if ant.parameters[0].has_optional_stops else -1):
        stop = seed if rank < 0 else near.nearest[seed, rank]
        node = solution.nodes[stop]
        if (
            node.route == UNASSIGNED
            and node.logged_in != solution.totals[0].change
            and data.activities[stop].is_optional
        ):
            ant.removed[counters.removed] = stop
            counters.removed += 1
            if counters.removed == most:
                return


@only_for(RichData)
def offer_all(data: ProblemData, solution: Solution, ant: Ant) -> None:
    counters = ant.counters[0]
    for index in range(len(ant.stops) if ant.parameters[0].offers_all else 0):
        stop = ant.removed[counters.removed] = ant.stops[index]
        counters.removed += solution.nodes[stop].route == UNASSIGNED and data.activities[stop].is_optional > 0


@only_for(RichData)
def drop_those_that_do_not_pay(table: Table, data: ProblemData, solution: Solution, ant: Ant) -> None:
    """Of the stops that a generous ant has inserted."""
    nodes, is_changed = solution.nodes, False
    for index in range(ant.counters[0].removed):
        stop = ant.removed[index]
        node, activity = nodes[stop], data.activities[stop]
        if node.route < 0 or not activity.is_optional or activity.delivery != NOWHERE:
            continue
        here, there, route = nodes[node.previous], nodes[node.next], solution.routes[node.route]
        metres = here.metres_ahead + node.metres_ahead - legs.metres(table, route, here, there)
        seconds = here.seconds_ahead + node.seconds_ahead - legs.seconds(table, data, route, here, there, here.planned)
        # Waiting may hide some of the time, so that share is drawn by lot.
        if least_added(data, route, metres, seconds + activity.service, uniform(ant.rng) ** 0.25) > activity.prize:
            remove(table, data, solution, stop)
            is_changed = True
    for change in range(solution.totals[0].changed_routes if is_changed else 0):
        refresh(table, data, solution, solution.changed_routes[change])
