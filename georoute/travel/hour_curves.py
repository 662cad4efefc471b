"""A pair's times through the day, where its quickest path takes a road that is closed at some hours.

The table is linear between knots, but such a time jumps when the road closes. So near a jump both knots get the
longest time between them: the table may be too cautious there, and never promises what a closed road prevents.
"""

from collections.abc import Iterator

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.native.closed_periods import FOR_GOOD, OPEN, PeriodLists, Periods, merged
from georoute.paths.dijkstra import CLOSES, WAITS, flag_timed, retime_in_hours
from georoute.paths.router import Router
from georoute.roads.gates import Gates, pockets
from georoute.travel.pairs import PairStore
from georoute.travel.tables import NO_PATH

_MOST_GUESSES = 2_000_000
_HELD_UP_S = 600.0
_OPEN: tuple[Periods, Periods] = (), ()
_GUESS_STEP = 1.1  # guesses that are this close share a curve


class HourCurves:
    """For one router. A place is *gated* if it can be reached or left only at some hours."""

    def __init__(self, router: Router) -> None:
        self.router, graph, arrays = router, router.graph, router.arrays
        gates, link = router.gates or Gates(graph), router.placement.link
        self._gates, pocket = gates, pockets(graph.network, gates.is_gated)
        self.pocket = np.where(router.placement.placed, pocket[link], -1)
        self.gated = np.flatnonzero(self.pocket >= 0)
        closed = gates.closed_periods(link[self.gated]) if len(self.gated) else []
        self.closed = dict(zip(self.gated.tolist(), closed, strict=True))  # (for coming, for leaving)

        lists = PeriodLists()
        never, is_timed = np.int32(lists.add([(0.0, FOR_GOOD)])), arrays.turn_hours != OPEN
        is_near = np.isin(pocket, self.pocket[self.gated])[graph.network.edge_link[graph.state_edge]]
        is_needed = np.repeat(is_near, np.diff(arrays.states["first_turn"])) | is_near[arrays.turns["state"]]
        self._steady = never * is_timed, never * (arrays.departure_hours != OPEN), lists.array()
        self._by_gates = never * (is_timed & ~is_needed), arrays.departure_hours[:0], lists.array()

    def are_timed(self, places: Ints) -> Flags:
        """Whether road hours touch this thread's last paths."""
        is_timed = np.zeros(len(places), bool)
        flag_timed(self.router.arrays, self.router.workspace(), np.array(places, np.int64), is_timed)
        return is_timed

    def curves(self, source: int, places: Ints, leave: float, knots: Floats, is_used: Flags) -> Floats:
        """[place, knot]: the best of this thread's last path, the way round, and for some the quickest at `leave`."""
        best, usual = self._cautious(source, places, knots), self.router.retime(source, places, knots)

        def improve(router: Router, wanted: Flags, time: float) -> None:
            if len(to := places[wanted]):
                found = router.search_for(source, to[0], time) if len(to) == 1 else router.search(source, time, 0, to)
                own = wanted & (places[:, None] == found.places).any(axis=1)
                best[own] = np.minimum(best[own], self._cautious(source, places[own], knots))

        is_gated = np.maximum(self.pocket[places], self.pocket[source]) >= 0
        improve(self.router.with_hours(*self._steady), ~is_gated, leave)
        improve(self.router.with_hours(*self._by_gates), is_gated, leave)
        improve(self.router, is_used, leave)
        # A place may have other ways in at other hours. A solver that thinks it closed then would never ask.
        changes = np.unique(np.clip(np.append(self.router.arrays.periods, knots[0]), knots[0], knots[-1]))
        for knot in np.unique(knots.searchsorted((changes[:-1] + changes[1:]) / 2)).tolist():
            is_held_up, time = best[:, knot] > usual[:, knot] + _HELD_UP_S, float(knots[knot])
            for index in np.flatnonzero(is_held_up & is_gated).tolist():
                closed = self.closed.get(source, _OPEN)[1] + self.closed.get(places[index], _OPEN)[0]
                is_held_up[index] = not any(start <= time < end for start, end in closed)
            improve(self.router, is_held_up, time)
        return best

    def guess(self, store: PairStore, layer: int, knots: Floats) -> None:
        """Give the gates' hours to the pairs not yet searched, or a solver would try each of them in closed hours."""
        if not len(self.gated):
            return
        origin, to = map(np.concatenate, zip(*self._gated_pairs(store, layer), strict=True))
        slots = store.add(layer * store.places + origin, to)
        kinds = list(dict.fromkeys([_OPEN, *self.closed.values()]))
        kind = np.zeros(store.places, int)
        kind[self.gated] = [kinds.index(each) for each in self.closed.values()]
        steps = np.ceil(np.log(np.maximum(store.table.pairs["scale"][slots], 1)) / np.log(_GUESS_STEP)).astype(int)
        shape = len(kinds), len(kinds), steps.max(initial=0) + 1
        shared, curve = np.unique(np.ravel_multi_index((kind[origin], kind[to], steps), shape), return_inverse=True)
        numbers, spacing = store.new_curves(len(shared)), knots[1] - knots[0]
        for number, start, end, step in zip(numbers, *np.unravel_index(shared, shape), strict=True):
            leave = _once_open(kinds[start][1], knots, spacing)
            arrive = leave + _GUESS_STEP**step * np.interp(leave, knots, store.table.curves[1 + layer])
            store.table.curves[number] = np.minimum(_once_open(kinds[end][0], arrive, spacing) - knots, NO_PATH)
        store.table.pairs["scale"][slots], store.table.pairs["curve"][slots] = 1, numbers[curve]

    def while_open(self, place: int, time: float, day: tuple[float, float]) -> float:
        """For a gated place, the middle of its open period that is nearest to this time."""
        ends = np.clip([day[0], *np.ravel(merged(sum(self.closed[place], ()))), day[1]], *day).reshape(-1, 2)
        middles = ends[ends[:, 0] < ends[:, 1]].mean(axis=1)
        return float(middles[np.abs(middles - time).argmin()]) if len(middles) else time

    def is_shut_in(self, place: int, leave: float) -> bool:
        if place not in self.closed or not any(end >= FOR_GOOD for _, end in self.closed[place][1]):
            return False
        reached = np.flatnonzero(self.router.entry_times(place, leave) < np.inf)
        return not self._gates.goes[reached].any()

    def _gated_pairs(self, store: PairStore, layer: int) -> Iterator[tuple[Ints, Ints]]:
        """Those with a gate between them that have not been searched. Of very many, the nearest."""
        first_row, placed = layer * store.places, np.flatnonzero(self.router.placement.placed)
        xy = store.table.rows["x"][first_row:][: store.places] + 1j * store.table.rows["y"][first_row:][: store.places]
        for place in self.gated.tolist():
            others = placed[self.pocket[placed] != self.pocket[place]]
            others = others[np.argsort(np.abs(xy[others] - xy[place]))[: _MOST_GUESSES // (2 * len(self.gated))]]
            ungated = others[self.pocket[others] < 0]
            origin = np.append(np.full(len(others), place), ungated)
            to = np.append(others, np.full(len(ungated), place))
            is_new = store.marks_of(first_row + origin, to) == 0
            yield origin[is_new], to[is_new]

    def _cautious(self, source: int, places: Ints, knots: Floats) -> Floats:
        arrive, holdups = np.empty((len(places), len(knots))), np.zeros((len(places), len(knots)), np.int8)
        retime_in_hours(self.router.arrays, self.router.workspace(), np.array(places, np.int64), knots, arrive, holdups)
        arrive += np.reshape(self.router.leg_seconds(source, places), (-1, 1))
        seconds, holdups = arrive - knots, holdups[:, :-1]
        longest = np.where(holdups & CLOSES, arrive[:, 1:] - knots[:-1], seconds[:, :-1] * (holdups & WAITS > 0))
        seconds[:, :-1] = np.maximum(seconds[:, :-1], longest)
        seconds[:, 1:] = np.maximum(seconds[:, 1:], longest)
        return np.asarray(np.minimum(np.maximum.accumulate(seconds + knots, axis=1) - knots, NO_PATH))


def _once_open(periods: Periods, times: Floats, margin: float) -> Floats:
    """As if each period began `margin` earlier."""
    for start, end in periods:
        times = np.where((start - margin <= times) & (times < end), end, times)
    return times
