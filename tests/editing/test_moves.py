import copy
import json
import random

import pytest

import georoute
from georoute.editing.context import warm
from georoute.paths.router import Router
from georoute.results.plan_shape import first_edit
from tests.api.test_real_cities import check, files
from tests.editing.days import QUICK, assert_as_evaluated, day, orders, planned, vehicle_of
from tests.released.test_format_1 import STORED
from tests.towns import TUESDAY


@pytest.fixture(scope="module")
def plan(grid):
    return planned(grid)


def random_edit(plan, rng):
    stop, now = rng.choice(plan._document["inputs"]["stops"])["id"], orders(plan)
    vehicle = rng.choice([*now, *plan.unused_vehicles])
    others = [other for other in now.get(vehicle, ()) if other != stop]
    if (draw := rng.random()) < 0.15:
        edited = georoute.remove_stop(plan, stop)
        assert vehicle_of(edited, stop) is None
    elif draw < 0.35:
        edited = georoute.move_stop(plan, stop, rng.choice([vehicle, None]))
        assert vehicle_of(edited, stop)
    else:
        edited = georoute.move_stop(plan, stop, vehicle, index=(index := rng.randint(0, len(others))))
        assert [each for each in orders(edited)[vehicle] if each in (stop, *others)].index(stop) == index
    return edited


@pytest.mark.parametrize("kind", ["windows", "shift", "reloads", "mixed", "kerb", "open", "matrix"])
def test_any_edits_give_what_evaluate_gives(grid, kind, tmp_path):
    (stops, options), plan, rng = day(grid, kind), planned(grid, kind), random.Random(kind)
    broken = 0
    for step in range(12):
        before, kept = plan, copy.deepcopy(plan._document)
        plan = random_edit(plan, rng)
        assert before._document == kept
        old, new = ({route["vehicle"]: route for route in each._document["routes"]} for each in (before, plan))
        assert set(plan.summary["changed_routes"]) == {name for name in old | new if old.get(name) != new.get(name)}
        broken += plan.summary["violations"]
        if step % 3 == 2:
            assert_as_evaluated(plan, stops, options)
    plan = georoute.move_stop(plan, plan.stops["id"], next(iter(orders(plan))), index=0)
    assert_as_evaluated(plan, stops, options)
    assert broken + plan.summary["violations"]
    plan.save(tmp_path / "plan.json")
    assert georoute.load_plan(tmp_path / "plan.json").summary == plan.summary


def test_before_and_after_name_the_place(plan):
    (first, second, *_), (other, *_), *_ = orders(plan).values()
    name = vehicle_of(plan, first)
    assert orders(georoute.move_stop(plan, other, before=second))[name][:3] == [first, other, second]
    assert orders(georoute.move_stop(plan, [other, first], after=second))[name][:3] == [second, other, first]


def test_a_route_that_is_emptied_frees_its_vehicle(plan):
    (spare,), (name, stops) = plan.unused_vehicles, next(iter(orders(plan).items()))
    moved = georoute.move_stop(plan, stops, spare, index=0)
    assert (orders(moved)[spare], moved.unused_vehicles) == (stops, [name])
    assert set(moved.changes["change"]) == {"unused", "new_route", "moved"}


def test_a_stop_that_is_put_back_finds_a_place_as_good(plan):
    for stop in ("s2", "s5", "s11"):
        out = georoute.remove_stop(plan, stop)
        assert out.unassigned[["id", "reason"]].to_numpy().tolist() == [[stop, "removed"]]
        back = georoute.move_stop(out, stop).summary
        assert (back["violations"], back["unassigned"]) == (0, 0)
        assert back["cost"] <= 1.02 * plan.summary["cost"]


def test_a_pair_moves_and_goes_together(grid):
    plan = planned(grid, "mixed")
    for stop in ("s3", "s4"):
        other = next(name for name in orders(plan) if name != vehicle_of(plan, stop))
        moved = georoute.move_stop(plan, stop, other, index=1)
        assert [each for each in orders(moved)[other] if each in ("s3", "s4")] == ["s3", "s4"]
        assert {"s3", "s4"} <= set(georoute.remove_stop(plan, stop).unassigned["id"])
    assert "pickup_at" in set(georoute.move_stop(plan, "s4", before="s3").violations["rule"])


def test_an_overloaded_trip_gets_a_reload_if_it_may(grid):
    plan = planned(grid, "reloads")
    name, ids = next(iter(orders(plan))), plan.stops["id"].tolist()
    moved = georoute.move_stop(plan, [stop for stop in ids if vehicle_of(plan, stop) != name], name, index=0)
    assert len(moved.routes) == 1
    assert "capacity" not in set(moved.violations["rule"])


