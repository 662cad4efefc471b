"""Plans on the user's own matrix."""

import itertools
import random

import geopandas
import numpy as np
import pandas as pd
import pytest

import georoute
from georoute.request.matrix import PairTimes, TimeMatrix
from tests.towns import TUESDAY

QUICK = {"depart": f"{TUESDAY} 08:00", "iterations": 300, "threads": 1}
NAMES = ["depot", *"abcde"]


def stops(names=NAMES, **columns):
    return [{"id": name, **(columns if name != "depot" else {})} for name in names]


def matrix(seconds, names=NAMES, **columns):
    """`seconds` is a function of the two ids."""
    rows = [(*ends, seconds(*ends)) for ends in itertools.permutations(names, 2)]
    table = pd.DataFrame(rows, columns=["from", "to", "driving_s"])
    return table.assign(distance_m=table["driving_s"] * 8, **columns)


def uneven(seed=0, names=NAMES, no_path=0.0):
    """Neither symmetric, nor true to the triangle inequality."""
    rng = random.Random(seed)
    return matrix(lambda *_: None if rng.random() < no_path else rng.randint(60, 3000), names)


def by_departure(times, names=NAMES):
    return pd.concat([matrix(lambda *_, s=seconds: s, names, depart=at) for at, seconds in times.items()])


def legs(plan):
    return list(plan.legs[["from", "to", "driving_s"]].itertuples(index=False, name=None))


def own_times(table):
    return table.dropna().set_index(["from", "to"])["driving_s"].to_dict()


def first_leg(table, depart, **options):
    order = [{"vehicle": "1", "id": "a"}]
    return legs(georoute.evaluate(stops(), order=order, matrix=table, depart=depart, **options))[0][2]


@pytest.mark.parametrize("no_path", [0, 0.3, 0.55])
@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_best_tour_and_reports_the_users_own_times(seed, no_path):
    times = own_times(table := uneven(seed, no_path=no_path))
    tours = (("depot", *order, "depot") for size in range(1, 6) for order in itertools.permutations("abcde", size))
    costs = [(-len(tour), sum(times.get(ends, np.inf) for ends in itertools.pairwise(tour))) for tour in tours]
    best = min((cost for cost in costs if cost[1] < np.inf), default=(-2, 0))
    plan = georoute.plan(stops(), matrix=table, vehicles=1, **QUICK)
    assert all(times[origin, to] == seconds for origin, to, seconds in legs(plan))
    assert set(plan.unassigned["reason"]) <= {"unreachable", "no_room"}
    assert (-2 - plan.summary["served"], plan.summary["driving_s"]) == best


def test_what_matrix_writes_goes_back_in(grid, run):
    rows = grid.stops(8)
    rows[1]["id"], rows[2]["id"], rows[3]["id"], rows[4]["lat"] = "NA", "=1+1", "007", 10.0
    pd.DataFrame(rows).to_csv("stops.csv", index=False)
    assert run("matrix", "stops.csv", "--roads", grid.path, "--traffic", "none", "-o", "m.csv")[0] == 0
    plan = georoute.plan("stops.csv", matrix="m.csv", **QUICK)
    on_roads = georoute.evaluate("stops.csv", grid.path, order=plan, traffic="none")
    assert plan.unassigned[["id", "reason"]].to_numpy().tolist() == [["s4", "unreachable"]]
    assert np.abs(plan.legs["driving_s"] - on_roads.legs["driving_s"]).max() <= 1
    assert {len(line.coords) for line in plan.legs.geometry} == {2}
    assert "straight lines" in " ".join(plan.summary["notes"])


@pytest.mark.parametrize(
    ("at", "seconds"), [("05:00", 600), ("08:20", 800), ("09:00", 1200), ("10:07", 530), ("22:00", 300)]
)
def test_departures_are_interpolated(at, seconds):
    times = {"08:00": 600, "09:00": 1200, "10:30": 300}
    assert first_leg(by_departure(times), f"{TUESDAY} {at}") == seconds
    dated = by_departure({f"{TUESDAY}T{at}Z": seconds for at, seconds in times.items()})
    assert first_leg(dated, f"{TUESDAY} {at}") == first_leg(dated, at, timezone="Europe/London") == seconds


def test_times_of_day_come_round_at_midnight():
    table = by_departure({"23:00": 1000, "00:00": 400, "01:00": 100})
    plan = georoute.evaluate(stops(service_min=45), order=[{"vehicle": "1", "id": "a"}], matrix=table, depart="23:30")
    assert [seconds for *_, seconds in legs(plan)] == [700, 400 - round(300 * 1600 / 3600)]


