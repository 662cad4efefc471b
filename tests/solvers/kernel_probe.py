"""Single steps of the route kernel, for tests to set beside the plain evaluator."""

import numba
import numpy as np

from georoute.model.chance import random_states
from georoute.model.problem import Tour
from georoute.model.references import by_reference
from georoute.solvers.colony.edits import put_in, rebuild, refresh, settle, take_out
from georoute.solvers.colony.journal import begin, undo
from georoute.solvers.colony.rewire import _reorder, _try_exchange, _try_tails, _turn_pays
from georoute.solvers.colony.route_rules import UNFIT, has_room, insertion_cost, price
from georoute.solvers.colony.state import Ant, new_rules, new_tours

INSERT, REMOVE, TAILS, HEADS, REVERSE, EXCHANGE, START, KEEP, UNDO = range(9)


@numba.njit(_nrt=False, error_model="numpy")
def _apply(table, rules, tours, ant, action, one, two, three, threshold):
    table, rules, tours, ant = by_reference(table), by_reference(rules), by_reference(tours), by_reference(ant)
    if action == UNDO:
        undo(tours)
        return 0.0, True
    if action == KEEP:
        for change in range(tours.tally[0].changed_routes):
            settle(table, rules, tours, tours.changed_routes[change])
        return 0.0, True
    begin(tours)
    quick, nodes = 0.0, tours.nodes
    if action == START:
        rebuild(table, rules, tours, one, two, ant.sequence, 0, 0)
    elif action == INSERT:
        fits = has_room(rules, tours, nodes[two].route, one)
        quick = insertion_cost(table, rules, tours, one, two, UNFIT) if fits else UNFIT
        put_in(table, rules, tours, one, two)
    elif action == REMOVE:
        route = nodes[one].route
        take_out(table, rules, tours, one)
        refresh(table, rules, tours, route)
    elif action == EXCHANGE:
        quick = 0.0 if _try_exchange(table, rules, tours, ant, one, two, three, threshold) else UNFIT
    elif action != REVERSE:
        quick = 0.0 if _try_tails(table, rules, tours, ant, one, two, action == HEADS, threshold) else UNFIT
    elif _turn_pays(table, rules, tours, nodes[one], nodes[two], threshold):
        _reorder(table, rules, tours, ant, one, two, two, True)
    else:
        quick = UNFIT
    holds = True
    for change in range(tours.tally[0].changed_routes):
        holds &= price(table, rules, tours, tours.changed_routes[change], ant.chance, 200)
    return quick, holds


class Probe:
    """Empty routes, one for each vehicle."""

    def __init__(self, problem):
        types = np.repeat(np.arange(len(problem.vehicles)), problem.vehicles["count"]).tolist()
        self.table, self.data = problem.times.table, new_rules(problem)
        self.data.mode["symmetric"] = True
        self.state = new_tours(self.data, len(types))
        nodes = self.state.nodes
        nodes["place"], nodes["route"] = np.arange(len(nodes)), -1
        self.state.routes["start"] = len(problem.places) + 2 * np.arange(len(types))
        self.scratch = Ant(random_states(0, 1)[0], *[np.zeros(len(nodes), np.int32)] * 9)
        for route, vehicle_type in enumerate(types):
            self.apply(START, route, vehicle_type)

    def apply(self, action, one=0, two=0, three=0, threshold=1e20):
        """(the quick cost, which is inf for a refusal; whether the changed routes keep the rules)"""
        quick, holds = _apply(self.table, self.data, self.state, self.scratch, action, one, two, three, threshold)
        return np.inf if quick >= UNFIT else quick, holds

    def start_node(self, route):
        return int(self.state.routes["start"][route])

    @property
    def cost(self):
        return float(self.state.tally["cost"][0])

    @property
    def tours(self):
        following, tours = self.state.nodes["next"].tolist(), []
        for start, size, vehicle_type, depart in self.state.routes[["start", "size", "kind", "depart"]].tolist():
            stops = [start]
            for _ in range(size):
                stops.append(following[stops[-1]])
            tours.append(Tour(vehicle_type, stops[1:], depart))
        return tours
