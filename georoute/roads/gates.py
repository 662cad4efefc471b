"""The roads that can be reached or left only at some hours."""

from functools import cached_property

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.native.closed_periods import FOR_GOOD, OPEN, Periods, merged, next_open
from georoute.roads.conditions import in_words
from georoute.roads.graph import TurnGraph, components, reachable
from georoute.roads.network import Network

_MOST_NAMED = 3


class Gates:
    """As seen from the largest part of each core that is open all the time."""

    def __init__(self, graph: TurnGraph) -> None:
        self.graph, size = graph, len(graph.state_edge)
        is_steady = graph.hours.of_turn == OPEN
        source, target = graph.source[is_steady], graph.target[is_steady]
        component = components(source, target, size)
        on_core = np.flatnonzero(graph.state_core >= 0)
        by_size = on_core[np.argsort(-np.bincount(component)[component[on_core]], kind="stable")]
        starts = by_size[np.unique(graph.state_core[by_size], return_index=True)[1]]
        self.comes, self.goes = reachable(source, target, starts, size), reachable(target, source, starts, size)
        # Those that a vehicle may need, to come or to go, where no road that is always open will do.
        self.way_in = graph.reached_from(starts)[graph.source] & ~self.comes[graph.target]
        self.way_out = graph.leading_to(starts)[graph.target] & ~self.goes[graph.source]

    @cached_property
    def is_gated(self) -> Flags:
        """By link."""
        link = self.graph.network.edge_link[self.graph.state_edge]
        edges = len(self.graph.network.tail)
        entered, left, timed = np.zeros((3, len(self.graph.network.link_way)), bool)
        entered[link[self.comes]] = left[link[:edges][self.goes[:edges]]] = True
        timed[link[self.graph.target[self.way_in]]] = timed[link[self.graph.source[self.way_out]]] = True
        return np.asarray(timed & ~(entered & left))

    def closed_periods(self, links: Ints) -> list[tuple[Periods, Periods]]:
        """For each link: when no vehicle can come to it, and when none can get away."""
        graph, network = self.graph, self.graph.network
        starts = np.unique(np.append(graph.hours.periods[graph.hours.periods < FOR_GOOD], 0.0))
        state_link, size = network.edge_link[graph.state_edge], len(network.link_way)
        sides = []
        for turns, tail, head, always, counted in (
            (self.way_in, graph.source, graph.target, self.comes, len(state_link)),
            (self.way_out, graph.target, graph.source, self.goes, len(network.tail)),
        ):
            states, ends = np.unique(np.concatenate((tail[turns], head[turns])), return_inverse=True)
            is_open = np.zeros((len(starts), size), bool)
            is_open[:, state_link[np.flatnonzero(always[:counted])]] = True
            for index, start in enumerate(starts.tolist()):
                source, target = ends.reshape(2, -1)[
                    :, _are_open(graph.hours.periods, graph.hours.of_turn[turns], start)
                ]
                found = states[reachable(source, target, np.flatnonzero(always[states]), len(states))]
                is_open[index, state_link[found[found < counted]]] = True
            spans = np.column_stack((starts, np.append(starts[1:], FOR_GOOD)))
            sides.append([merged(map(tuple, spans[~is_open[:, link]].tolist())) for link in links])
        return list(zip(*sides, strict=True))


def _are_open(periods: Floats, lists: Ints, time: float) -> Flags:
    return np.isin(lists, [row for row in np.unique(lists).tolist() if next_open(periods, row, time) == time])


def pockets(network: Network, is_cut_off: Flags) -> Ints:
    """A number for each link, which it shares with the cut-off links that it adjoins. Other links have -1."""
    edges = network.link_edges.max(axis=1)
    tail, head = network.tail[edges], network.head[edges]
    ends = np.array((tail[is_cut_off], head[is_cut_off]))
    return np.where(is_cut_off, components(ends.ravel(), ends[::-1].ravel(), len(network.junction_blocked))[tail], -1)


def hours_in_the_way(network: Network, conditions: list[int], pocket: Ints, links: Ints) -> list[str]:
    """The hours of each link itself, or else those on the border of its pocket. The text is empty if there are none."""
    sizes, edges = np.diff(network.first_ban), network.link_edges.max(axis=1)
    ban = np.repeat(np.arange(len(sizes)), sizes)
    holds = np.isin(network.ban_condition[ban], conditions) & (pocket[network.edge_link[network.ban_edges]] >= 0)
    ban, edge = ban[holds], network.ban_edges[holds]
    is_outside = np.zeros(len(network.junction_blocked), bool)
    is_outside[network.tail[edges[pocket < 0]]] = is_outside[network.head[edges[pocket < 0]]] = True
    on_border, banned = is_outside[network.tail[edge]] | is_outside[network.head[edge]], network.edge_link[edge]

    def text(link: int) -> str:
        is_own = (banned == link) & (sizes[ban] == 1)
        found = ban[is_own if is_own.any() else on_border & (pocket[banned] == pocket[link])]
        words = _in_words(network, network.ban_condition[found].tolist())
        name = str(network.names[network.link_name[link]])
        what = f"its street{f', {name},' * bool(name)}" if is_own.any() else "the way to its street"
        return f"{what} is {words}" if words else ""

    return list(map(text, links.tolist()))


def hours_along(network: Network, conditions: frozenset[int], edges: Ints) -> str:
    """Those of these conditions that forbid a path, in words."""
    path, met = tuple(edges.tolist()), []
    for ban in np.flatnonzero(np.isin(network.ban_edges[network.first_ban[:-1]], edges)).tolist():
        banned = tuple(network.ban_edges[network.first_ban[ban] : network.first_ban[ban + 1]].tolist())
        if path[path.index(banned[0]) :][: len(banned)] == banned:
            met.append(int(network.ban_condition[ban]))
    met += [own for edge, own in network.sometimes_local.tolist() if edge in path[1:-1]]
    words = _in_words(network, list(conditions.intersection(met)))
    return f"the quickest way to it is {words}" if words else ""


def _in_words(network: Network, conditions: list[int]) -> str:
    return " and ".join(in_words(str(network.conditions[each])) for each in sorted(set(conditions))[:_MOST_NAMED])
