"""`georoute serve` on Milan: a drag, the overhead of a small request, and eight clients at once.

python -m benchmarks.service [drag] [overhead] [load]
"""

import csv
import json
import random
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import psutil
import requests

from benchmarks.common import DATA, MILAN, TUESDAY_8, print_table

Json = dict[str, Any]
DAY = {"capacity": 200, "depart": TUESDAY_8, "until": "19:00"}


class Server:
    def __init__(self, url: str, pid: int) -> None:
        self.url, self.process = url, psutil.Process(pid)

    def post(self, path: str, body: Json | bytes) -> requests.Response:
        content = body if isinstance(body, bytes) else json.dumps(body)
        return requests.post(self.url + path, content, headers={"Content-Type": "application/json"}, timeout=900)

    def timed(self, path: str, body: Json) -> tuple[float, float, Json]:
        """(seconds, the server's processor seconds, the reply)"""
        started, used = time.perf_counter(), self.cpu_s()
        reply = self.post(path, body)
        seconds = time.perf_counter() - started
        assert reply.ok, reply.text
        return seconds, self.cpu_s() - used, reply.json()

    def cpu_s(self) -> float:
        return sum(self.process.cpu_times()[:2])

    def megabytes(self) -> int:
        return round(self.process.memory_info().rss / 2**20)

    def until_idle(self) -> None:
        while self.process.cpu_percent(0.5) > 3:
            pass


