"""Cautious times, by which a solver that knows nothing of chances is made to keep those of `on_time`.

A stop must still be served on a bad day, when it is reached some time later than planned. Part of that delay can be
put into every leg, by a `slowdown`. The rest is the stop's margin, by which its windows close early.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.clock import NEVER
from georoute.optimise.gaps import tours_alone
from georoute.problem.chances import Days, quantile, rough_schedule
from georoute.problem.constraints.pairs import chains
from georoute.problem.constraints.windows import pauses_of
from georoute.problem.data import Tour, Visit
from georoute.problem.evaluator import Schedule, schedule
from georoute.problem.problem import Problem
from georoute.travel.slowed import SlowedTimes

_STEP_S = 30.0
_TOO_LATE = ("on_time", "window")


class Margins:
    def __init__(self, problem: Problem, slowdown: float = 1.0) -> None:
        self.problem, self.slowdown = problem, slowdown
        self.seconds = np.zeros(len(problem.places))  # negative where the slowdown alone is too cautious
        self._chains = chains(problem)

    def fit(self, timed: Sequence[Schedule], *, alike: bool = False) -> None:
        """Give the stops the margins that they need where they are. Others, or with `alike` all, get the median."""
        needed = {visit.place: margin for route in timed for visit, margin in self._needed(route)}
        self.seconds[:] = np.median(list(needed.values()) or [0.0])
        if not alike:
            self.seconds[list(needed)] = list(needed.values())
        self._keep_servable([stop for stop in self.problem.stops if alike or stop not in needed])

    def rule_out(self, timed: Sequence[Schedule]) -> None:
        """Widen the margin of each stop that is too unsure, so that it cannot stay where it is.

        Those of the others grow a little where they have room, or a solver would make new stops unsure for ever.
        """
        closes = self.problem.places["closes"]
        for route in timed:
            for visit in self._slowed(route.tour._replace(depart=route.depart)).stops:
                room = closes[visit.place] - _ready(visit) - self.seconds[visit.place] - _STEP_S
                self.seconds[visit.place] += min(max(room, 0.0), _STEP_S)
            unsure = {each.where for each in route.violations if each.rule in _TOO_LATE}
            for visit, needed in self._needed(route) if unsure else ():
                if (stop := visit.place) in unsure:
                    self.seconds[stop] = max(self.seconds[stop], needed, closes[stop] - _ready(visit)) + _STEP_S
            self._keep_servable(sorted(unsure))

    def applied(self, start: Sequence[Tour]) -> Problem:
        """The problem for a solver."""
        problem = self.problem
        places, later = problem.places.copy(), problem.later_pauses.copy()
        margin = self.seconds * ((places["on_time"] > 0) & (places["closes"] < NEVER))
        waived = np.flatnonzero(margin * places["on_time_waived"])
        places["due"][waived] = np.minimum(places["due"], places["closes"] - margin)[waived]
        places["late_cost"][waived] += problem.late_cost
        margin[waived] = 0
        # Where the margin is wider than a window, the vehicle must come before that opens. Its wait counts as service.
        early, in_pauses = np.maximum(margin - _narrowest_windows(problem), 0), np.maximum(margin, 0)
        places["service"] += early
        moves = dict.fromkeys(("opens", "due", "pause_due", "pause_to"), early)
        for name, seconds in (moves | {"closes": margin, "pause_from": in_pauses}).items():
            places[name] -= seconds * (places[name] < NEVER)
        for stop in np.flatnonzero(places["end_pause"] > places["first_pause"]):
            own = later[places["first_pause"][stop] : places["end_pause"][stop]]
            own -= (own < NEVER) * [early[stop], in_pauses[stop], early[stop]]
        times = problem.times if self.slowdown == 1 else SlowedTimes(problem.times, self.slowdown)
        return replace(problem, places=places, later_pauses=later, times=times, warm_start=start)

    def _needed(self, route: Schedule) -> Iterator[tuple[Visit, float]]:
        """For each stop with a chance to keep: its visit in the slowed times, and how much later a bad day is."""
        days, delay = Days.of(self.problem, route, roughly=True), np.zeros(1)
        slowed = self._slowed(route.tour._replace(depart=route.depart)).visits[1:-1]
        for each, driving, visit in zip(days.arrivals(), days.driving, slowed, strict=True):
            delay = delay + driving - each.visit.driving
            if chance := self.problem.places["on_time"][visit.place]:
                # Waiting for an earlier stop's next window is left out, since that stop's own margin prevents it.
                bad_day = min(quantile(each.arrive, chance), each.visit.arrive + quantile(delay, chance))
                yield visit, max(bad_day, each.visit.arrive) - visit.arrive

    def _slowed(self, tour: Tour) -> Schedule:
        def slow_leg(row: int, to: int, leave: float) -> tuple[float, float]:
            seconds, metres = self.problem.times.leg(row, to, leave)
            return self.slowdown * seconds, metres

        return schedule(self.problem, tour, slow_leg)

    def _keep_servable(self, stops: list[int]) -> None:
        """No margin may shut out a stop that is sure enough with a vehicle of its own."""
        problem = self.problem
        types = np.flatnonzero(problem.vehicles["count"]).tolist()
        for stop in (stop for stop in stops if problem.places["on_time"][stop]):
            tours, room = tours_alone(problem, self._chains[stop], types), []
            for tour in tours:
                ready = next(_ready(visit) for visit in self._slowed(tour).stops if visit.place == stop)
                room.append(problem.places["closes"][stop] - ready - 1)
                if room[-1] >= self.seconds[stop]:
                    break
            else:
                sure = [own for own, tour in zip(room, tours, strict=True) if _is_in_time(problem, tour)]
                self.seconds[stop] = max(sure, default=self.seconds[stop])


def slowdown_for(problem: Problem, timed: Sequence[Schedule]) -> float:
    """How much longer driving takes on a bad day, in so far as routes are too unsure and have no choice of departure.

    Those routes gain by it, as it tells the solver that delay builds up and that waiting absorbs it. But a vehicle
    that leaves when it likes has no waiting to spare, and slower legs would hide from the solver what it costs.
    """
    chance, fleet, delay = problem.places["on_time"].max(), problem.vehicles, 0.0
    for route in timed:
        if route.violations and route.depart > fleet["depart_by"][route.tour.vehicle] - _STEP_S:
            driving = np.sum(Days.of(problem, route, roughly=True).driving, axis=0)
            delay += max(0.0, quantile(driving, chance) - driving.mean())
    return 1 + delay / max(1.0, sum(visit.driving for route in timed for visit in route.visits[1:-1]))


def _is_in_time(problem: Problem, tour: Tour) -> bool:
    return not any(each.rule in _TOO_LATE for each in rough_schedule(problem, tour).violations)


def _ready(visit: Visit) -> float:
    """When service could start, if the stop were open."""
    return max([visit.arrive + visit.parking, *(end for _, end in visit.breaks if end <= visit.start)]) + visit.walk


def _narrowest_windows(problem: Problem) -> Floats:
    places = problem.places
    widths: Floats = places["closes"] - places["opens"]
    for stop in np.flatnonzero(places["pause_from"] < NEVER):
        ends = [places["opens"][stop], *pauses_of(problem, places[stop])[:, 1:].ravel(), places["closes"][stop]]
        widths[stop] = np.diff(ends)[::2].min()
    return widths
