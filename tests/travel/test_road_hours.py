"""Roads with hours, as a user meets them."""

import json
import logging
import random
from datetime import datetime, timedelta

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import georoute
from tests.towns import TUESDAY, Town, position

MORNINGS = {"highway": "pedestrian", "name": "Mall", "motor_vehicle:conditional": "delivery @ (Mo-Fr 06:00-11:00)"}
QUICK = {"iterations": 300, "threads": 1, "traffic": "none"}
# A way past c that is 200 m long, and a way round that is 1,200 m.
RING = "a b c d e\n\n\n\n\n  f   g"
# The street from b to z is 700 m long.
MALL = "a b c\n\n\n  m\n\n\n\n  z"


def closed(hours, value="no"):
    return {"motor_vehicle:conditional": f"{value} @ ({hours})"}


def at(time):
    return f"{TUESDAY} {time}"


def ring(town, tags):
    return town(RING, {"ab": {}, "bcd": tags, "de": {}, "bfgd": {}})


def stops(town, depot="ab", **spots):
    """Each stop is a spot, or (spot, cells)."""
    rows = {"depot": depot} | spots
    rows = {name: (each, {}) if isinstance(each, str) else each for name, each in rows.items()}
    return [
        dict(zip(("lat", "lon"), town.at(spot), strict=True), id=name, **more) for name, (spot, more) in rows.items()
    ]


def visits(plan):
    return {stop["id"]: stop for route in plan._document["routes"] for stop in route["stops"]}


def left_out(plan):
    return {stop["id"]: (stop["reason"], stop["detail"]) for stop in plan._document["unassigned"]}


def test_a_private_street_is_shut_outside_its_delivery_hours(town):
    lane = ring(town, MORNINGS | {"motor_vehicle": "private"})
    assert lane.trip("ab", "c", depart=at("09:00")).distance_m == 150
    late = lane.trip("ab", "bc", depart=at("14:00"))
    assert late.distance_m == 50
    assert "its street, Mall, is open only Mo-Fr 06:00-11:00: 'destination' 50 m away" in late.summary["notes"][0]


def test_a_road_that_is_open_outside_the_rush_hour_is_used_at_noon(town):
    lane = ring(town, {"access": "no", "access:conditional": "yes @ (00:00-07:30,09:30-24:00)"})
    assert [lane.drive("ab", "de", depart=at(time)) for time in ("12:00", "08:00")] == ["abcde", "abfgde"]


@pytest.mark.parametrize(("tags", "until"), [(MORNINGS, "10:00"), (closed("Mo-Fr 15:00-15:45"), "17:00")])
def test_stops_are_served_at_the_door_while_their_street_is_open(town, tags, until):
    mall = town(MALL, {"abc": {}, "bmz": tags})
    plan = georoute.plan(stops(mall, near="m", far="z"), mall.path, depart=at("08:00"), until=until, **QUICK)
    assert [stop["from_road_m"] for stop in visits(plan).values()] == [0, 0]
    assert plan.summary["duration_s"] < 12 * 60


@pytest.mark.parametrize(
    ("tags", "inside", "outside"),
    [
        (closed("08:00-09:00", "destination"), "abfgde", "abcde"),
        ({"motor_vehicle": "destination"} | closed("08:00-09:00", "yes"), "abcde", "abfgde"),
        ({"motor_vehicle": "no"} | closed("08:00-09:00", "yes"), "abcde", "abfgde"),
        ({"motor_vehicle": "no"} | closed("delivery AND 08:00-09:00", "yes"), "abfgde", "abfgde"),
        ({"motor_vehicle": "no"} | closed("market days", "yes"), "abfgde", "abfgde"),
        ({"motorcar": "no"} | closed("08:00-09:00", "yes"), "abfgde", "abfgde"),
        ({"oneway": "-1", "oneway:conditional": "no @ (08:00-09:00)"}, "abcde", "abfgde"),
        ({"oneway": "reversible", "oneway:conditional": "yes @ (08:00-09:00)"}, "abcde", "abfgde"),
    ],
)
def test_a_rule_changes_between_two_trips_a_few_minutes_apart(town, tags, inside, outside):
    lane = ring(town, tags)
    assert [lane.drive("ab", "de", depart=at(time)) for time in ("07:55", "08:00", "08:55", "09:00")] == [
        outside, inside, inside, outside,
    ]  # fmt: skip


