"""The periods in which a road may not be entered, as kernels read them.

All lists of periods lie in one array of (from, until) rows, and a list is known by its first row. Each is in order
of time, and ends with a row that never comes. A period includes its start, but not its end.
"""

import math
from collections.abc import Iterable
from datetime import datetime
from typing import TypeVar

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.native.kernel import inline

OPEN = 0  # the list that has no period
FOR_GOOD = 2e9  # the end of a period that is not worth waiting for. It is later than any limit of a plan.
Periods = tuple[tuple[float, float], ...]
Time = TypeVar("Time", float, datetime)
_LAST = math.inf, math.inf


class PeriodLists:
    """Gathers lists, and stores equal ones once."""

    def __init__(self) -> None:
        self._rows = [_LAST]
        self._first: dict[Periods, int] = {(): OPEN}

    def add(self, periods: Iterable[tuple[float, float]]) -> int:
        if (own := merged(periods)) not in self._first:
            self._first[own] = len(self._rows)
            self._rows += [*own, _LAST]
        return self._first[own]

    def array(self) -> Floats:
        return np.array(self._rows, float)


def merged(periods: Iterable[tuple[float, float]]) -> Periods:
    """In order, with those that touch joined."""
    joined: list[tuple[float, float]] = []
    for start, end in sorted(periods):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        elif start < end:
            joined.append((start, end))
    return tuple(joined)


def without(periods: Iterable[tuple[Time, Time]], gaps: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    left, gaps = [], sorted(gaps)
    for first, last in periods:
        start = first
        for begin, end in gaps:
            if begin < last and end > start:
                left.append((start, begin))
                start = end
        left.append((start, last))
    return [(first, last) for first, last in left if first < last]


def waits(periods: Floats, lists: Ints, times: Floats) -> Floats:
    """How long from each time until its list is open."""
    seconds = np.zeros(len(lists))
    for index in np.flatnonzero(lists != OPEN).tolist():
        seconds[index] = next_open(periods, lists[index], times[index]) - times[index]
    return seconds


@inline
def next_open(periods: Floats, row: int, time: float) -> float:
    while periods[row, 1] <= time:
        row += 1
    return float(periods[row, 1]) if periods[row, 0] <= time else time


@inline
def closes_between(periods: Floats, row: int, first: float, last: float) -> bool:
    while periods[row, 0] <= first:
        row += 1
    return bool(periods[row, 0] <= last)
