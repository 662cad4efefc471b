import itertools
import json
import random
import shutil
from datetime import datetime, timedelta

import pandas as pd
import pytest
import shapely

import georoute
from tests.towns import TUESDAY, Town

QUICK = {"iterations": 1500, "threads": 1}
AT_EIGHT = {"depart": f"{TUESDAY} 08:00", **QUICK}


def seconds(iso):
    return datetime.fromisoformat(iso).timestamp()


def orders(plan):
    return {route["vehicle"]: [visit["id"] for visit in route["stops"]] for route in plan._document["routes"]}


def rows(town, spots, **columns):
    made = [{"id": spot, "lat": town.at(spot)[0], "lon": town.at(spot)[1]} for spot in spots]
    return [row | {name: cells[row["id"]] for name, cells in columns.items() if row["id"] in cells} for row in made]


def everywhere(town, kmh):
    return pd.DataFrame({"way": range(1, len(town.ways) + 1), "speed_kmh": kmh})


def check(town, old, new, *, as_scheduled=True):
    """What must hold of any re-plan."""
    before, after, now = old._document, new._document, seconds(new.summary["now"])
    listed = [visit["id"] for route in after["routes"] for visit in route["stops"]] + [
        s["id"] for s in after["unassigned"]
    ]
    assert sorted(listed) == sorted(stop["id"] for stop in after["inputs"]["stops"])
    drivable = {
        way[::step]
        for way, tags in town.ways.items()
        for step in (1, -1)
        if tags.get("oneway") != ("-1", "yes")[step < 0]
    }
    for route in after["routes"]:
        time = seconds(route["start"])
        for leg, visit in zip(route["legs"], [*route["stops"], None], strict=True):
            assert seconds(leg["depart"]) >= time
            assert leg["geometry_s"] == sorted(leg["geometry_s"])
            assert len(leg["geometry_s"]) == len(leg["geometry"])
            assert seconds(leg["depart"]) + leg["geometry_s"][-1] == pytest.approx(
                seconds(visit["arrive"] if visit else route["end"]), abs=1
            )
            assert all(chr(a) + chr(b) in drivable for a, b in itertools.pairwise(leg["osm_nodes"]))
            time = seconds(visit["leave"]) if visit else None
        assert [leg["from"] for leg in route["legs"]] == ["depot", *orders(new)[route["vehicle"]]]
    routes = {route["vehicle"]: route for route in after["routes"]}
    assert len(routes) == len(after["routes"])
    for route in before["routes"]:
        if as_scheduled and seconds(route["start"]) < now:
            kept = routes[route["vehicle"]]
            frozen = [
                (visit["id"], visit["arrive"], visit["leave"])
                for visit in route["stops"]
                if seconds(visit["start"]) <= now
            ]
            assert [(visit["id"], visit["arrive"], visit["leave"]) for visit in kept["stops"]][: len(frozen)] == frozen
            assert set(orders(new)[route["vehicle"]]) == set(orders(old)[route["vehicle"]]).intersection(listed)


@pytest.fixture(scope="module")
def day(grid):
    windows = {
        "earliest": lambda rng: rng.choice([None, "08:20"]),
        "latest": lambda rng: rng.choice(["09:10", "10:00"]),
    }
    stops = grid.stops(24, demand=lambda _: 1, service_min=lambda _: 4, **windows)
    return georoute.plan(stops, grid.path, capacity=8, depart=f"{TUESDAY} 08:00", iterations=20_000, threads=1)


@pytest.mark.parametrize("now", ["07:00", "08:00", "08:01", "08:17", "08:33", "08:50", "15:00"])
def test_with_no_news_nothing_changes(grid, day, now):
    later = georoute.replan(day, now=now, **QUICK)
    check(grid, day, later)
    assert orders(later) == orders(day)
    assert later.changes.empty
    assert later.summary["duration_s"] == pytest.approx(day.summary["duration_s"], abs=10)
    assert later.summary["distance_m"] == pytest.approx(day.summary["distance_m"], abs=6)


def test_windows_that_cannot_be_met_are_served_late_and_flagged(grid, day):
    later = georoute.replan(day, now="08:15", traffic=everywhere(grid, 3), live=everywhere(grid, 2), **QUICK)
    check(grid, day, later)
    late = later.stops.query("late_s > 0")
    assert later.summary["served"] == 24
    assert later.summary["late_stops"] == len(late) > 0
    assert set(late["id"]) == set(later.violations["id"]) == set(later.changes.query("change == 'late'")["id"])
    assert (late["on_time"] < 0.6).all()
    assert "forecast" in later.summary["traffic"]


