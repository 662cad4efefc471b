"""A matrix's times on a plan's clock, and the table that holds them all."""

import math
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import DAY, Clock, When
from georoute.request.matrix import PairTimes
from georoute.traffic.time_factors import Span
from georoute.travel.tables import LAW, NO_PATH, PAIR, ROW, RoadTable
from georoute.travel.times import TravelTimes

_MOST_KNOTS, _MOST_CURVE_CELLS = 400, 60_000_000
_LAST_HOUR = timedelta(hours=23)


@dataclass(frozen=True)
class LayerTimes:
    """The times of one profile at one speed. Places are the matrix's numbers, and -1 is no time from any other."""

    given: PairTimes
    speed_factor: float
    leaves: Floats  # on the plan's clock, rising
    columns: Ints  # which of the given departures holds at each

    @classmethod
    def on(cls, given: PairTimes, speed_factor: float, clock: Clock, until: float) -> Self:
        columns = {clock.seconds(when, day): column for when, day, column in _repeated(given.departures, until)}
        leaves = sorted(columns) or [0.0]
        return cls(given, speed_factor, np.array(leaves), np.array([columns.get(leave, 0) for leave in leaves]))

    def as_given(self, origin: int, targets: Ints) -> Floats:
        """[target, leave]: seconds, or NO_PATH"""
        return self._cells(self.given.seconds, origin, targets, self.speed_factor)

    def at(self, origin: int, targets: Ints, leaves: Floats) -> tuple[Floats, Floats]:
        """(seconds, metres), each [target, leave]. A time is raised where leaving later would arrive earlier."""
        seconds = np.maximum.accumulate(self.as_given(origin, targets) + self.leaves, axis=1) - self.leaves
        position = np.interp(leaves, self.leaves, np.arange(len(self.leaves)))
        before = position.astype(int)
        after, share = np.minimum(before + 1, len(self.leaves) - 1), position - before
        seconds, metres = (
            cells[:, before] + share * (cells[:, after] - cells[:, before])
            for cells in (seconds, self._cells(self.given.metres, origin, targets))
        )
        return seconds, metres

    def leg(self, origin: int, to: int, leave: float) -> tuple[float, float]:
        seconds, metres = self.at(origin, np.array([to]), np.array([leave]))
        return float(_whole(seconds)[0, 0]), float(_whole(metres)[0, 0])

    def _cells(self, grid: Floats, origin: int, targets: Ints, divisor: float = 1.0) -> Floats:
        cells = np.minimum(grid[origin, targets][:, self.columns].astype(float) / divisor, NO_PATH)
        cells[(targets < 0) | (origin < 0)] = 0
        return np.asarray(cells)


class MatrixTimes(TravelTimes):
    """Every pair is in a `RoadTable`, so that the solvers need not be compiled for another kind of table."""

    table: RoadTable

    def __init__(self, layers: list[LayerTimes], numbers: Ints, span: Span) -> None:
        self.layers, self.numbers, places = layers, numbers, len(numbers)
        knots = _knots(layers, span, len(layers) * places**2)
        rows, pairs = np.zeros(len(layers) * places, ROW), np.zeros((len(layers) * places, places), PAIR)
        # With a mask this wide a pair's slot is its target's number, so no row needs spare slots.
        rows["first"], rows["mask"] = np.arange(len(rows)) * places, (1 << places.bit_length()) - 1
        pairs["to"], curves, count = np.arange(places), [np.ones((1, len(knots)), np.float32)], 1
        for row, own in enumerate(pairs):
            seconds, metres = layers[row // places].at(numbers[row % places], numbers, knots)
            varies = np.ptp(seconds, axis=1) > 1e-3
            own["metres"], own["scale"] = _whole(metres.mean(axis=1)), np.where(varies, 1, _whole(seconds[:, 0]))
            own["curve"][varies] = np.arange(count, count := count + int(varies.sum()))
            curves.append(seconds[varies].astype(np.float32))
        spacing = float(knots[1] - knots[0])
        table = RoadTable(rows, pairs.ravel(), np.zeros(1, LAW), np.concatenate(curves), float(knots[0]), 1 / spacing)
        super().__init__(table)

    def exact_leg(self, row: int, to: int, leave: float) -> tuple[float, float]:
        layer, origin = divmod(row, len(self.numbers))
        return self.layers[layer].leg(self.numbers[origin], self.numbers[to], leave)

    def allow_for(self, row: int, to: int, leave: float, seconds: float, metres: float) -> None:
        expected, pair = self.leg(row, to, leave)[0], self.table.pairs[row * len(self.numbers) + to]
        pair["metres"] = max(pair["metres"], metres)
        if seconds > expected > 0:
            pair["scale"] *= (seconds + 0.01) / expected


def _whole(values: Floats) -> Floats:
    """Halves go up, since rounding them to even could let a later departure arrive earlier."""
    return np.asarray(np.floor(values + 0.5))


def _repeated(departures: list[When], until: float) -> list[tuple[When, int, int]]:
    """(departure, day, column). Times of day hold on every day: the first from midnight, and the last until 23:00."""
    day: list[tuple[When, int]] = [(when, column) for column, when in enumerate(departures)]
    if len(day) < 2 or not isinstance(last := departures[-1], timedelta) or last > DAY:
        return [(when, 0, column) for when, column in day]
    day = [(timedelta(0), 0), *day, (max(last, _LAST_HOUR), len(day) - 1)]
    return [(when, days, column) for days in range(int(until // 86_400) + 2) for when, column in day]


def _knots(layers: list[LayerTimes], span: Span, pairs: int) -> Floats:
    """Evenly spaced times over the span, which include every departure in it unless there would be too many."""
    changing = [layer.leaves for layer in layers if len(layer.leaves) > 1]
    leaves = np.unique(np.concatenate([[], *changing])).round().astype(int)
    inside = leaves[(leaves > span[0]) & (leaves < span[1])].tolist()
    if not inside:
        return np.array(span, float)
    most = max(3, min(_MOST_KNOTS, _MOST_CURVE_CELLS // pairs))
    spacing = math.gcd(3600, *np.diff(inside).tolist())
    spacing *= math.ceil((span[1] - span[0]) / spacing / most)
    first = inside[0] - spacing * math.ceil((inside[0] - span[0]) / spacing)
    return np.arange(first, span[1] + spacing, spacing, dtype=float)
