"""Placing stops part-way along links that a vehicle can reach and leave."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import shapely

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.geo import flat_metres, metres_between
from georoute.common.kept import kept
from georoute.roads.graph import NO_CORE, TurnGraph
from georoute.roads.network import Network

MAX_SNAP_M = 500.0
NOT_PLACED = -1
ANY_APPROACH = 15
_CORES_TRIED, _CORES_KEPT = 4, 8
_TO_OWN_STREET_M, _TO_END_OF_STREET_M = 100.0, 30.0  # how much farther than the nearest road these may be


@dataclass(frozen=True, eq=False)
class Placement:
    link: Ints  # or NOT_PLACED
    along_m: Floats  # from the link's first point
    lat: Floats  # of the spot on the road
    lon: Floats
    distance_m: Floats  # to that spot; if not placed, to the nearest road where the vehicle may stop
    core: Ints  # two stops with the same core reach one another; may be NO_CORE where islands are allowed
    moving_on: Ints  # the edge that a vehicle under way must go on along, else -1
    approach: Ints  # the directions in which it is reached and left: see approach.py

    def __getitem__(self, points: Ints) -> "Placement":
        return Placement(*(getattr(self, field.name)[points] for field in fields(self)))

    @property
    def placed(self) -> Flags:
        return np.asarray(self.link != NOT_PLACED)


def place(
    graph: TurnGraph,
    lat: Floats,
    lon: Floats,
    depots: list[int],
    *,
    islands: bool = False,
    streets: Mapping[int, Ints] | None = None,
) -> Placement:
    """Place each point on the roads around `depots`, which index the points. NaN positions are not placed.

    With `islands`, a point that has no such road near goes on any road where a vehicle may stop.
    `streets` has the numbers of the names of some points' own streets. They go there if that is near.
    """
    points = _points(graph.network, lat, lon)
    link, core = np.full(len(lat), NOT_PLACED), np.full(len(lat), NO_CORE)
    gap = np.full(len(lat), np.inf)
    for number, (near, near_gap) in _depot_cores(graph, points, depots).items():
        closer = near_gap < gap
        link[closer], gap[closer], core[closer] = near[closer], near_gap[closer], number
    for number in set(core.tolist()) - {NO_CORE} if streets else ():
        is_served = _served_by(graph, number)
        for point, names in (streets or {}).items():
            if core[point] == number and graph.network.link_name[link[point]] not in names:
                link[point] = _on_own_street(graph.network, is_served, names, points[point], gap[point], link[point])
    astray = link == NOT_PLACED
    link[astray], _ = _nearest(graph, NO_CORE, points[astray], None)
    placement = _on_links(graph.network, lat, lon, points, link, core)
    placement.link[astray & ((placement.distance_m > MAX_SNAP_M) | (not islands))] = NOT_PLACED
    return placement


def place_trips(graph: TurnGraph, lat: Floats, lon: Floats) -> Placement:
    """Trip k goes from point 2k to point 2k + 1. Each is placed as `place` would place its two ends alone."""
    points = _points(graph.network, lat, lon)
    link, core = np.full(len(lat), NOT_PLACED), np.full(len(lat), NO_CORE)

    def try_core(number: int, ends: Ints) -> Ints:
        """Returns the trips that it does not serve at both ends."""
        near = _nearest(graph, number, points[ends.ravel()], MAX_SNAP_M)[0].reshape(-1, 2)
        has_start, has_end = (near != NOT_PLACED).T
        taken = has_start & (has_end | (link[ends[:, 0]] == NOT_PLACED))
        link[ends[taken]], core[ends[taken]] = near[taken], np.where(near[taken] == NOT_PLACED, NO_CORE, number)
        return np.asarray(ends[~(has_start & has_end)])

    left = try_core(0, np.arange(len(lat)).reshape(-1, 2))
    near_starts = graph.network.link_tree.query(points[left[:, 0]], "dwithin", MAX_SNAP_M)[1]
    for number in sorted(set(_link_cores(graph)[near_starts].tolist()) - {0, NO_CORE}):
        left = try_core(number, left) if len(left) else left
    astray = link == NOT_PLACED
    link[astray], _ = _nearest(graph, NO_CORE, points[astray], MAX_SNAP_M)
    return _on_links(graph.network, lat, lon, points, link, core)


def _on_own_street(network: Network, is_served: Flags, names: Ints, point: Any, nearest_m: float, nearest: int) -> int:
    """The link of that name which passes the point, or else the `nearest`."""
    near = network.link_tree.query(point, "dwithin", min(nearest_m + _TO_OWN_STREET_M, MAX_SNAP_M))
    near = np.sort(near[is_served[near] & np.isin(network.link_name[near], names)])
    if not len(near):
        return nearest
    lines = network.link_tree.geometries[near]
    metres = shapely.distance(lines, point)
    # Where the street goes on as a footway, its last drivable point is no better than a side road.
    ends = shapely.line_merge(shapely.multilinestrings(lines)).boundary
    stops_short = shapely.distance(ends, point) <= metres.min() + 0.01
    return nearest if stops_short and metres.min() > nearest_m + _TO_END_OF_STREET_M else int(near[metres.argmin()])


def _points(network: Network, lat: Floats, lon: Floats) -> Floats:
    points = shapely.points(flat_metres(lat, lon, network.centre))
    points[np.isnan(lat + lon)] = None
    return np.asarray(points)


def _on_links(network: Network, lat: Floats, lon: Floats, points: Floats, link: Ints, core: Ints) -> Placement:
    lines = network.link_tree.geometries
    found = link != NOT_PLACED
    along_m = np.zeros(len(lat))
    share = np.nan_to_num(shapely.line_locate_point(lines[link[found]], points[found], normalized=True))
    along_m[found] = share * network.link_metres[link[found]]
    spots = np.full((len(lat), 2), np.nan)
    for index in np.flatnonzero(found):
        spots[index] = point_along(network, link[index], along_m[index])
    distance_m = np.where(found, metres_between(lat, lon, spots[:, 0], spots[:, 1]), np.inf)
    moving_on, approach = np.full(len(lat), -1), np.full(len(lat), ANY_APPROACH)
    return Placement(link, along_m, spots[:, 0], spots[:, 1], distance_m, core, moving_on, approach)


def point_along(network: Network, link: int, along_m: float) -> tuple[float, float]:
    points = slice(network.first_point[link], network.first_point[link + 1])
    metres = network.point_metres[points]
    lat, lon = (float(np.interp(along_m, metres, axis[points])) for axis in (network.point_lat, network.point_lon))
    return lat, lon


def _depot_cores(graph: TurnGraph, points: Floats, depots: list[int]) -> dict[int, tuple[Ints, Floats]]:
    """For each depot, the core near it that serves most points, with each point's nearest link there."""
    network, link_core = graph.network, _link_cores(graph)
    tried = {0: _nearest(graph, 0, points, MAX_SNAP_M)}
    if depots and (tried[0][0] != NOT_PLACED).all():
        return tried
    chosen = {}
    for depot in depots:
        near = network.link_tree.query(points[depot], "dwithin", MAX_SNAP_M)
        near = near[_served_by(graph, NO_CORE)[near]]
        best, most = None, 0
        for core in sorted({0, *link_core[near].tolist()} - {NO_CORE})[:_CORES_TRIED]:
            if core not in tried:
                tried[core] = _nearest(graph, core, points, MAX_SNAP_M)
            served = tried[core][0] != NOT_PLACED
            if served[depot] and served.sum() > most:
                best, most = core, served.sum()
            if most == len(points):
                break
        if best is not None:
            chosen[best] = tried[best]
    return chosen


