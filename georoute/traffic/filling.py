"""Roads with no measurement borrow from similar measured roads nearby.

What is borrowed is the log of the measured time factor over the usual one, so a back street gets an avenue's
rush hour and not its speed.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from georoute.common.arrays import Floats, Ints
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network

_REACH_M = 1500.0
_NEIGHBOURS = 24
# A road counts as farther away if it lies across, runs the other way, is of another class, or lies off to the side.
_ACROSS_M, _OPPOSITE_M, _CLASS_M, _ASIDE = 800.0, 400.0, 400.0, 5.0
_HALF_WEIGHT_M, _FADING_M = 130.0, 600.0
_LEAST_PRIOR_WEIGHT = 0.004


class Neighbours(NamedTuple):
    edges: Ints  # those that are filled in
    weights: Any  # sparse, [filled edge, measured edge]
    prior_weight: Floats  # of the usual time factor

    def interpolate(self, values: Floats) -> tuple[Floats, Floats]:
        """From [measured edge, slot] with NaN for gaps: each edge's weighted mean, and how far to trust it."""
        known = ~np.isnan(values)
        weight = self.weights @ known.astype(np.float32)
        mean = self.weights @ np.where(known, values, np.float32(0)) / np.maximum(weight, np.float32(1e-12))
        return mean, weight / (weight + self.prior_weight[:, None])


def find_neighbours(network: Network, measured: Ints, unmeasured: Ints) -> Neighbours:
    from scipy.spatial import KDTree

    road_class = network.link_class[network.edge_link]
    unmeasured = unmeasured[road_class[unmeasured] <= RoadClass.RESIDENTIAL]
    if not len(measured) or not len(unmeasured):
        return Neighbours(unmeasured[:0], csr_array((0, len(measured)), dtype=np.float32), np.empty(0, np.float32))
    start, end = (xy[:, 0] + 1j * xy[:, 1] for xy in network.edge_ends)
    middle, heading = (start + end) / 2, np.exp(1j * np.angle(end - start))
    planes = middle, _OPPOSITE_M / 2 * heading, _ACROSS_M / 2 * heading**2
    features = np.column_stack([*(part for z in planes for part in (z.real, z.imag)), _CLASS_M * road_class])
    apart, neighbour = KDTree(features[measured]).query(
        features[unmeasured], _NEIGHBOURS, eps=0.6, distance_upper_bound=_REACH_M, workers=-1
    )
    has_any = apart[:, 0] < np.inf
    edges, apart, neighbour = unmeasured[has_any], apart[has_any], neighbour[has_any]
    neighbour = np.where(apart < np.inf, neighbour, neighbour[:, :1])
    middle, heading, apart = middle.astype(np.complex64), heading.astype(np.complex64), apart.astype(np.float32)
    aside = ((middle[measured][neighbour] - middle[edges, None]) * heading[edges, None].conj()).imag
    weights = np.exp(-apart / _FADING_M) / (1 + (apart**2 + (_ASIDE * aside) ** 2) / _HALF_WEIGHT_M**2)
    rows = np.arange(0, weights.size + 1, _NEIGHBOURS)
    matrix = csr_array((weights.ravel(), neighbour.ravel(), rows), (len(edges), len(measured)))
    # One slow street may be an accident. Several say something about the district.
    prior_weight = np.maximum(_street_count(network, measured, neighbour) ** -3.0, _LEAST_PRIOR_WEIGHT)
    return Neighbours(edges, matrix, prior_weight.astype(np.float32))


def _street_count(network: Network, measured: Ints, neighbour: Ints) -> Ints:
    street = np.where((network.names != "")[network.link_name], network.link_name, -np.abs(network.link_way) - 1)
    streets = np.sort(
        np.unique(street[network.edge_link[measured]], return_inverse=True)[1].astype(np.int32)[neighbour]
    )
    return np.asarray(1 + (streets[:, 1:] != streets[:, :-1]).sum(axis=1))
