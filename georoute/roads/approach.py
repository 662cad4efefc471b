"""The directions in which a vehicle may come to a stop and leave it: the U-turn rule and the kerb side."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from georoute.common.arrays import Flags, Floats, Ints, spans
from georoute.common.geo import flat_metres
from georoute.common.kept import kept
from georoute.roads.classes import RoadClass
from georoute.roads.graph import NO_CORE, TurnGraph, reachable
from georoute.roads.network import Network
from georoute.roads.snapping import ANY_APPROACH, Placement

# The bits of `Placement.approach`, each as (forward, backward) along the link.
ARRIVES, LEAVES = (1, 2), (4, 8)
DRIVES_ON = 16  # it leaves as it came
HEADINGS = ARRIVES[0] | LEAVES[0] | DRIVES_ON, ARRIVES[1] | LEAVES[1] | DRIVES_ON
EITHER_HEADING = HEADINGS[0] | HEADINGS[1]
AT_JUNCTION_M = 0.3
LEFT, RIGHT, EITHER_SIDE = 1, -1, 2
_SMALLEST_WITHOUT_U_TURNS = {"any": -1, "minor": RoadClass.SECONDARY, "none": RoadClass.PATH}
_ON_THE_ROAD_M = 1.0  # nearer to the centre line, a position says nothing of the side


class Approaches(NamedTuple):
    placement: Placement
    must_turn: Flags  # against the rule, since no way leads on
    is_across: Flags  # since its kerb cannot be reached


def with_approaches(graph: TurnGraph, placement: Placement, u_turns: str, is_stop: Flags, kerb: Ints) -> Approaches:
    """`kerb` is 1 to come along the link, -1 to come against it, EITHER_SIDE just to drive on, and 0 for no rule."""
    network, none = graph.network, np.zeros(len(is_stop), bool)
    is_two_way = np.asarray(((network.link_edges >= 0) & graph.edge_open[network.link_edges]).all(axis=1))
    is_ruled = is_two_way & (network.link_class <= _SMALLEST_WITHOUT_U_TURNS[u_turns])
    is_stop = is_stop & placement.placed
    arms = _arms_at_junctions(graph, placement, is_stop & (kerb == 0), is_ruled)
    if not arms and not (is_stop & np.where(kerb, is_two_way[placement.link], is_ruled[placement.link])).any():
        return Approaches(placement, none, none)

    is_dead_end = _dead_ends(graph)
    placement = _on_ruled_arms(network, placement, arms, is_ruled & ~is_dead_end)
    link, approach = placement.link, np.full(len(is_stop), ANY_APPROACH)
    comes, goes = _joined_to_core(graph, placement, is_stop & is_two_way[link])
    passes = comes & goes
    drives_on = is_stop & is_two_way[link] & ~is_dead_end[link] & (is_ruled[link] | (kerb != 0))
    either = drives_on & passes.any(axis=1)
    approach[either] = np.bitwise_or.reduce(passes[either] * HEADINGS, axis=1)

    sided, way = is_stop & is_two_way[link] & (np.abs(kerb) == 1), (kerb < 0).astype(int)
    at_kerb = sided & np.where(is_dead_end[link, None], comes, passes)[np.arange(len(way)), way]
    at_dead_end = np.take(ARRIVES, way) | LEAVES[0] | LEAVES[1]
    approach[at_kerb] = np.where(is_dead_end[link], at_dead_end, np.take(HEADINGS, way))[at_kerb]
    return Approaches(replace(placement, approach=approach), drives_on & ~either, sided & ~at_kerb)


def side_of_road(network: Network, placement: Placement, lat: Floats, lon: Floats) -> Ints:
    """LEFT or RIGHT of its link, seen along the link's points. 0 on the road itself."""
    spot = flat_metres(placement.lat, placement.lon, network.centre) @ (1, 1j)
    offset = (flat_metres(lat, lon, network.centre) @ (1, 1j) - spot) * directions(network, placement).conj()
    return np.where(np.abs(offset.imag) > _ON_THE_ROAD_M, np.sign(offset.imag), 0).astype(int)


def directions(network: Network, placement: Placement) -> Floats:
    """Of each link at the spot, as unit east + north * 1j. At a bend it lies between the two segments'."""
    found = np.zeros(len(placement.link), complex)
    for index in np.flatnonzero(placement.placed):
        points = slice(*network.first_point[placement.link[index] :][:2])
        around = placement.along_m[index] + np.array([-0.5, 0.5])
        found[index] = np.diff(np.interp(around, network.point_metres[points], network.point_xy[points] @ (1, 1j)))[0]
    return np.asarray(found / np.maximum(np.abs(found), 1e-9))


