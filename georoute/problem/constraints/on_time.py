"""The least chance, `on_time`, that service at a stop starts before its last window closes.

It needs a whole day's spread, so problem/chances.py checks it, and solvers get windows with margins in its place.
A violation compares the chances of being late. On re-planning it can be `on_time_waived`, and then has a price.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from georoute.common.clock import NEVER
from georoute.common.text import per_cent
from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request


class OnTime(Constraint):
    names = ("on_time",)
    is_at_stop = is_deadline = True

    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"on_time": 0.0, "on_time_waived": 0}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        stops = problem.places[problem.first_stop :]
        stops["on_time"][stops["closes"] < NEVER] = request.on_time or 0.0

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        return {"on_time": problem.places["on_time"].any()}

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        return f"its chance of being served in time is {compared(violation)}"

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        return f"even with a vehicle of its own, its best chance of being served in time is {compared(violation)}"

    def relax(self, problem: ProblemArrays, tour: Tour, violation: Violation) -> None:
        problem.places["on_time_waived"][violation.where] = 1


def compared(violation: Violation) -> str:
    return f"{per_cent(1 - violation.value)}, below {per_cent(1 - violation.limit)}"
