"""Listing the gaps in which an ant tries a stop. A gap is named by the node before it."""

from georoute.native.kernel import inline
from georoute.solvers.colony.state import Ant, Neighbours
from georoute.solvers.routes.data import ProblemData, is_rich
from georoute.solvers.routes.evaluation import has_room
from georoute.solvers.routes.solution import END, UNASSIGNED, Solution

_CANDIDATES = 12
_MOST_ROUTE_ENDS = 8


@inline
def list_likely(data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, stop: int) -> int:
    """Beside the stop's candidates, and at both ends of the routes that the ant has changed. Says how many."""
    nodes, weight, count = solution.nodes, ant.parameters[0].pheromone_bonus * ant.parameters[0].temperature, 0
    checked, fits, rank, end = UNASSIGNED, False, 0, min(_CANDIDATES, near.candidates.shape[1])
    while rank < end:
        other = near.candidates[stop, rank]
        if nodes[other].route >= 0 and nodes[other].route != checked:  # candidates in a row often share their route
            checked, fits = nodes[other].route, has_room(data, solution, nodes[other].route, stop)
        if fits and nodes[other].route >= 0:
            count = _list(ant, count, other, weight * near.pheromone[stop, rank])
            count = _list(ant, count, nodes[other].previous, weight * near.pheromone[stop, rank])
        elif is_rich(data) and nodes[other].route == UNASSIGNED and data.activities[other].is_optional:
            end = min(end + 1, near.candidates.shape[1])
        rank += 1
    for change in range(min(solution.totals[0].changed_routes, _MOST_ROUTE_ENDS)):
        index = solution.changed_routes[change]
        route = solution.routes[index]
        if route.size and has_room(data, solution, index, stop):
            count = _list(ant, count, route.start, weight * near.pheromone[stop, -1])
            count = _list(ant, count, nodes[route.start + 1].previous, weight * near.pheromone[stop, -1])
            trip = route.start
            for _ in range(route.reloads if is_rich(data) else 0):
                trip = solution.cuts[trip].next_trip
                count = _list(ant, count, trip, weight * near.pheromone[stop, -1])
                count = _list(ant, count, nodes[trip].previous, weight * near.pheromone[stop, -1])
    return count


@inline
def _list(ant: Ant, count: int, after: int, bonus: float) -> int:
    is_new = ant.listed_in[after] != ant.listed_in[-1]
    ant.bonus[after] = bonus + (0.0 if is_new else ant.bonus[after])
    ant.listed_in[after], ant.gaps[count] = ant.listed_in[-1], after
    return int(count + is_new)


@inline
def list_others(data: ProblemData, solution: Solution, ant: Ant, stop: int, everywhere: bool) -> int:
    """In all routes, or in those that the ant has changed."""
    count = 0
    for turn in range(len(solution.routes) if everywhere else solution.totals[0].changed_routes):
        count = _add_route(data, solution, ant, stop, turn if everywhere else solution.changed_routes[turn], count)
    return count


@inline
def _add_route(data: ProblemData, solution: Solution, ant: Ant, stop: int, index: int, count: int) -> int:
    route, closes = solution.routes[index], data.activities[stop].closes
    if route.size and has_room(data, solution, index, stop):
        after = route.start
        while solution.nodes[after].kind != END and solution.nodes[after].leave <= closes + 1e-6:
            if ant.listed_in[after] != ant.listed_in[-1]:
                ant.gaps[count], ant.bonus[after] = after, 0.0
                count += 1
            after = solution.nodes[after].next
    return count
