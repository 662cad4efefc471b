"""The routes under /api do what the library does."""

import inspect
import io
import json
import zipfile
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import georoute
from georoute.common.files import BUNDLED
from georoute.results.plan import PLAN_ENDINGS
from georoute.service import bodies
from tests.service.servers import serving

RELEASED = Path(__file__).parents[1] / "released"
ROUTES = """GET / GET /health GET /api/server GET /api/demo GET /api/streets POST /api/files POST /api/reviews
POST /api/plans POST /api/saved-plans GET /api/plans/{plan_id} DELETE /api/plans/{plan_id}
POST /api/plans/{plan_id}/stop POST /api/plans/{plan_id}/edits GET /api/plans/{plan_id}/plan.{ending}
POST / POST /optimization POST /vroom/v0"""


def document(client, status):
    return client.get(f"/api/plans/{status['id']}/plan.json").json


def edit(client, status, query="", **body):
    reply = client.post(f"/api/plans/{status['id']}/edits?wait=100{query}", body)
    assert reply.status == 201, reply.content
    return reply.json


def orders(plan):
    return {route["vehicle"]: [stop["id"] for stop in route["stops"]] for route in plan["routes"]}


@pytest.fixture(scope="module")
def planned(client, day):
    return client.plan(day | {"threads": 1})


def test_the_description_has_every_route_and_an_example_that_plans(client):
    description, words = client.get("/openapi.json").json, ROUTES.split()
    routes = {(way.upper(), path): own for path, ways in description["paths"].items() for way, own in ways.items()}
    assert set(routes) == set(zip(words[::2], words[1::2], strict=True))
    assert all(route["description"] for route in routes.values())
    new_plan = description["components"]["schemas"]["NewPlan"]
    assert all(key["description"] for key in new_plan["properties"].values())
    assert client.plan(new_plan["examples"][0])["summary"]["served"] == 1


def test_every_option_of_plan_and_review_is_offered_unless_it_is_the_servers_own():
    own = {"roads", "speed_unit", "sensors", "speed_columns", "speed_crs", "solver_options", "warm_start", "progress"}
    for function, body in ((georoute.plan, bodies.NewPlan), (georoute.review, bodies.Sheet)):
        assert set(body.model_fields) - {"demo"} == set(inspect.signature(function).parameters) - own


def test_a_plan_and_its_edits_are_the_librarys(client, grid, day, planned):
    own = georoute.plan(**day, roads=grid.path, iterations=30, threads=1)
    (first, (a, b, *_)), (second, (c, *_)) = list(orders(own._document).items())[:2]
    status, place = planned, grid.at(next(iter(grid.ways)))
    for body, change in [
        ({"action": "move", "stops": [a], "vehicle": second, "index": 0}, lambda p: georoute.move_stop(p, a, before=c)),
        ({"action": "remove", "stops": [b]}, lambda p: georoute.remove_stop(p, b)),
        ({"action": "set_position", "stop": c, "position": place}, lambda p: georoute.set_position(p, c, place)),
        ({"action": "lock", "stops": [a], "vehicles": [first]}, lambda p: georoute.lock(p, stops=a, vehicles=first)),
        ({"action": "improve", "iterations": 9, "threads": 1}, lambda p: georoute.improve(p, iterations=9, threads=1)),
        ({"action": "unlock", "stops": [a]}, lambda p: georoute.unlock(p, stops=a)),
        ({"action": "unlock"}, georoute.unlock),
    ]:
        parent, status, own = status["id"], edit(client, status, "&view=true", **body), change(own)
        told, expected = document(client, status), json.loads(json.dumps(own._document))
        assert (status["parent"], status["view"]["locks"]) == (parent, own.locks)
        assert (told["routes"], told["violations"]) == (expected["routes"], expected["violations"])


