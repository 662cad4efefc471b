"""Stop-to-stop times that are searched only when a solver needs them.

A pair of places is known in one of three ways, each better and dearer than the last:

1. Guessed from the straight line, by a law fitted to the pairs that have been searched. Guesses are made too long,
   since a solver picks out the very pairs whose guesses are too short.
2. Settled by a search at one time of day. Over the day it follows the average curve of all paths.
3. Used by a solution. It is searched in that hour, and the path is timed at every knot to make its own curve.
   A curve holds the best of the paths found for it, so it stays FIFO.

Where each road has its own rush hours, the average curve misleads. Near pairs then get their own from the start.
So does a pair whose quickest path has road hours: see hour_curves.py.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOT_S
from georoute.common.geo import flat_metres
from georoute.native.threads import Workers
from georoute.paths.router import Found, Router
from georoute.travel.exact import ExactLegs
from georoute.travel.hour_curves import HourCurves
from georoute.travel.pairs import FLAT_CURVE, PairStore
from georoute.travel.tables import NO_PATH, RoadTable
from georoute.travel.times import TravelTimes

CANDIDATES, _MOST_CANDIDATES = 48, 128
_CAUTION = 1.3  # about two standard deviations of a guess
_TIMED_CANDIDATES = 20
_MOST_KNOTS = 200
_FINE_SPACINGS_S = 60, 180, 300  # of the knots, where the hours of a road decide when a stop can be served
_PAIRS_KEPT, _LEAST_KEPT = 1_000_000, 64  # of what far searches settle on their way: in all, and for each
# The bits of a pair's mark: one for each hour, counted round, and one for having been settled at all.
_HOUR_BITS = 31
_SETTLED = 1 << _HOUR_BITS
_ALL_HOURS = 2**32 - 1
_NONE = np.empty(0, int)


class _Request(NamedTuple):
    row: int
    leave: float
    nearest: int = 0
    targets: Ints = _NONE
    timed: int = 0  # how many of the nearest get their own curves, as the targets do


class _Answer(NamedTuple):
    row: int
    leave: float
    found: Found
    timed: Ints  # places
    curves: Floats  # [timed place, knot]
    missing: Ints  # targets with no path
    usual: Floats  # by knot: the sum of its timed paths' seconds, with all roads open


class LazyTimes(TravelTimes):
    is_complete = False

    def __init__(
        self,
        routers: Sequence[Router],
        day: tuple[float, float],
        periods: Floats,
        hubs: int,
        anywhere: int | None,
        workers: Workers,
        effort: float = 0.0,
        candidates: int | None = None,
        opposite: Ints | None = None,
    ) -> None:
        """`periods` is when each place is likely to be left: rows of (from, to).

        A stop with two headings is two places here, each the `opposite` of the other.

        The first `hubs` places are searched to all others, and the rest to their nearest `candidates`.
        About `effort` settled edges go on longer lists, or under uneven traffic on lists at further hours.
        """
        self.routers, self.workers, self.places, self.hubs = routers, workers, len(periods), hubs
        self.opposite = np.arange(self.places) if opposite is None else opposite
        self.exact = ExactLegs(routers, anywhere)
        self.correlation = next(filter(None, (router.traffic.delays.correlation for router in routers)), None)
        spacing = SLOT_S * max(1, int(np.ceil((day[1] - day[0]) / SLOT_S / _MOST_KNOTS)))
        self.day = day
        self.hours = {layer: HourCurves(router) for layer, router in enumerate(routers) if router.has_hours}
        if any(hours.closed for hours in self.hours.values()):
            spacing = next(
                (fine for fine in _FINE_SPACINGS_S if day[1] + SLOT_S - day[0] <= fine * _MOST_KNOTS), spacing
            )
        # Speeds hold for a whole slot, so knots in the slots' middles err neither early nor late.
        first_knot = (day[0] // SLOT_S - 0.5) * SLOT_S if day[0] >= SLOT_S else SLOT_S / 2
        first_knot -= SLOT_S // 2 // spacing * spacing * (day[0] < SLOT_S)
        self.knots = first_knot + spacing * np.arange(int(max(0, day[1] - first_knot) // spacing) + 2)
        self.store = PairStore(len(routers), self.places, self.knots)
        periods = np.clip(periods, day[0], self.knots[-1])
        for layer, router in enumerate(routers):
            listed = candidates or self._candidates_for(router, effort / len(routers))
            self._list_candidates(layer, periods, listed)
            if router.is_uneven:
                self._search_further_hours(layer, periods, effort / len(routers))
            if layer in self.hours:
                self.hours[layer].guess(self.store, layer, self.knots)
            if router.placement.placed.sum() > 2 * CANDIDATES:
                router.set_landmarks(day, workers)
        if anywhere is not None:
            rows, loose = np.arange(len(self.table.rows)), np.full(len(self.table.rows), anywhere)
            self._fix(np.append(rows, loose + self.table.rows["first_row"]), np.append(loose, rows % self.places), 0.0)

    @property
    def table(self) -> RoadTable:  # type: ignore[override]
        return self.store.table

    def exact_leg(self, row: int, to: int, leave: float) -> tuple[float, float]:
        return self.exact(row, to, leave)

    def spread(self, row: int, to: int, leave: float, *, roughly: bool = False) -> float:
        return self.exact.spread(row, to, self._in_hour(int(leave // 3600)) if roughly else leave)

    def while_open(self, locations: Ints, times: Floats) -> Floats:
        times = times.copy()
        for hours in self.hours.values():
            for index in np.flatnonzero(hours.pocket[locations] >= 0).tolist():
                times[index] = hours.while_open(locations[index], times[index], self.day)
        return times

    def is_shut_in(self, row: int, leave: float) -> bool:
        hours = self.hours.get(row // self.places)
        return hours is not None and hours.is_shut_in(row % self.places, leave)

    def points(self, locations: Ints) -> Floats:
        rows = self.table.rows.reshape(-1, self.places)[:, locations]
        placed = rows[np.isnan(rows["x"]).argmin(axis=0), np.arange(len(locations))]
        return np.asarray(np.nan_to_num(np.column_stack((placed["x"], placed["y"]))))

    def refine(self, rows: ArrayLike, targets: ArrayLike, leaves: ArrayLike, *, roughly: bool = False) -> bool:
        rows, targets, leaves = np.asarray(rows, int), np.asarray(targets, int), np.asarray(leaves, float)
        hours = (np.clip(leaves, self.knots[0], self.knots[-1]) // 3600).astype(int)
        wanted = 1 << hours % _HOUR_BITS
        if roughly:
            wanted |= np.array([_SETTLED * (not router.is_uneven) for router in self.routers])[rows // self.places]
        new = self.store.marks_of(rows, targets) & wanted == 0
        groups = defaultdict(set)
        for row, hour, target in zip(rows[new].tolist(), hours[new].tolist(), targets[new].tolist(), strict=True):
            groups[row, hour].add(target)
        requests = [_Request(row, self._in_hour(hour), 0, np.array(sorted(to))) for (row, hour), to in groups.items()]
        self._keep(self.workers.map(self._search, requests))
        return bool(requests)

    def allow_for(self, row: int, to: int, leave: float, seconds: float, metres: float) -> None:
        self.refine([row], [to], [leave])
        (slot,) = self.store.add(np.array([row]), np.array([to]))
        expected, pair = self.leg(row, to, leave)[0], self.table.pairs[slot]
        pair["metres"] = max(pair["metres"], metres)
        if seconds > expected > 0:
            pair["scale"] *= (seconds + 0.01) / expected

    def _in_hour(self, hour: int) -> float:
        return float(min(max((hour + 0.5) * 3600, self.knots[0] + SLOT_S), self.knots[-1]))

    def _candidates_for(self, router: Router, effort: float) -> int:
        """One more in every list settles each edge about once more."""
        affordable = 0 if router.is_uneven else int(effort / len(router.arrays.states))
        return max(CANDIDATES, min(affordable, _MOST_CANDIDATES, _PAIRS_KEPT // (4 * self.places)))

    def _list_candidates(self, layer: int, periods: Floats, candidates: int) -> None:
        router = self.routers[layer]
        placed, timed = np.flatnonzero(router.placement.placed).tolist(), _TIMED_CANDIDATES * router.is_uneven
        requests = [
            _Request(layer * self.places + place, periods[place, 0], len(placed), timed=timed)
            if place < self.hubs
            else _Request(layer * self.places + place, periods[place].mean(), candidates + 1, timed=timed)
            for place in placed
        ]
        answers = self.workers.map(self._search, requests)
        total = sum((answer.usual for answer in answers), np.full(len(self.knots), 1e-6))
        self.table.curves[1 + layer] = total / total.mean()
        self._guess(layer, answers)
        self._keep(answers)

    def _search_further_hours(self, layer: int, periods: Floats, effort: float) -> None:
        router = self.routers[layer]
        each = int(effort / (1 + router.settled() * _TIMED_CANDIDATES / CANDIDATES))
        requests = []
        for place in np.flatnonzero(router.placement.placed)[self.hubs :].tolist() if each > 1 else ():
            hours = np.unique(np.linspace(periods[place, 0], periods[place, 1], each) // 3600).astype(int)
            row = layer * self.places + place
            requests += [
                _Request(row, self._in_hour(hour), _TIMED_CANDIDATES, timed=_TIMED_CANDIDATES) for hour in hours
            ]
        self._keep(self.workers.map(self._search, requests))

    def _search(self, request: _Request) -> _Answer:
        """With nothing else to time, it times its farthest path as a sample of the day."""
        router, source = self.routers[request.row // self.places], request.row % self.places
        if hours := self.hours.get(request.row // self.places):
            router = router.all_open()
        if len(request.targets) == 1:
            found = router.search_for(source, request.targets[0], request.leave)
        else:
            found = router.search(source, request.leave, request.nearest, request.targets)
        wanted = (found.places[:, None] == request.targets).any(axis=1)
        missing = _NONE if wanted.sum() == len(request.targets) else np.setdiff1d(request.targets, found.places)
        wanted[: request.timed] = True
        wanted[-1:] |= not len(request.targets) and not request.timed
        timed = _NONE if router.is_static else found.places[wanted]
        curves = router.retime(source, timed, self.knots)
        if source >= self.hubs and len(found.places) > (most := max(_LEAST_KEPT, _PAIRS_KEPT // self.places)):
            wanted[:most] = True
            found = Found(*(column[wanted] for column in found))
        answer = _Answer(request.row, request.leave, found, timed, curves, missing, curves.sum(axis=0))
        return self._in_hours(hours, request, answer) if hours else answer

    def _in_hours(self, hours: HourCurves, request: _Request, answer: _Answer) -> _Answer:
        """A path with road hours gets its own curve, or is forgotten if it was only met on the way."""
        found = answer.found
        if not (is_timed := hours.are_timed(found.places)).any():
            return answer
        is_used = (found.places[:, None] == request.targets).any(axis=1)
        is_own = is_timed & (is_used | bool(request.nearest))
        places, is_plain = found.places[is_own], ~np.isin(answer.timed, found.places[is_timed])
        curves = hours.curves(request.row % self.places, places, request.leave, self.knots, is_used[is_own])
        return answer._replace(
            found=Found(*(column[is_own | ~is_timed] for column in found)),
            timed=np.append(answer.timed[is_plain], places),
            curves=np.concatenate((answer.curves[is_plain], curves)),
        )

    def _settled(self, answers: list[_Answer]) -> tuple[Ints, Ints, Floats, Floats]:
        """(row, target, scale, metres) of all that the searches found."""
        sizes = [len(answer.found.places) for answer in answers]
        targets, seconds, metres = map(np.concatenate, zip(*(answer.found for answer in answers), strict=True))
        average = [
            np.interp(each.leave, self.knots, self.table.curves[1 + each.row // self.places]) for each in answers
        ]
        return (
            np.repeat([answer.row for answer in answers], sizes),
            targets,
            seconds / np.repeat(average, sizes),
            metres,
        )

    def _keep(self, answers: list[_Answer]) -> None:
        if not answers:
            return
        rows, targets, scales, metres = self._settled(answers)
        slots = self.store.add(rows, targets)
        pairs, marks = self.table.pairs, self.store.marks
        unused = marks[slots] & (_SETTLED - 1) == 0
        pairs["scale"][slots[unused]], pairs["metres"][slots[unused]] = scales[unused], metres[unused]
        pairs["curve"][slots[unused]] = 1 + rows[unused] // self.places
        by_layer = np.array([_ALL_HOURS if router.is_static else _SETTLED for router in self.routers])
        marks[slots[unused]] = by_layer[rows[unused] // self.places]
        self._keep_curves(answers)
        for answer in answers:
            if len(answer.missing):
                self._fix(np.full(len(answer.missing), answer.row), answer.missing, NO_PATH)

    def _keep_curves(self, answers: list[_Answer]) -> None:
        sizes = [len(answer.timed) for answer in answers]
        slots = self.store.add(
            np.repeat([each.row for each in answers], sizes), np.concatenate([each.timed for each in answers])
        )
        pairs, marks = self.table.pairs, self.store.marks
        first_timed = np.unique(slots[marks[slots] == _SETTLED])
        pairs["scale"][first_timed], pairs["curve"][first_timed] = 1, self.store.new_curves(len(first_timed))
        is_own = pairs["curve"][slots] > len(self.routers)
        curves = np.concatenate([answer.curves for answer in answers], dtype=np.float32)
        np.minimum.at(self.table.curves, pairs["curve"][slots[is_own]], curves[is_own])
        bits = np.repeat([1 << int(answer.leave // 3600) % _HOUR_BITS for answer in answers], sizes)
        np.bitwise_or.at(marks, slots, bits.astype(np.uint32))

    def _fix(self, rows: Ints, targets: Ints, value: float) -> None:
        slots = self.store.add(rows, targets)
        pairs, self.store.marks[slots] = self.table.pairs, _ALL_HOURS
        pairs["scale"][slots] = pairs["metres"][slots] = value
        pairs["curve"][slots] = FLAT_CURVE

    def _guess(self, layer: int, answers: list[_Answer]) -> None:
        router, first_row = self.routers[layer], layer * self.places
        xy = flat_metres(router.placement.lat, router.placement.lon, self.routers[0].graph.network.centre)
        xy[~router.placement.placed] = np.nan
        own = self.table.rows[first_row : first_row + self.places]
        own["x"], own["y"] = xy.T
        if not answers:
            return
        rows, targets, scales, metres = self._settled(answers)
        sources = rows - first_row
        beeline = np.hypot(*(xy[sources] - xy[targets]).T)
        self.table.laws[layer] = (*_fit(beeline, _CAUTION * scales), *_fit(beeline, _CAUTION * metres), 1 + layer)
        # What a search did not settle lies beyond all that it did.
        least = np.zeros(self.places)
        np.maximum.at(least, sources, scales)
        own["least_scale"] = _CAUTION * least
        # The way back is a better guess than the straight line.
        start, end = self.opposite[targets], self.opposite[sources]
        back = self.store.add(np.append(first_row + start, rows), np.append(end, targets))[: len(rows)]
        self.table.pairs["scale"][back], self.table.pairs["metres"][back] = np.maximum(scales, least[start]), metres


def _fit(beeline: Floats, values: Floats) -> tuple[float, float]:
    """(offset, rate) of a line that is weighted toward far pairs, since only those are guessed."""
    if not len(beeline) or np.ptp(beeline) < 1:
        return float(values.sum() / max(len(values), 1)), 0.0
    weights = beeline + 1.0
    x, y = np.average(beeline, weights=weights), np.average(values, weights=weights)
    rate = (weights * (beeline - x) * (values - y)).sum() / (weights * (beeline - x) ** 2).sum()
    return max(0.0, float(y - rate * x)), max(0.0, float(rate))
