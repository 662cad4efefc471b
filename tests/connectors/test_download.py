"""Downloads, against a loopback server."""

import json
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import pytest
import shapely

import georoute
from georoute.connectors.osm import download
from tests.connectors.test_road_sources import same_network
from tests.towns import Town

AREA = shapely.box(8.99, 44.97, 9.04, 45.01)


@pytest.fixture
def server(cold_cache, monkeypatch):
    """Answers with `replies`, (status, body), in turn, and goes on repeating the last."""

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            httpd.requests.append((self.path, self.headers["User-Agent"], parse_qs(sent).get("data", [""])[0]))
            status, body = httpd.replies.pop(0) if len(httpd.replies) > 1 else httpd.replies[0]
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

        do_GET = do_POST = answer  # noqa: N815

        def log_message(self, *_):
            pass

    httpd = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    httpd.requests = []
    for name in ("OVERPASS", "NOMINATIM"):
        monkeypatch.setenv(f"GEOROUTE_{name}_URL", f"http://127.0.0.1:{httpd.server_port}")
    monkeypatch.setattr(download, "_RETRY_AFTER_S", 0)
    monkeypatch.setattr(download, "_resting_until", {})
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    yield httpd
    httpd.shutdown()
    httpd.server_close()


@pytest.fixture
def city(tmp_path):
    city = Town.grid(tmp_path, restrictions=10)
    city.reply = 200, {"elements": list(city.elements())}
    return city


def test_a_download_gives_the_network_of_the_file_and_is_cached(server, city, cold_cache):
    server.replies = [city.reply]
    for _ in range(2):
        assert same_network(georoute.load_roads(AREA)._map.network(), georoute.load_roads(city.path)._map.network())
    ((path, agent, query),) = server.requests
    assert path == "/interpreter"
    assert agent.startswith("georoute/")
    assert all(part in query for part in ("restriction", "ferry", "(44.970000,8.990000,45.010000,9.040000)"))

    (saved,) = (cold_cache / "downloads").iterdir()
    saved.write_bytes(saved.read_bytes()[:50])
    georoute.load_roads(AREA)
    os.utime(saved, (0, 0))
    georoute.load_roads(AREA)
    assert len(server.requests) == 3


def test_the_area_around_the_stops_leaves_strays_out(server, city):
    server.replies = [city.reply]
    roads = georoute.load_roads(around=[*city.stops(5), {"id": "stray", "lat": 52, "lon": 13}])
    west, south, east, north = shapely.from_wkt(roads._map.origin["area"]).bounds
    assert 44.9 < south < 44.98 < 45.0 < north < 45.05
    assert 8.95 < west < 9.0 < east < 9.1


def test_a_place_is_looked_up_once_and_osmnx_is_left_as_it_was(server, shared, tmp_path, monkeypatch):
    import osmnx

    monkeypatch.chdir(tmp_path)
    before = dict(vars(osmnx.settings))
    reply = shared / "data/overpass/tokyo-shibuya-ward.json"
    server.replies = [(200, (shared / "data/nominatim/shibuya.json").read_bytes()), (200, reply.read_bytes())]
    for _ in range(2):
        assert same_network(
            georoute.load_roads("Shibuya, Tokyo")._map.network(), georoute.load_roads(reply)._map.network()
        )
    (search, agent, _), (_, _, query) = server.requests
    assert search.startswith("/search")
    assert agent.startswith("georoute/")
    assert 'poly:"35.' in query
    assert vars(osmnx.settings) == before
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        ((429, b""), r"429\). Wait 30 seconds", 1),
        ((504, b""), r"too busy \(504\)", 2),
        ((404, b""), "404", 1),
        ((406, b""), "blocked this client", 1),
        ((200, b""), "empty", 1),
        ((200, b"<html>"), "not JSON", 1),
        ((200, {}), "did not answer like an Overpass server", 1),
        ((200, {"elements": []}), "no roads for this area", 1),
    ],
)
def test_a_failure_ends_soon_with_its_cause_and_a_way_out(server, cold_cache, reply, message, requests):
    server.replies = [reply]
    with pytest.raises(georoute.GeorouteError, match=f"{message}.*pass a map file"):
        georoute.load_roads(AREA)
    assert len(server.requests) == requests
    assert not list(cold_cache.glob("downloads/*"))


def test_partial_data_with_a_remark_is_neither_used_nor_cached(server, city, cold_cache):
    server.replies = [(200, city.reply[1] | {"remark": "runtime error: Query timed out"})]
    with pytest.raises(georoute.GeorouteError, match=r"timed out.*smaller area"):
        georoute.load_roads(AREA)
    assert not list(cold_cache.glob("downloads/*"))


def test_a_refusal_is_followed_by_a_rest(server, city, monkeypatch):
    server.replies, rests = [(429, b""), city.reply], []
    monkeypatch.setattr(download.time, "sleep", rests.append)
    with pytest.raises(georoute.GeorouteError, match="429"):
        georoute.load_roads(AREA)
    georoute.load_roads(AREA)
    assert rests == [pytest.approx(30, abs=10)]


def test_a_saved_xml_reply_with_a_remark_is_refused(city):
    city.path.write_text(
        city.path.read_text("utf-8").replace("</osm>", "<remark> runtime error: Query timed out </remark></osm>"),
        "utf-8",
    )
    with pytest.raises(georoute.InputError, match="incomplete Overpass reply"):
        georoute.load_roads(city.path)


def test_a_busy_server_is_asked_once_more(server, city):
    server.replies = [(504, b""), city.reply]
    assert len(georoute.load_roads(AREA)._map.network().tail)


@pytest.mark.parametrize("source", [AREA, "Shibuya, Tokyo"])
def test_no_connection(server, source):
    server.shutdown()
    server.server_close()
    with pytest.raises(georoute.GeorouteError, match=r"cannot be reached.*pass a map file"):
        georoute.load_roads(source)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((429, b""), "429"),
        ((504, b""), "504"),
        ((403, b""), "blocked"),
        ((200, []), "knows no area"),
        ((200, b"<html>"), "not answer like"),
    ],
)
def test_a_failed_look_up_is_not_retried(server, reply, message):
    server.replies = [reply]
    with pytest.raises(georoute.GeorouteError, match=message):
        georoute.load_roads("Nowhere")
    assert len(server.requests) == 1


def test_too_large_an_area_is_refused_before_asking(server):
    with pytest.raises(georoute.InputError, match="downloads stop at"):
        georoute.load_roads(shapely.box(5, 40, 15, 50))
    assert not server.requests
