"""What speeds were measured on, and which edges that is."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from georoute.common.arrays import Flags, Floats, Ints, Records, record_type, spans
from georoute.common.geo import flat_xy
from georoute.roads.classes import RoadClass
from georoute.roads.matching import nearest_edges
from georoute.roads.network import Network

NO_ID = 0
USUAL, FORWARD, BACKWARD, BOTH = range(4)
# No padding, whose stray bytes would make a batch take the same speeds for new ones.
SITE = record_type(way="i8", from_node="i8", to_node="i8", heading="f8", direction="i8")

POINT_WITHIN_M, LINE_WITHIN_M = 40.0, 25.0
_POINT_WITHIN_DEGREES, _LINE_WITHIN_DEGREES = 60.0, 35.0
_SAMPLE_M, _MOST_SAMPLES = 12.0, 2000
_SAMPLES_AT_ONCE = 100_000
# Detectors lie on through roads, so a lane beside one must be this much closer to win.
_PENALTY_M = {RoadClass.RESIDENTIAL: 3.0, RoadClass.SERVICE: 12.0, RoadClass.PATH: 20.0, RoadClass.FERRY: 20.0}


@dataclass(frozen=True, eq=False)
class Sites:
    """Each is a pair of OSM nodes, an OSM way, a line or a point. The first of those that it has decides."""

    keys: Records
    shapes: Any  # shapely geometries in degrees, or None

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, chosen: Ints | Flags) -> "Sites":
        return Sites(self.keys[chosen], self.shapes[chosen])

    @classmethod
    def blank(cls, count: int) -> "Sites":
        keys = np.zeros(count, SITE)
        keys["heading"] = np.nan
        return cls(keys, np.full(count, None))

    @classmethod
    def joined(cls, parts: list["Sites"]) -> "Sites":
        parts = [cls.blank(0), *parts]
        return cls(np.concatenate([part.keys for part in parts]), np.concatenate([part.shapes for part in parts]))


class Cover(NamedTuple):
    """Site `site[k]` measures `metres[k]` of `edge[k]`."""

    site: Ints
    edge: Ints
    metres: Floats

    @classmethod
    def joined(cls, parts: list["Cover"]) -> "Cover":
        return cls(*map(np.concatenate, zip((np.empty(0, int), np.empty(0, int), np.empty(0)), *parts, strict=True)))

    def only(self, kept: Flags) -> "Cover":
        return Cover(self.site[kept], self.edge[kept], self.metres[kept])

    def of(self, sites: Ints) -> "Cover":
        """With the sites renumbered."""
        return self._replace(site=sites[self.site])


def match(sites: Sites, network: Network) -> Cover:
    keys = sites.keys
    has_nodes, is_point = keys["from_node"] != NO_ID, shapely.get_type_id(sites.shapes) == 0
    left = np.ones(len(sites), bool)
    parts = []
    # Ids go stale, so a site that they do not find is looked for by its shape.
    for applies, find in (
        (has_nodes, _between_nodes),
        (has_nodes, _straight_between_nodes),
        (~has_nodes & (keys["way"] != NO_ID), _along_ways),
        (shapely.get_dimensions(sites.shapes) == 1, _along_lines),
        (is_point, _at_points),
    ):
        if len(chosen := np.flatnonzero(applies & left)):
            parts.append(find(sites[chosen], network).of(chosen))
            left[parts[-1].site] = False
    return Cover.joined(parts)


def _occurrences(values: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """(k, index) of each place in `values` that holds `wanted[k]`."""
    order = np.flatnonzero(np.isin(values, wanted))
    order = order[np.argsort(values[order], kind="stable")]
    owner, rank = spans(np.searchsorted(values[order], wanted), np.searchsorted(values[order], wanted, "right"))
    return owner, order[rank]


def _between_nodes(sites: Sites, network: Network) -> Cover:
    """A way's links follow one another in the network, so the road between two of its nodes is a run of points."""
    site, start = _occurrences(network.point_id, sites.keys["from_node"])
    pair, end = _occurrences(network.point_id, sites.keys["to_node"][site])
    site, start = site[pair], start[pair]
    start_link, end_link = (np.searchsorted(network.first_point, point, "right") - 1 for point in (start, end))
    way = network.link_way[start_link]
    drivable = network.link_edges[start_link, (end < start).astype(int)] >= 0
    fits = np.flatnonzero((way == network.link_way[end_link]) & drivable & (start != end))
    fits = fits[np.lexsort((np.abs(end - start)[fits], way[fits] != sites.keys["way"][site[fits]], site[fits]))]
    best = fits[np.unique(site[fits], return_index=True)[1]]
    owner, link = spans(np.minimum(start_link, end_link)[best], np.maximum(start_link, end_link)[best] + 1)
    low = np.maximum(np.minimum(start, end)[best][owner], network.first_point[link])
    high = np.minimum(np.maximum(start, end)[best][owner], network.first_point[link + 1] - 1)
    edge = network.link_edges[link, (end < start)[best][owner].astype(int)]
    cover = Cover(site[best][owner], edge, network.point_metres[high] - network.point_metres[low])
    return _with_reverse_edges(cover.only((edge >= 0) & (high > low)), sites.keys["direction"] == BOTH, network)


