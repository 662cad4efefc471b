"""U-turns at stops, and the kerb side."""

import itertools
import random
from dataclasses import replace
from itertools import pairwise

import pytest

import georoute
from georoute.native.threads import Workers
from georoute.problem.evaluator import schedule
from georoute.problem.parts import part_of
from georoute.request.turning import side_of_traffic
from georoute.solvers.colony.search import Search
from georoute.solvers.colony.solver import Colony
from tests.towns import TUESDAY, Town, position

QUICK = {"traffic": "none", "depart": f"{TUESDAY} 08:00", "iterations": 300, "threads": 1}
RING = """
    a-b-------c-g-h
    | |       |
    d-e-------f
"""
NORTH, SOUTH = position(200, -10), position(200, 10)  # beside bc, whose end b is nearer to the depot


def ring(town, highway="primary", **more):
    minor = {way: {} for way in ("ad", "de", "be", "ef", "fc")}
    return town(RING, minor | {way: {"highway": highway} for way in ("ab", "bc", "cgh")} | more)


def one_stop(roads, at, **options):
    stops = [{"id": "depot", "position": "{},{}".format(*roads.at("ab"))}, {"id": "s", "position": f"{at[0]},{at[1]}"}]
    stops[1] |= options.pop("row", {})
    return georoute.plan(stops, roads.path, **QUICK | options)


def legs_of(plan):
    return [["".join(map(chr, leg["osm_nodes"])) for leg in route["legs"]] for route in plan._document["routes"]]


def turns_round(plan):
    """The segments on which a vehicle leaves a stop the way that it came."""
    routes = [[leg for leg in route["legs"] if leg["distance_m"]] for route in plan._document["routes"]]
    ends = [(a["osm_nodes"][-2:], b["osm_nodes"][:2]) for legs in routes for a, b in pairwise(legs)]
    return ["".join(map(chr, came)) for came, left in ends if came == left[::-1]]


@pytest.mark.parametrize(
    ("highway", "options", "may_turn"),
    [
        ("primary", {}, False),
        ("secondary", {}, False),
        ("tertiary", {}, True),
        ("primary", {"u_turns": "any"}, True),
        ("residential", {"u_turns": "none"}, False),
        ("residential", {"profile": "truck"}, False),
        ("residential", {"profile": "truck", "u_turns": "minor"}, True),
        ("primary", {"profile": "bike"}, True),
    ],
)
def test_where_a_vehicle_may_turn_round(town, highway, options, may_turn):
    plan = one_stop(ring(town, highway), NORTH, **options)
    assert plan.summary["served"] == 1
    assert turns_round(plan) == ["bc"] * may_turn


def test_a_dead_end_always_allows_it(town):
    roads = ring(town)
    plan = one_stop(roads, roads.at("cg"), u_turns="none")
    assert turns_round(plan) == ["cg"]
    assert plan.summary["notes"] == []


@pytest.mark.parametrize("via", ["c", ["cg"]])
def test_a_turn_restriction_into_a_dead_end_makes_no_dead_end_of_the_road_before_it(town, via):
    ways = {way: {"highway": "primary"} for way in ("ab", "bc", "cg", "gh")} | {w: {} for w in ("ad", "de", "be", "ef")}
    forced = ("only_straight_on", "bc", via, "cg" if via == "c" else "gh")
    plan = one_stop(town(RING, ways | {"fc" if via == "c" else "fg": {}}, restrictions=[forced]), NORTH)
    assert plan.summary["served"] == 1
    assert turns_round(plan) == []


def test_a_stop_at_a_junction_is_no_way_to_turn_round_on_the_large_road(town):
    roads = ring(town)
    [[there, back]] = legs_of(one_stop(roads, roads.at("c")))
    assert set("fh") & set(there + back)
    assert not set("fh") & set("".join(legs_of(one_stop(roads, roads.at("c"), u_turns="any"))[0]))


@pytest.mark.parametrize(
    ("at", "drive_on", "way"), [(SOUTH, None, "bc"), (NORTH, None, "cb"), (SOUTH, "left", "cb"), (NORTH, "left", "bc")]
)
def test_the_vehicle_pulls_up_on_the_stops_side_and_drives_on(town, at, drive_on, way):
    [[there, back]] = legs_of(one_stop(ring(town, "residential"), at, kerb_side=True, drive_on=drive_on))
    assert there[-2:] == back[:2] == way


def test_the_column_goes_before_the_option(town):
    roads = ring(town, "residential")
    assert legs_of(one_stop(roads, NORTH, row={"kerb_side": "yes"}))[0][0][-2:] == "cb"
    assert turns_round(one_stop(roads, NORTH, row={"kerb_side": "no"}, kerb_side=True)) == ["bc"]
    own = one_stop(roads, NORTH, row={"kerb_side": "by the red door"})
    assert turns_round(own) == ["bc"]
    assert list(own.stops["kerb_side"]) == ["by the red door"]


def test_in_a_dead_end_the_kerb_is_reached_from_its_end(town):
    [[there, _]] = legs_of(one_stop(ring(town), position(550, -10), kerb_side=True))
    assert there.endswith("ghgc")


