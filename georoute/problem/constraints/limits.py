"""A vehicle's limits on the totals of its route."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from georoute.common.arrays import Record
from georoute.common.clock import NEVER
from georoute.problem.constraints.base import LEEWAY, Constraint, UnderWay, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request

_NOTABLE_WAIT_S = 300


@dataclass(frozen=True)
class Limit(Constraint):
    column: str  # of the vehicle table, and the name of the rule
    field: str  # of `Problem.vehicles`
    total: str  # of `Usage`
    unit: int  # the field's units in one of the column's
    text: str  # a violation, in the column's unit

    @property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        return (self.column,)

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {self.field: int(NEVER) if self.total == "stops" else NEVER}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        given = (getattr(vehicle, self.column) for vehicle in request.vehicles)
        problem.vehicles[self.field] = [NEVER if most is None else min(most * self.unit, NEVER) for most in given]

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        most = len(problem.stops) if self.total == "stops" else NEVER
        return {self.column: (problem.vehicles[self.field] < most).any()}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        limit = problem.vehicles[self.field][timetable.tour.vehicle]
        return [Violation(self.column, getattr(timetable.usage, self.total), limit)]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        return self.text.format(violation.value / self.unit) + f", more than {violation.limit / self.unit:g}"

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        text = super().explain_alone(request, problem, alone, violation)
        return text + _why_so_long(problem, alone, violation) if self.total == "duration" else text

    def resume(self, vehicle: Record, state: UnderWay) -> None:
        if vehicle[self.field] < NEVER:
            vehicle[self.field] -= getattr(state.used, self.total)

    def for_whole_route(self, violation: Violation, state: UnderWay) -> Violation:
        used = getattr(state.used, self.total)
        return violation._replace(value=violation.value + used, limit=violation.limit + used)

    def relax(self, problem: ProblemArrays, tour: Tour, violation: Violation) -> None:
        vehicle = problem.vehicles[tour.vehicle]
        vehicle[self.field] = max(vehicle[self.field], violation.value + LEEWAY * (self.total != "stops"))


def _why_so_long(problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
    vehicle, visit = problem.vehicles[alone.tour.vehicle], alone.stops[0]
    waiting = problem.places["opens"][visit.place] - visit.arrive
    if waiting >= max(_NOTABLE_WAIT_S, violation.value - violation.limit):
        way_out = "set a later depart_by" if vehicle["depart_by"] > vehicle["earliest"] else "set depart_by"
        return f"; {waiting / 3600:.2f} h of that is waiting, which a later departure would save: {way_out}"
    if alone.breaks:
        return "; that includes the break and any wait for its window, since no service is interrupted for it"
    return ""


LIMITS = (
    Limit("max_hours", "max_seconds", "duration", 3600, "the route takes {:.2f} h"),
    Limit("max_driving_hours", "max_driving_seconds", "driving", 3600, "the driving takes {:.2f} h"),
    Limit("max_km", "max_metres", "metres", 1000, "the route is {:.2f} km long by the quickest roads"),
    Limit("max_stops", "max_stops", "stops", 1, "the route has {:g} stops"),
)
