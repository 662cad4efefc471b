"""What a solver is given, and what it returns. Times are seconds on the plan's clock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from georoute.model.arrays import Flags, Floats, Ints, Records, record_type
from georoute.model.budget import Budget
from georoute.model.errors import InputError
from georoute.model.travel_times import TravelTimes

NEVER = 1e9  # no limit; finite, so that differences stay numbers

# Service may start from `opens` to `closes`, but not strictly between `pause_from` and `pause_to`.
# A start after `due` is allowed, at the problem's `late_cost`.
PLACE = record_type(
    location="i8", opens="f8", closes="f8", pause_from="f8", pause_to="f8", service="f8", priority="f8", due="f8"
)
LATE_AT_ALL_S = 300.0  # added to a late stop's lateness, so that one late by ten minutes beats two by five

# A kind of vehicle. It is at the place `start` from `earliest`, leaves by `depart_by`, and is at `end` by `latest`.
# If it is still out at `break_latest`, it has begun a break by then, at a stop, and not before `break_earliest`.
# It may also rest at `start`, unless it is `in_traffic` there. The break also begins from `break_after` to
# `break_within` seconds after the departure.
VEHICLE = record_type(
    count="i8",
    start="i8",
    end="i8",
    first_row="i8",
    max_stops="i8",
    in_traffic="i8",
    earliest="f8",
    depart_by="f8",
    latest="f8",
    max_seconds="f8",
    max_metres="f8",
    break_seconds="f8",
    break_earliest="f8",
    break_latest="f8",
    break_after="f8",
    break_within="f8",
    fixed_cost="f8",
    cost_per_second="f8",
    cost_per_metre="f8",
)


class Tour(NamedTuple):
    """One vehicle's work."""

    vehicle: int  # the row in `Problem.vehicles`
    stops: Sequence[int]  # places, without the start and the end
    depart: float | None = None  # None: at the best time


class Front(list[Tour]):
    """A solver's answer when it has several: the tours of the first, with all of them as `alternatives`."""

    def __init__(self, alternatives: Sequence[Sequence[Tour]]) -> None:
        super().__init__(alternatives[0])
        self.alternatives = alternatives


@dataclass(frozen=True, eq=False)
class Problem:
    """Places 0 to `first_stop` - 1 are where vehicles start and end. The rest are stops.

    `times`, `late_cost` and `usual_times` are for georoute's own solvers, and may change.
    """

    first_stop: int
    places: Records
    demand: Floats  # [place, dimension]
    vehicles: Records
    capacity: Floats  # [vehicle, dimension]
    can_serve: Flags  # [vehicle, place]: it has the skills, and a road there
    times: TravelTimes
    balance: bool = False  # make the longest tour short
    fewest_vehicles: bool = False  # before cost
    warm_start: Sequence[Tour] = ()
    late_cost: float = 0.0  # for each second after a stop is due

    @property
    def stops(self) -> range:
        return range(self.first_stop, len(self.places))

    def travel(self, origin: int, destination: int, leave: float, vehicle: int = 0) -> float:
        """Seconds on the road. Between places far apart it is an estimate until a plan uses it."""
        return self.times.leg(*self.arc(vehicle, origin, destination), leave)[0]

    def arc(self, vehicle: Any, origin: Any, destination: Any) -> tuple[Any, Any]:
        """Where the table has the leg between two places, as (row, column). Arrays broadcast."""
        location = self.places["location"]
        return self.vehicles["first_row"][vehicle] + location[origin], location[destination]

    def legs(self, vehicle: ArrayLike, origins: ArrayLike, destinations: ArrayLike, leaves: ArrayLike) -> Floats:
        """(seconds, metres) along a last axis. The arguments broadcast."""
        return self.times.legs(*self.arc(vehicle, origins, destinations), leaves)

    def rules(self) -> set[str]:
        """The names of the rules that can bind."""
        stops, fleet = self.places[self.first_stop :], self.vehicles
        present = {
            "capacity": (self.demand.sum(axis=0) > self.capacity).any(),
            "several load dimensions": (self.demand.sum(axis=0) > self.capacity).any(axis=0).sum() > 1,
            "windows": (stops["opens"] > fleet["earliest"].min()).any() or (stops["closes"] < NEVER).any(),
            "second windows": (stops["pause_from"] < NEVER).any(),
            "skills": not self.can_serve[:, self.first_stop :].all(),
            "priority": len(set(stops["priority"])) > 1,
            "mixed fleets": len(fleet) > 1,
            "depart_by": (fleet["depart_by"] > fleet["earliest"]).any(),
            "until": (fleet["latest"] < NEVER).any(),
            "max_hours": (fleet["max_seconds"] < NEVER).any(),
            "max_km": (fleet["max_metres"] < NEVER).any(),
            "max_stops": (fleet["max_stops"] < len(stops)).any(),
            "breaks": (fleet["break_seconds"] > 0).any(),
            "costs": (fleet["fixed_cost"] > 0).any() or (fleet["cost_per_second"] * fleet["cost_per_metre"] > 0).any(),
            "balance": self.balance,
            "lateness": (stops["due"] < NEVER).any(),
        }
        return {rule for rule, applies in present.items() if applies}

    def refuse_all_but(self, solver: str, honoured: set[str]) -> None:
        """For solvers to call first, with the names from `rules` that they honour."""
        if others := sorted(self.rules() - honoured):
            raise InputError(f"The solver {solver} cannot honour: {', '.join(others)}. The solver colony can.")

    def usual_times(self) -> Floats:
        return np.asarray(usual_periods(self.places, self.vehicles).mean(axis=1))

    def nearest(self, count: int) -> Ints:
        """[place, rank]: each place's candidate list of other stops, nearest first."""
        stops, when = np.array(self.stops), self.usual_times()
        count = max(0, min(count, len(stops) - 1))
        lists = np.empty((len(self.places), count), np.int32)
        for place in range(len(self.places)):
            legs = self.legs(self.can_serve[:, place].argmax(), place, stops, when[place])
            seconds = np.where(stops == place, np.inf, legs[:, 0])
            lists[place] = stops[np.argsort(seconds, kind="stable")[:count]]
        return lists


Solver = Callable[[Problem, Budget], Sequence[Tour]]


def usual_periods(places: Records, vehicles: Records) -> Floats:
    """Rows of (from, to): when each place is likely to be left, which is its window within the working day."""
    opens = np.maximum(places["opens"], vehicles["earliest"].min())
    closes = np.minimum(np.minimum(places["closes"], vehicles["latest"].max()), opens + 8 * 3600)
    return np.column_stack((opens, np.maximum(opens, closes)))


def new_places(count: int) -> Records:
    """Places that are always open."""
    places = np.zeros(count, PLACE)
    places["location"] = np.arange(count)
    places["closes"] = places["pause_from"] = places["pause_to"] = places["due"] = NEVER
    return places


def new_vehicles(kinds: int) -> Records:
    """Vehicles with no limits and no costs."""
    vehicles = np.zeros(kinds, VEHICLE)
    for limit in ("latest", "max_seconds", "max_metres", "max_stops", "break_earliest", "break_latest"):
        vehicles[limit] = NEVER
    vehicles["count"], vehicles["break_within"] = 1, NEVER
    return vehicles
