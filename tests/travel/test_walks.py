import json
import random
from datetime import datetime

import geopandas
import pandas as pd
import pytest

import georoute
from georoute.problem.evaluator import schedule
from georoute.solvers.colony.solver import Colony
from tests.logs import delivery_log
from tests.towns import TUESDAY, Town, position

# A road A-B-C. A footway leads round the corner from B to the door E, which lies 200 m from the road.
PICTURE = """
    A         B         C

              D E
"""
DOOR_M, DOOR_S = 400, 320  # 100 m back along the road, 200 m south and 100 m east
USUAL = {"depart": f"{TUESDAY} 08:00", "traffic": "none", "iterations": 200, "threads": 1}
PARTS = ("driving_s", "service_s", "parking_s", "walking_s", "reload_s", "break_s", "waiting_s")


@pytest.fixture(scope="module")
def park(tmp_path_factory):
    ways = {"ABC": {}, "BDE": {"highway": "footway", "bicycle": "yes"}}
    return Town(tmp_path_factory.mktemp("park"), PICTURE, ways)


def stop(name, east_m, south_m, **columns):
    lat, lon = position(east_m, south_m)
    return {"id": name, "lat": lat, "lon": lon, "service_min": 0 if name == "depot" else 5, **columns}


def planned(town, *stops, **options):
    return georoute.plan([stop("depot", 0, 0), *stops], town.path, **USUAL | options)


def door(name="door", **columns):
    return stop(name, 600, 200, **columns)


def visits(plan):
    return {visit["id"]: visit for route in plan._document["routes"] for visit in route["stops"]}


def gap(earlier, later):
    return (datetime.fromisoformat(later) - datetime.fromisoformat(earlier)).total_seconds()


def adds_up(plan):
    for route in plan._document["routes"]:
        assert sum(route.get(part, 0) for part in PARTS) == route["duration_s"]
        for visit in route["stops"]:
            assert gap(visit["arrive"], visit["start"]) >= visit.get("walking_s", 0) + visit["parking_s"]
    return True


def test_the_walk_follows_the_footway_and_takes_time(park):
    plan, without = planned(park, door()), planned(park, door(), walk_speed=0)
    visit = visits(plan)["door"]
    assert visit["walk"]["on_footways"]
    assert (visit["walk"]["distance_m"], visit["walking_s"]) == pytest.approx((DOOR_M, 2 * DOOR_S), abs=2)
    corners = [position(600, 0), *map(park.at, "BDE")]
    assert [at[::-1] for at in visit["walk"]["geometry"]] == [pytest.approx(at, abs=2e-6) for at in corners]
    assert gap(visit["arrive"], visit["at_door"]) == gap(visit["at_door"], visit["start"]) == visit["walking_s"] / 2
    assert plan.summary["duration_s"] - without.summary["duration_s"] == plan.summary["walking_s"] == visit["walking_s"]
    assert (plan.summary["waiting_s"], plan.summary["distance_m"]) == (0, without.summary["distance_m"])
    assert "walk" not in json.dumps(without._document["routes"])
    assert planned(park, door(), walk_speed=9).summary["walking_s"] == pytest.approx(DOOR_S, abs=2)


@pytest.mark.parametrize(("south_m", "walked_m"), [(10, 0), (45, 0), (60, 78), (-300, 390)])
def test_with_no_footway_it_is_estimated_and_by_the_kerb_there_is_none(park, south_m, walked_m):
    visit = visits(planned(park, stop("a", 900, south_m)))["a"]
    assert visit.get("walking_m", 0) == pytest.approx(2 * walked_m, abs=2)
    assert not visit.get("walk", {}).get("on_footways")


def test_stops_at_one_door_share_a_walk(park):
    plan = planned(park, door("a"), stop("by the road", 600, 0), door("b"), door("c"))
    assert sorted(visits(plan)[name]["walking_s"] for name in "abc") == pytest.approx([0, 0, 2 * DOOR_S], abs=2)
    assert adds_up(plan)
    assert len(plan.walks) == 1


@pytest.mark.parametrize("window", ["09:00-10:00", "07:00-08:05; 09:00-10:00", "07:00-07:30; 07:40-08:05; 09:00-10:00"])
def test_the_driver_comes_to_the_door_when_it_opens(park, window):
    plan = planned(park, door(window=window))
    assert visits(plan)["door"]["at_door"][11:19] == "09:00:00"
    assert adds_up(plan)


def test_a_window_shorter_than_the_walk_is_served(park):
    assert visits(planned(park, door(window="09:00-09:01")))["door"]["start"][11:19] == "09:01:00"


def test_a_stop_that_the_walk_makes_late_says_so(park):
    (left_out,) = planned(park, door(latest="08:05"))._document["unassigned"]
    assert "11 min on foot" in left_out["detail"]


