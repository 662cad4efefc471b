"""Jobs beside one another, downloads, and the end of the server."""

import asyncio
import json
import os
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import georoute
from georoute.service.guard import Access
from georoute.service.limits import Limits
from georoute.service.maps import Maps
from georoute.service.server import Server, listen
from georoute.service.service import Service
from tests.connectors.conftest import served_city, server  # noqa: F401
from tests.service.servers import LIMITS, NO_LAYOUT, Client, command, serving, until

WARM_CACHE = os.environ["GEOROUTE_CACHE"]


def searching(client, body):
    path = client.post("/api/plans", body).headers["Location"]
    until(lambda: client.get(path).json["progress"])
    return path


def test_a_stopped_search_keeps_its_best_and_health_answers_meanwhile(client, endless):
    paths = [searching(client, endless) for _ in range(2)]
    assert client.get("/health").status == 200
    assert client.get(f"{paths[0]}/plan.json").status == 409
    stopped = client.post(f"{paths[0]}/stop?wait=100").json
    assert (stopped["state"], stopped["summary"]["served"]) == ("done", 12)
    assert client.get(paths[1]).json["state"] == "running"
    client.send("DELETE", paths[1])
    assert client.get(paths[1]).status == 404
    until(lambda: not client.service.jobs.count, 100)


@pytest.mark.parametrize("path", ["/api/plans?wait=200", "/"])
def test_a_client_that_hangs_up_cancels_its_job(grid, endless, path):
    jobs = [{"id": rank, "location": [row["lon"], row["lat"]]} for rank, row in enumerate(endless["stops"])]
    vroom = {"jobs": jobs, "vehicles": [{"id": 1, "start": jobs[0]["location"]}]}
    body = json.dumps(vroom if path == "/" else endless)
    head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: {len(body)}"
    with serving(grid.path, running_jobs=1) as client:
        searching(client, endless)
        with socket.create_connection(("127.0.0.1", client.port)) as connection:
            connection.sendall(f"{head}\r\n\r\n{body}".encode())
            until(lambda: client.service.jobs.count == 2, 20)
        until(lambda: client.service.jobs.count == 1, 20)


def test_a_crash_is_logged_and_not_told_and_harms_no_other_job(client, day, endless, monkeypatch, caplog):
    other = searching(client, endless)
    with monkeypatch.context() as patch:
        patch.setattr(georoute, "plan", lambda **_: {}["a private detail"], raising=False)
        reply = client.post("/api/plans?wait=100", day)
    assert (reply.status, reply.json["code"], b"private" in reply.content) == (500, 1, False)
    assert "a private detail" in caplog.text
    assert client.post(f"{other}/stop?wait=100").json["state"] == "done"


def test_the_end_of_another_jobs_compilation_does_not_lengthen_a_search(monkeypatch):
    budget = georoute.Budget(seconds=1)
    before = budget.elapsed()
    monkeypatch.setattr("georoute.problem.budget.compile_seconds", lambda: 10**6)
    assert 0 <= before <= budget.elapsed()


def test_jobs_at_once_get_the_plans_that_they_get_alone(client, grid):
    def routes(seed):
        body = {"stops": grid.stops(8, seed), "depart": "2026-03-03 08:00", "threads": 1}
        if seed % 3 == 2:
            return client.post("/api/plans?wait=100", body | {"depot": f"no {seed}"}).error
        return client.get(f"/api/plans/{client.plan(body)['id']}/plan.json").json["routes"]

    with ThreadPoolExecutor(6) as clients:
        assert list(clients.map(routes, range(6))) == list(map(routes, range(6)))


def test_with_no_map_it_downloads_around_the_stops_but_not_for_the_demo(server, served_city):  # noqa: F811
    server.replies = [served_city.reply]
    with serving() as client:
        demo = client.plan(client.get("/api/demo").json)
        assert client.get(f"/api/streets?plan={demo['id']}").json["streets"]
        assert (demo["summary"]["served"], server.requests) == (45, [])
        for _ in range(2):
            assert client.plan({"stops": served_city.stops(5)})["summary"]["served"] == 5
        assert len(server.requests) == 1


def test_a_failed_download_is_502(server, served_city):  # noqa: F811
    server.replies = [(400, b"no")]
    with serving() as client:
        reply = client.post("/api/plans?wait=100", {"stops": served_city.stops(5)})
        assert (reply.status, reply.json["code"]) == (502, 3)


def test_it_serves_from_a_notebook_whose_loop_is_running(tmp_path):
    async def cell():
        own.run_on(listener)

    service = Service(Maps(None, "none", NO_LAYOUT), Limits(**LIMITS), tmp_path)
    own = Server(service, Access("127.0.0.1", None))
    own.later_trials = ()
    with listen("127.0.0.1", 0) as listener, ThreadPoolExecutor(1) as notebook:
        running = notebook.submit(asyncio.run, cell())
        until(lambda: own.started or running.done())
        try:
            assert not running.done()
            assert Client(listener.getsockname()[1]).get("/api/server").status == 200
        finally:
            own.should_exit = True


def test_sigterm_ends_it_cleanly_and_the_token_is_never_logged(server, served_city, tmp_path):  # noqa: F811
    """One job is searching, one is stuck in a download, and one is waiting."""
    token, released = {"Authorization": "Bearer open-sesame"}, threading.Event()
    server.replies = [lambda _: released.wait(100)]
    (folder := tmp_path / "temporary").mkdir()
    variables = {"GEOROUTE_TOKEN": "open-sesame", "TMPDIR": str(folder), "GEOROUTE_CACHE": WARM_CACHE}
    with command("--max-running", 2, **variables) as (process, client), ThreadPoolExecutor(3) as clients:
        try:
            assert client.get("/api/server?open-sesame", Authorization="open-sesame!").status == 401
            demo = client.until_ready().get("/api/demo", **token).json | {"seconds": 200}
            running = client.post("/api/plans", demo, **token).headers["Location"]
            client.post("/api/plans", {"stops": served_city.stops(5)}, **token)
            waiting = client.post("/api/plans", demo, **token).headers["Location"]
            replies = [clients.submit(client.get, f"{path}?wait=100", **token) for path in (running, waiting)]
            until(lambda: server.requests and client.get(f"{running}?wait=0.3", **token).json["progress"])
            process.send_signal(signal.SIGTERM)
            printed = "".join(process.communicate(timeout=60))
        finally:
            released.set()
    assert [reply.result().json["state"] for reply in replies] == ["done", "failed"]
    assert (process.returncode, list(folder.iterdir())) == (0, [])
    assert "open-sesame" not in printed
    assert "Traceback" not in printed
