"""How time and memory grow with the stops, the map and the speeds. It takes about ten minutes.

python -m benchmarks.scale [stops] [maps] [speeds]

Each figure is of a whole command, with its kernels compiled.
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks import synthetic
from benchmarks.common import DATA, MILAN, TUESDAY_8, measured, plan_faults, print_table

DAY = "--capacity", 300, "--depart", TUESDAY_8, "--until", "19:00"
BUDGET_S = 20


def plan(folder: Path, stops: Path, roads: Path, *options: object) -> tuple[float, float, float]:
    """(seconds, megabytes, working hours)"""
    outputs = "-o", folder / "plan.json", "-o", folder / "plan.html"
    seconds, megabytes = measured("-m", "georoute", "plan", stops, "--roads", roads, *DAY, *outputs, *options)
    return (
        seconds,
        megabytes,
        json.loads((folder / "plan.json").read_text(encoding="utf-8"))["summary"]["duration_s"] / 3600,
    )


def stops(folder: Path) -> None:
    lists = {200: DATA / "stops/milan-200.csv", 2000: DATA / "stops/milan-2000.csv"}
    lists[10_000] = synthetic.many_stops(10_000, folder / "stops.csv")
    plan(folder, lists[200], MILAN, "--iterations", 1)
    rows = []
    for size, budget in (
        (200, None),
        (2000, None),
        (10_000, None),
        (2000, BUDGET_S),
        (2000, 10 * BUDGET_S),
        (10_000, 40),
    ):
        seconds, megabytes, hours = plan(
            folder, lists[size], MILAN, *(("--seconds", budget) if budget else ("--iterations", 1))
        )
        verdict = plan_faults(folder / "plan.json", lists[size], "--capacity", 300, "--until", "19:00")
        search = f"{budget} s" if budget else "the first valid plan"
        rows.append((f"{size:,}", search, f"{seconds:.1f} s", f"{megabytes:.0f} MB", f"{hours:.1f}", verdict))
    print_table(("Stops", "Search", "Whole command", "Memory", "Working hours", "check_plan.py"), rows)


def maps(folder: Path) -> None:
    rows, corner = [], DATA / "stops/milan-200.csv"
    for copies in (1, 4, 12):
        path, count = synthetic.big_map(copies, folder / f"{copies}.osm.pbf"), folder / "edges"
        code = f"import georoute; edges = georoute.load_roads({str(path)!r})._map.network().tail\n"
        code += f"open({str(count)!r}, 'w').write(str(len(edges)))"
        seconds, megabytes = measured("-c", code, cache=folder)
        cold, warm = (plan(folder, corner, path, "--iterations", 20_000) for _ in range(2))
        loading = f"{int(count.read_text()):,}", f"{seconds:.1f} s", f"{megabytes:.0f} MB"
        rows.append((copies, *loading, f"{cold[0]:.1f} s", f"{warm[0]:.1f} s, {warm[1]:.0f} MB"))
    print_table(("Copies of Milan", "Edges", "Loading all", "Memory", "200 stops in one corner", "Once cached"), rows)


def speeds(folder: Path) -> None:
    rows = []
    for count in (2_500_000, 10_000_000):
        path = synthetic.speed_file(count, folder / "speeds.csv")
        seconds, megabytes = measured("-c", f"import georoute; georoute.load_traffic({str(path)!r}, {str(MILAN)!r})")
        rows.append((f"{count:,}", f"{path.stat().st_size / 1e6:.0f} MB", f"{seconds:.1f} s", f"{megabytes:.0f} MB"))
    print_table(("Rows of speeds", "File", "Loading", "Memory"), rows)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (stops, maps, speeds)}
    for name in sys.argv[1:] or tables:
        with tempfile.TemporaryDirectory() as scratch:
            tables[name](Path(scratch))
