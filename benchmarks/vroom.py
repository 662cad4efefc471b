"""VROOM's requests, beside VROOM itself. It takes about a quarter of an hour.

python -m benchmarks.vroom [--requests 200] [--first-seed 1000] [--most-tasks 60] [--threads 2] [--skip-shared]

VROOM runs first, at its highest effort. Then georoute gets the time that VROOM took, for all that it does from the
request to the reply. It runs a second time with its own default budget. VROOM's checking mode times every reply again,
and its costs are the ones that are ranked, since VROOM rounds them in another way when it solves.
"""

import argparse
import json
import time
from statistics import mean, median
from typing import NamedTuple

import georoute
from benchmarks.common import DATA, print_table
from benchmarks.vroom_requests import differences, random_request, rank, real_vroom, with_a_given_route, with_steps
from georoute.vroom_format.answering import warm_up

SHARED = "example_2", "dome-336-jobs"


class Run(NamedTuple):
    rank: tuple[int, int, int]
    seconds: float
    has_violation: bool = False
    differs: bool = False  # from the times and the cost that VROOM's checking mode gives


def checked(request, reply, seconds):
    again = real_vroom(with_steps(request, reply["routes"]), "-c")
    if again["code"]:
        return Run(rank(reply), seconds, True, True)
    return Run(rank(again), seconds, bool(again["summary"]["violations"]), bool(differences(reply, again)))


def ours(request, threads, **budget):
    started = time.perf_counter()
    reply = georoute.vroom(request, threads=threads, **budget)
    return checked(request, reply, time.perf_counter() - started)


def contest(request, threads):
    """(VROOM, georoute in the same time, georoute by default)"""
    reply = real_vroom(request, "-t", str(threads))
    seconds = max(1, sum(reply["summary"]["computing_times"].values())) / 1000
    started = time.perf_counter()
    georoute.vroom(request, threads=threads, iterations=1)
    left = max(1e-3, seconds - (time.perf_counter() - started))
    return checked(request, reply, seconds), ours(request, threads, seconds=left), ours(request, threads)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("requests", 200), ("first-seed", 1000), ("most-tasks", 60), ("threads", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--skip-shared", action="store_true")
    options, names = parser.parse_args(), ("VROOM", "georoute, same time", "georoute, default")
    warm_up()
    for name in () if options.skip_shared else SHARED:
        runs = contest(json.loads((DATA / "vroom" / f"{name}.json").read_text()), options.threads)
        rows = [
            (who, -run.rank[0], *run.rank[1:], f"{run.seconds:.2f}", run.has_violation, run.differs)
            for who, run in zip(names, runs, strict=True)
        ]
        print_table((name, "Priority", "Unassigned", "Cost", "Seconds", "Violation", "Times differ"), rows)
    seeds = range(options.first_seed, options.first_seed + options.requests)
    requests = ((seed, random_request(seed, options.most_tasks)) for seed in seeds)
    contests = [contest(own if seed % 6 else with_a_given_route(own), options.threads) for seed, own in requests]
    rows = []
    for index, who in enumerate(names):
        pairs = [(runs[index], runs[0]) for runs in contests]
        counts = [sum(own.rank < peer.rank for own, peer in pairs), sum(own.rank == peer.rank for own, peer in pairs)]
        ratios = [own.rank[2] / peer.rank[2] for own, peer in pairs if own.rank[:2] == peer.rank[:2] and peer.rank[2]]
        faults = sum(own.has_violation for own, _ in pairs), sum(own.differs for own, _ in pairs)
        took = f"{1000 * median(own.seconds for own, _ in pairs):.0f}"
        rows.append((who, *counts, len(pairs) - sum(counts), f"{mean(ratios) - 1:+.2%}", took, *faults))
    heads = "Better", "Equal", "Worse", "Cost, if as much is served", "Median ms", "Violation", "Times differ"
    print_table((f"{len(contests)} random requests", *heads), rows)


if __name__ == "__main__":
    main()
