"""Single steps of the route kernel, for tests to set beside the plain evaluator."""

import numba
import numpy as np

from georoute.native.references import by_reference
from georoute.native.rng import random_states
from georoute.problem.data import Tour
from georoute.solvers.routes import edits, moves, undo_log
from georoute.solvers.routes.data import INFEASIBLE, NOWHERE, has_trips
from georoute.solvers.routes.evaluation import evaluate, has_room, insertion_cost
from georoute.solvers.routes.packing import problem_data
from georoute.solvers.routes.solution import new_solution
from georoute.solvers.routes.splices import Splice, insert_splice, splice_cost

INSERT, REMOVE, TAILS, HEADS, REVERSE, EXCHANGE, START, KEEP, UNDO = range(9)


@numba.njit(_nrt=False, error_model="numpy")
def _apply(table, data, solution, rng, action, one, two, three, reloads, threshold):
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
        splice = Splice(one, two, three, reloads)
        if not fits:
            quick = INFEASIBLE
        elif reloads or data.activities[one].delivery != NOWHERE:
            quick = splice_cost(table, data, solution, splice, INFEASIBLE, 0.0)
        else:
            quick = insertion_cost(table, data, solution, one, two, INFEASIBLE, 0.0)
        if has_trips(data):
            insert_splice(table, data, solution, splice)
        else:
            edits.insert(table, data, solution, one, two)
    elif action == REMOVE:
        route = nodes[one].route
        while one != NOWHERE:
            edits.remove(table, data, solution, one)
            one = data.activities[one].delivery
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

    def apply(self, action, one=0, two=0, three=0, reloads=0, threshold=1e20):
        """(the quick cost, which is inf for a refusal; whether the changed routes keep the rules)"""
        change = action, one, two, three, reloads, threshold
        quick, holds = _apply(self.table, self.data, self.state, self.rng, *change)
        return np.inf if quick >= INFEASIBLE else quick, holds

    def nodes(self, route):
        """All but its end."""
        nodes, following = [int(self.state.routes["start"][route])], self.state.nodes["next"].tolist()
        while following[nodes[-1]] != nodes[0] + 1:
            nodes.append(following[nodes[-1]])
        return nodes

    @property
    def cost(self):
        return float(self.state.totals["cost"][0])

    @property
    def tours(self):
        tours, first_end = [], len(self.data.activities)
        for route, (vehicle_type, depart) in enumerate(self.state.routes[["vehicle_type", "depart"]].tolist()):
            depot = int(self.data.vehicles["reload_at"][vehicle_type])
            stops = [node if node < first_end else depot for node in self.nodes(route)[1:]]
            tours.append(Tour(vehicle_type, stops, depart))
        return tours