def test_only_the_changed_route_is_timed_and_no_leg_is_searched_twice(grid, monkeypatch):
    plan, searched, path = planned(grid), [], Router.path
    name, stops = max(orders(plan).items(), key=lambda route: len(route[1]))
    numbers = warm(plan).numbers
    monkeypatch.setattr(Router, "path", lambda *args: searched.append(args[2]) or path(*args))
    assert georoute.move_stop(plan, stops[-1], index=0, vehicle=name).summary["changed_routes"] == [name]
    assert {numbers[stop] for stop in numbers if numbers[stop] in searched} == {numbers[stop] for stop in stops}
    searched.clear()
    georoute.move_stop(plan, stops[-1], index=0, vehicle=name)
    assert not searched


def test_a_moved_pin_gives_what_the_corrected_sheet_does(grid, plan):
    stops, options = day(grid, "windows")
    for row in (3, 0):
        place = {axis: stops[7][axis] + 1e-4 * row for axis in ("lat", "lon")}
        plan, stops[row] = georoute.set_position(plan, stops[row]["id"], tuple(place.values())), stops[row] | place
        assert_as_evaluated(plan, stops, options)


def test_a_stop_without_a_position_can_be_given_one(grid):
    stops, options = day(grid, "windows")
    plan = georoute.plan([*stops, {"id": "lost", "note": "ring twice"}], **options, **QUICK)
    with pytest.raises(georoute.InputError, match="'lost' cannot be served: it has no position"):
        georoute.move_stop(plan, "lost")
    found = georoute.move_stop(georoute.set_position(plan, "lost", (stops[1]["lat"], stops[1]["lon"])), "lost")
    assert found.stops.set_index("id").loc["lost", "note"] == "ring twice"


def test_a_plan_of_the_first_release_can_be_edited(tmp_path):
    plan = georoute.load_plan(STORED)
    (first, *_), (other, *_), _ = orders(plan).values()
    georoute.move_stop(plan, first, before=other).save(tmp_path / "plan.json")
    saved = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert (saved["routes"][1]["stops"][0]["id"], saved["summary"]["notes"]) == (first, [])
    assert saved["routes"][2]["end"] == plan._document["routes"][2]["end"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stop": "nobody"}, "no stop 'nobody'"),
        ({"vehicle": "9"}, "no vehicle '9'"),
        ({"vehicle": 1, "index": 40}, "index is 40"),
        ({"vehicle": 1, "index": -1}, "at least 0"),
        ({"index": 0}, "give its vehicle"),
        ({"before": "s1"}, "beside itself"),
        ({"before": "depot"}, "not on any route"),
        ({"before": "s2", "after": "s3"}, "only one"),
    ],
)
def test_a_slip_is_named(plan, options, words):
    with pytest.raises(georoute.InputError, match=words):
        georoute.move_stop(plan, **{"stop": "s1"} | options)


@pytest.mark.parametrize("kind", ["windows", "reloads", "mixed", "kerb", "matrix"])
def test_the_past_of_a_replanned_day_stands(grid, kind):
    plan, rng = georoute.replan(planned(grid, kind), now="08:15", **QUICK), random.Random(kind)

    def past(plan):
        visits = (visit for route in plan._document["routes"] for visit in route["stops"])
        return {visit["id"]: visit["start"] for visit in visits if visit["arrive"][11:19] <= "08:15:00"}

    served, made, refusals = past(plan), 0, set()
    for _ in range(40):
        try:
            plan = random_edit(plan, rng)
        except georoute.InputError as error:
            refusals.add(str(error))
            continue
        made += 1
        assert past(plan) == served
        assert first_edit(plan._document) is None
    assert made >= 3
    assert any("on board" in words for words in refusals)
    assert any("was reached by" in words for words in refusals)
    assert past(georoute.improve(plan, **QUICK)) == served


def test_edited_tours_are_legal_in_a_real_city(shared, tmp_path):
    inputs, rng = files(shared, "london-centre-50"), random.Random(0)
    plan = georoute.plan(*inputs, depart=f"{TUESDAY} 08:00", kerb_side=True, **QUICK)
    for _ in range(12):
        plan = random_edit(plan, rng)
    locked = georoute.lock(plan, stops=plan.stops["id"][::5])
    for each in (plan, georoute.improve(locked, **QUICK)):
        each.save(tmp_path / "plan.json")
        rules = "--u-turns", "minor", "--kerb", "left"
        assert check(shared, "check_plan.py", tmp_path / "plan.json", *inputs, *rules).startswith("0 faults")
