"""Reports on trips, speed files and simulations, on stdout."""

import sys

from georoute.cli.summary import Json, counted, duration, line, print_assumptions, print_table
from georoute.cli.terminal import printable


def print_trip(trip: Json, front: list[Json]) -> None:
    print_assumptions(trip | {"on_time": None})  # a trip's is a result, and no setting
    if front:
        rows = [
            (
                f"{number}{' (chosen)' * (each == trip)}",
                *(f"{each[key] / 60:.1f}" for key in ("driving_s", "driving_sd_s")),
                f"{each['distance_m'] / 1000:.1f}",
                each["arrive_p90"][11:16],
                "-" if each["on_time"] is None else f"{each['on_time']:.1%}",
            )
            for number, each in enumerate(front, 1)
        ]
        print()
        print_table([("Choice", "Minutes", "Deviation", "km", "9 in 10 by", "On time"), *rows], len(rows))
    line(
        "Trip",
        f"{duration(trip['driving_s'])}, {trip['distance_m'] / 1000:,.2f} km, arriving at {trip['arrive'][11:16]}",
    )


def print_steps(steps: list[Json]) -> None:
    print()
    for step in steps:
        length = f"{step['distance_m']:,} m" * bool(step["distance_m"])
        print(f"{length:>10}  {printable(step['instruction'])}")


def print_simulation(summary: Json, rows: list[Json]) -> None:
    print_assumptions(summary)
    line("True day", summary["actual"] + (f"; the mean of {summary['days']} days" if summary["days"] > 1 else ""))
    line("Predicts", summary["prediction"])
    print()
    cells = [
        (
            row["policy"],
            *(duration(row[key]) for key in ("duration_s", "driving_s")),
            f"{row['driving_s'] / max(rows[0]['driving_s'], 1) - 1:+.1%}",
            *(f"{row[key]:g}" for key in ("late_stops", "unassigned", "replans")),
        )
        for row in rows
    ]
    print_table([("Policy", "Working", "Driving", "Against plain", "Late", "Left out", "Re-plans"), *cells])


def print_traffic(summary: Json) -> None:
    for note in summary["notes"]:
        print(f"Note: {printable(note)}", file=sys.stderr)
    for file in summary["files"]:
        line("File", f"{file['name']}: layout {file['layout']}" + (f", in {file['unit']}" if "unit" in file else ""))
        if renamed := [f"{name} = {header}" for name, header in file["columns"].items() if name != header]:
            line("Columns", ", ".join(renamed))
        if "sites" in file:
            line(
                "Matched",
                f"{file['matched']:,} of {counted(file['sites'], 'site')} ({file['matched'] / file['sites']:.1%})",
            )
            dropped = ", ".join(f"{count:,} {reason}" for reason, count in file["dropped"].items())
            line(
                "Dropped",
                f"{sum(file['dropped'].values()):,} of {counted(file['readings'], 'reading')}"
                + (dropped and f": {dropped}"),
            )
        if file.get("closed"):
            line("Closed", counted(file["closed"], "segment"))
    line("Traffic", summary["traffic"])
    shares = ", ".join(f"{summary[f'{name}_share']:.1%} {name}" for name in ("measured", "inferred", "modelled"))
    line("Roads", f"{summary['roads']}, by length: {shares}")
    fitted = "fitted to these speeds" if summary["half_life_fitted"] else "assumed, for lack of a history"
    line("Forecast", f"a live deviation halves in {duration(summary['half_life_s'])} ({fitted})")