def test_a_break_is_over_before_the_driver_sets_off(park):
    van = {"id": "van", "break_min": 30, "break_earliest": "08:20", "break_latest": "08:40"}
    plan = planned(park, door(window="08:55-10:00"), vehicles=[van])
    visit, (rest,) = visits(plan)["door"], plan._document["routes"][0]["breaks"]
    assert gap(rest["end"], visit["start"]) == visit["walking_s"]
    assert adds_up(plan)


def nearest_first(problem, budget):
    """A user's solver, which knows only service times and windows."""
    problem.refuse_all_but("nearest_first", {"windows"})
    time, here, tour, places = problem.vehicles["earliest"][0], 0, [], problem.places
    for place in sorted(problem.stops, key=lambda place: places["closes"][place]):
        time = max(time + problem.travel(here, place, time), places["opens"][place])
        assert time <= places["closes"][place]
        time, here = time + places["service"][place], place
        tour.append(place)
    nearest_first.end = time + problem.travel(here, 0, time)
    return [georoute.Tour(0, tour)]


def test_a_users_solver_sees_the_walk_as_service(park):
    plan = planned(park, door(window="08:30-09:00"), stop("far", 900, 0), solver=nearest_first)
    assert 8 * 3600 + plan.summary["duration_s"] == pytest.approx(nearest_first.end, abs=2)
    assert not any("repair" in note for note in plan.summary["notes"])


@pytest.mark.parametrize("solver", ["colony", "iacs", "moaco"])
def test_the_search_knows_that_the_walk_would_make_a_stop_late(park, solver):
    stops = door(latest="09:00"), stop("far", 1000, 0, latest="08:10"), stop("near", 100, 0, latest="08:30")
    plan = planned(park, *stops, solver=solver, vehicles=1, iterations=200 if solver == "colony" else 5)
    order = list(visits(plan))
    assert len(order) == 3
    assert order.index("far") < order.index("door")
    assert not any("repair" in note for note in plan.summary["notes"])


def test_mmas_takes_stops_that_share_a_walk(park):
    assert planned(park, door("a"), door("b"), solver="mmas", iterations=3).summary["walking_s"] > 0


def test_the_search_sends_the_bike_that_reaches_the_door(park):
    fleet = [{"id": "van", "profile": "car"}, {"id": "bike", "profile": "bike"}]
    assert list(planned(park, door(), vehicles=fleet, walk_speed=0).routes["vehicle"]) == ["van"]
    plan = planned(park, door(), vehicles=fleet)
    assert (list(plan.routes["vehicle"]), "walking_s" in plan.summary) == (["bike"], False)


def test_evaluate_simulate_and_batch_count_it(park, tmp_path):
    stops, old = [stop("depot", 0, 0), door(latest="08:05")], planned(park, door(latest="08:05"), walk_speed=0)
    timing = {key: USUAL[key] for key in ("depart", "traffic")}
    assert list(georoute.evaluate(stops, park.path, order=old, **timing).violations["rule"]) == ["window"]
    assert georoute.evaluate(stops, park.path, order=old, walk_speed=0, **timing).routes.equals(old.routes)

    stops = [stop("depot", 0, 0), door()]
    day = georoute.simulate(stops, park.path, days=1, policies=["repeat"], **USUAL).days.iloc[0]
    assert day["duration_s"] - day["driving_s"] == pytest.approx(300 + 2 * DOOR_S, abs=2)

    pd.DataFrame(stops).to_csv(tmp_path / "stops.csv", index=False)
    (tmp_path / "jobs.csv").write_text(f"stops,roads,walk_speed\nstops.csv,{park.path},\nstops.csv,{park.path},0\n")
    table = georoute.batch(tmp_path / "jobs.csv", output=tmp_path / "out", **USUAL)
    assert table["duration_s"][0] - table["duration_s"][1] == pytest.approx(2 * DOOR_S, abs=2)


@pytest.mark.parametrize("walk_speed", [None, 3, 0])
def test_a_replan_walks_as_its_plan_did(park, tmp_path, walk_speed):
    plan = planned(park, door("a"), door("b"), stop("c", 900, -100), walk_speed=walk_speed)
    plan.save(tmp_path / "plan.json")
    for now in ("08:00", "08:04", "08:15", "08:25"):
        again = georoute.replan(tmp_path / "plan.json", now=now, iterations=50, threads=1)
        assert again.summary.get("walking_s") == plan.summary.get("walking_s")
        assert again.summary["duration_s"] == pytest.approx(plan.summary["duration_s"], abs=2)
        assert adds_up(again)
    ahead = georoute.replan(plan, now="08:10", done=list(visits(plan))[:2], iterations=50, threads=1)
    assert adds_up(ahead)
    for visit in (visit for visit in visits(ahead).values() if visit.get("walking_s")):
        assert gap(visit["at_door"], visit["start"]) == pytest.approx(visit["walking_s"] / 2, abs=1)


