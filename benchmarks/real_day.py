"""The rules of a real day on Milan: the vans that reloads save, and what all the rules at once cost in time and memory.

python -m benchmarks.real_day [vans] [scale]

`vans` counts iterations on one thread, so its figures do not depend on the machine.
"""

import csv
import json
import random
import sys
import tempfile
from pathlib import Path

from benchmarks.common import DATA, MILAN, TUESDAY_8, measured, plan_faults, print_table

SHIFT = "--shift", "08:00-19:00", "--depart", TUESDAY_8
FIXED = "--depart", TUESDAY_8, "--until", "19:00"
ITERATIONS, SEEDS, BUDGET_S = 50_000, 3, 20
FLEET = [
    {
        "id": name, "count": count, "capacity": capacity, "speed_factor": speed, "reload_min": 20, "max_reloads": 3,
        "max_driving_hours": 8, "break_min": 15, "break_earliest": "10:00", "break_latest": "11:30",
        "break_2_min": 30, "break_2_earliest": "13:00", "break_2_latest": "15:00",
    }
    for name, count, capacity, speed in (("van", 60, 150, 1), ("box", 20, 250, 0.9))
]  # fmt: skip


def read(name: str) -> list[dict]:
    with (DATA / "stops" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def written(rows: list[dict], path: Path) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        table.writeheader()
        table.writerows(rows)
    return path


def with_pickups_and_pairs(rows: list[dict], rng: random.Random) -> list[dict]:
    """A fifth of the stops have returns. A tenth are in pairs, each loaded at the stop whose window opens first."""
    stops = rows[1:]
    for stop in rng.sample(stops, len(stops) // 5):
        stop["pickup"] = rng.randint(1, 10)
    paired = rng.sample(stops, len(stops) // 10)
    for pair in zip(paired[::2], paired[1::2], strict=True):
        first, second = sorted(pair, key=lambda stop: stop.get("earliest", ""))
        second["pickup_at"] = first["id"]
    return rows


def with_every_rule(rows: list[dict], rng: random.Random) -> list[dict]:
    paired = {
        key for row in with_pickups_and_pairs(rows, rng) if "pickup_at" in row for key in (row["id"], row["pickup_at"])
    }
    for stop in (row for row in rows[1:] if row["id"] not in paired):
        opens = rng.randint(9, 15)
        rules = (
            (0.4, {"window": f"{opens:02}:00-{opens + 2}:00"}),
            (0.1, {"window": "09:00-10:00, 12:00-13:00, 16:00-17:30"}),
            (0.2, {"allow_late_min": 15}),
            (0.05, {"ready": "11:00", "window": ""}),
            (0.1, {"skip_cost": rng.randint(100, 900)}),
            (0.03, {"only_vehicle": "box"}),
            (0.005, {"route_position": rng.choice(["first", "last"]), "window": "", "ready": ""}),
            (0.3, {"parking_min": 2}),
        )
        stop |= {name: cell for share, cells in rules if rng.random() < share for name, cell in cells.items()}
    return rows


def plan(folder: Path, stops: Path, *options: object) -> tuple[float, float, dict]:
    """(seconds, megabytes, summary)"""
    outputs = "-o", folder / "plan.json", "-o", folder / "plan.html"
    seconds, megabytes = measured("-m", "georoute", "plan", stops, "--roads", MILAN, *outputs, *options)
    return seconds, megabytes, json.loads((folder / "plan.json").read_text(encoding="utf-8"))["summary"]


def vans(folder: Path) -> None:
    stops = written(with_pickups_and_pairs(read("milan-200-windows.csv"), random.Random(0)), folder / "stops.csv")
    cases = {
        "`--depart 08:00 --until 19:00`": FIXED,
        "`--shift 08:00-19:00`": SHIFT,
        "`--shift 08:00-19:00 --reload 20`": (*SHIFT, "--reload", 20),
        "`--shift 08:00-19:00 --vehicles 5`": (*SHIFT, "--vehicles", 5),
        "`--shift 08:00-19:00 --vehicles 5 --reload 20`": (*SHIFT, "--vehicles", 5, "--reload", 20),
    }
    rows = []
    for name, options in cases.items():
        runs = []
        for seed in range(SEEDS):
            search = "--iterations", ITERATIONS, "--threads", 1, "--seed", seed
            summary = plan(folder, stops, "--capacity", 120, *options, *search)[2]
            rules = "--capacity", 120, "--until", "19:00", *["--reload", 20] * ("--reload" in options)
            hours = (round(summary[key] / 3600, 1) for key in ("duration_s", "waiting_s"))
            faults = plan_faults(folder / "plan.json", stops, *rules).split()[0]
            runs.append((summary["routes"], summary["reloads"], summary["unassigned"], *hours, int(faults)))
        rows.append((name, *(" to ".join(map(str, sorted({min(own), max(own)}))) for own in zip(*runs, strict=True))))
    print_table(("Options", "Vans", "Reloads", "Left out", "Working hours", "Of those, waiting", "Faults"), rows)


def scale(folder: Path) -> None:
    every_rule = written(with_every_rule(read("milan-2000.csv"), random.Random(0)), folder / "stops.csv")
    cases = {
        "Capacity and the end of the shift": (DATA / "stops/milan-2000.csv", "--capacity", 300, *FIXED),
        "All at once": (every_rule, "--vehicles", written(FLEET, folder / "fleet.csv"), *SHIFT),
    }
    rows = []
    for name, case in cases.items():
        plan(folder, *case, "--iterations", 1)  # compiles what these rules need
        for search, budget in (
            ("the first valid plan", ("--iterations", 1)),
            (f"{BUDGET_S} s", ("--seconds", BUDGET_S)),
        ):
            seconds, megabytes, summary = plan(folder, *case, *budget)
            figures = summary["routes"], summary["unassigned"], f"{summary['duration_s'] / 3600:.1f}"
            rows.append((name, search, f"{seconds:.1f} s", f"{megabytes:.0f} MB", *figures))
    print_table(("Rules", "Search", "Whole command", "Memory", "Vans", "Left out", "Working hours"), rows)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (vans, scale)}
    for name in sys.argv[1:] or tables:
        with tempfile.TemporaryDirectory() as scratch:
            tables[name](Path(scratch))
