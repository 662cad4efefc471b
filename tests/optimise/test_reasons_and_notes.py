"""Plans and reasons that a dispatcher would not expect, and inputs that have no effect."""

import json
from datetime import datetime

import pandas as pd
import pytest
import shapely

import georoute
from tests.towns import TUESDAY

QUICK = {"depart": f"{TUESDAY} 08:00", "iterations": 3000, "threads": 1}


def hours(start, end):
    return (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds() / 3600


def rows(town, *spots):
    return [dict(zip(("lat", "lon"), town.at(spot), strict=True), id=spot) for spot in spots]


def notes(result):
    return " ".join(result.attrs["notes"] if hasattr(result, "attrs") else result.summary["notes"])


def pin(town, spot, north_m=0):
    lat, lon = town.at(spot)
    return shapely.Point(lon, lat + north_m / 111_195)


@pytest.fixture
def street(town):
    """A street of 2 km with no junction, and a way round it."""
    picture = f"y a{' ' * 10}w{' ' * 8}m{' ' * 12}e{' ' * 6}b z" + "\n" * 9 + f"  c{' ' * 39}d"
    return town(picture, {"ya": {}, "awmeb": {}, "bz": {}, "acdb": {}})


def test_work_is_shared_even_if_one_window_fixes_the_longest_route(grid):
    stops = grid.stops(13, service_min=lambda _: 25)
    stops[1] |= {"service_min": 2, "earliest": "16:00"}
    plan = georoute.plan(stops, grid.path, vehicles=4, balance=True, **QUICK)
    assert sorted(plan.routes["stops"]) == [3, 3, 3, 4]


@pytest.mark.parametrize(("count", "breaks"), [(9, 1), (3, 0)])
def test_a_break_with_no_window_counts_from_the_real_departure(grid, count, breaks):
    stops = grid.stops(count, service_min=lambda _: 50, earliest=lambda _: "13:00")
    van = [{"earliest": "05:00", "depart_by": "15:00", "break_min": 40}]
    plan = georoute.plan(stops, grid.path, vehicles=van, **QUICK)
    for each in (plan, georoute.replan(plan, now="13:30", iterations=500, threads=1)):
        (route,) = each._document["routes"]
        assert route["start"][11:16] > "12:45"
        assert (route["break_s"], route["waiting_s"] < 10, each.summary["violations"]) == (2400 * breaks, True, 0)
        assert not breaks or 3 <= hours(route["start"], route["break"]["start"]) <= 6


def test_a_closure_is_named_when_it_moves_a_stop_or_shuts_it_out(street):
    plan = georoute.plan(rows(street, "y", "w", "e"), street.path, avoid=pin(street, "m"), **QUICK)
    assert plan.unassigned[["id", "reason"]].to_numpy().tolist() == [["w", "unreachable"]]
    assert plan.unassigned["detail"][0].startswith("its street is closed by avoid")
    assert "closed by avoid, from junction to junction: 'e' 350 m away" in notes(plan)


def test_each_command_names_a_shape_that_closes_nothing(street):
    stops, miss = rows(street, "y", "z"), pin(street, "m", north_m=70)
    shapes = {"avoid": [pin(street, "cd"), miss], "depart": QUICK["depart"]}
    plan = georoute.plan(stops, street.path, iterations=50, **shapes)
    for result in (
        plan,
        georoute.evaluate(stops, street.path, order=plan, **shapes),
        georoute.replan(plan, now="07:00", iterations=50),
        georoute.simulate(stops, street.path, iterations=50, policies=["plain"], **shapes),
        georoute.matrix(stops, street.path, **shapes),
        street.trip("y", "z", **shapes),
    ):
        assert f"no road is closed by the point at {miss.y:.5f},{miss.x:.5f}. " in notes(result)
    assert "swapped" in notes(street.trip("y", "z", avoid=shapely.Point(street.at("m")).buffer(0.001)))


def test_the_order_of_done_is_obeyed_with_a_sequence_and_else_noted(street):
    stops = [stop | {"service_min": 10} for stop in rows(street, "y", "w", "e", "z")]
    plan = georoute.evaluate(stops, street.path, order=pd.DataFrame({"id": list("wez")}), depart=QUICK["depart"])
    plain, same, ordered = (
        georoute.replan(plan, now="08:40", done=done, iterations=50)
        for done in ("e,w", "w,e", pd.DataFrame({"id": ["w", "e"], "sequence": [2, 1]}))
    )
    assert plain.stops["id"].tolist() == list("wez")
    assert "id and sequence" in notes(plain)
    assert (notes(same), notes(ordered)) == ("", "")
    assert ordered.stops["id"].tolist() == list("ewz")
    assert ordered.legs["distance_m"][2] == pytest.approx(1550, abs=5)


def test_a_stop_is_left_after_the_break_that_a_replan_puts_there(street):
    stops = [stop | {"service_min": 20} for stop in rows(street, "y", "w", "e", "z")]
    van = [{"break_min": 30, "break_earliest": "08:40", "break_latest": "09:00"}]
    order = pd.DataFrame({"id": list("wez")})
    plan = georoute.evaluate(stops, street.path, order=order, vehicles=van, depart=QUICK["depart"])
    (route,) = georoute.replan(plan, now="09:20", done="w", iterations=50)._document["routes"]
    assert route["break"]["at"] == "w"
    assert route["stops"][0]["leave"] == route["break"]["end"] == route["legs"][1]["depart"]


def test_a_plan_that_was_edited_by_hand_says_so_and_can_be_evaluated(grid, tmp_path, run):
    stops = grid.stops(6, demand=lambda _: 1)
    document = georoute.plan(stops, grid.path, capacity=3, **QUICK)._document
    document["routes"][1]["stops"].append(document["routes"][0]["stops"].pop())
    (file := tmp_path / "edited.json").write_text(json.dumps(document))
    assert "evaluate" in "".join(run("export", file, "-o", "x.csv")[1:])
    with pytest.raises(georoute.InputError, match="do not agree with its legs"):
        georoute.replan(file, now="08:05")
    assert georoute.evaluate(stops, grid.path, order=file).routes["stops"].tolist() == [2, 4]

    document["routes"][0]["stops"].append(document["routes"][1]["stops"].pop())
    document["routes"][0]["vehicle"] = document["routes"][1]["vehicle"]
    file.write_text(json.dumps(document))
    assert "Two routes have the vehicle" in notes(georoute.load_plan(file))
    with pytest.raises(georoute.InputError, match="2 routes for the vehicle"):
        georoute.evaluate(stops, grid.path, order=file)


def test_evaluate_leaves_out_a_stop_that_its_vehicle_cannot_reach(town):
    park = town("a b" + " " * 30 + "c\nd", {"dab": {}, "bc": {"highway": "cycleway"}})
    order = pd.DataFrame({"vehicle": ["van", "van", "bike"], "id": list("cdb")})
    fleet = [{"id": "van"}, {"id": "bike", "profile": "bike"}]
    result = georoute.evaluate(rows(park, *"abcd"), park.path, order=order, vehicles=fleet)
    assert result.stops["id"].tolist() == ["d", "b"]
    assert result.unassigned["detail"].tolist() == ["no road takes vehicle van there, so give it to another"]


def test_limits_name_the_waiting_and_the_choice_of_roads(grid):
    stops = grid.stops(1, earliest=lambda _: "15:00")
    waiting, far = (georoute.plan(stops, grid.path, vehicles=[v], **QUICK) for v in ({"max_hours": 4}, {"max_km": 0.1}))
    assert "h of that is waiting, which a later departure would save: set depart_by" in waiting.unassigned["detail"][0]
    assert "by the quickest roads" in far.unassigned["detail"][0]


def test_shifts_on_several_days(grid):
    week = [{"id": f"day{d}", "earliest": f"2026-03-0{d} 08:00", "latest": f"2026-03-0{d} 12:00"} for d in (3, 4, 5)]
    stops = grid.stops(6, service_min=lambda _: 100)
    stops[0] |= {"earliest": "07:00", "latest": "18:00"}
    assert georoute.plan(stops, grid.path, vehicles=week, **QUICK).routes["stops"].tolist() == [2, 2, 2]
    plan = georoute.plan([stop | {"latest": "11:00"} for stop in stops], grid.path, vehicles=week, **QUICK)
    assert "holds on 2026-03-03 only, so day4 and day5 cannot serve" in notes(plan)
    assert "day4 is idle, but with it service starts at 2026-03-04 08:" in plan.unassigned["detail"][0]


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"until": "12:00", "vehicles": [{"latest": "17:00"}]}, "its own latest, which is used in place of"),
        ({"speed_unit": "mph"}, "speed_unit has no effect"),
        ({"balance": True, "vehicles": [{"cost_per_km": 1}]}, "prices do not choose"),
        ({"warm_start": pd.DataFrame({"id": ["s1", "gone"]})}, "warm start names 'gone'"),
        ({"warm_start": pd.DataFrame({"id": ["s1"]}), "solver": "mmas", "iterations": 2}, "takes no warm start"),
    ],
)
def test_an_option_with_no_effect_gets_a_note(grid, options, note):
    assert note in notes(georoute.plan(grid.stops(3), grid.path, **QUICK | options))


