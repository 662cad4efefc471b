"""VROOM's routes, as its clients use them."""

import importlib.metadata  # noqa: F401  openrouteservice 2.4.0 uses this, and does not import it

import openrouteservice
import pytest
from openrouteservice import convert, exceptions, optimization

from tests.service.servers import serving

ON_A_MATRIX = {
    "vehicles": [{"id": 7, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 1, "location_index": 1}, {"id": 2, "location_index": 2}],
    "matrices": {"car": {"durations": [[0, 10, 90], [90, 0, 20], [30, 90, 0]]}},
}


@pytest.fixture
def on_roads(day):
    depot, *places = ([row["lon"], row["lat"]] for row in day["stops"][:6])
    jobs = [{"id": rank, "location": place} for rank, place in enumerate(places)]
    return {"jobs": jobs, "vehicles": [{"id": 1, "start": depot, "end": depot}]}


def test_the_openrouteservice_client_gets_a_plan_with_geometry(grid, on_roads):
    jobs = [optimization.Job(**job, amount=[1], service=60) for job in on_roads["jobs"]]
    vehicles = [optimization.Vehicle(**on_roads["vehicles"][0], capacity=[5], time_window=[28_800, 64_800])]
    with serving(grid.path, token="the-key") as server:
        client = openrouteservice.Client("the-key", base_url=server.url, timeout=600)
        reply = client.optimization(jobs=jobs, vehicles=vehicles, geometry=True)
        with pytest.raises(exceptions.ApiError, match="Duplicate id"):
            client.optimization(jobs=jobs * 2, vehicles=vehicles)
        with pytest.raises(exceptions.ApiError, match="401"):
            openrouteservice.Client("another", base_url=server.url).optimization(jobs=jobs, vehicles=vehicles)
    (route,) = reply["routes"]
    assert sorted(step["job"] for step in route["steps"][1:-1]) == [0, 1, 2, 3, 4]
    line = convert.decode_polyline(route["geometry"])["coordinates"]
    for step in route["steps"]:
        assert any(point == pytest.approx(step["location"], abs=3e-5) for point in line)


@pytest.mark.parametrize("path", ["/", "/optimization", "/vroom/v0"])
def test_each_address_answers_whatever_the_content_type(client, path):
    reply = client.post(path, ON_A_MATRIX, Content_Type="application/x-www-form-urlencoded")
    assert (reply.status, reply.headers["Content-Type"]) == (200, "application/json")
    assert (reply.json["code"], reply.json["summary"]["cost"]) == (0, 60)


def test_a_date_turns_the_servers_traffic_on(client, on_roads):
    free, rush = (
        client.post("/", on_roads | {"options": options}).json["summary"]["duration"]
        for options in ({}, {"depart": "2026-03-03 08:00"})
    )
    assert rush > 1.05 * free


def test_errors_have_the_statuses_and_codes_of_vroom_express(client, on_roads):
    far = [{"id": 1, "location": [10.0, 46.0]}]
    for change, expected in [
        ({"vehicles": []}, (400, 2)),
        ({"options": {"l": 301}}, (400, 2)),
        ({"jobs": [{}] * 101}, (413, 4)),
        ({"jobs": far}, (500, 3)),
    ]:
        reply = client.post("/", on_roads | change)
        assert (reply.status, reply.json["code"]) == expected, reply.error
