"""A stop whose `route_position` is FIRST has no stop before it in its route, and one with LAST has none after it."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request

FIRST, ANYWHERE, LAST = -1, 0, 1


class RoutePosition(Constraint):
    names = ("route_position",)
    is_at_stop = True

    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"route_position": ANYWHERE}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        codes = {"first": FIRST, "last": LAST, None: ANYWHERE}
        problem.places["route_position"][problem.first_stop :] = [codes[stop.route_position] for stop in request.stops]

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        return {"route_position": problem.places["route_position"].any()}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        stops = [visit.place for visit in timetable.stops]
        for index, position in enumerate(problem.places["route_position"][stops].tolist()):
            if position != ANYWHERE:
                others = index if position == FIRST else len(stops) - 1 - index
                yield Violation("route_position", others, 0, stops[index])

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        position = request.places[violation.where].route_position
        side = "before" if position == "first" else "after"
        return f"it must be the {position} stop, but the route has {violation.value:g} {side} it"
