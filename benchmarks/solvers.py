"""The gap to the best known solutions, beside PyVRP and KAYROS. It takes about 35 minutes on two cores.

python -m benchmarks.solvers [SET ...] [--seeds 3] [--details]

Each run has one core to itself, and the contenders take turns, so that all meet the same noise.
"""

import argparse
import csv
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import georoute
from benchmarks.common import DATA, print_table
from benchmarks.recount import Routes, load_time_dependent, recount
from georoute.native.threads import thread_count

OURS, NO_PHEROMONE, PEER, TWO_THREADS = "georoute", "pheromone off", "peer", "two threads, half the time"


class Family(NamedTuple):
    folder: str
    ending: str
    rounding: str
    names: tuple[str, ...] = ("",)  # how the instances' names start
    seconds: float = 10
    contenders: tuple[str, ...] = (PEER, OURS, NO_PHEROMONE, TWO_THREADS)


SETS = {
    "x": Family("x", ".vrp", "nearest"),
    "homberger": Family("homberger", ".vrp", "dimacs"),
    "solomon": Family(
        "solomon", ".vrp", "dimacs", ("C109", "C208", "R112", "R211", "RC108", "RC208"), 10, (PEER, OURS, NO_PHEROMONE)
    ),
    "lera": Family("td_lera2026", ".vrp.json", "none", contenders=(PEER, OURS)),
    "rifki": Family("td_rifki", ".vrp.json", "none", ("n=60",), contenders=(PEER, OURS)),
    "cmt": Family("cmt", ".vrp", "none", contenders=(OURS,)),
    "tsplib": Family(
        "tsplib", ".tsp", "nearest", ("eil51", "eil76", "kroA100", "u159", "d198"), 1, (OURS, NO_PHEROMONE)
    ),
}


class Run(NamedTuple):
    family: str
    path: Path
    best_known: float
    contender: str
    seed: int


def best_known_rows(folder: Path, names: tuple[str, ...]) -> list[dict[str, str]]:
    rows = csv.DictReader((folder / "best_known.csv").read_text(encoding="utf-8").splitlines())
    return [row for row in rows if row["instance"].startswith(names)]


def instances(family: Family) -> dict[Path, float]:
    folder = DATA / "benchmarks" / family.folder
    chosen = (row for row in best_known_rows(folder, family.names) if row["convention"] != "sintef")
    return {folder / (row["instance"] + family.ending): float(row["cost"]) for row in chosen}


def pyvrp_best(data: Any, seconds: float, seed: int, start: Any = None) -> Any:
    import pyvrp

    stop = pyvrp.stop.MaxRuntime(seconds)
    return pyvrp.solve(data, stop, seed=seed, collect_stats=False, initial_solution=start).best


def peer_routes(path: Path, family: Family, seed: int) -> Routes:
    if path.suffix == ".json":
        import kayros

        return list(kayros.solve(load_time_dependent(path), time_limit=family.seconds, seed=seed).routes)
    import pyvrp

    data = pyvrp.read(path, {"nearest": "round", "dimacs": "dimacs"}[family.rounding])
    best = pyvrp_best(data, family.seconds, seed)
    return [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]


def solve(run: Run) -> Routes:
    family, threads = SETS[run.family], 2 if run.contender == TWO_THREADS else 1
    if run.contender == PEER:
        return peer_routes(run.path, family, run.seed)
    options = {"pheromone": 0} if run.contender == NO_PHEROMONE else {}
    budget = {"seconds": family.seconds / threads, "threads": threads, "seed": run.seed}
    return georoute.solve(run.path, rounding=family.rounding, solver_options=options, **budget).routes


def gap(run: Run, routes: Routes) -> float:
    return 100 * (recount(run.path, SETS[run.family].rounding, routes) / run.best_known - 1)


def measure(name: str, seeds: int) -> dict[str, dict[str, list[float]]]:
    """{contender: {instance: gaps}}"""
    runs = [
        Run(name, path, best_known, contender, seed)
        for path, best_known in instances(SETS[name]).items()
        for seed in range(seeds)
        for contender in SETS[name].contenders
    ]
    georoute.solve(runs[0].path, iterations=1)  # compiles
    single, double = ([run for run in runs if (run.contender == TWO_THREADS) == two] for two in (False, True))
    gaps: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with ProcessPoolExecutor(thread_count(None), get_context("spawn")) as pool:
        solutions = [*pool.map(solve, single), *map(solve, double)]
        for run, found in zip(single + double, pool.map(gap, single + double, solutions), strict=True):
            gaps[run.contender][run.path.name.split(".")[0]].append(found)
    return gaps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--details", action="store_true", help="also print each instance")
    arguments = parser.parse_args()
    contenders, rows = (PEER, OURS, NO_PHEROMONE, TWO_THREADS), []
    for name in arguments.sets or SETS:
        gaps = measure(name, arguments.seeds)
        rows.append([name, *(f"{mean(map(mean, gaps[c].values())):.2f}%" if c in gaps else "" for c in contenders)])
        if arguments.details:
            each = [[key, *(" ".join(f"{g:.2f}" for g in gaps[c][key]) for c in gaps)] for key in gaps[OURS]]
            print_table([name, *gaps], [*each, ["mean", *(f"{mean(map(mean, gaps[c].values())):.3f}" for c in gaps)]])
    print_table(["set", *contenders], rows)


if __name__ == "__main__":
    main()
