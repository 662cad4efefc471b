"""The command that makes many plans."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import georoute
from georoute.cli import options as opt
from georoute.cli import summary
from georoute.cli.terminal import reporting


def batch(
    jobs: Annotated[
        str, Argument(help="A table with a name, and a column for any option of plan.", show_default=False)
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="For the plans and comparison.csv.")
    ] = Path("plans"),
    formats: Annotated[
        list[str] | None,
        Option("--format", metavar="ENDING", help="What to write beside each .json.", show_default="html"),
    ] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler.", show_default="local processes")
    ] = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="How many local processes.", show_default="all cores")
    ] = None,
    roads: opt.Roads = None,
    traffic: opt.Traffic = None,
    depart: opt.Depart = None,
    until: opt.Until = None,
    seconds: opt.Seconds = None,
    iterations: opt.Iterations = None,
    seed: opt.Seed = 0,
    threads: Annotated[int, Option(metavar="N", help="For each job.")] = 1,
) -> None:
    """Plan each row of a table, and compare the plans. Options fill empty cells. A rerun skips what is done."""
    given = {
        "roads": roads,
        "traffic": traffic,
        "depart": depart,
        "until": until,
        "seconds": seconds,
        "iterations": iterations,
    }
    usual = {name: value for name, value in given.items() if value is not None}
    with reporting() as progress:
        table = georoute.batch(
            jobs, output=output, formats=formats or ["html"], cluster=cluster, workers=workers, progress=progress,
            seed=seed, threads=threads, **usual,
        )  # fmt: skip
    made, failed = table[table["status"] != "failed"], table[table["status"] == "failed"]
    rows = [
        (row["name"], row["status"], *(str(row[key]) for key in ("routes", "served", "unassigned")),
         summary.duration(row["duration_s"]), f"{row['distance_m'] / 1000:,.1f}")
        for row in made.to_dict("records")
    ]  # fmt: skip
    if rows:
        summary.print_table([("Request", "Status", "Routes", "Stops", "Left out", "Time", "km"), *rows], 50)
    for text in made["traffic"].unique():
        summary.line("Traffic", text)
    for name, error in zip(failed["name"], failed["error"], strict=True):
        summary.line("Failed", f"{name}: {error}")
    summary.print_written([output / "comparison.csv"])
    raise Exit(1 if len(failed) else 0)
