"""Jobs past the limits, and machines that let us down. Each runs the real command."""

import gzip
import os
import signal
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

import georoute

resource = pytest.importorskip("resource", reason="Windows has no caps on memory, time and file size")
GIGABYTE = 2**30


def start(folder, *words, limits=(), environment=None, code=None):
    def restrict():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        for kind, most in limits:
            resource.setrlimit(kind, (most, most))

    command = [sys.executable, *(("-c", code) if code else ("-m", "georoute")), *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, cwd=folder, env=os.environ | (environment or {}), preexec_fn=restrict, **pipes)


def run(*arguments, **options):
    process = start(*arguments, **options)
    return process.communicate()[1], process.returncode


@pytest.fixture
def job(grid, tmp_path):
    pd.DataFrame(grid.stops(5)).to_csv(tmp_path / "stops.csv", index=False)
    return "plan", "stops.csv", "--roads", grid.path, "--depart", "2026-03-03 08:00", "--iterations", 200


@pytest.fixture(scope="module")
def too_much(tmp_path_factory):
    folder, filler = tmp_path_factory.mktemp("too-much"), b" " * 10**7
    (folder / "many.csv").write_text("lat,lon\n" + "45,9\n" * 50_001)
    (folder / "far.csv").write_text("lat,lon\n45,9\n46,10\n47,12\n")
    (folder / "late.csv").write_text("lat,lon,earliest\n45,9,\n44.999,9.001,2062-03-03 08:00\n")
    (folder / "two.csv").write_text("lat,lon\n45,9\n44.999,9.001\n")
    (folder / "fleet.csv").write_text("capacity\n" + "5\n" * 2001)
    with (
        gzip.open(folder / "packed.csv.gz", "wb", 6) as file,
        zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/workbook.xml", "w") as sheet,
    ):
        for _ in range(56):
            file.write(filler)
            sheet.write(filler)
    (folder / "packed.osm.gz").write_bytes((folder / "packed.csv.gz").read_bytes())
    return folder


@pytest.mark.parametrize(
    ("stops", "options", "message"),
    [
        ("many.csv", (), "the limit is 50,000"),
        ("far.csv", None, "downloads stop at 10,000"),
        ("late.csv", (), "may cover 27 days"),
        ("late.csv", ("--vehicles", "fleet.csv"), "the limit is 2,000"),
        ("packed.csv.gz", (), "more than 500 MB"),
        ("packed.xlsx", (), "more than 500 MB"),
        ("two.csv", ("--roads", "packed.osm.gz"), "no real map"),
        ("two.csv", ("--traffic", "packed.csv.gz"), "not a text table"),
    ],
)
def test_a_job_past_a_limit_is_refused_within_a_cap_on_memory_and_time(too_much, job, stops, options, message):
    caps = (resource.RLIMIT_DATA, GIGABYTE), (resource.RLIMIT_CPU, 30)
    errors, status = run(too_much, "plan", stops, *(() if options is None else (*job[2:], *options)), limits=caps)
    assert (status, message in errors) == (2, True), errors


def test_two_processes_share_a_cold_cache(job, tmp_path):
    cold, matrix = {"GEOROUTE_CACHE": str(tmp_path / "cache")}, ("matrix", *job[1:6], "-o")
    for process in [start(tmp_path, *matrix, f"{name}.csv", environment=cold) for name in "ab"]:
        assert process.wait() == 0, process.communicate()[1]
    errors, _ = run(tmp_path, *matrix, "c.csv", environment=cold)
    assert "Compiling" not in errors
    assert "Building" not in errors
    assert len({(tmp_path / f"{name}.csv").read_text() for name in "abc"}) == 1


def test_a_home_that_cannot_be_written(job, tmp_path):
    home = str(tmp_path / "stops.csv" / "home")  # not even root can make this one
    errors, status = run(
        tmp_path,
        "matrix",
        *job[1:6],
        "-o",
        "a.csv",
        environment={"GEOROUTE_CACHE": "", "HOME": home, "XDG_CACHE_HOME": ""},
    )
    assert (status, errors.count("every run starts cold")) == (0, 1), errors


@pytest.mark.parametrize("ending", [".json", ".html", ".gpkg", ".shp", ".xlsx"])
def test_a_full_disk_keeps_the_old_file(job, grid, tmp_path, ending):
    georoute.plan(grid.stops(25), grid.path, iterations=100).save(tmp_path / "saved.json")
    (tmp_path / f"plan{ending}").write_text("yesterday's")
    before = sorted(tmp_path.iterdir())
    errors, status = run(
        tmp_path, "export", "saved.json", "-o", f"plan{ending}", limits=[(resource.RLIMIT_FSIZE, 2000)]
    )
    assert (status, "Cannot write" in errors) == (1, True), errors
    assert (tmp_path / f"plan{ending}").read_text() == "yesterday's"
    assert sorted(tmp_path.iterdir()) == before


def test_a_full_disk_is_not_blamed_on_the_map(job, tmp_path):
    errors, status = run(
        tmp_path, *job, limits=[(resource.RLIMIT_FSIZE, 2000)], environment={"GEOROUTE_CACHE": str(tmp_path / "cache")}
    )
    assert (status, "needs room for a temporary file" in errors) == (1, True), errors


def test_a_kill_during_a_save_keeps_the_old_file(job, tmp_path):
    (tmp_path / "plan.json").write_text("yesterday's")
    code = """if True:
        import os, pathlib
        from georoute.cli.main import main
        pathlib.Path.write_text = lambda path, text, **_: path.write_bytes(b"{") and os.kill(os.getpid(), 9)
        main()
    """
    assert run(tmp_path, *job, "-o", "plan.json", code=code)[1] == -signal.SIGKILL
    assert (tmp_path / "plan.json").read_text() == "yesterday's"
    assert run(tmp_path, *job, "-o", "plan.json")[1] == 0
    assert georoute.load_plan(tmp_path / "plan.json").summary["served"] == 5