def test_every_output_has_it(park, run, tmp_path):
    pd.DataFrame([stop("depot", 0, 0), door(), stop("kerb", 900, 5)]).to_csv("stops.csv", index=False)
    outputs = [f"-oplan.{ending}" for ending in ("json", "gpkg", "shp", "geojson", "csv", "xlsx", "gpx", "html")]
    status, out, err = run("plan", "stops.csv", "--roads", park.path, "--iterations", 50, *outputs)
    assert status == 0, err
    assert "11 min walking" in out
    assert "0.8 km to 1 stop and back; the farthest is door, 400 m each way" in out
    for walks in (geopandas.read_file("plan.gpkg", layer="walks"), geopandas.read_file("plan_walks.shp")):
        assert (list(walks["id"]), len(walks.geometry[0].coords)) == (["door"], 4)
    assert pd.read_csv("plan.csv", index_col="id")["walking_m"].to_dict() == {"door": 2 * DOOR_M, "kerb": 0}
    assert {"at_door", "walking_m"} <= set(pd.read_excel("plan.xlsx", "Vehicle 1", header=3, engine="calamine"))
    assert "walk 400 m from the vehicle" in (tmp_path / "plan.gpx").read_text()
    assert '"layer": "walks"' in (tmp_path / "plan.geojson").read_text()
    assert georoute.load_plan("plan.json").routes["walking_m"].tolist() == [2 * DOOR_M]


@pytest.mark.parametrize("speed", [-1, 0.2, 100, float("nan"), True, "fast"])
def test_a_speed_that_nobody_walks_is_refused(park, speed):
    with pytest.raises(georoute.InputError, match="walk_speed must be"):
        planned(park, door(), walk_speed=speed)


def test_a_matrix_has_no_walks():
    times = [{"from": a, "to": b, "driving_s": 60} for a, b in (("depot", "door"), ("door", "depot"))]
    with pytest.raises(georoute.InputError, match="walk_speed needs roads"):
        georoute.plan([stop("depot", 0, 0), door()], matrix=times, walk_speed=5)


@pytest.mark.parametrize("at_the_door", [False, True])
def test_calibration_learns_neither_service_nor_driving_from_walks(grid, at_the_door):
    log = delivery_log(grid)
    corner = log["lat"].where(log["stop"] == "customer") > position(0, 95)[0]  # the northern edge
    near = georoute.calibrate(log, grid.path).summary
    far = log.assign(lat=log["lat"] + corner * 90 / 111_195)
    one_way = pd.Series(0.0, log.index)
    for row in log.index[corner]:
        ends = far.loc[[0, row], ["lat", "lon"]].assign(id=["depot", "a"])
        one_way[row] = georoute.plan(ends, grid.path, **USUAL | {"iterations": 1}).summary.get("walking_s", 0) / 2
    assert one_way.sum() > 300
    before = 2 * (one_way.groupby(log["vehicle"]).cumsum() - one_way)
    for name, walked in (("arrive", at_the_door), ("leave", 2 - at_the_door)):
        far[name] += pd.to_timedelta(before + walked * one_way, unit="s")
    learned = georoute.calibrate(far, grid.path).summary
    assert learned["stops"]["mean_s"] == pytest.approx(near["stops"]["mean_s"], abs=1)
    assert learned["after"]["median_error"] == pytest.approx(near["after"]["median_error"], abs=0.03)
    assert any(("the trips" if at_the_door else "their stop times") in note for note in learned["notes"])


@pytest.mark.parametrize("seed", range(4))
def test_the_search_and_the_evaluator_agree_on_a_mixed_day(park, seed):
    """The colony's own tours keep every rule, with doors that are shared and that only some vehicles reach."""
    rng, answers = random.Random(seed), []
    spots = [(600, 200), (500, 150), (900, -100), (200, 70), (300, 0), *((50 * k, -120) for k in range(1, 9))]
    stops = [stop(f"s{k}", *rng.choice(spots), demand=1, parking_min=k % 2) for k in range(20)]
    for each, opens in zip(stops[::2], rng.choices(range(8, 12), k=10), strict=True):
        each["window"] = f"{opens}:00-{opens}:40; 12:30-13:00"
    fleet = [{"id": kind, "profile": kind, "count": 2, "capacity": 4, "reload_min": 5} for kind in ("car", "bike")]

    def colony(problem, budget):
        answers.extend(schedule(problem, tour) for tour in Colony()(problem, budget))
        return [each.tour for each in answers]

    colony.knows_walks = True
    plan = planned(park, *stops, vehicles=fleet, solver=colony, until="14:00")
    assert [each.violations for each in answers] == [[]] * len(answers)
    assert plan.summary["served"] == 20
    assert adds_up(plan)


@pytest.mark.parametrize("key", ["walk", "at_door", "walking_s", "walking_m"])
def test_a_stored_plan_with_half_a_walk_is_refused(park, tmp_path, key):
    document = planned(park, door())._document
    del document["routes"][0]["stops"][0][key]
    (tmp_path / "plan.json").write_text(json.dumps(document))
    with pytest.raises(georoute.InputError, match="fields of a walk"):
        georoute.load_plan(tmp_path / "plan.json")
