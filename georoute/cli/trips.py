"""The commands that only find paths."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import georoute
from georoute.cli import options as opt
from georoute.cli import reports, summary
from georoute.cli.outputs import checked
from georoute.cli.terminal import reporting


@opt.handing_on(
    opt.option("reliable", None, "List the choices between fast and steady.", bool, False),
    opt.option("arrive_by", "TIME", "Pick the one most likely to be there by then."),
    opt.option("method", "NAME", "How to find them: exact, hybrid or standard.", str, "exact"),
    opt.option("method_options", "NAME=VALUE", "A parameter of the method.", list[str]),
    *opt.TRAVEL,
    opt.DEPART,
    opt.TIMEZONE,
    opt.PROFILE,
    opt.SEED,
)
def route(
    origin: Annotated[str, Argument(metavar="FROM", help="LAT,LON, or an address", show_default=False)],
    destination: Annotated[str, Argument(metavar="TO", help="LAT,LON, or an address", show_default=False)],
    output: Annotated[list[Path] | None, opt.output("What to write: .html, .gpx, .geojson, .json. Repeatable.")] = None,
    steps: Annotated[bool, Option("--steps", help="Print the directions.")] = False,
    **options: Any,
) -> None:
    """Find the quickest trip between two points, or the one most likely to be on time."""
    from georoute.results.trip import TRIP_ENDINGS

    paths = checked(output or [], TRIP_ENDINGS, options)
    with reporting():
        trip = georoute.route(origin, destination, **options)
    for path in paths:
        trip.save(path)
    reports.print_trip(trip.summary, [each.summary for each in trip.alternatives])
    if steps:
        reports.print_steps(trip.steps)
    summary.print_written(paths)


@opt.handing_on(*opt.TRAVEL, opt.LAYER, *opt.COLUMNS, opt.DEPART, opt.TIMEZONE, opt.PROFILE, opt.THREADS)
def matrix(
    stops: opt.Stops,
    output: Annotated[Path, opt.output("The .csv to write: from,to,driving_s,distance_m.")],
    **options: Any,
) -> None:
    """Write the time and distance between all pairs of stops, at one departure time."""
    from georoute.connectors.exports.csv_file import write_csv

    paths = checked([output], (".csv",), options, stops)
    with reporting():
        table = georoute.matrix(stops, **options)
    write_csv(table, paths[0])
    summary.print_assumptions(table.attrs)
    summary.line("Pairs", f"{len(table):,}, of which {table['driving_s'].isna().sum():,} have no path")
    summary.print_written(paths)
