"""Which links a user's closed areas, lines and points cover."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from georoute.common.arrays import Ints
from georoute.common.geo import flat_xy
from georoute.roads.network import Network

_BESIDE_M = 8.0


def closed_links(network: Network, shapes: Any) -> list[Ints]:
    """The links that each shape of a collection closes.

    An area closes the links that enter it, and a point the nearest link. A line closes the links that it runs
    along, and leaves the cross streets open. If it runs along none, it closes those that it crosses.
    """
    if shapes is None:
        return []
    tree, lines = network.link_tree, network.link_tree.geometries
    closed = []
    for shape in shapely.get_parts(shapely.transform(shapes, lambda xy: flat_xy(xy, network.centre))):
        if shape.length == 0:
            closed.append(tree.query_nearest(shape, max_distance=50))
        elif shape.area > 0:
            closed.append(tree.query(shape, "intersects"))
        else:
            along = _running_along(shape, lines, tree)
            closed.append(along if len(along) else tree.query(shape, "intersects"))
    return closed


def with_timed_closures(network: Network, by_shape: list[Ints], hours: Sequence[str]) -> Network:
    """With a condition for the links of each shape that has hours."""
    if not (texts := sorted(set(filter(None, hours)))):
        return network
    timed = [
        (links, len(network.conditions) + texts.index(when))
        for links, when in zip(by_shape, hours, strict=True)
        if when
    ]
    edges = network.link_edges[np.concatenate([links for links, _ in timed])].ravel()
    condition = np.concatenate([np.full(2 * len(links), number) for links, number in timed])[edges >= 0]
    return replace(
        network,
        first_ban=np.append(network.first_ban, network.first_ban[-1] + 1 + np.arange(len(condition))),
        ban_edges=np.append(network.ban_edges, edges[edges >= 0]),
        ban_condition=np.append(network.ban_condition, condition),
        conditions=np.append(network.conditions, texts),
    )


def _running_along(line: Any, lines: Any, tree: Any) -> Ints:
    corridor = line.buffer(_BESIDE_M, cap_style="flat")
    near = tree.query(corridor, "intersects")
    # The length of the line that each link runs beside, which is next to nothing for a cross street.
    inside = shapely.intersection(lines[near], corridor)
    shared = np.zeros(len(near))
    for index, part in enumerate(inside):
        beside = shapely.line_locate_point(line, shapely.points(shapely.get_coordinates(part)))
        shared[index] = np.ptp(beside) if len(beside) else 0
    enough = np.minimum(3 * _BESIDE_M, 0.8 * np.minimum(shapely.length(lines[near]), line.length))
    return np.asarray(near[(shared >= enough) & (shared >= 0.8 * shapely.length(inside))])
