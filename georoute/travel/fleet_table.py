"""A table in which each type of vehicle has its own prices, speed and times at the stops.

It lies over matrices and roads, and has a block of rows for each type. Its distance is the whole price of a leg, with
the work at its end. Its time includes the work at the leg's start that the stop's own service time does not cover.
`solvers/routes/fleet_rules.py` keeps the rules that no table can express.
"""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats, Ints, Record, Records, record_type
from georoute.native.kernel import inline, inline_for, kernel, step
from georoute.native.references import by_reference
from georoute.travel.tables import RoadTable, Table, distance, is_static, latest_leave, travel
from georoute.travel.times import TravelTimes

MATRIX, FREE_FLOW, TRAFFIC = range(3)  # where a row's times come from
OFF_ROAD = -1  # in place of a row or column on the roads

# One type of vehicle at one place.
FLEET_ROW = record_type(
    first_row="i4",
    row="i4",  # in the matrices
    column="i4",
    road_row="i4",
    road_column="i4",
    site="i4",
    source="i2",
    has_road_metres="i2",
    slowness="f8",  # multiplies the times, but not those in traffic
    longer="f8",  # than the stop's own service time
    work_price="f8",
    per_second="f8",
    per_metre="f8",
    per_cost="f8",  # multiplies `costs`
    setup="f8",  # unless the place before has the same site
    setup_price="f8",
    when="f8",  # the time at which legs from here are priced, and in free flow also timed
)
FLEET_TYPE = record_type(
    first_break="i4",
    breaks="i4",
    has_max_load="i4",
    has_sums="i4",  # a setup or a limit, which only the whole route can judge
    max_driving_seconds="f8",
    max_metres="f8",
)
FLEET_BREAK = record_type(seconds="f8", latest="f8", first_window="i8")


class FleetTable(NamedTuple):
    """One type for matrices and roads alike, so that the search is compiled once."""

    rows: Records
    seconds: Floats
    metres: Floats
    costs: Floats
    roads: RoadTable
    in_traffic: bool
    types: Records
    breaks: Records
    break_windows: Floats  # rows of (opens, closes)
    max_load: Floats  # [break, dimension]


@inline
def driving(table: FleetTable, here: Record, there: Record, leave: float) -> float:
    if here.source == MATRIX:
        return float(here.slowness * table.seconds[here.row, there.column])
    return _road_seconds(table, here, there, leave)


@inline
def metres(table: FleetTable, here: Record, there: Record) -> float:
    return _road_metres(table, here, there) if here.has_road_metres else float(table.metres[here.row, there.column])


@step
def _road_seconds(table: FleetTable, here: Record, there: Record, leave: float) -> float:
    if here.road_row == OFF_ROAD or there.road_column == OFF_ROAD:
        return 0.0
    seconds = travel(table.roads, here.road_row, there.road_column, leave if here.source == TRAFFIC else here.when)
    return seconds if here.source == TRAFFIC else float(here.slowness * np.rint(seconds))


@step
def _road_metres(table: FleetTable, here: Record, there: Record) -> float:
    if here.road_row == OFF_ROAD or there.road_column == OFF_ROAD:
        return 0.0
    return float(np.rint(distance(table.roads, here.road_row, there.road_column)))


@step
def _road_latest_leave(table: FleetTable, here: Record, there: Record, arrive: float) -> float:
    if here.road_row == OFF_ROAD or there.road_column == OFF_ROAD:
        return arrive
    return latest_leave(table.roads, here.road_row, there.road_column, arrive)


@inline_for(is_static, FleetTable)
def _is_static(table: FleetTable) -> bool:
    return not table.in_traffic


@inline_for(travel, FleetTable)
def _travel(table: FleetTable, row: int, to: int, leave: float) -> float:
    here = table.rows[row]
    return float(here.longer + driving(table, here, table.rows[to], leave + here.longer))


@inline_for(latest_leave, FleetTable)
def _latest_leave(table: FleetTable, row: int, to: int, arrive: float) -> float:
    here, there = table.rows[row], table.rows[to]
    if here.source == TRAFFIC:
        return float(_road_latest_leave(table, here, there, arrive) - here.longer)
    return float(arrive - driving(table, here, there, arrive) - here.longer)


@inline_for(distance, FleetTable)
def _distance(table: FleetTable, row: int, to: int) -> float:
    return _price(table, row, to)


@step
def _price(table: FleetTable, row: int, to: int) -> float:
    here = table.rows[row]
    there = table.rows[here.first_row + to]
    price = there.work_price + (there.setup_price if there.site != here.site else 0.0)
    price += here.per_second * driving(table, here, there, here.when)
    if here.per_metre:
        price += here.per_metre * metres(table, here, there)
    if here.per_cost:
        price += here.per_cost * table.costs[here.row, there.column]
    return float(price)


@kernel
def _read_legs(fleet: Table, rows: Ints, targets: Ints, leaves: Floats, legs: Floats) -> None:
    """Like `read_legs`, whose cached code would not notice a change in this file."""
    table = by_reference(fleet)
    for leg in range(len(rows)):
        row, to = rows[leg], targets[leg]
        legs[leg, 0], legs[leg, 1] = travel(table, row, to, leaves[leg]), distance(table, row, to)


class FleetTimes(TravelTimes):
    """It follows the times on the roads as their estimates are searched."""

    def __init__(self, fleet: FleetTable, roads: TravelTimes | None) -> None:
        self.fleet, self.roads, self.is_complete = fleet, roads, roads is None

    @property
    def table(self) -> Table:  # type: ignore[override]
        return cast(Table, self.fleet._replace(roads=cast(RoadTable, self.roads.table)) if self.roads else self.fleet)

    def legs(self, rows: ArrayLike, targets: ArrayLike, leaves: ArrayLike) -> Floats:
        shape = np.broadcast(rows, targets, leaves).shape
        origins, ends, times, legs = np.empty(shape, int), np.empty(shape, int), np.empty(shape), np.empty((*shape, 2))
        origins[...], ends[...], times[...] = rows, targets, leaves
        _read_legs(self.table, origins.ravel(), ends.ravel(), times.ravel(), legs.reshape(-1, 2))
        return legs

    def leg(self, row: int, to: int, leave: float) -> tuple[float, float]:
        seconds, price = self.legs(row, to, leave).tolist()
        return seconds, price

    def refine(self, rows: ArrayLike, targets: ArrayLike, leaves: ArrayLike, *, roughly: bool = False) -> bool:
        if not self.roads:
            return False
        here, columns = self.fleet.rows[np.asarray(rows, int)], self.fleet.rows["road_column"][np.asarray(targets, int)]
        times = np.where(here["source"] == TRAFFIC, np.asarray(leaves) + here["longer"], here["when"])
        driven = (here["road_row"] != OFF_ROAD) & (columns != OFF_ROAD)
        return self.roads.refine(here["road_row"][driven], columns[driven], times[driven], roughly=roughly)
