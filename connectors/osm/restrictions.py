"""Turn restrictions, from OSM relations to sequences of edges that are banned."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from georoute.common.arrays import Ints
from georoute.connectors.osm import conditionals
from georoute.connectors.osm.extract import Extract, Relation, Tags
from georoute.connectors.osm.one_way import directions
from georoute.connectors.osm.vehicle import mode_keys
from georoute.roads.conditions import ALL_DAY
from georoute.roads.profile import Profile

Edges = tuple[int, ...]


@dataclass(frozen=True)
class Topology:
    """The edges that restrictions are resolved against."""

    first_out: Ints
    head: Ints
    edge_way: Ints
    edge_link: Ints
    junction_id: Ints

    def exits(self, edge: int) -> range:
        return range(self.first_out[self.head[edge]], self.first_out[self.head[edge] + 1])


def resolve(extract: Extract, topology: Topology, profile: Profile) -> tuple[list[tuple[Edges, str]], int, int]:
    """The bans, each with its opening hours, and how many restrictions were obeyed and how many were broken."""
    resolver = _Resolver(extract, topology, profile)
    bans: set[tuple[Edges, str]] = set()
    obeyed = broken = 0
    for relation in extract.restrictions:
        kinds = list(_kinds(relation.tags, profile))
        if not kinds or resolver.lies_elsewhere(relation):
            continue
        if resolver.is_whole(relation, only=any(kind.startswith("only_") for kind, _ in kinds)):
            obeyed += 1
            bans.update((ban, hours) for kind, hours in kinds for ban in resolver.bans(relation, kind))
        else:
            broken += 1
    return sorted(bans), obeyed, broken


def _kinds(tags: Tags, profile: Profile) -> Iterator[tuple[str, str]]:
    """(no_* or only_*, opening hours) for what the relation asks of this vehicle."""
    modes = mode_keys(profile)
    exempt = {mode.strip() for mode in tags.get("except", "").split(";")}
    if exempt & (set(modes) - {"motorcar"} if "hgv" in modes else set(modes)):
        return
    addressed = tags["type"].partition(":")[2]
    if addressed and addressed not in modes:
        return
    general = [] if profile.mode == "foot" and not addressed else ["restriction"]
    for key in [f"restriction:{mode}" for mode in modes] + general:
        found = list(conditionals.for_vehicle(tags.get(f"{key}:conditional", ""), profile))
        if key in tags:
            found.append((tags[key], _old_style_hours(tags)))
        yield from (
            (kind, hours) for kind, hours in found if kind.startswith(("no_", "only_")) and not kind.endswith("_on_red")
        )
        if key in tags:
            return


def _old_style_hours(tags: Tags) -> str:
    def period(start: str, end: str) -> str:
        return "-".join(time if ":" in time else f"{time}:00" for time in (start.strip(), end.strip()))

    days = f"{tags['day_on'][:2].title()}-{tags['day_off'][:2].title()}" if {"day_on", "day_off"} <= tags.keys() else ""
    hours = ""
    if {"hour_on", "hour_off"} <= tags.keys():
        hours = ",".join(map(period, tags["hour_on"].split(";"), tags["hour_off"].split(";")))
    return f"{days} {hours}".strip() or ALL_DAY


def _members(relation: Relation, role: str, kind: str) -> list[int]:
    return [member.ref for member in relation.members if (member.role, member.kind) == (role, kind)]


class _Resolver:
    def __init__(self, extract: Extract, topology: Topology, profile: Profile) -> None:
        self.extract, self.topology, self.profile = extract, topology, profile
        named = [member.ref for relation in extract.restrictions for member in relation.members if member.kind == "w"]
        self.way_index = extract.find_ways(named)
        self.way_edges: dict[int, list[int]] = defaultdict(list)
        for edge in np.flatnonzero(np.isin(topology.edge_way, named)).tolist():
            self.way_edges[int(topology.edge_way[edge])].append(edge)

    def lies_elsewhere(self, relation: Relation) -> bool:
        ways = [member.ref for member in relation.members if member.kind == "w"]
        return bool(ways) and not any(way in self.way_index for way in ways)

    def is_whole(self, relation: Relation, *, only: bool) -> bool:
        starts, ends = _members(relation, "from", "w"), _members(relation, "to", "w")
        via_nodes, via_ways = _members(relation, "via", "n"), _members(relation, "via", "w")
        if not (starts and ends and (via_ways or len(via_nodes) == 1)):
            return False
        if not all(way in self.way_index for way in starts + via_ways + ends):
            return False
        via = {node for way in via_ways for node in self._nodes(way)} if via_ways else set(via_nodes)
        if any(via.isdisjoint(self._nodes(way)) for way in starts + ends):
            return False
        return not only or any(self._leads_away(way, via) for way in ends)

    def bans(self, relation: Relation, kind: str) -> Iterator[Edges]:
        topology = self.topology
        ends, via_ways = set(_members(relation, "to", "w")), set(_members(relation, "via", "w"))
        for way in _members(relation, "from", "w"):
            for edge in self.way_edges[way]:
                if via_ways:
                    yield from self._bans_via_ways(edge, via_ways, ends, only=kind.startswith("only_"))
                elif topology.junction_id[topology.head[edge]] in _members(relation, "via", "n"):
                    yield from ((edge, on) for on in topology.exits(edge) if self._forbids(kind, edge, on, ends))

    def _forbids(self, kind: str, edge: int, onward: int, ends: set[int]) -> bool:
        way, link = self.topology.edge_way, self.topology.edge_link
        if way[onward] == way[edge] and link[onward] != link[edge]:
            # A way that runs on through its via node is badly mapped; only `no_straight_on` can mean to stop that.
            return kind == "no_straight_on" and way[onward] in ends
        return (way[onward] in ends) != kind.startswith("only_")

    def _bans_via_ways(self, first: int, via_ways: set[int], ends: set[int], *, only: bool) -> Iterator[Edges]:
        chains = list(self._chains((first,), via_ways, ends))
        if not only:
            yield from chains
            return
        on_course = {chain[:length] for chain in chains for length in range(1, len(chain) + 1)}
        for driven in on_course.difference(chains):
            yield from (turn for on in self.topology.exits(driven[-1]) if (turn := (*driven, on)) not in on_course)

    def _chains(self, driven: Edges, via_ways: set[int], ends: set[int]) -> Iterator[Edges]:
        """Each way to go on from `driven` over all the via ways and onto a to way."""
        way, link = self.topology.edge_way, self.topology.edge_link
        passed_all = via_ways <= {way[edge] for edge in driven[1:]}
        for onward in self.topology.exits(driven[-1]):
            if passed_all and way[onward] in ends:
                yield (*driven, onward)
            elif way[onward] in via_ways and all(link[onward] != link[edge] for edge in driven):
                yield from self._chains((*driven, onward), via_ways, ends)

    def _nodes(self, way: int) -> list[int]:
        nodes = self.extract.nodes_of(self.way_index[way])
        return list(self.extract.node_id[nodes][~np.isnan(self.extract.node_lat[nodes])].tolist())

    def _leads_away(self, way: int, via: set[int]) -> bool:
        nodes = self._nodes(way)
        forward, backward = directions(self.extract.way_tags[self.way_index[way]], self.profile)
        return (forward and not via.isdisjoint(nodes[:-1])) or (backward and not via.isdisjoint(nodes[1:]))
