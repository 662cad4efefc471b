"""Downloads, against a loopback server."""

import os
import re

import pytest
import shapely

import georoute
from georoute.connectors.osm import download
from georoute.roads.classes import RoadClass
from tests.connectors.test_road_sources import same_network

AREA = shapely.box(8.99, 44.97, 9.04, 45.01)


@pytest.fixture
def city(served_city):
    return served_city


def test_a_download_gives_the_network_of_the_file_and_is_cached(server, city, cold_cache):
    server.replies = [city.reply]
    for _ in range(2):
        assert same_network(georoute.load_roads(AREA)._map.network(), georoute.load_roads(city.path)._map.network())
    (request,) = server.requests
    assert request.path == "/interpreter"
    assert request.headers["User-Agent"].startswith("georoute/")
    for part in ("restriction", "ferry|shuttle_train", "multipolygon", "(44.970000,8.990000,45.010000,9.040000)"):
        assert part in request.fields["data"]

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


@pytest.mark.parametrize("lons", [(179.98, -179.98), (179.97, 179.98, -179.98), (-179.999,), (179.999, 179.99)])
def test_stops_at_the_antimeridian_get_a_small_area_on_each_side(server, town, lons):
    places = {"a": (66.0, 179.98), "b": (66.0, 180.0), "c": (66.0, -180.0), "d": (66.0, -179.98)}
    server.replies = [(200, {"elements": list(town(places, {"ab": {}, "cd": {}}).elements())})]
    stops = [{"id": f"s{number}", "lat": 66, "lon": lon} for number, lon in enumerate(lons)]
    roads = georoute.load_roads(around=stops)
    area = shapely.from_wkt(roads._map.origin["area"])
    assert area.covers(shapely.MultiPoint([(lon, 66) for lon in (*lons, 179.99, -179.99)]))
    assert area.area < 0.01
    assert len(set(re.findall(r'poly:"(.*?)"', server.requests[0].fields["data"]))) == 2
    assert georoute.route(places["a"], places["d"], roads).distance_m == pytest.approx(1809, abs=1)


def test_a_ferry_timed_by_its_route_is_the_same_in_a_file_and_in_a_download(server, town, tmp_path):
    ferry = {"highway": None, "route": "ferry"}
    strait = town("a b     m               c d", {"ab": {}, "bm": ferry, "mc": ferry, "cd": {}})
    legs = [{"type": "way", "ref": way, "role": ""} for way in (2, 3)]
    route = {"type": "relation", "id": 1, "members": legs, "tags": {"route": "ferry", "duration": "00:40"}}
    elements = [*strait.elements(), route]
    strait.elements = lambda: elements
    (tmp_path / "strait.osm").write_text(strait._xml())
    server.replies = [(200, {"elements": elements})]
    from_file, downloaded = (georoute.load_roads(source)._map.network() for source in (tmp_path / "strait.osm", AREA))
    assert same_network(from_file, downloaded)
    on_ferry = downloaded.link_class[downloaded.edge_link] == RoadClass.FERRY
    assert downloaded.edge_seconds[on_ferry].sum() == pytest.approx(2 * 2400, abs=2)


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
    search, roads = server.requests
    assert (search.path, search.fields["q"]) == ("/search", "Shibuya, Tokyo")
    assert search.headers["User-Agent"].startswith("georoute/")
    assert 'poly:"35.' in roads.fields["data"]
    assert vars(osmnx.settings) == before
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        ((429, b""), "429.*Wait 30 seconds", 1),
        ((504, b""), "504.*too busy", 2),
        ((404, b""), "404", 1),
        ((406, b""), "blocked this client", 1),
        ((200, b""), "empty", 1),
        ((200, b"<html>"), "not JSON", 1),
        ((200, {}), "did not answer like Overpass", 1),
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


