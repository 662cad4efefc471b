"""The roads around one trip, as a plain graph whose arcs have a mean time and a standard deviation.

Its nodes are the search's states, so turn rules hold. Each arc is timed for the earliest moment that it can be reached.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from georoute.common.arrays import Floats, Ints, Records, spans
from georoute.native.closed_periods import waits
from georoute.paths.dijkstra import PIECE
from georoute.paths.router import Path, Router

DETOUR, DETOUR_S = 1.4, 240.0  # how much longer than the quickest a route may take
ORIGIN, DESTINATION = 0, 1


class Corridor(NamedTuple):
    tail: Ints
    head: Ints
    seconds: Floats
    sd: Floats
    pieces: Records  # what each arc drives; `delay` and `hours` are those of the turn at its end
    longest: Floats  # by node: the most seconds from there on

    def sorted_as(self, order: Ints) -> "Corridor":
        return Corridor(
            self.tail[order], self.head[order], self.seconds[order], self.sd[order], self.pieces[order], self.longest
        )

    def path(self, router: Router, arcs: Ints, leave: float) -> Path:
        """Timed exactly."""
        pieces = self.pieces[arcs]
        for name in ("delay", "hours"):
            pieces[name][1:], pieces[name][0] = pieces[name][:-1].copy(), 0
        if router.has_hours:
            first, own = pieces[0], router.arrays.departures
            is_taken = (own["place"] == ORIGIN) & (own["state"] == first["state"]) & (own["share"] == first["start"])
            first["hours"] = router.arrays.departure_hours[is_taken.argmax()]
        metres = float((pieces["end"] - pieces["start"]) @ router.arrays.states["metres"][pieces["state"]])
        path = Path(0.0, metres, pieces, float(router.leg_seconds(ORIGIN, DESTINATION)))
        return path._replace(seconds=float(router.times_along(path, leave)[-1] - leave))


def corridor(router: Router, leave: float, quickest_s: float) -> Corridor:
    """From place 0 to place 1."""
    arrays, limit = router.arrays, DETOUR * quickest_s + DETOUR_S
    since = np.append((0.0, 0.0), router.entry_times(ORIGIN, leave) - leave)  # state k is node k + 2
    near = np.flatnonzero(since[2:] <= limit)
    starts, ends = (
        anchors[anchors["place"] == place] for anchors, place in ((arrays.departures, 0), (arrays.arrivals, 1))
    )
    state, node = np.append(starts["state"], near), np.append(np.full(len(starts), ORIGIN), near + 2)
    share = np.append(starts["share"], np.zeros(len(near)))

    on, turn = spans(arrays.states["first_turn"][state], arrays.states["first_turn"][state + 1])
    last, end = np.nonzero((state[:, None] == ends["state"]) & (share[:, None] <= ends["share"]))
    driven, pieces = np.append(on, last), np.zeros(len(on) + len(last), PIECE)
    pieces["state"], pieces["start"] = state[driven], share[driven]
    pieces["end"] = np.append(np.ones(len(on)), ends["share"][end])
    pieces["delay"][: len(on)] = arrays.turns["seconds"][turn]
    tail, head = node[driven], np.append(arrays.turns["state"][turn] + 2, np.full(len(last), DESTINATION))

    time_factor, spread = router.traffic.at(leave + since[tail], router.graph.state_edge[pieces["state"]])
    free_seconds = (pieces["end"] - pieces["start"]) * arrays.states["seconds"][pieces["state"]]
    seconds = free_seconds * time_factor + pieces["delay"] + 1e-6
    sd = seconds * spread
    if router.has_hours:
        pieces["hours"][: len(on)] = arrays.turn_hours[turn]
        setting_off = np.append(arrays.departure_hours[arrays.departures["place"] == ORIGIN], np.zeros(len(near), int))
        seconds += waits(arrays.periods, setting_off[driven], leave + since[tail])
        seconds += waits(arrays.periods, pieces["hours"], leave + since[tail] + seconds)
    to_go = quickest_to(DESTINATION, tail, head, seconds, len(since))[0]
    kept = since[tail] + seconds + to_go[head] <= limit
    nodes, ends_of = np.unique(np.concatenate(((ORIGIN, DESTINATION), tail[kept], head[kept])), return_inverse=True)
    tail, head = ends_of[2:].reshape(2, -1)
    return Corridor(tail, head, seconds[kept], sd[kept], pieces[kept], limit - since[nodes] + 1e-3)


def quickest_to(node: int, tail: Ints, head: Ints, cost: Floats, nodes: int) -> tuple[Floats, Ints]:
    """(each node's least cost to get there, the next node on that way)"""
    by_cost = np.argsort(cost, kind="stable")
    single = by_cost[np.unique((tail.astype(np.int64) * nodes + head)[by_cost], return_index=True)[1]]
    back = csr_array(
        (cost[single] + 1e-9, (head[single].astype(np.int32), tail[single].astype(np.int32))), (nodes, nodes)
    )
    least, onward = csgraph.dijkstra(back, indices=node, return_predecessors=True)
    return least, onward