@pytest.mark.parametrize("oneway", ["yes", "no"])
def test_a_ring_road_with_no_junction_is_enough(town, oneway):
    ring = town("a   b\n\nd   c", {"abcda": {"oneway": oneway}})
    plan = georoute.plan(rows(ring, "ab", "cd"), ring.path, **QUICK)
    assert plan.summary["distance_m"] == pytest.approx(800, abs=3)


def test_a_crossing_by_ferry_is_pointed_out(town):
    ferry = {"highway": None, "route": "ferry"}
    sound = town("a b" + " " * 30 + "c d", {"ab": {}, "bc": ferry, "cd": {}})
    assert "Vehicle 1 takes a ferry" in notes(georoute.plan(rows(sound, "a", "d"), sound.path, **QUICK))
    assert "takes a ferry" in notes(sound.trip("a", "d"))
    assert not notes(sound.trip("a", "b"))


def test_added_stops_get_the_plans_units(grid):
    *stops, extra = grid.stops(3, demand_kg=lambda _: 100)
    plan = georoute.plan(stops, grid.path, **QUICK)
    del extra["demand_kg"]
    later = georoute.replan(plan, now="07:00", add=[extra | {"demand_t": 0.5, "Volume (m3)": 2}], iterations=50)
    assert later.routes["load_kg"].sum() == 700


