"""A leg needs a path. On roads `can_serve` sees to that, but a matrix may lack the path between any two places."""

from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING

from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour
from georoute.travel.tables import NO_PATH

if TYPE_CHECKING:
    from georoute.request.request import Request


class Paths(Constraint):
    names = ("unreachable",)
    is_at_stop = True

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        """Each is laid to the stop before the leg if it leads to a depot, and else to the stop after it."""
        return [
            Violation("unreachable", 1, 0, visit.place if visit.place >= problem.first_stop else before.place)
            for before, visit in pairwise(timetable.visits)
            if visit.driving >= NO_PATH
        ]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        return "there is no path to it, or on from it"

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        return "there is no direct path between it and the depot, and no route was found by way of other stops"
