"""The commands that make or check tours."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import georoute
from georoute.cli import options as opt
from georoute.cli import summary
from georoute.cli.outputs import checked
from georoute.cli.terminal import reporting
from georoute.common.errors import InputError
from georoute.common.files import BUNDLED

if TYPE_CHECKING:
    from georoute.results.plan import Plan


@opt.handing_on(*opt.BUDGET)
def demo(output: opt.PlanOutputs = None, tiles: opt.Tiles = None, **options: Any) -> None:
    """Plan three vans' day in central Helsinki with --shift 08:00-14:00, offline, and write its map."""
    paths = plan_outputs(output, tiles, options)
    options |= {"vehicles": 3, "capacity": 60, "shift": "08:00-14:00"}
    stops, roads = BUNDLED / "helsinki-stops.csv", BUNDLED / "helsinki.osm.pbf"
    with reporting() as progress:
        result = georoute.plan(stops, roads, progress=progress, **options)
    deliver(result, paths, tiles)


@opt.handing_on(*opt.REQUEST, opt.BALANCE, *opt.SOLVER, opt.WARM_START, *opt.BUDGET)
def plan(stops: opt.Stops, output: opt.PlanOutputs = None, tiles: opt.Tiles = None, **options: Any) -> None:
    """Plan tours that serve a list of stops. Ctrl-C ends the search and keeps the best plan so far."""
    paths = plan_outputs(output, tiles, options, stops)
    with reporting() as progress:
        result = georoute.plan(stops, progress=progress, **options)
    deliver(result, paths, tiles)


@opt.handing_on(*opt.REQUEST, opt.THREADS)
def evaluate(
    stops: opt.Stops,
    order: Annotated[str, Option(metavar="FILE", help="A plan.json, or a table of vehicle and id in driving order.")],
    output: opt.PlanOutputs = None,
    tiles: opt.Tiles = None,
    **options: Any,
) -> None:
    """Time your own routes on the same roads and traffic, and list the rules that they break."""
    paths = plan_outputs(output, tiles, options, stops, order)
    with reporting():
        result = georoute.evaluate(stops, order=order, **options)
    deliver(result, paths, tiles, checked_rules=True)


def export(
    saved: Annotated[str, Argument(metavar="PLAN", help="A plan.json.", show_default=False)],
    output: opt.PlanOutputs = None,
    tiles: opt.Tiles = None,
    alternative: Annotated[int | None, Option(metavar="N", help="One of moaco's alternatives, by its number.")] = None,
) -> None:
    """Write a saved plan, or one of its alternatives, in other formats."""
    paths = plan_outputs(output, tiles, {}, saved)
    with reporting():
        result = georoute.load_plan(saved)
        if alternative is not None:
            if not 1 <= alternative <= len(result.alternatives):
                raise InputError(f"There is no alternative {alternative}: {saved} has {len(result.alternatives)}.")
            result = result.alternatives[alternative - 1]
        deliver(result, paths, tiles)


@opt.handing_on(
    opt.option("rounding", "RULE", "none, nearest, dimacs or thousandths.", shown="that of the file's family"),
    opt.option("objective", "GOAL", "cost, or vehicles for the fewest first.", shown="cost; vehicles for pairs"),
    *opt.SOLVER,
    *opt.BUDGET,
)
def solve(
    instance: Annotated[
        str,
        Argument(help="A TSPLIB, VRPLIB, Solomon, Li and Lim, Sartori and Buriol, or MAMUT file.", show_default=False),
    ],
    output: Annotated[list[Path] | None, opt.output("Where to write the routes: .json or .sol. Repeatable.")] = None,
    **options: Any,
) -> None:
    """Solve a benchmark file."""
    paths = checked(output or [], (".json", ".sol"), options, instance)
    with reporting() as progress:
        result = georoute.solve(instance, progress=progress, **options)
    for path in paths:
        result.save(path)
    summary.line("Cost", f"{result.cost:.10g}")
    summary.line("Routes", str(sum(map(bool, result.routes))))
    if result.skipped:
        summary.line("Skipped", f"{summary.counted(len(result.skipped), 'customer')}, whose prizes are in the cost")
    fault = f"{summary.counted(len(result.unserved), 'customer')} left out" if result.unserved else "a rule is broken"
    summary.line("Feasible", "yes" if result.feasible else f"no; {fault}")
    if result.alternatives:
        rows = sorted((len(each.routes), each.cost, each.duration) for each in result.alternatives)
        print()
        summary.print_table(
            [("Vehicles", "Cost", "Time"), *(tuple(f"{x:.7g}" for x in row) for row in rows)], len(rows)
        )
    summary.print_written(paths)


def plan_outputs(output: list[Path] | None, tiles: str | None, options: dict[str, Any], *files: str) -> list[Path]:
    from georoute.results.plan import PLAN_ENDINGS

    if tiles is not None:
        from georoute.maps.folium_map import tile_layer

        tile_layer(tiles)
    return checked(output or [Path("plan.html")], PLAN_ENDINGS, options, *files)


def deliver(result: "Plan", paths: list[Path], tiles: str | None, *, checked_rules: bool = False) -> None:
    """Saving comes first, so that a closed pipe loses nothing. GPX is last, since a plan may have no positions."""
    for path in sorted(paths, key=lambda path: path.suffix.lower() == ".gpx"):
        result.save(path, tiles=tiles)
    summary.print_plan(result._document)
    if tiles is not None and not any(path.suffix.lower() == ".html" for path in paths):
        print("Note: --tiles has no effect, since no map (.html) is written.", file=sys.stderr)
    if checked_rules and not result.summary["violations"]:
        summary.line("Broken", "no rule")
    summary.print_written(paths)
