"""The stops that road hours keep a vehicle from, all the time or for a part of it."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np
import shapely

from georoute.common.arrays import Flags, Floats
from georoute.common.geo import flat_metres
from georoute.common.periods import open_periods
from georoute.native.closed_periods import FOR_GOOD, without
from georoute.request.request import Request
from georoute.roads.gates import Gates, hours_in_the_way, pockets
from georoute.roads.graph import TurnGraph
from georoute.roads.hours import RoadHours
from georoute.roads.snapping import MAX_SNAP_M, Placement
from georoute.traffic.time_factors import Span

NOTICEABLE_M = 20.0


class Gated(NamedTuple):
    placement: Placement
    hours: dict[int, str]  # by point, for those that can be served only at some hours
    moved: dict[int, str]  # likewise, for those that are served from another road instead


def is_joined(placement: Placement, depots: list[int]) -> Flags:
    return np.asarray(placement.placed & (placement.core[:, None] == placement.core[depots]).any(axis=1))


def shut_out(
    graph: TurnGraph, hours: RoadHours, placement: Placement, lat: Floats, lon: Floats, depots: list[int]
) -> dict[int, str]:
    """The points whose nearest road is cut off by the rules that hold throughout, with those rules in words."""
    if not hours.throughout:
        return {}
    network, known = graph.network, np.flatnonzero(~np.isnan(lat + lon))
    points = shapely.points(flat_metres(lat[known], lon[known], network.centre))
    (near, link), metres = network.link_tree.query_nearest(points, MAX_SNAP_M, return_distance=True, all_matches=False)
    gap = np.where(is_joined(placement, depots), placement.distance_m, np.inf)[known[near]]
    if not (is_moved := (gap > metres + NOTICEABLE_M) & network.link_stoppable[link]).any():
        return {}
    core = np.flatnonzero(np.isin(graph.state_core, np.maximum(placement.core[depots], 0)))
    entered, left = np.zeros((2, len(network.link_way)), bool)
    entered[network.edge_link[graph.state_edge[graph.reached_from(core)]]] = True
    left[network.edge_link[graph.leading_to(core)[: len(network.tail)]]] = True
    words = hours_in_the_way(network, list(hours.throughout), pockets(network, ~(entered & left)), link[is_moved])
    return {point: text for point, text in zip(known[near][is_moved].tolist(), words, strict=True) if text}


def behind_gates(
    request: Request, span: Span, gates: Gates, hours: RoadHours, placement: Placement, outside: Callable[[], Placement]
) -> Gated:
    """`outside` places the points on roads that are open all the time.

    A stop is served from there if that is hardly farther, or if its street is closed whenever it may be served.
    So is a depot that vehicles could not come back to.
    """
    network, points = gates.graph.network, np.flatnonzero(placement.placed & gates.is_gated[placement.link])
    if not len(points):
        return Gated(placement, {}, {})
    links, other = placement.link[points], outside()
    words = hours_in_the_way(network, [each for each, _ in hours.timed], pockets(network, gates.is_gated), links)
    gated, moves = Gated(placement, {}, {}), np.zeros(len(placement.link), bool)
    for point, text, (coming, leaving) in zip(points.tolist(), words, gates.closed_periods(links), strict=True):
        if point < len(request.depots):
            is_useless = any(end >= FOR_GOOD for _, end in coming + leaving)
        else:
            windows = open_periods(request.clock, request.places[point].windows, *span) or [(span[0], FOR_GOOD)]
            is_useless = not without([(max(opens, span[0]), closes + 1) for opens, closes in windows], coming)
        is_near = other.distance_m[point] <= placement.distance_m[point] + NOTICEABLE_M
        moves[point] = other.placed[point] and (is_near or is_useless)
        if text and not (moves[point] and is_near):
            (gated.moved if moves[point] else gated.hours)[point] = text
    names = (field.name for field in fields(Placement) if field.name != "core")
    mixed = {name: np.where(moves, getattr(other, name), getattr(placement, name)) for name in names}
    return gated._replace(placement=replace(placement, **mixed))
