"""How built-up each road's surroundings are, from the map alone.

The measure is the length of streets on a square kilometre nearby. Streets are drawn on a raster, so that a dual
carriageway counts once, and service roads and paths are left out, since many maps lack them. Only land near some road
counts as area, so that a coast or the edge of a small map does not thin a town out.
"""

from weakref import WeakKeyDictionary

import numpy as np

from georoute.common.arrays import Floats, spans
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network

_STREET_M = 50.0  # the fine raster
_BLOCK_M = 200.0  # the coarse one, on which lengths are added up
_MOST_BLOCKS = 4_000_000
_SURROUNDINGS_M = 700.0
_densities: WeakKeyDictionary[Network, Floats] = WeakKeyDictionary()


def street_density(network: Network) -> Floats:
    """For each edge: kilometres of street on a square kilometre."""
    if network not in _densities:
        _densities[network] = _measured(network)
    return _densities[network]


def _measured(network: Network) -> Floats:
    from scipy.ndimage import binary_closing, gaussian_filter

    xy = network.point_xy - network.point_xy.min(axis=0)
    start = np.delete(np.arange(len(xy)), network.first_point[1:] - 1)
    link = np.repeat(np.arange(len(network.link_class)), np.diff(network.first_point) - 1)
    start = start[network.link_class[link] <= RoadClass.RESIDENTIAL]
    step = xy[start + 1] - xy[start]
    counts = (2 * np.hypot(*step.T) / _STREET_M).astype(int) + 1
    segment, sample = spans(np.zeros(len(start), int), counts)
    cells = ((xy[start[segment]] + step[segment] * ((sample + 0.5) / counts[segment])[:, None]) / _STREET_M).astype(int)
    cells = np.column_stack(np.divmod(np.unique(cells[:, 0] << 32 | cells[:, 1]), 1 << 32))
    block_m = max(_BLOCK_M, float(np.prod(xy.max(axis=0)) / _MOST_BLOCKS) ** 0.5)
    reach = 3
    metres = np.zeros((xy.max(axis=0) / block_m).astype(int) + 1 + 2 * reach, np.float32)
    np.add.at(metres, tuple(((cells + 0.5) * _STREET_M / block_m).astype(int).T + reach), _STREET_M)
    land = binary_closing(metres > 0, np.ones((3, 3)), reach).astype(np.float32)
    length, area = (gaussian_filter(each, _SURROUNDINGS_M / block_m, mode="constant") for each in (metres, land))
    middle = np.mean(network.edge_ends, axis=0) - network.point_xy.min(axis=0)
    at = tuple((middle / block_m).astype(int).T + reach)
    return np.asarray(1000 * length[at] / np.maximum(area[at], 0.2) / block_m**2)
