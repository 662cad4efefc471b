"""The commands about traffic, and about days that do not go as planned."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import georoute
from georoute.cli import options as opt
from georoute.cli import reports, summary
from georoute.cli.outputs import checked
from georoute.cli.plans import deliver, plan_outputs
from georoute.cli.terminal import reporting


@opt.handing_on(
    opt.option("live", "SPEEDS", "A file of the present speeds.", list[str]),
    opt.option("done", "IDS", "All stops served so far: a,b,c, a table, or none.", list[str], shown="as scheduled"),
    opt.option("add", "STOPS", "A table of new stops."),
    opt.option("cancel", "IDS", "Stops no longer wanted: a,b,c or a table.", list[str]),
    opt.option("roads", "MAP", "The map, if it has moved."),
    opt.option("matrix", "FILE", "The plan's matrix if it has moved, or a newer one."),
    opt.option("traffic", "KIND|FILE", "The usual speeds, if they have moved.", list[str]),
    opt.AVOID,
    *opt.LOOKUP,
    *opt.COLUMNS,
    *opt.SPEED_LAYOUT,
    opt.MIN_GAIN,
    *opt.BUDGET,
)
def replan(
    plan: Annotated[str, Argument(help="A plan.json.", show_default=False)],
    now: Annotated[str, Option(metavar="TIME", help="11:20, on the day of the plan.", show_default=False)],
    output: opt.PlanOutputs = None,
    tiles: opt.Tiles = None,
    **options: Any,
) -> None:
    """Plan the rest of the day again, and say what has changed."""
    paths = plan_outputs(output, tiles, options)
    with reporting() as progress:
        result = georoute.replan(plan, now=now, progress=progress, **options)
    deliver(result, paths, tiles)


@opt.handing_on(
    opt.option("actual", "SPEEDS", "The day's true speeds.", list[str], shown="--traffic, varied at random"),
    opt.option("error", "SHARE", "Predict the truth with this error, such as 0.2.", float, shown="a real forecast"),
    opt.option("every", "MINUTES", "How often a vehicle plans again.", float, 30.0),
    opt.option("days", "N", "How many random days to drive.", int, 1),
    *opt.REQUEST,
    opt.BALANCE,
    *opt.SOLVER,
    opt.MIN_GAIN,
    *opt.BUDGET,
)
def simulate(
    stops: opt.Stops,
    output: Annotated[
        list[Path] | None,
        opt.output("The plot (.png, .svg, .pdf) or table (.csv, .json). Repeatable.", "simulation.png"),
    ] = None,
    **options: Any,
) -> None:
    """Drive a day with and without forecasts and re-planning, and compare. A budget is for each search."""
    from georoute.results.simulation import SIMULATION_ENDINGS

    paths = checked(output or [Path("simulation.png")], SIMULATION_ENDINGS, options, stops)
    with reporting() as progress:
        result = georoute.simulate(stops, progress=progress, **options)
    for path in paths:
        result.save(path)
    reports.print_simulation(result.summary, result.table.to_dict("records"))
    summary.print_written(paths)


@opt.handing_on(*opt.SPEED_LAYOUT, opt.TIMEZONE)
def traffic(
    speeds: Annotated[list[str], Argument(help="Speed files, or a .traffic file.", show_default=False)],
    roads: Annotated[str, Option(metavar="MAP", help="A map file or a place name.", show_default=False)],
    output: Annotated[
        list[Path] | None, opt.output("The map (.html) or report (.json). Repeatable.", "traffic.html")
    ] = None,
    **options: Any,
) -> None:
    """Report how speed files match the map, and draw the speeds by hour."""
    from georoute.results.traffic import TRAFFIC_ENDINGS

    paths = checked(output or [Path("traffic.html")], TRAFFIC_ENDINGS, options, *speeds, roads)
    with reporting():
        loaded = georoute.load_traffic(speeds, roads, **options)
    for path in paths:
        loaded.save(path)
    reports.print_traffic(loaded.summary)
    summary.print_written(paths)
