"""The shift: a vehicle is at its start from `earliest`, leaves by `depart_by`, and is at its end by `latest`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from georoute.common.arrays import Record, Records
from georoute.common.clock import NEVER, Clock
from georoute.common.errors import InputError
from georoute.common.periods import open_periods
from georoute.problem.constraints.base import LEEWAY, Constraint, UnderWay, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request
    from georoute.request.vehicle_fields import Vehicle

_LONGEST_CHOICE_S = 18 * 3600


class Shift(Constraint):
    names = ("depart_by", "until", "earliest")
    is_deadline = True

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {"earliest": 0.0, "depart_by": 0.0, "latest": NEVER}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        for record, vehicle in zip(problem.vehicles, request.vehicles, strict=True):
            _set_shift(record, vehicle, request.clock)
            _keep_depot_hours(record, request)

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        fleet = problem.vehicles
        return {"depart_by": (fleet["depart_by"] > fleet["earliest"]).any(), "until": (fleet["latest"] < NEVER).any()}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        vehicle = problem.vehicles[timetable.tour.vehicle]
        yield Violation("depart_by", timetable.depart, vehicle["depart_by"])
        yield Violation("until", timetable.end, vehicle["latest"])
        yield Violation("earliest", vehicle["earliest"], timetable.depart)

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        value, limit = request.clock.label(violation.value), request.clock.label(violation.limit)
        return {
            "depart_by": f"the vehicle leaves at {value}, but its depart_by is {limit}",
            "until": f"the route ends at {value}, after {limit}",
            "earliest": f"the vehicle leaves at {limit}, but its earliest is {value}",
        }[violation.rule]

    def postpone(self, vehicles: Records, now: float) -> None:
        for name in ("earliest", "depart_by"):
            vehicles[name] = np.maximum(vehicles[name], now)

    def resume(self, vehicle: Record, state: UnderWay) -> None:
        vehicle["earliest"] = vehicle["depart_by"] = state.ready

    def relax(self, problem: ProblemArrays, tour: Tour, violation: Violation) -> None:
        if violation.rule == "until":
            vehicle = problem.vehicles[tour.vehicle]
            vehicle["latest"] = max(vehicle["latest"], violation.value + LEEWAY)


def _set_shift(record: Record, vehicle: "Vehicle", clock: Clock) -> None:
    assert vehicle.earliest is not None
    start = record["earliest"] = record["depart_by"] = clock.seconds(vehicle.earliest)
    who = f"Vehicle {vehicle.id}: " if vehicle.id else ""
    if start < 0:
        raise InputError(f"{who}the shift starts at {clock.label(start)}, before the day of the plan, {clock.day}.")
    if vehicle.latest is not None:
        end = record["latest"] = clock.first_from(vehicle.latest, start)
        if end <= start:
            raise InputError(f"{who}the shift ends at {clock.label(end)}, and starts at {clock.label(start)}.")
    if vehicle.depart_by is not None:
        record["depart_by"] = clock.first_from(vehicle.depart_by, start)
        if not start <= record["depart_by"] <= min(record["latest"], start + _LONGEST_CHOICE_S):
            raise InputError(f"{who}depart_by must lie within the shift, which starts at {clock.label(start)}.")


def depot_hours(request: "Request", vehicle: Record, depot: int) -> tuple[float, float]:
    """When a depot opens and closes, for a vehicle's shift. Undated hours hold every day."""
    clock = replace(request.clock, day=request.clock.moment(vehicle["earliest"]).date())
    midnight = request.clock.seconds(clock.moment(0))
    shift = vehicle["earliest"] - midnight, vehicle["latest"] - midnight * (vehicle["latest"] < NEVER)
    periods = open_periods(clock, request.depots[depot].windows, *shift)
    return (midnight + periods[0][0], min(midnight + periods[-1][1], NEVER)) if periods else (0.0, NEVER)


def _keep_depot_hours(record: Record, request: "Request") -> None:
    """No vehicle leaves before its depot opens, or comes back after it has closed."""
    (opens, closes), (_, end_closes) = (depot_hours(request, record, record[name]) for name in ("start", "end"))
    record["earliest"] = max(record["earliest"], opens)
    record["depart_by"] = max(record["earliest"], min(record["depart_by"], closes))
    record["latest"] = min(record["latest"], end_closes)
