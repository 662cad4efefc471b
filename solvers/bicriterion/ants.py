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
    chance: Ints
    visited_by: Ints  # by node
    walk: Ints  # the last ant's arcs
    labels: Records  # [node, rank], quickest first
    sizes: Ints
    links: Records
    tally: Records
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
    return Fronts.of(colony.graph, labels, colony.links[: colony.tally["links"][0]].copy())


@inline
def walk(colony: Colony, weights: Floats, node: int) -> bool:
    """Equations 10 and 12: on by chance to nodes not yet visited. Whether the ant reaches the destination."""
    graph, tally, visited_by, odds = colony.graph, colony.tally[0], colony.visited_by, colony.odds
    ant, steps, mean, variance = tally.ant + 1, 0, 0.0, 0.0
    tally.ant = ant
    while node != graph.destination:
        visited_by[node], first, total = ant, graph.first_out[node], 0.0
        count = graph.first_out[node + 1] - first
        for option in range(count):
            total += weights[first + option] * (visited_by[graph.arcs[first + option].head] != ant)
            odds[option] = total
        if total == 0:
            return False
        draw, chosen = uniform(colony.chance) * total, first
        for option in range(count - 1):  # counting, unlike searching, has no branch to mispredict
            chosen += odds[option] <= draw
        arc = graph.arcs[chosen]
        colony.walk[steps], node = chosen, arc.head
        steps, mean, variance = steps + 1, mean + arc.mean, variance + arc.variance  # (2)
    tally.steps, tally.mean, tally.variance = steps, mean, variance
    return True


@step
def offer(colony: Colony, node: int) -> bool:
    """Whether the last walk is on its start's front, which it joins if it is new."""
    tally, front, size = colony.tally[0], colony.labels[node], colony.sizes[node]
    rank = 0
    while rank < size and front[rank].mean <= tally.mean * (1 + _SAME):
        rank += 1
    if rank and front[rank - 1].variance <= tally.variance * (1 + _SAME):
        return bool(
            front[rank - 1].mean >= tally.mean * (1 - _SAME)
            and front[rank - 1].variance >= tally.variance * (1 - _SAME)
        )
    rank -= rank > 0 and front[rank - 1].mean >= tally.mean * (1 - _SAME)
    beaten = rank
    while beaten < size and front[beaten].variance >= tally.variance:
        beaten += 1
    if size - (beaten - rank) == len(front) or tally.links + tally.steps > len(colony.links):
        return True  # with no room to keep it
    for moved in range(size - beaten):
        source = size - 1 - moved if beaten == rank else beaten + moved
        front[source + 1 - (beaten - rank)] = front[source]
    label, colony.sizes[node] = front[rank], size + 1 - (beaten - rank)
    label.mean, label.variance, label.node, label.link = tally.mean, tally.variance, node, tally.links
    for position in range(tally.steps):
        link = colony.links[tally.links]
        tally.links += 1
        link.arc, link.next = colony.walk[position], tally.links if position < tally.steps - 1 else ARRIVED
    tally.found += 1
    return True
