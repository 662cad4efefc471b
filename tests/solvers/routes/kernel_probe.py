"""Single steps of the route kernel, for tests to set beside the plain evaluator."""

import numba
import numpy as np

from georoute.native.references import by_reference
from georoute.native.rng import random_states
from georoute.problem.data import Tour
from georoute.solvers.routes import edits, moves, undo_log
from georoute.solvers.routes.data import INFEASIBLE
from georoute.solvers.routes.evaluation import evaluate, has_room, insertion_cost
from georoute.solvers.routes.packing import problem_data
from georoute.solvers.routes.solution import new_solution

INSERT, REMOVE, TAILS, HEADS, REVERSE, EXCHANGE, START, KEEP, UNDO = range(9)


@numba.njit(_nrt=False, error_model="numpy")
def _apply(table, data, solution, rng, action, one, two, three, threshold):
    table, data, solution = by_reference(table), by_reference(data), by_reference(solution)
    if action == UNDO:
        edits.undo(data, solution)
        return 0.0, True
    if action == KEEP:
        for change in range(solution.totals[0].changed_routes):
            edits.commit(table, data, solution, solution.changed_routes[change])
        return 0.0, True
    undo_log.begin(solution)
    quick, nodes = 0.0, solution.nodes
    if action == START:
        edits.set_route(table, data, solution, one, two, solution.sequence, 0, 0)
    elif action == INSERT:
        fits = has_room(data, solution, nodes[two].route, one)
        quick = insertion_cost(table, data, solution, one, two, INFEASIBLE, 0.0) if fits else INFEASIBLE
        edits.insert(table, data, solution, one, two)
    elif action == REMOVE:
        route = nodes[one].route
        edits.remove(table, data, solution, one)
        edits.refresh(table, data, solution, route)
    elif action == EXCHANGE:
        quick = 0.0 if moves.or_opt(table, data, solution, one, two, three, threshold) else INFEASIBLE
    elif action == TAILS:
        quick = 0.0 if moves.swap_tails(table, data, solution, one, two, threshold) else INFEASIBLE
    else:
        quick = 0.0 if moves.two_opt(table, data, solution, one, two, threshold) else INFEASIBLE
    holds = True
    for change in range(solution.totals[0].changed_routes):
        holds &= evaluate(table, data, solution, solution.changed_routes[change], rng, 200)
    return quick, holds


class Probe:
    """Empty routes, one for each vehicle."""

    def __init__(self, problem):
        types = np.repeat(np.arange(len(problem.vehicles)), problem.vehicles["count"]).tolist()
        self.table, self.data = problem.times.table, problem_data(problem)
        self.state, self.rng = new_solution(self.data, len(types)), random_states(0, 1)[0]
        for route, vehicle_type in enumerate(types):
            self.apply(START, route, vehicle_type)

    def apply(self, action, one=0, two=0, three=0, threshold=1e20):
        """(the quick cost, which is inf for a refusal; whether the changed routes keep the rules)"""
        quick, holds = _apply(self.table, self.data, self.state, self.rng, action, one, two, three, threshold)
        return np.inf if quick >= INFEASIBLE else quick, holds

    def start_node(self, route):
        return int(self.state.routes["start"][route])

    @property
    def cost(self):
        return float(self.state.totals["cost"][0])

    @property
    def tours(self):
        following, tours = self.state.nodes["next"].tolist(), []
        for start, size, vehicle_type, depart in self.state.routes[
            ["start", "size", "vehicle_type", "depart"]
        ].tolist():
            stops = [start]
            for _ in range(size):
                stops.append(following[stops[-1]])
            tours.append(Tour(vehicle_type, stops[1:], depart))
        return tours
