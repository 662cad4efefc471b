"""What `on_time` costs: each job is planned with it and without, and the working times are compared.

python -m benchmarks.on_time [JOB ...]

The budget is in iterations, so the figures do not depend on the machine.
"""

import sys
from statistics import mean
from typing import Any

import georoute
from benchmarks.common import DATA, TUESDAY_8, print_table

CHANCE, TARGET, ITERATIONS, SEEDS = 0.9, 0.08, 200_000, (0, 1, 2)
JOBS = {
    "milan-200-windows": ("milan", 120),
    "manhattan-midtown-100-windows": ("manhattan-midtown", 120),
}
HOURS = {"--depart 08:00": {"depart": TUESDAY_8}, "--shift 08:00-19:00": {"shift": f"{TUESDAY_8}-19:00"}}


def compare(job: str, roads: georoute.Roads, hours: dict[str, Any]) -> tuple[float, list[str]]:
    """(the added share of working time, the table's cells)"""
    options = {"capacity": JOBS[job][1], "iterations": ITERATIONS, "threads": 1, **hours}
    plain, sure = (
        [georoute.plan(DATA / f"stops/{job}.csv", roads, on_time=chance, seed=seed, **options) for seed in SEEDS]
        for chance in (None, CHANCE)
    )
    without, with_it = (mean(plan.summary["duration_s"] for plan in plans) / 3600 for plans in (plain, sure))
    return with_it / without - 1, [
        f"{without:.1f} h",
        f"{mean((plan.stops['on_time'] < CHANCE).sum() for plan in plain):.0f}",
        f"{with_it:.1f} h",
        f"{with_it / without - 1:+.1%}",
        f"{min(plan.stops['on_time'].min() for plan in sure):.3f}",
        " / ".join(str(max(plan.summary["unassigned"] for plan in plans)) for plans in (plain, sure)),
    ]


def main() -> None:
    rows, added = [], {}
    for job in sys.argv[1:] or JOBS:
        roads = georoute.load_roads(DATA / f"osm/{JOBS[job][0]}.osm.pbf")
        for name, hours in HOURS.items():
            added[job, name], cells = compare(job, roads, hours)
            rows.append([job, f"`{name}`", *cells])
    header = ["Job", "Hours", "Without", f"Stops below {CHANCE}", "With", "Added", "Lowest chance", "Left out"]
    print_table(header, rows)
    for (job, name), share in added.items():
        if job == "milan-200-windows":
            print(f"{job} with {name}: the target of at most {TARGET:+.0%} is {'met' if share <= TARGET else 'missed'}")


if __name__ == "__main__":
    main()
