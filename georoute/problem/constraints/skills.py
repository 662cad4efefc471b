"""A stop needs a vehicle that has its skills and a road there, and that its only_vehicle names, if it names any."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request
    from georoute.request.stop_fields import Stop


def named_vehicles(stop: "Stop") -> str:
    return " or ".join(sorted(filter(None, stop.only_vehicle)))


class Skills(Constraint):
    names = ("skills", "only_vehicle")
    is_at_stop = True

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        problem.can_serve[:] = [[stop.skills <= own.skills for stop in request.places] for own in request.vehicles]
        for place, stop in enumerate(request.stops, problem.first_stop):
            if stop.only_vehicle:
                problem.is_barred[:, place] = [vehicle.id not in stop.only_vehicle for vehicle in request.vehicles]
        problem.can_serve[problem.is_barred] = False

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        is_able = problem.can_serve | problem.is_barred
        return {"skills": not is_able[:, problem.first_stop :].all(), "only_vehicle": problem.is_barred.any()}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        able, is_barred = problem.can_serve[timetable.tour.vehicle], problem.is_barred[timetable.tour.vehicle]
        return [
            Violation("only_vehicle" if is_barred[stop] else "skills", 1, 0, stop)
            for stop in timetable.tour.stops
            if not able[stop] and stop >= problem.first_stop
        ]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        if violation.rule == "only_vehicle":
            return f"only vehicle {named_vehicles(request.places[violation.where])} may serve it"
        lacking = request.places[violation.where].skills - request.vehicles[tour.vehicle].skills
        return f"the vehicle lacks {', '.join(sorted(lacking))}" if lacking else "the vehicle cannot get there"

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        stop = request.places[violation.where]
        skills, named = stop.skills, [vehicle for vehicle in request.vehicles if vehicle.id in stop.only_vehicle]
        if named:
            lacking = min((sorted(skills - vehicle.skills) for vehicle in named), key=len)
            why = f"lacks {', '.join(lacking)}" if lacking else "cannot get there"
            return f"only vehicle {named_vehicles(stop)} may serve it, and that {why}"
        if any(skills <= vehicle.skills for vehicle in request.vehicles):
            return f"no vehicle with {', '.join(sorted(skills))} can get there"
        return f"no vehicle has {', '.join(sorted(skills))}"
