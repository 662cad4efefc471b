"""Published solutions must cost here what they cost where they were published."""

import csv
import json

import pytest
import vrplib

import georoute
from georoute.connectors.instances.files import read_instance
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.evaluator import schedule
from georoute.solvers.colony.solver import Colony
from georoute.solvers.routes.packing import best_departure

SQUARE = """NAME : square
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 2
NODE_COORD_SECTION
1 0 0
2 0 1.26
3 1.26 1.26
4 9 0
DEMAND_SECTION
1 0
2 1
3 1
4 2
DEPOT_SECTION
1
-1
EOF
"""


def best_known(folder):
    rows = csv.DictReader((folder / "best_known.csv").read_text().splitlines())
    return {row["instance"]: float(row["cost"]) for row in rows if row["convention"] != "sintef"}


def cost_of(problem, routes):
    timed = [schedule(problem, Tour(0, route, best_departure(problem, Tour(0, route)))) for route in routes]
    assert not any(each.violations for each in timed)
    return sum(each.cost for each in timed)


def test_optimal_tsplib_tours(shared):
    folder = shared / "data/benchmarks/tsplib"
    tours = list(folder.glob("*.opt.tour"))
    assert len(tours) > 10
    for path in tours:
        name = path.name.removesuffix(".opt.tour")
        cities = [int(word) - 1 for word in path.read_text().split("TOUR_SECTION")[1].split() if word.isdigit()]
        route = cities[cities.index(0) + 1 :] + cities[: cities.index(0)]
        assert cost_of(read_instance(folder / f"{name}.tsp"), [route]) == best_known(folder)[name], name


@pytest.mark.parametrize("name", ["br17.atsp", "ftv70.atsp", "si175.tsp", "dsj1000.tsp"])
def test_other_weight_types_come_close_to_their_optimum(shared, name):
    folder = shared / "data/benchmarks/tsplib"
    assert 1 <= georoute.solve(folder / name, iterations=30_000).cost / best_known(folder)[name.split(".")[0]] < 1.08


@pytest.mark.parametrize(
    ("name", "rounding"),
    [
        ("x/X-n101-k25.vrp", None),
        ("homberger/R1_2_1.vrp", None),
        ("solomon/R112.vrp", None),
        ("solomon/RC208.txt", "dimacs"),
    ],
)
def test_best_known_fleet_solutions(shared, name, rounding):
    path = shared / "data/benchmarks" / name
    routes = vrplib.read_solution(path.with_suffix(".sol"))["routes"]
    assert cost_of(read_instance(path, rounding), routes) == pytest.approx(best_known(path.parent)[path.stem])


@pytest.mark.parametrize(
    "name", ["td_lera2026/S2/n=200/Lera-RC2_2_1-S2", "td_rifki/n=10/Rifki-2", "td_rifki/n=60/Rifki-1"]
)
def test_best_known_time_dependent_solutions(shared, name):
    known = json.loads((shared / f"data/benchmarks/{name}.bks.Duration.json").read_text())
    assert cost_of(read_instance(shared / f"data/benchmarks/{name}.vrp.json"), known["routes"]) == pytest.approx(
        known["cost"]
    )


def test_a_route_length_limit_counts_service(shared):
    assert georoute.solve(
        shared / "data/benchmarks/cmt/CMT6.vrp", rounding="none", iterations=50_000
    ).cost == pytest.approx(555.43, abs=0.01)


def test_fewest_vehicles_comes_before_distance(shared):
    path = shared / "data/benchmarks/solomon/R211.txt"
    assert len(georoute.solve(path, objective="vehicles", iterations=20_000).routes) < len(
        georoute.solve(path, iterations=20_000).routes
    )


def test_a_high_fixed_cost_empties_routes(shared):
    problem = read_instance(shared / "data/benchmarks/solomon/R211.txt")
    problem.vehicles["fixed_cost"] = 1000
    assert len(Colony()(problem, Budget(iterations=30_000))) <= 3


def test_rounding_and_outputs(tmp_path):
    (tmp_path / "a.vrp").write_text(SQUARE)
    costs = [georoute.solve(tmp_path / "a.vrp", rounding=rule).cost for rule in (None, "dimacs", "none")]
    assert costs == pytest.approx([22, 22.1, 22.3019], abs=1e-4)
    solution = georoute.solve(tmp_path / "a.vrp")
    solution.save(tmp_path / "a.json")
    solution.save(tmp_path / "a.sol")
    assert json.loads((tmp_path / "a.json").read_text()) == {"cost": 22, "feasible": True, "routes": solution.routes}
    assert sorted(map(sorted, vrplib.read_solution(tmp_path / "a.sol")["routes"])) == [[1, 2], [3]]


def test_an_infeasible_instance_is_a_result(tmp_path):
    (tmp_path / "a.vrp").write_text(SQUARE.replace("CAPACITY : 2", "CAPACITY : 1"))
    solution = georoute.solve(tmp_path / "a.vrp")
    assert (solution.feasible, solution.unserved) == (False, [3])


@pytest.mark.parametrize(
    ("lines", "routes"),
    [
        ("AUTHOR : somebody", 1),
        ("CAPACITY 2", 2),
        ("VEHICLES_MAX_DISTANCE : 18", 2),
        ("VEHICLES_MAX_DISTANCE : 20\nSERVICE_TIME : 1", 1),
        ("VEHICLES_MAX_DURATION : 20\nSERVICE_TIME : 1", 2),
        ("VEHICLES_MAX_DURATION : 20\nTIME_WINDOW_SECTION\n1 0 99\n2 50 80\n3 50 80\n4 50 80", 1),
    ],
)
def test_limits_on_a_route(tmp_path, lines, routes):
    """One route through all three stops is 19 long."""
    (tmp_path / "a.vrp").write_text(SQUARE.replace("CAPACITY : 2", lines))
    solution = georoute.solve(tmp_path / "a.vrp", iterations=100)
    assert (solution.feasible, len(solution.routes)) == (True, routes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,lat,lon", "not a TSPLIB"),
        (SQUARE[:110], "NODE_COORD_SECTION does not have one row"),
        (SQUARE.replace("EUC_2D", "XRAY1"), "XRAY1 is not known"),
        (SQUARE.replace("DEMAND_SECTION", "DRAFT_LIMIT_SECTION"), "DRAFT_LIMIT_SECTION is a rule"),
        (SQUARE.replace("4 9 0", "4 nan 0"), "not a number"),
        (SQUARE.replace("CAPACITY", "VEHICLES_OVERTIME : 9\nCAPACITY"), "VEHICLES_OVERTIME is a rule"),
        (SQUARE.replace("EOF", "MAX_STOPS 1\nEOF"), "MAX_STOPS is a rule"),
        (SQUARE.replace("CVRP", "TSP"), "TYPE TSP has one vehicle and no loads"),
        (SQUARE.replace("3 1\n", "3 -1\n"), "negative demand"),
        (SQUARE.replace("1 0\n2 1\n3 1\n4 2", "1 0 0\n2 1 1\n3 1 1\n4 2 1"), "DEMAND_SECTION has 2 values a node"),
        ('{"demands": [0, 1]}', "lacks 'td'"),
    ],
)
def test_bad_files(tmp_path, text, message):
    (tmp_path / "a.vrp").write_text(text)
    with pytest.raises(georoute.InputError, match=message):
        georoute.solve(tmp_path / "a.vrp")
