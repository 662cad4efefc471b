"""Reloads, prizes, depots, mixed fleets, backhauls and pairs, beside PyVRP and VROOM. It takes about 25 minutes.

python -m benchmarks.rich [FAMILY ...] [--only NAME ...] [--seconds 10] [--seeds 3] [--no-peers] [--save FILE]
python -m benchmarks.rich --show FILE ... [--details]

Each run has one core to itself. Reading and compiling are not in its time, and its routes are recounted by the checker
that comes with the instances. Backhaul files are solved in any order by all, so their gaps to VRPB can be negative.
"""

import argparse
import json
import logging
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import georoute
from benchmarks.common import DATA, print_table, timed
from benchmarks.recount import Routes
from benchmarks.rich_peers import PAIR_FAMILIES, checker, pyvrp_routes, vroom_routes
from benchmarks.solvers import OURS, best_known_rows
from georoute.native.threads import thread_count

PYVRP, VROOM = "PyVRP", "VROOM"
FAMILIES = ("MTVRPTWR", "PCVRPTW", "MDVRPTW", "HFVRP", "VRPB", *PAIR_FAMILIES)


class Run(NamedTuple):
    family: str
    instance: str
    best_cost: float
    best_vehicles: int
    contender: str
    seconds: float
    seed: int
    cost: float | None = None  # None until it is run, and if it breaks a rule
    vehicles: int = 0
    broken: str = ""
    took: float = 0  # with reading

    @property
    def path(self) -> Path:
        return DATA / "rich" / self.family / (self.instance + (".txt" if self.family in PAIR_FAMILIES else ".vrp"))

    @property
    def rules(self) -> str:
        return "VRPMB" if self.family == "VRPB" else self.family


def chosen_runs(arguments: argparse.Namespace) -> Iterator[Run]:
    for family in arguments.families or FAMILIES:
        for row in best_known_rows(DATA / "rich" / family, tuple(arguments.only)):
            known = family, row["instance"], float(row["cost"]), int(row["vehicles"])
            for seed in range(arguments.seeds):
                peers = [PYVRP, VROOM] if family in PAIR_FAMILIES and seed == 0 else [PYVRP]
                for contender in [OURS] * arguments.ours + peers * arguments.peers:
                    yield Run(*known, contender, arguments.seconds, seed)


def compile_for(run: Run) -> None:
    if run.contender == OURS:
        logging.getLogger("georoute").setLevel(logging.ERROR)
        georoute.solve(run.path, iterations=1, threads=1)


def solve(run: Run) -> Routes:
    if run.contender == PYVRP:
        return pyvrp_routes(run.rules, run.path, run.seconds, run.seed)
    if run.contender == VROOM:
        return vroom_routes(run.rules, run.path, run.seconds, 2 * run.best_vehicles + 2)
    return georoute.solve(run.path, seconds=run.seconds, threads=1, seed=run.seed).routes


def measure(run: Run) -> Run:
    compile_for(run)
    took, routes = timed(lambda: solve(run))
    run = run._replace(vehicles=sum(map(bool, routes)), took=round(took, 1))
    try:
        return run._replace(cost=checker().cost(run.rules, run.path, routes))
    except checker().BrokenRule as broken:
        return run._replace(broken=str(broken))


def measure_all(runs: list[Run], jobs: int, save: Path | None) -> Iterator[Run]:
    for run in {(run.family, run.contender): run for run in runs}.values():
        compile_for(run)  # here, so that the workers find it in the cache
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        for run in pool.map(measure, runs):
            if save:
                with save.open("a", encoding="utf-8") as file:
                    print(json.dumps(run._asdict()), file=file)
            yield run


def figures(runs: list[Run]) -> str:
    """Means over seeds, and then over instances. Runs that break a rule are counted, and are in no mean."""
    feasible = defaultdict(list)
    for run in runs:
        if run.cost is not None:
            feasible[run.instance].append(run)
    parts = []
    if feasible and runs[0].family in PAIR_FAMILIES:
        used = sum(mean(run.vehicles for run in seeds) for seeds in feasible.values())
        best = sum(seeds[0].best_vehicles for seeds in feasible.values())
        parts.append(f"{used:.1f} vehicles for {best} ({used / best - 1:+.1%})")
    if feasible:
        parts.append(f"{mean(mean(run.cost / run.best_cost - 1 for run in seeds) for seeds in feasible.values()):+.2%}")
    if broken := sum(run.cost is None for run in runs):
        parts.append(f"{broken} of {len(runs)} runs infeasible")
    if (longest := max(run.took for run in runs)) > 1.5 * runs[0].seconds + 1:
        parts.append(f"took up to {longest:.0f} s")
    return ", ".join(parts)


def print_gaps(runs: list[Run], by: str) -> None:
    contenders = list(dict.fromkeys(run.contender for run in runs))
    cells: dict[tuple[str, float], dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        cells[getattr(run, by), run.seconds][run.contender].append(run)
    rows = [
        [name, f"{seconds:g}", *(figures(row[each]) if each in row else "" for each in contenders)]
        for (name, seconds), row in cells.items()
    ]
    print_table([by, "seconds", *contenders], rows)


def saved_runs(paths: list[Path]) -> list[Run]:
    """A later line replaces an earlier one of the same run."""
    runs = (Run(**json.loads(line)) for path in paths for line in path.read_text(encoding="utf-8").splitlines())
    return list({(run.path, run.contender, run.seconds, run.seed): run for run in runs}.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--only", nargs="+", default=[""], metavar="NAME", help="how the instances' names start")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=thread_count(None), help="runs at a time; by default one a core")
    parser.add_argument("--no-peers", dest="peers", action="store_false")
    parser.add_argument("--peers-only", dest="ours", action="store_false")
    parser.add_argument("--save", type=Path, metavar="FILE", help="add each run to this file, as a line of JSON")
    parser.add_argument("--show", type=Path, nargs="+", metavar="FILE", help="run nothing, and print saved runs")
    parser.add_argument("--details", action="store_true", help="also print each instance")
    arguments = parser.parse_args()
    if unknown := set(arguments.families) - set(FAMILIES):
        parser.error(f"there is no family {min(unknown)}")
    if arguments.show:
        shown = (run for run in saved_runs(arguments.show) if run.family in (arguments.families or FAMILIES))
        runs = [run for run in shown if run.instance.startswith(tuple(arguments.only))]
    else:
        runs = list(measure_all(list(chosen_runs(arguments)), arguments.jobs, arguments.save))
    if not runs:
        parser.error("no run matches")
    for by in ("instance", "family") if arguments.details else ("family",):
        print_gaps(runs, by)


if __name__ == "__main__":
    main()