def test_the_new_order_is_the_best_of_all(grid):
    """By brute force: working time plus five times the lateness, with each late stop five minutes later still."""
    stops = grid.stops(6, seed=3, service_min=lambda _: 2, latest=lambda rng: f"08:{rng.randrange(20, 45)}")
    plan = georoute.plan(stops, grid.path, traffic="none", vehicles=1, u_turns="any", **AT_EIGHT)
    slow = georoute.load_traffic(everywhere(grid, 7), grid.path)
    later = georoute.replan(plan, now="08:00", traffic=slow, min_gain=0, iterations=6000, threads=1)
    table = georoute.matrix(stops, grid.path, traffic=slow).set_index(["from", "to"])["driving_s"]
    closes = {stop["id"]: 60 * int(stop["latest"][3:]) for stop in stops[1:]}

    def lateness(order):
        time, late = 0, {}
        for here, there in itertools.pairwise(["depot", *order]):
            time += round(table[here, there])
            late[there], time = max(0, time - closes[there]), time + 120
        return time + table[order[-1], "depot"], {stop: value for stop, value in late.items() if value}

    def cost(order):
        time, late = lateness(order)
        return time + 5 * sum(value + 300 for value in late.values())

    old = orders(plan)["1"]
    allowed = [order for order in itertools.permutations(old) if lateness(order)[1].keys() <= lateness(old)[1].keys()]
    assert cost(orders(later)["1"]) == pytest.approx(min(map(cost, allowed)), abs=10)
    assert cost(orders(later)["1"]) < cost(old)


@pytest.fixture
def ring(town):
    picture = """
        a                   b                   c

        d                   e                   f
    """
    return town(picture, {way: {} for way in ("ab", "bc", "cf", "fe", "ed", "da", "be")})


def test_a_vehicle_goes_on_from_where_it_is_without_turning_round(ring):
    plan = georoute.plan(rows(ring, ["a", "bc"]), ring.path, traffic="none", **AT_EIGHT)
    later = georoute.replan(plan, now="08:01", cancel="bc", **QUICK)
    (leg,) = later._document["routes"][0]["legs"]
    assert "".join(map(chr, leg["osm_nodes"])) == "abeda"
    assert leg["distance_m"] == pytest.approx(2400, abs=5)
    assert later.changes["change"].tolist() == ["new_end", "cancelled"]


def test_a_jam_or_closure_ahead_is_driven_round(ring):
    plan = georoute.plan(rows(ring, ["a", "cf"]), ring.path, traffic="none", **AT_EIGHT)
    jam, closure = {"live": pd.DataFrame({"way": [2], "speed_kmh": 3})}, {"avoid": shapely.Point(ring.at("bc")[::-1])}
    assert "abc" in "".join(map(chr, plan._document["routes"][0]["legs"][0]["osm_nodes"]))
    for news in (jam, closure):
        later = georoute.replan(plan, now="08:01", **news, **QUICK)
        for each in (later, georoute.replan(later, now="08:02", **QUICK)):
            assert "".join(map(chr, each._document["routes"][0]["legs"][0]["osm_nodes"])) == "abefc"
        assert "rerouted" in later.changes["change"].tolist()
    caught = georoute.replan(plan, now="08:03", **closure, **QUICK)
    assert caught.summary["served"] == 1
    assert "closed road" in caught.summary["notes"][-1]


def test_a_restriction_with_a_via_way_still_binds_a_vehicle_on_it(town):
    picture = """
        a    b          c    d
                        e    f
    """
    ways = {way: {} for way in ("ab", "bc", "cd", "ce", "df", "ef")}
    place = town(picture, ways, restrictions=[("no_right_turn", "ab", ["bc"], "ce")])
    plan = georoute.plan(rows(place, ["ab", "ce"]), place.path, traffic="none", **AT_EIGHT)
    later = georoute.replan(plan, now="08:01", **QUICK)
    assert "".join(map(chr, later._document["routes"][0]["legs"][0]["osm_nodes"])) == "abcdfec"


