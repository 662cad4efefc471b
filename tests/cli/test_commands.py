"""The command, as a user runs it."""

import csv
import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest

from tests.towns import TUESDAY

COMMAND = [sys.executable, "-m", "georoute"]


@pytest.fixture
def stops(grid, tmp_path):
    pd.DataFrame(grid.stops(8, demand=lambda _: 2)).to_csv(tmp_path / "stops.csv", index=False)
    return tmp_path / "stops.csv"


def test_the_demo_writes_a_map(run, tmp_path):
    status, out, _ = run("demo", "--iterations", 2000)
    assert status == 0
    assert "3 routes, 45 stops" in out
    assert "OpenStreetMap" in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_the_summary_says_what_was_assumed_left_out_and_written(run, stops, grid):
    stops.write_text(stops.read_text() + "far\x1b[2J,46,9,1\n")
    status, out, err = run(
        "plan", stops, "--roads", grid.path, "--depart", f"{TUESDAY} 09:00", "-o", "a.json", "-o", "a.html"
    )
    assert status == 0
    for part in (
        "Depot    depot at",
        "Tue 2026-03-03 09:00, Europe/Rome",
        "modelled, not measured",
        "1 route, 8 stops",
    ):
        assert part in out
    assert "far [2J: 111," in out
    assert out.endswith("Wrote    a.json, a.html\n")
    assert "Planning" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--roads", "gone.osm.pbf"], "gone.osm.pbf: no such file"),
        (["-o", "no/folder/plan.html"], "there is no folder"),
        (["-o", "plan.docx"], "must end in"),
        (["--depart", "noonish"], "depart: 'noonish' is not a time"),
        (["--depart", f"{TUESDAY} 09:00", "--until", f"{TUESDAY} 08:00"], "the shift ends at 08:00"),
        (["--depart", "09:00", "--depart-by", "08:00"], "depart_by must lie within the shift"),
        (["--timezone", "Mars/Olympus"], "no time zone"),
        (["--depot", "nowhere"], "no stop has the id 'nowhere'"),
        (["--vehicles", "0"], "vehicles must be a whole number"),
        (["--capacity", "much"], "capacity: 'much' is not a number"),
        (["--profile", "boat"], "no profile 'boat'"),
        (["--solver", "magic"], "no solver 'magic'"),
        (["--solver-option", "magic=1"], "does not take these options"),
        (["--solver", "mmas", "--solver-option", "rho=2"], "rho in"),
        (["--seconds", "0"], "seconds must be"),
        (["--column", "lat=Breite"], "no column 'Breite'"),
    ],
)
def test_bad_input_gets_one_message_and_status_2_before_any_search(run, stops, grid, tmp_path, words, message):
    status, out, err = run("plan", stops, "--roads", grid.path, *words)
    assert (status, out) == (2, "")
    assert err.splitlines()[-1].startswith("Error: ")
    assert message in err
    assert "Planning" not in err
    assert [path.name for path in tmp_path.iterdir()] == ["stops.csv"]


def test_a_failed_download_is_status_1_and_debug_shows_the_traceback(run, stops, cold_cache):
    status, _, err = run("plan", stops)
    assert status == 1
    assert "cannot be reached" in err
    with pytest.raises(Exception, match="cannot be reached"):
        run("plan", stops, "--debug")


def test_a_failed_save_leaves_the_old_file(run, stops, grid, tmp_path, monkeypatch):
    def fill_disk(_, path):
        path.write_text("{")
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr("georoute.results.plan.write_plan", fill_disk)
    status, _, err = run("plan", stops, "--roads", grid.path, "-o", "plan.json")
    assert (status, (tmp_path / "plan.json").read_text()) == (1, "old")
    assert "No space left" in err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.json", "stops.csv"]


def test_the_matrix_has_empty_cells_for_no_path_and_no_formulas(run, stops, grid):
    stops.write_text(stops.read_text() + "=1+1,46,9,1\n")
    assert run("matrix", stops, "--roads", grid.path, "-o", stops)[0] == 2
    assert run("matrix", stops, "--roads", grid.path, "-o", "m.csv")[0] == 0
    header, *rows = csv.reader(stops.with_name("m.csv").read_text().splitlines())
    assert header == ["from", "to", "driving_s", "distance_m"]
    assert (len(rows), rows[0], rows[9]) == (100, ["depot", "depot", "0.0", "0.0"], ["depot", "'=1+1", "", ""])


