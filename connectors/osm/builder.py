"""From raw OSM to the network of one kind of vehicle. The result does not depend on the order of the input."""

from dataclasses import dataclass, replace

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints, firsts, spans
from georoute.common.errors import InputError
from georoute.common.geo import metres_between, z_order
from georoute.connectors.osm import restrictions
from georoute.connectors.osm.access import Access, Rule
from georoute.connectors.osm.barred_exits import barred_exits
from georoute.connectors.osm.extract import Extract
from georoute.connectors.osm.node_rules import node_delay_s, node_passage
from georoute.connectors.osm.signs import read_signs
from georoute.connectors.osm.way_rules import NO_RULE, WayRule, way_rules
from georoute.roads.classes import RoadForm
from georoute.roads.conditions import ALL_DAY
from georoute.roads.network import ALWAYS, Network
from georoute.roads.profile import Profile

_SAME_SPOT_DEGREES = 1e-5  # about a metre


@dataclass(frozen=True)
class _Links:
    way: Ints  # into the usable ways
    first_point: Ints
    point: Ints  # into the extract's nodes
    point_metres: Floats

    @property
    def metres(self) -> Floats:
        return self.point_metres[self.first_point[1:] - 1]


def build_network(extract: Extract, profile: Profile, name: str) -> Network:
    extract = _joined_at_antimeridian(extract)
    _, by_id = np.unique(extract.way_id, return_index=True)
    rules, way_rule = way_rules(extract.way_tags, profile)
    ways = by_id[way_rule[by_id] != NO_RULE]
    node_rules = {node: node_passage(tags, profile) for node, tags in extract.node_tags.items()}
    blocked = [node for node, rule in node_rules.items() if rule.access == Access.CLOSED]
    timed = {node: rule.sometimes for node, rule in node_rules.items() if rule.sometimes}
    links = _split(extract, ways, [*blocked, *timed])
    if not len(links.way):
        raise InputError(f"{name} holds no road for the profile {profile}.")

    point_id = extract.node_id[links.point]
    lat, lon = extract.node_lat[links.point].round(7), extract.node_lon[links.point].round(7)
    ends = np.column_stack((links.first_point[:-1], links.first_point[1:] - 1))
    junction_id, end_junction = _number_junctions(point_id[ends], lat[ends], lon[ends])

    link_rule = way_rule[ways][links.way]
    rule_access = np.array([passage.access for rule in rules for passage in rule.passages], np.int8).reshape(-1, 2)
    link, side = np.nonzero(rule_access[link_rule] != Access.CLOSED)
    by_tail = np.argsort(end_junction[link, side], kind="stable")
    link, side = link[by_tail], side[by_tail]
    tail, head, way = end_junction[link, side], end_junction[link, 1 - side], links.way[link]
    first_out = firsts(np.bincount(tail, minlength=len(junction_id)))
    tagged = np.flatnonzero(np.isin(point_id, list(extract.node_tags)))

    def met_on_each_edge(by_node: dict[int, float]) -> Floats:
        """The sum over an edge's nodes but its first, which belongs to the edge before."""
        at_point = np.zeros(len(point_id))
        at_point[tagged] = [by_node.get(node, 0) for node in point_id[tagged].tolist()]
        return np.asarray(np.add.reduceat(at_point, ends[:, 0])[link] - at_point[ends[link, side]])

    private_gates = met_on_each_edge({node: 1 for node, rule in node_rules.items() if rule.access == Access.LOCAL})
    delay = met_on_each_edge({node: node_delay_s(tags, profile) for node, tags in extract.node_tags.items()})
    topology = restrictions.Topology(first_out, head, extract.way_id[ways][way], link, junction_id)
    bans, obeyed, broken = restrictions.resolve(extract, topology, profile)
    sometimes = _conditional_edges(rules, link_rule[link], side)
    bans += [((edge,), hours) for edge, access, hours in sometimes if access == Access.CLOSED]
    arrivals = _conditional_arrivals(timed, topology)
    sometimes += arrivals
    # As at a bollard, one may drive up to a shut gate and turn round.
    bans += [
        ((edge, onward), hours)
        for edge, access, hours in arrivals
        for onward in topology.exits(edge)
        if access == Access.CLOSED and (link[onward] != link[edge] or onward == edge)
    ]
    conditions = sorted(({hours for _, hours in bans} | {hours for *_, hours in sometimes}) - {ALL_DAY})
    condition_index = {ALL_DAY: ALWAYS} | {hours: index for index, hours in enumerate(conditions)}
    way_tags = [extract.way_tags[way] for way in ways.tolist()]
    names, way_name = _numbered([tags.get("name", "")[:80] for tags in way_tags])
    signs = read_signs(way_tags, extract.node_tags, links.way, link, side, junction_id[tail])
    ring_nodes = point_id[np.repeat(signs.link_form == RoadForm.ROUNDABOUT, np.diff(links.first_point))]

    return Network(
        first_point=links.first_point,
        point_id=point_id,
        point_lat=lat,
        point_lon=lon,
        point_metres=links.point_metres,
        link_way=extract.way_id[ways][links.way],
        link_class=np.array([rule.road_class for rule in rules], np.int8)[link_rule],
        link_name=way_name[links.way].astype(np.int32),
        link_stoppable=np.array([rule.stoppable for rule in rules])[link_rule],
        names=np.array(names, str),
        **signs._asdict(),
        first_out=first_out,
        tail=tail,
        head=head,
        edge_link=link,
        edge_backward=side == 1,
        edge_seconds=_link_seconds(rules, link_rule, links)[link, side].astype(np.float32),
        edge_delay=delay.astype(np.float32),
        edge_local=(rule_access[link_rule[link], side] == Access.LOCAL) | (private_gates > 0),
        junction_blocked=np.isin(junction_id, blocked),
        barred_exits=barred_exits(extract, by_id[way_rule[by_id] == NO_RULE], ring_nodes),
        first_ban=firsts(np.array([len(edges) for edges, _ in bans], int)),
        ban_edges=np.array([edge for edges, _ in bans for edge in edges], int),
        ban_condition=np.array([condition_index[hours] for _, hours in bans], int),
        sometimes_local=np.array(
            [(edge, condition_index[hours]) for edge, access, hours in sometimes if access == Access.LOCAL], int
        ).reshape(-1, 2),
        conditions=np.array(conditions, str),
        restriction_counts=np.array([obeyed, broken]),
    )


