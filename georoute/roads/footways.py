"""The shortest way on foot between two points that lie a few hundred metres apart."""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely

from georoute.common.arrays import Floats
from georoute.common.geo import flat_metres, metres_between
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network

DETOUR = 1.3  # how much longer than the straight line a way is taken to be where the map shows none
_AS_NEAR_M = 15.0  # a street and its pavements are mapped as lines this close together

Position = tuple[float, float]  # (lat, lon)
_Piece = tuple[int, float, float]  # a link, and the metres along it at which it is entered and left


class FootPath(NamedTuple):
    metres: float
    line: Floats  # rows of (lon, lat)


class _Access(NamedTuple):
    """Where a point joins a link."""

    along_m: float
    metres: float  # between the two


def straight_path(start: Position, end: Position) -> FootPath:
    return FootPath(DETOUR * float(metres_between(*start, *end)), np.array([start, end])[:, ::-1])


def foot_path(network: Network, start: Position, end: Position, most_m: float) -> FootPath | None:
    """Dijkstra's algorithm on a walker's network. None if no way within `most_m` makes use of it."""
    exits, order = _accesses(network, end), count()
    # (metres, a tie-break, the junction reached or None for the end, the way there)
    queue: list[tuple[float, int, int | None, tuple[_Piece, ...]]] = []

    def enter(edge: int, at_m: float | None, metres: float, way: tuple[_Piece, ...]) -> None:
        link = int(network.edge_link[edge])
        first, last = (0.0, float(network.link_metres[link]))[:: -1 if network.edge_backward[edge] else 1]
        at_m = first if at_m is None else at_m
        if network.link_class[link] == RoadClass.FERRY:
            return
        if out := exits.get(link):
            total = metres + abs(out.along_m - at_m) + out.metres
            heapq.heappush(queue, (total, next(order), None, (*way, (link, at_m, out.along_m))))
        onward = metres + abs(last - at_m), next(order), int(network.head[edge]), (*way, (link, at_m, last))
        heapq.heappush(queue, onward)

    for link, access in _accesses(network, start).items():
        for edge in network.link_edges[link][network.link_edges[link] >= 0]:
            enter(edge, access.along_m, access.metres, ())
    settled = set()
    while queue and queue[0][0] <= most_m:
        metres, _, junction, way = heapq.heappop(queue)
        if junction is None:
            if sum(abs(to_m - from_m) for _, from_m, to_m in way) < _AS_NEAR_M:
                return None
            return FootPath(metres, np.vstack((start[::-1], *(_line(network, *piece) for piece in way), end[::-1])))
        if junction not in settled and not network.junction_blocked[junction]:
            settled.add(junction)
            for edge in range(network.first_out[junction], network.first_out[junction + 1]):
                enter(edge, None, metres, way)
    return None


def _accesses(network: Network, position: Position) -> dict[int, _Access]:
    """By link, for the nearest ones."""
    tree, (lat, lon) = network.link_tree, np.array([position]).T
    point = shapely.points(flat_metres(lat, lon, network.centre))[0]
    links = tree.query(point, "dwithin", point.distance(tree.geometries[tree.nearest(point)]) + _AS_NEAR_M)
    lines = tree.geometries[links]
    along_m = np.nan_to_num(shapely.line_locate_point(lines, point, normalized=True)) * network.link_metres[links]
    metres = DETOUR * shapely.distance(lines, point)
    return dict(zip(links.tolist(), map(_Access, along_m.tolist(), metres.tolist()), strict=True))


def _line(network: Network, link: int, from_m: float, to_m: float) -> Floats:
    points = slice(network.first_point[link], network.first_point[link + 1])
    metres = network.point_metres[points]
    between = metres[(metres > min(from_m, to_m)) & (metres < max(from_m, to_m))]
    passed = [from_m, *between[:: 1 if from_m < to_m else -1], to_m]
    return np.column_stack([np.interp(passed, metres, axis[points]) for axis in (network.point_lon, network.point_lat)])