@pytest.mark.parametrize("options", [{}, {"reliable": True}])
def test_a_trip_waits_if_that_is_quicker_than_the_way_round(town, options):
    trip = ring(town, closed("08:00-09:00")).trip("ab", "de", depart=at("08:59"), **options)
    assert (trip.distance_m, trip.summary["arrive"][11:16]) == (300, "09:00")
    assert 45 < trip.summary["waiting_s"] < 55
    assert [step["action"] for step in trip.steps] == ["depart", "wait", "continue", "arrive"]
    assert trip.steps[1]["driving_s"] == trip.summary["waiting_s"]


def test_route_matrix_and_eta_agree_and_never_arrive_earlier_for_leaving_later(town):
    river = town("a b" + " " * 24 + "c d", {"ab": {}, "bc": closed("08:00-09:00"), "cd": {}})
    roads, times = georoute.load_roads(river.path), ["07:50", "07:59:58", "08:10", "08:50", "09:00"]
    seconds = [river.trip("ab", "cd", roads, depart=at(time)).driving_s for time in times]
    arrive = [datetime.fromisoformat(at(time)) + timedelta(seconds=s) for time, s in zip(times, seconds, strict=True)]
    assert arrive == sorted(arrive)
    assert [f"{each:%H:%M}" for each in arrive] == ["07:53"] + ["09:03"] * 4
    ends = dict(zip(("from_lat", "from_lon", "to_lat", "to_lon"), (*river.at("ab"), *river.at("cd")), strict=True))
    trips = georoute.eta([ends | {"depart": at(time)} for time in times], roads, traffic="none")
    assert trips["driving_s"].round().tolist() == seconds
    matrix = georoute.matrix(stops(river, there="cd"), roads, traffic="none", depart=at("08:10"))
    assert round(matrix["driving_s"].max()) == seconds[2]


def test_a_wait_shows_in_the_leg_its_line_and_the_totals(town, tmp_path):
    mall = town(MALL, {"abc": {}, "bmz": MORNINGS})
    plan = georoute.plan(stops(mall, far="z"), mall.path, depart=at("05:00"), **QUICK)
    (route,) = plan._document["routes"]
    leg = route["legs"][0]
    assert 3580 < leg["waiting_s"] == route["waiting_s"] == plan.summary["waiting_s"] < 3600
    assert route["driving_s"] == route["duration_s"] - route["waiting_s"] < 800
    stands = int(np.diff(leg["geometry_s"]).argmax())
    assert leg["geometry"][stands] == leg["geometry"][stands + 1] == pytest.approx(mall.at("b")[::-1], abs=1e-6)
    assert leg["geometry_s"][stands + 1] == pytest.approx(3600, abs=1)
    assert "A vehicle waits for a road to open: vehicle 1 for 60 min before 'far'." in plan.summary["notes"]
    plan.save(tmp_path / "plan.json")
    for now in ("05:30", "06:02"):
        again = georoute.replan(tmp_path / "plan.json", now=at(now), iterations=50)
        assert again.summary["waiting_s"] == pytest.approx(route["waiting_s"], abs=2)
        assert again.summary["duration_s"] == pytest.approx(route["duration_s"], abs=5)


def test_a_vehicle_that_may_choose_leaves_when_the_road_is_open(town):
    mall = town(MALL, {"abc": {}, "bmz": MORNINGS})
    plan = georoute.plan(stops(mall, far="z"), mall.path, depart=TUESDAY, shift="04:00-12:00", **QUICK)
    assert (plan.summary["served"], plan.summary["waiting_s"]) == (1, 0)


