"""A problem, as kernels read it. A rule that is absent is neutral data: a limit of NEVER, or a price of 0."""

from typing import NamedTuple

from georoute.common.arrays import Flags, Floats, Records, record_type

SLACK = 1e-7  # for rounding, and less than the plain evaluator's tolerance
INFEASIBLE = 1e30  # the cost of what breaks a rule

# A second of a route's duration costs `time_weight` times the vehicle's price. `cost.py` explains the other weights.
OBJECTIVE = record_type(time_weight="f8", duration_weight="f8", busy_weight="f8", late_cost="f8")


class ProblemData(NamedTuple):
    activities: Records  # the problem's places: each has a location in the table, a window and a service time
    vehicles: Records  # by vehicle type
    demand: Floats
    capacity: Floats
    can_serve: Flags
    objective: Records
    needs_times: bool  # without windows and breaks, nodes keep no times, which makes edits much quicker
