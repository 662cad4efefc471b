"""Driving an edge while speeds change.

An edge's *time factor* is its travel time divided by its free-flow time, and is constant within a quarter hour.
A vehicle changes speed part-way along an edge when the quarter hour ends, so leaving later never arrives earlier
(FIFO). An edge's *spread* is the standard deviation of its travel time from day to day, divided by the mean.
"""

import math
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOT_S, SLOTS, SLOTS_PER_DAY, SLOTS_PER_WEEK
from georoute.native.kernel import inline

_MARGIN_S = 3 * 3600
_MOST_ROWS = SLOTS_PER_WEEK + SLOTS_PER_DAY

Span = tuple[float, float]


class TimeFactors(NamedTuple):
    values: Floats  # [row, profile]
    slot_row: Ints  # the row for each quarter hour of the plan's clock; it repeats beyond its end


class Correlation(NamedTuple):
    """How far chance delays go together."""

    same_drive: float  # between any two roads of one leg
    nearby: float  # what is added for roads that are driven soon after one another
    same_day: float  # between any two legs of one vehicle
    next_leg: float  # what is added for two legs in a row


class Delays(NamedTuple):
    """What traffic adds besides slowing the edges."""

    turns: Floats | None = None  # further seconds for each kind of delay at a junction, which may be negative
    leg_s: float = 0.0  # for setting off and pulling up, once a leg
    correlation: Correlation | None = None  # if it has been measured for this traffic


class EdgeFactors(NamedTuple):
    """Traffic attached to one network and one plan's clock."""

    edge_profile: Ints
    factors: TimeFactors
    spread: Floats  # like `factors.values`
    until: float = math.inf  # later times are not covered
    delays: Delays = Delays()
    is_uneven: bool = False  # whether single roads have their own rush hours, and not only whole kinds of road

    def table(self, slots: Ints, edges: Ints) -> tuple[Floats, Floats]:
        """(time factor, spread), each [slot, edge]"""
        rows, profiles = self._rows(slots), self.edge_profile[edges]
        return self.factors.values[rows].take(profiles, axis=1), self.spread[rows].take(profiles, axis=1)

    def at(self, times: Floats, edges: Ints) -> tuple[Floats, Floats]:
        """(time factor, spread) of each edge at its own time."""
        cells = self._rows((times // SLOT_S).astype(int)), self.edge_profile[edges]
        return self.factors.values[cells], self.spread[cells]

    def overlaid(self, slots: Ints, edges: Ints, time_factor: Floats, spread: Floats) -> "EdgeFactors":
        """With these edges' own [slot, edge] figures. Each edge then has a column, so only `slots` are kept."""
        others = np.ones(len(self.edge_profile), bool)
        others[edges] = False
        kept, shared = np.unique(self.edge_profile[others], return_inverse=True)
        profile = np.empty(len(others), np.int32)
        profile[others], profile[edges] = shared, len(kept) + np.arange(len(edges))
        rows = self._rows(slots)
        time_factor, spread = (
            np.ascontiguousarray(np.hstack((old[np.ix_(rows, kept)], new), dtype=np.float32))
            for old, new in ((self.factors.values, time_factor), (self.spread, spread))
        )
        row = np.maximum(np.arange(SLOTS) - slots[0], 0)
        if len(slots) < _MOST_ROWS:
            row, until = np.minimum(row, len(slots) - 1), float((slots[-1] + 1) * SLOT_S)
        else:  # the week comes round, but not its first day, which may hold a forecast
            weekly = SLOTS_PER_DAY + (row - SLOTS_PER_DAY) % SLOTS_PER_WEEK
            row, until = np.where(row < _MOST_ROWS, row, weekly), math.inf
        return EdgeFactors(profile, TimeFactors(time_factor, row.astype(np.int32)), spread, until, self.delays, True)

    def _rows(self, slots: Ints) -> Ints:
        return self.factors.slot_row[slots % len(self.factors.slot_row)]


def slots_of(span: Span) -> Ints:
    """The quarter hours of a span, with a margin for solvers to try later times."""
    first = int(span[0] // SLOT_S)
    return np.arange(first, min(int((max(span) + _MARGIN_S) // SLOT_S) + 1, first + _MOST_ROWS))


@inline
def drive(factors: TimeFactors, profile: int, free_seconds: float, time: float) -> float:
    """When a vehicle that sets off at `time` has covered what takes `free_seconds` on empty roads."""
    slot = int(time * (1 / SLOT_S))
    while True:
        row = factors.slot_row[slot if slot < len(factors.slot_row) else slot % len(factors.slot_row)]
        time_factor: float = factors.values[row, profile]
        slot += 1
        slot_end = float(slot * SLOT_S)
        if time + free_seconds * time_factor <= slot_end:
            return time + free_seconds * time_factor
        free_seconds -= (slot_end - time) / time_factor
        time = slot_end
