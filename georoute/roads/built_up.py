"""How built-up each road's surroundings are, from the map alone.

The measure is the length of streets on a square kilometre nearby, and that of one-way streets, which mark a centre.
Streets are drawn on a raster, so that a dual carriageway counts once, and service roads and paths are left out, since
many maps lack them. Only land near some road counts as area, so that a coast or the edge of a small map does not thin
a town out.
"""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints, spans
from georoute.common.kept import kept
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network

_STREET_M = 50.0  # the fine raster
_BLOCK_M = 200.0  # the coarse one, on which lengths are added up
_MOST_BLOCKS = 4_000_000
_SURROUNDINGS_M = 700.0
_GAP_BLOCKS = 3  # gaps of up to twice this between streets count as land


class StreetDensity(NamedTuple):
    """For each edge: kilometres on a square kilometre."""

    streets: Floats
    one_way: Floats


@kept()
def street_density(network: Network) -> StreetDensity:
    from scipy.ndimage import binary_closing, gaussian_filter

    corner = network.point_xy.min(axis=0)
    xy = network.point_xy - corner
    block_m = max(_BLOCK_M, float(np.prod(xy.max(axis=0)) / _MOST_BLOCKS) ** 0.5)

    def block(spots: Floats) -> tuple[Ints, ...]:
        return tuple((spots / block_m).astype(int).T + _GAP_BLOCKS)

    def metres_of(links: Flags) -> Floats:
        metres = np.zeros((xy.max(axis=0) / block_m).astype(int) + 2 + 2 * _GAP_BLOCKS, np.float32)
        np.add.at(metres, block(np.minimum(_raster(network, xy, links), xy.max(axis=0))), _STREET_M)
        return metres

    def around_edges(blocks: Floats) -> Floats:
        return np.asarray(gaussian_filter(blocks, _SURROUNDINGS_M / block_m, mode="constant")[middles])

    middles, is_street = block(np.mean(network.edge_ends, axis=0) - corner), network.link_class <= RoadClass.RESIDENTIAL
    streets, one_way = metres_of(is_street), metres_of(is_street & (network.link_edges < 0).any(axis=1))
    land = binary_closing(streets > 0, np.ones((3, 3)), _GAP_BLOCKS).astype(np.float32)
    area = np.maximum(around_edges(land), 0.2) * block_m**2
    return StreetDensity(1000 * around_edges(streets) / area, 1000 * around_edges(one_way) / area)


def _raster(network: Network, xy: Floats, links: Flags) -> Floats:
    """The middles of the fine cells that these links pass through."""
    start = np.delete(np.arange(len(xy)), network.first_point[1:] - 1)
    start = start[np.repeat(links, np.diff(network.first_point) - 1)]
    step = xy[start + 1] - xy[start]
    counts = (2 * np.hypot(*step.T) / _STREET_M).astype(int) + 1
    segment, sample = spans(np.zeros(len(start), int), counts)
    cells = ((xy[start[segment]] + step[segment] * ((sample + 0.5) / counts[segment])[:, None]) / _STREET_M).astype(int)
    cells = np.column_stack(np.divmod(np.unique(cells[:, 0] << 32 | cells[:, 1]), 1 << 32))
    return np.asarray((cells + 0.5) * _STREET_M)
