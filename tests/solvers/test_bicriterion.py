import networkx as nx
import numpy as np
import pandas as pd
import pytest

import georoute
from benchmarks.random_networks import hypervolume_share, random_network
from georoute.common.pareto import non_dominated
from georoute.solvers.bicriterion.ants import MEAN, VARIANCE, fronts_of, new_colony
from georoute.solvers.bicriterion.exact import exact_fronts
from georoute.solvers.bicriterion.fronts import new_graph
from georoute.solvers.bicriterion.hybrid import Hybrid
from georoute.solvers.bicriterion.standard import Standard
from tests.towns import Town


def costs(labels):
    return np.column_stack((labels["mean"], labels["variance"]))


@pytest.mark.parametrize("seed", range(3))
def test_the_exact_fronts_are_those_of_all_simple_paths(seed):
    graph = random_network(9, seed)
    fronts, plain = exact_fronts(graph), nx.DiGraph()
    plain.add_edges_from((tail, head, {"costs": np.array(own)}) for tail, head, *own in graph.arcs.tolist())
    for node in {graph.origin, 0, 1} - {graph.destination}:
        paths = nx.all_simple_edge_paths(plain, node, graph.destination)
        every = np.array(sorted(tuple(sum(plain.edges[edge]["costs"] for edge in path)) for path in paths))
        assert costs(fronts.at(node)) == pytest.approx(every[every[:, 1] == np.minimum.accumulate(every[:, 1])])


def test_the_hybrid_has_real_non_dominated_routes_at_every_node():
    graph = random_network(40, 0)
    colony = new_colony(graph, Hybrid().first_pheromone, 0)
    Hybrid().run(colony, 2500)
    fronts = fronts_of(colony)
    assert hypervolume_share(fronts.at(graph.origin), exact_fronts(graph).at(graph.origin)) > 0.95
    for node in range(40):
        assert len(non_dominated(costs(fronts.at(node)))) == len(fronts.at(node)) > 0
        for label in fronts.at(node):
            arcs = graph.arcs[fronts.arcs_of(label["link"])]
            assert [node, *arcs["head"]] == [*arcs["tail"], graph.destination]
            assert costs(arcs).sum(axis=0) == pytest.approx((label["mean"], label["variance"]))


@pytest.fixture
def chain():
    """0 - 1 - 2, with means 2 and 3 and variances 4 and 6, and an arc back from the destination."""
    graph, _ = new_graph(*np.array([[0, 1, 2], [1, 2, 1]]), np.array([2.0, 3, 3]), np.array([4.0, 6, 6]), 0, 2)
    colony = new_colony(graph, 1, 0)
    colony.pheromone[:] = 1
    return colony


def test_hybrid_ants_lay_their_own_kind_on_their_first_arc_only(chain):
    """Equations 13 and 14."""
    Hybrid(ants=2, rho=0.1).run(chain, 1)
    assert chain.pheromone[MEAN] == pytest.approx([0.9 + 2 / 5, 0.9 + 2 / 3, 0.9])
    assert chain.pheromone[VARIANCE] == pytest.approx([0.9 + 2 / 10, 0.9 + 2 / 6, 0.9])


def test_a_dominated_walk_lays_nothing():
    graph, _ = new_graph(np.zeros(2, int), np.ones(2, int), np.array([1.0, 2]), np.array([1.0, 2]), 0, 1)
    colony = new_colony(graph, 1000, 0)
    Hybrid(rho=0).run(colony, 20)
    before = colony.pheromone.copy()
    Hybrid(rho=0).run(colony, 50)
    assert (colony.pheromone > before).tolist() == [[True, False]] * 2


def test_standard_ants_lay_both_kinds_on_every_arc_and_its_reverse(chain):
    """Equations 8 and 11."""
    Standard(ants=1, lambdas=2, rho=0.1).run(chain, 1)
    assert chain.pheromone == pytest.approx(np.array([[0.9 + 2 / 5] * 3, [0.9 + 2 / 10] * 3]))


