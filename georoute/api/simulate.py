"""`simulate`: what forecasts and re-planning are worth on a day whose traffic is not known beforehand."""

from collections.abc import Callable, Mapping, Sequence

from georoute.common.checks import check_amount, check_whole
from georoute.common.errors import InputError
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
from georoute.dispatch.simulation import Experiment, choose_policies
from georoute.optimise.solver_choice import choose_solver
from georoute.problem.budget import Progress, checked_budget
from georoute.problem.problem import Solver
from georoute.request.matrix_map import refuse_beside_matrix
from georoute.request.request import read_request
from georoute.request.roads import Roads, roads_or_matrix
from georoute.request.traffic import TrafficSource
from georoute.request.turning import Turning
from georoute.results.simulation import Simulation


def simulate(
    stops: Table,
    roads: RoadSource | Roads | None = None,
    *,
    matrix: Table | None = None,
    traffic: Speeds | None = "typical",
    actual: Speeds | None = None,
    error: Number | None = None,
    every: Number = 30.0,
    min_gain: Number | None = 2.0,
    days: Whole = 1,
    policies: Sequence[str] | None = None,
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
    solver: str | Solver = "colony",
    solver_options: Mapping[str, object] | None = None,
    seconds: Number | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    threads: Whole | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Simulation:
    """Drive the same day under four policies: plain, repeat, prediction, and prediction + repeat.

    Args:
        stops: A file, DataFrame, GeoDataFrame, GeoSeries or list of dicts, with a row for each stop. Only a position or
            an address is required.
        roads: What `load_roads` takes or returns: a map file, a graph, a street layer, a place name or a polygon. By
            default the area around the stops is downloaded.
        matrix: Your own times in place of roads and traffic: a table of from, to, driving_s and distance_m, and
            optionally depart and profile. The stops then need no positions.
        traffic: The usual traffic, which planners know: anything that `plan` takes as its traffic.
        actual: The speeds that the day really has. By default `traffic`, made to vary at random by its variances.
        error: Predict as the paper does: the truth, off by up to this share (such as 0.2) an hour ahead. By default
            forecasts are made from the present speeds, as `replan` makes them.
        every: The minutes after which a vehicle plans again, at its next stop.
        min_gain: The minutes of work that a new order must save, for each route that it changes. With None a new tour
            always replaces the old, as in the paper.
        days: How many random days to drive.
        policies: The names of some of the four, if not all are wanted.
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
        on_time: Plan so that every window is kept with at least this chance, such as 0.9 or "90%".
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
        solver: colony, mmas, iacs, moaco, an installed solver's name, or a function of (problem, budget) that returns
            tours.
        solver_options: The solver's own parameters, by name.
        seconds: The seconds for each of the many searches, not for the whole run. By default they grow with the number
            of stops.
        iterations: The solver's iterations for each search, which with `seed` and `threads` make the result repeatable.
        seed: The seed of the random numbers.
        threads: How many threads to use. By default one for each core.
        progress: Called now and then with a `Progress`: the share of the budget used, and the best cost so far.

    Returns:
        Each policy's working time and driving time in seconds, and its late stops, by day and as a mean.
    """
    error = None if error is None else check_amount("error", error)
    if error is not None and error >= 1:
        raise InputError(f"error is a share below 1, such as 0.2 for 20%, not {error:g}.")
    experiment = Experiment(
        budget=checked_budget(seconds, iterations, seed, threads, progress),
        days=check_whole("days", days, 1),
        every_s=60 * check_amount("every", every),
        least_gain_s=None if min_gain is None else 60 * check_amount("min_gain", min_gain),
        error=error,
        policies=choose_policies(policies),
        solver=choose_solver(solver, solver_options),
        balance=bool(balance),
    )
    if matrix is not None:  # which is the truth, on every day alike
        refuse_beside_matrix(actual=actual, error=error, days=None if experiment.days == 1 else days)
    speed_options = speed_unit, sensors, speed_columns, speed_crs
    speeds = TrafficSource.of(traffic, *speed_options)
    true_speeds = None if actual is None else TrafficSource.of(actual, *speed_options)
    request = read_request(
        with_layer(stops, layer), roads_or_matrix(roads, matrix, traffic, avoid),
        traffic=speeds, profile=profile, depart=depart,
        depart_by=depart_by, until=until, timezone=timezone, depot=depot, vehicles=vehicles, capacity=capacity,
        avoid=avoid, columns=columns, crs=crs,
        shift=shift, reload=reload, allow_late=allow_late, on_time=on_time, addresses=addresses, accept=accept,
        turning=Turning.read(u_turns, kerb_side, drive_on), walk_speed=walk_speed,
    )  # fmt: skip
    request = request.with_notes((true_speeds or speeds).idle_notes)
    return experiment.run(request, true_speeds.on(request.roads, request.clock.zone) if true_speeds else None)