def _straight_between_nodes(sites: Sites, network: Network) -> Cover:
    """For a way that has been split since the speeds were keyed."""
    ends = np.full((len(sites), 2, 2), np.nan)
    for side, name in enumerate(("from_node", "to_node")):
        site, point = _occurrences(network.point_id, sites.keys[name])
        ends[site, side] = np.column_stack((network.point_lon[point], network.point_lat[point]))
    known = np.flatnonzero(~np.isnan(ends).any(axis=(1, 2)))
    if not len(known):
        return Cover.joined([])
    return _along_lines(Sites(sites.keys[known], shapely.linestrings(ends[known])), network, 8.0, 0.95).of(known)


def _along_ways(sites: Sites, network: Network) -> Cover:
    site, edge = _occurrences(network.link_way[network.edge_link], sites.keys["way"])
    wrong_way = sites.keys["direction"][site] == np.where(network.edge_backward[edge], FORWARD, BACKWARD)
    return Cover(site, edge, network.edge_metres[edge]).only(~wrong_way)


def _at_points(sites: Sites, network: Network) -> Cover:
    lat, lon, heading = shapely.get_y(sites.shapes), shapely.get_x(sites.shapes), sites.keys["heading"]
    edge = nearest_edges(network, lat, lon, heading, POINT_WITHIN_M, _POINT_WITHIN_DEGREES, _penalties(network)).edge
    cover = Cover(np.arange(len(sites)), edge, network.edge_metres[edge]).only(edge >= 0)
    return _with_reverse_edges(cover, np.isnan(heading), network)


def _along_lines(sites: Sites, network: Network, within_m: float = LINE_WITHIN_M, least_share: float = 0.5) -> Cover:
    """Each line is sampled along its length, and counts if enough of its samples find an edge."""
    flat = partial(flat_xy, centre=network.centre)
    lines, owner = shapely.get_parts(sites.shapes, return_index=True)
    direction = sites.keys["direction"][owner]
    onward, back = direction != BACKWARD, direction >= BACKWARD
    lines = np.concatenate((lines[onward], shapely.reverse(lines[back])))
    owner = np.concatenate((owner[onward], owner[back]))
    metres = shapely.length(shapely.transform(lines, flat))
    counts = np.minimum(np.ceil(metres / _SAMPLE_M), _MOST_SAMPLES).astype(int)
    line, sample = spans(np.zeros(len(lines), int), counts)
    edge = np.empty(len(line), int)
    for start in range(0, len(line), _SAMPLES_AT_ONCE):
        some = slice(start, start + _SAMPLES_AT_ONCE)
        ends = ((sample[some] + shift) / counts[line[some]] for shift in (0.4, 0.6))
        behind, ahead = (
            shapely.get_coordinates(shapely.line_interpolate_point(lines[line[some]], end, normalized=True))
            for end in ends
        )
        step = flat(ahead) - flat(behind)
        (lon, lat), heading = (behind + ahead).T / 2, np.degrees(np.arctan2(*step.T))
        edge[some] = nearest_edges(network, lat, lon, heading, within_m, _LINE_WITHIN_DEGREES, _penalties(network)).edge
    found = np.bincount(line, edge >= 0, len(lines)) >= least_share * counts
    kept = (edge >= 0) & found[line]
    pairs, index = np.unique(owner[line[kept]] * len(network.tail) + edge[kept], return_inverse=True)
    site, edge = np.divmod(pairs, len(network.tail))
    covered = np.bincount(index, metres[line[kept]] / counts[line[kept]], len(pairs))
    return Cover(site, edge, np.minimum(covered, network.edge_metres[edge]))


def _with_reverse_edges(cover: Cover, both: Flags, network: Network) -> Cover:
    back = network.link_edges[network.edge_link[cover.edge], 1 - network.edge_backward[cover.edge].astype(int)]
    return Cover.joined([cover, cover._replace(edge=back).only(both[cover.site] & (back >= 0))])


def _penalties(network: Network) -> Floats:
    return np.array([_PENALTY_M.get(road_class, 0.0) for road_class in RoadClass])[network.link_class]
