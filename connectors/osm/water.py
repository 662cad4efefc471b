"""Lakes, rivers and the sea, for the map's background. It is read only when a map is drawn."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from georoute.common.arrays import Floats
from georoute.common.cache import cache_path, read_cached, write_cached
from georoute.common.files import digest, source_digest
from georoute.common.geo import Box
from georoute.connectors.osm.extract import Tags

Ways = list[tuple[Tags, Floats]]  # with their (lon, lat) points
Water = tuple[Ways, list[list[Floats]]]  # the ways, and the shores of each multipolygon
WATER_TAGS = {
    "natural": ("water", "coastline"),
    "waterway": ("riverbank", "dock", "river", "canal"),
    "landuse": ("reservoir",),
}
WATER_AREAS = (("natural", "water"), ("waterway", "riverbank"), ("waterway", "dock"), ("landuse", "reservoir"))


def water_kind(tags: Tags) -> str | None:
    if tags.get("natural") == "coastline":
        return "coast"
    if any(tags.get(key) == value for key, value in WATER_AREAS):
        return "area"
    is_open = tags.get("tunnel", "no") == "no" and tags.get("covered", "no") == "no"
    return "line" if tags.get("waterway") in ("river", "canal") and is_open else None


def cached_water(key: object, box: Box, read: Callable[[], Water]) -> Any:
    """One collection of areas and lines, in degrees."""
    path = cache_path("water", f"{digest(key, box, source_digest('connectors/osm'))}.wkb.gz")
    if saved := read_cached(path):
        return shapely.from_wkb(saved)
    water = _shapes(*read(), box)
    write_cached(path, water.wkb)
    return water


def water_in_file(path: Path) -> Water:
    import osmium
    from osmium.filter import IdFilter, TagFilter

    from georoute.connectors.osm.unpacking import osmium_file

    wanted = [(key, value) for key, values in WATER_TAGS.items() for value in values]

    def read(kind: Any, only: Any) -> Any:
        return osmium.FileProcessor(osmium_file(path), kind).with_filter(only)

    lakes = [
        [member.ref for member in relation.members if member.type == "w"]
        for relation in read(osmium.osm.RELATION, TagFilter(*wanted))
        if water_kind(relation.tags) == "area"
    ]
    ways = [(dict(way.tags), [node.ref for node in way.nodes]) for way in read(osmium.osm.WAY, TagFilter(*wanted))]
    shores = [way for lake in lakes for way in lake if way > 0]
    shore = {
        way.id: [node.ref for node in way.nodes] for way in (read(osmium.osm.WAY, IdFilter(shores)) if shores else ())
    }
    needed = [node for nodes in (*(nodes for _, nodes in ways), *shore.values()) for node in nodes if node > 0]
    at = {node.id: (node.lon, node.lat) for node in (read(osmium.osm.NODE, IdFilter(needed)) if needed else ())}

    def points(nodes: list[int]) -> Floats:
        return np.array([at[node] for node in nodes if node in at])

    shores_of_lakes = [[points(shore.get(way, [])) for way in lake] for lake in lakes]
    return [(tags, points(nodes)) for tags, nodes in ways], shores_of_lakes


def water_in_reply(reply: Mapping[str, Any]) -> Water:
    """From Overpass, whose ways list their nodes, or after `out geom` carry their own points."""
    elements = reply["elements"]
    at = {node["id"]: (node["lon"], node["lat"]) for node in elements if node["type"] == "node"}
    by_id = {way["id"]: way for way in elements if way["type"] == "way"}

    def points(way: Mapping[str, Any]) -> Floats:
        own = [(point["lon"], point["lat"]) for point in way.get("geometry", ()) if point]
        return np.array(own or [at[node] for node in by_id.get(way.get("ref"), way).get("nodes", ()) if node in at])

    ways = [(way["tags"], points(way)) for way in by_id.values() if water_kind(way.get("tags", {}))]
    lakes = [
        [points(member) for member in relation.get("members", ()) if member["type"] == "way"]
        for relation in elements
        if relation["type"] == "relation" and water_kind(relation.get("tags", {})) == "area"
    ]
    return ways, lakes


def _shapes(ways: Ways, lakes: list[list[Floats]], box: Box) -> Any:
    by_kind: dict[str | None, list[Any]] = {"coast": [], "area": [], "line": [], None: []}
    for tags, points in ways:
        if len(points) > 1:
            by_kind[water_kind(tags)].append(shapely.LineString(points))
    lakes = [[shore for shore in lake if len(shore) > 1] for lake in lakes]
    rings = [*by_kind["area"], *(shapely.MultiLineString(lake) for lake in lakes if lake)]
    areas = [*shapely.build_area(np.array(rings, object)), *_sea(by_kind["coast"], box)]
    return shapely.GeometryCollection([shape for shape in (*areas, *by_kind["line"]) if not shape.is_empty])


def _sea(coasts: list[Any], box: Box) -> list[Any]:
    """A coastline has the sea on its right. Where it breaks off, it is led straight on to the edge of the map."""
    if not coasts:
        return []
    lines = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(coasts), directed=True))
    edge = shapely.box(*box.bounds).union(shapely.MultiLineString(list(lines)).envelope).envelope.exterior
    loose = [end for line in lines if not line.is_closed for end in shapely.get_point(line, [0, -1])]
    joints = [shapely.affinity.scale(shapely.shortest_line(end, edge), 1.001, 1.001, origin=end) for end in loose]
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all([*lines, *joints, edge]))))
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    middle, step = (part[owner[:-1] == owner[1:]] for part in ((xy[:-1] + xy[1:]) / 2, np.diff(xy, axis=0)))
    right = 1e-7 * step[:, ::-1] * (1, -1) / np.maximum(np.hypot(*step.T), 1e-12)[:, None]
    wet, dry = (
        np.bincount(shapely.STRtree(shapely.points(middle + side)).query(faces, "contains")[0], minlength=len(faces))
        for side in (right, -right)
    )
    return list(faces[wet > 10 * dry])  # a face with both has a gap in its coast, and is better left blank
