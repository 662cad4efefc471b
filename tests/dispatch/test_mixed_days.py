"""Seeded days that mix every rule, re-planned at many moments. GEOROUTE_SEEDS=0-100 tries more of them."""

import os
import random

import pytest

import georoute
from georoute.dispatch import simulated_driving
from tests.dispatch.test_replan import QUICK, everywhere
from tests.dispatch.whole_day import World, at, calls
from tests.towns import TUESDAY

SEEDS = range(*map(int, os.environ.get("GEOROUTE_SEEDS", "0-3").split("-")))
BREAKS = {
    "break_min": 10, "break_earliest": "08:40", "break_latest": "09:20",
    "break_2_min": 5, "break_2_earliest": "10:00", "break_2_latest": "10:40",
}  # fmt: skip
FLEET = [
    {"id": "van", "count": 2, "capacity_kg": 8, "capacity_m3": 5, "reload_min": 10, "shift": "08:00-13:00", **BREAKS},
    {"id": "small", "capacity_kg": 5, "capacity_m3": 4, "reload_min": 4, "max_reloads": 2, "shift": "08:00-12:00"},
    {"id": "late", "capacity_kg": 6, "capacity_m3": 4, "shift": "09:30-13:00"},
]


def random_rows(town, rng, count, prefix):
    rows = []
    for row in town.stops(count, rng.randrange(10**6))[1:]:
        kind = rng.choice(["delivery"] * 4 + ["pickup", "both", "pair"])
        row |= {"id": prefix + row["id"], "service_min": rng.choice([3, 8]), "demand_kg": 0, "demand_m3": 0}
        if kind != "pickup":
            row |= {"demand_kg": rng.randint(1, 3), "demand_m3": rng.randint(0, 2)}
        if kind in ("pickup", "both"):
            row |= {"pickup_kg": rng.randint(1, 4), "pickup_m3": rng.randint(0, 2)}
        if kind == "pair" and rows:
            row["pickup_at"] = rows[-1]["id"]
        elif kind != "pickup" and rng.random() < 0.25:
            row["ready"] = rng.choice(["08:50", "09:00", "10:15", "11:00"])
        if rows and rng.random() < 0.2:
            rows[-1]["parking_min"] = 3
            row |= {name: rows[-1][name] for name in ("lat", "lon", "parking_min")}
        for chance, name, values in [
            (0.4, "window", ["08:00-09:00", "09:00-10:30", "08:00-08:20, 09:30-09:50, 11:00-11:30", "10:30-12:00"]),
            (0.3, "allow_late_min", [5, 15]),
            (0.15, "skip_cost", [200, 1500]),
            (0.1, "only_vehicle", ["van", "van-2", "small"]),
        ]:
            if rng.random() < chance:
                row[name] = rng.choice(values)
        rows.append(row)
    paired = {name for row in rows if "pickup_at" in row for name in (row["id"], row["pickup_at"])}
    for row in rows:
        if row["id"] not in paired and rng.random() < 0.1:
            row["route_position"] = rng.choice(["first", "last"])
    return rows


def mixed_rows(town, rng):
    return town.stops(0, rng.randrange(10**6)) + random_rows(town, rng, 20, "")


def mixed_day(town, rng):
    rows = mixed_rows(town, rng)
    plan = georoute.plan(rows, town.path, vehicles=FLEET, depart=f"{TUESDAY} 08:00", iterations=4000, threads=1)
    return plan, World(rows, FLEET)


def telling_moment(plan, rng, after):
    """Most are at or just beside the moment that something happens."""
    routes = plan._document["routes"]
    events = [
        call[key]
        for route in routes
        for call in route["reloads"] * 3 + route["stops"]
        for key in ("arrive", "start", "leave")
    ]
    events += [each[key] for route in routes for each in [route, *route["breaks"]] for key in ("start", "end")]
    soon = [at(time) for time in events if after < at(time) < after + 3600] or [after + 1800]
    time = max(after, rng.choice(soon) + rng.choice([-200, -30, 0, 0, 30, 200]))
    return f"{TUESDAY}T{time // 3600:02}:{time // 60 % 60:02}:{time % 60:02}"


