"""Files with mixed fleets, several depots, reloads, prizes, backhauls and pairs. Tours are given, so no search runs."""

import csv
import re

import pytest
from typer.testing import CliRunner

import georoute
from georoute import Tour
from georoute.cli.main import app
from georoute.connectors.instances.files import read_instance


def vrplib_text(kind, header="", depots=1, **sections):
    """Four nodes. From the first, the others are 5, 10 and the root of 13 (3.6056) away."""
    sections = {"NODE_COORD": ["0 0", "3 4", "6 8", "2 3"], "DEMAND": [0, 2 * (depots == 1), 2, 1]} | sections
    lines = ["NAME: any", f"TYPE: {kind}", "DIMENSION: 4", "EDGE_WEIGHT_TYPE: EUC_2D", header]
    for name, rows in sections.items():
        lines += [f"{name}_SECTION", *(f"{number} {row}" for number, row in enumerate(rows, 1))]
    return "\n".join([*lines, "DEPOT_SECTION", *map(str, range(1, depots + 1)), "EOF\n"])


OPEN = ["0 99"] * 4
MIXED = vrplib_text(
    "HFVRP",
    "VEHICLES: 4",
    CAPACITY=[4, 1, 4, 1],
    VEHICLES_FIXED_COST=[700, 100, 700, 100],
    VEHICLES_UNIT_DISTANCE_COST=[150, 50, 150, 50],
)
DEPOTS = vrplib_text(
    "MDVRPTW",
    "VEHICLES: 3\nVEHICLES_MAX_DURATION: 11",
    depots=2,
    TIME_WINDOW=["0 99", "5 80", "50 60", "0 99"],
    VEHICLES_DEPOT=[1, 1, 2],
)
RELOADS = vrplib_text(
    "MTVRPTWR", "VEHICLES: 1\nCAPACITY: 4", TIME_WINDOW=OPEN, RELEASE_TIME=[0, 9, 0, 85], VEHICLES_RELOAD_DEPOT=[1]
)
PRIZES = vrplib_text("PCVRPTW", TIME_WINDOW=OPEN, PRIZE=[0, 0, 3, 50])
BACKHAULS = vrplib_text("VRPB", "CAPACITY: 4", DEMAND=[0, 2, 2, 0], BACKHAUL=[0, 0, 0, 2])
NODES = "0 0 0 0 0 99 0 0 0\n1 3 4 -2 0 99 1 2 0\n2 2 3 2 0 99 1 0 1\n3 6 8 2 0 99 1 0 4\n4 6 8 -2 0 99 1 3 0\n"
LI_LIM = "2\t3\t1\n" + NODES
EDGES = "EDGES\n0 9 1 9 9\n9 0 9 3 9\n9 2 0 9 9\n9 9 9 0 4\n5 9 9 9 0\n"
SARTORI = f"NAME: any\nTYPE: PDPTW\nSIZE: 5\nROUTE-TIME: 99\nCAPACITY: 3\nNODES\n{NODES}{EDGES}EOF\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "instance.dat"


@pytest.fixture
def drive(path):
    def solution(text, *tours, **options):
        path.write_text(text)
        return georoute.solve(path, solver=lambda problem, budget: [Tour(*tour) for tour in tours], **options)

    return solution


def sol_lines(solution, path):
    solution.save(path.with_suffix(".sol"))
    return [line.strip() for line in path.with_suffix(".sol").read_text().splitlines()]


