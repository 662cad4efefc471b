"""A user's script, written against release 0.1.0. It must keep running as it is, so never adapt it to a change.

It writes into the current folder.
"""

import json
import subprocess
import sys
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import georoute

DATA = Path(georoute.__file__).parent / "data"
MAP = DATA / "helsinki.osm.pbf"
MORNING = datetime(2026, 3, 3, 8)
SEARCH = {"iterations": 200, "seed": 1, "threads": np.int64(1)}

stops = pd.read_csv(DATA / "helsinki-stops.csv", dtype={"id": str}).drop(columns=["earliest", "latest"]).head(9)
stops.to_csv("stops.csv", index=False)
customers = set(stops["id"][1:])
here, there = ((row.lat, row.lon) for row in stops.iloc[[0, 5]].itertuples())
roads = georoute.load_roads(MAP, profile="car")


def nearest_first(problem: georoute.Problem, budget: georoute.Budget) -> list[georoute.Tour]:
    problem.refuse_all_but("nearest_first", problem.rules())
    van, waiting, tours = problem.vehicles[0], set(problem.stops), []
    assert problem.stops == range(problem.first_stop, len(problem.places))
    assert problem.nearest(3).shape == (len(problem.places), 3)
    assert not any([problem.balance, problem.fewest_vehicles, problem.warm_start, budget.interrupted])
    while waiting:
        at, now, room, order = van["start"], van["earliest"], problem.capacity[0].copy(), []
        while fits := [stop for stop in waiting if problem.can_serve[0, stop] and all(problem.demand[stop] <= room)]:
            seconds, at = min((problem.travel(at, stop, now), stop) for stop in fits)
            now = max(now + seconds, problem.places["opens"][at]) + problem.places["service"][at]
            room -= problem.demand[at]
            waiting.remove(at)
            order.append(at)
        assert order
        tours.append(georoute.Tour(0, order))
    budget.report(1, now)
    return tours


def plan_and_plan_again():
    day = {"depart": MORNING, "until": time(16), "vehicles": 2, "capacity": 60}
    plan = georoute.plan(stops, roads, **day, **SEARCH)
    assert isinstance(plan, georoute.Plan)
    assert set(plan.stops["id"]) == customers
    assert plan.unassigned.empty
    assert len(plan.legs) == len(customers) + len(plan.routes)
    for ending in ("json", "html", "csv", "gpkg"):
        plan.save(f"plan.{ending}")
    saved = georoute.load_plan(Path("plan.json"))
    assert saved.summary == plan.summary

    checked = georoute.evaluate(stops.to_dict("records"), roads, order=plan.stops[["vehicle", "id"]], **day)
    assert checked.violations.empty
    assert checked.summary["driving_s"] == plan.summary["driving_s"]

    last = plan.stops["id"].iloc[-1]
    again = georoute.replan(saved, now=timedelta(hours=8, minutes=1), cancel=[last], iterations=200, threads=1)
    assert set(again.stops["id"]) == customers - {last}
    assert last in set(again.changes["id"])


def use_a_solver_of_ones_own():
    seen = []
    plan = georoute.plan(stops, roads, depart=MORNING, capacity=20, solver=nearest_first, progress=seen.append)
    assert set(plan.stops["id"]) == customers
    assert plan.routes["load"].max() <= 20
    assert isinstance(seen[0], georoute.Progress)


def find_paths():
    trip = georoute.route(here, shapely.Point(there[::-1]), roads, depart=MORNING)
    table = georoute.matrix("stops.csv", roads, depart="2026-03-03 08:00").set_index(["from", "to"])
    assert isinstance(trip, georoute.Trip)
    assert abs(table["driving_s"][stops["id"][0], stops["id"][5]] - trip.driving_s) <= 1
    assert trip.geometry.geom_type == "LineString"

    edges = roads.to_geodataframe()
    assert roads.to_graph().number_of_edges() == len(edges)
    speeds = edges[["geometry"]].reset_index(drop=True).assign(speed_kmh=5)
    traffic = georoute.load_traffic(speeds, roads)
    assert isinstance(traffic, georoute.Traffic)
    assert traffic.summary["measured_share"] > 0.5
    assert georoute.route(here, there, roads, traffic=traffic, depart=MORNING).driving_s > trip.driving_s


def simulate_solve_and_batch():
    simulation = georoute.simulate(stops, roads, depart=MORNING, policies=["plain"], iterations=50, threads=1)
    assert list(simulation.table["policy"]) == ["plain"]

    header = "NAME: box\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    Path("box.tsp").write_text(header + "1 0 0\n2 30 40\n3 0 40\n4 30 0\nEOF\n")
    solution = georoute.solve("box.tsp", **SEARCH)
    assert (solution.cost, solution.feasible) == (140, True)

    jobs = [{"name": "Tuesday", "stops": "stops.csv"}]
    table = georoute.batch(jobs, formats=["csv"], workers=1, roads=MAP, depart=MORNING, iterations=50)
    assert list(table["served"]) == [len(customers)]


def catch_an_error():
    try:
        georoute.plan("missing.csv", roads)
    except georoute.InputError as error:
        message = str(error)
    assert "missing.csv" in message


def run_commands():
    def status(line, *more):
        return subprocess.run([sys.executable, "-m", "georoute", *line.split(), *more], check=False).returncode

    options = "--depart 08:00 --vehicles 2 --capacity 60 --column id=id --traffic none --iterations 50 --seed 1"
    assert status(f"plan stops.csv {options} -o command.json --roads", MAP) == 0
    assert json.loads(Path("command.json").read_text(encoding="utf-8"))["summary"]["served"] == len(customers)
    assert status("export command.json -o command.csv") == 0
    assert set(pd.read_csv("command.csv", dtype=str)["id"]) >= customers
    assert status("plan missing.csv --roads", MAP) == 2


plan_and_plan_again()
use_a_solver_of_ones_own()
find_paths()
simulate_solve_and_batch()
catch_an_error()
run_commands()
