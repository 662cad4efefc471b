"""Stretches of road with the time that they took: whole trips, and the parts of traces between their fixes."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from georoute.calibration.trips import Trips
from georoute.common.arrays import Flags, Floats, Ints, firsts, spans
from georoute.common.clock import SLOT_S, SLOTS_PER_WEEK
from georoute.common.geo import metres_between
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network
from georoute.roads.turns import DELAY_KINDS, delay_amounts
from georoute.traffic.delays import leg_share
from georoute.travel.many_trips import A_MONDAY, RoutedTrips

_PART_S = 100.0  # fixes are thinned to about this interval, since over less the signals' luck is all that shows
_TURNS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Stretches:
    """Stretch k has the pieces `first_piece[k]:first_piece[k + 1]`."""

    first_piece: Ints
    edge: Ints
    free_seconds: Floats  # of each piece
    trip: Ints
    seconds: Floats
    slot: Ints  # the quarter hour of the week at its middle
    turns: Floats  # [stretch, kind of delay]
    legs: Floats  # how much of a leg's constant it holds
    is_part: Flags  # of a trace

    def __len__(self) -> int:
        return len(self.trip)

    def __getitem__(self, chosen: Flags) -> "Stretches":
        sizes = np.diff(self.first_piece)
        pieces, rest = np.repeat(chosen, sizes), (getattr(self, field.name)[chosen] for field in fields(self)[3:])
        return Stretches(firsts(sizes[chosen]), self.edge[pieces], self.free_seconds[pieces], *rest)

    def __add__(self, other: "Stretches") -> "Stretches":
        rest = (np.concatenate((getattr(self, each.name), getattr(other, each.name))) for each in fields(self)[1:])
        return Stretches(np.append(self.first_piece[:-1], other.first_piece + len(self.edge)), *rest)

    def to_pieces(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.repeat(values, np.diff(self.first_piece), axis=0)

    def summed(self, of_pieces: Floats) -> Floats:
        return np.add.reduceat(of_pieces, self.first_piece[:-1])


def whole_trips(network: Network, trips: Trips, routed: RoutedTrips) -> Stretches:
    """Along the paths that a prediction would take. Trips by ferry are left out, since they wait for a timetable."""
    is_ferry = network.edge_class == RoadClass.FERRY
    found = {
        k: path for k, path in enumerate(routed.paths) if path and routed.metres[k] and not is_ferry[path[0]].any()
    }
    trip, paths = np.array(list(found), int), [(np.empty(0, np.int32), np.empty(0, np.float32)), *found.values()]
    edge, share = map(np.concatenate, zip(*paths, strict=True))
    first_piece = np.cumsum([len(edges) for edges, _ in paths])
    turns = _turns(network, first_piece, edge)
    seconds, legs = trips.seconds[trip], leg_share(metres_between(*trips.start[trip].T, *trips.end[trip].T))
    free_seconds, slot = share * network.edge_seconds[edge], week_slots(trips, trip, seconds / 2)
    return Stretches(first_piece, edge, free_seconds, trip, seconds, slot, turns, legs, np.zeros(len(trip), bool))


def traced_parts(network: Network, trips: Trips) -> Stretches | None:
    """Along the paths that were driven."""
    if (paths := trips.paths) is None:
        return None
    owner = np.repeat(np.arange(len(trips)), np.diff(paths.first_fix))
    is_last = np.diff(owner, append=-1) != 0
    step = trips.seconds / np.maximum((trips.seconds / _PART_S).round(), 1)
    period = (paths.fix_seconds / step[owner] + 0.25).astype(int)
    fixes = np.flatnonzero(is_last | np.roll(is_last, 1) | (np.diff(period, prepend=-1) != 0))
    start, end = fixes[:-1][~is_last[fixes[:-1]]], fixes[1:][~is_last[fixes[:-1]]]
    moves = (paths.fix_progress[end] > paths.fix_progress[start]) & (paths.fix_seconds[end] > paths.fix_seconds[start])
    start, end = start[moves], end[moves]
    if not len(start):
        return None
    trip = owner[start]
    behind, ahead = (paths.first_piece[trip] + paths.fix_progress[fix] for fix in (start, end))
    part, piece = spans(np.floor(behind).astype(int), np.ceil(ahead).astype(int))
    first_piece, edge = firsts(np.bincount(part)), paths.edge[piece]
    share = (np.minimum(piece + 1, ahead[part]) - np.maximum(piece, behind[part])) * paths.share[piece]
    seconds = paths.fix_seconds[end] - paths.fix_seconds[start]
    slot = week_slots(trips, trip, paths.fix_seconds[start] + seconds / 2)
    legs = ((start == paths.first_fix[trip]).astype(float) + is_last[end]) / 2
    turns = _turns(network, first_piece, edge)
    free_seconds = (share * network.edge_seconds[edge]).astype(np.float32)
    return Stretches(first_piece, edge, free_seconds, trip, seconds, slot, turns, legs, np.ones(len(trip), bool))


def week_slots(trips: Trips, trip: Ints, after_s: Floats) -> Ints:
    since = (trips.depart[trip] - np.datetime64(A_MONDAY)) / np.timedelta64(1, "s") + after_s
    return np.asarray((since // SLOT_S).astype(int) % SLOTS_PER_WEEK)


def _turns(network: Network, first_piece: Ints, edge: Ints) -> Floats:
    totals = np.zeros((len(first_piece) - 1, len(DELAY_KINDS)))
    stretch, piece = spans(first_piece[:-1], first_piece[1:] - 1)
    for first in range(0, len(piece), _TURNS_AT_ONCE):
        some = slice(first, first + _TURNS_AT_ONCE)
        amounts = delay_amounts(network, edge[piece[some]], edge[piece[some] + 1])
        totals += np.column_stack([np.bincount(stretch[some], each, len(totals)) for each in amounts.T])
    return totals
