"""The turns of a graph that are closed for a part of the time."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.native.closed_periods import PeriodLists, Periods, without
from georoute.roads.network import Network
from georoute.roads.turns import Edges, Turns


class TurnHours(NamedTuple):
    """Lists of `periods`, which closed_periods.py explains. The other arrays are empty if no rule is timed."""

    periods: Floats = PeriodLists().array()
    of_turn: Ints = np.empty(0, np.int32)
    of_edge: Ints = np.empty(0, np.int32)  # for entering it
    of_leaving: Ints = np.empty(0, np.int32)  # by edge, for setting off from a stop along it


class TimedRules:
    """The bans and local roads of the conditions that have these periods, but for what holds anyway."""

    def __init__(self, network: Network, periods: Mapping[int, Periods], banned: set[Edges], local: Flags) -> None:
        self.network = network
        self.bans: dict[Edges, Periods] = defaultdict(tuple)
        self.local: dict[int, Periods] = defaultdict(tuple)
        ranges = pairwise(network.first_ban.tolist()) if periods else ()
        for (start, end), condition in zip(ranges, network.ban_condition.tolist(), strict=False):
            if condition in periods and (ban := tuple(network.ban_edges[start:end].tolist())) not in banned:
                self.bans[ban] += periods[condition]
        for edge, condition in network.sometimes_local.tolist():
            if condition in periods and not local[edge]:
                self.local[edge] += periods[condition]

    def hours(self, turns: Turns, source: Ints, edge: Ints, passes_through: Flags, edge_open: Flags) -> TurnHours:
        """For turns from a state of `turns` into an edge."""
        if not self.bans and not self.local:
            return TurnHours()
        lists, of_turn = PeriodLists(), np.zeros(len(edge), np.int32)
        for turn in np.flatnonzero(np.isin(edge, [*self.local, *(ban[-1] for ban in self.bans)])).tolist():
            driven = (*turns.driven(int(source[turn])), int(edge[turn]))
            banned = [period for start in range(len(driven)) for period in self.bans.get(driven[start:], ())]
            of_turn[turn] = lists.add([*banned, *(self.local.get(driven[-1], ()) if passes_through[turn] else ())])
        of_edge, of_leaving = np.zeros((2, len(edge_open)), np.int32)
        for own, *more in self.bans:
            if not more:
                # A vehicle that is in a street as it closes may drive out, but not against a one-way rule.
                back = int(self.network.link_edges[self.network.edge_link[own]].sum()) - own
                one_way = without(self.bans[own,], self.bans.get((back,), ())) if back >= 0 and edge_open[back] else ()
                of_edge[own], of_leaving[own] = lists.add(self.bans[own,]), lists.add(one_way)
        return TurnHours(lists.array(), of_turn, of_edge, of_leaving)
