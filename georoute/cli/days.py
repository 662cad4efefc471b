"""The commands about traffic, and about days that do not go as planned."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import georoute
from georoute.cli import options as opt
from georoute.cli import reports, summary
from georoute.cli.outputs import checked
from georoute.cli.plans import deliver, plan_outputs
from georoute.cli.terminal import reporting


def replan(
    plan: Annotated[str, Argument(help="A plan.json.", show_default=False)],
    now: Annotated[str, Option(metavar="TIME", help="11:20, on the day of the plan.", show_default=False)],
    output: opt.PlanOutputs = None,
    tiles: opt.Tiles = None,
    live: Annotated[list[str] | None, Option(metavar="SPEEDS", help="A file of the present speeds.")] = None,
    done: Annotated[
        list[str] | None,
        Option(metavar="IDS", help="All stops served so far: a,b,c, a table, or none.", show_default="as scheduled"),
    ] = None,
    add: Annotated[str | None, Option(metavar="STOPS", help="A table of new stops.")] = None,
    cancel: Annotated[list[str] | None, Option(metavar="IDS", help="Stops no longer wanted: a,b,c or a table.")] = None,
    avoid: opt.Avoid = None,
    roads: Annotated[str | None, Option(metavar="MAP", help="The map, if it has moved.")] = None,
    traffic: Annotated[
        list[str] | None, Option(metavar="KIND|FILE", help="The usual speeds, if they have moved.")
    ] = None,
    speed_unit: opt.SpeedUnit = None,
    sensors: opt.Sensors = None,
    speed_column: opt.SpeedColumns = None,
    speed_crs: opt.SpeedCrs = None,
    column: opt.Columns = None,
    crs: opt.Crs = None,
    min_gain: opt.MinGain = 2.0,
    seconds: opt.Seconds = None,
    iterations: opt.Iterations = None,
    seed: opt.Seed = 0,
    threads: opt.Threads = None,
) -> None:
    """Plan the rest of the day again, and say what has changed."""
    paths = plan_outputs(
        output,
        tiles,
        [add, roads, sensors, *(name for names in (live, done, cancel, avoid, traffic) for name in names or ())],
    )
    with reporting() as progress:
        result = georoute.replan(
            plan, now=now, live=live, done=done, add=add, cancel=cancel, avoid=avoid, roads=roads, traffic=traffic,
            **opt.speed_options(speed_unit, sensors, speed_column, speed_crs),
            columns=opt.pairs("--column", column), crs=crs, min_gain=min_gain,
            seconds=seconds, iterations=iterations, seed=seed, threads=threads, progress=progress,
        )  # fmt: skip
    deliver(result, paths, tiles)


def simulate(
    stops: opt.Stops,
    output: Annotated[
        list[Path] | None,
        opt.output("The plot (.png, .svg, .pdf) or table (.csv, .json). Repeatable.", "simulation.png"),
    ] = None,
    actual: Annotated[
        list[str] | None,
        Option(metavar="SPEEDS", help="The day's true speeds.", show_default="--traffic, varied at random"),
    ] = None,
    error: Annotated[
        float | None,
        Option(metavar="SHARE", help="Predict the truth with this error, such as 0.2.", show_default="a real forecast"),
    ] = None,
    every: Annotated[float, Option(metavar="MINUTES", help="How often a vehicle plans again.")] = 30.0,
    days: Annotated[int, Option(metavar="N", help="How many random days to drive.")] = 1,
    roads: opt.Roads = None,
    traffic: opt.Traffic = None,
    speed_unit: opt.SpeedUnit = None,
    sensors: opt.Sensors = None,
    speed_column: opt.SpeedColumns = None,
    speed_crs: opt.SpeedCrs = None,
    avoid: opt.Avoid = None,
    layer: opt.Layer = None,
    column: opt.Columns = None,
    crs: opt.Crs = None,
    depart: opt.Depart = None,
    depart_by: opt.DepartBy = None,
    until: opt.Until = None,
    timezone: opt.Timezone = None,
    profile: opt.Profile = None,
    depot: opt.Depot = None,
    vehicles: opt.Vehicles = None,
    capacity: opt.Capacity = None,
    balance: opt.Balance = False,
    solver: opt.Solver = "colony",
    solver_option: opt.SolverOptions = None,
    min_gain: opt.MinGain = 2.0,
    seconds: opt.Seconds = None,
    iterations: opt.Iterations = None,
    seed: opt.Seed = 0,
    threads: opt.Threads = None,
) -> None:
    """Drive a day with and without forecasts and re-planning, and compare. A budget is for each search."""
    from georoute.results.simulation import SIMULATION_ENDINGS

    inputs = [stops, roads, vehicles, sensors, *(name for names in (actual, avoid, traffic) for name in names or ())]
    paths = checked(output or [Path("simulation.png")], SIMULATION_ENDINGS, inputs)
    with reporting() as progress:
        result = georoute.simulate(
            stops, roads, actual=actual, error=error, every=every, days=days, min_gain=min_gain,
            traffic=traffic or "typical", **opt.speed_options(speed_unit, sensors, speed_column, speed_crs),
            avoid=avoid, layer=layer, columns=opt.pairs("--column", column), crs=crs,
            depart=depart, depart_by=depart_by, until=until, timezone=timezone,
            profile=profile, depot=depot, vehicles=vehicles, capacity=capacity, balance=balance,
            solver=solver, solver_options=opt.solver_options(solver_option),
            seconds=seconds, iterations=iterations, seed=seed, threads=threads, progress=progress,
        )  # fmt: skip
    for path in paths:
        result.save(path)
    reports.print_simulation(result.summary, result.table.to_dict("records"))
    summary.print_written(paths)


def traffic(
    speeds: Annotated[list[str], Argument(help="Speed files.", show_default=False)],
    roads: Annotated[str, Option(metavar="MAP", help="A map file or a place name.", show_default=False)],
    output: Annotated[
        list[Path] | None, opt.output("The map (.html) or report (.json). Repeatable.", "traffic.html")
    ] = None,
    speed_unit: opt.SpeedUnit = None,
    sensors: opt.Sensors = None,
    speed_column: opt.SpeedColumns = None,
    speed_crs: opt.SpeedCrs = None,
    timezone: opt.Timezone = None,
) -> None:
    """Report how speed files match the map, and draw the speeds by hour."""
    from georoute.results.traffic import TRAFFIC_ENDINGS

    paths = checked(output or [Path("traffic.html")], TRAFFIC_ENDINGS, [*speeds, roads, sensors])
    with reporting():
        options = opt.speed_options(speed_unit, sensors, speed_column, speed_crs)
        loaded = georoute.load_traffic(speeds, roads, timezone=timezone, **options)
    for path in paths:
        loaded.save(path)
    reports.print_traffic(loaded.summary)
    summary.print_written(paths)
