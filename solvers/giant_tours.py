"""Building one type of vehicle's routes stop by stop, on the route kernel.

A solution is a giant tour: its routes' stops in one array, each route ended by DEPOT, and the rest filled with DEPOT.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Record
from georoute.native.kernel import inline, kernel, step
from georoute.native.references import by_reference
from georoute.problem.data import Tour
from georoute.problem.evaluator import search_legs
from georoute.problem.problem import Problem
from georoute.solvers.routes import evaluation, headings
from georoute.solvers.routes.data import INFEASIBLE, ProblemData
from georoute.solvers.routes.edits import insert, set_route
from georoute.solvers.routes.legs import nearer
from georoute.solvers.routes.packing import problem_data
from georoute.solvers.routes.solution import Solution, new_solution
from georoute.travel.tables import MatrixTable, Table

DEPOT = 0
HONOURED = {
    "capacity", "several load dimensions", "windows", "second windows", "skills", "until", "max_hours", "max_km",
    "max_stops", "costs",
}  # fmt: skip
ROUTES, METRES, SECONDS, COST, UNSERVED = range(5)  # a giant tour's figures


class Builder(NamedTuple):
    data: ProblemData
    solution: Solution  # of one route, which is the one being built or priced
    stops: Ints  # those that a vehicle can serve alone


def new_builder(problem: Problem, *, needs_times: bool = False) -> Builder:
    """Without a break or a choice of departure, the times that nodes keep are exact as they stand."""
    data = problem_data(problem)
    data = data._replace(
        needs_times=needs_times or data.needs_times or not isinstance(problem.times.table, MatrixTable)
    )
    stops = np.array(problem.stops, np.int64)
    builder, alone = Builder(data, new_solution(data, 1), stops), np.column_stack((stops, np.full(len(stops), DEPOT)))
    fits = figures_of(problem, builder, alone)[:, COST] < INFEASIBLE
    if search_legs(problem, [Tour(0, [stop]) for stop in stops[~fits].tolist()]):  # an estimate must not decide
        fits = figures_of(problem, builder, alone)[:, COST] < INFEASIBLE
    return builder._replace(stops=stops[fits])


def figures_of(problem: Problem, builder: Builder, giant_tours: Ints) -> Floats:
    """[giant tour, figure]. One that breaks a rule costs INFEASIBLE."""
    figures = np.zeros((len(giant_tours), 5))
    figures[:, UNSERVED] = len(builder.stops) - np.count_nonzero(giant_tours, axis=1)
    _count_up(problem.times.table, builder.data, builder.solution, np.ascontiguousarray(giant_tours), figures)
    return figures


def tours_of(giant_tour: Ints) -> list[Tour]:
    routes = groupby(giant_tour.tolist(), lambda stop: stop != DEPOT)
    return [Tour(0, list(stops)) for is_route, stops in routes if is_route]


@inline
def last_node(solution: Solution) -> Record:
    return solution.nodes[solution.nodes[solution.routes[0].start + 1].previous]


@inline
def begin_route(table: Table, data: ProblemData, solution: Solution) -> None:
    set_route(table, data, solution, 0, 0, solution.sequence, 0, 0)


@inline
def leg_to(table: Table, data: ProblemData, solution: Solution, stop: int) -> tuple[float, int]:
    """(seconds, location) from the last stop of the route, in the nearer heading."""
    here, activity = last_node(solution), data.activities[stop]
    row = solution.routes[0].first_row + here.location
    return nearer(table, row, activity.location, activity.other_location, here.leave)


@inline
def fits(table: Table, data: ProblemData, solution: Solution, stop: int) -> bool:
    """Whether the stop may come next, and the route end after it. It gets the nearest heading with which it may."""
    if not evaluation.has_room(data, solution, 0, stop):
        return False
    node, last = solution.nodes[stop], solution.nodes[solution.routes[0].start + 1].previous
    node.location = leg_to(table, data, solution, stop)[1]
    for _ in range(1 + headings.has_two(table, data, node)):
        if evaluation.insertion_cost(table, data, solution, stop, last, INFEASIBLE, 0.0) < INFEASIBLE:
            return True
        node.location = headings.other(data, node)
    return False


@step
def append(table: Table, data: ProblemData, solution: Solution, stop: int) -> None:
    insert(table, data, solution, stop, solution.nodes[solution.routes[0].start + 1].previous)


@step
def route_cost(table: Table, data: ProblemData, solution: Solution, stops: Ints, first: int, end: int) -> float:
    set_route(table, data, solution, 0, 0, stops, first, end)
    headings.choose(table, data, solution, 0)
    return float(solution.routes[0].cost) if evaluation.holds(table, data, solution, 0) else INFEASIBLE


@kernel
def _count_up(table: Table, data: ProblemData, solution: Solution, giant_tours: Ints, figures: Floats) -> None:
    bundles, route = (by_reference(table), by_reference(data), by_reference(solution)), solution.routes[0]
    for index in range(len(giant_tours)):
        stops, own, first = giant_tours[index], figures[index], 0
        for end in range(len(stops)):
            if stops[end] == DEPOT and end > first:
                own[COST] += route_cost(*bundles, stops, first, end)
                own[ROUTES], own[METRES] = own[ROUTES] + 1, own[METRES] + route.metres
                own[SECONDS] += route.duration
            first = end + 1 if stops[end] == DEPOT else first
