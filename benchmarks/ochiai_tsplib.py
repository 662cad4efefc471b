"""Table 2 of Ochiai and Kanoh: the four policies on TSPLIB with random congestion. No clock is read.

python -m benchmarks.ochiai_tsplib [--trials 3] [--iterations 1000] [--ants 25]

The paper has 30 trials, 3,000 iterations and an ant for each city, which would take about a day.
"""

import argparse
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np

from benchmarks.common import DATA, print_table
from benchmarks.step_table import StepTable
from georoute.common.arrays import Floats
from georoute.connectors.instances.files import read_instance
from georoute.native.threads import thread_count
from georoute.problem.budget import Budget
from georoute.problem.constraints.registry import new_places, new_vehicles
from georoute.problem.data import Tour
from georoute.problem.problem import Problem
from georoute.solvers.colony.solver import Colony
from georoute.solvers.mmas import Mmas
from georoute.traffic.true_day import predicted
from georoute.travel.times import TravelTimes

# (the update interval, the static optimum)
INSTANCES = {"eil51": (5, 426), "eil76": (5, 538), "kroA100": (300, 21282), "u159": (300, 42080), "d198": (300, 15780)}
R_JAM, B_UPPER = 0.5, 5
STEPS_TO_FULL_ERROR = 12  # an hour
# (error or None for the present times alone, whether it repeats)
POLICIES = {
    "Plain": (None, False),
    "Repeat": (None, True),
    "Prediction, 20%": (0.2, False),
    "Both, 20%": (0.2, True),
    "Prediction, 50%": (0.5, False),
    "Both, 50%": (0.5, True),
}
FIRST_ANTS_PER_CITY, LATER_ANTS_PER_CITY = 1500, 150


class Trial(NamedTuple):
    instance: str
    seed: int
    iterations: int
    ants: int


def congestion(name: str, random: np.random.Generator) -> Floats:
    """[from, to, step], by equations 1 to 4. Both directions of an arc are alike."""
    lengths = read_instance(DATA / f"benchmarks/tsplib/{name}.tsp", None).times.table.length
    step, optimum = INSTANCES[name]
    times = [lengths.astype(np.float32)]
    for _ in range(int(2.6 * optimum / step)):
        u = np.triu(random.uniform(-1, 1, lengths.shape))
        times.append(np.clip(times[-1] * (1 + R_JAM * (u + u.T)), lengths, B_UPPER * lengths).astype(np.float32))
    return np.stack(times, axis=2)


def search(trial: Trial, solver: str, known: Floats, offset: float, is_warm: bool) -> list[int]:
    """The order of places 2 and up. Place 0 is where the vehicle is, and place 1 the depot."""
    size, vehicles = len(known), new_vehicles(1)
    vehicles[["end", "earliest", "depart_by", "cost_per_second"]] = 1, offset, offset, 1
    times = TravelTimes(StepTable(np.ascontiguousarray(known, np.float32), float(INSTANCES[trial.instance][0])))
    start = [Tour(0, list(range(2, size)))] * is_warm
    problem = Problem(
        2,
        new_places(size),
        np.zeros((size, 1)),
        vehicles,
        np.ones((1, 1)),
        np.ones((1, size), bool),
        times,
        warm_start=start,
    )
    if solver == "mmas":
        return list(
            Mmas(r=0, ants=min(trial.ants, size - 2))(problem, Budget(iterations=trial.iterations, seed=trial.seed))[
                0
            ].stops
        )
    ants = size * (LATER_ANTS_PER_CITY if is_warm else FIRST_ANTS_PER_CITY)
    return list(Colony()(problem, Budget(iterations=ants, seed=trial.seed))[0].stops)


def drive(trial: Trial, solver: str, true: Floats, error: float | None, repeats: bool) -> float:
    """Figure 4, with the tour travel time of equations 5 and 6."""
    step, random = INSTANCES[trial.instance][0], np.random.default_rng(trial.seed)
    here, left, time, planned = 0, list(range(1, len(true))), 0.0, None
    while left:
        now = min(int(time / step), true.shape[2] - 1)
        if len(left) > 1 and (planned is None or (repeats and now > planned)):
            places = np.array([here, 0, *left])
            known = true[:, :, now : now + 1 if error is None else None][places][:, places]
            if error:
                known = predicted(
                    known, error, np.arange(known.shape[2], dtype=np.float32), random, STEPS_TO_FULL_ERROR
                )
            left, planned = places[search(trial, solver, known, time % step, planned is not None)].tolist(), now
        time, here = time + float(true[here, left[0], now]), left.pop(0)
    return time + float(true[here, 0, min(int(time / step), true.shape[2] - 1)])


def run(trial: Trial) -> dict[str, list[float]]:
    """By solver: the tour times of a prediction with no error, and of each policy."""
    true = congestion(trial.instance, np.random.default_rng(trial.seed))
    return {
        solver: [drive(trial, solver, true, *policy) for policy in ((0, False), *POLICIES.values())]
        for solver in ("mmas", "colony")
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("trials", 3), ("iterations", 1000), ("ants", 25), ("processes", thread_count(None))):
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args()
    trials = [Trial(name, seed, given.iterations, given.ants) for name in INSTANCES for seed in range(given.trials)]
    with tempfile.TemporaryDirectory() as cache, ProcessPoolExecutor(given.processes, get_context("spawn")) as pool:
        os.environ["GEOROUTE_CACHE"] = cache  # kernels for this table are of no use to anyone else
        results = list(pool.map(run, trials))
    optimum = np.array([INSTANCES[trial.instance][1] for trial in trials])
    for solver in ("mmas", "colony"):
        times = np.array([result[solver] for result in results])
        ratios = np.column_stack((times[:, 0] / optimum, times[:, 1:] / times[:, :1]))
        means = ratios.reshape(len(INSTANCES), given.trials, -1).mean(axis=1)
        rows = [
            [name, *(f"{ratio:.2f}" for ratio in row)]
            for name, row in zip([*INSTANCES, "Mean"], [*means, means.mean(axis=0)], strict=True)
        ]
        print_table((solver, "No error, over the static optimum", *POLICIES), rows)


if __name__ == "__main__":
    main()
