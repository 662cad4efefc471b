"""The graph that searches run on: allowed turns, with no short cuts over local roads.

A *core* is a set of public states that all reach one another. Every other state is there twice, once for
leaving a stop and once for coming to one. So a path is local, then public, then local, and never public again.
A state that is public only at some hours is there a third time, for passing through in those hours.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from georoute.common.arrays import Flags, Floats, Ints
from georoute.native.closed_periods import Periods
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.timed_turns import TimedRules, TurnHours
from georoute.roads.turns import Turns, allowed_turns

NO_CORE = -1
# A public component of this size is joined to the others even over local roads, such as a ferry terminal's lanes.
_LARGE_COMPONENT_EDGES = 200


@dataclass(frozen=True, eq=False)
class TurnGraph:
    """State k is edge k for all the network's edges, and is the state in which a trip sets off."""

    network: Network
    state_edge: Ints
    state_core: Ints  # cores are numbered from the largest down
    source: Ints
    target: Ints
    seconds: Floats
    edge_open: Flags
    junction_restricted: Flags
    via_edges: Ints  # what may follow these depends on what came before
    hours: TurnHours

    def reached_from(self, states: Ints) -> Flags:
        return reachable(self.source, self.target, states, len(self.state_edge))

    def leading_to(self, states: Ints) -> Flags:
        return reachable(self.target, self.source, states, len(self.state_edge))


def build_graph(
    network: Network,
    profile: Profile,
    active: Flags,
    closed_edges: Ints | None = None,
    timed: Iterable[tuple[int, Periods]] = (),
) -> TurnGraph:
    """`active` flags the network's conditions that hold all the time, and `timed` gives the periods of others."""
    edges = network.ban_edges.tolist()
    ranges = zip(pairwise(network.first_ban.tolist()), active[network.ban_condition], strict=True)
    bans = {tuple(edges[start:end]) for (start, end), applies in ranges if applies}
    if closed_edges is not None:
        bans |= {(edge,) for edge in closed_edges.tolist()}
    local = network.edge_local.copy()
    local[network.sometimes_local[active[network.sometimes_local[:, 1]], 0]] = True
    rules, ever_local = TimedRules(network, dict(timed), bans, local), local.copy()
    ever_local[list(rules.local)] = True
    turns = allowed_turns(network, profile, bans, ever_local, rules.bans)

    edge_open = np.ones(len(network.tail), bool)
    edge_open[[ban[0] for ban in bans if len(ban) == 1]] = False
    restricted = network.junction_blocked.copy()
    restricted[network.head[[edge for ban in (*bans, *rules.bans) for edge in ban[:-1]]]] = True
    seconds = network.edge_seconds[turns.state_edge]
    core = _cores(turns, ever_local[turns.state_edge], seconds)
    widest = _cores(turns, local[turns.state_edge], seconds) if rules.local else core
    passable = (core == NO_CORE) & (widest != NO_CORE)
    copied, source, target, turn = _without_short_cuts(network, turns, core, passable)
    state_edge, passes_through = turns.state_edge[copied], (target >= len(copied) - passable.sum())
    hours = rules.hours(turns, turns.source[turn], state_edge[target], passes_through, edge_open)
    via_edges = turns.state_edge[len(network.tail) :]
    arcs = source, target, turns.seconds[turn]
    return TurnGraph(network, state_edge, core[copied], *arcs, edge_open, restricted, via_edges, hours)


def reachable(source: Ints, target: Ints, starts: Ints, size: int) -> Flags:
    root = np.full(len(starts), size)
    arcs = _matrix(np.concatenate((source, root)), np.concatenate((target, starts)), size + 1)
    reached = np.zeros(size + 1, bool)
    reached[csgraph.breadth_first_order(arcs, size, return_predecessors=False)] = True
    return reached[:size]


def components(source: Ints, target: Ints, size: int) -> Ints:
    return np.asarray(csgraph.connected_components(_matrix(source, target, size), connection="strong")[1])