def test_a_kerb_that_cannot_be_reached_is_served_from_across_the_road_with_a_note(town):
    roads = ring(town, "residential")
    banned = town(RING, roads.ways, restrictions=[("no_left_turn", "fc", "c", "bc"), ("no_entry", "cgh", "c", "bc")])
    plan = one_stop(banned, NORTH, kerb_side=True)
    assert legs_of(plan)[0][0][-2:] == "bc"
    assert any("across the road from 's'" in note for note in plan.summary["notes"])


def test_a_stop_with_no_way_on_is_served_with_a_note(town):
    """Beyond it lies a loop that leads back only against a ban."""
    ways = {way: {"highway": "primary"} for way in ("ab", "bc", "ad", "de", "be")}
    ways |= {way: {"oneway": "yes"} for way in ("cg", "gf", "fc")}
    plan = one_stop(town(RING, ways, restrictions=[("no_left_turn", "fc", "c", "bc")]), NORTH)
    assert plan.summary["served"] == 1
    assert turns_round(plan) == ["bc"]
    assert any("must turn round at 's'" in note for note in plan.summary["notes"])


@pytest.mark.parametrize(
    ("lat", "lon", "side"),
    [(35.9, 14.5, "left"), (51.5, -0.1, "left"), (35.7, 139.7, "left"), (45.5, 9.2, "right"), (36.14, -5.35, "right")],
)
def test_the_side_of_the_road_comes_from_the_position(lat, lon, side):
    assert side_of_traffic(lat, lon) == side


@pytest.mark.parametrize("options", [{"u_turns": "none"}, {"kerb_side": True}, {"drive_on": "left"}])
def test_a_matrix_refuses_the_rules_by_name(options):
    times = [{"from": a, "to": b, "driving_s": 60} for a, b in itertools.permutations(("depot", "s"))]
    with pytest.raises(georoute.InputError, match=f"{next(iter(options))} needs roads"):
        georoute.plan([{"id": "depot"}, {"id": "s"}], matrix=times, **options)


def test_a_wrong_word_is_refused(town):
    with pytest.raises(georoute.InputError, match="u_turns must be any, minor or none, not 'never'"):
        one_stop(ring(town), NORTH, u_turns="never")


def windowed(grid, count, seed):
    def window(rng):
        opens = rng.randrange(8, 10)
        return f"{opens}:{rng.randrange(60):02}-{opens + 2}:00"

    return grid.stops(count, seed, window=window, service_min=lambda _: 4, demand=lambda _: 1)


@pytest.mark.parametrize("solver", ["colony", "mmas", "iacs", "moaco"])
def test_no_solver_turns_round(grid, solver):
    plan = georoute.plan(grid.stops(14), grid.path, **QUICK | {"iterations": 5}, u_turns="none", solver=solver)
    assert plan.summary["served"] == 14
    assert turns_round(plan) == []
    assert turns_round(georoute.evaluate(grid.stops(14), grid.path, order=plan, traffic="none", u_turns="any"))


def test_the_evaluator_and_the_kernel_find_the_best_headings(grid):
    seen = []

    def solver(problem, budget):
        seen.append(problem)
        return Colony()(problem, budget)

    options = QUICK | {"traffic": "typical", "solver": solver, "u_turns": "none", "vehicles": 1}
    georoute.plan(windowed(grid, 12, 1), grid.path, **options)
    problem, rng, has_choice = seen[0], random.Random(0), 0
    for _ in range(15):
        tour = georoute.Tour(0, sorted(rng.sample(problem.stops, 5), key=problem.places["opens"].__getitem__))
        ends = []
        for locations in itertools.product(*map(problem.locations, tour.stops)):
            places = problem.places.copy()
            places["location"][tour.stops] = places["other_location"][tour.stops] = locations
            ends.append(schedule(replace(problem, places=places), tour).end)
        has_choice += max(ends) > min(ends) + 1
        assert schedule(problem, tour).end == pytest.approx(min(ends))

        part = part_of(problem, tour.stops)
        with Workers(1) as workers:
            found = Search(part.problem, georoute.Budget(iterations=1), workers).completed(part.inward([tour]))
        assert found.cost == pytest.approx(schedule(problem, tour).cost)
    assert has_choice > 10


def test_a_new_plan_in_the_day_does_not_turn_a_vehicle_round(tmp_path):
    roads = Town.grid(tmp_path, 5, seed=2)
    stops = roads.stops(10, 3, service_min=lambda _: 10, demand=lambda _: 0)
    plan = georoute.plan(stops, roads.path, **QUICK, u_turns="none")
    plan.save(tmp_path / "plan.json")
    for leg, visit in zip(plan._document["routes"][0]["legs"][:5], plan._document["routes"][0]["stops"], strict=False):
        lon, lat = ((end + before) / 2 for end, before in zip(*leg["geometry"][-2:], strict=True))
        behind = [{"id": "new", "lat": lat, "lon": lon, "demand": 0, "priority": 1}]
        again = georoute.replan(tmp_path / "plan.json", now=visit["start"], add=behind, iterations=200, threads=1)
        assert again.summary["served"] == 11
        assert turns_round(again) == []


def test_a_matrix_says_that_it_has_no_kerbs(grid):
    stops = grid.stops(3, kerb_side=lambda _: "yes")
    assert "kerb_side does not apply" in " ".join(georoute.matrix(stops, grid.path, traffic="none").attrs["notes"])
