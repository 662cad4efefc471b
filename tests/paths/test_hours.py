"""The search and the solvers' table under random road hours, against a slow twin that reads the bans themselves."""

import heapq
import random
from datetime import date
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import georoute
from georoute.common.clock import Clock
from georoute.native.threads import Workers
from georoute.paths.router import Router
from georoute.roads.graph import build_graph
from georoute.roads.hours import road_hours
from georoute.roads.snapping import place
from georoute.roads.turns import delay_amounts, free_flow_delays
from georoute.traffic.time_factors import EdgeFactors, TimeFactors, drive
from georoute.travel.lazy import LazyTimes
from georoute.travel.tables import NO_PATH
from tests.towns import Town

PLACES = 8
DAY = 8 * 3600.0, 11 * 3600.0


def make_router(folder, seed, profile, values=("no",), wild=True):
    """A third of the ways and all the restrictions hold for 2 to 40 minutes, twice in the morning."""
    rng, grid, minutes = random.Random(seed), Town.grid(folder, size=5, seed=seed, restrictions=12), {}

    def hours():
        periods = [(start, start + rng.randint(2, 40)) for start in (rng.randint(485, 520), rng.randint(565, 600))]
        text = ",".join("{:02}:{:02}-{:02}:{:02}".format(*divmod(a, 60), *divmod(b, 60)) for a, b in periods)
        minutes[text] = periods
        return text

    ways = {
        way: tags | ({"vehicle:conditional": f"{rng.choice(values)} @ ({hours()})"} if rng.random() < 0.33 else {})
        for way, tags in grid.ways.items()
    }
    rules = [(None, *ends, {"restriction:conditional": f"{kind} @ ({hours()})"}) for kind, *ends in grid.restrictions]
    town = Town(folder, grid.places, ways, restrictions=rules)
    roads = georoute.load_roads(town.path, profile=profile)._map
    network, numbers = roads.network(), np.random.default_rng(seed)
    found = road_hours(network, Clock(ZoneInfo("UTC"), date(2026, 3, 3)), DAY)
    graph = build_graph(network, roads.profile, found.flags(network), timed=found.timed)
    slowness = numbers.uniform(1, 3, (96, 9)) if wild else np.ones((1, 9))
    factors = TimeFactors(slowness.astype(np.float32), np.arange(len(slowness), dtype=np.int32))
    traffic = EdgeFactors(numbers.integers(9, size=len(network.tail)), factors, 0 * factors.values)
    lat, lon = np.array([(stop["lat"], stop["lon"]) for stop in town.stops(PLACES - 1, seed)]).T
    bans = [
        (tuple(network.ban_edges[start:end].tolist()), 60 * first, 60 * last)
        for (start, end), condition in zip(pairwise(network.first_ban), network.ban_condition, strict=True)
        for first, last in minutes[network.conditions[condition]]
    ]
    return Router(graph, traffic, place(graph, lat, lon, [0])), bans, roads.profile


def slow_arrival(router, bans, profile, source, target, leave):
    """For a bike, which may turn round anywhere. A state is the last three edges."""
    network, at = router.graph.network, router.placement

    def spots(point):
        share = at.along_m[point] / network.link_metres[at.link[point]]
        return {
            edge: own
            for edge, own in zip(network.link_edges[at.link[point]], (share, 1 - share), strict=True)
            if edge >= 0
        }

    def after(edge, share, time):
        return drive(
            router.traffic.factors, router.traffic.edge_profile[edge], share * float(network.edge_seconds[edge]), time
        )

    queue, seen, best, ends = (
        [(leave, (edge,), share) for edge, share in spots(source).items()],
        set(),
        np.inf,
        spots(target),
    )
    heapq.heapify(queue)
    while queue and queue[0][0] < best:
        time, driven, share = heapq.heappop(queue)
        if (driven, share) in seen:
            continue
        seen.add((driven, share))
        edge = driven[-1]
        if ends.get(edge, -1) >= share:
            best = min(best, after(edge, ends[edge] - share, time))
        for onward in range(*network.first_out[network.head[edge] :][:2]):
            turning = delay_amounts(network, np.array([edge]), np.array([onward]))[0] @ free_flow_delays(profile)
            entry, whole = after(edge, 1 - share, time) + turning, (*driven, onward)
            while until := [last for ban, first, last in bans if whole[-len(ban) :] == ban and first <= entry < last]:
                entry = max(until)
            heapq.heappush(queue, (entry, whole[-3:], 0.0))
    return best


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_earliest_arrival_with_and_without_landmarks(tmp_path, seed):
    (router, bans, profile), rng, waits = make_router(tmp_path, seed, "bike"), random.Random(seed), 0
    guided = router.at_speed(1)
    with Workers(1) as workers:
        guided.set_landmarks(DAY, workers)
    for _ in range(12):
        (source, target), leave = rng.sample(range(PLACES), 2), rng.uniform(DAY[0], DAY[0] + 7200)
        expected = slow_arrival(router, bans, profile, source, target, leave)
        for path in (router.path(source, target, leave), guided.path(source, target, leave)):
            assert leave + path.seconds == pytest.approx(expected, abs=0.01)
            assert router.times_along(path, leave)[-1] == pytest.approx(expected, abs=0.01)
        waits += router.waits_along(path, leave).any()
    assert waits


@pytest.mark.parametrize("seed", range(3))
def test_leaving_later_never_arrives_earlier(tmp_path, seed):
    router, leaves = make_router(tmp_path, seed, "car", ("no", "destination"))[0], np.arange(*DAY, 23.0)
    arrive = np.full((len(leaves), PLACES), np.inf)
    for source in range(3):
        for row, leave in zip(arrive, leaves, strict=True):
            found = router.search(source, leave, PLACES)
            row[found.places] = leave + found.seconds
        assert np.diff(arrive, axis=0).min() > -1e-6
        assert np.diff(arrive, axis=0).max() > 100


@pytest.mark.parametrize("seed", range(6))
def test_the_table_never_promises_what_a_closed_road_prevents(tmp_path, seed):
    router, leaves = make_router(tmp_path, seed, "car", ("no", "destination"), wild=False)[0], np.arange(*DAY, 67.0)
    with Workers(1) as workers:
        times = LazyTimes([router], DAY, np.tile(DAY, (PLACES, 1)), 1, None, workers)
    slack = []
    for source in range(PLACES):
        for leave in leaves:
            found = router.search(source, leave, PLACES)
            slack += (times.legs(source, found.places, leave)[:, 0] - found.seconds).tolist()
        promised = leaves[:, None] + times.legs(source, np.arange(PLACES), leaves[:, None])[..., 0]
        assert np.diff(promised, axis=0).min() > -0.01
    assert min(slack) > -0.01
    assert np.median(slack) < 60 < max(slack) < NO_PATH / 2
