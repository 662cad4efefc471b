"""A stop needs a vehicle that has its skills, and a road there."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request


class Skills(Constraint):
    names = ("skills",)
    is_at_stop = True

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        problem.can_serve[:] = [[stop.skills <= own.skills for stop in request.places] for own in request.vehicles]

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        return {"skills": not problem.can_serve[:, problem.first_stop :].all()}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        able = problem.can_serve[timetable.tour.vehicle]
        return [
            Violation("skills", 1, 0, stop)
            for stop in timetable.tour.stops
            if not able[stop] and stop >= problem.first_stop
        ]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        lacking = request.places[violation.where].skills - request.vehicles[tour.vehicle].skills
        return f"the vehicle lacks {', '.join(sorted(lacking))}" if lacking else "the vehicle cannot get there"

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        skills = request.places[violation.where].skills
        if any(skills <= vehicle.skills for vehicle in request.vehicles):
            return f"no vehicle with {', '.join(sorted(skills))} can get there"
        return f"no vehicle has {', '.join(sorted(skills))}"
