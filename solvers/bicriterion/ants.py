"""What the two colonies share: an ant's walk, and the fronts that walks are offered to."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Records, record_type
from georoute.native.kernel import inline, step
from georoute.native.rng import random_states, uniform
from georoute.solvers.bicriterion.fronts import ARRIVED, LABEL, LINK, Fronts, Graph

MEAN, VARIANCE = range(2)  # the two kinds of pheromone
LEAST_COST = 1e-9  # stands in for 0 in a divisor
_SAME = 1e-9
_TALLY = record_type(ant="i8", steps="i8", mean="f8", variance="f8", links="i8", found="i8")
_MOST_LABELS, _MOST_LINKS = 2**22, 2**24


class Colony(NamedTuple):
    graph: Graph
    pheromone: Floats  # [MEAN or VARIANCE, arc]
    rng: Ints
    visited_by: Ints  # by node
    walk: Ints  # the last ant's arcs
    labels: Records  # [node, rank], quickest first
    sizes: Ints
    links: Records
    totals: Records
    odds: Floats  # of the arcs out of one node


def new_colony(graph: Graph, deposits: float, seed: int) -> Colony:
    """Every arc starts with the pheromone that this many routes across the graph would lay."""
    nodes = len(graph.first_out) - 1
    usual = np.array([max(graph.arcs[cost].mean() * nodes**0.5, LEAST_COST) for cost in ("mean", "variance")])
    pheromone = np.outer(deposits / usual, np.ones(len(graph.arcs)))
    labels, links = np.zeros((nodes, min(512, _MOST_LABELS // nodes + 4)), LABEL), np.empty(_MOST_LINKS, LINK)
    marks, walk, sizes = np.zeros((3, nodes), np.int64)
    colony = Colony(
        graph,
        pheromone,
        random_states(seed, 1)[0],
        marks,
        walk,
        labels,
        sizes,
        links,
        np.zeros(1, _TALLY),
        np.zeros(np.diff(graph.first_out).max()),
    )
    labels[graph.destination, 0], sizes[graph.destination] = (0, 0, ARRIVED, graph.destination), 1
    return colony


def fronts_of(colony: Colony) -> Fronts:
    labels = colony.labels[np.arange(colony.labels.shape[1]) < colony.sizes[:, None]]
    return Fronts.of(colony.graph, labels, colony.links[: colony.totals["links"][0]].copy())


@inline
def walk(colony: Colony, weights: Floats, node: int) -> bool:
    """Equations 10 and 12: on by rng to nodes not yet visited. Whether the ant reaches the destination."""
    graph, totals, visited_by, odds = colony.graph, colony.totals[0], colony.visited_by, colony.odds
    ant, steps, mean, variance = totals.ant + 1, 0, 0.0, 0.0
    totals.ant = ant
    while node != graph.destination:
        visited_by[node], first, total = ant, graph.first_out[node], 0.0
        count = graph.first_out[node + 1] - first
        for option in range(count):
            total += weights[first + option] * (visited_by[graph.arcs[first + option].head] != ant)
            odds[option] = total
        if total == 0:
            return False
        draw, chosen = uniform(colony.rng) * total, first
        for option in range(count - 1):  # counting, unlike searching, has no branch to mispredict
            chosen += odds[option] <= draw
        arc = graph.arcs[chosen]
        colony.walk[steps], node = chosen, arc.head
        steps, mean, variance = steps + 1, mean + arc.mean, variance + arc.variance  # (2)
    totals.steps, totals.mean, totals.variance = steps, mean, variance
    return True


@step
def offer(colony: Colony, node: int) -> bool:
    """Whether the last walk is on its start's front, which it joins if it is new."""
    totals, front, size = colony.totals[0], colony.labels[node], colony.sizes[node]
    rank = 0
    while rank < size and front[rank].mean <= totals.mean * (1 + _SAME):
        rank += 1
    if rank and front[rank - 1].variance <= totals.variance * (1 + _SAME):
        return bool(
            front[rank - 1].mean >= totals.mean * (1 - _SAME)
            and front[rank - 1].variance >= totals.variance * (1 - _SAME)
        )
    rank -= rank > 0 and front[rank - 1].mean >= totals.mean * (1 - _SAME)
    beaten = rank
    while beaten < size and front[beaten].variance >= totals.variance:
        beaten += 1
    if size - (beaten - rank) == len(front) or totals.links + totals.steps > len(colony.links):
        return True  # with no room to keep it
    for moved in range(size - beaten):
        source = size - 1 - moved if beaten == rank else beaten + moved
        front[source + 1 - (beaten - rank)] = front[source]
    label, colony.sizes[node] = front[rank], size + 1 - (beaten - rank)
    label.mean, label.variance, label.node, label.link = totals.mean, totals.variance, node, totals.links
    for position in range(totals.steps):
        link = colony.links[totals.links]
        totals.links += 1
        link.arc, link.next = colony.walk[position], totals.links if position < totals.steps - 1 else ARRIVED
    totals.found += 1
    return True
