"""iacs and moaco beside their papers' tables. It takes about eight minutes on two cores.

python -m benchmarks.papers [iacs] [moaco] [vehicles] [--runs 10]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import georoute
from benchmarks.common import DATA, print_table, timed
from benchmarks.recount import recount
from georoute.native.threads import thread_count

# Chen and Ting: the best known then (Table 1), and their best and mean of ten runs (Table 9).
CMT = {
    1: (524.61, 524.61, 526.65), 2: (835.26, 835.32, 850.27), 3: (826.14, 831.20, 849.32),
    4: (1028.42, 1037.02, 1051.90), 5: (1291.45, 1320.50, 1351.54), 6: (555.43, 555.43, 562.53),
    7: (909.68, 909.68, 923.07), 8: (865.94, 865.94, 877.59), 9: (1162.55, 1169.69, 1182.97),
    10: (1395.85, 1409.61, 1453.92), 11: (1042.11, 1042.11, 1044.64), 12: (819.56, 831.83, 843.93),
    13: (1541.14, 1545.68, 1553.75), 14: (866.37, 866.36, 867.62),
}  # fmt: skip
# Shimizu, as (vehicles, length): the best known, Table I, and Table VI at rho = 0.2.
SOLOMON = {
    "C109": ((10, 828.94), (10.0, 965.34), (10.0, 897.89)),
    "C208": ((3, 588.32), (3.0, 601.69), (3.0, 602.37)),
    "R112": ((9, 982.14), (11.0, 1238.57), (10.2, 1138.79)),
    "R211": ((2, 885.71), (3.0, 1199.78), (3.0, 1042.12)),
    "RC108": ((10, 1139.82), (11.5, 1421.54), (11.0, 1295.55)),
    "RC208": ((3, 828.14), (3.0, 1303.57), (3.0, 1148.07)),
}
TABLE_I = {"ants": 100, "beta": 1.0, "rho": 0.15, "alpha": 0.15, "q0": 0.85}
NO_HURRY_S = 600


def run(path: Path, options: dict[str, Any], seed: int) -> tuple[int, float, float]:
    """(vehicles, length, seconds), the length recounted."""
    georoute.solve(path, **options | {"rounding": "none", "iterations": 1, "threads": 1})  # loads the kernels
    seconds, found = timed(lambda: georoute.solve(path, rounding="none", seed=seed, threads=1, **options))
    return len(found.routes), recount(path, "none", found.routes), seconds


def runs(pool: ProcessPoolExecutor, paths: list[Path], count: int, **options: Any) -> Any:
    """[instance, run, figure]"""
    tasks = [(path, {"seconds": NO_HURRY_S} | options, seed) for path in paths for seed in range(count)]
    return np.array(list(pool.map(run, *zip(*tasks, strict=True)))).reshape(len(paths), count, 3)


def iacs(pool: ProcessPoolExecutor, count: int) -> None:
    results = runs(pool, [DATA / f"benchmarks/cmt/CMT{number}.vrp" for number in CMT], count, solver="iacs")
    known, *paper = np.array(list(CMT.values())).T
    columns = paper[0], results[..., 1].min(axis=1), paper[1], results[..., 1].mean(axis=1)
    table = np.column_stack([*(100 * (column / known - 1) for column in columns), results[..., 2].mean(axis=1)])
    names = [*(f"C{number}" for number in CMT), "Mean"]
    rows = [
        [name, *(f"{abs(x):.2f}" for x in row)] for name, row in zip(names, [*table, table.mean(axis=0)], strict=True)
    ]
    print_table(("", "Best: paper", "iacs", "Mean: paper", "iacs", "Seconds"), rows)


def solomon_paths() -> list[Path]:
    return [DATA / f"benchmarks/solomon/{name}.vrp" for name in SOLOMON]


def moaco(pool: ProcessPoolExecutor, count: int) -> None:
    first, tuned = (
        runs(pool, solomon_paths(), count, solver="moaco", solver_options=options, objective="vehicles").mean(axis=1)
        for options in (TABLE_I, {})
    )
    rows = [
        [name, *(f"{pair[0]:.1f}, {pair[1]:.0f}" for pair in (paper[1], one, paper[2], other)), f"{other[2]:.1f}"]
        for (name, paper), one, other in zip(SOLOMON.items(), first, tuned, strict=True)
    ]
    print_table(("Vehicles, length", "Table I", "moaco", "Table VI", "moaco", "Seconds"), rows)


def vehicles(pool: ProcessPoolExecutor, count: int) -> None:
    results = runs(pool, solomon_paths(), min(count, 3), objective="vehicles", seconds=30)
    rows = [
        [name, "{}, {:.0f}".format(*paper[0]), "; ".join(f"{routes:.0f}, {length:.0f}" for routes, length, _ in own)]
        for (name, paper), own in zip(SOLOMON.items(), results, strict=True)
    ]
    print_table(("Vehicles, length", "Best known", "colony, 30 s, each seed"), rows)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (iacs, moaco, vehicles)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(tables))
    parser.add_argument("--runs", type=int, default=10)
    given = parser.parse_args()
    with ProcessPoolExecutor(thread_count(None), get_context("spawn")) as workers:
        for name in given.tables or tables:
            tables[name](workers, given.runs)