def test_a_new_bollard_changes_the_network_and_a_new_date_does_not(server, town, cold_cache):
    def downloaded(date, **nodes):
        street = town("a b c d", {"abcd": {}}, nodes)
        server.replies = [(200, {"osm3s": {"timestamp_osm_base": date}, "elements": list(street.elements())})]
        for saved in cold_cache.glob("downloads/*"):
            os.utime(saved, (0, 0))
        roads = georoute.load_roads(AREA)._map
        assert same_network(roads.network(), georoute.load_roads(street.path)._map.network())
        return roads.origin["fingerprint"]

    assert downloaded("Monday") == downloaded("Tuesday") != downloaded("Friday", b={"barrier": "bollard"})


def test_the_reply_to_another_query_is_not_reused(server, city, monkeypatch):
    server.replies = [city.reply]
    georoute.load_roads(AREA)
    monkeypatch.setattr(download, "_CROSSING", '["route"="ferry"]')
    georoute.load_roads(AREA)
    assert len(server.requests) == 2


@pytest.mark.parametrize("with_geometry", [True, False])
def test_a_multipolygon_lake_comes_with_its_island(server, city, cold_cache, with_geometry):
    shores = [[(0, 0), (4, 0), (4, 4)], [(4, 4), (0, 4), (0, 0)], [(1, 1), (2, 1), (2, 2), (1, 2), (1, 1)]]
    members, elements = [], city.reply[1]["elements"]
    for way, shore in enumerate(shores, 9000):
        points = [{"lon": 9 + x / 1000, "lat": 44.99 + y / 1000} for x, y in shore]
        members.append({"type": "way", "ref": way, "role": ""} | ({"geometry": points} if with_geometry else {}))
        if not with_geometry:
            nodes = [10 * x + y for x, y in shore]
            elements += [{"type": "node", "id": node} | point for node, point in zip(nodes, points, strict=True)]
            elements.append({"type": "way", "id": way, "nodes": nodes})
    tags = {"type": "multipolygon", "natural": "water"}
    elements.append({"type": "relation", "id": 9000, "members": members, "tags": tags})
    server.replies = [city.reply]
    fresh = georoute.load_roads(AREA)
    for roads in (fresh, georoute.load_roads(next(cold_cache.glob("downloads/*")))):
        assert roads._map.scenery().water.area == pytest.approx(15e-6)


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
        ((200, b"<html>"), "not JSON"),
        ((200, {"error": "?"}), "not answer like"),
        ((200, [{"id": 1}]), "not answer like"),
    ],
)
def test_a_failed_look_up_is_not_retried(server, reply, message):
    server.replies = [reply]
    with pytest.raises(georoute.GeorouteError, match=message):
        georoute.load_roads("Nowhere")
    assert len(server.requests) == 1


RING = shapely.Point(10, 45).buffer(3.3)


@pytest.mark.parametrize(
    "area",
    [
        shapely.box(5, 40, 15, 50),
        RING - RING.buffer(-0.005),
        RING - RING.buffer(-0.005) - shapely.box(10, 45, 14, 45.001),  # a gap that the margin closes
        shapely.box(0, 0, 1, 1) | shapely.box(0, 88, 0.1, 88.1),  # a degree is wider than at the middle latitude
        shapely.Polygon([(0, 0), (3, 3), (3, 0), (0, 2.999)]),  # its halves cancel out
    ],
)
def test_too_large_an_area_is_refused_before_asking(server, area):
    with pytest.raises(georoute.InputError, match="downloads stop at"):
        georoute.load_roads(area)
    assert not server.requests


def test_far_towns_are_asked_for_without_the_land_between():
    towns = shapely.box(0, 45, 0.1, 45.1) | shapely.box(20, 45, 20.1, 45.1)
    rings = set(re.findall(r'poly:"(.*?)"', download.overpass_query(towns)))
    numbers = [list(map(float, ring.split())) for ring in rings]
    asked = shapely.MultiPolygon([shapely.Polygon(zip(ring[1::2], ring[::2], strict=True)) for ring in numbers])
    assert asked.covers(towns)
    assert asked.area < 1.1 * towns.area
