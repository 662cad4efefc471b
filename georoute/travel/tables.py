"""Travel-time tables, as kernels read them.

Each kind of table is a NamedTuple, and a kernel is compiled once for each kind that it meets. A *row* is a place
that a leg starts from, plus the vehicle's `first_row`: vehicles that use different roads have different rows.
All tables are FIFO: leaving later never arrives earlier.
"""

import math
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Records, record_type
from georoute.native.kernel import inline, inline_for, kernel, step

NO_PATH = 1e8  # seconds or metres; finite, so that differences stay numbers
FREE = -1
PAIR = record_type(to="i4", scale="f4", metres="f4", curve="i4")
# Where a row's pairs lie, and how to guess the others from the straight line: as offset + rate * metres.
ROW = record_type(first="i8", mask="i4", first_row="i4", x="f4", y="f4", least_scale="f4", layer="i4")
LAW = record_type(scale_offset="f4", scale_rate="f4", metres_offset="f4", metres_rate="f4", curve="i4")


class MatrixTable(NamedTuple):
    """Time equals distance, all day."""

    length: Floats


class PointTable(NamedTuple):
    """Likewise, but as the straight line between two points, so that its size grows only with the places."""

    xy: Floats
    steps_per_unit: float  # of the rounding; 0 for none
    rounds_up_by: float  # in steps: 0.5 rounds to the nearest


class RoadTable(NamedTuple):
    """A pair takes `scale` times its curve, which is linear between evenly spaced knots.

    Each row is a small hash table of the pairs that are known, so the size grows with the places, not their square.
    """

    rows: Records
    pairs: Records
    laws: Records  # by layer
    curves: Floats  # [curve, knot]
    first_knot: float
    knots_per_second: float


class ZoneTable(NamedTuple):
    """Each arc has a category, and each category a speed in each period (Ichoua, Gendreau and Potvin)."""

    length: Floats
    category: Ints
    speed: Floats  # [category, period]
    period_starts: Floats  # and the end of the last; the first and last periods reach to infinity


class ArrivalTable(NamedTuple):
    """Each arc has its own piecewise linear arrival function."""

    first_point: Ints  # [row, to, stretch of the day]: the last point before that stretch
    points: Floats  # rows of (departure, arrival), each arc's between two points that lie far outside the day
    stretches_per_second: float


Table = MatrixTable | PointTable | RoadTable | ZoneTable | ArrivalTable


def travel(table: Table, row: int, to: int, leave: float) -> float:
    """Seconds on the road. For kernels only, like the three below."""
    raise NotImplementedError


def latest_leave(table: Table, row: int, to: int, arrive: float) -> float:
    """The last moment to leave and be there by `arrive`."""
    raise NotImplementedError


def distance(table: Table, row: int, to: int) -> float:
    raise NotImplementedError


def is_static(table: Table) -> bool:
    """Known when compiling, so that code for changing times costs static problems nothing."""
    raise NotImplementedError


@kernel
def read_legs(table: Table, rows: Ints, targets: Ints, leaves: Floats, legs: Floats) -> None:
    """Fill `legs` with (seconds, metres)."""
    for leg in range(len(rows)):
        legs[leg, 0] = travel(table, rows[leg], targets[leg], leaves[leg])
        legs[leg, 1] = distance(table, rows[leg], targets[leg])


@inline_for(is_static, MatrixTable, PointTable)
def _static(table: Table) -> bool:
    return True


@inline_for(is_static, RoadTable, ZoneTable, ArrivalTable)
def _changing(table: Table) -> bool:
    return False


@inline_for(distance, MatrixTable, ZoneTable)
def _length(table: MatrixTable | ZoneTable, row: int, to: int) -> float:
    return float(table.length[row, to])


@inline_for(distance, PointTable)
def _straight_line(table: PointTable, row: int, to: int) -> float:
    across, up = table.xy[row, 0] - table.xy[to, 0], table.xy[row, 1] - table.xy[to, 1]
    length, steps = math.sqrt(across * across + up * up), table.steps_per_unit
    return float(np.floor(length * steps + table.rounds_up_by) * (1 / steps) if steps else length)


@inline_for(travel, MatrixTable, PointTable)
def _static_travel(table: Table, row: int, to: int, leave: float) -> float:
    return distance(table, row, to)


@inline_for(latest_leave, MatrixTable, PointTable)
def _static_latest_leave(table: Table, row: int, to: int, arrive: float) -> float:
    return arrive - distance(table, row, to)


@inline
def slot_of(table: RoadTable, row: int, to: int) -> int:
    """Where a pair is, or the free slot where it would go."""
    own = table.rows[row]
    slot = to & own.mask
    while table.pairs[own.first + slot].to != to and table.pairs[own.first + slot].to != FREE:
        slot = (slot + 1) & own.mask
    return int(own.first + slot)