@pytest.mark.parametrize("family", ["CVRP", "HFVRP", "LILIM", "MDVRPTW", "MTVRPTWR", "PCVRPTW", "SARTORI", "VRPB"])
def test_published_solutions_are_feasible_at_their_cost(shared, family):
    folder = shared / "data/rich" / family
    rows = list(csv.DictReader((folder / "best_known.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        path = folder / (row["instance"] + (".txt" if family in ("LILIM", "SARTORI") else ".vrp"))
        lines = re.findall(r"^Route.*:(.*)", path.with_suffix(".sol").read_text("latin-1"), re.M)

        def published(problem, budget, lines=lines):
            types = problem.listed_types or [0] * len(lines)
            return [Tour(kind, list(map(int, line.split()))) for kind, line in zip(types, lines, strict=True)]

        solution = georoute.solve(path, solver=published)
        assert solution.feasible, path
        assert solution.cost == pytest.approx(float(row["cost"]), abs=0.01), path
        assert sum(map(bool, solution.routes)) == int(row["vehicles"]), path


@pytest.mark.parametrize("kind", ["HFVRP", "CVRP"])
def test_a_mixed_fleet_is_grouped_and_written_by_vehicle(drive, path, kind):
    solution = drive(MIXED.replace("HFVRP", kind), (1, [3]), (0, [1, 2]))
    assert read_instance(path).vehicles["count"].tolist() == [2, 2]
    assert solution.feasible
    assert solution.cost == pytest.approx(7 + 1.5 * 20 + 1 + 13**0.5)
    assert sol_lines(solution, path)[:4] == ["Route #1: 1 2", "Route #2: 3", "Route #3:", "Route #4:"]
    assert not drive(MIXED, (0, [3]), (1, [1, 2])).feasible
    assert drive(MIXED, (1, [3]), (0, [1, 2]), rounding="nearest").cost == 42


def test_a_vehicle_leaves_its_own_depot_late_enough_for_the_longest_duration(drive, path):
    solution = drive(DEPOTS, (1, [2]), (0, [3]))
    assert (solution.feasible, solution.cost, solution.routes) == (True, 17.212, [[3], [], [2]])
    assert read_instance(path).vehicles[["earliest", "latest"]].tolist() == [(0, 99), (5, 80)]
    assert not drive(DEPOTS, (0, [2]), (1, [3])).feasible


def test_reloads_wait_for_goods(drive, path):
    solution = drive(RELOADS, (0, [0, 1, 2, 0, 3]))
    assert (solution.feasible, solution.cost) == (True, 27.2)
    assert sol_lines(solution, path) == ["Route #1: 1 2 0 3", "Cost 27.2"]
    assert drive(RELOADS, (0, [1, 2, 0, 3])).feasible
    assert not drive(RELOADS, (0, [3, 0, 1, 2])).feasible
    assert not drive(RELOADS.replace("CAPACITY", "VEHICLES_MAX_RELOADS: 1\nCAPACITY"), (0, [1, 0, 2, 0, 3])).feasible


def test_skipped_prizes_are_a_cost_and_no_failure(drive):
    solution = drive(PRIZES, (0, [3]))
    assert (solution.feasible, solution.cost, solution.unserved, solution.skipped) == (True, 10.2, [], [1, 2])
    assert drive(PRIZES).cost == 53


def test_backhauls_may_come_between_deliveries_and_a_warning_says_so(drive, caplog):
    solution = drive(BACKHAULS, (0, [1, 3, 2]))
    assert (solution.feasible, solution.cost) == (True, 22)
    assert "solved as VRPMB" in caplog.text
    assert not drive(BACKHAULS, (0, [3, 1, 2])).feasible


@pytest.mark.parametrize(("text", "cost"), [(LI_LIM, 13**0.5 + 2**0.5 + 15), (SARTORI, 15)])
def test_pairs(drive, path, text, cost):
    solution = drive(text.replace("\n", "\r\n"), (0, [2, 1, 3, 4]))
    assert solution.feasible
    assert solution.cost == pytest.approx(cost)
    lines = sol_lines(solution, path)
    assert (lines[0], lines[4:]) == ("Instance name : instance", ["Solution", "Route 1 : 2 1 3 4"])
    assert not drive(text, (0, [1, 2, 3, 4])).feasible
    assert not drive(text, (0, [2, 3, 1, 4])).feasible


@pytest.mark.parametrize(
    ("text", "options", "fewest"), [(LI_LIM, {}, True), (SARTORI, {"objective": "cost"}, False), (PRIZES, {}, False)]
)
def test_pairs_take_the_fewest_vehicles_unless_told_otherwise(path, text, options, fewest):
    path.write_text(text)
    seen = []
    georoute.solve(path, solver=lambda problem, budget: seen.append(problem.fewest_vehicles) or [], **options)
    assert seen == [fewest]


@pytest.mark.parametrize("text", [MIXED, PRIZES, BACKHAULS, LI_LIM, SARTORI])
def test_departures_are_fixed_where_leaving_later_gains_nothing(path, text):
    path.write_text(text)
    assert "depart_by" not in read_instance(path).rules()


def test_the_command_counts_the_vehicles_that_are_used(path):
    path.write_text(MIXED)
    assert re.search(r"Routes\s+2\n", CliRunner().invoke(app, ["solve", str(path), "--iterations", "200"]).stdout)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MIXED.replace("VEHICLES: 4", "VEHICLES: 5"), "CAPACITY_SECTION does not have one row for each of the 5 veh"),
        (MIXED.replace("VEHICLES: 4", "CAPACITY: 5"), "both CAPACITY and a CAPACITY_SECTION"),
        (MIXED.replace("2 50", "2 -50"), "VEHICLES_UNIT_DISTANCE_COST must be 0 or more"),
        (MIXED.partition("VEHICLES_FIXED")[0], "no DEPOT_SECTION"),
        (MIXED.replace("FIXED_COST", "ALLOWED_CLIENTS"), "VEHICLES_ALLOWED_CLIENTS_SECTION is a rule"),
        (DEPOTS.replace("3 2\nDEPOT", "3 3\nDEPOT"), "VEHICLES_DEPOT names a node that is not in"),
        (DEPOTS.replace("2\nEOF", "3\nEOF"), "must list the first nodes"),
        (vrplib_text("MDVRP", depots=2), "no VEHICLES_DEPOT_SECTION"),
        (RELOADS.replace("1 1\nDEPOT", "1 1 1\nDEPOT"), "RELOAD_DEPOT_SECTION has 2 values a vehicle"),
        (PRIZES.partition("PRIZE_")[0], "no PRIZE_SECTION"),
        (PRIZES.replace("PCVRPTW", "TSP"), "PRIZE_SECTION is a rule that its TYPE TSP"),
        (LI_LIM[:-3], "node 4 has 8 columns"),
        (LI_LIM.rpartition("4 6 8")[0], "node 3 is paired with 4, which it does not list"),
        (LI_LIM.replace("1 3 0\n", "1 2 0\n"), "4 is not paired with 3"),
        (LI_LIM.replace("8 -2", "8 -1"), "node 4 does not unload what node 3 loads"),
        (LI_LIM.replace("1 2 0\n", "1 0 0\n"), "node 1 must name either"),
        (LI_LIM.replace("\n3 6", "\n7 6"), "numbered from 0 in order"),
        (SARTORI.replace("SIZE: 5", "SIZE: 7"), "5 NODES, but its SIZE is 7"),
        (SARTORI[:-10], "22 edge weights where 25"),
        (SARTORI.replace("EOF", "BREAKS\n1 2\nEOF"), "BREAKS is a rule"),
        (SARTORI.replace("NAME", "MAX-RIDE"), "MAX-RIDE is a rule"),
        (SARTORI.replace("CAPACITY: 3\n", ""), "lacks 'CAPACITY'"),
    ],
)
def test_bad_files(drive, text, message):
    with pytest.raises(georoute.InputError, match=message):
        drive(text)
