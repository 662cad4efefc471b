"""Reading .osm.pbf and OSM XML with osmium.

A Python call for each node would take most of the loading time. So osmium writes what is needed to a temporary
file in its line-based OPL format, and those lines are parsed in bulk.
"""

import ctypes
import math
import re
import tempfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, compress
from pathlib import Path

import numpy as np
import osmium
from osmium.filter import KeyFilter

from georoute.common.arrays import Floats, Ints, firsts
from georoute.common.errors import GeorouteError, InputError
from georoute.common.geo import Box
from georoute.common.limits import MOST_OSM_BYTES, MOST_ROAD_POINTS, check_packed
from georoute.connectors.osm.extract import Extract, Member, Relation, Tags, affects_roads, check_road_points, is_road
from georoute.connectors.osm.node_rules import DELAY_S, RULE_KEYS
from georoute.connectors.osm.relations import with_relations
from georoute.connectors.osm.signs import EXIT_NODE
from georoute.connectors.osm.unpacking import Block, Source, layout, osmium_file, pbf_blocks, pieces, xml_road_points

_ROAD_KEYS = ("highway", "route")
_CHUNK_BYTES = 2**22
_NODES_LOOKED_AT = 200_000
_NODE_MARKS = str.maketrans("nxy,", "    ")
_NO_POSITION = "x999y999"
_ESCAPE = re.compile("%([0-9a-f]+)%")
_KEY_WITH_N = re.compile(rb",n(?![-\d])")  # as in name=, where a node would have its id


def read_osm_file(path: Path, area: Box | None = None) -> Extract:
    """The roads of a file, or those that have a node in `area`."""
    check_packed(path, MOST_OSM_BYTES)
    _check_no_remark(path)
    file, blocks = osmium_file(path), pbf_blocks(path)
    try:
        with tempfile.TemporaryDirectory(prefix="georoute-") as folder:
            lines = Path(folder, "roads.opl")
            for points in accumulate(_count_points(path, blocks, lines, area)):
                check_road_points(path, points)
            positions, node_tags = _read_nodes(file, lines)
            chunks, points = [], 0
            for piece in pieces(path, blocks):
                _write_opl(piece, osmium.osm.WAY, lines, KeyFilter(*_ROAD_KEYS), positions, with_positions=True)
                for chunk in _read_roads(lines, area):
                    points += len(chunk[0][2])
                    check_road_points(path, points)
                    chunks.append(chunk)
            del positions
        way_id, sizes, node_id, lat, lon = map(np.concatenate, zip(*(arrays for arrays, _ in chunks), strict=True))
        _locate_negative_ids(file, node_id, lat, lon)
        way_tags = [tags for _, chunk_tags in chunks for tags in chunk_tags]
        extract = Extract(way_id, way_tags, firsts(sizes), node_id, lat, lon, node_tags)
        return with_relations(extract, _relations(file))
    except InputError:
        raise
    except (RuntimeError, ValueError, OSError, osmium.InvalidLocationError) as error:
        if isinstance(error, OSError) or "Write failed" in str(error):
            raise GeorouteError(
                f"Reading {path} needs room for a temporary file ({error}). Free some, or set TMPDIR."
            ) from error
        raise InputError(f"{path} is cut short, damaged or not an OSM file ({error}). Download it again.") from error


