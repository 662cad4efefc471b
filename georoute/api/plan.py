"""`plan`: from stops and roads to tours."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from georoute.common.inputs import (
    Areas,
    Chance,
    Crs,
    Flag,
    Load,
    Number,
    Point,
    RoadSource,
    Shift,
    Speeds,
    Table,
    Time,
    Whole,
    Zone,
)
from georoute.connectors.tables.layer_choice import with_layer
from georoute.optimise.planning import optimise
from georoute.optimise.solver_choice import choose_solver
from georoute.problem.budget import Progress, checked_budget, started
from georoute.problem.on_roads import build_problem
from georoute.problem.problem import Solver
from georoute.request.orders import lock_notes
from georoute.request.request import read_request
from georoute.request.roads import Roads, roads_or_matrix
from georoute.request.traffic import TrafficSource
from georoute.request.turning import Turning
from georoute.results.document import planned_document, with_alternatives
from georoute.results.plan import Plan, read_orders

log = logging.getLogger(__name__)


def plan(
    stops: Table,
    roads: RoadSource | Roads | None = None,
    *,
    matrix: Table | None = None,
    traffic: Speeds | None = "typical",
    speed_unit: str | None = None,
    sensors: Table | None = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Crs | None = None,
    profile: str | None = None,
    depart: Time | None = None,
    depart_by: Time | None = None,
    until: Time | None = None,
    shift: Shift | None = None,
    allow_late: Number | None = None,
    on_time: Chance | None = None,
    timezone: Zone | None = None,
    depot: Whole | Point | None = None,
    vehicles: Whole | Table | None = None,
    capacity: Load | None = None,
    reload: Number | None = None,
    u_turns: str | None = None,
    kerb_side: Flag = False,
    drive_on: str | None = None,
    walk_speed: Number | None = None,
    balance: Flag = False,
    avoid: Areas | None = None,
    addresses: Table | None = None,
    accept: str | None = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Crs | None = None,
    positions: Mapping[Any, Point] | None = None,
    solver: str | Solver = "colony",
    solver_options: Mapping[str, object] | None = None,
    warm_start: Plan | Table | None = None,
    seconds: Number | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    threads: Whole | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """Plan tours that serve the stops.

    Args:
        stops: A file, DataFrame, GeoDataFrame, GeoSeries or list of dicts, with a row for each stop. Only a position or
            an address is required.
        roads: What `load_roads` takes or returns: a map file, a graph, a street layer, a place name or a polygon. By
            default the area around the stops is downloaded.
        matrix: Your own times in place of roads and traffic: a table of from, to, driving_s and distance_m, and
            optionally depart and profile. The stops then need no positions.
        traffic: "typical", which is modelled and not measured, "light", "none", a .traffic file, speed files or tables,
            or what `calibrate` or `load_traffic` returns.
        speed_unit: kmh, mph or mps, or s or min for travel times, where a speed file's header does not say.
        sensors: A table of sensor_id and position, for speeds that only name their sensors.
        speed_columns: Which column of the speed files is which, as in {"speed": "Tempo"}.
        speed_crs: The CRS of the speed files' x and y columns.
        profile: car, truck, bike or foot. By default that of `roads`, else car.
        depart: The local time of departure: "08:00", "2026-03-03 08:00", a time or a datetime. By default 08:00, on the
            stops' date or else when it next comes.
        depart_by: The latest departure, if the time is free to choose. It is written like `depart`.
        until: The end of the shift, written like `depart`.
        shift: The working hours, as "08:00-19:00", "2026-03-03 22:00-06:00" or a pair of times. Each vehicle leaves
            when that suits its route best. Beside it, `depart` may give the day alone.
        allow_late: The minutes by which service may start after a window has closed, at a price.
        on_time: Keep every window with at least this chance, such as 0.9 or "90%". A stop for which that cannot be had
            is left out.
        timezone: Such as "Europe/Rome". By default it comes from the positions.
        depot: A stop's id, an address, or (lat, lon) in degrees. By default the row called depot, else the first row.
        vehicles: A count or a vehicle table. By default as many as are needed.
        capacity: What each vehicle carries: a number in the unit of the stops' demand, or one for each unit, as in
            {"kg": 1200, "m3": 8}. By default there is no limit.
        reload: Lets vehicles return to their start to load again, which takes this many minutes.
        u_turns: Where a vehicle may turn round at a stop: "any", "minor", which is not on secondary roads or larger, or
            "none". A dead end always allows it. By default "minor" for cars and "none" for trucks.
        kerb_side: On a two-way road, arrive with each stop on the driver's kerb side, and drive on.
        drive_on: "left" or "right". By default it comes from the positions.
        walk_speed: Km/h on foot, to a door 50 m or more from the road and back. By default 4.5, and 0 counts no walks.
        balance: Share the work so that the longest route is short.
        avoid: Closed areas or lines: a GIS layer, a GeoDataFrame, a shapely geometry in degrees, or a list of those.
        addresses: A register of your own, in which addresses are looked up before the map's: a table or layer of
            addresses and their positions.
        accept: The least sure match of an address that is used: "near", the default, or "street".
        layer: The layer or sheet that holds the stops. For any table, "file.gpkg:layer" does the same.
        columns: Which column of the stops is which, as in {"lat": "Breite"}.
        crs: The CRS of the stops' x and y columns, such as "EPSG:32632".
        positions: Corrected positions by id, as in {"A17": (45.464, 9.190)}. They win over the rows' own.
        solver: colony, mmas, iacs, moaco, an installed solver's name, or a function of (problem, budget) that returns
            tours.
        solver_options: The solver's own parameters, by name.
        warm_start: An earlier plan, a plan.json, or a table of vehicle and id, to start the search from.
        seconds: The seconds for paths and solver, without loading and compiling. By default they grow with the number
            of stops.
        iterations: A budget in the solver's iterations, which with `seed` and `threads` makes the result repeatable.
        seed: The seed of the random numbers.
        threads: How many threads to use. By default one for each core.
        progress: Called now and then with a `Progress`: the share of the budget used, and the best cost so far.

    Returns:
        The tours with their times, and the stops that are left out, each with its reason.
    """
    budget, chosen = checked_budget(seconds, iterations, seed, threads, progress), choose_solver(solver, solver_options)
    earlier = [] if warm_start is None else read_orders(warm_start)
    speeds = TrafficSource.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    request = read_request(
        with_layer(stops, layer), roads_or_matrix(roads, matrix, traffic, avoid),
        traffic=speeds, profile=profile, depart=depart, depart_by=depart_by, until=until,
        timezone=timezone, depot=depot, vehicles=vehicles, capacity=capacity, avoid=avoid, columns=columns, crs=crs,
        shift=shift, reload=reload, allow_late=allow_late, on_time=on_time, addresses=addresses, accept=accept,
        positions=positions,
        turning=Turning.read(u_turns, kerb_side, drive_on), walk_speed=walk_speed,
    )  # fmt: skip
    problem = replace(build_problem(request), balance=bool(balance))
    log.info("Planning %d stops", len(request.stops))
    front = optimise(problem, chosen, started(budget, len(request.stops)), earlier)
    request = request.with_notes([*speeds.idle_notes, *lock_notes(earlier)])
    search = {"solver": chosen.name, "seed": budget.seed, "balance": problem.balance}
    documents = [planned_document(request, planned, search) for planned in front]
    return Plan(with_alternatives(documents) if len(documents) > 1 or chosen.name == "moaco" else documents[0], request)
