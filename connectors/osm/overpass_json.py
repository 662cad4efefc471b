"""Reading an Overpass reply, fresh or saved."""

import json
import re
from pathlib import Path
from typing import Any

from georoute.common.errors import InputError
from georoute.common.limits import MOST_TABLE_BYTES
from georoute.connectors.osm.extract import Extract, Member, Relation, affects_roads, check_road_points, is_road
from georoute.connectors.osm.relations import with_relations
from georoute.connectors.tables.text_file import read_whole

_WAY_NODES = re.compile(rb'"nodes"\s*:\s*\[[^\]]*\]?,?')


def read_overpass_file(path: Path) -> Extract:
    try:
        text = read_whole(path, 2 * MOST_TABLE_BYTES)
        # Counted before parsing, which takes many times the memory.
        check_road_points(path, sum(text.count(b",", *nodes.span()) for nodes in _WAY_NODES.finditer(text)))
        reply = json.loads(text)
        del text
        if remark := failure_remark(reply):
            raise InputError(f"{path} is an incomplete Overpass reply ({remark}). Download it again.")
        return parse_overpass(reply)
    except InputError:
        raise
    except (ValueError, OSError, RecursionError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is cut short, damaged or not an Overpass reply ({error!r}).") from error


def failure_remark(reply: dict[str, Any]) -> str | None:
    """Overpass reports running out of time or memory with status 200, a remark and part of the data."""
    return str(reply["remark"]).strip() if reply.get("remark") else None


def parse_overpass(reply: dict[str, Any]) -> Extract:
    positions, node_tags, ways, relations = {}, {}, {}, {}
    for element in reply["elements"]:
        kind, tags = element["type"], element.get("tags", {})
        if kind == "node":
            positions[element["id"]] = element["lat"], element["lon"]
            if tags:
                node_tags[element["id"]] = tags
        elif kind == "way" and is_road(tags):
            ways[element["id"]] = element["id"], tags, element["nodes"]
            # `out geom` puts the positions on the ways.
            points = zip(element["nodes"], element.get("geometry", ()), strict=False)
            positions.update({node: (at["lat"], at["lon"]) for node, at in points if at})
        elif kind == "relation" and affects_roads(tags):
            members = [Member(member["type"][0], member["ref"], member["role"]) for member in element["members"]]
            relations[element["id"]] = Relation(tags, members)
    return with_relations(Extract.of(ways.values(), positions, node_tags), list(relations.values()))