def _matrix(source: Ints, target: Ints, size: int, weights: Floats | None = None) -> Any:
    arcs = (source.astype(np.int32), target.astype(np.int32))
    return csr_array((np.ones(len(source)) if weights is None else weights, arcs), shape=(size, size))


def _components(turns: Turns, usable: Flags) -> Ints:
    kept = usable[turns.source] & usable[turns.target]
    return components(turns.source[kept], turns.target[kept], len(usable))


def _cores(turns: Turns, local: Flags, seconds: Floats) -> Ints:
    """In each set of states that reach one another at all, the largest public such set."""
    whole = _components(turns, np.ones(len(local), bool))
    public = _components(turns, ~local)
    large = np.flatnonzero(np.bincount(public) >= _LARGE_COMPONENT_EDGES)
    if len(large) > 1:
        public = _components(turns, ~local | _ways_between(turns, local, seconds, public, whole, large))
    size = np.bincount(public)[public]
    by_size = np.lexsort((public, -size))
    _, first_of_each = np.unique(whole[by_size], return_index=True)
    representatives = by_size[np.sort(first_of_each)]
    is_ring = np.isin(representatives, turns.source[turns.source == turns.target])  # a closed way with no junction
    representatives = representatives[(size[representatives] > 1) | is_ring]
    core_of_component = np.full(len(public), NO_CORE)
    core_of_component[public[representatives]] = np.arange(len(representatives))
    return core_of_component[public]


def _ways_between(turns: Turns, local: Flags, seconds: Floats, public: Ints, whole: Ints, large: Ints) -> Flags:
    """The states that join large public components which only local roads connect, using those least."""
    sizes = np.bincount(public)
    members = [int(np.argmax(public == label)) for label in sorted(large, key=lambda label: -sizes[label])]
    weights = (seconds[turns.target] + 1) * np.where(local[turns.target], 100, 1)
    needed = np.zeros(len(local), bool)
    for component in {whole[member] for member in members}:
        hub, *others = (member for member in members if whole[member] == component)
        for ends in ((turns.source, turns.target), (turns.target, turns.source)) if others else ():
            _, before = csgraph.dijkstra(_matrix(*ends, len(local), weights), indices=hub, return_predecessors=True)
            for state in others:
                while state != hub:
                    needed[state] = True
                    state = before[state]
    return needed


def _without_short_cuts(network: Network, turns: Turns, core: Ints, passable: Flags) -> tuple[Ints, Ints, Ints, Ints]:
    """(the state of `turns` that each state copies, and each arc's source, target and turn)"""
    outside, states = np.flatnonzero(core == NO_CORE), np.arange(len(core))
    coming = states.copy()
    coming[outside] = len(core) + np.arange(len(outside))
    on_core = np.zeros(len(network.junction_blocked), bool)
    on_core[network.head[turns.state_edge[core != NO_CORE]]] = True

    # Meeting a core road ends the leaving, so that one private road does not lead across the street into the next.
    at_core = on_core[network.head[turns.state_edge[turns.source]]]
    inside_zone = np.flatnonzero(~at_core & (core[turns.source] == NO_CORE) & (core[turns.target] == NO_CORE))
    arcs = [
        (turns.source, np.where(at_core, coming[turns.target], turns.target), np.arange(len(turns.source))),
        (coming[turns.source[inside_zone]], coming[turns.target[inside_zone]], inside_zone),
    ]
    if passable.any():
        through = len(core) + len(outside) + np.cumsum(passable) - 1
        into, out_of = passable[turns.target], passable[turns.source]
        for start, end, own in ((states, through, into), (through, through, into & out_of), (through, coming, out_of)):
            arcs.append((start[turns.source[own]], end[turns.target[own]], np.flatnonzero(own)))
    source, target, turn = map(np.concatenate, zip(*arcs, strict=True))
    return np.concatenate((states, outside, states[passable])), source, target, turn
