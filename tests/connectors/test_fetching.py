"""Rests, deadlines and settings, which hold for Overpass and Nominatim alike."""

import subprocess
import sys
import threading

import pandas as pd
import pytest
import shapely

import georoute
from georoute.connectors.osm import download, fetching, places, transfer

AREA = shapely.box(8.99, 44.97, 9.04, 45.01)
either_service = pytest.mark.parametrize("source", [AREA, "Testville"], ids=["Overpass", "Nominatim"])


def fails(source, message):
    with pytest.raises(georoute.GeorouteError, match=message):
        georoute.load_roads(source)


@either_service
@pytest.mark.parametrize("status", [406, 429])
def test_a_refusal_is_followed_by_a_rest_in_any_process(server, source, status):
    server.replies = [(status, b"")]
    fails(source, f"{status}.*Wait 30 seconds")
    fetching._backoff_until.clear()
    fails(source, str(status))
    assert (server.rests, len(server.requests)) == ([30], 2)


def test_a_rest_is_kept_without_a_cache(server, served_city, monkeypatch):
    monkeypatch.setenv("GEOROUTE_CACHE", str(served_city.path / "under a file"))
    server.replies = [(429, b""), served_city.reply]
    fails(AREA, "429")
    georoute.load_roads(AREA)
    assert server.rests == [30]


@either_service
@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize(
    "headers",
    [
        {"Retry-After": "45"},
        {"Retry-After": "Fri, 15 Jan 2027 08:00:45 GMT"},
        {"Retry-After": "Fri Jan 15 08:00:45 2027"},
        {"Retry-After": "Sat, 01 Jan 2000 00:00:45 GMT", "Date": "Sat, 01 Jan 2000 00:00:00 GMT"},
    ],
)
def test_a_short_retry_after_is_waited_for_once(server, source, status, headers):
    server.replies = [(status, b"", headers)]
    fails(source, str(status))
    assert (server.rests, len(server.requests)) == ([45], 2)


@either_service
def test_nothing_is_sent_during_a_long_retry_after(server, source):
    server.replies = [(503, b"", {"Retry-After": "3600"})]
    for _ in range(2):
        fails(source, "Wait 60 minutes")
    assert (server.rests, len(server.requests)) == ([], 1)
    server.rests.append(3600)
    fails(source, "503")
    assert len(server.requests) == 2


@pytest.mark.parametrize("text", ["soon", "-5", ""])
def test_an_unreadable_retry_after_leaves_the_usual_rest(server, text):
    server.replies = [(429, b"", {"Retry-After": text})]
    fails(AREA, "Wait 30 seconds")


def test_look_ups_are_a_second_apart(server):
    server.replies = [(200, [])]
    for name in ("Here", "There"):
        fails(name, "knows no area")
    assert server.rests == [1]


def run_batch(roads, city, tmp_path, **options):
    pd.DataFrame(city.stops(3)).to_csv(tmp_path / "stops.csv", index=False)
    jobs = [{"stops": str(tmp_path / "stops.csv"), "roads": each} for each in roads]
    return georoute.batch(pd.DataFrame(jobs), output=tmp_path / "plans", **options)


@pytest.mark.parametrize("options", [{"workers": 2}, {"cluster": "tcp://127.0.0.1:9"}])
@pytest.mark.parametrize(
    ("roads", "reply", "requests"),
    [
        ([None] * 3, (429, b""), 1),
        ([None] * 3, (504, b""), 2),
        ([None] * 3, (200, {"elements": [], "remark": "runtime error"}), 1),
        (["Here", "There", "Here"], (403, b""), 1),
        (["Here", "There", "Here"], (429, b""), 1),
        (["Here", "There", "Here"], (200, []), 2),
        (["maps/milan"], (200, []), 0),
    ],
)
def test_a_batch_repeats_no_failed_request(server, served_city, tmp_path, roads, reply, requests, options):
    server.replies = [reply]
    assert set(run_batch(roads, served_city, tmp_path, **options)["status"]) == {"failed"}
    assert len(server.requests) == requests


def test_a_batch_with_no_cache_downloads_once(server, served_city, tmp_path, monkeypatch):
    monkeypatch.setenv("GEOROUTE_CACHE", str(served_city.path / "under a file"))
    server.replies = [served_city.reply]
    assert run_batch([None] * 3, served_city, tmp_path)["error"].str.contains("Set GEOROUTE_CACHE").all()
    assert len(server.requests) == 1


