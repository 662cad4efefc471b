"""From speeds at sites to time factors on edges, measured or filled in."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from georoute.common.arrays import Flags, Floats, Ints
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.traffic.filling import Neighbours, find_neighbours
from georoute.traffic.sites import Cover

_WHOLE_SHARE = 0.7  # of an edge; shapes never match to the metre
LEAST_FACTOR = 1 / 3


class Attached(NamedTuple):
    """The figures are [edge, slot]."""

    edges: Ints
    deviation: Floats  # the log of the time factor over the usual one
    measured: Floats  # the share of the edge that is measured
    inferred: Floats  # the weight that its neighbours have in the rest


class Attachment:
    """How some sites lie on one network."""

    def __init__(self, network: Network, profile: Profile, cover: Cover, sites: int) -> None:
        self.network = network
        self.least_factor = 1.0 if profile.mode == "truck" else LEAST_FACTOR  # what is measured is mostly cars
        self.measured, row = np.unique(cover.edge, return_inverse=True)
        share = np.maximum(cover.metres, 0.01) / np.maximum(network.edge_metres[cover.edge], 0.01)
        self._shares = csr_array((share.astype(np.float32), (row, cover.site)), (len(self.measured), sites))
        self._neighbours: tuple[Flags, Neighbours] | None = None

    def mean(self, values: Floats) -> tuple[Floats, Floats]:
        """From [site, slot] with NaN for gaps: each measured edge's mean by length, and the share that has one."""
        known = ~np.isnan(values)
        share = self._shares @ known.astype(np.float32)
        with np.errstate(invalid="ignore"):
            mean = self._shares @ np.where(known, values, 0).astype(np.float32) / share
        return mean, np.where(share >= _WHOLE_SHARE, np.float32(1), share)

    def attach(self, kmh: Floats, usual_factor: Floats, *carried: Floats) -> tuple[Attached, list[Floats]]:
        """`usual_factor` is [measured edge, slot]. Further [site, slot] figures are `carried` to the same edges."""
        network, measured = self.network, self.measured
        slowness, share = self.mean(1 / kmh)
        own = np.log(np.maximum(slowness * network.edge_free_kmh[measured, None], self.least_factor) / usual_factor)
        has_gaps = np.ones(len(network.tail), bool)
        has_gaps[measured] = (share < 1).any(axis=1)
        if self._neighbours is None or (has_gaps != self._neighbours[0]).any():
            self._neighbours = has_gaps, find_neighbours(network, measured, np.flatnonzero(has_gaps))
        neighbours = self._neighbours[1]
        edges = np.union1d(measured, neighbours.edges)
        at_measured, at_filled = edges.searchsorted(measured), edges.searchsorted(neighbours.edges)

        result = Attached(edges, *np.zeros((3, len(edges), kmh.shape[1]), np.float32))
        filled, trust = neighbours.interpolate(own)
        result.deviation[at_filled], result.inferred[at_filled] = filled * trust, trust
        rest = np.exp(result.deviation[at_measured])
        result.deviation[at_measured] = np.log(share * np.exp(np.nan_to_num(own)) + (1 - share) * rest)
        result.measured[at_measured] = share
        others = []
        for values in carried:
            on_measured, on_edges = self.mean(values)[0], np.full(result.deviation.shape, np.nan, np.float32)
            filled, trust = neighbours.interpolate(on_measured)
            on_edges[at_filled] = np.where(trust > 0, filled, np.nan)
            on_edges[at_measured] = np.where(np.isnan(on_measured), on_edges[at_measured], on_measured)
            others.append(on_edges)
        return result, others
