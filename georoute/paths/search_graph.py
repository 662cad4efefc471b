"""Packing a turn graph, its traffic and a request's places into the arrays that the search reads."""

import numpy as np

from georoute.common.arrays import Ints, Records, firsts
from georoute.common.kept import kept
from georoute.paths.bucket_queue import END
from georoute.paths.dijkstra import ANCHOR, STATE, TURN, SearchGraph
from georoute.roads.approach import ARRIVES, AT_JUNCTION_M, LEAVES
from georoute.roads.graph import NO_CORE, TurnGraph
from georoute.roads.snapping import ANY_APPROACH, NOT_PLACED, Placement
from georoute.roads.turns import delay_amounts
from georoute.traffic.time_factors import EdgeFactors

_PRUNED_FROM = 8  # places; for fewer, pruning takes longer than it saves


def pack(graph: TurnGraph, traffic: EdgeFactors, placement: Placement) -> SearchGraph:
    departures, arrivals = _anchors(graph, placement)
    further = None if traffic.delays.turns is None else tuple(traffic.delays.turns)
    turns, order, turn_hours = _turns(graph, further)
    # Copied as bytes, which is much quicker than by fields.
    states = _states(graph, traffic.edge_profile).view(np.uint8).copy().view(STATE)
    if len(placement.link) >= _PRUNED_FROM:
        # Lanes and driveways that lead to no stop are a fifth of a city, and no search needs to enter them.
        useful = graph.leading_to(arrivals["state"])[turns["state"]]
        turns, turn_hours = turns[useful], turn_hours[useful] if len(turn_hours) else turn_hours
        states["first_turn"] = firsts(np.bincount(graph.source[order[useful]], minlength=len(graph.state_edge)))
    first_arrival, following = states["first_arrival"], arrivals["next"]
    for index, state in enumerate(arrivals["state"].tolist()):
        following[index], first_arrival[state] = first_arrival[state], index
    first_departure = firsts(np.bincount(departures["place"], minlength=len(placement.link)))
    packed, hours = SearchGraph(states, turns, first_departure, departures, arrivals, traffic.factors), graph.hours
    if not len(hours.of_turn):
        return packed
    edge, share = departures["state"], departures["share"]
    leaving = np.where(share == 0, hours.of_edge[edge], hours.of_leaving[edge] * (share < 1))
    if not turn_hours.any() and not leaving.any():
        return packed
    return packed._replace(turn_hours=turn_hours, departure_hours=leaving, periods=hours.periods)


@kept()
def _turns(graph: TurnGraph, further_delays: tuple[float, ...] | None) -> tuple[Records, Ints, Ints]:
    """By the state that they leave, with their numbers in the graph and their hours."""
    order = np.argsort(graph.source, kind="stable")
    turns = np.empty(len(order), TURN)
    turns["state"], turns["seconds"] = graph.target[order], graph.seconds[order]
    if further_delays is not None:
        amounts = delay_amounts(graph.network, graph.state_edge[graph.source[order]], graph.state_edge[turns["state"]])
        turns["seconds"] = np.maximum(turns["seconds"] + amounts @ np.array(further_delays), 0)
    return turns, order, graph.hours.of_turn[order] if len(graph.hours.of_turn) else graph.hours.of_turn


@kept()
def _states(graph: TurnGraph, edge_profile: Ints) -> Records:
    states, network = np.zeros(len(graph.state_edge) + 1, STATE), graph.network
    states["first_turn"] = firsts(np.bincount(graph.source, minlength=len(graph.state_edge)))
    states["profile"][:-1] = edge_profile[graph.state_edge]
    states["seconds"][:-1] = network.edge_seconds[graph.state_edge]
    states["metres"][:-1] = network.edge_metres[graph.state_edge]
    states["first_arrival"] = END
    return states


@kept()
def _groups(graph: TurnGraph) -> tuple["_Groups", "_Groups"]:
    return _Groups(graph.state_edge), _Groups(graph.network.head)


def _anchors(graph: TurnGraph, placement: Placement) -> tuple[Records, Records]:
    """A place is left and reached in the directions of its link that its approach allows."""
    network = graph.network
    states_of, edges_into = _groups(graph)
    departures, arrivals = [], []
    for place in np.flatnonzero(placement.link != NOT_PLACED).tolist():
        link, along_m = placement.link[place], placement.along_m[place]
        length = network.link_metres[link]
        share = float(along_m / length) if length else 0.0
        if (edge := placement.moving_on[place]) >= 0:
            departures.append((place, edge, 1 - share if network.edge_backward[edge] else share, END))
            continue
        if min(along_m, length - along_m) < AT_JUNCTION_M:
            share = round(share)
        approach, own = placement.approach[place], list(zip(network.link_edges[link], (share, 1 - share), strict=True))
        leaving, reaching = (
            [(edge, at) for (edge, at), bit in zip(own, bits, strict=True) if edge >= 0 and approach & bit]
            for bits in (LEAVES, ARRIVES)
        )
        junction = (network.head if leaving[0][1] else network.tail)[leaving[0][0]] if share in (0, 1) else None
        if junction is not None and approach == ANY_APPROACH and not graph.junction_restricted[junction]:
            # Stops taken from a graph's nodes belong to every public road there, not to one picked by chance.
            out = [(edge, 0.0) for edge in range(network.first_out[junction], network.first_out[junction + 1])]
            into = [(edge, 1.0) for edge in edges_into[junction]]
            leaving += [(edge, at) for edge, at in out if graph.state_core[edge] != NO_CORE]
            reaching += [(edge, at) for edge, at in out + into if graph.state_core[edge] != NO_CORE]
        departures += [(place, edge, at, END) for edge, at in leaving if graph.edge_open[edge]]
        arrivals += [(place, s, at, END) for edge, at in reaching if graph.edge_open[edge] for s in states_of[edge]]
    return np.array(departures, ANCHOR), np.array(arrivals, ANCHOR)


class _Groups:
    """The indices at which an array holds each value."""

    def __init__(self, values: Ints) -> None:
        self.order = np.argsort(values, kind="stable")
        self.sorted = values[self.order].astype(np.int64)  # or each search would convert them all

    def __getitem__(self, value: int) -> Ints:
        return self.order[self.sorted.searchsorted(value) : self.sorted.searchsorted(value, "right")]