def past(plan, now):
    return {
        (route["vehicle"], call.get("id"), call["trip"], call["arrive"], call["start"])
        for route in plan._document["routes"]
        for call in calls(route)
        if at(call["start"]) < at(now)
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_goods_never_teleport_whatever_the_news(grid, tmp_path, seed):
    rng, now = random.Random(seed), "07:50"
    plan, world = mixed_day(grid, rng)
    world.check(plan)
    for step in range(7):
        now, news = telling_moment(plan, rng, at(now)), {}
        ahead = [
            visit["id"]
            for route in plan._document["routes"]
            for visit in route["stops"]
            if at(visit["start"]) > at(now)
        ]
        world.note_what_is_loaded(plan, now)
        if rng.random() < 0.4:
            news["live"] = everywhere(grid, [rng.uniform(5, 30) for _ in grid.ways])
        if ahead and rng.random() < 0.5:
            news["cancel"] = rng.sample(ahead, 1)
        if rng.random() < 0.6:
            news["add"] = random_rows(grid, rng, rng.randint(1, 3), f"new{step}")
            world.add(news["add"], now)
        plan.save(tmp_path / "plan.json")
        later = georoute.replan(tmp_path / "plan.json", now=now, min_gain=rng.choice([0, 2]), **news, **QUICK)
        world.check(later)
        assert past(later, now) == past(plan, now)
        # Only goods that go back can crowd out a stop that was promised.
        assert not set(ahead) & set(later.unassigned["id"]) or any(r.get("returns") for r in later._document["routes"])
        plan = later


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_news_a_mixed_day_stays_as_it_is(grid, seed):
    rng, now = random.Random(seed), "07:50"
    first, world = mixed_day(grid, rng)
    plan = first = georoute.replan(first, now=now, min_gain=1000, **QUICK)
    for _ in range(5):
        now = telling_moment(plan, rng, at(now))
        plan = georoute.replan(plan, now=now, min_gain=1000, iterations=100, threads=1)
        world.check(plan)
        if plan.summary["served"] > first.summary["served"]:
            return  # the first search had missed a way to serve one more
        assert plan.violations.empty
        assert plan.stops[["vehicle", "id"]].equals(first.stops[["vehicle", "id"]])


@pytest.mark.parametrize("seed", SEEDS)
def test_vehicles_that_are_reported_ahead_or_behind(grid, seed):
    rng, now, done = random.Random(seed), "08:20", {}
    plan, world = mixed_day(grid, rng)
    for _ in range(3):
        now = telling_moment(plan, rng, at(now) + 900)
        for route in plan._document["routes"]:
            if due := sum(at(visit["leave"]) <= at(now) for visit in route["stops"]):
                count = max(due + rng.randint(-3, 2), len(done.get(route["vehicle"], ())))
                done[route["vehicle"]] = [visit["id"] for visit in route["stops"][:count]]
        before, plan = plan, georoute.replan(plan, now=now, done=[s for own in done.values() for s in own], **QUICK)
        world.check(plan, has_estimates=True)
        for route in plan._document["routes"]:
            own = done.get(route["vehicle"], [])
            assert [visit["id"] for visit in route["stops"][: len(own)]] == own
        assert not set(before.stops["id"]) & set(plan.unassigned["id"])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_simulated_driver_keeps_the_rules_while_planning_again(grid, monkeypatch, seed):
    rows, driven, drive_leg = mixed_rows(grid, random.Random(seed)), {}, simulated_driving._drive_leg

    def recording(drive, truth):
        drive_leg(drive, truth)
        place = drive.problem.request.places[drive.plan.visits[drive.step].place].id
        driven.setdefault(id(drive), (drive, []))[1].append(place)

    monkeypatch.setattr(simulated_driving, "_drive_leg", recording)
    options = {"vehicles": FLEET, "depart": f"{TUESDAY} 08:00", "every": 10, "min_gain": None}
    result = georoute.simulate(rows, grid.path, policies=["plain", "repeat"], **options, iterations=300, threads=1)
    assert result.days["served"].nunique() == 1
    assert result.days["replans"].iloc[1] > 0
    by_id = {row["id"]: row for row in rows}
    for drive, places in driven.values():
        name = drive.problem.request.vehicles[drive.plan.tour.vehicle].id
        van = next(van for van in FLEET if name.startswith(van["id"]))
        assert places.count("depot") - 1 == drive.reloads <= van.get("max_reloads", 99 * ("reload_min" in van))
        assert drive.breaks <= 2 * ("break_min" in van)
        for trip in (each.split() for each in " ".join(places).split("depot")):
            load = sum(by_id[stop]["demand_kg"] for stop in trip if "pickup_at" not in by_id[stop])
            for index, row in enumerate(map(by_id.get, trip)):
                assert load <= van["capacity_kg"]
                assert row.get("pickup_at") in (None, *trip[:index])
                load += row.get("pickup_kg", 0) - row["demand_kg"]
                load += sum(other["demand_kg"] for other in rows if other.get("pickup_at") == row["id"])
            assert load <= van["capacity_kg"]
        for stop, start, _ in drive.served:
            assert start >= at(by_id[stop].get("ready", "00:00"))
