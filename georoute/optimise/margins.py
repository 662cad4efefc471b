"""Windows that close early by a margin, which is how a solver is made to keep the chances of `on_time`."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.clock import NEVER
from georoute.problem.chances import Days, quantile
from georoute.problem.constraints.windows import pauses_of
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import RoadProblem

_STEP_S = 30.0
P = lambda k, d: float(os.environ.get(k, d))


class Margins:
    """A stop's margin is how much later than planned it is reached on a bad day, one that it must still be kept on."""

    def __init__(self, problem: RoadProblem) -> None:
        self.problem, self.seconds = problem, np.zeros(len(problem.places))
        self._spreads: dict[tuple[int, int], float] = {}
        self._narrowest = np.array([_narrowest_window(problem, place) for place in range(len(problem.places))])

    def spread(self, row: int, to: int, leave: float) -> float:
        """A `LegSpread` that searches each pair once."""
        if (row, to) not in self._spreads:
            self._spreads[row, to] = self.problem.times.exact_spread(row, to, leave)
        return self._spreads[row, to]

    def needed(self, timed: Sequence[Schedule]) -> tuple[Floats, Floats]:
        """By place: the margin that it needs where it is now, and that at its closing. NaN for those not served."""
        places, needed = self.problem.places, np.full((2, len(self.seconds)), np.nan)
        chance = places["on_time"].max()
        for route in timed:
            days, delay, own = Days.of(self.problem, route, self.spread), np.zeros(1), []
            for each, driving in zip(days.arrivals(), days.driving, strict=True):
                delay = delay + driving - each.visit.driving
                own.append(max(0.0, min(quantile(each.arrive, chance) - each.visit.arrive, quantile(delay, chance))))
            stops = list(route.tour.stops)
            needed[0, stops] = own
            needed[1, stops] = np.interp(places["closes"][stops] - own, [v.arrive for v in route.visits[1:-1]], own)
        return needed[0], needed[1]

    def rule_out(self, timed: Sequence[Schedule]) -> None:
        """Widen the margin of each stop that is too unsure, so that it cannot stay where it is."""
        places = self.problem.places
        for route in timed:
            unsure = {each.where for each in route.violations if each.rule == "on_time"}
            for each in Days.of(self.problem, route, self.spread).arrivals() if unsure else ():
                if (stop := each.visit.place) in unsure:
                    slack = places["closes"][stop] - each.visit.arrive - each.visit.parking
                    over = quantile(each.start, places["on_time"][stop]) - places["closes"][stop]
                    self.seconds[stop] = max(self.seconds[stop], slack + max(over, 0)) + _STEP_S

    def applied(self) -> RoadProblem:
        """The problem for a solver."""
        problem = self.problem
        places, later = problem.places.copy(), problem.later_pauses.copy()
        margin = np.where((places["on_time"] > 0) & (places["closes"] < NEVER), self.seconds, 0.0)
        waived = np.flatnonzero(margin * places["on_time_waived"])
        places["due"][waived] = np.minimum(places["due"], places["closes"] - margin)[waived]
        places["late_cost"][waived] += problem.late_cost
        margin[waived] = 0
        # Where the margin is wider than a window, the vehicle must come before that opens, and its wait is service.
        early = np.maximum(margin - self._narrowest, 0)
        places["service"] += early
        for name, by in (("opens", early), ("pause_to", early), ("due", early), ("pause_due", early)):
            places[name] -= by * (places[name] < NEVER)
        for name in ("closes", "pause_from"):
            places[name] -= margin * (places[name] < NEVER)
        for stop in np.flatnonzero(places["end_pause"] > places["first_pause"]):
            later[places["first_pause"][stop] : places["end_pause"][stop]] -= early[stop], margin[stop], early[stop]
        return replace(problem, places=places, later_pauses=later)


def _narrowest_window(problem: RoadProblem, place: int) -> float:
    own = problem.places[place]
    pauses = pauses_of(problem, own)[:, 1:].ravel() if own["pause_from"] < NEVER else ()
    return float(np.diff([own["opens"], *pauses, own["closes"]])[::2].min())