@contextmanager
def serving() -> Iterator[Server]:
    words = [sys.executable, "-m", "georoute", "serve", "--roads", str(MILAN), "--port", "0"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            server = Server(process.stdout.readline().split()[-1].rstrip("/"), process.pid)
            while not requests.get(f"{server.url}/health", timeout=900).ok:
                time.sleep(0.2)
            server.until_idle()
            yield server
        finally:
            process.send_signal(signal.SIGTERM)
    assert process.returncode == 0


@cache
def rows_of(name: str) -> list[Json]:
    with (DATA / f"stops/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def some_stops(count: int, number: int) -> list[Json]:
    """The depot, and stops from all over the city whose ids tell the request's number."""
    depot, *stops = rows_of("milan-1000-windows")
    chosen = random.Random(number).sample(stops, count)
    return [depot, *(stop | {"id": str(1000 * number + rank)} for rank, stop in enumerate(chosen))]


def as_vroom(stops: list[Json], **options: object) -> Json:
    depot, *places = ([float(stop["lon"]), float(stop["lat"])] for stop in stops)
    jobs = [
        {"id": int(stop["id"]), "location": at, "delivery": [int(stop["demand"])], "service": 300}
        for stop, at in zip(stops[1:], places, strict=True)
    ]
    vehicles = [{"id": rank, "start": depot, "end": depot, "capacity": [100]} for rank in range(5)]
    return {"jobs": jobs, "vehicles": vehicles, "options": {"g": True, **options}}


def drag(server: Server) -> None:
    """Each is sent as the page sends it: a random stop to a random place in a random route."""
    rows = []
    for size in (200, 1000):
        body = {"stops": rows_of(f"milan-{size}-windows"), **DAY, "seconds": 5}
        status = server.timed("/api/plans?wait=900&view=true", body)[2]
        stops = [call["id"] for route in status["view"]["routes"] for call in route["calls"]]
        server.until_idle()
        rng, taken, routes = random.Random(0), [], {}
        for _ in range(40):
            routes = {own["vehicle"]: own.get("calls") or routes[own["vehicle"]] for own in status["view"]["routes"]}
            vehicle = rng.choice(list(routes))
            move = {"action": "move", "stops": [rng.choice(stops)], "vehicle": vehicle}
            path = f"/api/plans/{status['id']}/edits?view=true&since={status['id']}"
            *seconds, status = server.timed(path, move | {"index": rng.randrange(len(routes[vehicle]))})
            taken.append(seconds)
        wall, cpu = 1000 * np.array(taken).T
        figures = wall[0], np.median(wall), np.percentile(wall, 90), cpu.mean()
        rows.append([size, len(routes), *(f"{ms:.0f} ms" for ms in figures), f"{server.megabytes()} MB"])
    print_table(["Stops", "Routes", "First drag", "Median of 40", "90th percentile", "Processor", "Memory"], rows)


def overhead(server: Server, budget_s: float = 1.0) -> None:
    kinds = {
        "/api/plans, in traffic": lambda stops: ("/api/plans?wait=900", {"stops": stops, **DAY, "seconds": budget_s}),
        "VROOM with geometry, in free flow": lambda stops: ("/", as_vroom(stops, l=budget_s)),
        "VROOM with geometry, in traffic": lambda stops: ("/", as_vroom(stops, l=budget_s, depart=TUESDAY_8)),
    }
    rows = []
    for name, request in kinds.items():
        beyond = [server.timed(*request(some_stops(50, number)))[0] - budget_s for number in range(11)]
        rows.append([name, *(f"{s:.2f} s" for s in (beyond[0], np.median(beyond[1:]), max(beyond[1:])))])
    print_table([f"50 stops, beyond a budget of {budget_s:g} s", "First", "Median of 10 more", "Most"], rows)


def mixed_request(server: Server, number: int) -> tuple[int, bool]:
    """(status, whether the reply is the right one for this very request)"""
    rng = random.Random(number)
    stops = some_stops(rng.randint(5, 20), number)
    ids, vroom, day = {stop["id"] for stop in stops[1:]}, as_vroom(stops, l=0.05), {"stops": stops, **DAY}
    kind = rng.choice(["plan", "roads", "matrix", "bad", "bad"])
    if kind == "bad":
        path, body, status, words = rng.choice(
            [
                ("/", json.dumps(vroom).encode()[:-9], 400, "JSON"),
                ("/", vroom | {"jobs": vroom["jobs"][:1] * 2}, 400, stops[1]["id"]),
                ("/optimization", vroom | {"jobs": vroom["jobs"][:1] * 5001}, 413, "5,001"),
                ("/vroom/v0", vroom | {"options": {"l": 1000 + number}}, 400, str(1000 + number)),
                ("/api/plans?wait=900", day | {"depot": f"no {number}"}, 400, f"no {number}"),
                ("/api/plans", day | {f"key{number}": 1}, 400, f"key{number}"),
                ("/api/plans", day | {"stops": "stops.csv"}, 400, "cannot name a file"),
                ("/api/saved-plans", rng.randbytes(1000), 400, "plan"),
                (f"/api/plans/{number}/edits", {"action": "unlock"}, 404, "no such plan"),
            ]
        )
        reply = server.post(path, body)
        return reply.status_code, reply.status_code == status and words in reply.json()["error"]
    if kind == "plan":
        reply = server.post("/api/plans?wait=900", day | {"seconds": 0.05})
        if reply.ok and rng.random() < 0.5:
            reply = server.post(f"{reply.headers['Location']}/edits", {"action": "move", "stops": [stops[1]["id"]]})
        if reply.ok:
            reply = requests.get(f"{server.url}{reply.headers['Location']}/plan.json", timeout=900)
        calls = "stops"
    else:
        if kind == "matrix":
            times = [[rng.randint(60, 900) * (a is not b) for b in stops] for a in stops]
            jobs = [{"id": int(stop["id"]), "location_index": rank} for rank, stop in enumerate(stops) if rank]
            vroom = {"jobs": jobs, "vehicles": [{"id": 1, "start_index": 0}], "matrix": times, "options": {"l": 0.05}}
        reply, calls = server.post("/", vroom), "steps"
    told = reply.json()
    tasks = [task for route in told.get("routes", ()) for task in route[calls]] + told.get("unassigned", [])
    return reply.status_code, {str(task["id"]) for task in tasks if "id" in task} == ids


def load(server: Server, total: int = 1000) -> None:
    rows = []
    with ThreadPoolExecutor(8) as clients:
        for first in range(0, total, 100):
            started, slowest = time.perf_counter(), 0.0
            sent = [clients.submit(mixed_request, server, number) for number in range(first, first + 100)]
            while not all(each.done() for each in sent):
                health = requests.get(f"{server.url}/health", timeout=900)
                assert health.ok
                slowest = max(slowest, health.elapsed.total_seconds())
                time.sleep(0.2)
            statuses, are_right = zip(*(each.result() for each in sent), strict=True)
            counts = ", ".join(f"{status}: {count}" for status, count in sorted(Counter(statuses).items()))
            seconds = f"{time.perf_counter() - started:.1f} s", f"{1000 * slowest:.0f} ms"
            rows.append([first + 100, counts, are_right.count(False), *seconds, f"{server.megabytes()} MB"])
            print(*rows[-1], file=sys.stderr)
    print_table(["Requests", "Statuses", "Wrong replies", "Time", "Slowest /health", "Memory"], rows)


if __name__ == "__main__":
    parts = {"drag": drag, "overhead": overhead, "load": load}
    for name in sys.argv[1:] or parts:
        with serving() as running:
            parts[name](running)