def test_processes_that_want_the_same_roads_ask_once(server, served_city):
    def slowly(handler):
        threading.Event().wait(1)
        handler.send(*served_city.reply)

    server.replies = [slowly]
    code = f"import shapely, georoute.connectors.osm.download as d; d.download_roads(shapely.box{AREA.bounds}, None)"
    processes = [subprocess.Popen([sys.executable, "-c", code]) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert len(server.requests) == 1


@either_service
@pytest.mark.parametrize(("headers", "message"), [({}, "cut short"), ({"Content-Length": "900"}, "broke off")])
def test_a_reply_that_is_cut_off_says_so(server, cold_cache, source, headers, message):
    server.replies = [(200, b'[{"display_name": "Testv', headers)]
    with pytest.raises(georoute.GeorouteError, match=message):
        georoute.load_roads(source)
    assert not list(cold_cache.rglob("*.json.gz"))


@either_service
@pytest.mark.parametrize("start", [b"HTTP/1.0 200 OK\r\n\r\n[", b"HTTP/1.0 200 OK\r\nServer: "])
def test_a_reply_that_drips_has_a_deadline(server, monkeypatch, source, start):
    over = threading.Event()

    def drip(handler):
        handler.wfile.write(start)
        while not over.wait(0.02):
            handler.wfile.write(b" ")

    server.replies = [drip]
    monkeypatch.setattr(transfer, "GRACE_S", 0)
    monkeypatch.setattr(download, "OVERPASS", download.OVERPASS._replace(timeout_s=0.3))
    monkeypatch.setattr(places, "NOMINATIM", places.NOMINATIM._replace(timeout_s=0.3))
    try:
        fails(source, "did not answer in time")
    finally:
        over.set()


@pytest.mark.parametrize("reply", [(200, b" " * 3 * 10**6), (200, b" " * 10**5, {"Content-Length": "3000000"})])
def test_too_large_a_reply_is_broken_off(server, monkeypatch, reply):
    monkeypatch.setattr(download, "OVERPASS", download.OVERPASS._replace(most_bytes=2 * 10**6))
    server.replies = [reply]
    fails(AREA, "more than 2 MB")


@pytest.fixture
def set_osmnx(monkeypatch):
    import osmnx

    def set_all(**settings):
        for name, value in settings.items():
            monkeypatch.setattr(osmnx.settings, name, value)

    return set_all


def test_a_private_server_gets_the_settings_of_osmnx(server, set_osmnx, monkeypatch):
    for name in ("OVERPASS", "NOMINATIM"):
        monkeypatch.delenv(f"GEOROUTE_{name}_URL")
    set_osmnx(overpass_url=server.url, nominatim_url=f"{server.url}/", requests_kwargs={"auth": ("a", "b")})
    set_osmnx(http_user_agent="ours", http_referer="home", nominatim_key="k", requests_timeout=600, overpass_memory=9)
    server.replies = [(404, b"")]
    for source in (AREA, "Testville"):
        fails(source, "404")
    overpass, nominatim = server.requests
    for request in server.requests:
        sent = [request.headers[name] for name in ("Authorization", "User-Agent", "Referer")]
        assert sent == ["Basic YTpi", "ours", "home"]
    assert overpass.fields["data"].startswith("[out:json][timeout:600][maxsize:9];")
    assert (overpass.fields.get("key"), nominatim.fields["key"]) == (None, "k")


def test_the_credentials_of_a_private_server_go_to_no_other(server, set_osmnx):
    set_osmnx(overpass_url="http://127.0.0.1:9", requests_kwargs={"auth": ("a", "b")})
    server.replies = [(404, b"")]
    fails(AREA, "404")
    assert "Authorization" not in server.requests[0].headers
    assert server.requests[0].headers["User-Agent"].startswith("georoute/")


def test_a_password_in_the_address_is_not_shown(server):
    server.replies = [(401, b"")]
    with pytest.raises(georoute.GeorouteError, match=f"^{server.url}/interpreter answered 401"):
        georoute.load_roads(AREA, overpass_url=server.url.replace("//", "//me:secret@"))
