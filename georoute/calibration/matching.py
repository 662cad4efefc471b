"""Matching GPS traces to the roads."""

from typing import NamedTuple

import numpy as np
import shapely

from georoute.calibration.trips import MatchedPaths
from georoute.calibration.viterbi import CANDIDATE, COUNTERS, SKIPPED, MatchGraph, Trellis, Workspace, match_trace
from georoute.common.arrays import Floats, Ints, Records, firsts
from georoute.common.geo import flat_metres
from georoute.paths.bucket_queue import LABEL, RING
from georoute.roads.graph import build_graph
from georoute.roads.network import Network
from georoute.roads.profile import Profile

_REACH_M, _END_REACH_M = 60.0, 200.0  # a trip may end in a yard that the map does not have
_LINKS_A_FIX = 5
_GPS_ERROR_M = 10.0
_SECONDS_A_LOG_ODD = 5.0  # a path that is this much longer is e times less likely
_LEAST_MATCHED = 0.7  # of a trace's fixes
_FIXES_AT_ONCE = 50_000


class Fixes(NamedTuple):
    """Trip k has the fixes `first[k]:first[k + 1]`, from its start to its end. It may have none."""

    first: Ints
    at: Floats  # rows of (lat, lon)
    seconds: Floats  # since the trip's departure

    @classmethod
    def none(cls, trips: int) -> "Fixes":
        return cls(np.zeros(trips + 1, np.int64), np.empty((0, 2)), np.empty(0))


def match_traces(fixes: Fixes, network: Network, profile: Profile) -> MatchedPaths:
    graph = _match_graph(network, profile)
    traced = np.flatnonzero(np.diff(fixes.first) > 1)
    candidates = _candidates(network, fixes.at, np.concatenate((fixes.first[traced], fixes.first[traced + 1] - 1)))
    first_candidate = firsts(np.bincount(candidates["fix"], minlength=len(fixes.at)))
    chosen, edges_ahead = np.full((2, len(fixes.at)), SKIPPED)
    trellis = Trellis(first_candidate, candidates, np.array(fixes.seconds, float), chosen, edges_ahead)
    states = len(graph.state_edge)
    work = Workspace(
        np.zeros(states, LABEL), np.empty(RING, np.int32), np.zeros(1, COUNTERS), np.empty(states + 10_000, np.int64)
    )

    piece_counts, fix_counts = np.zeros((2, len(fixes.first) - 1), np.int64)
    parts: list[tuple[Ints, Floats, Floats, Floats]] = [(np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))]
    for trip in traced.tolist():
        first, end = fixes.first[trip : trip + 2].tolist()
        count = match_trace(graph, trellis, work, first, end - 1)
        on_path = first + np.flatnonzero(chosen[first:end] != SKIPPED)
        if count > 0 and len(on_path) >= _LEAST_MATCHED * (end - first):
            along = count - 1 - edges_ahead[on_path] + candidates["share"][chosen[on_path]]
            parts.append((*_pieces(work.edges[:count][::-1].copy(), along), fixes.seconds[on_path]))
            piece_counts[trip], fix_counts[trip] = count, len(on_path)
    edge, share, progress, seconds = map(np.concatenate, zip(*parts, strict=True))
    return MatchedPaths(firsts(piece_counts), edge, share, firsts(fix_counts), progress, seconds)


def _pieces(edges: Ints, along: Floats) -> tuple[Ints, Floats, Floats]:
    """(edges, their shares, each fix's progress). `along` counts whole edges from the tail of the first."""
    along = np.maximum.accumulate(along)
    ends = np.clip(np.arange(len(edges) + 1), along[0], along[-1])
    progress = np.interp(along, ends, np.arange(len(ends)))
    progress[0], progress[-1] = 0, len(edges)
    return edges, np.diff(ends), progress


def _match_graph(network: Network, profile: Profile) -> MatchGraph:
    """Rules that hold only at some hours are left out, since the trace shows where the vehicle went."""
    active = np.zeros(len(network.conditions) + 1, bool)
    active[-1] = True  # the entry for ALWAYS
    graph = build_graph(network, profile, active)
    order = np.argsort(graph.source, kind="stable")
    return MatchGraph(
        firsts(np.bincount(graph.source, minlength=len(graph.state_edge))),
        graph.target[order].astype(np.int64),
        graph.seconds[order].astype(float),
        graph.state_edge.astype(np.int64),
        network.edge_seconds.astype(float),
        network.edge_metres.astype(float),
    )


def _candidates(network: Network, at: Floats, ends: Ints) -> Records:
    """Each direction of the links nearest to each fix, sorted by fix."""
    reach = np.full(len(at), _REACH_M)
    reach[ends] = _END_REACH_M
    parts = [np.empty(0, CANDIDATE)]
    for first in range(0, len(at), _FIXES_AT_ONCE):
        some = slice(first, first + _FIXES_AT_ONCE)
        points = shapely.points(flat_metres(at[some, 0], at[some, 1], network.centre))
        fix, link, metres = _nearest_links(network, points, reach[some])
        lines = network.link_tree.geometries[link]
        share = np.nan_to_num(shapely.line_locate_point(lines, points[fix], normalized=True))
        pair, backward = np.nonzero(network.link_edges[link] >= 0)
        part = np.zeros(len(pair), CANDIDATE)
        part["fix"], part["edge"] = first + fix[pair], network.link_edges[link[pair], backward]
        part["share"], part["misfit"] = np.where(backward, 1 - share[pair], share[pair]), _misfit(metres[pair])
        parts.append(part)
    return np.concatenate(parts, dtype=CANDIDATE)


def _nearest_links(network: Network, points: Floats, reach: Floats) -> tuple[Ints, Ints, Floats]:
    """(point, link, metres)"""
    point, link = network.link_tree.query(points, "dwithin", reach)
    metres = shapely.distance(points[point], network.link_tree.geometries[link])
    order = np.lexsort((metres, point))
    rank = np.arange(len(order)) - np.searchsorted(point[order], point[order])
    kept = order[rank < _LINKS_A_FIX]
    return point[kept], link[kept], metres[kept]


def _misfit(metres: Floats) -> Floats:
    """A normal error with Huber's tails, since a fix between tall houses can be far out."""
    errors = metres / _GPS_ERROR_M
    return _SECONDS_A_LOG_ODD * np.where(errors < 2, errors**2 / 2, 2 * errors - 2)
