"""`plan`: from stops and roads to tours."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from georoute.connectors.tables.layer_choice import with_layer
from georoute.optimise.planning import optimise
from georoute.optimise.solver_choice import choose_solver
from georoute.problem.budget import Progress, checked_budget, started
from georoute.problem.on_roads import build_problem
from georoute.problem.problem import Solver
from georoute.request.request import read_request
from georoute.request.traffic import TrafficSource
from georoute.results.document import planned_document, with_alternatives
from georoute.results.plan import Plan, read_orders

log = logging.getLogger(__name__)


def plan(
    stops: Any,
    roads: Any = None,
    *,
    traffic: Any = "typical",
    speed_unit: str | None = None,
    sensors: Any = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Any = None,
    profile: str | None = None,
    depart: Any = None,
    depart_by: Any = None,
    until: Any = None,
    timezone: str | None = None,
    depot: Any = None,
    vehicles: Any = None,
    capacity: Any = None,
    balance: bool = False,
    avoid: Any = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    solver: str | Solver = "colony",
    solver_options: Mapping[str, Any] | None = None,
    warm_start: Any = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Plan tours that serve the stops.

    Args:
        stops: A file, DataFrame or GeoDataFrame. Only positions are required.
        roads: What `load_roads` takes or returns. By default the area around the stops is downloaded.
        traffic: "typical", which is modelled and not measured, "none", or what `load_traffic` takes or returns.
        speed_unit: With `sensors`, `speed_columns` and `speed_crs`: how to read speed files, as in `load_traffic`.
        profile: car, truck, bike or foot. By default that of `roads`, else car.
        depart: "08:00", "2026-03-03 08:00" or a datetime. By default 08:00, on the stops' date or the next day.
        depart_by: The latest departure, if the time is free to choose.
        until: The end of the shift.
        timezone: Such as "Europe/Rome". By default it comes from the positions.
        depot: A stop's id, or (lat, lon). By default the row called depot, else the first row.
        vehicles: A count or a vehicle table. By default as many as are needed.
        capacity: Each vehicle's load: a number, or one for each unit, as in {"kg": 1200, "m3": 8}.
        balance: Share the work so that the longest route is short.
        avoid: Closed areas or lines: a GIS layer, GeoDataFrame or shapely geometry.
        layer: The layer or sheet that holds the stops. For any table, "file.gpkg:layer" does the same.
        columns: The stops' headers for our names, as in {"lat": "Breite"}.
        crs: The CRS of x and y columns.
        solver: A solver's name, or a function of (problem, budget) that returns tours.
        solver_options: The solver's own parameters.
        warm_start: An earlier plan, or a table of vehicle and id, to start the search from.
        seconds: The time for paths and solver, without loading and compiling. By default it grows with the job.
        iterations: A budget in work, which with `seed` and `threads` makes the result repeatable.
        seed: Of the random numbers.
        threads: By default one for each core.
        progress: Called now and then with the share of the budget used and the best cost so far.
    """
    budget, chosen = checked_budget(seconds, iterations, seed, threads, progress), choose_solver(solver, solver_options)
    earlier = [] if warm_start is None else read_orders(warm_start)
    speeds = TrafficSource.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    request = read_request(
        with_layer(stops, layer), roads,
        traffic=speeds, profile=profile, depart=depart, depart_by=depart_by, until=until,
        timezone=timezone, depot=depot, vehicles=vehicles, capacity=capacity, avoid=avoid, columns=columns, crs=crs,
    )  # fmt: skip
    problem = replace(build_problem(request), balance=bool(balance))
    log.info("Planning %d stops", len(request.stops))
    front = optimise(problem, chosen, started(budget, len(request.stops)), earlier)
    request, search = (
        replace(request, notes=request.notes + speeds.idle_notes),
        {"solver": chosen.name, "seed": seed, "balance": bool(balance)},
    )
    documents = [planned_document(request, planned, search) for planned in front]
    return Plan(with_alternatives(documents) if len(documents) > 1 or chosen.name == "moaco" else documents[0], request)