def test_leaving_later_never_arrives_earlier():
    table = by_departure({"08:00": 3000, "08:15": 600, "09:00": 600})
    arrivals = [60 * minute + first_leg(table, f"08:{minute:02}") for minute in range(0, 60, 7)]
    assert (arrivals[0], arrivals) == (3000, sorted(arrivals))
    assert "arrives earlier" in " ".join(georoute.plan(stops(), matrix=table, **QUICK).summary["notes"])


@pytest.mark.parametrize("departures", [("08:00", "08:30", "10:00"), ("08:00:07", "08:41:13", "09:55")])
def test_windows_hold_when_times_change(departures):
    names = ["depot", *map(str, range(12))]
    table = pd.concat(
        [
            uneven(0, names).assign(driving_s=lambda t, k=k: t["driving_s"] * (1 + k % 2 / 2), depart=at)
            for k, at in enumerate(departures)
        ]
    )
    plan = georoute.plan(stops(names, latest="10:00"), matrix=table, **QUICK)
    assert (plan.summary["served"], plan.summary["late_stops"]) == (12, 0)
    given, knots = (
        table.groupby(["from", "to"])["driving_s"],
        [pd.Timestamp(f"{TUESDAY} {at}Z").timestamp() for at in departures],
    )
    for origin, to, depart, seconds in plan.legs[["from", "to", "depart", "driving_s"]].to_numpy():
        assert abs(seconds - np.interp(depart.timestamp(), knots, given.get_group((origin, to)))) <= 0.5


def test_each_profile_and_speed_has_its_own_times():
    table = pd.concat([matrix(lambda *_: 90, profile="van"), matrix(lambda *_: 400, profile="bike")])
    fleet = [{"id": "v"}, {"id": "slow", "speed_factor": 0.9}, {"id": "b", "profile": "bike", "speed_factor": 2}]
    plan = georoute.plan(stops(demand=1), matrix=table, vehicles=fleet, capacity=2, **QUICK)
    assert plan.legs.groupby("vehicle")["driving_s"].agg(set).to_dict() == {"v": {90}, "slow": {100}, "b": {200}}
    assert plan.routes.set_index("vehicle")["stops"]["b"] == 1


