"""The commands that read logs of driving."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import georoute
from georoute.cli import options as opt
from georoute.cli.outputs import checked
from georoute.cli.summary import Json, counted, line, print_table, print_written
from georoute.cli.terminal import printable, reporting

Trips = Annotated[
    list[str], Argument(help="Files of trips, GPS traces (also GPX) or delivery visits.", show_default=False)
]
_LOG = (opt.ROADS, *opt.COLUMNS, opt.TIMEZONE, opt.UTC, opt.PROFILE, opt.THREADS)


@opt.handing_on(*_LOG)
def calibrate(
    trips: Trips,
    output: Annotated[
        list[Path] | None,
        opt.output("The traffic (.traffic), report (.html) or summary (.json). Repeatable.", "learned.traffic"),
    ] = None,
    **options: Any,
) -> None:
    """Learn travel times from trips that were driven, for use as --traffic."""
    from georoute.results.calibration import CALIBRATION_ENDINGS
    from georoute.traffic.traffic_file import ENDING

    paths = checked(output or [Path("learned.traffic")], CALIBRATION_ENDINGS, options, *trips)
    with reporting():
        calibration = georoute.calibrate(trips, **options)
        for path in paths:
            calibration.save(path)
    if all(path.suffix.lower() != ENDING for path in paths):
        print(f"Note: The traffic itself is not saved. To plan with it, add -o city{ENDING}.", file=sys.stderr)
    _print_calibration(calibration.summary)
    print_written(paths)


@opt.handing_on(opt.TRAFFIC, *opt.SPEED_LAYOUT, *_LOG)
def eta(
    trips: Trips,
    output: Annotated[
        list[Path] | None, opt.output("By ending: .csv .xlsx .parquet .gpkg .geojson .shp. Repeatable.", "eta.csv")
    ] = None,
    **options: Any,
) -> None:
    """Predict the times of many trips, and score them if the trips have durations."""
    from georoute.results.estimates import save_estimates
    from georoute.results.table_files import LAYER_ENDINGS, TABLE_ENDINGS

    paths = checked(output or [Path("eta.csv")], TABLE_ENDINGS + LAYER_ENDINGS, options, *trips)
    with reporting():
        table = georoute.eta(trips, geometry=any(path.suffix.lower() in LAYER_ENDINGS for path in paths), **options)
        for path in paths:
            save_estimates(table, path)
    summary = table.attrs
    _print_log(summary)
    line("Traffic", summary["traffic"])
    _print_tally("Empty", summary["empty"], summary["trips"], "trip")
    _print_tally("Unscored", summary["not_scored"], summary["trips"], "trip")
    if summary["score"]:
        _print_scores({"This traffic": summary["score"]})
    print_written(paths)


def _print_calibration(summary: Json) -> None:
    _print_log(summary)
    _print_tally("Dropped", summary["dropped"], summary["trips"], "trip")
    outweighed = f"; {count:,} far from the rest had next to no weight" if (count := summary["outweighed"]) else ""
    line("Used", f"{counted(summary['used'], 'trip')} on {counted(summary['days'], 'day')}{outweighed}")
    if summary["traced"]:
        line(
            "Matched",
            f"{summary['matched']:,} of {counted(summary['traced'], 'trace')}; any others count by their ends",
        )
    if stops := summary["stops"]:
        mean, p50, p90 = (f"{stops[key] / 60:.1f}" for key in ("mean_s", "p50_s", "p90_s"))
        line(
            "Stops",
            f"{counted(stops['visits'], 'visit')} took {mean} min on average; median {p50}, 9 in 10 within {p90}",
        )
        _print_tally("Left out", stops["left_out"], stops["visits"] + _total(stops["left_out"]), "visit")
    line("Each leg", f"takes {summary['leg_s']:.0f} s on top of its roads")
    days = summary["held_out_days"]
    line("Held out", f"{days:,} of {summary['days']:,} days" if days else "every fourth trip")
    _print_scores({"Before (typical)": summary["before"], "After": summary["after"]})


def _print_log(summary: Json) -> None:
    for note in summary["notes"]:
        print(f"Note: {printable(note)}", file=sys.stderr)
    for file in summary["logs"]:
        source = "" if file["form"] == "trips" else f" in {counted(file['rows'], 'row')} of {file['form']}"
        line("Log", f"{file['name']}: {counted(file['trips'], 'trip')}{source}")
        _print_tally("Skipped", file["skipped"], file["rows"], "row")
    line("Roads", f"{summary['roads']}; {summary['profile']}; {summary['timezone']}")


def _print_tally(label: str, tally: list[Json], total: int, noun: str) -> None:
    if tally:
        line(label, f"{_total(tally):,} of {counted(total, noun)}")
    for each in tally:
        print(printable(f"  {each['count']:>7,} {each['reason']}; see {each['first']}"))


def _total(tally: list[Json]) -> int:
    return sum(each["count"] for each in tally)


def _print_scores(scores: dict[str, Json]) -> None:
    rows = [
        (
            name,
            f"{s['trips']:,}",
            f"{s['median_error']:.1%}",
            f"{s['predicted_over_true']:.2f}",
            f"{s['p90_holds']:.1%}",
        )
        for name, s in scores.items()
    ]
    print()
    print_table([("", "Trips", "Median error", "Predicted / true", "Within 90% time"), *rows])