def test_a_stop_that_is_left_out_names_the_hours(town):
    mall = town(MALL, {"abc": {}, "bm": MORNINGS, "mz": MORNINGS})
    late = {"earliest": "13:00", "latest": "15:00"}
    rows = stops(mall, near=("m", late), far=("z", late), other="c")
    for depart in ("08:00", "12:00"):
        plan = georoute.plan(rows, mall.path, depart=at(depart), until="17:00", **QUICK)
        assert visits(plan)["near"]["from_road_m"] == 300
        assert list(left_out(plan)) == ["far"]
        assert left_out(plan)["far"][0] == "road_hours"
        assert "its street, Mall, is open only Mo-Fr 06:00-11:00" in left_out(plan)["far"][1]


@pytest.mark.parametrize("until", ["08:50", "12:00"])
def test_a_window_that_a_detour_makes_too_early_names_the_hours(town, until):
    lane = ring(town, closed("08:00-09:00"))
    rows = stops(lane, there=("de", {"latest": "08:32"}), other="ab")
    reason, detail = left_out(georoute.plan(rows, lane.path, depart=at("08:30"), until=until, **QUICK))["there"]
    assert reason == "window"
    assert detail.endswith("is after 08:32; the quickest way to it is closed 08:00-09:00")


def two_part_mall(town):
    """A vehicle at z must enter the part from m to b before that closes."""
    mall = town(MALL, {"abc": {}, "bm": MORNINGS, "mz": MORNINGS})
    return mall, stops(mall, far=("z", {"service_min": 10}), slow=("c", {"service_min": 45}))


def test_an_order_that_comes_too_late_loses_that_stop(town):
    mall, rows = two_part_mall(town)
    for depart, order in (("10:30", ["slow", "far"]), ("10:50", ["far", "slow"])):
        order = [{"vehicle": "1", "id": name} for name in order]
        plan = georoute.evaluate(rows, mall.path, order=order, depart=at(depart), until="17:00", traffic="none")
        assert list(visits(plan)) == ["slow"]
        assert left_out(plan)["far"][0] == "road_hours"
        assert "open only Mo-Fr 06:00-11:00, and the route would head there at" in left_out(plan)["far"][1]


@pytest.mark.parametrize("now", ["10:59", "11:20"])
def test_a_late_vehicle_is_not_shut_in(town, now):
    mall, rows = two_part_mall(town)
    plan = georoute.plan(rows, mall.path, depart=at("10:30"), until="17:00", **QUICK)
    assert list(visits(plan)) == ["far", "slow"]
    again = georoute.replan(plan, now=at(now), done=["far"], iterations=50)
    assert (list(visits(again)), again.summary["violations"]) == (["far", "slow"], 0)


def test_a_late_vehicle_gives_up_a_street_that_has_closed(town):
    mall, rows = two_part_mall(town)
    rows[2] |= {"service_min": 5, "latest": "10:05"}
    plan = georoute.plan(rows, mall.path, depart=at("10:00"), until="17:00", **QUICK)
    again = georoute.replan(plan, now=at("10:55"), done=["slow"], iterations=50)
    assert "open only Mo-Fr 06:00-11:00" in left_out(again)["far"][1]


@pytest.mark.parametrize(("kmh", "served"), [(25, 1), (3, 1), (1.5, 0)])
def test_on_a_slow_day_a_vehicle_is_let_out_or_misses_the_stop(town, kmh, served):
    places = {"a": position(-500, 0), "b": position(0, 0), "m": position(0, 300), "z": position(0, 700)}
    mall = town(places, {"ab": {}, "bm": MORNINGS, "mz": MORNINGS})
    times = pd.date_range(at("10:00"), at("12:00"), freq="15min")
    actual = pd.DataFrame({"way": 1, "time": times, "speed_kmh": np.where(times < at("10:45"), 25, kmh)})
    options = {"depart": at("10:44:55"), "until": "17:00", "policies": ["plain", "repeat"], "every": 1}
    days = georoute.simulate(stops(mall, "a", far="z"), mall.path, actual=actual, **options, **QUICK).days
    assert set(days["served"]) == {served}
    assert days["duration_s"].max() < 3600


