from datetime import datetime
from itertools import accumulate, pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import georoute
from georoute.travel.exact import ExactLegs
from georoute.vroom_format import solving
from georoute.vroom_format.errors import RoutingError
from georoute.vroom_format.reply import polyline
from tests.towns import TUESDAY
from tests.vroom_format.requests import answered, given, left_out, steps_of

MIDNIGHT = int(datetime.fromisoformat(TUESDAY).replace(tzinfo=ZoneInfo("Europe/Rome")).timestamp())


@pytest.fixture(scope="module")
def roads(grid):
    return georoute.load_roads(grid.path)


def in_town(grid, count, zero=0, **vehicle):
    depot, *stops = ([row["lon"], row["lat"]] for row in grid.stops(count))
    shift = [zero + 8 * 3600, zero + 12 * 3600]
    return {
        "vehicles": [{"id": 1, "start": depot, "end": depot, "time_window": shift} | vehicle],
        "jobs": [{"id": number, "location": stop, "service": 120} for number, stop in enumerate(stops)],
    }


def decoded(text):
    """Rows of (lon, lat)."""
    values, value, shift = [], 0, 0
    for letter in text.encode():
        value, shift = value | (letter - 63 & 31) << shift, shift + 5
        if letter - 63 < 32:
            values.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    return np.reshape(values, (-1, 2)).cumsum(axis=0)[:, ::-1] / 1e5


def test_the_polyline_is_that_of_googles_example():
    assert polyline(np.array([[-120.2, 38.5], [-120.95, 40.7], [-126.453, 43.252]])) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"


@pytest.mark.parametrize(
    ("zero", "options", "traffic"),
    [(0, {}, "none"), (0, {"depart": f"{TUESDAY} 00:00"}, "typical"), (MIDNIGHT, {}, "typical")],
    ids=["free flow", "depart", "since 1970"],
)
@pytest.mark.parametrize(("profile", "mode"), [("driving-car", "car"), ("cycling-regular", "bike")])
def test_each_leg_is_the_trip_at_its_time(grid, roads, zero, options, traffic, profile, mode):
    request = in_town(grid, 5, zero, profile=profile) | {"options": options | {"g": True}}
    (route,) = answered(request, roads)["routes"]
    trips = []
    for before, step in pairwise(route["steps"]):
        leave = MIDNIGHT - zero + before["arrival"] + before["waiting_time"] + before["service"]
        ends, when = (before["location"][::-1], step["location"][::-1]), datetime.fromtimestamp(leave, ZoneInfo("UTC"))
        trips.append(grid.trip(*map(tuple, ends), roads, traffic=traffic, depart=when, profile=mode).summary)
    for ours, theirs in (("duration", "driving_s"), ("distance", "distance_m")):
        assert [step[ours] for step in route["steps"][1:]] == list(accumulate(trip[theirs] for trip in trips))
    line = decoded(route["geometry"])
    assert all(np.hypot(*(line - step["location"]).T).min() < 3e-5 for step in route["steps"])
    assert np.hypot(*(np.diff(line, axis=0) * (78_626, 111_195)).T).sum() == pytest.approx(route["distance"], rel=0.01)


def test_tight_windows_and_a_break_hold_in_traffic(grid, roads):
    pause = {"id": 1, "service": 600, "time_windows": [[9 * 3600, 9 * 3600 + 60]]}
    request = in_town(grid, 30, breaks=[pause], speed_factor=0.8, max_travel_time=3600)
    for number, job in enumerate(request["jobs"]):
        job["time_windows"] = [[30_000 + 200 * number, 30_400 + 200 * number]]
    request["options"] = {"depart": TUESDAY}
    reply = answered(request, roads)
    assert (reply["summary"]["violations"], steps_of(reply, "waiting_time")[1]) == ([], (pytest.approx(0, abs=5),))
    assert 0 < reply["summary"]["unassigned"] < 20


@pytest.mark.parametrize("mendings", [0, 3])
def test_routes_hold_where_the_roads_prove_slower_than_the_table(grid, roads, monkeypatch, mendings):
    request, exact = in_town(grid, 20, max_travel_time=900), ExactLegs.__call__
    usual = answered(request, roads)["summary"]["unassigned"]
    monkeypatch.setattr(ExactLegs, "__call__", lambda *arc: (round(1.5 * exact(*arc)[0]), exact(*arc)[1]))
    monkeypatch.setattr(solving, "_MENDINGS", mendings)
    summary = answered(request, roads)["summary"]
    assert (summary["violations"], summary["duration"] <= 900, usual < summary["unassigned"] < 20) == ([], True, True)


def test_checking_in_traffic_keeps_a_service_time(grid, roads):
    steps = given(0, {"type": "job", "id": 1, "service_at": MIDNIGHT + 8 * 3600})
    reply = answered(in_town(grid, 2, MIDNIGHT, steps=steps), roads, check=True)
    assert sum(steps_of(reply, "arrival", "waiting_time")[2]) == MIDNIGHT + 8 * 3600
    assert [violation["cause"] for violation in reply["summary"]["violations"]] == ["lead_time"]


def test_own_durations_win_and_distances_come_from_the_roads(grid, roads):
    request = in_town(grid, 1, MIDNIGHT, start_index=0, end_index=0)
    request["jobs"][0]["location_index"] = 1
    metres = answered(request, roads, traffic="none")["summary"]["distance"]
    request["matrix"] = [[0, 7], [8, 0]]
    summary = answered(request, roads, geometry=True)["summary"]
    assert (summary["duration"], summary["distance"]) == (15, metres)
    for most, expected in ((metres, []), (metres - 1, [0])):
        request["vehicles"][0]["max_distance"] = most
        assert left_out(answered(request, roads)) == expected


def test_a_task_that_no_road_reaches_is_a_routing_error(grid, roads):
    request = in_town(grid, 3)
    request["jobs"][1]["location"] = [9.2, 45.0]
    with pytest.raises(RoutingError, match=r"Unfound route to job 1, at \[9.2, 45.0\]: [\d,]+ m from the nearest road"):
        answered(request, roads)