def evaluated(street, service_min, **options):
    stops = [stop | {"service_min": service_min} for stop in rows(street, "y", "w", "e", "z")]
    order = pd.DataFrame({"id": list("wez")})
    return georoute.evaluate(stops, street.path, order=order, depart=QUICK["depart"], **options)


def test_an_open_route_that_has_served_nothing_has_not_begun(street):
    plan = evaluated(street, 30, vehicles=[{"start": "none", "end": "y"}])
    later = georoute.replan(plan, now="08:40", done="none", iterations=50)
    assert later.stops["start"].min().strftime("%d %H:%M") == "03 08:40"
    assert later.summary["duration_s"] < 2 * 3600


def test_done_that_contradicts_an_earlier_replan_gets_a_note(street):
    first = georoute.replan(evaluated(street, 10), now="08:30", iterations=50)
    assert "done differs on 'e' from" in notes(georoute.replan(first, now="08:35", done="w", iterations=50))
    assert not notes(georoute.replan(first, now="08:35", done="w,e", iterations=50))


@pytest.mark.parametrize("again", [{"now": "09:30", "done": "w"}, {"now": "10:00"}])
def test_a_late_break_stays_listed(street, again):
    plan = evaluated(street, 20, vehicles=[{"break_min": 30, "break_earliest": "08:40", "break_latest": "09:00"}])
    late = georoute.replan(plan, now="09:20", done="w", iterations=50)
    assert georoute.replan(late, iterations=50, **again).violations["rule"].tolist() == ["break"]


def test_a_break_is_not_blamed_on_the_departure(grid):
    van = [{"break_min": 30, "depart_by": "12:00", "max_hours": 8}]
    plan = georoute.plan(grid.stops(1, service_min=lambda _: 400), grid.path, vehicles=van, **QUICK)
    assert "includes the break" in plan.unassigned["detail"][0]


def test_a_departure_that_just_misses_a_first_window_is_moved(grid):
    stops = grid.stops(1, window=lambda _: "8:00-9:00, 15:00-16:00")
    plan = georoute.plan(stops, grid.path, depart_by="10:00", **QUICK)
    late = datetime.fromisoformat(f"{TUESDAY} 09:00:20+01:00") - pd.Timedelta(seconds=plan.legs["driving_s"][0])
    plan._document["routes"][0]["start"] = late.isoformat()
    again = georoute.evaluate(stops, grid.path, order=plan, depart=QUICK["depart"], depart_by="10:00")
    assert again.summary["waiting_s"] == 0


@pytest.mark.parametrize(
    ("column", "options", "routes"),
    [
        ("demand", {"vehicles": [{"id": "van", "count": 2, "Payload (t)": 1.2}]}, 1),
        ("demand", {"vehicles": [{"id": "van", "count": 2, "Payload (t)": 1.2}], "capacity": 300}, 2),
        ("Weight (kg)", {"capacity": 100}, 1),
    ],
)
def test_a_guessed_load_is_not_compared_with_a_number_in_another_unit(grid, column, options, routes):
    plan = georoute.plan(grid.stops(2, **{column: lambda _: 200}), grid.path, **options, **QUICK)
    assert (plan.summary["served"], plan.summary["routes"]) == (2, routes)
    assert "seem to be in different units" in notes(plan)