@pytest.fixture
def three_ways(town):
    """From s to t by a fast wild road, a slower calm one, and one that is worse than both."""
    picture = """
             c                   d
        s    a                   b    t
             e                   f
    """
    place = town(picture, {"sa": {}, "ab": {}, "acdb": {}, "aefb": {}, "bt": {}})
    speeds = pd.DataFrame(
        {"way": [1, 2, 3, 4, 5], "speed_kmh": [36, 36, 36, 20, 36], "speed_kmh_stddev": [1, 20, 2, 12, 1]}
    )
    return lambda **options: place.trip("s", "t", traffic=speeds, **options), place


def passed(trip):
    return "".join(map(chr, trip.osm_nodes))


@pytest.mark.parametrize("method", ["exact", "hybrid", "standard"])
def test_the_choice_depends_on_the_time_to_spare(three_ways, method):
    trip, _ = three_ways
    front = trip(reliable=True, method=method).alternatives
    assert list(map(passed, front)) == ["sabt", "sacdbt"]
    assert front[0].driving_s == trip().driving_s
    assert front[0].driving_sd_s > 3 * front[1].driving_sd_s
    tight, easy = trip(arrive_by="08:02:40", method=method), trip(arrive_by="08:04", method=method)
    assert (passed(tight), passed(easy)) == ("sabt", "sacdbt")
    assert 0.5 < tight.on_time < easy.alternatives[0].on_time < 0.99 < easy.on_time


def test_diversions_add_up_and_keep_what_has_been_driven(three_ways):
    trip, place = three_ways
    first = trip(reliable=True).divert(place.at("ab"), position=place.at("sa"))
    assert passed(first) == "sacdbt"
    assert passed(first.divert(place.at("cd"))) == "saefbt"
    with pytest.raises(georoute.GeorouteError, match="No way round"):
        first.divert(place.at("bt"))
    for block, position, message in (("ef", None, "m from the trip"), ("cd", place.at("bt"), "not ahead")):
        with pytest.raises(georoute.InputError, match=message):
            first.divert(place.at(block), position)
    with pytest.raises(georoute.InputError, match="reliable"):
        trip().divert(place.at("ab"))


@pytest.mark.parametrize("seed", range(3))
def test_every_choice_and_diversion_keeps_the_turn_rules(tmp_path, seed):
    town, random = Town.grid(tmp_path, 6, seed, restrictions=12), np.random.default_rng(seed)
    count, corners = len(town.ways), sorted(town.places)[::35]
    kmh = random.uniform(15, 45, count)
    speeds = pd.DataFrame({"way": range(1, count + 1), "speed_kmh": kmh, "speed_kmh_stddev": kmh**3 / 4000})
    trip = town.trip(*corners, traffic=speeds, reliable=True)
    assert trip.driving_s == town.trip(*corners, traffic=speeds).driving_s
    block = passed(trip)[5:7]
    diverted = trip.divert(town.at(block))
    assert block not in passed(diverted)
    for nodes in map(passed, [*trip.alternatives, diverted]):
        steps = [nodes[index : index + 2] for index in range(len(nodes) - 1)]
        ways = [step if step in town.ways else step[::-1] for step in steps]
        assert all(
            town.ways[way]["oneway"] != ("-1" if way == step else "yes") for way, step in zip(ways, steps, strict=True)
        )
        for kind, start, via, end in town.restrictions:
            banned = [start, *via, end] if isinstance(via, list) else [start, end]
            assert kind.startswith("only") or all(ways[k : k + len(banned)] != banned for k in range(len(ways)))


def test_the_usual_number_of_generations_is_obeyed_when_it_is_given(grid, monkeypatch):
    runs = []
    monkeypatch.setattr("georoute.optimise.steady_routes._STEPS", 1)
    monkeypatch.setattr(Standard, "run", lambda self, colony, generations: runs.append(generations))
    for options in (None, {"generations": Standard.USUAL_GENERATIONS}):
        grid.trip(*sorted(grid.ways)[::40][:2], traffic="typical", method="standard", method_options=options)
    assert runs == [1, 1, 1, Standard.USUAL_GENERATIONS]
