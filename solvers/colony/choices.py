"""Trying a stop in one gap: alone or with a reload beside it."""

from georoute.native.kernel import inline, only_for
from georoute.native.rng import below, uniform
from georoute.solvers.colony.state import Ant
from georoute.solvers.routes import trips, windows
from georoute.solvers.routes.data import INFEASIBLE, NOWHERE, SLACK, ProblemData, RichData, has_trips
from georoute.solvers.routes.evaluation import has_room, insertion_cost
from georoute.solvers.routes.solution import END, START, Solution
from georoute.solvers.routes.splices import RELOAD_BEFORE, RELOAD_BEHIND, Splice, splice_cost
from georoute.travel.tables import Table


@inline
def is_pickup(data: ProblemData, stop: int) -> bool:
    return bool(has_trips(data) and data.activities[stop].delivery != NOWHERE)


@inline
def try_gap(table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, after: int, bonus: float) -> None:
    """Make it the ant's choice if it is better. Its route has room."""
    to_beat, detour_weight = ant.choice[0].cost + bonus, ant.counters[0].detour_weight
    cost = insertion_cost(table, data, solution, stop, after, to_beat, detour_weight)
    _keep_if_better(ant, Splice(stop, after, after, 0), cost - bonus)


@inline
def _keep_if_better(ant: Ant, splice: Splice, cost: float) -> None:
    choice = ant.choice[0]
    if cost < choice.cost and uniform(ant.rng) >= ant.counters[0].blink:
        choice.after, choice.last, choice.reloads, choice.cost = splice.after, splice.last, splice.reloads, cost


@inline
def try_splice(table: Table, data: ProblemData, solution: Solution, ant: Ant, splice: Splice, bonus: float) -> bool:
    """Says whether it keeps the rules and came near enough to be judged."""
    cost = splice_cost(table, data, solution, splice, ant.choice[0].cost + bonus, ant.counters[0].detour_weight)
    _keep_if_better(ant, splice, cost - bonus)
    return cost < INFEASIBLE


@only_for(RichData)
def try_reloads(table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int, after: int) -> None:
    """Where the trip has no room for the stop or would have to wait for its goods, try it with a reload beside it."""
    here, activity = solution.nodes[after], data.activities[stop]
    route, trip = solution.routes[here.route], solution.nodes[solution.cuts[after].trip]
    if route.reloads >= data.vehicles[route.vehicle_type].max_reloads or here.leave > activity.closes + SLACK:
        return
    may_go_first = trips.may_carry(data, route, trip.kind == START, activity.goods, activity.ready)
    if may_go_first and activity.ready <= trip.ready and _has_room_in_all(data, solution, stop, after):
        return
    for reloads in (RELOAD_BEFORE, RELOAD_BEHIND, RELOAD_BEFORE | RELOAD_BEHIND):
        is_needless = here.kind == START and may_go_first and not data.vehicles[route.vehicle_type].under_way
        if not (reloads & RELOAD_BEFORE and is_needless):
            try_splice(table, data, solution, ant, Splice(stop, after, after, reloads), 0.0)


@inline
def _has_room_in_all(data: ProblemData, solution: Solution, stop: int, after: int) -> bool:
    route = solution.routes[solution.nodes[after].route]
    for dimension in range(solution.cut_loads.shape[1]):
        load = solution.cut_loads[after, dimension]
        peak, out = trips.extended(data, stop, dimension, load.head_peak, load.head_out)
        if not trips.fits(data, route, dimension, peak, out, load):
            return False
    return not is_pickup(data, stop)


@only_for(RichData)
def try_new_trips(table: Table, data: ProblemData, solution: Solution, ant: Ant, stop: int) -> None:
    """A trip of its own, between any two. These often cost the same, so the route to begin with is drawn by lot."""
    count = len(solution.routes)
    first = below(ant.rng, count)
    for offset in range(count):
        index = (first + offset) % count
        route = solution.routes[index]
        if route.size == 0 or route.reloads >= data.vehicles[route.vehicle_type].max_reloads:
            continue
        trip = route.start
        while has_room(data, solution, index, stop) and solution.nodes[trip].kind != END:
            if trip == route.start:
                try_splice(table, data, solution, ant, Splice(stop, trip, trip, RELOAD_BEHIND), 0.0)
            trip = solution.cuts[trip].next_trip
            last = solution.nodes[trip].previous
            if windows.may_lie_between(data.activities[stop], solution.nodes[last], solution.nodes[trip]):
                try_splice(table, data, solution, ant, Splice(stop, last, last, RELOAD_BEFORE), 0.0)
