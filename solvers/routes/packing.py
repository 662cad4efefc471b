"""From a problem to the arrays that kernels read. No kernel imports this, so changing a plain rule compiles nothing."""

import numpy as np
from numpy.lib.recfunctions import repack_fields

from georoute.native.rng import random_states
from georoute.problem.data import Tour
from georoute.problem.problem import Problem
from georoute.solvers.routes.data import OBJECTIVE, ProblemData
from georoute.solvers.routes.departure import time_tour
from georoute.solvers.routes.solution import new_solution

_RULES_OF_TIME = {"windows", "second windows", "breaks", "lateness"}
_ACTIVITY = ["location", "service", "opens", "closes", "pause_from", "pause_to", "due"]


def problem_data(problem: Problem) -> ProblemData:
    rules, vehicles, objective = problem.rules(), problem.vehicles.copy(), np.zeros(1, OBJECTIVE)
    objective[["time_weight", "late_cost"]] = 1, problem.late_cost * ("lateness" in rules)
    if problem.balance:  # time alone counts
        vehicles[["fixed_cost", "cost_per_second", "cost_per_metre"]] = 0, 1, 0
    return ProblemData(
        activities=repack_fields(problem.places[_ACTIVITY], align=True),
        vehicles=vehicles,
        demand=np.array(problem.demand, float, order="C"),
        capacity=np.array(problem.capacity, float, order="C"),
        can_serve=np.array(problem.can_serve, order="C"),
        objective=objective,
        needs_times=bool(rules & _RULES_OF_TIME),
    )


def best_departure(problem: Problem, tour: Tour) -> float:
    """The earliest time if the tour misses a window whenever it leaves."""
    data = problem_data(problem)
    solution = new_solution(data, 1)
    solution.routes["depart"] = tour.depart or 0.0
    stops, rng = np.array(tour.stops, np.int32), random_states(0, 1)[0]
    time_tour(problem.times.table, data, solution, int(tour.vehicle), stops, rng)
    return float(solution.routes["depart"][0])
