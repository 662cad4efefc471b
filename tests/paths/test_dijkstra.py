"""The kernel against a slow, obvious twin and against networkx, on seeded random towns."""

import heapq
from datetime import date
from itertools import pairwise, permutations
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import pytest

import georoute
from georoute.common.clock import SLOT_S, Clock
from georoute.native.threads import Workers
from georoute.paths.geometry import shape_of
from georoute.paths.router import Router
from georoute.roads.graph import build_graph
from georoute.roads.snapping import place
from georoute.traffic.time_factors import EdgeFactors, TimeFactors
from georoute.traffic.typical import TypicalTraffic
from tests.towns import Town

PLACES = 14
WEEK_S = 7 * 86_400


def make_router(folder, seed, typical=False):
    """By default with wild traffic: any edge may be five times slower in any quarter hour."""
    town = Town.grid(folder, size=6, seed=seed, restrictions=12)
    roads = georoute.load_roads(town.path)
    network, random = roads._map.network(), np.random.default_rng(seed)
    graph = build_graph(network, roads._map.profile, np.ones(1, bool))
    lat, lon = np.array([(stop["lat"], stop["lon"]) for stop in town.stops(PLACES - 1, seed)]).T
    factors = TimeFactors(random.uniform(1, 5, (672, 9)).astype(np.float32), np.arange(672, dtype=np.int32))
    traffic = EdgeFactors(random.integers(9, size=len(network.tail)), factors, 0 * factors.values)
    if typical:
        traffic = TypicalTraffic().on(network, roads._map.profile, Clock(ZoneInfo("UTC"), date(2026, 3, 3)), (0, 0))
    return town, Router(graph, traffic, place(graph, lat, lon, [0]))


@pytest.fixture(params=range(4))
def router(request, tmp_path):
    return make_router(tmp_path, request.param)[1]


