import random

import pytest

import georoute
from tests.editing.days import QUICK, assert_as_evaluated, day, orders, planned, vehicle_of
from tests.editing.test_moves import random_edit


def route_of(plan, name):
    return next(route for route in plan._document["routes"] if route["vehicle"] == name)


@pytest.mark.parametrize("kind", ["windows", "shift", "reloads", "mixed", "kerb", "matrix"])
def test_locks_hold_and_the_rest_is_mended(grid, kind):
    plan, rng = planned(grid, kind), random.Random(kind)
    for seed in range(2):
        for _ in range(5):
            plan = random_edit(plan, rng)
        name, stops = rng.choice(sorted(orders(plan))), rng.sample(plan.stops["id"].tolist(), 3)
        locked = georoute.lock(georoute.unlock(plan), stops=stops, vehicles=name)
        plan = georoute.improve(locked, seed=seed, **QUICK)
        assert route_of(plan, name) is route_of(locked, name)
        assert [vehicle_of(plan, stop) for stop in stops] == [vehicle_of(locked, stop) for stop in stops]
        assert plan.locks["vehicles"] == [name]
        assert set(plan.violations["vehicle"]) <= {name, *(vehicle_of(plan, stop) for stop in stops)}
        assert set(locked.unassigned.query("reason == 'removed'")["id"]) <= set(plan.unassigned["id"])
    assert_as_evaluated(plan, *day(grid, kind))


def test_an_overloaded_route_stays_only_while_it_is_locked(grid, tmp_path):
    plan = planned(grid)
    name, other, *_ = orders(plan)
    overloaded = georoute.move_stop(plan, orders(plan)[other], name)
    georoute.lock(overloaded, vehicles=name).save(tmp_path / "plan.json")
    opened = georoute.load_plan(tmp_path / "plan.json")
    assert opened.locks == {"stops": [], "vehicles": [name]}
    assert "capacity" in set(georoute.improve(opened, **QUICK).violations["rule"])
    mended = georoute.improve(georoute.unlock(opened, vehicles=name), **QUICK)
    assert (mended.summary["violations"], mended.summary["served"], "locks" in mended._document) == (0, 12, False)


def test_a_lock_outranks_skills_and_follows_its_stop(grid):
    plan = georoute.move_stop(georoute.lock(planned(grid, "mixed"), stops="s6"), "s6", "bike-1")
    for again in (georoute.improve(plan, **QUICK), georoute.replan(plan, now="07:00", **QUICK)):
        assert (vehicle_of(again, "s6"), again.locks["stops"]) == ("bike-1", ["s6"])
        assert ["s6", "skills"] in again.violations[["id", "rule"]].to_numpy().tolist()
    assert georoute.remove_stop(plan, "s6").locks["stops"] == []


def test_a_replan_keeps_a_locked_order_and_leaves_out_what_was_taken_out(grid):
    plan = georoute.remove_stop(planned(grid), "s1")
    name, stops = max(orders(plan).items(), key=lambda route: len(route[1]))
    worse = georoute.move_stop(plan, stops[:0:-1], after=stops[0])
    assert orders(georoute.replan(worse, now="08:01", min_gain=0, **QUICK))[name] != orders(worse)[name]
    later = georoute.replan(georoute.lock(worse, vehicles=name), now="08:01", min_gain=0, **QUICK)
    assert (orders(later)[name], vehicle_of(later, "s1")) == (orders(worse)[name], None)


def test_a_good_plan_gets_no_worse(grid):
    plan = planned(grid, "shift")
    assert georoute.improve(plan, iterations=1, threads=1).summary["cost"] <= plan.summary["cost"]
    everything = georoute.lock(plan, vehicles=orders(plan))
    assert georoute.improve(everything, **QUICK).summary["changed_routes"] == []


def test_progress_counts_the_locked_routes_and_can_end_the_search(grid):
    plan, seen = planned(grid), []

    def enough(progress):
        seen.append(progress)
        raise StopIteration

    ended = georoute.improve(georoute.lock(plan, vehicles="1"), seconds=600, threads=1, progress=enough)
    assert (ended.summary["served"], seen[0].unserved) == (12, 0)
    assert seen[0].cost == pytest.approx(plan.summary["cost"], rel=0.15)
    assert "interrupted" in ended.summary["notes"][0]


def test_a_left_out_stop_cannot_be_locked(grid):
    with pytest.raises(georoute.InputError, match="'s1' is on no route"):
        georoute.lock(georoute.remove_stop(planned(grid), "s1"), stops="s1")


@pytest.mark.parametrize("kind", ["windows", "shift"])
def test_any_search_can_be_ended_by_its_progress(grid, kind):
    def enough(_):
        raise StopIteration

    stops, options = day(grid, kind)
    plan = georoute.plan(stops, **options, iterations=10**9, threads=2, progress=enough)
    later = georoute.replan(plan, now="08:05", iterations=10**9, threads=2, progress=enough)
    assert (plan.summary["served"], later.summary["served"]) == (12, 12)
    assert "interrupted" in plan.summary["notes"][-1]


def test_a_new_plan_says_that_it_drops_the_locks_of_the_one_it_starts_from(grid, tmp_path):
    plan, (stops, options) = planned(grid), day(grid, "windows")
    georoute.lock(plan, stops="s1").save(saved := tmp_path / "plan.json")
    for earlier, is_noted in ((plan, False), (saved, True), (georoute.remove_stop(plan, "s1"), True)):
        warm = georoute.plan(stops, warm_start=earlier, **options, **QUICK)
        for new in (warm, georoute.evaluate(stops, order=earlier, **options)):
            assert any("has locks" in note for note in new.summary["notes"]) == is_noted
