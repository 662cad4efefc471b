"""The user's own travel times, in place of roads."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import When
from georoute.common.errors import InputError
from georoute.common.text import listed
from georoute.request.stop_fields import Stop
from georoute.request.vehicle_fields import Vehicle

ANY_PROFILE = ""


class PairTimes(NamedTuple):
    """One profile's times. They are inf where there is no path, and NaN for a pair that is not given."""

    seconds: Floats  # [from, to, departure]
    metres: Floats
    departures: list[When]  # in order, and all of one kind; none if the times hold all day


@dataclass(frozen=True, eq=False)
class TimeMatrix:
    name: str
    ids: dict[str, int]  # each place's row and column, which several may share
    by_profile: dict[str, PairTimes]  # by the profile's mode, or for ANY_PROFILE
    has_distances: bool = True
    origin: dict[str, object] = field(default_factory=dict)  # enough to find its file again
    first_rows: dict[str, int] = field(default_factory=dict)  # a row of the file that names each id
    notes: tuple[str, ...] = ()

    @property
    def departures(self) -> list[When]:
        return [when for times in self.by_profile.values() for when in times.departures]

    def for_mode(self, mode: str) -> PairTimes:
        if (times := self.by_profile.get(mode, self.by_profile.get(ANY_PROFILE))) is None:
            raise InputError(
                f"{self.name} has no times for the profile {mode}, only for {listed(self.by_profile)}. "
                "Add them, or choose another with --profile or the vehicles' column profile."
            )
        return times

    def numbers(self, places: list[Stop]) -> Ints:
        """Each place's row and column, or -1 for the loose end of an open route."""
        if absent := [repr(place.id) for place in places if place.id not in self.ids and not place.is_open_end]:
            raise InputError(
                f"{self.name} has no times for {listed(absent)}. Add them. {self._on_others(places)}".strip()
            )
        return np.array([-1 if place.is_open_end else self.ids[place.id] for place in places])

    def sites(self, stops: list[Stop]) -> Ints:
        """For each stop, the first of them that is at the same place: no time and no distance away, there and back."""
        pairs = np.ix_(*[self.numbers(stops)] * 2)
        grids = (grid for times in self.by_profile.values() for grid in (times.seconds, times.metres))
        is_apart = np.any([grid[..., 0][pairs] > 0 for grid in grids], axis=0)
        first = np.asarray((is_apart | is_apart.T).argmin(axis=1))
        return np.where(first[first] == first, first, np.arange(len(stops)))

    def check(self, places: list[Stop], vehicles: list[Vehicle]) -> None:
        """That it has all that these vehicles need, between these places."""
        named = [place for place in places if not place.is_open_end]
        used = self.numbers(named)
        for mode in sorted({vehicle.profile.mode for vehicle in vehicles if vehicle.profile}):
            is_hole = np.isnan(self.for_mode(mode).seconds[..., 0][np.ix_(used, used)])
            if count := int(is_hole.sum()):
                origin, to = (named[end].id for end in np.unravel_index(is_hole.argmax(), is_hole.shape))
                raise InputError(
                    f"{self.name} has no time from {origin!r} to {to!r}{f' for {mode}' * (mode in self.by_profile)}"
                    f"{f', nor for {count - 1:,} more pairs' * (count > 1)}. Give each pair in both directions, "
                    f"with inf as the time if there is no path. {self._on_others(places)}".strip()
                )
        for vehicle in vehicles if not self.has_distances else ():
            if vehicle.max_km is not None or vehicle.cost_per_km:
                raise InputError(f"max_km and cost_per_km need distances, and {self.name} has no column distance_m.")

    def notes_for(self, places: list[Stop], vehicles: list[Vehicle]) -> list[str]:
        modes = sorted({vehicle.profile.mode for vehicle in vehicles if vehicle.profile})
        notes, others = list(self.notes), self._others(places)
        if others:
            notes.append(f"Of the ids in {self.name}, this plan does not use {len(others):,}, such as {others[0]}.")
        if len(modes) > 1 and ANY_PROFILE in self.by_profile:
            notes.append(f"{self.name} has no column profile, so {listed(modes)} take the same times.")
        return notes + [f"{self.name} has no column distance_m, so all distances are 0."] * (not self.has_distances)

    def _others(self, places: list[Stop]) -> list[str]:
        known = {place.id for place in places}
        return [f"{name!r} (row {row})" for name, row in self.first_rows.items() if name not in known]

    def _on_others(self, places: list[Stop]) -> str:
        others = self._others(places)
        return f"The matrix names {listed(others)}, which the plan does not have." if others else ""


def in_order(when: When) -> float:
    """Seconds that sort and space departures of one kind, whatever the plan's clock."""
    if isinstance(when, timedelta):
        return when.total_seconds()
    return datetime.timestamp(when if when.tzinfo else when.replace(tzinfo=UTC))