def test_to_undo_is_to_ask_for_the_older_plan_and_only_changed_routes_are_sent(client, planned):
    before = document(client, planned)
    vehicle, stops = next(iter(orders(before).items()))
    moved = edit(client, planned, action="move", stops=stops[:1], after=stops[1])
    assert document(client, planned) == before != document(client, moved)
    routes = client.get(f"/api/plans/{planned['id']}?view=true&since={moved['id']}").json["view"]["routes"]
    assert ([route["vehicle"] for route in routes if "calls" in route], len(routes)) == ([vehicle], 3)


def test_a_workbook_is_reviewed_corrected_and_planned(client, day):
    table = pd.DataFrame(day["stops"]).rename(columns={"demand": "Zeug"})
    table.to_excel(content := io.BytesIO(), index=False)
    sheet = {"stops": client.upload("Tag.xlsx", content.getvalue())}

    def field_of_zeug():
        return {each["header"]: each["field"] for each in client.post("/api/reviews", sheet).json["columns"]}["Zeug"]

    assert field_of_zeug() is None
    sheet |= {"columns": {"demand": "Zeug"}, "positions": {table["id"][1]: [44.999, 9.001]}}
    assert field_of_zeug() == "demand"
    plan = document(client, client.plan(sheet | {"vehicles": [{"id": "van", "count": 3, "capacity": 4}]}))
    assert [len(route["stops"]) for route in plan["routes"]] == [4, 4, 4]
    assert (plan["inputs"]["stops"][0]["lat"], plan["inputs"]["stops"][0]["lon"]) == (44.999, 9.001)


def test_addresses_are_looked_up_in_the_map(client):
    sheet = {"stops": {"file": "demo-addresses"}, "demo": True}
    stops = client.post("/api/reviews", sheet).json["stops"]
    placed = [stop for stop in stops if stop["address"] and stop["lat"]]
    assert len(placed) > 0.8 * len(stops)
    assert client.plan(sheet)["summary"]["served"] == len(placed) - 1


def test_every_format_comes_as_a_download(client, planned, tmp_path):
    formats = client.get("/api/server").json["formats"]
    assert {f".{each}" for each in formats} == set(PLAN_ENDINGS)
    for ending in formats:
        reply = client.get(f"/api/plans/{planned['id']}/plan.{ending}")
        kind, _, name = reply.headers["Content-Disposition"].partition("; filename=")
        assert (reply.status, kind) == (200, "attachment")
        (tmp_path / name.strip('"')).write_bytes(reply.content)
    assert georoute.load_plan(tmp_path / "plan.json").summary["served"] == 12
    assert len(gpd.read_file(tmp_path / "plan.gpkg", layer="stops")) == 12
    assert {Path(name).suffix for name in zipfile.ZipFile(tmp_path / "plan.zip").namelist()} >= {".shp", ".dbf"}


def test_names_stay_text(client, day):
    names = ["</script><img src=x onerror=alert(1)>", "=1+1", "a\x00b"]
    stops = [day["stops"][0], *(row | {"name": name} for row, name in zip(day["stops"][1:], names, strict=False))]
    path = f"/api/plans/{client.plan(day | {'stops': stops})['id']}"
    view = client.get(f"{path}?view=true")
    assert view.headers["Content-Type"] == "application/json"
    assert {call["name"] for route in view.json["view"]["routes"] for call in route["calls"]} >= set(names[:2])
    files = {ending: client.get(f"{path}/plan{ending}") for ending in PLAN_ENDINGS}
    assert {ending: reply.status for ending, reply in files.items()} == dict.fromkeys(PLAN_ENDINGS, 200)
    assert b"<img src=x" not in files[".html"].content
    book = openpyxl.load_workbook(io.BytesIO(files[".xlsx"].content))
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value == "=1+1"} == {"s"}


@pytest.mark.parametrize("name", ["demo-format-1.json", "demo-format-2.json"])
def test_a_saved_plan_of_the_demo_opens_and_is_edited_whatever_the_servers_map(client, name):
    opened = client.post("/api/saved-plans?view=true", (RELEASED / name).read_bytes()).json
    assert client.get(f"/api/streets?plan={opened['id']}").json["streets"]
    *_, before, last = (call["id"] for call in opened["view"]["routes"][0]["calls"] if "id" in call)
    moved = document(client, edit(client, opened, action="move", stops=[last], before=before))
    assert next(iter(orders(moved).values()))[-2:] == [last, before]


