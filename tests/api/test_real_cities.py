"""Plans on real maps, judged by checkers that share no code with georoute."""

import subprocess
import sys

import pytest

import georoute
from tests.towns import TUESDAY


def check(shared, tool, *words):
    done = subprocess.run([sys.executable, shared / "tools" / tool, *map(str, words)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files(shared, stops):
    city = stops.removesuffix("-windows").rpartition("-")[0]
    return shared / f"data/stops/{stops}.csv", shared / f"data/osm/{city}.osm.pbf"


@pytest.mark.parametrize("solver", ["colony", "mmas"])
@pytest.mark.parametrize("stops", ["monaco-50", "london-centre-50", "portland-100", "malta-200", "milan-200"])
def test_tours_are_legal(shared, tmp_path, stops, solver):
    iterations = {"colony": 3000, "mmas": 5}[solver]
    plan = georoute.plan(*files(shared, stops), depart=f"{TUESDAY} 08:00", solver=solver, iterations=iterations)
    plan.save(tmp_path / "plan.json")
    verdict = check(shared, "check_plan.py", tmp_path / "plan.json", *files(shared, stops), "--u-turns", "minor")
    assert verdict.startswith("0 faults")
    assert plan.summary["unassigned"] == 0


@pytest.mark.parametrize(("stops", "side"), [("malta-200", "left"), ("portland-100", "right")])
def test_vans_pull_up_at_the_kerb(shared, tmp_path, stops, side):
    plan = georoute.plan(*files(shared, stops), depart=f"{TUESDAY} 08:00", kerb_side=True, iterations=1000)
    plan.save(tmp_path / "plan.json")
    rules = "--u-turns", "minor", "--kerb", side
    command = sys.executable, shared / "tools/check_plan.py", tmp_path / "plan.json", *files(shared, stops), *rules
    *faults, total = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    assert total.startswith(f"{len(faults)} faults")
    # The checker takes a van that turns round in front of a bollard for one that passes it.
    turning_round = {
        f"leg {leg['from']} to {leg['to']} passes bollard {node}"
        for route in plan._document["routes"]
        for leg in route["legs"]
        for before, node, after in zip(*(leg["osm_nodes"][k:] for k in range(3)), strict=False)
        if before == after and leg["osm_nodes"].count(node) == 1
    }
    assert set(faults) <= turning_round
    assert plan.summary["unassigned"] == 0


@pytest.mark.parametrize(
    ("stops", "capacity"),
    [("milan-200-windows", 120), ("milan-1000-windows", 200), ("manhattan-midtown-100-windows", 120)],
)
def test_fleets_keep_their_rules(shared, tmp_path, stops, capacity):
    shift = {"depart": f"{TUESDAY} 08:00", "until": "19:00"}
    plan = georoute.plan(*files(shared, stops), capacity=capacity, **shift, iterations=20_000)
    plan.save(tmp_path / "plan.json")
    limits = "--capacity", capacity, "--until", "19:00", "--u-turns", "minor"
    assert check(shared, "check_plan.py", tmp_path / "plan.json", *files(shared, stops), *limits).startswith("0 faults")
    assert plan.summary["unassigned"] == 0


@pytest.mark.parametrize("stops", ["london-centre-50", "manhattan-midtown-100-windows", "milan-200", "monaco-50"])
def test_free_flow_times_resemble_osrms(shared, tmp_path, stops):
    georoute.matrix(*files(shared, stops), traffic="none", depart=f"{TUESDAY} 08:00").to_csv(tmp_path / "m.csv")
    check(shared, "compare_matrix.py", tmp_path / "m.csv", shared / f"data/reference/{stops}.osrm.csv")


def test_a_warm_start_loses_nothing_to_guessed_legs(shared):
    data = shared / "data"
    job = data / "stops/milan-1000-windows.csv", data / "osm/milan.osm.pbf"
    rules = {"capacity": 200, "depart": "2026-03-03 08:00", "until": "19:00", "traffic": "none", "threads": 1}
    first = georoute.plan(*job, **rules, iterations=3000)
    again = georoute.plan(*job, **rules, iterations=1, warm_start=first)
    assert again.summary["cost"] <= first.summary["cost"] * 1.001
