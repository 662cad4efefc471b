"""The yardstick: a label-setting search back from the destination.

Labels leave the queue in order of mean, so one is non-dominated exactly if its variance is the least yet at its node.
"""

import numpy as np

from georoute.common.arrays import Floats, Ints, Records, firsts, record_type
from georoute.native.kernel import inline, kernel
from georoute.solvers.bicriterion.fronts import ARRIVED, LABEL, LINK, Fronts, Graph

_QUEUED = record_type(mean="f8", variance="f8", arc="i4", next="i4")
_FULL = -1
_FIRST_ROOM = 2**16
_MOST_LABELS = 2**22


def exact_fronts(graph: Graph, longest: Floats | None = None, tolerance: float = 0.0) -> Fronts:
    """`longest` limits the mean from each node, and a route must be steadier by the share `tolerance` to count.

    If there are too many routes to hold, the tolerance is raised.
    """
    nodes, room = len(graph.first_out) - 1, _FIRST_ROOM
    into = np.argsort(graph.arcs["head"], kind="stable")
    first_in = firsts(np.bincount(graph.arcs["head"], minlength=nodes))
    limits = np.full(nodes, np.inf) if longest is None else np.array(longest, float)
    while True:
        labels, links, queue = np.empty(room, LABEL), np.empty(room, LINK), np.empty(room, _QUEUED)
        count = _search(graph, first_in, into, limits, 1 - tolerance, np.full(nodes, np.inf), queue, labels, links)
        if count != _FULL:
            return Fronts.of(graph, labels[:count], links[:count].copy())
        room, tolerance = (8 * room, tolerance) if room < _MOST_LABELS else (room, max(0.001, 3 * tolerance))


@kernel
def _search(
    graph: Graph,
    first_in: Ints,
    into: Ints,
    longest: Floats,
    keep: float,
    least: Floats,
    queue: Records,
    labels: Records,
    links: Records,
) -> int:
    queued, count = _push(queue, 0, 0.0, 0.0, ARRIVED, ARRIVED), 0
    while queued:
        mean, variance, arc, onward = queue[0].mean, queue[0].variance, queue[0].arc, queue[0].next
        queued = _pop(queue, queued)
        node = graph.destination if arc == ARRIVED else graph.arcs[arc].tail
        if variance >= least[node]:
            continue
        if count == len(labels) or queued + first_in[node + 1] - first_in[node] > len(queue):
            return _FULL
        least[node], label, link = keep * variance * (1 - 1e-12), labels[count], links[count]
        label.mean, label.variance, label.node = mean, variance, node
        label.link, link.arc, link.next = ARRIVED if arc == ARRIVED else count, arc, onward
        count += 1
        for index in range(first_in[node], first_in[node + 1]):
            before = graph.arcs[into[index]]
            if variance + before.variance < least[before.tail] and mean + before.mean <= longest[before.tail]:
                queued = _push(queue, queued, mean + before.mean, variance + before.variance, into[index], label.link)
    return count


@inline
def _precedes(queue: Records, one: int, mean: float, variance: float) -> bool:
    return bool(queue[one].mean < mean or (queue[one].mean == mean and queue[one].variance < variance))


@inline
def _push(queue: Records, size: int, mean: float, variance: float, arc: int, onward: int) -> int:
    hole = size
    while hole > 0 and not _precedes(queue, (hole - 1) // 2, mean, variance):
        queue[hole] = queue[(hole - 1) // 2]
        hole = (hole - 1) // 2
    queue[hole].mean, queue[hole].variance, queue[hole].arc, queue[hole].next = mean, variance, arc, onward
    return size + 1


@inline
def _pop(queue: Records, size: int) -> int:
    last, hole = size - 1, 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += child + 1 < last and _precedes(queue, child + 1, queue[child].mean, queue[child].variance)
        if not _precedes(queue, child, queue[last].mean, queue[last].variance):
            break
        queue[hole] = queue[child]
        hole = child
    queue[hole] = queue[last]
    return last