def _joined_at_antimeridian(extract: Extract) -> Extract:
    """OSM cuts a road at longitude 180, with a node for each side. Such twins get one id."""
    on_line = np.flatnonzero(np.abs(extract.node_lon) >= 180 - _SAME_SPOT_DEGREES)
    if not len(on_line):
        return extract
    node_id = extract.node_id.copy()
    on_line = on_line[np.argsort(extract.node_lat[on_line])]
    starts = np.diff(extract.node_lat[on_line], prepend=-np.inf) > _SAME_SPOT_DEGREES
    node_id[on_line] = np.minimum.reduceat(node_id[on_line], np.flatnonzero(starts))[np.cumsum(starts) - 1]
    return replace(extract, node_id=node_id)


def _split(extract: Extract, ways: Ints, barriers: list[int]) -> _Links:
    """Cut ways at junctions, at barriers and where nodes are missing."""
    way, node = spans(extract.first_node[ways], extract.first_node[ways + 1])
    repeated = np.zeros(len(node), bool)
    repeated[1:] = (way[1:] == way[:-1]) & (extract.node_id[node[1:]] == extract.node_id[node[:-1]])
    way, node = way[~repeated], node[~repeated]
    present = ~np.isnan(extract.node_lat[node])
    joined = (way[1:] == way[:-1]) & present[1:] & present[:-1]
    goes_on: Flags = np.append(joined, False)[: len(node)]
    goes_back: Flags = np.append(False, joined)[: len(node)]

    ids = extract.node_id[node]
    _, distinct, uses = np.unique(ids, return_inverse=True, return_counts=True)
    is_junction = (uses[distinct] > 1) | (goes_on != goes_back) | np.isin(ids, barriers)
    starts, stops = np.flatnonzero(is_junction & goes_on), np.flatnonzero(is_junction & goes_back)
    link, point = spans(starts, stops + 1)
    first_point = firsts(stops + 1 - starts)
    lat, lon = extract.node_lat[node[point]].round(7), extract.node_lon[node[point]].round(7)
    step_m = metres_between(np.roll(lat, 1), np.roll(lon, 1), lat, lon)
    step_m[first_point[:-1]] = 0
    run = np.cumsum(step_m)
    return _Links(way[starts], first_point, node[point], run - run[first_point[:-1]][link])


def _number_junctions(end_id: Ints, lat: Floats, lon: Floats) -> tuple[Ints, Ints]:
    """Each junction's OSM id, and the junction at each link end."""
    ids, first_use, junction = np.unique(end_id.ravel(), return_index=True, return_inverse=True)
    order = np.argsort(z_order(lat.ravel()[first_use], lon.ravel()[first_use]), kind="stable")
    return ids[order], np.argsort(order)[junction].reshape(-1, 2)


def _numbered(texts: list[str]) -> tuple[list[str], Ints]:
    """As np.unique with its inverse, which is slow on text."""
    number = {text: index for index, text in enumerate(sorted(set(texts)))}
    return list(number), np.array([number[text] for text in texts])


def _link_seconds(rules: list[WayRule], link_rule: Ints, links: _Links) -> Floats:
    """[link, direction]"""
    slowness = (3.6 / np.array([rule.kmh for rule in rules]))[link_rule]
    duration = np.array([rule.duration_s or 0 for rule in rules])[link_rule]
    way_metres = np.bincount(links.way, links.metres)[links.way]
    timed = (duration > 0) & (way_metres > 0)
    slowness[timed] = (duration[timed] / way_metres[timed])[:, None]
    return np.asarray(links.metres[:, None] * slowness)


def _conditional_edges(rules: list[WayRule], edge_rule: Ints, side: Ints) -> list[tuple[int, Access, str]]:
    has_any = np.array([any(passage.sometimes for passage in rule.passages) for rule in rules])
    return [
        (edge, access, hours)
        for edge in np.flatnonzero(has_any[edge_rule]).tolist()
        for access, hours in rules[edge_rule[edge]].passages[side[edge]].sometimes
    ]


def _conditional_arrivals(
    node_rules: dict[int, tuple[Rule, ...]], topology: restrictions.Topology
) -> list[tuple[int, Access, str]]:
    """The conditional rules of nodes, for each edge that ends at one."""
    head_id = topology.junction_id[topology.head]
    edges = np.flatnonzero(np.isin(head_id, list(node_rules))).tolist()
    return [(edge, access, hours) for edge in edges for access, hours in node_rules[head_id[edge]]]
