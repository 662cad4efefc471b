"""What the rules on U-turns and the kerb side cost: in working time, and in time to plan.

python -m benchmarks.turning cost     the budget is in iterations, so the figures do not depend on the machine
python -m benchmarks.turning time
"""

import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

import georoute
from benchmarks.common import DATA, TUESDAY_8, plan_faults, print_table, timed

JOBS = {  # the map, and the side that traffic keeps to
    "milan-200": ("milan", "right"),
    "milan-200-windows": ("milan", "right"),
    "malta-200": ("malta", "left"),
    "portland-100": ("portland", "right"),
    "london-centre-50": ("london-centre", "left"),
}
RULES = {"any": {"u_turns": "any"}, "minor": {}, "none": {"u_turns": "none"}, "kerb": {"kerb_side": True}}
ITERATIONS, SEEDS, CAPACITY = 150_000, (0, 1, 2), 120
BUDGETS_S, COMPARED_S, TARGET = (0.5, 1, 2, 4), (0.5, 1, 2), 1.25


def planned(job: str, roads: georoute.Roads, rule: str, **budget: Any) -> georoute.Plan:
    options = {"capacity": CAPACITY, "depart": TUESDAY_8, "threads": 1, **RULES[rule], **budget}
    return georoute.plan(DATA / f"stops/{job}.csv", roads, **options)


def faults(job: str, plan: georoute.Plan, rule: str) -> int:
    (city, side), stops = JOBS[job], DATA / f"stops/{job}.csv"
    with tempfile.TemporaryDirectory() as folder:
        plan.save(path := Path(folder) / "plan.json")
        rules = "--u-turns", "minor", *(("--kerb", side) if rule == "kerb" else ())
        return int(plan_faults(path, stops, *rules, roads=DATA / f"osm/{city}.osm.pbf").split()[0])


def cost() -> None:
    rows = []
    for job, (city, _) in JOBS.items():
        roads = georoute.load_roads(DATA / f"osm/{city}.osm.pbf")
        plans = {rule: [planned(job, roads, rule, iterations=ITERATIONS, seed=s) for s in SEEDS] for rule in RULES}
        hours = {rule: mean(plan.summary["duration_s"] for plan in own) / 3600 for rule, own in plans.items()}
        added = [f"{hours[rule] / hours['any'] - 1:+.1%}" for rule in RULES if rule != "any"]
        found = [sum(faults(job, plan, rule) for plan in plans[rule]) for rule in ("any", "minor", "kerb")]
        rows.append([job, f"{hours['any']:.1f} h", *added, " / ".join(map(str, found))])
    print_table(("Job", "`any`", "`minor`", "`none`", "`--kerb-side`", "Faults: any / minor / kerb"), rows)


def curves(job: str, roads: georoute.Roads) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """For each budget: the seconds of the whole call, and the excess over the best plan found under the same rule."""
    runs: dict[str, list[tuple[float, float]]] = {"any": [], "minor": []}
    planned(job, roads, "minor", iterations=100)
    for seconds in BUDGETS_S:
        for seed in SEEDS:
            for rule, own in runs.items():
                took, plan = timed(lambda: planned(job, roads, rule, seconds=seconds, seed=seed))  # noqa: B023
                own.append((took, plan.summary["duration_s"]))
    found = {}
    for rule, own in runs.items():
        took, work = np.reshape(own, (len(BUDGETS_S), len(SEEDS), 2)).T
        found[rule] = took.mean(axis=0), work.mean(axis=0) / work.min() - 1
    return found


def time_to_equal_quality() -> None:
    """The jobs' curves are averaged first, since one job's is too noisy to invert."""
    jobs = [curves(job, georoute.load_roads(DATA / f"osm/{city}.osm.pbf")) for job, (city, _) in JOBS.items()]
    (free_s, free), (ruled_s, ruled) = (np.mean([job[rule] for job in jobs], axis=0) for rule in ("any", "minor"))
    cells = zip(BUDGETS_S, free_s, free, ruled_s, ruled, strict=True)
    rows = [[f"{budget} s", f"{a:.2f} s", f"{b:.2%}", f"{c:.2f} s", f"{d:.2%}"] for budget, a, b, c, d in cells]
    print_table(("Budget", "`any`: call", "Excess", "`minor`: call", "Excess"), rows)
    compared = np.isin(BUDGETS_S, COMPARED_S)
    needed = np.exp(np.interp(-free[compared], -np.minimum.accumulate(ruled), np.log(ruled_s), right=np.inf))
    for budget, ratio in zip(COMPARED_S, needed / free_s[compared], strict=True):
        took = f"{ratio:.2f} times as long" if np.isfinite(ratio) else f"over {BUDGETS_S[-1]} s"
        print(f"For the quality of {budget} s with `any`, `minor` takes {took}. The target is {TARGET} times.")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("cost", "time"):
        {"cost": cost, "time": time_to_equal_quality}[part]()