def _check_no_remark(path: Path) -> None:
    """Overpass ends an XML reply that it gave up on with a remark, which osmium passes over."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2000))
        remark = re.search(rb"<remark>\s*(runtime error.*?)\s*</remark>", file.read(), re.DOTALL)
    if remark:
        reason = remark[1].decode(errors="replace")
        raise InputError(f"{path} is an incomplete Overpass reply ({reason}). Download it again.")


def _count_points(path: Path, blocks: list[Block], lines: Path, area: Box | None) -> Iterator[int]:
    """The road points in each piece, if the file may hold too many and all would be kept. Reading is far slower."""
    most = {
        "pbf": sum(block.unpacked for block in blocks),  # a point takes a byte or more
        "osm": path.stat().st_size // len('<nd ref="1"/>'),
    }.get(layout(path), math.inf)
    if most <= MOST_ROAD_POINTS or (area is not None and not _lies_within(path, area)):
        return
    if layout(path) != "pbf":
        yield from xml_road_points(path)
        return
    for piece in pieces(path, blocks):
        _write_opl(piece, osmium.osm.WAY, lines, KeyFilter(*_ROAD_KEYS))
        with lines.open("rb") as file:
            while text := file.read(_CHUNK_BYTES):
                yield text.count(b" Nn") + text.count(b",n") - len(_KEY_WITH_N.findall(text))


def _lies_within(path: Path, area: Box) -> bool:
    """Whether the nodes before the first way are few enough to look at, and all in the area."""
    for count, item in enumerate(osmium.FileProcessor(osmium_file(path), osmium.osm.NODE | osmium.osm.WAY)):
        if not isinstance(item, osmium.osm.Node):
            return count > 0
        if count > _NODES_LOOKED_AT or not (item.location.valid() and area.holds(item.lat, item.lon)):  # type: ignore[arg-type]
            break
    return False


def _read_nodes(file: osmium.io.File, lines: Path) -> tuple[osmium.NodeLocationsForWays, dict[int, Tags]]:
    """All positions, and the tags that matter. A pass of its own, since an editor may save ways before their nodes."""
    positions = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    positions.ignore_errors()
    _write_opl(file, osmium.osm.NODE, lines, positions, KeyFilter("highway", *RULE_KEYS))

    @lru_cache(2**15)
    def tags_that_matter(text: str) -> Tags | None:
        tags = _parse_tags(text)
        return tags if tags.get("highway") in (*DELAY_S, EXIT_NODE) or not RULE_KEYS.isdisjoint(tags) else None

    with lines.open(encoding="utf-8", errors="replace", newline="\n") as opl:
        nodes = (line.split(" ") for line in opl)
        return positions, {int(node[1:]): tags for node, text, *_ in nodes if (tags := tags_that_matter(text[1:]))}


def _write_opl(
    source: Source, kind: osmium.osm.osm_entity_bits, lines: Path, *handlers: object, with_positions: bool = False
) -> None:
    """Write the objects of this kind that pass all the handlers."""
    options = f"opl,add_metadata=false,locations_on_ways={str(with_positions).lower()}"
    writer = osmium.SimpleWriter(osmium.io.File(str(lines), options), overwrite=True)
    try:
        with writer, osmium.io.Reader(source, kind) as reader:
            osmium.apply(reader, *handlers, writer)
    except RuntimeError:
        # A writer that has failed aborts the process when it is destroyed, so it never is.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(writer))
        raise


def _read_roads(path: Path, area: Box | None) -> Iterator[tuple[tuple[Ints, Ints, Ints, Floats, Floats], list[Tags]]]:
    yield (np.empty(0, np.int64), np.empty(0, int), np.empty(0, np.int64), np.empty(0), np.empty(0)), []
    parse_tags = lru_cache(2**15)(_parse_tags)  # most footways and driveways are tagged alike, and share the result
    with path.open(encoding="utf-8", errors="replace", newline="\n") as file:
        while lines := file.readlines(_CHUNK_BYTES):
            ways = [line.rstrip("\n").split(" ") for line in lines if not line.endswith(" N\n")]
            if not ways:
                continue
            sizes = np.array([nodes.count("n") for _, _, nodes in ways])
            text = ",".join(nodes[1:] for _, _, nodes in ways).replace("xy", _NO_POSITION).translate(_NODE_MARKS)
            node_id, lon, lat = np.fromstring(text, sep=" ").reshape(-1, 3).T
            lat[lat == 999] = lon[lon == 999] = np.nan
            kept = np.ones(len(ways), bool)
            if area is not None:
                kept = np.logical_or.reduceat(area.holds(lat, lon) | (node_id < 0), firsts(sizes)[:-1])
            tags = [parse_tags(text[1:]) for _, text, _ in compress(ways, kept)]
            kept[kept] = are_roads = list(map(is_road, tags))
            way_id = np.array([int(way[1:]) for way, _, _ in compress(ways, kept)], np.int64)
            nodes = np.repeat(kept, sizes)
            arrays = way_id, sizes[kept], node_id[nodes].astype(np.int64), lat[nodes], lon[nodes]
            yield arrays, list(compress(tags, are_roads))


def _parse_tags(text: str) -> Tags:
    words = text.replace("=", ",").split(",")
    values = [_unescape(value) if "%" in value else value for value in words[1::2]] if "%" in text else words[1::2]
    return dict(zip(words[::2], values, strict=True))


@lru_cache(2**14)
def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


def _locate_negative_ids(file: osmium.io.File, node_id: Ints, lat: Floats, lon: Floats) -> None:
    """osmium's index drops the negative ids that editors give to new nodes."""
    new = np.flatnonzero(node_id < 0)
    if len(new):
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        found = {node.id: (node.lat, node.lon) for node in nodes if node.id < 0 and node.location.valid()}  # type: ignore[union-attr]
        lat[new], lon[new] = np.array([found.get(node, (np.nan, np.nan)) for node in node_id[new].tolist()]).T


def _relations(file: osmium.io.File) -> list[Relation]:
    return [
        Relation(dict(relation.tags), [Member(member.type, member.ref, member.role) for member in relation.members])  # type: ignore[union-attr]
        for relation in osmium.FileProcessor(file, osmium.osm.RELATION).with_filter(KeyFilter("type", "route"))
        if affects_roads(relation.tags)  # type: ignore[arg-type]
    ]
