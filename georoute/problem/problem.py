"""What a solver is given, and what it returns."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats, Ints
from georoute.common.errors import InputError
from georoute.common.inputs import Number, Whole
from georoute.problem.budget import Budget
from georoute.problem.constraints.registry import CONSTRAINTS
from georoute.problem.data import ProblemArrays, Tour, Visit

_LOCATIONS = "location", "other_location"


class Front(list[Tour]):
    """A solver's answer when it has several: the tours of the first, with all of them as `alternatives`."""

    def __init__(self, alternatives: Sequence[Sequence[Tour]]) -> None:
        super().__init__(alternatives[0])
        self.alternatives = alternatives


@dataclass(frozen=True, eq=False)
class Problem(ProblemArrays):
    """Places 0 to `first_stop` - 1 are where vehicles start and end. The rest are stops.

    `times`, `late_cost`, `walks`, `locations`, `arc`, `arcs`, `legs` and `usual_periods` are for georoute's own
    solvers, and may change.
    """

    def travel(self, origin: Whole, destination: Whole, leave: Number, vehicle: Whole = 0) -> float:
        """The driving time between two places.

        Args:
            origin: The row in `places` that is left.
            destination: The row in `places` that is reached.
            leave: The time of leaving, in seconds since the plan's first midnight.
            vehicle: The row in `vehicles`.

        Returns:
            Seconds on the road. Between places far apart it is an estimate until a plan uses it. Where a
            vehicle may not turn round at a stop, it is for the heading that suits this leg best.
        """
        return min(self.times.leg(*arc, float(leave))[0] for arc in self.arcs(vehicle, origin, destination))

    def rules(self) -> set[str]:
        """The names of the rules that can bind."""
        return {rule for constraint in CONSTRAINTS for rule, binds in constraint.rules(self).items() if binds}

    def refuse_all_but(self, solver: str, honoured: Set[str]) -> None:
        """Raise an `InputError` if a rule can bind that a solver does not honour. Solvers call it first.

        Args:
            solver: The solver's name, for the message.
            honoured: The names from `rules` that it honours.
        """
        if others := sorted(self.rules() - honoured):
            raise InputError(f"The solver {solver} cannot honour: {', '.join(others)}. The solver colony can.")

    def nearest(self, count: int) -> Ints:
        """Each place's candidate list of other stops, nearest first by driving time.

        Args:
            count: The most stops in a list.

        Returns:
            Rows of `places`, as an array [place, rank].
        """
        stops, when = np.array(self.stops), self.usual_times()
        count = max(0, min(count, len(stops) - 1))
        lists = np.empty((len(self.places), count), np.int32)
        for place in range(len(self.places)):
            seconds = self.legs(self.can_serve[:, place].argmax(), place, stops, when[place])[:, 0]
            lists[place] = stops[np.argsort(np.where(stops == place, np.inf, seconds), kind="stable")[:count]]
        return lists

    def locations(self, place: Whole) -> list[int]:
        """One, or one for each heading."""
        first, other = int(self.places["location"][place]), int(self.places["other_location"][place])
        return [first] if first == other else [first, other]

    def arc(self, vehicle: int, before: Visit, visit: Visit) -> tuple[int, int]:
        """Where the table has the leg between two visits, as (row, column)."""
        return int(self.vehicles["first_row"][vehicle]) + before.location, visit.location

    def arcs(self, vehicle: Whole, origin: Whole, destination: Whole) -> list[tuple[int, int]]:
        """Likewise between two places, in all their headings."""
        first_row = int(self.vehicles["first_row"][vehicle])
        return [(first_row + row, to) for row in self.locations(origin) for to in self.locations(destination)]

    def legs(self, vehicle: Any, origins: Any, destinations: Any, leaves: ArrayLike) -> Floats:
        """(seconds, metres) along a last axis, in the quickest headings. The arguments broadcast."""
        first_row, first, other = self.vehicles["first_row"][vehicle], *(self.places[name] for name in _LOCATIONS)
        legs, has_two = self.times.legs(first_row + first[origins], first[destinations], leaves), first != other
        for start, end, differs in (
            (other, first, has_two[origins]),
            (first, other, has_two[destinations]),
            (other, other, has_two[origins] & has_two[destinations]),
        ):
            if differs.any():
                own = np.broadcast_to(differs, legs.shape[:-1])
                arguments = first_row + start[origins], end[destinations], leaves
                turned, known = (
                    self.times.legs(*(np.broadcast_to(each, own.shape)[own] for each in arguments)),
                    legs[own],
                )
                legs[own] = np.where(turned[:, :1] < known[:, :1], turned, known)
        return legs

    def usual_periods(self) -> Floats:
        """Rows of (from, to): when each place is likely to be left, which is its window within the working day."""
        opens = np.maximum(self.places["opens"], self.vehicles["earliest"].min())
        closes = np.minimum(np.minimum(self.places["closes"], self.vehicles["latest"].max()), opens + 8 * 3600)
        return np.column_stack((opens, np.maximum(opens, closes)))

    def usual_times(self) -> Floats:
        return self.times.while_open(self.places["location"], self.usual_periods().mean(axis=1))


Solver = Callable[[Problem, Budget], Sequence[Tour]]
