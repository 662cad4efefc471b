"""What knowing the traffic is worth: plans made on fixed matrices and timed on the roads, beside plans made in traffic.

python -m benchmarks.traffic_worth

georoute's own solver on the day's average is the control, which tells the worth of traffic from that of the solver.
The traffic is georoute's model, not measured. Nobody is charged for making the fixed matrices.
"""

import itertools
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import mean
from typing import Any

import numpy as np
import pandas as pd
import pyvrp

import georoute
from benchmarks.common import DATA, TUESDAY_8, print_table
from georoute.connectors.instances.fleets import Fleet
from georoute.connectors.instances.problems import new_instance
from georoute.native.threads import thread_count
from georoute.solvers.colony.solver import Colony
from georoute.travel.tables import MatrixTable

JOBS = (
    ("milan-1000-windows", "milan", 200),
    ("milan-200-windows", "milan", 120),
    ("manhattan-midtown-100-windows", "manhattan-midtown", 120),
)
SECONDS, SEEDS = 10, (0, 1, 2)
START_H, END_H = 8, 19
PADDING_STEP = 0.05


def matrix(stops: Any, roads: georoute.Roads, traffic: str, depart: str) -> Any:
    return georoute.matrix(stops, roads, traffic=traffic, depart=depart)["driving_s"].to_numpy().reshape(len(stops), -1)


def clock(text: Any, default_h: int) -> int:
    return 3600 * default_h if pd.isna(text) else int(pd.Timedelta(f"{text}:00").total_seconds())


def colony_order(stops: Any, seconds: Any, capacity: int, seed: int) -> Any:
    windows = [(clock(stop.earliest, 0), clock(stop.latest, END_H)) for stop in stops.itertuples()]
    windows[0] = 3600 * START_H, 3600 * END_H
    rules = {"demand": stops["demand"].fillna(0), "service": 60 * stops["service_min"].fillna(0), "windows": windows}
    table = MatrixTable(np.round(seconds))
    problem = new_instance(table, len(stops), Fleet(capacity=capacity, cost_is_duration=True), **rules)
    problem.vehicles["depart_by"] = problem.vehicles["earliest"]
    tours = Colony()(problem, georoute.Budget(SECONDS, seed=seed))
    visits = [(van, stops["id"][stop]) for van, tour in enumerate(tours) for stop in tour.stops]
    return pd.DataFrame(visits, columns=["vehicle", "id"])


def pyvrp_order(stops: Any, seconds: Any, capacity: int, seed: int) -> Any:
    """The same problem: all vans leave at 08:00, and the cost is working time."""
    clients = [
        pyvrp.Client(
            index, [stop.demand], [], 60 * stop.service_min, clock(stop.earliest, 0), clock(stop.latest, END_H)
        )
        for index, stop in enumerate(stops.itertuples())
        if index
    ]
    shift = {"tw_early": 3600 * START_H, "start_late": 3600 * START_H, "tw_late": 3600 * END_H}
    vans = pyvrp.VehicleType(len(clients) // 4, [capacity], unit_distance_cost=0, unit_duration_cost=1, **shift)
    whole = np.round(seconds).astype(int)
    locations = [pyvrp.Location(stop.lon, stop.lat) for stop in stops.itertuples()]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [vans], [whole], [whole])
    routes = pyvrp.solve(data, pyvrp.stop.MaxRuntime(SECONDS), seed=seed, collect_stats=False).best.routes()
    visits = [(van, stops["id"][at.idx + 1]) for van, route in enumerate(routes) for at in route if at.is_client()]
    return pd.DataFrame(visits, columns=["vehicle", "id"])


def compare(name: str, city: str, capacity: int) -> list[list[str]]:
    stops, roads = pd.read_csv(DATA / f"stops/{name}.csv"), georoute.load_roads(DATA / f"osm/{city}.osm.pbf")
    rules = {"capacity": capacity, "depart": TUESDAY_8, "until": f"{END_H}:00"}
    free_flow = matrix(stops, roads, "none", TUESDAY_8)
    average = np.mean(
        [matrix(stops, roads, "typical", f"{TUESDAY_8[:10]} {h:02}:30") for h in range(START_H, END_H)], axis=0
    )

    def driven(solve: Any, seconds: Any, seed: int) -> dict[str, Any]:
        return georoute.evaluate(stops, roads, order=solve(stops, seconds, capacity, seed), **rules).summary

    def padded(solve: Any, first: dict[str, Any], seed: int) -> dict[str, Any]:
        steps = range(1, 20)
        attempts = (driven(solve, (1 + PADDING_STEP * step) * average, seed) | {"padding": step} for step in steps)
        return next(tried for tried in itertools.chain([first | {"padding": 0}], attempts) if not tried["late_stops"])

    results = {"PyVRP, free flow": [driven(pyvrp_order, free_flow, seed) for seed in SEEDS]}
    for solver, solve in (("PyVRP", pyvrp_order), ("georoute", colony_order)):
        on_average = results[f"{solver}, day's average"] = [driven(solve, average, seed) for seed in SEEDS]
        safe = [padded(solve, first, seed) for first, seed in zip(on_average, SEEDS, strict=True)]
        paddings = ", ".join(f"{PADDING_STEP * each['padding']:.0%}" for each in safe)
        results[f"{solver}, average padded by {paddings}"] = safe
    results["georoute, in traffic"] = [
        georoute.plan(stops, roads, **rules, seconds=SECONDS, threads=1, seed=seed).summary for seed in SEEDS
    ]
    if any(summary["unassigned"] for summaries in results.values() for summary in summaries):
        raise SystemExit("A plan leaves stops out, so working times cannot be compared.")
    return [
        [
            name,
            planner,
            *(
                f"{mean(each[key] for each in summaries) / unit:.{digits}f}"
                for key, unit, digits in (("late_stops", 1, 1), ("duration_s", 3600, 2))
            ),
        ]
        for planner, summaries in results.items()
    ]


if __name__ == "__main__":
    # Each job has one core to itself.
    with ProcessPoolExecutor(thread_count(None), get_context("spawn")) as pool:
        tables = list(pool.map(compare, *zip(*JOBS, strict=True)))
    print_table(("Stops", "Planner", "Late stops", "Working hours"), [row for table in tables for row in table])
