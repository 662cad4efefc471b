"""The commands that make or check tours."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import georoute
from georoute.cli import options as opt
from georoute.cli import summary
from georoute.cli.outputs import checked
from georoute.cli.terminal import reporting
from georoute.common.errors import InputError

if TYPE_CHECKING:
    from georoute.results.plan import Plan


def demo(
    output: opt.PlanOutputs = None,
    tiles: opt.Tiles = None,
    seconds: opt.Seconds = None,
    iterations: opt.Iterations = None,
    seed: opt.Seed = 0,
    threads: opt.Threads = None,
) -> None:
    """Plan a day for three vans in central Helsinki, offline, and write its map."""
    from georoute.cli.demo import plan_demo

    paths = plan_outputs(output, tiles, [])
    with reporting() as progress:
        result = plan_demo(seconds=seconds, iterations=iterations, seed=seed, threads=threads, progress=progress)
    deliver(result, paths, tiles)


def plan(
    stops: opt.Stops,
    output: opt.PlanOutputs = None,
    tiles: opt.Tiles = None,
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
    warm_start: opt.WarmStart = None,
    seconds: opt.Seconds = None,
    iterations: opt.Iterations = None,
    seed: opt.Seed = 0,
    threads: opt.Threads = None,
) -> None:
    """Plan tours that serve a list of stops. Ctrl-C ends the search and keeps the best plan so far."""
    paths = plan_outputs(output, tiles, [stops, roads, vehicles, sensors, *(avoid or ()), *(traffic or ())])
    with reporting() as progress:
        result = georoute.plan(
            stops, roads, traffic=traffic or "typical",
            **opt.speed_options(speed_unit, sensors, speed_column, speed_crs),
            avoid=avoid, layer=layer, columns=opt.pairs("--column", column), crs=crs,
            depart=depart, depart_by=depart_by, until=until, timezone=timezone,
            profile=profile, depot=depot, vehicles=vehicles, capacity=capacity, balance=balance,
            solver=solver, solver_options=opt.solver_options(solver_option), warm_start=warm_start,
            seconds=seconds, iterations=iterations, seed=seed, threads=threads, progress=progress,
        )  # fmt: skip
    deliver(result, paths, tiles)


def evaluate(
    stops: opt.Stops,
    order: Annotated[
        str, typer.Option(metavar="FILE", help="A plan.json, or a table of vehicle and id in driving order.")
    ],
    output: opt.PlanOutputs = None,
    tiles: opt.Tiles = None,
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
    threads: opt.Threads = None,
) -> None:
    """Time your own routes on the same roads and traffic, and list the rules that they break."""
    paths = plan_outputs(output, tiles, [stops, order, roads, vehicles, sensors, *(avoid or ()), *(traffic or ())])
    with reporting():
        result = georoute.evaluate(
            stops, roads, order=order,
            traffic=traffic or "typical", **opt.speed_options(speed_unit, sensors, speed_column, speed_crs),
            avoid=avoid, layer=layer, columns=opt.pairs("--column", column), crs=crs,
            depart=depart, depart_by=depart_by, until=until, timezone=timezone,
            profile=profile, depot=depot, vehicles=vehicles, capacity=capacity, threads=threads,
        )  # fmt: skip
    deliver(result, paths, tiles, checked_rules=True)


def export(
    saved: Annotated[str, typer.Argument(metavar="PLAN", help="A plan.json.", show_default=False)],
    output: opt.PlanOutputs = None,
    tiles: opt.Tiles = None,
    alternative: Annotated[
        int | None, typer.Option(metavar="N", help="One of moaco's alternatives, by its number.")
    ] = None,
) -> None:
    """Write a saved plan, or one of its alternatives, in other formats."""
    paths = plan_outputs(output, tiles, [saved])
    with reporting():
        result = georoute.load_plan(saved)
        if alternative is not None:
            if not 1 <= alternative <= len(result.alternatives):
                raise InputError(f"There is no alternative {alternative}: {saved} has {len(result.alternatives)}.")
            result = result.alternatives[alternative - 1]
        deliver(result, paths, tiles)


def solve(
    instance: Annotated[str, typer.Argument(help="A TSPLIB, VRPLIB, Solomon or MAMUT file.", show_default=False)],
    output: Annotated[list[Path] | None, opt.output("Where to write the routes: .json or .sol. Repeatable.")] = None,
    rounding: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="none, nearest or dimacs.", show_default="what the format defines"),
    ] = None,
    objective: Annotated[str, typer.Option(metavar="GOAL", help="cost, or vehicles for the fewest first.")] = "cost",
    solver: opt.Solver = "colony",
    solver_option: opt.SolverOptions = None,
    seconds: opt.Seconds = None,
    iterations: opt.Iterations = None,
    seed: opt.Seed = 0,
    threads: opt.Threads = None,
) -> None:
    """Solve a benchmark file."""
    paths = checked(output or [], (".json", ".sol"), [instance])
    with reporting() as progress:
        result = georoute.solve(
            instance, rounding=rounding, objective=objective,
            solver=solver, solver_options=opt.solver_options(solver_option),
            seconds=seconds, iterations=iterations, seed=seed, threads=threads, progress=progress,
        )  # fmt: skip
    for path in paths:
        result.save(path)
    summary.line("Cost", f"{result.cost:.10g}")
    summary.line("Routes", str(len(result.routes)))
    summary.line(
        "Feasible", "yes" if result.feasible else f"no; {summary.counted(len(result.unserved), 'customer')} left out"
    )
    if result.alternatives:
        rows = sorted((len(each.routes), each.cost, each.duration) for each in result.alternatives)
        print()
        summary.print_table(
            [("Vehicles", "Cost", "Time"), *(tuple(f"{x:.7g}" for x in row) for row in rows)], len(rows)
        )
    summary.print_written(paths)


def plan_outputs(output: list[Path] | None, tiles: str | None, inputs: list[str | None]) -> list[Path]:
    from georoute.results.plan import PLAN_ENDINGS

    if tiles is not None:
        from georoute.maps.page import tile_layer

        tile_layer(tiles)
    return checked(output or [Path("plan.html")], PLAN_ENDINGS, inputs)


def deliver(result: "Plan", paths: list[Path], tiles: str | None, *, checked_rules: bool = False) -> None:
    """Saving comes first, so that a closed pipe loses nothing."""
    for path in paths:
        result.save(path, tiles=tiles)
    summary.print_plan(result._document)
    if tiles is not None and not any(path.suffix.lower() == ".html" for path in paths):
        print("Note: --tiles has no effect, since no map (.html) is written.", file=sys.stderr)
    if checked_rules and not result.summary["violations"]:
        summary.line("Broken", "no rule")
    summary.print_written(paths)