def test_a_route_south_and_west_of_zero(run, town, tmp_path):
    road = town({"a": (-30, -51), "b": (-30.01, -51)}, {"ab": {}})
    status, out, _ = run("route", "-30,-51", "-30.01,-51", "--roads", road.path, "-o", "t.geojson", "-o", "t.html")
    assert status == 0
    assert "1.11 km" in out
    assert "America/Sao_Paulo" in out
    (feature,) = json.loads((tmp_path / "t.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"] == [[-51, -30], [-51, -30.01]]


def test_evaluate_lists_what_is_broken(run, stops, grid, tmp_path):
    (tmp_path / "order.csv").write_text("vehicle,id\nAnna,s1\nAnna,s2\nBo,s3\n")
    status, out, _ = run("evaluate", stops, "--roads", grid.path, "--order", "order.csv", "--capacity", 3)
    assert status == 0
    assert "vehicle Anna: demand 4 exceeds the capacity, 3" in out
    assert "s8: no route visits it" in out


def test_replan_says_what_changed_and_may_write_over_its_plan(run, stops, grid, tmp_path):
    stops.write_text(stops.read_text().replace("demand", "service_min"))
    run("plan", stops, "--roads", grid.path, "--depart", f"{TUESDAY} 08:00", "-o", "plan.json")
    last = json.loads((tmp_path / "plan.json").read_text("utf-8"))["routes"][0]["stops"][-1]["id"]
    status, out, _ = run("replan", "plan.json", "--now", "08:05", "--cancel", last, "-o", "plan.json")
    assert (status, f"{last} is cancelled" in out) == (0, True)
    status, out, _ = run("export", "plan.json", "-o", "plan.csv")
    assert (status, len(pd.read_csv(tmp_path / "plan.csv"))) == (0, 7)
    assert "no alternative 1" in run("export", "plan.json", "--alternative", 1)[2]


def test_simulate_lists_the_four_policies(run, stops, grid):
    status, out, _ = run("simulate", stops, "--roads", grid.path, "--iterations", 500, "-o", "days.csv")
    assert status == 0
    assert all(f"\n{policy}  " in out for policy in ("plain", "repeat", "prediction", "prediction + repeat"))


def test_traffic_reports_what_matches_and_what_is_dropped(run, grid, tmp_path):
    (tmp_path / "speeds.csv").write_text("way,speed_kmh\n1,20\n1,0\n99999,30\n")
    status, out, _ = run("traffic", "speeds.csv", "--roads", grid.path, "-o", "report.json")
    assert status == 0
    assert "1 of 2 sites (50.0%)" in out
    assert "1 zero" in out


def test_a_reliable_route_is_chosen_from_a_table(run, grid):
    trip = "44.999,9.001", "44.985,9.02", "--roads", grid.path, "--depart", f"{TUESDAY} 08:00"
    status, out, _ = run("route", *trip, "--reliable", "--arrive-by", "09:00")
    assert "each window" not in out
    assert (status, out.count("(chosen)"), "100.0%" in out) == (0, 1, True)


def test_a_batch_with_a_bad_job_is_status_1(run, stops, grid, tmp_path):
    (tmp_path / "jobs.csv").write_text("name,stops\ngood,stops.csv\nbad,gone.csv\n")
    status, out, _ = run("batch", "jobs.csv", "--roads", grid.path, "--format", "csv")
    assert (status, "gone.csv: no such file" in out) == (1, True)
    assert sorted(path.name for path in (tmp_path / "plans").iterdir()) == ["comparison.csv", "good.csv", "good.json"]


def test_a_console_with_few_characters_loses_only_those(stops, grid, tmp_path):
    stops.write_text(stops.read_text() + "東京,46,9,1\n", encoding="utf-8")
    words = ["plan", stops, "--roads", grid.path, "-o", tmp_path / "東京 plan.json"]
    done = subprocess.run([*COMMAND, *words], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp437"})
    assert (done.returncode, b"??: 111," in done.stdout) == (0, True)
    assert "東京" in (tmp_path / "東京 plan.json").read_text(encoding="utf-8")


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "plan", "--help"], capture_output=True, text=True
    )
    assert "--roads" in done.stdout
    assert not any(f" {name}\n" in done.stderr for name in ("numpy", "numba", "pandas", "folium"))


def test_compiling_is_announced_once_and_survives_a_damaged_cache(grid, cold_cache):
    def compiles():
        trip = ["route", "44.999,9.001", "44.99,9.01", "--roads", grid.path]
        return subprocess.run([*COMMAND, *trip], capture_output=True, text=True, check=True).stderr.count("Compiling")

    assert [compiles(), compiles()] == [1, 0]
    for path in cold_cache.rglob("*trace*.nb?"):
        path.write_bytes(path.read_bytes()[:60])
    assert [compiles(), compiles()] == [1, 0]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGINT to send")
def test_ctrl_c_saves_the_best_plan_so_far(stops, grid, tmp_path):
    words = ["plan", stops, "--roads", grid.path, "--seconds", "600", "-o", tmp_path / "plan.json"]
    # A shell starts background jobs with SIGINT ignored, and children inherit that.
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([*COMMAND, *words], stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as process:
        signal.signal(signal.SIGINT, former)
        next(line for line in process.stderr if "best cost" in line)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 0
    summary = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["summary"]
    assert summary["served"] == 8
    assert "interrupted" in summary["notes"][0]