def test_the_order_changes_only_for_a_real_gain(ring):
    stops, order = rows(ring, ["a", "bc", "cf", "fe"]), [{"id": stop} for stop in ("cf", "bc", "fe")]
    plan = georoute.evaluate(stops, ring.path, order=order, traffic="none", depart=f"{TUESDAY} 08:00")
    assert orders(georoute.replan(plan, now="07:00", min_gain=5, **QUICK)) == orders(plan)
    assert "reordered" in georoute.replan(plan, now="07:00", min_gain=0.5, **QUICK).changes["change"].tolist()


def test_an_added_delivery_goes_to_a_vehicle_that_has_yet_to_leave(grid):
    stops, extra = (
        grid.stops(8, demand=lambda _: 1, service_min=lambda _: 9),
        grid.stops(1, seed=9, latest=lambda _: "08:15"),
    )
    extra = [extra[1] | {"id": "new"}]
    fleet = [{"id": "early", "capacity": 6}, {"id": "late", "capacity": 6, "earliest": "10:00"}]
    plan = georoute.plan(stops, grid.path, vehicles=fleet, **AT_EIGHT)
    later = georoute.replan(plan, now="08:10", add=extra, **QUICK)
    check(grid, plan, later)
    assert later.stops.set_index("id").loc["new", "vehicle"] == "late"
    assert later.violations["id"].tolist() == ["new"]
    too_late = georoute.replan(plan, now="10:05", add=extra, **QUICK)
    assert too_late.unassigned["detail"].tolist() == ["every vehicle that could take it has left the depot"]
    evening = georoute.replan(plan, now="20:00", add=extra, **QUICK)
    assert evening.unassigned["detail"].tolist() == ["every vehicle that could take it has finished its day"]


def test_with_no_limit_on_vehicles_an_added_delivery_gets_a_new_one(grid, day):
    later = georoute.replan(
        day, now="08:30", add=[dict(zip(("lat", "lon"), grid.at(min(grid.ways)), strict=True))], **QUICK
    )
    assert orders(later)[str(len(orders(day)) + 1)] == ["added-1"]
    assert later.routes["start"].iloc[-1].strftime("%H:%M") == "08:30"


@pytest.mark.parametrize("served", [[], [0], [0, 2], [0, 1, 2, 3, 4, 5, 6]])
def test_stops_reported_done_are_the_past(grid, day, served):
    done = [stops[index] for stops in orders(day).values() for index in served]
    later = georoute.replan(day, now="08:25", done=done, **QUICK)
    check(grid, day, later, as_scheduled=False)
    now, stops = pd.Timestamp(later.summary["now"]), later.stops
    assert (stops[stops["id"].isin(done)]["start"] <= now).all()
    assert (stops[~stops["id"].isin(done)]["leave"] > now).all()
    assert {name: set(ids) for name, ids in orders(later).items()} == {
        name: set(ids) for name, ids in orders(day).items()
    }
    check(grid, later, georoute.replan(later, now="08:35", **QUICK))


@pytest.mark.parametrize("seed", range(6))
def test_a_day_of_random_news(tmp_path, seed):
    rng, town = random.Random(seed), Town.grid(tmp_path, 6, seed, restrictions=4)
    windows = {"earliest": lambda c: c.choice([None, "08:40"]), "latest": lambda c: c.choice([None, "09:00", "09:40"])}
    stops = town.stops(18, seed, demand=lambda _: 1, service_min=lambda c: c.choice([0, 5]), **windows)
    rules = {"break_min": 10, "break_earliest": "08:20", "break_latest": "08:50", "max_hours": 2, "max_km": 25}
    fleet = [
        {"id": "van", "count": 2, "capacity": 7, **rules},
        {"id": "spare", "count": 2, "capacity": 7, "depart_by": "09:00"},
    ]
    plan, now = georoute.plan(stops, town.path, vehicles=fleet, until="10:30", **AT_EIGHT), datetime(2026, 3, 3, 8)
    for step in range(6):
        now += timedelta(seconds=rng.randrange(30, 1200))
        ahead = plan.stops[plan.stops["start"].dt.tz_localize(None) > now]["id"].tolist()
        news = {"live": everywhere(town, [rng.uniform(2, 30) for _ in town.ways])} if rng.random() < 0.6 else {}
        news |= {"cancel": rng.sample(ahead, 1)} if ahead and rng.random() < 0.5 else {}
        news |= {"add": [town.stops(1, 50 + step)[1] | {"id": f"new{step}"}]} if rng.random() < 0.4 else {}
        plan.save(tmp_path / "plan.json")
        later = georoute.replan(georoute.load_plan(tmp_path / "plan.json"), now=now, **news, **QUICK)
        check(town, plan, later)
        assert set(plan.stops["id"]) - set(later.stops["id"]) == set(news.get("cancel", ()))
        for route in later._document["routes"]:
            if route["kind"] == 0 and route["stops"] and route["end"][11:19] > "08:50:00" > route["start"][11:19]:
                assert route["break_s"] == 600 or route["vehicle"] in set(
                    later.violations.query("rule == 'break'")["vehicle"]
                )
        plan = later