def test_the_search_serves_pedestrian_streets_in_the_morning(tmp_path):
    """One van has seven hours of work. It takes planning to have the twelve shops done by 11:00."""
    grid = Town.grid(tmp_path, size=6, seed=1)
    places, ways, shops = dict(grid.places), dict(grid.ways), []
    for index, corner in enumerate(random.Random(1).sample(sorted(grid.places), 6)):
        middle, end = chr(0x5000 + index), chr(0x5100 + index)
        lat, lon = places[corner]
        places |= {middle: (lat - 0.0006, lon + 0.0008), end: (lat - 0.0012, lon + 0.0016)}
        ways |= {corner + middle: MORNINGS, middle + end: MORNINGS}
        shops += [{"id": f"shop {name}", "lat": places[name][0], "lon": places[name][1]} for name in (middle, end)]
    rows = [row | {"service_min": 3} for row in grid.stops(90) + shops]
    options = {"depart": at("08:30"), "until": "18:00", "vehicles": 1, "iterations": 4000, "threads": 1}
    plan = georoute.plan(rows, Town(tmp_path, places, ways).path, **options)
    assert (plan.summary["unassigned"], plan.summary["waiting_s"]) == (0, 0)
    at_door = [stop for name, stop in visits(plan).items() if "shop" in name and stop["from_road_m"] == 0]
    assert len(at_door) >= 10
    assert max(stop["arrive"][11:16] for stop in at_door) <= "11:00"


def test_the_search_knows_a_second_way_in_that_opens_later(town):
    """The first way to z closes at 09:00, and the second opens at 13:00."""
    ways = {"ab": {}, "bc": {}, "bm": closed("09:00-24:00"), "cnm": closed("00:00-13:00"), "mz": {}}
    mall = town("a b c\n\n\n\n\n\n  m n\n  z", ways)
    rows = stops(
        mall,
        "a",
        first=("ab", {"latest": "08:10", "service_min": 330}),
        far=("z", {"earliest": "12:00"}),
        last=("bc", {"earliest": "15:00"}),
    )
    plan = georoute.plan(rows, mall.path, depart=at("08:00"), until="17:00", vehicles=1, **QUICK)
    assert list(visits(plan)) == ["first", "far", "last"]


def roadworks(lane, hours):
    return geopandas.GeoDataFrame({"closed_hours": [hours]}, geometry=[shapely.Point(lane.at("c")[::-1])], crs=4326)


@pytest.mark.parametrize("hours", ["08:00-09:00", "Mo-Fr 08:00-09:00", f"{TUESDAY} 08:00-09:00"])
def test_a_users_closure_may_have_hours(town, hours):
    lane = ring(town, {})
    found = [
        lane.drive("ab", "de", depart=at(time), avoid=roadworks(lane, hours)) for time in ("07:58", "08:00", "09:00")
    ]
    assert found == ["abcde", "abfgde", "abcde"]


def test_a_closure_with_other_text_holds_all_day(town, caplog):
    lane = ring(town, {})
    with caplog.at_level(logging.WARNING):
        assert lane.drive("ab", "de", avoid=roadworks(lane, "ask Bob")) == "abfgde"
    assert "feature 1, column closed_hours: 'ask Bob' is not hours" in caplog.text


def test_a_saved_plan_keeps_the_hours_of_its_closures(town, tmp_path):
    lane = ring(town, {})
    rows, path = stops(lane, there=("de", {"service_min": 60})), tmp_path / "plan.json"
    georoute.plan(rows, lane.path, depart=at("08:30"), avoid=roadworks(lane, "08:00-09:00"), **QUICK).save(path)
    assert json.loads(path.read_text("utf-8"))["inputs"]["closed_hours"] == ["08:00-09:00"]
    for plan in (georoute.load_plan(path), georoute.replan(path, now=at("08:00"), iterations=50)):
        assert plan.legs["distance_m"].round(-2).tolist() == [1300, 300]
