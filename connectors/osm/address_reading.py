"""Reading addresses from an OSM file or an Overpass reply. It is done only when an address must be looked up."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from georoute.addresses.gazetteer import Gazetteer
from georoute.common.errors import InputError
from georoute.common.geo import Box
from georoute.common.limits import MOST_OSM_BYTES, check_packed
from georoute.connectors.osm.address_tags import DOOR_KEYS, STREET_RELATIONS, Shape, gazetteer_of, is_wanted_relation
from georoute.connectors.osm.extract import Member, Relation

_KEYS = (*DOOR_KEYS, "name")
_WORLD = Box(-90, -math.inf, 90, math.inf)


def addresses_in_file(path: Path, area: Box | None) -> Gazetteer:
    import osmium

    from georoute.connectors.osm.unpacking import pbf_blocks

    check_packed(path, MOST_OSM_BYTES)
    pbf_blocks(path)  # refuses a file that unpacks to too much
    try:
        return gazetteer_of(*_objects_in_file(path, area or _WORLD))
    except InputError:
        raise
    except (RuntimeError, ValueError, OSError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path} is cut short, damaged or not an OSM file ({error}). Download it again.") from error


def _objects_in_file(path: Path, area: Box) -> tuple[dict[tuple[str, int], Shape], list[Relation]]:
    """Nodes are read in a pass of their own, since an editor may save ways before them."""
    import osmium
    from osmium.filter import IdFilter, KeyFilter

    from georoute.connectors.osm.unpacking import osmium_file

    positions = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    positions.ignore_errors()

    def read(kind: Any, *filters: Any) -> Any:
        objects = osmium.FileProcessor(osmium_file(path), kind)
        for each in filters:
            objects = objects.with_filter(each)
        return objects

    relations = [
        Relation(dict(relation.tags), [Member(member.type, member.ref, member.role) for member in relation.members])
        for relation in read(osmium.osm.RELATION, KeyFilter("type"))
        if is_wanted_relation(relation.tags)
    ]
    shapes = {
        ("n", node.id): Shape(dict(node.tags), [(node.lon, node.lat)], [])
        for node in read(osmium.osm.NODE, positions, KeyFilter(*_KEYS))
        if node.location.valid() and area.holds(node.lat, node.lon)
    }
    new_nodes: dict[int, tuple[float, float]] | None = None

    def way_shape(way: Any) -> Shape:
        nonlocal new_nodes
        nodes = [(node.ref, node.location) for node in way.nodes]
        if new_nodes is None and any(ref < 0 for ref, _ in nodes):  # osmium's index drops an editor's negative ids
            new_nodes = {n.id: (n.lon, n.lat) for n in read(osmium.osm.NODE) if n.id < 0 and n.location.valid()}
        at = {ref: (spot.lon, spot.lat) for ref, spot in nodes if spot.valid()}
        return _way(
            dict(way.tags), [ref for ref, _ in nodes], new_nodes if len(at) < len(nodes) and new_nodes else {}, at
        )

    for way in read(osmium.osm.WAY, KeyFilter(*_KEYS), positions):
        shape = way_shape(way)
        if any(area.holds(lat, lon) for lon, lat in shape.line):  # type: ignore[arg-type]
            shapes["w", way.id] = shape
    outlines = (m for tags, members in relations if tags["type"] not in STREET_RELATIONS for m in members)
    if wanted := [ref for kind, ref, _ in outlines if kind == "w" and ref > 0 and (kind, ref) not in shapes]:
        shapes |= {("w", way.id): way_shape(way) for way in read(osmium.osm.WAY, IdFilter(wanted), positions)}
    return shapes, relations


def _way(tags: dict[str, str], nodes: Iterable[int], *positions: Mapping[int, tuple[float, float]]) -> Shape:
    known = [(node, at[node]) for node in nodes for at in positions if node in at]
    return Shape(tags, [point for _, point in known], [node for node, _ in known])


def addresses_in_reply(reply: Mapping[str, Any]) -> Gazetteer:
    """Its ways list their nodes, or carry their points after `out geom`, or their middle after `out center`."""
    elements = reply["elements"]
    at = {node["id"]: (node["lon"], node["lat"]) for node in elements if node["type"] == "node"}
    shapes: dict[tuple[str, int], Shape] = {}
    relations = []
    for element in elements:
        key, tags = (element["type"][0], element["id"]), element.get("tags", {})
        if middle := element.get("center") or (key[0] == "n" and tags and element):
            shapes.setdefault(key, Shape(tags, [(middle["lon"], middle["lat"])], []))
        elif key[0] == "w":
            nodes = element.get("nodes", ())
            own = {node: (p["lon"], p["lat"]) for node, p in zip(nodes, element.get("geometry", ()), strict=False) if p}
            shapes[key] = _way(tags, nodes, own or at)
        elif key[0] == "r" and is_wanted_relation(tags):
            members = element.get("members", ())
            relations.append(Relation(tags, [Member(m["type"][0], m["ref"], m["role"]) for m in members]))
            for member in members:
                if line := [(point["lon"], point["lat"]) for point in member.get("geometry", ()) if point]:
                    shapes.setdefault(("w", member["ref"]), Shape({}, line, []))
    return gazetteer_of(shapes, relations)