def test_open_routes_and_night_shifts(grid):
    fleet = [{"start": "none", "end": "none"}]
    plan = georoute.plan(
        grid.stops(6, service_min=lambda _: 15), grid.path, vehicles=fleet, depart=f"{TUESDAY} 23:30", **QUICK
    )
    later = georoute.replan(plan, now="00:10", **QUICK)
    assert later.summary["now"].startswith("2026-03-04T00:10")
    assert orders(later) == orders(plan)
    assert len(later.legs) == 5
    assert georoute.replan(later, now="00:20", done=orders(plan)["1"][:5], **QUICK).summary["served"] == 6


def test_a_time_just_before_a_long_shift_is_not_the_next_days(grid):
    plan = georoute.plan(grid.stops(3, service_min=lambda _: 370), grid.path, **AT_EIGHT)
    assert georoute.replan(plan, now="07:30", **QUICK).summary["now"].startswith(f"{TUESDAY}T07:30")
    assert georoute.replan(plan, now="03:00", **QUICK).summary["now"].startswith("2026-03-04T03:00")


def test_a_stop_served_before_the_last_replan_cannot_be_cancelled(day):
    later, first = georoute.replan(day, now="08:35", **QUICK), orders(day)["1"][0]
    with pytest.raises(georoute.InputError, match="it has been served"):
        georoute.replan(later, now="09:30", done="none", cancel=first, **QUICK)


def test_files_that_have_moved_or_changed_are_reported(grid, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    first.mkdir()
    everywhere(grid, 20).to_csv(first / "speeds.csv")
    everywhere(grid, 5).to_csv(first / "live.csv")
    roads = shutil.copy(grid.path, first / "map.osm")
    plan = georoute.plan(grid.stops(5, service_min=lambda _: 9), roads, traffic=first / "speeds.csv", **AT_EIGHT)
    georoute.replan(plan, now="08:05", live=first / "live.csv", **QUICK).save(first / "plan.json")
    first.rename(second)

    def again(**options):
        return georoute.replan(second / "plan.json", now="08:10", **options, **QUICK).summary

    assert sum("has moved" in note for note in again()["notes"]) == 3
    assert "forecast" in again()["traffic"]
    for name in ("speeds.csv", "live.csv"):
        everywhere(grid, 30).to_csv(second / name)
    assert sum("changed" in note for note in again()["notes"]) == 2
    assert "forecast" not in again()["traffic"]
    (second / "map.osm").unlink()
    with pytest.raises(georoute.InputError, match=r"map\.osm.*has moved or is gone.*--roads"):
        again()
    assert again(roads=grid.path)["served"] == 5


def test_bad_news_is_refused_clearly(day, tmp_path):
    first = orders(day)["1"][0]
    for options, message in [
        ({"now": "soon"}, "not a time"),
        ({"now": "2026-03-09 08:00"}, "the plan is for 2026-03-03"),
        ({"done": "nobody"}, "no stop 'nobody'"),
        ({"cancel": first}, "has been served"),
        ({"done": first, "cancel": first}, "both done and cancelled"),
        ({"add": [{"id": first, "lat": 45, "lon": 9}]}, "has already"),
        ({"live": pd.DataFrame({"way": [1], "timestamp": f"{TUESDAY} 12:00", "speed_kmh": 5})}, "later than now"),
        ({"live": pd.DataFrame({"hour": [8], "factor": 2})}, "usual week"),
    ]:
        with pytest.raises(georoute.InputError, match=message):
            georoute.replan(day, **{"now": "08:40"} | options)
    with pytest.raises(georoute.InputError, match="before the last re-plan"):
        georoute.replan(georoute.replan(day, now="08:40", **QUICK), now="08:30")
    damaged = json.loads(json.dumps(day._document))
    del damaged["inputs"]["vehicles"][0]["profile"]
    (tmp_path / "plan.json").write_text(json.dumps(damaged))
    with pytest.raises(georoute.InputError, match="damaged"):
        georoute.replan(tmp_path / "plan.json", now="08:40")
