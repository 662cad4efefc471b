"""The edge that a position and a heading point to."""

from typing import NamedTuple

import numpy as np
import shapely

from georoute.common.arrays import Flags, Floats, Ints, spans
from georoute.common.geo import flat_metres
from georoute.roads.network import Network

_METRES_PER_DEGREE_OFF = 0.2


class Matches(NamedTuple):
    edge: Ints  # or -1
    along_m: Floats  # from the first point of the edge's link


def nearest_edges(
    network: Network,
    lat: Floats,
    lon: Floats,
    heading: Floats,
    within_m: float,
    within_degrees: float,
    penalty_m: Floats,
) -> Matches:
    """A NaN heading fits any edge. `penalty_m` is added to each link's distance, and inf rules the link out."""
    xy = flat_metres(lat, lon, network.centre)
    spot, start = _segments_near(network, xy, within_m)
    link = np.searchsorted(network.first_point, start, "right") - 1
    origin, step = network.point_xy[start], network.point_xy[start + 1] - network.point_xy[start]
    share = np.clip(((xy[spot] - origin) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-9), 0, 1)
    gap = np.hypot(*(origin + share[:, None] * step - xy[spot]).T)
    off = np.abs((np.degrees(np.arctan2(*step.T)) - heading[spot] + 180) % 360 - 180)
    backward: Flags = np.where(np.isnan(off), network.link_edges[link, 0] < 0, off > 90)
    off, edge = np.nan_to_num(np.minimum(off, 180 - off)), network.link_edges[link, backward.astype(int)]
    score = gap + _METRES_PER_DEGREE_OFF * off + penalty_m[link]
    fits = np.flatnonzero((edge >= 0) & (gap <= within_m) & (off <= within_degrees) & (score < np.inf))
    worst_first = fits[np.argsort(-score[fits], kind="stable")]
    along_m = network.point_metres[start] + share * (network.point_metres[start + 1] - network.point_metres[start])
    found = Matches(np.full(len(lat), -1), np.zeros(len(lat)))
    found.edge[spot[worst_first]], found.along_m[spot[worst_first]] = edge[worst_first], along_m[worst_first]
    return found


def _segments_near(network: Network, xy: Floats, within_m: float) -> tuple[Ints, Ints]:
    """(spot, first point) of every segment whose box comes that close."""
    spot, link = network.link_tree.query(shapely.box(*(xy - within_m).T, *(xy + within_m).T))
    pair, start = spans(network.first_point[link], network.first_point[link + 1] - 1)
    ends = network.point_xy[start] - xy[spot[pair]], network.point_xy[start + 1] - xy[spot[pair]]
    near = ((np.minimum(*ends) <= within_m) & (np.maximum(*ends) >= -within_m)).all(axis=1)
    return spot[pair][near], start[near]
