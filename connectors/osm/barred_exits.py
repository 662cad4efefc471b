"""The exits of roundabouts that a truck may not take. Its network lacks them, but its driver counts them."""

import numpy as np

from georoute.common.arrays import Ints, spans
from georoute.connectors.osm.access import Access
from georoute.connectors.osm.extract import Extract
from georoute.connectors.osm.way_rules import NO_RULE, way_rules
from georoute.roads.classes import RoadClass
from georoute.roads.profile import Profile


def barred_exits(extract: Extract, unusable: Ints, ring_nodes: Ints) -> Ints:
    """The ids of those nodes at which a car can leave by one of the `unusable` ways."""
    owner, nodes = spans(extract.first_node[unusable], extract.first_node[unusable + 1])
    on_ring = np.isin(extract.node_id[nodes], ring_nodes)
    ways, nodes = unusable[owner[on_ring]], nodes[on_ring]
    rules, numbers = way_rules([extract.way_tags[way] for way in ways.tolist()], Profile.named("car"))
    found = []
    for way, node, number in zip(ways, nodes, numbers, strict=True):
        if number != NO_RULE and rules[number].road_class <= RoadClass.RESIDENTIAL:
            forward, backward = (passage.access != Access.CLOSED for passage in rules[number].passages)
            if (forward and node + 1 < extract.first_node[way + 1]) or (backward and node > extract.first_node[way]):
                found.append(extract.node_id[node])
    return np.unique(np.array(found, np.int64))
