"""The likeliest path along a trace: the hidden Markov model of Newson and Krumm, on the turn graph.

A fix's hidden state is a *candidate*, a spot on an edge near it. All costs are in seconds: going from one candidate to
the next costs its free-flow time, and a candidate costs more the further it lies from its fix. Since these add up,
one Dijkstra search from all of a fix's candidates at once makes a whole step of the Viterbi algorithm.
"""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Records, record_type
from georoute.native.kernel import inline, kernel, step
from georoute.paths.bucket_queue import END, NOT_QUEUED, RING, push, remove

# `before` is the best candidate of the last fix, and `state` the one in which the path from there arrives.
CANDIDATE = record_type(edge="i4", fix="i4", share="f8", misfit="f8", cost="f8", before="i4", state="i4")
COUNTERS = record_type(search="i8", now="i8", queued="i8")
NO_PATH = SKIPPED = _SAME_EDGE = -1

_BEAM_S = 30.0  # a candidate that is this much worse than the best is given up
_MOST_SKIPPED = 3  # fixes in a row
_JITTER_M = 40.0  # how far a fix may fall back along an edge
_BACKWARD_PRICE = 3.0
_FASTEST, _SLACK_S = 1.5, 60.0  # nobody covers more free-flow seconds than this many a second, and the slack


class MatchGraph(NamedTuple):
    first_turn: Ints  # by state
    turn_state: Ints
    turn_seconds: Floats
    state_edge: Ints
    edge_seconds: Floats
    edge_metres: Floats


class Trellis(NamedTuple):
    first_candidate: Ints  # by fix
    candidates: Records
    fix_seconds: Floats
    chosen: Ints  # by fix: its candidate on the path, or SKIPPED
    edges_ahead: Ints  # by fix: how many edges of the path come after its own


class Workspace(NamedTuple):
    labels: Records  # by state; a negative parent is ~candidate
    buckets: Ints
    counters: Records
    edges: Ints  # of the path, from its end back


@kernel
def match_trace(graph: MatchGraph, trellis: Trellis, work: Workspace, first: int, last: int) -> int:
    """Match the fixes from `first` to `last`. Returns the number of edges in `work.edges`, or NO_PATH."""
    starts, candidates = trellis.first_candidate, trellis.candidates
    for index in range(starts[first], starts[first + 1]):
        candidates[index].cost = candidates[index].misfit
    reached = first
    for fix in range(first + 1, last + 1):
        if fix - reached > _MOST_SKIPPED + 1:
            return NO_PATH
        limit = _FASTEST * (trellis.fix_seconds[fix] - trellis.fix_seconds[reached]) + _SLACK_S
        sources, targets = (starts[reached], starts[reached + 1]), (starts[fix], starts[fix + 1])
        if _advance(graph, candidates, work, sources, targets, limit, _BEAM_S):
            reached = fix
    if reached != last:
        return NO_PATH
    return _trace_back(graph, trellis, work, _cheapest(candidates, (starts[last], starts[last + 1])), first)


@step
def _trace_back(graph: MatchGraph, trellis: Trellis, work: Workspace, index: int, first: int) -> int:
    """Each step is searched again, which is cheaper than keeping the paths to all candidates."""
    candidates, count = trellis.candidates, 0
    while True:
        here = candidates[index]
        trellis.chosen[here.fix], trellis.edges_ahead[here.fix] = index, count
        if here.fix == first:
            work.edges[count] = here.edge
            return count + 1
        _advance(graph, candidates, work, (here.before, here.before + 1), (index, index + 1), np.inf, 0.0)
        state = here.state
        while state >= 0:
            if count + 1 == len(work.edges):
                return NO_PATH
            work.edges[count] = graph.state_edge[state]
            state, count = work.labels[state].parent, count + 1
        index = here.before


@step
def _advance(
    graph: MatchGraph,
    candidates: Records,
    work: Workspace,
    sources: tuple[int, int],
    targets: tuple[int, int],
    limit: float,
    beam: float,
) -> bool:
    """Give the targets their costs, counted from that of the best source. Returns whether any was reached."""
    if sources[0] == sources[1] or targets[0] == targets[1]:
        return False
    counters, best = work.counters[0], np.inf
    counters.search, counters.now, counters.queued = counters.search + 1, 0, 0
    for bucket in range(RING):
        work.buckets[bucket] = END
    for target in range(targets[0], targets[1]):
        candidates[target].cost = np.inf
    least = candidates[_cheapest(candidates, sources)].cost
    for source in range(sources[0], sources[1]):
        if candidates[source].cost < np.inf:
            best = min(best, _set_off(graph, candidates, work, source, candidates[source].cost - least, targets))

    while counters.queued and counters.now <= min(limit, best + beam):
        state = work.buckets[counters.now & (RING - 1)]
        if state == END:
            counters.now += 1
            continue
        remove(work.labels, work.buckets, state)
        counters.queued -= 1
        edge, cost = graph.state_edge[state], work.labels[state].time
        for target in range(targets[0], targets[1]):
            if candidates[target].edge == edge:
                there = cost + candidates[target].share * graph.edge_seconds[edge]
                best = min(best, _offer(candidates, target, there, _source_of(work, state), state))
        _turn(graph, work, state, cost + graph.edge_seconds[edge], state)
    return best < np.inf


@step
def _set_off(
    graph: MatchGraph, candidates: Records, work: Workspace, source: int, cost: float, targets: tuple[int, int]
) -> float:
    """Drive to the end of a source's edge. Returns the least cost of a target on the way."""
    edge, share, best = candidates[source].edge, candidates[source].share, np.inf
    for target in range(targets[0], targets[1]):
        ahead = candidates[target].share - share
        if candidates[target].edge == edge and ahead * graph.edge_metres[edge] > -_JITTER_M:
            seconds = max(ahead, -_BACKWARD_PRICE * ahead) * graph.edge_seconds[edge]
            best = min(best, _offer(candidates, target, cost + seconds, source, _SAME_EDGE))
    _turn(graph, work, edge, cost + (1 - share) * graph.edge_seconds[edge], ~source)
    return best


@inline
def _turn(graph: MatchGraph, work: Workspace, state: int, cost: float, parent: int) -> None:
    counters = work.counters[0]
    for turn in range(graph.first_turn[state], graph.first_turn[state + 1]):
        following, there = graph.turn_state[turn], cost + graph.turn_seconds[turn]
        label = work.labels[following]
        if label.search == counters.search:
            if there >= label.time:
                continue
            if label.bucket != NOT_QUEUED:
                remove(work.labels, work.buckets, following)
                counters.queued -= 1
        label.search, label.time, label.parent = counters.search, there, parent
        push(work.labels, work.buckets, following, max(int(there), counters.now), counters.now)
        counters.queued += 1


@inline
def _offer(candidates: Records, index: int, cost: float, before: int, state: int) -> float:
    target = candidates[index]
    if cost + target.misfit < target.cost:
        target.cost, target.before, target.state = cost + target.misfit, before, state
    return float(target.cost)


@inline
def _source_of(work: Workspace, state: int) -> int:
    while state >= 0:
        state = work.labels[state].parent
    return ~state


@inline
def _cheapest(candidates: Records, among: tuple[int, int]) -> int:
    best = among[0]
    for index in range(among[0], among[1]):
        if candidates[index].cost < candidates[best].cost:
            best = index
    return best
