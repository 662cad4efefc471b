import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pandas as pd
import pytest

import georoute
from tests.towns import TUESDAY

USUAL = {"depart": f"{TUESDAY} 08:00", "iterations": 3000}


@pytest.fixture
def jobs(grid, tmp_path):
    (folder := tmp_path / "jobs").mkdir()
    (folder / "map.osm").write_bytes(grid.path.read_bytes())
    pd.DataFrame(grid.stops(20, demand=lambda _: 1)).to_csv(folder / "stops.csv", index=False)
    (folder / "speeds.csv").write_text("way,speed_kmh\n1,5\n")
    (folder / "jobs.csv").write_text(
        "name,stops,roads,capacity,traffic,balance,seed,Manager\n"
        "small vans,stops.csv,map.osm,5,,,,Anna\n"
        "../large,stops.csv,map.osm,10,none; speeds.csv,yes,3,=Ben\n"
        "no list,missing.csv,map.osm,5,,,,\n"
        "no map,stops.csv,missing.osm,5,,,,\n"
        "typo,stops.csv,map.osm,5,,,three,\n"
    )
    return folder / "jobs.csv"


def saved(folder):
    return {path.name: json.loads(path.read_text("utf-8")) for path in folder.glob("*.json")}


def test_bad_jobs_fail_alone_and_a_rerun_skips_what_is_done(jobs, tmp_path):
    def run():
        return georoute.batch(jobs, output=tmp_path / "out", **USUAL)

    table = run()
    assert table["status"].tolist() == ["done", "done", "failed", "failed", "failed"]
    for error, part in zip(
        table["error"][2:], ("missing.csv: no such file", "missing.osm: no such", "row 6, column seed"), strict=True
    ):
        assert part in error
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "comparison.csv",
        "large.html",
        "large.json",
        "small vans.html",
        "small vans.json",
    ]
    assert pd.read_csv(tmp_path / "out/comparison.csv")["Manager"].dropna().tolist() == ["Anna", "'=Ben"]
    alone = georoute.plan(jobs.with_name("stops.csv"), jobs.with_name("map.osm"), capacity=5, threads=1, **USUAL)
    assert saved(tmp_path / "out")["small vans.json"]["routes"] == alone._document["routes"]

    assert run()["status"][:2].tolist() == ["kept", "kept"]
    jobs.with_name("speeds.csv").write_text("way,speed_kmh\n1,6\n")
    assert run()["status"][:2].tolist() == ["kept", "done"]


def test_a_worker_builds_a_map_once_for_all_its_jobs(grid, tmp_path, monkeypatch, cold_cache):
    from georoute.batches import local, work
    from georoute.connectors import road_sources

    builds, build = [], road_sources.cached_network
    monkeypatch.setattr(road_sources, "cached_network", lambda *given: builds.append(1) or build(*given))
    monkeypatch.setattr(local, "run_locally", lambda tasks, _: ((task, work.perform(task)) for task in tasks))
    (tmp_path / "map.osm").write_bytes(grid.path.read_bytes())
    for name in range(3):
        pd.DataFrame(grid.stops(4, name)).to_csv(tmp_path / f"{name}.csv", index=False)
    rows = [{"stops": str(tmp_path / f"{name}.csv")} for name in range(3)]
    table = georoute.batch(rows, output=tmp_path / "plans", formats=[], roads=tmp_path / "map.osm", **USUAL)
    assert (table["status"].tolist(), builds) == (["done"] * 3, [1])


