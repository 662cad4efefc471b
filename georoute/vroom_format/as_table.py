"""A request's travel, prices, setups, limits and breaks as a `FleetTable`."""

from collections import Counter

import numpy as np

from georoute.common.arrays import Flags, Floats, Records, firsts
from georoute.common.clock import NEVER
from georoute.native.threads import Workers
from georoute.problem.problem import Problem
from georoute.travel import fleet_table
from georoute.travel.fleet_table import FLEET_BREAK, FLEET_ROW, FLEET_TYPE, OFF_ROAD, FleetTable, FleetTimes
from georoute.travel.pairs import PairStore
from georoute.travel.tables import RoadTable
from georoute.travel.times import TravelTimes
from georoute.vroom_format.as_problem import Numbering
from georoute.vroom_format.errors import check_most
from georoute.vroom_format.legs import Legs
from georoute.vroom_format.model import LARGEST, TICKS, Location, Vehicle

_MOST_ROWS = 5_000_000
# At equal cost VROOM prefers fewer vehicles, and then less driving.
_TIE_PER_VEHICLE, _TIE_PER_SECOND = 1e-2, 1e-7


def fleet_times(problem: Problem, numbering: Numbering, legs: Legs, workers: Workers, effort: float) -> FleetTimes:
    """It also sets the vehicles' `first_row`."""
    asked, fleet = legs.asked, [vehicles[0] for vehicles in numbering.fleet]
    locations = [*numbering.depots, *(task.location for task in numbering.tasks)]
    keys = [(v.profile, v.slowness, v.costs[1:], v.type, sum(each.service for each in v.breaks)) for v in fleet]
    blocks = dict(zip(keys, fleet, strict=True))
    check_most("tasks times kinds of vehicle", len(blocks) * len(locations), _MOST_ROWS)
    problem.vehicles["first_row"] = [len(locations) * list(blocks).index(key) for key in keys]

    shared, indices = _shared_rows(problem, numbering, locations, legs)
    rows = np.tile(shared, (len(blocks), 1))
    for number, (block, vehicle) in enumerate(zip(rows, blocks.values(), strict=True)):
        block["first_row"] = number * len(locations)
        block["row"] += list(asked.matrices).index(vehicle.profile) * (len(indices) + 1)
        _set_travel(block, vehicle, legs)
        _set_work(block, vehicle, problem, numbering)
    seconds, metres, costs = (_stacked(own, indices) for own in zip(*asked.matrices.values(), strict=True))
    has_setups = rows["setup"].max(axis=1)[problem.vehicles["first_row"] // len(locations)] > 0
    roads = _road_times(problem, rows, legs, workers, effort)
    table: RoadTable = PairStore(1, 1, np.arange(2.0)).table
    in_traffic = bool((rows["source"] == fleet_table.TRAFFIC).any())
    rules = _types(fleet, has_setups), *_breaks(fleet, numbering, problem.capacity.shape[1])
    return FleetTimes(FleetTable(rows.ravel(), seconds, metres, costs, table, in_traffic, *rules), roads)


def _shared_rows(
    problem: Problem, numbering: Numbering, locations: list[Location | None], legs: Legs
) -> tuple[Records, list[int]]:
    """What all blocks have alike, and the indices that the matrices are cut down to. The loose end follows those."""
    rows, roads = np.zeros(len(locations), FLEET_ROW), legs.roads
    sites = {site: number for number, site in enumerate({each.site: 0 for each in locations if each})}
    rows["site"] = rows["row"] = rows["column"] = [sites[each.site] if each else len(sites) for each in locations]
    rows["road_column"] = [roads.points[each.position] if roads and each else OFF_ROAD for each in locations]
    rows["when"] = problem.usual_times()
    return rows, [site if isinstance(site, int) else 0 for site in sites]


def _stacked(matrices: tuple[Floats | None, ...], indices: list[int]) -> Floats:
    """A block for each profile. With no matrix at all it is never read."""
    size = len(indices) + 1 if any(matrix is not None for matrix in matrices) else 0
    blocks = np.zeros((len(matrices), size, size))
    for block, matrix in zip(blocks, matrices, strict=True):
        if matrix is not None:
            block[:-1, :-1] = matrix[np.ix_(indices, indices)]
    return blocks.reshape(len(matrices) * size, size)


def _set_travel(rows: Records, vehicle: Vehicle, legs: Legs) -> None:
    own, prices, roads = legs.asked.matrices[vehicle.profile], vehicle.costs, legs.roads
    rows["slowness"], rows["road_row"], rows["per_second"] = vehicle.slowness / TICKS, OFF_ROAD, _TIE_PER_SECOND
    if own.costs is None:
        rows["per_second"], rows["per_metre"] = prices.per_hour / 3600 + _TIE_PER_SECOND, prices.per_km / 1000
    else:
        rows["per_cost"] = 1
    if roads and vehicle.profile in legs.asked.lacking:
        on_roads = rows["road_column"] != OFF_ROAD
        rows["road_row"][on_roads] = roads.first_row(vehicle) + rows["road_column"][on_roads]
        rows["has_road_metres"] = True
        if legs.is_static(vehicle):
            rows["when"] = roads.span[0]
        if own.durations is None:
            rows["source"] = fleet_table.FREE_FLOW if legs.is_static(vehicle) else fleet_table.TRAFFIC


def _set_work(rows: Records, vehicle: Vehicle, problem: Problem, numbering: Numbering) -> None:
    stops, per_second = rows[problem.first_stop :], vehicle.costs.per_task_hour / 3600
    setup, service = np.array([task.work(vehicle) for task in numbering.tasks], float).T
    # A setup that is never skipped is more service, which is far quicker to judge.
    visits = Counter(rows["site"].tolist())
    always = setup * [visits[site] == 1 for site in stops["site"].tolist()]
    stops["longer"] = service + always - problem.places["service"][problem.first_stop :]
    stops["setup"], stops["work_price"] = setup - always, per_second * (service + always)
    stops["setup_price"] = per_second * stops["setup"]
    # Each route has one leg to an end, so that bears what all routes cost.
    resting = per_second * sum(pause.service for pause in vehicle.breaks)
    rows["work_price"][: problem.first_stop] = resting + _TIE_PER_VEHICLE


def _road_times(problem: Problem, rows: Records, legs: Legs, workers: Workers, effort: float) -> TravelTimes | None:
    if not legs.roads or (rows["road_row"] == OFF_ROAD).all():
        return None
    periods, points = np.tile(legs.roads.span[0], (len(legs.roads.points), 2)), rows["road_column"][0]
    if legs.roads.in_traffic:
        periods[points[points != OFF_ROAD]] = problem.usual_periods()[points != OFF_ROAD]
    return legs.roads.searched(periods, workers, effort)


def _types(fleet: list[Vehicle], has_setups: Flags) -> Records:
    types = np.zeros(len(fleet), FLEET_TYPE)
    types["breaks"] = [len(vehicle.breaks) for vehicle in fleet]
    types["first_break"] = firsts(types["breaks"])[:-1]
    types["has_max_load"] = [any(pause.max_load for pause in vehicle.breaks) for vehicle in fleet]
    types["max_driving_seconds"] = [min(vehicle.max_travel_time, NEVER) for vehicle in fleet]
    types["max_metres"] = [min(vehicle.max_distance, NEVER) for vehicle in fleet]
    types["has_sums"] = has_setups | (types["max_driving_seconds"] < NEVER) | (types["max_metres"] < NEVER)
    return types


def _breaks(fleet: list[Vehicle], numbering: Numbering, dimensions: int) -> tuple[Records, Floats, Floats]:
    """(breaks, their windows, their max_load)"""
    pauses = [pause for vehicle in fleet for pause in vehicle.breaks]
    windows = [[numbering.on_clock(window) for window in pause.windows] for pause in pauses]
    breaks = np.zeros(len(pauses), FLEET_BREAK)
    breaks["seconds"], breaks["latest"] = [pause.service for pause in pauses], [own[-1][1] for own in windows]
    breaks["first_window"] = firsts(np.array([len(own) for own in windows], int))[:-1]
    max_load = np.array([pause.max_load or (LARGEST,) * dimensions for pause in pauses], float)
    return (
        breaks,
        np.array([*(w for own in windows for w in own)], float).reshape(-1, 2),
        max_load.reshape(-1, dimensions),
    )
