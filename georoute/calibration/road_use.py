"""Which roads the trips of a log drove on, and how long a drive along each takes."""

from typing import NamedTuple

import numpy as np

from georoute.calibration.trips import MatchedPaths
from georoute.common.arrays import Floats, Ints
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.turns import delay_amounts, free_flow_delays
from georoute.traffic.time_factors import EdgeFactors


class RoadUse(NamedTuple):
    edges: Ints
    trips: Ints  # on each
    junction: Floats  # [edge, kind of delay]: what the average trip met at its end

    def seconds(self, network: Network, profile: Profile, traffic: EdgeFactors, slots: Ints) -> Floats:
        """Of each edge with the junction at its end, on average over these quarter hours."""
        delays = free_flow_delays(profile) + (0 if traffic.delays.turns is None else traffic.delays.turns)
        driving = network.edge_seconds[self.edges] * traffic.table(slots, self.edges)[0].mean(axis=0)
        return np.asarray(driving + np.maximum(self.junction @ delays, 0))


def road_use(network: Network, quickest: list[tuple[Ints, Floats] | None], matched: MatchedPaths | None) -> RoadUse:
    """A trip without a matched trace is taken to have gone the quickest way."""
    traced = np.split(matched.edge, matched.first_piece[1:-1]) if matched else [np.empty(0, int)] * len(quickest)
    paths = [own if len(own) or not path else path[0] for own, path in zip(traced, quickest, strict=True)]
    size = len(network.tail)
    edges, trips = np.unique(np.concatenate(paths), return_counts=True)
    turns = np.concatenate([path[:-1].astype(np.int64) * size + path[1:] for path in paths])
    turns, times = np.unique(turns, return_counts=True)
    source, target = np.divmod(turns, size)
    amounts = delay_amounts(network, source, target) * times[:, None]
    junction = np.zeros((len(edges), amounts.shape[1]))
    np.add.at(junction, np.searchsorted(edges, source), amounts)
    return RoadUse(edges, trips, junction / trips[:, None])
