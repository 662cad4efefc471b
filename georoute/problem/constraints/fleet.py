"""How many vehicles there are of each type, and the places where they start and end."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from georoute.common.arrays import Record
from georoute.problem.constraints.base import Constraint, UnderWay, Violation
from georoute.problem.data import ProblemArrays, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request


class Fleet(Constraint):
    """Its violations are those of several routes together, so `evaluate` counts them itself."""

    names = ("vehicles",)

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {"count": 1, "start": 0, "end": 0, "first_row": 0}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        depots, most = [depot.id for depot in request.depots], len(request.stops)
        for record, vehicle in zip(problem.vehicles, request.vehicles, strict=True):
            record["count"] = min(vehicle.count or most, most)
            record["start"], record["end"] = depots.index(str(vehicle.start)), depots.index(str(vehicle.end))

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        return {"mixed fleets": len(problem.vehicles) > 1}

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        return f"it is vehicle {violation.value:g} of a fleet of {violation.limit:g}"

    def resume(self, vehicle: Record, state: UnderWay) -> None:
        vehicle["count"] = 1
