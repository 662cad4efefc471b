"""The driver's break.

A vehicle that is still out at `break_latest` has begun its break by then, and not before `break_earliest`. The break
also begins from `break_after` to `break_within` seconds after the departure. It is taken at a stop, or at the start
unless the vehicle is `in_traffic` there.

Further breaks have the same fields, as `break_2_seconds` and so on, and are taken in order. Only the last ones of a
vehicle may have a length of 0.
"""

from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

from georoute.common.arrays import Record, Records
from georoute.common.clock import NEVER, Clock, When
from georoute.problem.constraints.base import LEEWAY, Constraint, UnderWay, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request

_USUAL_AFTER_S, _USUAL_WITHIN_S = 3 * 3600.0, 6 * 3600.0  # for a break with no window

MOST_BREAKS = 6
BREAK_NAMES = ("break", *(f"break_{number}" for number in range(2, MOST_BREAKS + 1)))
NO_BREAK = {"seconds": 0.0, "earliest": NEVER, "latest": NEVER, "after": 0.0, "within": NEVER}


class BreakWindow(NamedTuple):
    seconds: float
    earliest: float
    latest: float


def break_window(vehicle: Record, depart: float, name: str = "break") -> BreakWindow:
    earliest = max(vehicle[f"{name}_earliest"], depart + vehicle[f"{name}_after"])
    latest = min(vehicle[f"{name}_latest"], depart + vehicle[f"{name}_within"])
    return BreakWindow(float(vehicle[f"{name}_seconds"]), float(earliest), float(latest))


def break_windows(vehicle: Record, depart: float) -> list[BreakWindow]:
    """Those of all its breaks, in order."""
    names = takewhile(lambda name: vehicle[f"{name}_seconds"] > 0, BREAK_NAMES)
    return [break_window(vehicle, depart, name) for name in names]


class Break(Constraint):
    names = ("break",)
    is_deadline = True

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {f"{name}_{part}": value for name in BREAK_NAMES for part, value in NO_BREAK.items()} | {"in_traffic": 0}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        for record, vehicle in zip(problem.vehicles, request.vehicles, strict=True):
            record["break_seconds"] = round(60 * (vehicle.break_min or 0))
            if vehicle.break_min and vehicle.break_earliest is None and vehicle.break_latest is None:
                record["break_after"], record["break_within"] = _USUAL_AFTER_S, _USUAL_WITHIN_S
            elif vehicle.break_min:
                _set_window(record, request.clock, vehicle.break_earliest, vehicle.break_latest)
        _span_all_departures(problem.vehicles)

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        return {"breaks": (problem.vehicles["break_seconds"] > 0).any()}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        windows = break_windows(problem.vehicles[timetable.tour.vehicle], timetable.depart)
        taken = enumerate(zip(timetable.breaks, windows, strict=False))
        return [Violation("break", start, window.latest, number) for number, ((start, _), window) in taken]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        at = request.clock.label
        return f"the break cannot begin until {at(violation.value)}, after {at(violation.limit)}"

    def postpone(self, vehicles: Records, now: float) -> None:
        _span_all_departures(vehicles)
        # A driver who sets off after the hours of the break has had it.
        vehicles["break_seconds"][vehicles["break_latest"] < vehicles["earliest"]] = 0
        vehicles["break_latest"][vehicles["break_seconds"] == 0] = NEVER

    def resume(self, vehicle: Record, state: UnderWay) -> None:
        window = BreakWindow(0, NEVER, NEVER) if state.break_taken else break_window(vehicle, state.left_at)
        vehicle["break_seconds"], vehicle["break_earliest"], vehicle["break_latest"] = window
        vehicle["break_after"], vehicle["break_within"], vehicle["in_traffic"] = 0, NEVER, state.in_traffic

    def relax(self, problem: ProblemArrays, tour: Tour, violation: Violation) -> None:
        vehicle = problem.vehicles[tour.vehicle]
        vehicle["break_latest"] = max(vehicle["break_latest"], violation.value + LEEWAY)
        vehicle["break_within"] += violation.value - violation.limit + LEEWAY


def _set_window(vehicle: Record, clock: Clock, earliest: When | None, latest: When | None) -> None:
    """An end that is not given lies as far from the other as usual."""
    start = vehicle["earliest"]
    opens, closes = start + _USUAL_AFTER_S, start + _USUAL_WITHIN_S
    if latest is not None:
        closes = clock.first_from(latest, start)
        opens = max(start, closes - (_USUAL_WITHIN_S - _USUAL_AFTER_S))
    if earliest is not None:
        opens = clock.first_from(earliest, start)
        if latest is None:
            closes = max(closes, opens + 3600)
        elif opens > closes:  # it lies before the shift's start
            opens = start
    vehicle["break_earliest"], vehicle["break_latest"] = opens, closes
    vehicle["depart_by"] = min(vehicle["depart_by"], closes)


def _span_all_departures(vehicles: Records) -> None:
    """Solvers screen with a fixed window, so a break that moves with the departure gets the widest that it can have."""
    moves = vehicles["break_within"] < NEVER
    vehicles["break_earliest"][moves] = (vehicles["earliest"] + vehicles["break_after"])[moves]
    vehicles["break_latest"][moves] = (vehicles["depart_by"] + vehicles["break_within"])[moves]