@kept()
def _link_cores(graph: TurnGraph) -> Ints:
    edges = graph.network.link_edges
    return np.asarray(np.where(edges >= 0, graph.state_core[edges], NO_CORE).max(axis=1))


@kept(_CORES_KEPT)
def _served_by(graph: TurnGraph, core: int) -> Flags:
    """Links where a vehicle may stop, and which one from this core can come to and get back from, by turning round."""
    network = graph.network
    if core == NO_CORE:
        return np.asarray(network.link_stoppable & _either_way(network, graph.edge_open))
    states = np.flatnonzero(graph.state_core == core)
    entered = np.zeros(len(network.tail), bool)
    entered[graph.state_edge[graph.reached_from(states)]] = True
    return _served_by(graph, NO_CORE) & _either_way(network, entered) & _either_way(network, graph.leading_to(states))


def _either_way(network: Network, edge_flags: Flags) -> Flags:
    return np.asarray(((network.link_edges >= 0) & edge_flags[network.link_edges]).any(axis=1))


@kept(_CORES_KEPT)
def _served_tree(graph: TurnGraph, core: int) -> tuple[Ints, Any]:
    links = np.flatnonzero(_served_by(graph, core))
    return links, shapely.STRtree(graph.network.link_tree.geometries[links])


def _nearest(graph: TurnGraph, core: int, points: Floats, within_m: float | None) -> tuple[Ints, Floats]:
    link, gap = np.full(len(points), NOT_PLACED), np.full(len(points), np.inf)
    if len(points):
        links, tree = _served_tree(graph, core)
        (point, line), metres = tree.query_nearest(points, within_m, return_distance=True, all_matches=False)
        link[point], gap[point] = links[line], metres
    return link, gap
