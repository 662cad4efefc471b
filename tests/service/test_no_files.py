"""No request makes the server open a file or a URL, or import a module. The bait is the test's own."""

import json
import sys

import pytest

from tests.connectors.conftest import server  # noqa: F401

VRT = '<OGRVRTDataSource><OGRVRTLayer name="bait"><SrcDataSource>{}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'


@pytest.fixture
def bait(tmp_path):
    (path := tmp_path / "bait.csv").write_text("id,lat,lon\nSECRET,45,9\nSECRET 2,44.999,9.001\n")
    return path


@pytest.fixture
def mock(server):  # noqa: F811
    server.replies = [(200, b"SECRET")]
    return server


@pytest.fixture
def saved(client, day):
    return client.get(f"/api/plans/{client.plan(day)['id']}/plan.json").json


def test_no_key_of_a_plan_can_name_a_file_or_a_url(client, day, bait, mock, opened_files):
    declared = client.get("/openapi.json").json["components"]["schemas"]["NewPlan"]["properties"]
    for key in (*declared, "roads", "warm_start", "sensors", "solver_options", "progress"):
        for value in (str(bait), mock.url, [str(bait)], {"file": str(bait)}):
            reply = client.post("/api/plans?wait=100", day | {"iterations": 1, key: value})
            assert reply.status in (400, 404), (key, value)
            assert b"SECRET" not in reply.content
    assert (mock.requests, "bait.csv" in opened_files) == ([], False)


def test_a_solver_is_not_imported(client, day, tmp_path, monkeypatch):
    (tmp_path / "bait_solver.py").write_text("def solve(problem, budget): return []")
    monkeypatch.syspath_prepend(tmp_path)
    reply = client.post("/api/plans", day | {"solver": "bait_solver:solve"})
    assert (reply.status, "colony" in reply.error, "bait_solver" in sys.modules) == (400, True, False)


@pytest.mark.parametrize("ending", ["vrt", "gpkg", "kml", "zip", "shp", "gml", "parquet", "traffic", "osm"])
def test_formats_that_can_name_other_files_are_not_taken(client, bait, ending):
    assert client.post(f"/api/files?name=stops.{ending}", VRT.format(bait).encode()).status == 415


@pytest.mark.parametrize("ending", ["csv", "xlsx", "xls", "ods", "geojson", "json"])
def test_nor_are_they_followed_under_another_name(client, bait, mock, ending):
    for source in (bait, f"/vsicurl/{mock.url}/bait.csv"):
        reply = client.post(f"/api/files?name=stops.{ending}", VRT.format(source).encode())
        if reply.status == 201:
            reply = client.post("/api/plans?wait=100", {"stops": {"file": reply.json["id"]}})
        assert (reply.status, b"SECRET" in reply.content, mock.requests) == (400, False, [])


def test_a_crs_is_given_by_its_code_since_other_forms_can_name_a_file(client, day, saved, bait):
    crs = f"+proj=longlat +ellps=GRS80 +nadgrids={bait}"
    layer = {"type": "FeatureCollection", "features": [], "crs": {"type": "name", "properties": {"name": crs}}}
    assert client.post("/api/plans", day | {"crs": crs}).status == 400
    assert "by a code" in client.post("/api/files?name=a.geojson", layer).error
    saved["inputs"]["crs"] = crs
    opened = client.post("/api/saved-plans", saved).json
    assert "in degrees" in opened["summary"]["notes"][-1]
    assert client.get(f"/api/plans/{opened['id']}/plan.json").json["inputs"]["crs"] == "EPSG:4326"


@pytest.mark.parametrize("name", ["../../up.csv", "..%5C..%5Cup.csv", "/up.csv"])
def test_an_upload_stays_in_the_servers_folder(client, name):
    key = client.upload(name, b"lat,lon\n45,9\n")["file"]
    assert client.service.uploads.path(key) == client.service.folder / key / "up.csv"


@pytest.mark.parametrize(
    ("part", "origin", "edit_status"),
    [
        ("roads", {"kind": "file", "path": "BAIT", "fingerprint": "0"}, 201),
        ("roads", {"kind": "download", "area": "POLYGON ((9 45, 9 45.01, 9.01 45, 9 45))", "fingerprint": "0"}, 201),
        ("roads", {"kind": "matrix", "path": "BAIT", "fingerprint": "0"}, 400),
        ("traffic", {"kind": "typical", "files": [{"path": "BAIT", "fingerprint": "0"}]}, 400),
        ("traffic", {"kind": "learned", "files": [{"path": "BAIT", "fingerprint": "0"}]}, 400),
        ("traffic", {"kind": "typical", "sensors": {"path": "BAIT", "fingerprint": "0"}}, None),
        ("live", {"kind": "none", "at": "2026-03-03T08:01:00+01:00", "files": [{"path": "BAIT"}]}, None),
    ],
)
def test_what_a_saved_plan_names_is_never_opened(client, saved, bait, mock, opened_files, part, origin, edit_status):
    saved["inputs"][part] = json.loads(json.dumps(origin).replace("BAIT", bait.as_posix()))
    if part == "live":
        saved["summary"]["now"] = origin["at"]
    opened = client.post("/api/saved-plans?view=true", saved)
    assert opened.status == 201, opened.content
    plan = opened.json["id"]
    for path in (f"/api/plans/{plan}/plan.html", f"/api/streets?plan={plan}"):
        assert client.get(path).status == 200
    stop = saved["routes"][0]["stops"][-1]["id"]
    for edit in ({"action": "move", "stops": [stop]}, {"action": "improve", "iterations": 1}):
        status = client.post(f"/api/plans/{plan}/edits?wait=100", edit).status
        assert status in ((edit_status,) if edit_status else (201, 400))
    assert (mock.requests, "bait.csv" in opened_files) == ([], False)


def test_no_reply_tells_a_path_of_the_server(client, grid, day):
    rows = "".join(f"{row['id']},{row['lat']},{row['lon']},x\n" for row in day["stops"])
    good, bad = (client.upload("a.csv", f"id,lat,lon,{name}\n{rows}".encode()) for name in ("wieght", "demand"))
    plan = client.plan({"stops": good}, "&view=true")
    replies = [client.get(f"/api/plans/{plan['id']}{end}") for end in ("?view=true", "/plan.json", "/plan.html")]
    replies += [client.get("/api/server"), client.post("/api/reviews", {"stops": bad})]
    replies += [client.post("/api/plans?wait=100", {"stops": bad})]
    assert replies[-1].error.startswith("a.csv")
    for folder in (client.service.folder, grid.path.parent):
        assert not [reply for reply in replies if folder.name.encode() in reply.content]
