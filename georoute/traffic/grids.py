"""Figures that belong to places and directions, and not to the edges of one map, so that they outlast the map."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.geo import flat_metres
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network

_SIDE = 2**22  # nodes along each axis


class Grid(NamedTuple):
    """Nodes at even steps, between which a figure changes linearly.

    With `headings`, there is a grid for each of that many directions of travel, turned to lie along it. Long narrow
    cells then follow single streets. Motorways have nodes of their own, since they pass over a district's queues.
    """

    along_m: float
    across_m: float
    headings: int = 0
    by_class: bool = False

    def nodes(self, network: Network, edges: Ints, origin: tuple[float, float]) -> tuple[Ints, Floats]:
        """(key, weight), each [corner, edge]: the nodes around the middle of each edge."""
        links = network.edge_link[edges]
        first, last = (
            flat_metres(network.point_lat[point], network.point_lon[point], origin) @ np.array((1, 1j))
            for point in (network.first_point[links], network.first_point[links + 1] - 1)
        )
        heading = np.angle(np.where(network.edge_backward[edges], first - last, last - first)) / (2 * np.pi)
        road_class = network.edge_class[edges].astype(np.int64)
        layer = road_class if self.by_class else road_class == RoadClass.MOTORWAY
        keys, weights = [], []
        for turn, turn_weight in _either_side(heading * self.headings)[: 2 if self.headings else 1]:
            direction = turn % max(self.headings, 1)
            spot = (first + last) / 2 * np.exp(-2j * np.pi * direction / max(self.headings, 1))
            for along, along_weight in _either_side(spot.real / self.along_m + _SIDE // 2):
                for across, across_weight in _either_side(spot.imag / self.across_m + _SIDE // 2):
                    keys.append(((direction * len(RoadClass) + layer) * _SIDE + along) * _SIDE + across)
                    weights.append(turn_weight * along_weight * across_weight)
        return np.array(keys), np.array(weights, np.float32)


class Field(NamedTuple):
    """A grid's figures. Those of the nodes that are not listed are 0."""

    grid: Grid
    keys: Ints  # ascending
    values: Floats  # [node, figure]

    def on(self, network: Network, edges: Ints, origin: tuple[float, float]) -> Floats:
        """[edge, figure]"""
        total = np.zeros((len(edges), self.values.shape[1]), np.float32)
        for key, weight in zip(*self.grid.nodes(network, edges, origin), strict=True) if len(self.keys) else ():
            node = self.keys.searchsorted(key).clip(max=len(self.keys) - 1)
            total += (weight * (self.keys[node] == key))[:, None] * self.values[node]
        return total


def _either_side(position: Floats) -> list[tuple[Ints, Floats]]:
    below = np.floor(position).astype(np.int64)
    return [(below, below + 1 - position), (below + 1, position - below)]