def heading_after(network: Network, placement: Placement, place: int, line: Floats) -> int:
    """The approach of a vehicle that has come to a place along a line of (lon, lat)."""
    steps = np.diff(flat_metres(line[:, 1], line[:, 0], network.centre) @ (1, 1j))
    last = steps[np.abs(steps) > AT_JUNCTION_M][-1:].sum()
    return HEADINGS[int((last * directions(network, placement[np.array([place])])[0].conjugate()).real < 0)]


@kept()
def _dead_ends(graph: TurnGraph) -> Flags:
    """The links from which, one way or the other, no road leads on. A turn restriction makes no dead end."""
    network, size = graph.network, len(graph.edge_open)
    in_core = np.bincount(graph.state_edge[graph.state_core != NO_CORE], minlength=size) > 0
    allowed = graph.state_edge[graph.source], graph.state_edge[graph.target]
    before, after = np.concatenate((allowed, _restricted_turns(graph)), axis=1)
    turns_round = (network.edge_link[before] == network.edge_link[after]) & (before != after)
    leaves_core = in_core[before] & ~in_core[after]
    source, target = (ends[~turns_round & ~leaves_core].astype(np.int32) for ends in (before, after))
    arcs = csr_array((np.ones(len(source)), (source, target)), shape=(size, size))
    component = csgraph.connected_components(arcs, connection="strong")[1]
    on_loops = np.unique(source[component[source] == component[target]])
    return np.asarray(~reachable(target, source, on_loops, size)[network.link_edges].all(axis=1))


def _restricted_turns(graph: TurnGraph) -> tuple[Ints, Ints]:
    """Every turn between open roads at the junctions with a restriction, allowed or not."""
    network = graph.network
    edges = np.flatnonzero(graph.edge_open & (graph.junction_restricted & ~network.junction_blocked)[network.head])
    index, onward = spans(network.first_out[network.head[edges]], network.first_out[network.head[edges] + 1])
    is_open = graph.edge_open[onward]
    return edges[index[is_open]], onward[is_open]


def _joined_to_core(graph: TurnGraph, placement: Placement, wanted: Flags) -> tuple[Flags, Flags]:
    """[place, direction]: whether a vehicle can come that way, and whether it can go on that way."""
    edges = graph.network.link_edges[placement.link]
    comes = (graph.state_core[edges] == placement.core[:, None]) & (edges >= 0)
    goes = comes.copy()
    for core in np.unique(placement.core[wanted & ~comes.all(axis=1)]):
        own, states = placement.core == core, np.flatnonzero(graph.state_core == core)
        comes[own] = np.isin(edges[own], graph.state_edge[graph.reached_from(states)])
        goes[own] = graph.leading_to(states)[edges[own]]
    return comes, goes


def _arms_at_junctions(graph: TurnGraph, placement: Placement, wanted: Flags, is_ruled: Flags) -> dict[int, Ints]:
    """For each stop right at a junction where the rule holds on some road: the edges that lead away on those."""
    network, arms = graph.network, {}
    at_start = placement.along_m < AT_JUNCTION_M
    at_end = network.link_metres[placement.link] - placement.along_m < AT_JUNCTION_M
    for place in np.flatnonzero(wanted & (at_start | at_end)).tolist():
        edge = network.link_edges[placement.link[place]].max()
        junction = (network.tail if at_start[place] != network.edge_backward[edge] else network.head)[edge]
        out = np.arange(*network.first_out[junction:][:2])
        out = out[is_ruled[network.edge_link[out]] & (graph.state_core[out] == placement.core[place])]
        if len(out) and not graph.junction_restricted[junction]:
            arms[place] = out
    return arms


def _on_ruled_arms(network: Network, placement: Placement, arms: dict[int, Ints], is_ruled: Flags) -> Placement:
    """Such a stop belongs to every road there, so from a side street a vehicle could turn round on the large one."""
    link, along_m = placement.link.copy(), placement.along_m.copy()
    for place, edges in arms.items():
        if not is_ruled[link[place]] and len(edges := edges[is_ruled[network.edge_link[edges]]]):
            link[place] = network.edge_link[edges[0]]
            along_m[place] = network.link_metres[link[place]] * network.edge_backward[edges[0]]
    return replace(placement, link=link, along_m=along_m)