def slow_drive(arrays, state, share, time):
    left = share * float(arrays.states["seconds"][state])
    while left > 1e-12:
        time_factor = float(arrays.factors.values[int(time // SLOT_S) % 672, arrays.states["profile"][state]])
        step = min(left * time_factor, SLOT_S - time % SLOT_S)
        left, time = left - step / time_factor, time + step
    return time


def slow_search(router, source, leave):
    """Textbook Dijkstra over all the turn graph's states, with a heap and no halting."""
    arrays, graph, reached, settled = router.arrays, router.graph, {}, set()
    heap = [(leave, anchor["share"], anchor["state"]) for anchor in arrays.departures if anchor["place"] == source]
    heapq.heapify(heap)
    while heap:
        time, share, state = heapq.heappop(heap)
        if (state, share) in settled:
            continue
        settled.add((state, share))
        for anchor in arrays.arrivals[(arrays.arrivals["state"] == state) & (arrays.arrivals["share"] >= share)]:
            there = slow_drive(arrays, state, anchor["share"] - share, time)
            reached[anchor["place"]] = min(there - leave, reached.get(anchor["place"], np.inf))
        end = slow_drive(arrays, state, 1 - share, time)
        for turn in np.flatnonzero(graph.source == state):
            heapq.heappush(heap, (end + graph.seconds[turn], 0.0, graph.target[turn]))
    return reached


def times_from(router, source, leave):
    found = router.search(source, leave, PLACES)
    return found.seconds[np.argsort(found.places)]


@pytest.mark.parametrize("leave", [8 * 3600 + 777.5, 86_400 - 60, WEEK_S - 60])
def test_the_search_equals_its_twin(router, leave):
    for source in (0, 5):
        expected = slow_search(router, source, leave)
        assert times_from(router, source, leave) == pytest.approx([expected[to] for to in range(PLACES)], abs=1e-3)


def test_leaving_later_never_arrives_earlier(router):
    for border in (9 * 3600, 86_400, WEEK_S):
        leaves = border + np.sort(np.random.default_rng(0).uniform(-1500, 300, 150))
        arrivals = np.array([leave + times_from(router, 1, leave) for leave in leaves])
        assert np.diff(arrivals, axis=0).min() >= -1e-6


def test_a_halted_search_finds_the_nearest_with_their_true_times(router):
    everything = times_from(router, 2, 30_000)
    before = router.settled()
    near = router.search(2, 30_000, 4)
    halted = router.settled() - before
    assert near.seconds == pytest.approx(everything[near.places])
    assert near.seconds.max() <= np.sort(everything)[3] + 1
    further = router.search(2, 30_000, 4, [everything.argmax()])
    assert further.seconds.max() == pytest.approx(everything.max())
    assert halted < router.settled() - before - halted


@pytest.mark.parametrize("typical", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_landmarks_save_work_and_change_no_time(tmp_path, seed, typical):
    router, pairs = make_router(tmp_path, seed, typical)[1], list(permutations(range(PLACES), 2))

    def times_and_work(leave):
        before = router.settled()
        return [router.path(*pair, leave).seconds for pair in pairs], router.settled() - before

    # Within the span, then before it, running out of it and after it, where roads are quicker than its bounds.
    leaves = 8 * 3600 + 100, 3 * 3600, 8.5 * 3600 - 20, 23 * 3600
    plain = [times_and_work(leave) for leave in leaves]
    router.set_landmarks((8 * 3600, 8.5 * 3600 - 1), Workers(1))
    guided = [times_and_work(leave) for leave in leaves]
    for (times, _), (expected, _) in zip(guided, plain, strict=True):
        assert times == pytest.approx(expected, abs=1e-6)
    assert guided[0][1] < 0.7 * plain[0][1]


def test_a_path_is_its_own_certificate(router):
    for target in range(PLACES):
        path, time = router.path(3, target, 40_000), 40_000
        for piece in path.pieces:
            time = slow_drive(
                router.arrays, piece["state"], piece["end"] - piece["start"], time + float(piece["delay"])
            )
        assert time - 40_000 == pytest.approx(path.seconds, abs=1e-3)
        assert router.retime(3, [target], [40_000.0])[0, 0] == pytest.approx(path.seconds, abs=1e-3)
        assert path.metres == pytest.approx(
            (router.arrays.states["metres"][path.pieces["state"]] * (path.pieces["end"] - path.pieces["start"])).sum(),
            abs=0.1,
        )


@pytest.mark.parametrize("seed", range(4))
def test_no_path_breaks_a_restriction_or_a_one_way_street(tmp_path, seed):
    town, router = make_router(tmp_path, seed)
    for source in range(PLACES):
        for target in range(PLACES):
            nodes = "".join(map(chr, shape_of(router.graph, router.path(source, target, 0).pieces).osm_nodes))
            steps = [a + b for a, b in pairwise(nodes)]
            ways = [step if step in town.ways else step[::-1] for step in steps]
            if source != target:
                assert all(
                    town.ways[way]["oneway"] != ("-1" if way == step else "yes")
                    for way, step in zip(ways, steps, strict=True)
                )
            for kind, start, via, end in town.restrictions:
                for k in range(len(ways) - 1):
                    if isinstance(via, list):
                        assert ways[k : k + 3] != [start, *via, end]
                    elif (ways[k], nodes[k + 1]) == (start, via) and kind.startswith("no_"):
                        assert ways[k + 1] != end


@pytest.mark.parametrize("seed", range(3))
def test_walking_distances_equal_networkx(tmp_path, seed):
    import osmnx

    town = Town.grid(tmp_path, seed=seed)
    graph = osmnx.graph_from_xml(town.path, bidirectional=True, simplify=False)
    stops = [{"id": ord(name), "lat": lat, "lon": lon} for name, (lat, lon) in town.places.items()]
    table = georoute.matrix(stops, town.path, profile="foot")
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph, weight="length"))
    expected = [lengths[int(a)][int(b)] for a, b in zip(table["from"], table["to"], strict=True)]
    assert table["distance_m"].tolist() == pytest.approx(expected, abs=0.2)