def test_an_open_route_has_no_leg_at_its_loose_end():
    plan = georoute.plan(stops(), matrix=matrix(lambda *_: 100), vehicles=[{"id": "v", "end": "none"}], **QUICK)
    assert (len(plan.legs), plan.summary["duration_s"], plan.summary["depots"]) == (5, 500, ["depot"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"matrix": uneven().iloc[1:]}, "no time from 'depot' to 'a'. Give each pair"),
        ({"matrix": uneven().replace("e", "E")}, r"no times for 'e'.* names 'E' \(row 26\)"),
        ({"matrix": uneven().assign(profile="truck")}, "no times for the profile car, only for truck"),
        ({"matrix": uneven().drop(columns="distance_m"), "vehicles": [{"max_km": 5}]}, "need distances"),
        ({"roads": "city.osm.pbf", "avoid": "closed.gpkg"}, "--roads and --avoid cannot be used with a matrix"),
        ({"traffic": ["typical"]}, "--traffic cannot"),
        ({"depart": "2026-03-03T08:00+01:00"}, "Give --timezone"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(georoute.InputError, match=message):
        georoute.plan(stops(), **QUICK | {"matrix": uneven()} | options)


def test_an_order_cannot_take_a_leg_that_has_no_path():
    table = matrix(lambda *ends: None if ends == ("a", "b") else 100)
    with pytest.raises(georoute.InputError, match="from 'a' to 'b'"):
        georoute.evaluate(stops(), order=[{"vehicle": "1", "id": name} for name in "ab"], matrix=table)


def ring(origin, to):
    return 600 if NAMES.index(to) == (NAMES.index(origin) + 1) % len(NAMES) else 2000


def test_a_saved_plan_is_planned_again_from_the_next_stop(tmp_path):
    (tmp_path / "old").mkdir()
    matrix(ring).to_csv(tmp_path / "old/m.csv", index=False)
    georoute.plan(stops(), matrix=tmp_path / "old/m.csv", vehicles=1, **QUICK).save(tmp_path / "old/plan.json")
    saved = (tmp_path / "old").rename(tmp_path / "new") / "plan.json"
    backward = matrix(lambda *ends: 10 if "".join(ends) in "aedcb" else 600)
    again = georoute.replan(saved, now="08:15", matrix=backward, iterations=300)
    assert legs(again)[:2] == [("depot", "a", 600), ("a", "b", 600)]
    assert legs(again)[3:5] == [("e", "d", 10), ("d", "c", 10)]
    again.save(tmp_path / "again.json")
    with pytest.raises(georoute.InputError, match=r"in memory. Give it again with --matrix"):
        georoute.replan(tmp_path / "again.json", now="08:30")
    for now in ("07:00", "08:05", "08:20", "08:55", "10:00"):
        same = georoute.replan(saved, now=now, iterations=100)
        assert legs(same) == legs(georoute.load_plan(saved))
    assert "has moved" in " ".join(same.summary["notes"])
    for option in ("live", "avoid", "roads", "traffic"):
        with pytest.raises(georoute.InputError, match=f"--{option} cannot be used with a matrix"):
            georoute.replan(saved, now="08:15", **{option: "x.csv"})


def test_stops_are_cancelled_added_and_reported(tmp_path):
    plan = georoute.plan(stops(NAMES[:-1]), matrix=matrix(ring), **QUICK)
    again = georoute.replan(plan, now="08:15", cancel=["b"], add=[{"id": "e"}], iterations=200)
    assert legs(again)[1] == ("a", "c", 1200)  # by way of b, for which it had set off
    assert again.summary["served"] == 4
    again.save(tmp_path / "again.json")
    assert georoute.load_plan(tmp_path / "again.json").summary["notes"] == again.summary["notes"]
    other = georoute.replan(plan, now="09:00", done=["c"], iterations=200)
    assert legs(other)[0] == ("depot", "c", 2000)
    with pytest.raises(georoute.InputError, match="no times for 'z'"):
        georoute.replan(plan, now="08:15", add=[{"id": "z"}])


@pytest.mark.parametrize("others", [None, 2000])
def test_a_cancellation_never_leaves_a_leg_with_no_path(others):
    table = matrix(lambda *ends: 600 if ring(*ends) == 600 else None if ends == ("b", "d") else others)
    plan = georoute.plan(stops(), matrix=table, vehicles=1, **QUICK)
    if others is None:
        with pytest.raises(georoute.InputError, match="no path from"):
            georoute.replan(plan, now="08:05", cancel=["c"], iterations=200)
    else:
        again = georoute.replan(plan, now="08:05", cancel=["c"], iterations=200)
        assert again.summary["served"] == 4
        assert all(own_times(table)[origin, to] == seconds for origin, to, seconds in legs(again))


def test_a_simulation_shows_what_the_departures_are_worth():
    later = matrix(lambda *ends: 4000 if ends == ("d", "e") else ring(*ends), depart="08:20")
    table = pd.concat([matrix(ring, depart="08:00"), later])
    result = georoute.simulate(stops(), matrix=table, vehicles=1, policies=["plain", "prediction"], **QUICK)
    assert result.table.set_index("policy")["driving_s"].to_dict() == {"plain": 7000, "prediction": 7000}
    with pytest.raises(georoute.InputError, match="--error and --days cannot"):
        georoute.simulate(stops(), matrix=table, error=0.2, days=2)


@pytest.mark.parametrize("placed", ["", "depot a b"])
def test_outputs_without_some_or_all_positions(placed, tmp_path):
    rows = [
        row | {"lat": 45 + k / 100, "lon": 9.0} if row["id"] in placed.split() else row for k, row in enumerate(stops())
    ]
    plan = georoute.plan(rows, matrix=matrix(ring), **QUICK)
    plan.save(tmp_path / "plan.json")
    plan = georoute.load_plan(tmp_path / "plan.json")
    assert plan.summary["timezone"] == ("Europe/Rome" if placed else "UTC")
    for ending in ("csv", "xlsx", "html"):
        plan.save(tmp_path / f"plan.{ending}")
    assert pd.read_csv(tmp_path / "plan.csv")["id"].tolist() == list("abcde")
    for ending in ("gpkg", "geojson", "shp"):
        plan.save(tmp_path / f"plan.{ending}")
    for layer, rows, shapes in (("legs", 6, 2), ("stops", 5, 2), ("depots", 1, 1)):
        frame = geopandas.read_file(tmp_path / "plan.gpkg", layer=layer)
        assert (len(frame), frame.geometry.notna().sum()) == (rows, shapes * bool(placed))
    if placed:
        plan.save(tmp_path / "plan.gpx")
        assert (tmp_path / "plan.gpx").read_text().count("<wpt") == 2
    else:
        with pytest.raises(georoute.InputError, match="GPX needs positions"):
            plan.save(tmp_path / "plan.gpx")


def test_a_batch_and_a_warm_start(run):
    pd.DataFrame(stops()).to_csv("stops.csv", index=False)
    matrix(ring).to_csv("m.csv", index=False)
    pd.DataFrame([{"name": "one", "stops": "stops.csv", "matrix": "m.csv"}]).to_csv("jobs.csv", index=False)
    status, _, err = run("batch", "jobs.csv", "--iterations", 100, "-o", "out")
    assert status == 0, err
    status, out, _ = run("plan", "stops.csv", "--matrix", "m.csv", "--warm-start", "out/one.json", "--iterations", 1)
    assert (status, "1 h 00 driving" in out, "Depot    depot" in out) == (0, True, True)


def test_each_job_of_a_batch_has_roads_or_a_matrix(grid, tmp_path):
    rows = grid.stops(3)
    pd.DataFrame(rows).to_csv(stop_file := tmp_path / "stops.csv", index=False)
    matrix(lambda *_: 1000, [row["id"] for row in rows]).to_csv(own := tmp_path / "m.csv", index=False)
    for jobs, usual in (
        ([{"matrix": str(own)}, {}], {"roads": grid.path, "traffic": "none"}),
        ([{}, {"roads": str(grid.path)}], {"matrix": own}),
    ):
        named = [job | {"name": str(number)} for number, job in enumerate(jobs)]
        table = georoute.batch(named, stops=stop_file, output=tmp_path / "out", workers=1, **usual, **QUICK)
        assert table["driving_s"][0] == 4000 > table["driving_s"][1]
    words = georoute.batch([{"matrix": "north"}], stops=stop_file, roads=grid.path, output=tmp_path / "out", **QUICK)
    assert words[["status", "matrix"]].to_numpy().tolist() == [["done", "north"]]


def test_stops_with_no_time_between_them_park_once():
    table = matrix(lambda *ends: 0 if set(ends) <= set("abc") else 100)
    plan = georoute.plan(stops(parking_min=10), matrix=table, **QUICK)
    assert (plan.summary["parking_s"], plan.summary["driving_s"]) == (1800, 400)


def test_a_program_gives_a_matrix_whose_places_have_several_ids():
    seconds = np.array([[0, 60, 500], [500, 0, 70], [80, 500, 0]], np.float32)[..., None]
    places = {"depot": 0, "a": 1, "b": 2, "c": 1}
    own = TimeMatrix("the request", places, {"car": PairTimes(seconds, seconds * 10, [])})
    plan = georoute.plan(stops(list(places)), matrix=own, **QUICK)
    assert [seconds for *_, seconds in legs(plan)] == [60, 0, 70, 80]


@pytest.mark.parametrize("seed", range(3))
def test_a_real_day_keeps_the_users_times_in_every_command(seed):
    names = [*NAMES, "hub"]
    times = own_times(table := uneven(seed, names, no_path=0.1))
    rules = {"a": {"demand": 0}, "b": {"pickup_at": "a"}, "c": {"pickup": 2}, "d": {"ready": "09:00"}}
    rows = [row | rules.get(row["id"], {}) for row in stops(demand=2, parking_min=3)] + [{"id": "hub"}]
    fleet = [{"id": "v", "capacity": 2, "reload_min": 10, "reload_at": "hub", "speed_factor": 0.5}]
    options = {"matrix": table, "vehicles": fleet}
    plan = georoute.plan(rows, **options, **QUICK)
    assert (plan.summary["served"], plan.summary["reloads"] > 1) == (5, True)
    for each in (
        plan,
        georoute.evaluate(rows, order=plan, **options),
        georoute.plan(rows, warm_start=plan, **options, **QUICK | {"iterations": 1}),
        georoute.replan(plan, now="09:30", iterations=100),
    ):
        assert all(seconds == 2 * times[origin, to] for origin, to, seconds in legs(each))
        assert (each.summary["served"], each.summary["violations"]) == (5, 0)
    day = georoute.simulate(rows, policies=["plain"], **options, **QUICK)
    assert day.table["driving_s"][0] == plan.summary["driving_s"]


def test_depots_need_no_rows_among_the_stops():
    fleet = [{"id": "v", "capacity": 1, "reload_min": 5, "reload_at": "e"}]
    plan = georoute.plan(stops("ab", demand=1), matrix=matrix(ring), depot="depot", vehicles=fleet, **QUICK)
    assert [to for _, to, _ in legs(plan)] in (["a", "e", "b", "depot"], ["b", "e", "a", "depot"])
    with pytest.raises(georoute.InputError, match=r"no column id.* --column id="):
        georoute.plan([{"name": name} for name in NAMES], matrix=matrix(ring))


def test_a_route_that_would_end_too_late_names_the_goods_that_it_waits_for():
    plan = georoute.plan(stops(NAMES[:2], demand=1, ready="17:55"), matrix=matrix(ring), shift="08:00-18:00")
    assert plan.unassigned["detail"][0].endswith("after 18:00, since the goods are ready only at 17:55")


def test_a_stop_that_no_route_can_take_costs_no_other_its_place():
    """a and e both lie only between the depot and b, so one van cannot serve both."""
    arcs = {("depot", "a"), ("depot", "e"), ("a", "b"), ("e", "b"), ("b", "c"), ("c", "d"), ("d", "depot")}
    table = matrix(lambda *ends: 100 if ends in arcs else None)
    for seed in range(4):
        plan = georoute.plan(stops(), matrix=table, vehicles=1, seed=seed, **QUICK)
        assert plan.stops["id"].tolist()[1:] == list("bcd")
        assert "mended" not in " ".join(plan.summary["notes"])
