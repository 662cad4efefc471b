"""Least times between states, from their distances to and from a few landmarks (Goldberg and Harrelson's ALT).

By the triangle inequality, the way from v to t takes at least d(L, t) - d(L, v), and at least d(v, L) - d(t, L).
Distances are taken with every road at its quickest within a span of time, so they hold for any trip inside it.
Road hours are left out: a closed road only ever adds time.
"""

from collections.abc import Callable

import numpy as np

from georoute.common.arrays import Floats, Ints, firsts
from georoute.common.clock import SLOT_S
from georoute.native.threads import Workers
from georoute.paths.bucket_queue import END
from georoute.paths.dijkstra import BOUNDS, STATE, TURN, SearchGraph, always_open
from georoute.roads.snapping import Placement
from georoute.traffic.time_factors import Span, TimeFactors

_FARTHEST_S = np.iinfo(np.int16).max - 1
_STEADY = TimeFactors(np.ones((1, 1), np.float32), np.zeros(1, np.int32))


def landmark_bounds(
    graph: SearchGraph,
    placement: Placement,
    span: Span,
    times_from: Callable[[SearchGraph, int], Floats],
    workers: Workers,
) -> Ints:
    """`SearchGraph.bounds`. `times_from` searches all of a graph from a place, leaving at 0."""
    states, turns = graph.states[:-1], graph.turns
    source = np.repeat(np.arange(len(states)), np.diff(graph.states["first_turn"]))
    seconds = (states["seconds"] * _least_factor(graph.factors, span)[states["profile"]])[source] + turns["seconds"]
    onward, back = _plain(graph, source, turns["state"], seconds), _plain(graph, turns["state"], source, seconds)
    searches = [(way, place) for place in _landmarks(placement) for way in (onward, back)]
    times = workers.map(lambda search: np.minimum(times_from(*search), _FARTHEST_S).astype(np.int16), searches)

    bounds = np.zeros((len(graph.states) + len(placement.link), BOUNDS), np.int16)
    of_states, of_places = bounds[: len(states)], bounds[len(graph.states) :]
    of_states[:] = np.stack([-time if index % 2 else time for index, time in enumerate(times)], axis=1)
    of_places[graph.arrivals["place"]] = _FARTHEST_S
    # A second less, since both ends were rounded.
    np.minimum.at(of_places, graph.arrivals["place"], of_states[graph.arrivals["state"]] - 1)
    return bounds


def _least_factor(factors: TimeFactors, span: Span) -> Floats:
    slots = np.arange(span[0] // SLOT_S, span[1] // SLOT_S + 1).astype(int)
    return np.asarray(factors.values[np.unique(factors.slot_row[slots % len(factors.slot_row)])].min(axis=0))


def _plain(graph: SearchGraph, source: Ints, target: Ints, seconds: Floats) -> SearchGraph:
    """A graph whose turns take all the time, and which has no place to arrive at."""
    order = np.argsort(source, kind="stable")
    turns, states = np.empty(len(source), TURN), np.zeros(len(graph.states), STATE)
    turns["state"], turns["seconds"] = target[order], seconds[order]
    states["first_turn"], states["first_arrival"] = firsts(np.bincount(source, minlength=len(states) - 1)), END
    return always_open(graph)._replace(states=states, turns=turns, factors=_STEADY)


def _landmarks(placement: Placement) -> list[int]:
    """The first place, which is a depot and the end of most long legs, and the outermost all round the compass."""
    placed, count = np.flatnonzero(placement.placed), BOUNDS // 2 - 1
    lat, lon = placement.lat[placed], placement.lon[placed] * np.cos(np.radians(placement.lat[placed[0]]))
    angles = 2 * np.pi * np.arange(count)[:, None] / count
    return [int(placed[0]), *placed[(np.cos(angles) * lat + np.sin(angles) * lon).argmax(axis=1)].tolist()]