def test_a_plan_on_an_uploaded_matrix_is_opened_again_with_that_matrix(client):
    rows = "".join(f"{a},{b},60,500\n" for a in "dab" for b in "dab")
    matrix = client.upload("times.csv", f"from,to,driving_s,distance_m\n{rows}".encode())
    saved = document(client, client.plan({"stops": [{"id": name} for name in "dab"], "matrix": matrix}))
    opened = client.post(f"/api/saved-plans?matrix={matrix['file']}&view=true", saved).json
    assert edit(client, opened, action="remove", stops=["a"])["summary"]["driving_s"] == 120


def test_the_servers_speeds_are_read_once_and_hold_for_a_plan_that_is_opened_again(grid, day, tmp_path):
    pd.DataFrame(grid.places.values(), columns=["lat", "lon"]).assign(speed_kmh=5).to_csv(tmp_path / "slow.csv")
    (tmp_path / "map.osm").write_bytes(grid.path.read_bytes())
    with serving(tmp_path / "map.osm", tmp_path / "slow.csv") as client:
        for file in tmp_path.iterdir():
            file.unlink()
        slow, free = client.plan(day), client.plan(day | {"traffic": "none"})
        assert slow["summary"]["driving_s"] > 2 * free["summary"]["driving_s"]
        for status in (slow, free):
            opened = client.post("/api/saved-plans", document(client, status)).json
            again = edit(client, opened, action="improve", iterations=1)
            assert again["summary"]["driving_s"] == pytest.approx(status["summary"]["driving_s"], rel=0.2)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"capacty": 5}, "capacty is not a key"),
        ({"stops": str(BUNDLED / "helsinki-stops.csv")}, "stops cannot name a file"),
        ({"stops": [{"lat": {}}]}, "stops.0.lat"),
        ({"stops": [{"name": "half a pair \ud83d"}]}, "stops.0.name"),
        ({"stops": []}, "stops"),
        ({"vehicles": 0}, "vehicles"),
        ({"seconds": float("nan")}, "seconds"),
        ({"depart": "noonish"}, "noonish"),
        ({"depart": "9999-12-31 23:59"}, "year 9999"),
        ({"depart": "0001-01-01 00:00"}, "year 1 "),
        ({"stops": [{"lat": 45, "lon": 9, "demand": 10**400}]}, "is not a number"),
        ({"timezone": "Europe"}, "Europe"),
        ({"avoid": {"type": "Blob"}}, "avoid is not GeoJSON"),
    ],
)
def test_bad_input_is_400_and_says_what_is_wrong(client, day, change, words):
    reply = client.post("/api/plans?wait=100", day | change)
    assert (reply.status, reply.json["code"], words in reply.error) == (400, 2, True), reply.error


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b"null", b"\xff\xfe\x00", b"[" * 10**5, b"9" * 5000], ids=len)
@pytest.mark.parametrize("path", ["/", "/api/plans", "/api/reviews", "/api/saved-plans"])
def test_a_body_that_is_no_request_is_400(client, path, body):
    assert client.post(path, body).status == 400


def test_a_saved_plan_that_holds_nan_is_400(client, planned):
    saved = document(client, planned)
    saved["summary"]["balance"] = float("nan")
    assert client.post("/api/saved-plans", saved).status == 400


def test_a_job_that_fails_later_tells_why(client, day):
    path = client.post("/api/plans", day | {"depot": "nowhere"}).headers["Location"]
    status = client.get(f"{path}?wait=100").json
    assert (status["state"], "nowhere" in status["error"]) == ("failed", True)
    assert client.post(f"{path}/edits", {"action": "unlock"}).status == 409
