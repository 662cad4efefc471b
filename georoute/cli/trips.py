"""The commands that only find paths."""

from pathlib import Path
from typing import Annotated

import typer

import georoute
from georoute.cli import options as opt
from georoute.cli import reports, summary
from georoute.cli.outputs import checked
from georoute.cli.terminal import reporting


def route(
    origin: Annotated[str, typer.Argument(metavar="FROM", help="LAT,LON", show_default=False)],
    destination: Annotated[str, typer.Argument(metavar="TO", help="LAT,LON", show_default=False)],
    output: Annotated[list[Path] | None, opt.output("What to write: .html, .geojson or .json. Repeatable.")] = None,
    roads: opt.Roads = None,
    traffic: opt.Traffic = None,
    speed_unit: opt.SpeedUnit = None,
    sensors: opt.Sensors = None,
    speed_column: opt.SpeedColumns = None,
    speed_crs: opt.SpeedCrs = None,
    avoid: opt.Avoid = None,
    depart: opt.Depart = None,
    timezone: opt.Timezone = None,
    profile: opt.Profile = None,
    reliable: Annotated[bool, typer.Option("--reliable", help="List the choices between fast and steady.")] = False,
    arrive_by: Annotated[
        str | None, typer.Option(metavar="TIME", help="Pick the one most likely to be there by then.")
    ] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="How to find them: exact, hybrid or standard.")] = "exact",
    method_option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="A parameter of the method.")
    ] = None,
    seed: opt.Seed = 0,
) -> None:
    """Find the quickest trip between two points, or the one most likely to be on time."""
    from georoute.results.trip import TRIP_ENDINGS

    paths = checked(output or [], TRIP_ENDINGS, [roads, sensors, *(avoid or ()), *(traffic or ())])
    with reporting():
        trip = georoute.route(
            origin, destination, roads, avoid=avoid, depart=depart, timezone=timezone, profile=profile,
            reliable=reliable, arrive_by=arrive_by, method=method, seed=seed,
            method_options=opt.solver_options(method_option, "--method-option"),
            traffic=traffic or "typical", **opt.speed_options(speed_unit, sensors, speed_column, speed_crs),
        )  # fmt: skip
    for path in paths:
        trip.save(path)
    reports.print_trip(trip.summary, [each.summary for each in trip.alternatives])
    summary.print_written(paths)


def matrix(
    stops: opt.Stops,
    output: Annotated[Path, opt.output("The .csv to write: from,to,driving_s,distance_m.")],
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
    timezone: opt.Timezone = None,
    profile: opt.Profile = None,
    threads: opt.Threads = None,
) -> None:
    """Write the time and distance between all pairs of stops, at one departure time."""
    from georoute.connectors.exports.csv_file import write_csv

    paths = checked([output], (".csv",), [stops, roads, sensors, *(avoid or ()), *(traffic or ())])
    with reporting():
        table = georoute.matrix(
            stops, roads, traffic=traffic or "typical",
            **opt.speed_options(speed_unit, sensors, speed_column, speed_crs),
            avoid=avoid, layer=layer, columns=opt.pairs("--column", column), crs=crs,
            depart=depart, timezone=timezone, profile=profile, threads=threads,
        )  # fmt: skip
    write_csv(table, paths[0])
    summary.print_assumptions(table.attrs)
    summary.line("Pairs", f"{len(table):,}, of which {table['driving_s'].isna().sum():,} have no path")
    summary.print_written(paths)
