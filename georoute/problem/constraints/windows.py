"""Time windows.

Service may start from `opens` to `closes`, but not strictly between `pause_from` and `pause_to`.
Further pauses are the rows `first_pause` up to `end_pause` of the problem's `later_pauses`.

A soft window is one that has been made longer: it ended at `due`, or at `pause_due` for the window before a pause.
Each second between that and the start of service costs the stop's `late_cost`.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np

from georoute.common.arrays import Floats, Record, Records
from georoute.common.clock import NEVER
from georoute.common.periods import open_periods
from georoute.problem.constraints.base import Constraint, Violation, since_not_ready
from georoute.problem.data import TOLERANCE, ProblemArrays, Timetable, Tour, Visit, excess

if TYPE_CHECKING:
    from georoute.request.request import Request

LATE_AT_ALL_S = 300.0  # added to a late stop's lateness, so that one late by ten minutes beats two by five
Times = TypeVar("Times", float, Floats)


def pauses_of(problem: ProblemArrays, place: Record) -> Floats:
    """Rows of (due, from, to), in order of time."""
    first = [place[["pause_due", "pause_from", "pause_to"]].item()] * bool(place["pause_from"] < NEVER)
    return np.concatenate((np.reshape(first, (-1, 3)), problem.later_pauses[place["first_pause"] : place["end_pause"]]))


def late_prices(problem: ProblemArrays) -> tuple[Floats, Floats]:
    """By place: what each second of lateness costs, and what it costs to be late at all."""
    surcharge = problem.late_cost * (problem.places["closes"] >= NEVER)
    return problem.places["late_cost"] + surcharge, LATE_AT_ALL_S * surcharge


class Hours(NamedTuple):
    """When service may start at one place. The methods that take `Times` take one time or an array of them."""

    opens: float
    closes: float
    due: float = NEVER
    pauses: Sequence[Sequence[float]] = ()  # as `pauses_of` gives them

    def start(self, ready: Times) -> Times:
        """A stop that has closed is served at once."""
        start = np.maximum(ready, self.opens)
        for _, begin, end in self.pauses:
            start = np.where((start > begin + TOLERANCE) & (start < end), end, start)
        return cast(Times, start)

    def due_at(self, start: Times) -> Times:
        """The true end of the window in which service starts then, or of the last."""
        due: Floats | float = min(self.due, self.closes)
        for own, begin, end in reversed(self.pauses):
            due = np.where((start <= begin + TOLERANCE) & (start < end - TOLERANCE), min(own, begin), due)
        return cast(Times, due)

    def missed_by(self, visit: Visit) -> float:
        """How long after one window a vehicle came that then waited for the next, or 0."""
        ready = visit.arrive + visit.parking + visit.walk
        return sum(excess(ready, begin) for _, begin, end in self.pauses if visit.start == end)


def hours_of(problem: ProblemArrays, place: int) -> Hours:
    record = problem.places[place]
    pauses = pauses_of(problem, record).tolist() if record["pause_from"] < NEVER else ()
    return Hours(float(record["opens"]), float(record["closes"]), float(record["due"]), pauses)


def late_cost(problem: ProblemArrays, visits: Iterable[Visit]) -> float:
    if not (late := [visit for visit in visits if visit.late and not visit.is_reload]):
        return 0.0
    per_second, at_all = late_prices(problem)
    return float(sum(per_second[visit.place] * visit.late + at_all[visit.place] for visit in late))


def allow_lateness(places: Records, stops: list[int]) -> None:
    places["due"][stops], places["closes"][stops] = np.minimum(places["due"], places["closes"])[stops], NEVER


class Windows(Constraint):
    names = ("window",)
    is_at_stop = is_deadline = True

    @property
    def place_fields(self) -> Mapping[str, float]:
        pauses = {"pause_due": NEVER, "pause_from": NEVER, "pause_to": NEVER, "first_pause": 0, "end_pause": 0}
        return {"opens": 0.0, "closes": NEVER, **pauses, "due": NEVER, "late_cost": 0.0}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        start, end = problem.vehicles["earliest"].min(), problem.vehicles["latest"].max()
        rows = 0
        for place, stop in zip(problem.places[problem.first_stop :], request.stops, strict=True):
            if not (periods := open_periods(request.clock, stop.windows, start, end)):
                continue
            allowed, due = round(60 * (stop.allow_late_min or 0)), periods[-1][1]
            place["opens"], place["closes"] = periods[0][0], min(due + allowed, NEVER)
            place["due"] = due if allowed else NEVER
            if pauses := [_pause(ends, allowed, opens) for (_, ends), (opens, _) in pairwise(periods)]:
                (place["pause_due"], place["pause_from"], place["pause_to"]), *later = pauses
                place["first_pause"], place["end_pause"] = rows, rows + len(later)
                problem.later_pauses[rows : rows + len(later)] = np.reshape(later, (-1, 3))
                rows += len(later)

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        stops = problem.places[problem.first_stop :]
        is_soft = (stops["pause_due"] < NEVER) | ((stops["due"] < NEVER) & (stops["closes"] < NEVER))
        return {
            "windows": (stops["opens"] > problem.vehicles["earliest"].min()).any() or (stops["closes"] < NEVER).any(),
            "second windows": (stops["pause_from"] < NEVER).any(),
            "further windows": (stops["end_pause"] > stops["first_pause"]).any(),
            "soft windows": is_soft.any(),
            "lateness": ((stops["due"] < NEVER) & ~is_soft).any(),
        }

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        closes = problem.places["closes"]
        return [Violation("window", visit.start, closes[visit.place], visit.place) for visit in timetable.stops]

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        return f"service starts at {request.clock.label(violation.value)}, {_too_late(request, violation)}"

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        text = f"earliest arrival {request.clock.label(violation.value)} is {_too_late(request, violation)}"
        before = takewhile(lambda visit: visit.place != violation.where, alone.stops)
        text += "".join(f", by way of {request.places[visit.place].id}" for visit in before)
        if walk := problem.walks[alone.tour.vehicle, violation.where]:
            text += f", counting {walk / 60:.0f} min on foot to the door and back"
        return text + since_not_ready(request, problem, alone)

    def relax(self, problem: ProblemArrays, tour: Tour, violation: Violation) -> None:
        allow_lateness(problem.places, [violation.where])


def _pause(ends: float, allowed: float, next_opens: float) -> tuple[float, float, float]:
    return ends if allowed else NEVER, min(ends + allowed, next_opens), next_opens


def _too_late(request: "Request", violation: Violation) -> str:
    minutes = request.places[violation.where].allow_late_min or 0
    closed = request.clock.label(violation.limit - round(60 * minutes))
    return f"more than the allowed {minutes:g} min after {closed}" if minutes else f"after {closed}"
