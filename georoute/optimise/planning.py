"""From a problem to a solver's schedules, which hold on the roads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from georoute.common.text import listed
from georoute.native.threads import Workers
from georoute.optimise.advice import advice
from georoute.optimise.fleet_size import with_fewest_vehicles
from georoute.optimise.gaps import Gaps
from georoute.optimise.order_tours import tour_of, with_implied_reloads
from georoute.optimise.reasons import why_unserved
from georoute.optimise.repair import repair
from georoute.optimise.solver_choice import NamedSolver, check_front
from georoute.optimise.sure_search import surely
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, stops_of
from georoute.problem.on_roads import Reasons, RoadProblem, build_problem
from georoute.problem.problem import Solver
from georoute.request.orders import Order, vehicle_name, vehicle_type_of
from georoute.request.request import Request

INTERRUPTED = "The search was interrupted. This is the best plan found until then."


class Planned(NamedTuple):
    problem: RoadProblem
    timed: list[Schedule]
    unserved: Reasons
    notes: list[str]


def optimise(problem: RoadProblem, solver: NamedSolver, budget: Budget, warm_start: list[Order]) -> list[Planned]:
    """Each of the solver's answers. Most have one."""
    request, share = problem.request, 0.2 if solver.name == "colony" else 1  # it alone is sure to use a warm start
    notes = _warm_start_notes(request, warm_start, solver)
    with Workers(budget.threads) as workers, budget.ending_on_ctrl_c():
        searched = problem.searched(workers, budget)
        front = solve_on_roads(searched, solver.solve, budget, _warm_tours(searched, warm_start))
        while not problem.roads.holds_until(end := max((each.end for timed in front for each in timed), default=0)):
            # The day ran longer than expected, into the hours of a further road rule or of other traffic.
            problem = replace(build_problem(request, end + 3600), balance=problem.balance)
            earlier = [_order_of(searched, each) for each in front[0]]
            searched = problem.searched(workers, budget)
            front = solve_on_roads(searched, solver.solve, budget.part(share), _warm_tours(searched, earlier))
        notes = [INTERRUPTED] * budget.interrupted + notes
        notes += dict.fromkeys(searched.notes)
        return [planned_from(searched, timed, notes) for timed in front]


def solve_on_roads(problem: RoadProblem, solve: Solver, budget: Budget, start: Sequence[Tour]) -> list[list[Schedule]]:
    problem, solve = replace(problem, warm_start=start), surely(solve)
    if not problem.stops:
        return [[]]
    problem = with_fewest_vehicles(problem, solve, budget)
    return [repair(problem, tours, budget.seed) for tours in check_front(problem, solve(problem, budget))]


def planned_from(problem: RoadProblem, timed: list[Schedule], notes: list[str]) -> Planned:
    gaps, left_out = Gaps(problem, timed), sorted(set(problem.stops) - stops_of(timed))
    reasons = {problem.request.places[stop].id: why_unserved(problem, stop, timed, gaps) for stop in left_out}
    return Planned(problem, timed, problem.unreachable | reasons, notes + advice(problem, gaps, reasons))


def _order_of(problem: RoadProblem, timed: Schedule) -> Order:
    request, tour = problem.request, timed.tour
    ids = [request.places[place].id for place in tour.stops]
    return Order(vehicle_name(request.vehicles[tour.vehicle], 1), ids, request.clock.iso(timed.depart))


def _warm_tours(problem: RoadProblem, orders: list[Order]) -> list[Tour]:
    """What still applies of earlier routes: stops and vehicles may have come and gone since."""
    unused, left, tours = dict(problem.request.stop_numbers), problem.vehicles["count"].copy(), []
    for order in orders:
        free, named = np.flatnonzero(left).tolist(), vehicle_type_of(problem.request.vehicles, order.vehicle)
        if free and (stops := {name: unused.pop(name) for name in order.stops if name in unused}):
            own = named if named is not None and named in free else free[0]
            tours.append(with_implied_reloads(problem, tour_of(problem, order, own, stops)))
            left[own] -= 1
    return tours


def _warm_start_notes(request: Request, orders: list[Order], solver: NamedSolver) -> list[str]:
    if orders and solver.ignores_warm_start:
        return [f"The solver {solver.name} takes no warm start, so the one given is not used."]
    known = {place.id for place in request.places}
    unknown = [repr(stop) for order in orders for stop in order.stops if stop not in known]
    return (
        [f"The warm start names {listed(unknown)}, which {request.stop_list.source} does not have."] if unknown else []
    )
