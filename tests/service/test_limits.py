"""What is past a limit, and what is dropped."""

import gzip
import io
import socket
import struct
import zipfile

import pytest

from georoute.service import guard, store
from tests.service.servers import serving, until

MB = 10**6


def zipped(content, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        archive.writestr("xl/workbook.xml", content)
    return packed.getvalue()


def answer_to_head(client, path, length):
    """The start of the reply to a request whose body never comes."""
    with socket.create_connection(("127.0.0.1", client.port), 60) as connection:
        connection.sendall(f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n".encode())
        return connection.recv(12)


def test_the_limits_are_stated(client):
    limits = client.get("/api/server").json["limits"]
    assert limits.items() >= {"body_bytes": MB, "unpacked_bytes": 4 * MB, "stops": 100, "seconds": 300}.items()
    assert limits.items() >= {"waiting_jobs": 8, "kept_plans": 50, "kept_hours": 24}.items()


@pytest.mark.parametrize("path", ["/", "/api/plans", "/api/saved-plans", "/api/files?name=a.csv"])
def test_a_large_body_is_refused_before_it_is_sent_or_once_it_has_grown_too_large(client, path):
    assert answer_to_head(client, path, MB + 1) == b"HTTP/1.1 413"
    reply = client.post(path, iter([b" " * MB, b" "]))
    assert (reply.status, reply.json["code"]) == (413, 4)


def test_a_body_that_never_comes_is_given_up(client, monkeypatch):
    monkeypatch.setattr(guard, "_SILENCE_S", 0.01)
    assert answer_to_head(client, "/api/plans", 10) == b"HTTP/1.1 408"


def test_a_workbook_is_measured_by_unpacking_it(client):
    honest = zipped(b" " * (4 * MB + 1))
    lying = honest.replace(struct.pack("<I", 4 * MB + 1), struct.pack("<I", 100))
    for name, content in (("a.xlsx", honest), ("a.xlsx", lying), ("renamed.csv", honest)):
        reply = client.post(f"/api/files?name={name}", content)
        assert (reply.status, "unpacks to more than" in reply.error) == (413, True)


def test_other_kinds_of_packing_are_refused(client):
    assert client.post("/api/files?name=a.csv", gzip.compress(b"lat,lon")).status == 415
    assert client.post("/api/files?name=a.xlsx", zipped(b" ", zipfile.ZIP_BZIP2)).status == 400
    assert client.post("/api/plans", gzip.compress(b"{}"), Content_Encoding="gzip").status == 415


@pytest.mark.parametrize("path", ["/api/plans", "/api/reviews"])
def test_too_many_stops_are_refused_as_rows_or_in_a_file(client, grid, path):
    rows = grid.stops(101)
    text = "id,lat,lon\n" + "".join(f"{row['id']},{row['lat']},{row['lon']}\n" for row in rows)
    for stops in (rows, client.upload("many.csv", text.encode())):
        reply = client.post(path, {"stops": stops})
        assert (reply.status, "limit is 100" in reply.error) == (413, True)


def test_too_many_stops_are_refused_in_a_saved_plan(client):
    assert client.post("/api/saved-plans", {"format": 2, "inputs": {"stops": [{}] * 101}}).status == 413


def test_too_many_seconds_are_refused(client, day):
    edits = f"/api/plans/{client.plan(day)['id']}/edits"
    for path, body in (("/api/plans", day), (edits, {"action": "improve"})):
        reply = client.post(path, body | {"seconds": 301})
        assert (reply.status, "limit is 300" in reply.error) == (400, True)


def test_a_budget_in_iterations_ends_at_the_limit_on_seconds(grid, day):
    with serving(grid.path, seconds=0.05) as client:
        assert client.plan(day | {"iterations": 10**12})["summary"]["served"] == 12


def test_a_full_queue_refuses_at_once_and_a_cancelled_job_frees_its_place(grid, day, endless):
    with serving(grid.path, running_jobs=1, waiting_jobs=1) as client:
        running, waiting = (client.post("/api/plans", endless).json["id"] for _ in range(2))
        for path in ("/api/plans", "/"):
            reply = client.post(path, endless)
            assert (reply.status, reply.headers["Retry-After"]) == (429, "5")
        assert client.get(f"/api/plans/{waiting}").json["state"] == "waiting"
        assert client.send("DELETE", f"/api/plans/{waiting}").status == 204
        last = client.post("/api/plans", day | {"iterations": 5}).json["id"]
        client.send("DELETE", f"/api/plans/{running}")
        assert client.get(f"/api/plans/{last}?wait=100").json["state"] == "done"


def test_the_plans_least_recently_used_are_dropped_but_never_a_running_one(grid, day, endless):
    with serving(grid.path, kept_plans=2, kept_edits=2) as client:
        running = client.post("/api/plans", endless).json["id"]
        first, second = client.plan(day)["id"], client.plan(day)["id"]
        client.get(f"/api/plans/{first}")
        third = client.plan(day)["id"]
        kept = [client.get(f"/api/plans/{each}").status for each in (running, first, second, third)]
        assert kept == [200, 200, 404, 200]

        versions = [third]
        for _ in range(3):
            versions.append(client.post(f"/api/plans/{versions[-1]}/edits", {"action": "unlock"}).json["id"])
        kept = [client.get(f"/api/plans/{each}").status for each in (first, *versions)]
        assert kept == [200, 404, 200, 200, 200]


def test_only_the_plans_last_edited_keep_their_earlier_edits(grid, day):
    with serving(grid.path, kept_histories=1) as client:
        plans = [client.plan(day)["id"] for _ in range(2)]
        edits = [client.post(f"/api/plans/{plan}/edits", {"action": "unlock"}).json["id"] for plan in plans]
        assert [client.get(f"/api/plans/{each}").status for each in plans + edits] == [404, 200, 200, 200]


def test_plans_and_files_are_dropped_a_day_after_their_last_use_with_no_request_to_prompt_it(grid, day, monkeypatch):
    with serving(grid.path) as client:
        plan, file = client.plan(day)["id"], client.upload("a.csv", b"lat,lon\n45,9\n")
        now = store.monotonic()
        monkeypatch.setattr(store, "monotonic", lambda: now + 24 * 3600 + 1)
        until(lambda: not any(client.service.folder.iterdir()), 60)
        assert client.get(f"/api/plans/{plan}").status == 404
        assert client.post("/api/plans", {"stops": file}).status == 404