@step
def stored_or_guessed(table: RoadTable, row: int, to: int) -> tuple[float, float, int]:
    """(scale, metres, curve)"""
    pair, here = table.pairs[slot_of(table, row, to)], table.rows[row]
    if pair.to == to:
        return np.float64(pair.scale), np.float64(pair.metres), np.int64(pair.curve)  # type: ignore[return-value]
    there, law = table.rows[here.first_row + to], table.laws[here.layer]
    gap = math.sqrt(np.float64(here.x - there.x) ** 2 + np.float64(here.y - there.y) ** 2)
    if math.isnan(gap):  # one of the two is on no road
        return NO_PATH, NO_PATH, np.int64(0)  # type: ignore[return-value]
    scale = max(law.scale_offset + law.scale_rate * gap, np.float64(here.least_scale))
    return scale, law.metres_offset + law.metres_rate * gap, np.int64(law.curve)  # type: ignore[return-value]


@inline
def _pair(table: RoadTable, row: int, to: int) -> tuple[float, float, int]:
    own = table.rows[row]
    pair = table.pairs[own.first + (to & own.mask)]
    if pair.to == to:
        return np.float64(pair.scale), np.float64(pair.metres), np.int64(pair.curve)  # type: ignore[return-value]
    return stored_or_guessed(table, row, to)


@inline_for(distance, RoadTable)
def _road_distance(table: RoadTable, row: int, to: int) -> float:
    return _pair(table, row, to)[1]


@inline_for(travel, RoadTable)
def _road_travel(table: RoadTable, row: int, to: int, leave: float) -> float:
    scale, _, curve = _pair(table, row, to)
    position = min(max((leave - table.first_knot) * table.knots_per_second, 0.0), table.curves.shape[1] - 1.000001)
    knot = int(position)
    before = table.curves[curve, knot]
    return float(scale * (before + (position - knot) * (table.curves[curve, knot + 1] - before)))


@inline_for(latest_leave, RoadTable)
def _road_latest_leave(table: RoadTable, row: int, to: int, arrive: float) -> float:
    scale, _, curve = _pair(table, row, to)
    last, spacing = table.curves.shape[1] - 1, 1 / table.knots_per_second
    knot = int(min(max((arrive - table.first_knot) * table.knots_per_second + 1, 0.0), last))
    later = table.first_knot + knot * spacing + scale * table.curves[curve, knot]
    if later <= arrive:
        return float(arrive - scale * table.curves[curve, knot])
    while knot > 0:
        knot -= 1
        earlier = table.first_knot + knot * spacing + scale * table.curves[curve, knot]
        if earlier <= arrive:
            return float(table.first_knot + (knot + (arrive - earlier) / (later - earlier)) * spacing)
        later = earlier
    return float(arrive - scale * table.curves[curve, 0])


@inline
def _period(table: ZoneTable, time: float) -> int:
    period = 0
    for later in range(1, table.speed.shape[1]):
        period += time >= table.period_starts[later]
    return period


@inline_for(travel, ZoneTable)
def _zone_travel(table: ZoneTable, row: int, to: int, leave: float) -> float:
    left, category, period, time = table.length[row, to], table.category[row, to], _period(table, leave), leave
    while period < table.speed.shape[1] - 1:
        reach = (table.period_starts[period + 1] - time) * table.speed[category, period]
        if reach >= left:
            break
        period += 1
        left, time = left - reach, table.period_starts[period]
    return float(time + left / table.speed[category, period] - leave)


@inline_for(latest_leave, ZoneTable)
def _zone_latest_leave(table: ZoneTable, row: int, to: int, arrive: float) -> float:
    left, category, period, time = table.length[row, to], table.category[row, to], _period(table, arrive), arrive
    while period > 0:
        reach = (time - table.period_starts[period]) * table.speed[category, period]
        if reach >= left:
            break
        left, time = left - reach, table.period_starts[period]
        period -= 1
    return float(time - left / table.speed[category, period])


@inline_for(distance, ArrivalTable)
def _no_distance(table: ArrivalTable, row: int, to: int) -> float:
    return 0.0


@inline
def _point_near(table: ArrivalTable, row: int, to: int, time: float) -> int:
    stretch = int(min(max(time * table.stretches_per_second, 0.0), table.first_point.shape[2] - 1))
    return int(table.first_point[row, to, stretch])


@inline_for(travel, ArrivalTable)
def _arrival_travel(table: ArrivalTable, row: int, to: int, leave: float) -> float:
    points, point = table.points, _point_near(table, row, to, leave)
    while points[point + 1, 0] < leave:
        point += 1
    slope = (points[point + 1, 1] - points[point, 1]) / (points[point + 1, 0] - points[point, 0])
    return float(points[point, 1] + slope * (leave - points[point, 0]) - leave)


@inline_for(latest_leave, ArrivalTable)
def _arrival_latest_leave(table: ArrivalTable, row: int, to: int, arrive: float) -> float:
    points, point = table.points, _point_near(table, row, to, arrive)
    while points[point + 1, 1] <= arrive:
        point += 1
    while points[point, 1] > arrive:
        point -= 1
    slope = (points[point + 1, 0] - points[point, 0]) / (points[point + 1, 1] - points[point, 1])
    return float(points[point, 0] + slope * (arrive - points[point, 1]))
