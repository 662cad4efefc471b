"""The command that makes many plans."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import georoute
from georoute.cli import options as opt
from georoute.cli import summary
from georoute.cli.terminal import reporting


@opt.handing_on(
    opt.option("cluster", "ADDRESS", "A Dask scheduler.", shown="local processes"),
    opt.option("workers", "N", "How many local processes.", int, shown="all cores"),
    opt.option("threads", "N", "For each job.", int, 1),
    opt.ROADS,
    opt.TRAFFIC,
    opt.MATRIX,
    *opt.LOOKUP,
    opt.DEPART,
    opt.UNTIL,
    opt.SHIFT,
    opt.ALLOW_LATE,
    opt.ON_TIME,
    opt.RELOAD,
    *opt.TURNING,
    opt.WALK_SPEED,
    *opt.LIMITS,
    opt.SEED,
)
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
    **options: Any,
) -> None:
    """Plan each row of a table, and compare the plans. Options fill empty cells. A rerun skips what is done."""
    with reporting() as progress:
        table = georoute.batch(jobs, output=output, formats=formats or ["html"], progress=progress, **options)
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
