"""A way round a blocked road, read from the fronts of the nodes beside a route (section 6)."""

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.native.kernel import kernel, step
from georoute.solvers.bicriterion.fronts import ARRIVED, Fronts, Graph

# How many arcs off the route the nodes lie that are asked. An adjacent one often only knows the way back to the block.
_SHALLOWEST, _DEEPEST = 2, 8


def divert(graph: Graph, fronts: Fronts, route: Ints, first_free: int, blocked: Flags) -> Ints | None:
    """The quickest known arcs that keep `route[:first_free]` and use none that is blocked, or None."""
    arcs, side = np.empty(len(graph.first_out) + len(route) + _DEEPEST, np.int64), np.empty(_DEEPEST, np.int64)
    size = _divert(
        graph, fronts, route, first_free, blocked, np.zeros(len(fronts.links), bool), side, np.empty(_DEEPEST + 1), arcs
    )
    return arcs[:size] if size else None


@kernel
def _divert(
    graph: Graph,
    fronts: Fronts,
    route: Ints,
    first_free: int,
    blocked: Flags,
    doomed: Flags,
    side: Ints,
    costs: Floats,
    arcs: Ints,
) -> int:
    """`doomed` marks links that lead to a block. `side` holds the arcs off the route, and `costs` the time to each."""
    least, size = np.inf, 0
    for deepest in range(1, _DEEPEST + 1):
        costs[0] = 0.0
        for kept in range(len(route)):
            node, depth = graph.arcs[route[kept]].tail, 0 if kept >= first_free else -1
            side[0] = graph.first_out[node]
            while depth >= 0:
                arc = side[depth]
                if arc == graph.first_out[(graph.arcs[side[depth - 1]].head if depth else node) + 1]:
                    depth -= 1
                elif not blocked[arc] and arc != route[kept]:
                    head, costs[depth + 1] = graph.arcs[arc].head, costs[depth] + graph.arcs[arc].mean
                    label = _quickest_open(
                        fronts, head, blocked, doomed, least - costs[depth + 1], depth + 1 == deepest
                    )
                    if label >= 0:
                        least = costs[depth + 1] + fronts.labels[label].mean
                        size = _write(fronts, route, kept, side, deepest, fronts.labels[label].link, arcs)
                    elif depth + 1 < deepest:
                        depth += 1
                        side[depth] = graph.first_out[head]
                        continue
                if depth >= 0:
                    side[depth] += 1
            if blocked[route[kept]]:
                break
            costs[0] += graph.arcs[route[kept]].mean
        if size and deepest >= _SHALLOWEST:
            break
    return size


@step
def _quickest_open(fronts: Fronts, node: int, blocked: Flags, doomed: Flags, to_beat: float, is_wanted: bool) -> int:
    for label in range(fronts.first[node], fronts.first[node + is_wanted]):
        if fronts.labels[label].mean >= to_beat:
            break
        link = fronts.labels[label].link
        while link != ARRIVED and not doomed[link] and not blocked[fronts.links[link].arc]:
            link = fronts.links[link].next
        if link == ARRIVED:
            return label
        passed = fronts.labels[label].link
        while passed != link:
            doomed[passed], passed = True, fronts.links[passed].next
    return -1


@step
def _write(fronts: Fronts, route: Ints, kept: int, side: Ints, depth: int, link: int, arcs: Ints) -> int:
    for position in range(kept + depth):
        arcs[position] = route[position] if position < kept else side[position - kept]
    size = kept + depth
    while link != ARRIVED:
        arcs[size], link = fronts.links[link].arc, fronts.links[link].next
        size += 1
    return size