def test_a_job_that_kills_its_process_fails_alone(grid, tmp_path):
    def fatal(problem, budget):
        os.kill(os.getpid(), signal.SIGKILL)

    rows = [{"solver": solver} for solver in ("colony", fatal, "colony", "colony")]
    table = georoute.batch(rows, output=tmp_path, formats=[], stops=grid.stops(4), roads=grid.path, **USUAL)
    assert table["status"].tolist() == ["done", "failed", "done", "done"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,stops\na,x.csv\nA,x.csv", "rows 2 and 3"),
        ("stops,capacty\nx.csv,4", "If it is capacity"),
        ("name\na", "column stops"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    (tmp_path / "jobs.csv").write_text(text)
    with pytest.raises(georoute.InputError, match=message):
        georoute.batch(tmp_path / "jobs.csv", output=tmp_path)


def test_loaded_traffic_plans_as_its_file_does_and_is_known_by_its_speeds(jobs, tmp_path):
    stops, roads, speeds = (jobs.with_name(name) for name in ("stops.csv", "map.osm", "speeds.csv"))

    def run(*sources):
        rows = [{"traffic": georoute.load_traffic(source, roads)} for source in sources]
        return georoute.batch(rows, output=tmp_path / "out", formats=[], workers=1, stops=stops, roads=roads, **USUAL)

    table = run("light", speeds)
    alone = [georoute.plan(stops, roads, traffic=each, threads=1, **USUAL).summary for each in ("light", speeds)]
    for column in ("traffic", "driving_s"):
        assert table[column].tolist() == [summary[column] for summary in alone], table["error"].tolist()
    assert run("light", speeds)["status"].tolist() == ["kept", "kept"]
    speeds.write_text("way,speed_kmh\n1,6\n")
    assert run("light", speeds)["status"].tolist() == ["kept", "done"]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process with a temporary folder of its own, on loopback."""
    from distributed import Client

    loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"

    def start(name, *words):
        (folder := tmp_path / name).mkdir()
        process = subprocess.Popen(
            [sys.executable, "-m", *words, *loopback, "--scheduler-file", str(tmp_path / "scheduler")],
            cwd=folder, env=os.environ | {"TMPDIR": str(folder)}, stderr=subprocess.DEVNULL,
        )  # fmt: skip
        stack.callback(lambda: process.kill() or process.wait())
        return process

    with ExitStack() as stack:
        start("main", "distributed.cli.dask_scheduler", "--port", "0")
        workers = [
            start(name, "distributed.cli.dask_worker", "--nthreads", "1", "--no-nanny") for name in ("one", "two")
        ]
        while not (tmp_path / "scheduler").exists() or not (tmp_path / "scheduler").read_text().endswith("}"):
            time.sleep(0.1)
        with Client(json.loads((tmp_path / "scheduler").read_text())["address"], set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, workers


def test_on_a_cluster_every_plan_arrives_though_a_worker_is_killed(jobs, cluster, tmp_path, monkeypatch):
    from georoute.batches import cluster as module

    rows = "".join(f"seed {seed},stops.csv,map.osm,7,speeds.csv,,{seed},\n" for seed in range(8))
    jobs.write_text(jobs.read_text() + rows)
    local = georoute.batch(jobs, output=tmp_path / "local", **USUAL)
    (address, workers), submit = cluster, module._submitted

    def submit_and_hide(client, tasks):
        """The workers can then only have the files from the scheduler."""
        futures = submit(client, tasks)
        jobs.parent.rename(tmp_path / "hidden")
        return futures

    def kill_one(progress):
        if progress.fraction > 0.2:
            workers[0].kill()

    monkeypatch.setattr(module, "_submitted", submit_and_hide)
    remote = georoute.batch(jobs, output=tmp_path / "remote", cluster=address, progress=kill_one, **USUAL)
    assert workers[0].wait(10) == -signal.SIGKILL
    pd.testing.assert_frame_equal(remote, local)
    assert saved(tmp_path / "remote") == saved(tmp_path / "local")
    assert len(saved(tmp_path / "remote")) == 10


def test_no_scheduler(jobs, tmp_path, monkeypatch):
    monkeypatch.setattr("georoute.batches.cluster.CONNECT_S", 1)
    with pytest.raises(georoute.GeorouteError, match="No Dask scheduler answers"):
        georoute.batch(jobs, output=tmp_path, cluster="tcp://127.0.0.1:9")
