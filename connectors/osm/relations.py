"""Adding relations to an extract: turn restrictions, and what ferry routes say about their ways."""

from collections import defaultdict
from dataclasses import replace

from georoute.common.geo import metres_between
from georoute.connectors.osm import values
from georoute.connectors.osm.extract import Extract, Relation, Tags, is_ferry, is_restriction
from georoute.connectors.osm.size_limits import LIMITS
from georoute.connectors.osm.vehicle import MODES, MOTOR_MODES


def with_relations(extract: Extract, relations: list[Relation]) -> Extract:
    return replace(
        extract,
        way_tags=_tags_with_routes(extract, [relation for relation in relations if is_ferry(relation.tags)]),
        restrictions=[relation for relation in relations if is_restriction(relation.tags)],
    )


def _tags_with_routes(extract: Extract, routes: list[Relation]) -> list[Tags]:
    """Each way gets its share of its routes' duration, their access and their limits, unless it has its own."""
    index = extract.find_ways([member.ref for route in routes for member in route.members])
    route_tags: dict[int, list[Tags]] = defaultdict(list)
    for route in routes:
        legs = {leg.ref for leg in route.members if leg.kind == "w" and leg.role in ("", "forward", "backward")}
        metres = {index[leg]: _metres(extract, index[leg]) for leg in sorted(legs) if leg in index}
        # Where the map lacks part of the route, no way's share is known.
        total = sum(metres.values()) if len(metres) == len(legs) else 0
        seconds = values.duration_s(route.tags.get("duration", ""))
        for way, length in metres.items():
            share = f"{seconds * length / total:.0f} s" if seconds and total > 0 else ""
            route_tags[way].append({**route.tags, "duration": share})
    way_tags = list(extract.way_tags)
    for way, tags in route_tags.items():
        if is_ferry(way_tags[way]):
            way_tags[way] = _inheriting(way_tags[way], tags)
    return way_tags


def _metres(extract: Extract, way: int) -> float:
    """NaN if a node is missing."""
    nodes = extract.nodes_of(way)
    lat, lon = extract.node_lat[nodes], extract.node_lon[nodes]
    return float(metres_between(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum())


def _inheriting(own: Tags, routes: list[Tags]) -> Tags:
    """Of several routes over one way, the slowest and the most generous count."""
    has_access = any(key in own for key in ("access", *MOTOR_MODES))
    keys = ("duration", *LIMITS, *(() if has_access else ("access", *MODES)))
    inherited = {key: sorted({route[key] for route in routes if route.get(key)}) for key in keys}
    inherited["duration"] = sorted(inherited["duration"], key=lambda text: values.duration_s(text) or 0)[-1:]
    return {**{key: ";".join(texts) for key, texts in inherited.items() if texts}, **own}
