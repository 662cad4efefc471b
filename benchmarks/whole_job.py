"""From the map file to a plan, beside the stacks that a user would otherwise assemble. It takes about six minutes.

python -m benchmarks.whole_job

Traffic is off. The peers' solvers get georoute's matrix for nothing, and are charged only their own router's time.
georoute's times are those of the whole command, imports and the drawn map included.
"""

import json
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import georoute
from benchmarks import stacks
from benchmarks.common import DATA, MILAN, TUESDAY_8, measured, print_table, timed
from benchmarks.traffic_worth import END_H, SECONDS, matrix, pyvrp_order
from georoute.native.threads import thread_count

JOBS = {"milan-200-windows": 120, "milan-1000-windows": 200}
BUDGETS_S, SEEDS = (0.5, 1, 1.5, 2, 3, 4, 6, 9), (0, 1, 2)


def command(folder: Path, name: str, seconds: float, seed: int, *, cold: bool) -> tuple[float, float]:
    """(seconds, working hours)"""
    for topic in ("networks", "water") if cold else ():
        shutil.rmtree(folder / topic, ignore_errors=True)
    job = DATA / f"stops/{name}.csv", "--roads", MILAN, "--traffic", "none", "--capacity", JOBS[name]
    day = "--depart", TUESDAY_8, "--until", f"{END_H}:00", "--seconds", seconds, "--seed", seed
    took, _ = measured(
        "-m", "georoute", "plan", *job, *day, "-o", folder / "plan.json", "-o", folder / "plan.html", cache=folder
    )
    summary = json.loads((folder / "plan.json").read_text(encoding="utf-8"))["summary"]
    return took, float("inf") if summary["unassigned"] else summary["duration_s"] / 3600


def ours(folder: Path, name: str, to_beat: float) -> list[str]:
    """The shortest budget at which the mean over the seeds is as good."""
    for budget in BUDGETS_S:
        warm, hours = pd.DataFrame(command(folder, name, budget, seed, cold=False) for seed in SEEDS).mean()
        if hours <= to_beat:
            break
    cold = command(folder, name, budget, 0, cold=True)[0]
    return [name, f"georoute, `--seconds {budget}`", f"{hours:.2f}", "0", f"{cold:.1f} s", f"{warm:.1f} s"]


def peers(folder: Path, name: str, osrm_s: float, osmnx_s: float, graph: Any) -> tuple[list[list[str]], float]:
    """With the least working hours among them."""
    stops, roads, capacity = pd.read_csv(DATA / f"stops/{name}.csv"), georoute.load_roads(MILAN), JOBS[name]
    seconds, rows, least = matrix(stops, roads, "none", TUESDAY_8), [], float("inf")
    osrm, osmnx = (osrm_s, stacks.osrm_table_s(folder, stops)), (osmnx_s, stacks.networkx_table_s(graph, stops))
    for stack, (preparing, table), solve in (
        ("OSRM and VROOM", osrm, partial(stacks.vroom_order, stops, seconds, capacity, thread_count(None), SECONDS)),
        ("OSRM and PyVRP", osrm, partial(pyvrp_order, stops, seconds, capacity, 0)),
        ("OSMnx and OR-Tools", osmnx, partial(stacks.ortools_order, stops, seconds, capacity, SECONDS)),
    ):
        solving, order = timed(solve)
        result = ["no plan", ""]
        if order is not None:
            rules = {"traffic": "none", "capacity": capacity, "depart": TUESDAY_8, "until": f"{END_H}:00"}
            summary = georoute.evaluate(stops, roads, order=order, **rules).summary
            result = [f"{summary['duration_s'] / 3600:.2f}", str(summary["late_stops"] + summary["unassigned"])]
            least = least if summary["unassigned"] else min(least, summary["duration_s"] / 3600)
        rows.append([name, stack, *result, f"{preparing + table + solving:.1f} s", f"{table + solving:.1f} s"])
    return rows, least


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, rows = Path(scratch), []
        first, later = (command(folder, next(iter(JOBS)), 1, 0, cold=True)[0] for _ in range(2))
        routers = stacks.prepare_osrm(folder), *stacks.prepare_osmnx(folder)
        for name in JOBS:
            theirs, least = peers(folder, name, *routers)
            rows += [*theirs, ours(folder, name, least)]
    print_table(("Stops", "Stack", "Working hours", "Late or left out", "Cold map", "Warm map"), rows)
    print(f"georoute's very first run compiles for {first - later:.0f} s more.")


if __name__ == "__main__":
    main()
