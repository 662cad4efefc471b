"""Trips that were driven, as arrays: what a fit learns from, whatever kind of log they came from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from georoute.common.arrays import Flags, Floats, Ints, firsts, spans

UNKNOWN_VEHICLE = -1
Moments = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class MatchedPaths:
    """The roads that traced trips took. A trip with no trace, or none that fits the roads, has no pieces and no fixes.

    A piece is the driven part of one edge of the profile's `Network`. Trip k has the pieces
    `first_piece[k]:first_piece[k + 1]` in driving order, and the fixes `first_fix[k]:first_fix[k + 1]` by time.
    """

    first_piece: Ints
    edge: Ints
    share: Floats  # of the edge's length; below 1 only for a trip's first and last piece

    first_fix: Ints
    fix_progress: Floats  # the trip's pieces behind the fix, plus its share of the next: from 0 to the number of pieces
    fix_seconds: Floats  # since the departure: from 0 to the trip's seconds

    @classmethod
    def none(cls, trips: int) -> "MatchedPaths":
        first, nothing = np.zeros(trips + 1, np.int64), np.empty(0)
        return cls(first, np.empty(0, np.int64), nothing, first, nothing, nothing)

    @property
    def is_matched(self) -> Flags:
        """By trip."""
        return np.diff(self.first_piece) > 0

    def __getitem__(self, chosen: Flags | Ints) -> "MatchedPaths":
        first_piece, pieces = _chosen_lists(self.first_piece, chosen)
        first_fix, fixes = _chosen_lists(self.first_fix, chosen)
        on_roads = first_piece, self.edge[pieces], self.share[pieces]
        return MatchedPaths(*on_roads, first_fix, self.fix_progress[fixes], self.fix_seconds[fixes])


@dataclass(frozen=True, eq=False)
class Trips:
    """One entry for each trip. Sort by `vehicle` and `depart` to get one vehicle's trips in a row."""

    start: Floats  # rows of (lat, lon)
    end: Floats
    depart: Moments  # local time, as datetime64[s]
    seconds: Floats  # how long it really took, or NaN where the log does not say
    vehicle: Ints  # numbered from 0, or UNKNOWN_VEHICLE
    paths: MatchedPaths | None = None  # None unless some trips come from traces that were matched to the roads

    @classmethod
    def joined(cls, parts: list["Trips"]) -> "Trips":
        """One after the other, without their paths."""
        columns = ((part.start, part.end, part.depart, part.seconds, part.vehicle) for part in parts)
        start, end, depart, seconds, vehicle = map(np.concatenate, zip(*columns, strict=True))
        return cls(start, end, depart, seconds, vehicle)

    def __len__(self) -> int:
        return len(self.seconds)

    def __getitem__(self, chosen: Flags | Ints) -> "Trips":
        """The trips that a mask or an array of indices selects."""
        columns = self.start[chosen], self.end[chosen], self.depart[chosen], self.seconds[chosen], self.vehicle[chosen]
        return Trips(*columns, None if self.paths is None else self.paths[chosen])

    @property
    def day(self) -> Moments:
        """The date of each departure."""
        return self.depart.astype("datetime64[D]")


def _chosen_lists(first: Ints, chosen: Flags | Ints) -> tuple[Ints, Ints]:
    """Of lists that are stored flat: where each chosen one now starts, and the indices of their items."""
    starts, ends = first[:-1][chosen], first[1:][chosen]
    return firsts(ends - starts), spans(starts, ends)[1]
