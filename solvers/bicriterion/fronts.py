"""A graph with two costs on each arc, and the Pareto fronts that all three methods return."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Records, firsts, record_type

ARC = record_type(tail="i4", head="i4", mean="f8", variance="f8")
# Routes are lists linked toward the destination, so that they can share their ends.
LINK = record_type(arc="i4", next="i4")
ARRIVED = -1
LABEL = record_type(mean="f8", variance="f8", link="i4", node="i4")


class Graph(NamedTuple):
    first_out: Ints
    arcs: Records  # sorted by tail
    origin: int
    destination: int


def new_graph(
    tail: Ints, head: Ints, mean: Floats, variance: Floats, origin: int, destination: int
) -> tuple[Graph, Ints]:
    """With the index of each of its arcs in the arrays given."""
    order, arcs = np.argsort(tail, kind="stable"), np.empty(len(tail), ARC)
    for name, values in (("tail", tail), ("head", head), ("mean", mean), ("variance", variance)):
        arcs[name] = values[order]
    nodes = 1 + max(origin, destination, tail.max(initial=0), head.max(initial=0))
    return Graph(firsts(np.bincount(tail, minlength=nodes)), arcs, int(origin), int(destination)), order


class Fronts(NamedTuple):
    """Node k has the non-dominated routes `labels[first[k]:first[k + 1]]` to the destination, quickest first."""

    first: Ints
    labels: Records
    links: Records

    @classmethod
    def of(cls, graph: Graph, labels: Records, links: Records) -> "Fronts":
        """From labels that are in order of mean within each node."""
        labels = labels[np.argsort(labels["node"], kind="stable")]
        return cls(firsts(np.bincount(labels["node"], minlength=len(graph.first_out) - 1)), labels, links)

    def at(self, node: int) -> Records:
        return self.labels[self.first[node] : self.first[node + 1]]

    def arcs_of(self, link: int) -> list[int]:
        arcs = []
        while link != ARRIVED:
            arc, link = self.links[link].item()
            arcs.append(arc)
        return arcs
