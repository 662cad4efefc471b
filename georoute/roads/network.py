"""The roads that one kind of vehicle may use, as flat arrays.

A *link* is a piece of an OSM way between two junctions, and owns its geometry. An *edge* is a link in one
direction of travel. A *ban* is a sequence of edges that may not be driven in that order; one edge is a closure.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from georoute.common.arrays import Flags, Floats, Ints, Texts, spans
from georoute.common.geo import Box, flat_metres
from georoute.roads.classes import RoadClass

Directions = NDArray[np.complexfloating[Any, Any]]
ALWAYS = -1  # in place of an index into `conditions`
FIRST_MADE_UP_ID = -(2**52)  # points and ways that have no OSM id count down from here


@dataclass(frozen=True, eq=False)
class Network:
    # Every OSM node along each link, both ends included; link k has points first_point[k]:first_point[k + 1].
    first_point: Ints
    point_id: Ints
    point_lat: Floats
    point_lon: Floats
    point_metres: Floats  # from the start of its link

    link_way: Ints
    link_class: Ints
    link_name: Ints  # into `names`
    link_stoppable: Flags
    link_form: Ints
    link_ref: Ints  # the road's number, into `signs`
    names: Texts
    signs: Texts  # the first is empty

    # Edges are sorted by tail; junction k is left by edges first_out[k]:first_out[k + 1].
    first_out: Ints
    tail: Ints
    head: Ints
    edge_link: Ints
    edge_backward: Flags  # against the order of the link's points
    edge_seconds: Floats  # with no traffic
    edge_delay: Floats  # seconds lost at its signals and gates
    edge_local: Flags  # may be used to reach a stop, but not as a short cut
    edge_towards: Ints  # the signposted destinations, into `signs`
    edge_exit: Ints  # the number of the motorway exit where it starts, into `signs`
    junction_blocked: Flags
    barred_exits: Ints  # the ids of points on roundabouts where cars can leave, but not this vehicle

    first_ban: Ints
    ban_edges: Ints
    ban_condition: Ints
    sometimes_local: Ints  # rows of (edge, condition)
    conditions: Texts  # see conditions.py

    restriction_counts: Ints  # (obeyed, broken)

    @cached_property
    def link_metres(self) -> Floats:
        return self.point_metres[self.first_point[1:] - 1]

    @cached_property
    def edge_metres(self) -> Floats:
        return self.link_metres[self.edge_link]

    @cached_property
    def edge_free_kmh(self) -> Floats:
        return np.asarray(3.6 * (self.edge_metres + 1e-6) / (self.edge_seconds + 1e-7), np.float32)

    @cached_property
    def link_edges(self) -> Ints:
        """Each link's (forward, backward) edge, or -1."""
        edges = np.full((len(self.link_way), 2), -1)
        edges[self.edge_link, self.edge_backward.astype(int)] = np.arange(len(self.tail))
        return edges

    @cached_property
    def box(self) -> Box:
        return Box.around(self.point_lat, self.point_lon)

    @cached_property
    def centre(self) -> tuple[float, float]:
        middle = len(self.point_id) // 2
        return float(np.median(self.point_lat)), float(np.partition(self.point_lon, middle)[middle])

    @cached_property
    def point_xy(self) -> Floats:
        return flat_metres(self.point_lat, self.point_lon, self.centre)

    @cached_property
    def link_tree(self) -> Any:
        """An STRtree of the links' lines, in flat metres."""
        import shapely

        return shapely.STRtree(self.lines(np.arange(len(self.link_way)), flat=True))

    @cached_property
    def edge_ends(self) -> tuple[Floats, Floats]:
        """Where each edge starts and ends, in flat metres."""
        first, last = self.first_point[self.edge_link], self.first_point[self.edge_link + 1] - 1
        start, end = np.where(self.edge_backward, (last, first), (first, last))
        return self.point_xy[start], self.point_xy[end]

    @cached_property
    def edge_headings(self) -> tuple[Directions, Directions]:
        """The directions in which each edge sets off and arrives, as east + north * 1j."""
        first, last = self.first_point[:-1], self.first_point[1:] - 1
        xy = self.point_xy[:, 0] + 1j * self.point_xy[:, 1]
        at_start, at_end = (xy[first + 1] - xy[first])[self.edge_link], (xy[last] - xy[last - 1])[self.edge_link]
        return np.where(self.edge_backward, -at_end, at_start), np.where(self.edge_backward, -at_start, at_end)

    @cached_property
    def edge_class(self) -> Ints:
        return self.link_class[self.edge_link]

    @cached_property
    def junction_arms(self) -> Ints:
        """[junction, road class]: how many links of that class or a larger one meet there."""
        arms, edges = np.zeros((len(self.junction_blocked), len(RoadClass)), np.int16), self.link_edges.max(axis=1)
        for ends in (self.tail, self.head):
            np.add.at(arms, (ends[edges], self.link_class), 1)
        return arms.cumsum(axis=1, dtype=np.int16)

    def links_in(self, box: Box) -> Flags:
        """Whether each link has a point in the box."""
        return np.logical_or.reduceat(box.holds(self.point_lat, self.point_lon), self.first_point[:-1])

    def points_of(self, links: Ints) -> tuple[Ints, Ints]:
        """(k, point) for each point of `links[k]`."""
        return spans(self.first_point[links], self.first_point[links + 1])

    def points_along(self, edges: Ints) -> tuple[Ints, Ints]:
        """(k, point) for each point of `edges[k]`, in driving order."""
        links = self.edge_link[edges]
        owner, point = self.points_of(links)
        first_plus_last = self.first_point[links] + self.first_point[links + 1] - 1
        return owner, np.where(self.edge_backward[edges][owner], first_plus_last[owner] - point, point)

    def lines(self, links: Ints, *, flat: bool = False) -> Any:
        """Links as shapely lines, in (lon, lat) or in flat metres."""
        import shapely

        owner, points = self.points_of(links)
        xy = self.point_xy[points] if flat else np.column_stack((self.point_lon[points], self.point_lat[points]))
        return shapely.linestrings(xy, indices=owner) if len(links) else np.empty(0, object)
