"""What a rule offers. Each method does nothing by default, so a rule writes only those that it needs."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from georoute.common.arrays import Record, Records
from georoute.common.text import listed
from georoute.problem.data import ProblemArrays, Timetable, Tour, Usage

if TYPE_CHECKING:  # solvers import the rules, and must not load the readers
    from georoute.request.request import Request

LEEWAY = 120.0  # seconds or metres that a relaxed limit leaves over, for the error of the travel-time table


class Violation(NamedTuple):
    rule: str
    value: float
    limit: float
    where: int = -1  # the place; for capacity the dimension, and for a break its number from 0


class UnderWay(NamedTuple):
    """How far a vehicle has got. It can go on at `ready`."""

    ready: float
    used: Usage
    breaks_taken: int
    in_traffic: bool = False
    reloads: int = 0

    @property
    def left_at(self) -> float:
        return self.ready - self.used.duration


class Constraint:
    names: tuple[str, ...] = ()  # those of its violations, which are also reasons for leaving a stop out
    is_at_stop = False  # whether a violation's `where` is a stop
    is_deadline = False  # whether leaving earlier can mend a violation

    @property
    def place_fields(self) -> Mapping[str, float]:
        """Its fields of `Problem.places`, each with the value that stands for no rule. An int makes a whole field."""
        return {}

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        """Likewise for `Problem.vehicles`."""
        return {}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        """Fill its fields from what the user asked for."""

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        """The names by which solvers honour or refuse it, each with whether it can bind."""
        return {}

    def checks(self, problem: ProblemArrays, timetable: Timetable) -> Iterable[Violation]:
        """Each value that it limits. Those above their limit are violations."""
        return ()

    def explain(self, request: "Request", tour: Tour, violation: Violation) -> str:
        raise NotImplementedError

    def explain_alone(self, request: "Request", problem: ProblemArrays, alone: Timetable, violation: Violation) -> str:
        """Why a stop is left out, if even a tour to it alone has this violation."""
        cause = since_not_ready(request, problem, alone) if self.is_deadline else ""
        what = listed(request.places[visit.place].id for visit in alone.stops) if alone.stops[1:] else "this stop"
        return f"even with {what} alone, {self.explain(request, alone.tour, violation)}{cause}"

    def postpone(self, vehicles: Records, now: float) -> None:
        """On re-planning, for the vehicles that have yet to leave."""

    def resume(self, vehicle: Record, state: UnderWay) -> None:
        """On re-planning, leave in a vehicle's record what remains of the rule for the rest of its route."""

    def for_whole_route(self, violation: Violation, state: UnderWay) -> Violation:
        """A violation on the rest of a route, in the figures of all of it."""
        return violation

    def relax(self, problem: ProblemArrays, tour: Tour, violation: Violation) -> None:
        """On re-planning, allow a violation that the promised tour can no longer avoid."""


def since_not_ready(request: "Request", problem: ProblemArrays, alone: Timetable) -> str:
    """The end of a sentence on lateness, if the tour had to wait for its goods."""
    ready = max(problem.places["ready"][visit.place] for visit in alone.stops)
    waits = ready > problem.vehicles["earliest"][alone.tour.vehicle]
    return f", since the goods are ready only at {request.clock.label(ready)}" if waits else ""
