"""A problem, as kernels read it. A rule that is absent is neutral data: a limit of NEVER, or a price of 0."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats, Records, record_type
from georoute.problem.problem import Problem

SLACK = 1e-7  # for rounding, and less than the plain evaluator's tolerance
INFEASIBLE = 1e30  # the cost of what breaks a rule

# A second of a route's duration costs `time_weight` times the vehicle's price. `cost.py` explains the other weights.
OBJECTIVE = record_type(time_weight="f8", duration_weight="f8", busy_weight="f8", late_cost="f8")
_RULES_OF_TIME = {"windows", "second windows", "breaks", "lateness"}


class ProblemData(NamedTuple):
    activities: Records  # the problem's places: each has a location in the table, a window and a service time
    vehicles: Records  # by vehicle type
    demand: Floats
    capacity: Floats
    can_serve: Flags
    objective: Records
    needs_times: bool  # without windows and breaks, nodes keep no times, which makes edits much quicker


def problem_data(problem: Problem) -> ProblemData:
    rules, vehicles, objective = problem.rules(), problem.vehicles.copy(), np.zeros(1, OBJECTIVE)
    objective[["time_weight", "late_cost"]] = 1, problem.late_cost * ("lateness" in rules)
    if problem.balance:  # time alone counts
        vehicles[["fixed_cost", "cost_per_second", "cost_per_metre"]] = 0, 1, 0
    return ProblemData(
        activities=problem.places.copy(),
        vehicles=vehicles,
        demand=np.array(problem.demand, float, order="C"),
        capacity=np.array(problem.capacity, float, order="C"),
        can_serve=np.array(problem.can_serve, order="C"),
        objective=objective,
        needs_times=bool(rules & _RULES_OF_TIME),
    )
