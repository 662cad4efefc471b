"""The line that a path draws, and the OSM nodes that it passes."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Records
from georoute.native.kernel import kernel
from georoute.roads.graph import TurnGraph
from georoute.roads.network import FIRST_MADE_UP_ID, Network
from georoute.roads.snapping import point_along

_ON_NODE_M = 0.05


class Shape(NamedTuple):
    line: Floats  # rows of (lon, lat)
    osm_nodes: Ints  # with both ends of the partly driven first and last segments
    progress: Floats  # at each point of the line: the pieces behind it, and its share of the next


def shape_of(graph: TurnGraph, pieces: Records) -> Shape:
    network = graph.network
    edges = graph.state_edge[pieces["state"]]
    links, backward = network.edge_link[edges], network.edge_backward[edges]
    piece, point = network.points_along(edges)
    is_new = np.diff(piece, prepend=0) == 0  # an edge's first point is the last of the edge before

    lengths = network.link_metres[links]
    along = np.where(backward[piece], lengths[piece] - network.point_metres[point], network.point_metres[point])
    on_first, on_last = piece == 0, piece == len(pieces) - 1
    behind = int((along[on_first] <= pieces["start"][0] * lengths[0] + _ON_NODE_M).sum())
    ahead = int((along[on_last & is_new] >= pieces["end"][-1] * lengths[-1] - _ON_NODE_M).sum())
    start, share = pieces["start"][piece], along / np.maximum(lengths[piece], 1e-9)
    progress = piece + np.clip((share - start) / np.maximum(pieces["end"][piece] - start, 1e-9), 0, 1)
    point, progress = point[is_new], progress[is_new]
    begin = min(max(behind - 1, 0), int(on_first.sum()) - 2)
    kept = slice(begin, max(len(point) - max(ahead - 1, 0), begin + 2))
    point, progress = point[kept], progress[kept]
    progress[0], progress[-1] = 0, len(pieces)

    line = np.column_stack((network.point_lon[point], network.point_lat[point]))
    line[0], line[-1] = _spot(network, edges[0], pieces["start"][0]), _spot(network, edges[-1], pieces["end"][-1])
    ids = network.point_id[point]
    return Shape(line, ids[ids > FIRST_MADE_UP_ID], progress)


@kernel
def nearest_link(first_point: Ints, point_xy: Floats, links: Ints, x: float, y: float) -> tuple[int, float]:
    """(its position among `links`, metres)"""
    nearest, least = 0, np.inf
    for position in range(len(links)):
        for point in range(first_point[links[position]], first_point[links[position] + 1] - 1):
            east, north = x - point_xy[point, 0], y - point_xy[point, 1]
            along_x, along_y = point_xy[point + 1, 0] - point_xy[point, 0], point_xy[point + 1, 1] - point_xy[point, 1]
            share = min(
                max((east * along_x + north * along_y) / (along_x * along_x + along_y * along_y + 1e-9), 0.0), 1.0
            )
            gap = (east - share * along_x) ** 2 + (north - share * along_y) ** 2
            if gap < least:
                nearest, least = position, gap
    return nearest, least**0.5


def _spot(network: Network, edge: int, share: float) -> tuple[float, float]:
    link = network.edge_link[edge]
    lat, lon = point_along(
        network, link, (1 - share if network.edge_backward[edge] else share) * network.link_metres[link]
    )
    return lon, lat
