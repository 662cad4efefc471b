"""OSMnx and networkx graphs, and GraphML, turned back into ways."""

import ast
import io
import math
from collections.abc import Hashable
from itertools import count
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np
import pyproj
import shapely

from georoute.common.errors import InputError
from georoute.common.limits import MOST_TABLE_BYTES
from georoute.connectors.osm.extract import DRIVING_SPEED, Extract, Tags
from georoute.connectors.osm.size_limits import LIMITS
from georoute.connectors.osm.vehicle import MODES
from georoute.connectors.tables.text_file import read_whole
from georoute.roads.network import FIRST_MADE_UP_ID

_KEPT_TAGS = (
    "highway", "name", "maxspeed", "access", "service", "tunnel", "surface", "smoothness", "route", *MODES, *LIMITS,
    "junction", "ref", "destination", "destination:ref", "footway",
)  # fmt: skip


def read_graphml(path: Path) -> Extract:
    content = read_whole(path, 2 * MOST_TABLE_BYTES)
    try:
        graph = nx.read_graphml(io.BytesIO(content), force_multigraph=True)
    except (ParseError, nx.NetworkXError, ValueError, KeyError) as error:
        raise InputError(f"{path} is cut short, damaged or not GraphML ({error}).") from error
    return graph_extract(graph, str(path))


def graph_extract(graph: Any, name: str) -> Extract:
    made_up = count(FIRST_MADE_UP_ID, -1)
    node_id = {node: int(node) if str(node).lstrip("-").isdigit() else next(made_up) for node in graph}
    try:
        xy = {node_id[node]: (float(data["x"]), float(data["y"])) for node, data in graph.nodes(data=True)}
    except (KeyError, ValueError, TypeError):
        raise InputError(f"Every node of {name} needs its position in the attributes x and y.") from None

    # The two directions of a street become one way, so that a stop on it is reached from both.
    ways: dict[Hashable, tuple[int, dict[str, str], list[int]]] = {}
    way_ids: set[int] = set()
    for start, end, data in graph.edges(data=True):
        tail, head = node_id[start], node_id[end]
        shape, tags = _shape(data, xy[tail], xy[head]), _tags(data)
        if (twin := ways.get((head, tail, shape[::-1], tags["highway"], tags.get("access")))) and tail != head:
            twin[1].update({"oneway": "no", "maxspeed:backward": tags.get("maxspeed", "")})
            twin[1][f"{DRIVING_SPEED}:backward"] = tags.get(DRIVING_SPEED, "")
            continue
        inner = {next(made_up): point for point in shape}
        xy.update(inner)
        way = next((int(way) for way in _listed(data.get("osmid")) if way.isdigit() and int(way) not in way_ids), None)
        way_ids.add(way := next(made_up) if way is None else way)
        tags |= {"oneway": "yes" if graph.is_directed() else "no", "maxspeed:forward": tags.pop("maxspeed", "")}
        key = (tail, head, shape, tags["highway"], tags.get("access"))
        ways[way if key in ways else key] = way, tags, [tail, *inner, head]

    signals: dict[int, Tags] = {
        node_id[node]: {"highway": str(data["highway"]), "ref": ";".join(_listed(data.get("ref")))}
        for node, data in graph.nodes(data=True)
        if data.get("highway") is not None
    }
    return Extract.of(ways.values(), _in_degrees(xy, graph.graph.get("crs"), name), signals)


def _shape(
    data: dict[str, Any], start: tuple[float, float], end: tuple[float, float]
) -> tuple[tuple[float, float], ...]:
    """The points between an edge's ends, in driving order."""
    line = data.get("geometry")
    line = shapely.from_wkt(line, on_invalid="ignore") if isinstance(line, str) else line
    points = [(x, y) for x, y in shapely.get_coordinates(line).tolist()] if shapely.is_geometry(line) else []
    if points and math.dist(points[0], start) > math.dist(points[0], end):
        points.reverse()
    return tuple(points[1:-1])


def _tags(data: dict[str, Any]) -> dict[str, str]:
    tags = {key: found[0] for key in _KEPT_TAGS if (found := _listed(data.get(key)))}
    if limits := _listed(data.get("speed_kph")) or _listed(data.get("maxspeed")):
        tags["maxspeed"] = ";".join(limits)
    if own := _listed(data.get("speed_kmh")):  # as `Roads.to_graph` writes it
        tags[DRIVING_SPEED] = str(float(own[0]))
    return {"highway": "road"} | tags


def _listed(value: Any) -> list[str]:
    """Simplified graphs hold lists, and GraphML holds those as text."""
    if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
        try:
            value = ast.literal_eval(value)
        except (ValueError, SyntaxError):
            return [value]
    items = value if isinstance(value, list | tuple | set) else [value]
    return sorted(str(item) for item in items if str(item) not in ("None", "nan", "<NA>", ""))


def _in_degrees(xy: dict[int, tuple[float, float]], crs: Any, name: str) -> dict[int, tuple[float, float]]:
    x, y = np.array(list(xy.values())).reshape(-1, 2).T
    try:
        lon, lat = pyproj.Transformer.from_crs(crs or 4326, 4326, always_xy=True).transform(x.tolist(), y.tolist())
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"The CRS of {name} is not understood: {error}") from error
    if np.any(np.abs(lat) > 90) or np.any(np.abs(lon) > 180):
        raise InputError(f"The positions in {name} are not degrees. Set its CRS: graph.graph['crs'] = 'EPSG:...'.")
    return dict(zip(xy, zip(lat, lon, strict=True), strict=True))
