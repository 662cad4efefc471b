"""The driver's break.

A vehicle that is still out at `break_latest` has begun its break by then, and not before `break_earliest`. The break
also begins from `break_after` to `break_within` seconds after the departure. It is taken at a stop, or at the start
unless the vehicle is `in_traffic` there.

Further breaks have the same fields, as `break_2_seconds` and so on, and are taken in order. Only the last ones of a
vehicle may have a length of 0.
"""

from collections.abc import Iterable, Mapping
from itertools import takewhile, zip_longest
from typing import TYPE_CHECKING, NamedTuple

from georoute.common.arrays import Record, Records
from georoute.common.clock import NEVER, Clock, When
from georoute.common.errors import InputError
from georoute.common.limits import MOST_BREAKS
from georoute.problem.constraints.base import LEEWAY, Constraint, UnderWay, Violation
from georoute.problem.data import ProblemArrays, Timetable, Tour

if TYPE_CHECKING:
    from georoute.request.request import Request

_USUAL_AFTER_S, _USUAL_WITHIN_S = 3 * 3600.0, 6 * 3600.0  # for a break with no window
_USUAL_APART_S = 4 * 3600.0  # from the window of one break to that of a later one that has none

BREAK_NAMES = ("break", *(f"break_{number}" for number in range(2, MOST_BREAKS + 1)))


class _Hours(NamedTuple):
    """The fields of one break."""

    seconds: float = 0.0
    earliest: float = NEVER
    latest: float = NEVER
    after: float = 0.0
    within: float = NEVER


NO_BREAK = _Hours()._asdict()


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
            first = [(vehicle.break_min, vehicle.break_earliest, vehicle.break_latest)] if vehicle.break_min else []
            breaks: list[_Hours] = []
            for minutes, earliest, latest in [*first, *vehicle.later_breaks]:
                hours = _hours(request.clock, record["earliest"], earliest, latest, breaks)
                breaks.append(hours._replace(seconds=max(1, round(60 * minutes))))
                record["depart_by"] = min(record["depart_by"], hours.latest)
            _set_breaks(record, breaks)
            _check_order(record, vehicle.id, request.clock)
        _span_all_departures(problem.vehicles)

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        fleet = problem.vehicles
        return {"breaks": fleet["break_seconds"].any(), "further breaks": fleet["break_2_seconds"].any()}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        windows = break_windows(problem.vehicles[timetable.tour.vehicle], timetable.depart)
        taken = enumerate(zip(timetable.breaks, windows, strict=False))
        return [Violation("break", start, window.latest, number) for number, ((start, _), window) in taken]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        at, has_several = request.clock.label, request.vehicles[tour.vehicle].later_breaks
        name = f"break {violation.where + 1}" if has_several else "the break"
        return f"{name} cannot begin until {at(violation.value)}, after {at(violation.limit)}"

    def postpone(self, vehicles: Records, now: float) -> None:
        _span_all_departures(vehicles)
        for vehicle in vehicles:  # a driver who sets off after the hours of a break has had it
            _set_breaks(vehicle, [hours for hours in _breaks_of(vehicle) if hours.latest >= vehicle["earliest"]])

    def resume(self, vehicle: Record, state: UnderWay) -> None:
        owed = [window for window in break_windows(vehicle, state.left_at) if window.latest >= state.left_at]
        _set_breaks(vehicle, [_Hours(*window) for window in owed[state.breaks_taken :]])
        vehicle["in_traffic"] = state.in_traffic

    def for_whole_route(self, violation: Violation, state: UnderWay) -> Violation:
        return violation._replace(where=violation.where + state.breaks_taken)

    def relax(self, problem: ProblemArrays, tour: Tour, violation: Violation) -> None:
        vehicle, name = problem.vehicles[tour.vehicle], BREAK_NAMES[violation.where]
        vehicle[f"{name}_latest"] = max(vehicle[f"{name}_latest"], violation.value + LEEWAY)
        vehicle[f"{name}_within"] += violation.value - violation.limit + LEEWAY


def _breaks_of(vehicle: Record) -> list[_Hours]:
    every = (_Hours(*(vehicle[f"{name}_{part}"] for part in _Hours._fields)) for name in BREAK_NAMES)
    return [hours for hours in every if hours.seconds]


def _set_breaks(vehicle: Record, breaks: list[_Hours]) -> None:
    for name, hours in zip_longest(BREAK_NAMES, breaks, fillvalue=_Hours()):
        for part, value in zip(_Hours._fields, hours, strict=True):
            vehicle[f"{name}_{part}"] = value


def _hours(clock: Clock, start: float, earliest: When | None, latest: When | None, before: list[_Hours]) -> _Hours:
    """An end that is not given lies as far from the other as usual."""
    if earliest is None and latest is None:
        last = before[-1] if before else _Hours(after=_USUAL_AFTER_S, within=_USUAL_WITHIN_S)
        later = _USUAL_APART_S * bool(before)
        if last.within < NEVER:
            return _Hours(after=last.after + later, within=last.within + later)
        return _Hours(earliest=last.earliest + later, latest=last.latest + later)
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
    return _Hours(earliest=opens, latest=closes)


def _check_order(vehicle: Record, name: str, clock: Clock) -> None:
    over = 0.0
    for number, hours in enumerate(_breaks_of(vehicle), 1):
        opens = vehicle["earliest"] + hours.after if hours.within < NEVER else hours.earliest
        if over > hours.latest:
            raise InputError(
                f"Vehicle {name}: break {number} must begin by {clock.label(hours.latest)}, but the one before it "
                f"cannot be over until {clock.label(over)}. Give the breaks in their order, each with its window."
            )
        over = max(over, opens) + hours.seconds


def _span_all_departures(vehicles: Records) -> None:
    """Solvers screen with a fixed window, so a break that moves with the departure gets the widest that it can have."""
    for name in BREAK_NAMES:
        moves = vehicles[f"{name}_within"] < NEVER
        vehicles[f"{name}_earliest"][moves] = (vehicles["earliest"] + vehicles[f"{name}_after"])[moves]
        vehicles[f"{name}_latest"][moves] = (vehicles["depart_by"] + vehicles[f"{name}_within"])[moves]
