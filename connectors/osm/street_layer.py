"""A user's own layer of street lines, turned into ways."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from georoute.common.errors import InputError
from georoute.connectors.osm.extract import DRIVING_SPEED, Extract, Tags
from georoute.connectors.osm.street_junctions import noded
from georoute.connectors.tables import numbers
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.fields import Field, Fields
from georoute.connectors.tables.positions import has_geometry, read_shapes
from georoute.connectors.tables.sources import read_table
from georoute.connectors.tables.table import Table, as_text
from georoute.roads.network import FIRST_MADE_UP_ID

STREET_FIELDS = Fields(
    Field("oneway", released="direction dir dirtravel"),
    Field("speed_kmh", released="speedkph kmh kph"),
    Field("speed_mph", released="mph"),
    Field("speed"),
    Field("maxspeed", released="speedlimit speedlimi limit"),
    Field("highway", released="fclass class roadclass roadtype"),
    Field("name", released="street streetname roadname fullname"),
    Field("ref", is_new=True),
    Field("junction", is_new=True),
    Field("access"),
    Field("bridge"),
    Field("tunnel"),
    Field("layer", released="level"),
    Field("osmid", released="osmwayid wayid"),
    Field("position", released="wkt geometry geom"),
    key_fields="ref junction",
)
_ONE_WAY = {
    "yes": "yes y true 1 ft forward oneway ja",
    "-1": "-1 tf reverse backward",
    "no": "no n false 0 b both twoway nein",
}
_OSM_CLASSES = (
    "motorway trunk primary secondary tertiary unclassified residential living_street service track path footway "
    "cycleway pedestrian steps bridleway busway road"
)
_NO = ("no", "f", "n", "false", "0")


def street_extract(source: Any) -> tuple[Extract, list[str]]:
    """With notes on how it was read."""
    table = read_table(source, "the roads", STREET_FIELDS)
    found = Columns(table, STREET_FIELDS)
    found.guess(("ref", "junction"))
    columns, notes = found.headers, found.warnings()
    lines = read_shapes(table, columns) if has_geometry(table) or "position" in columns else np.empty(0, object)
    parts, row = shapely.get_parts(lines, return_index=True)
    is_line = (shapely.get_type_id(parts) == 1) & (shapely.length(parts) > 0)
    if not is_line.any():
        raise InputError(f"{table.name} has no lines in it, so it is no street layer.")
    tags = list(_tags(table, columns))
    levels = np.unique(
        [str([each.get(key) for key in ("bridge", "tunnel", "layer")]) for each in tags], return_inverse=True
    )[1]
    ways, positions, how = noded(parts[is_line], levels[row[is_line]])
    used = ", ".join(f"{name} = {header}" for name, header in columns.items() if name != "position") or "no column"
    notes += [f"{table.name}: read as streets with {used}. {how} A street layer carries no turn restrictions."]
    notes += [f"{table.name}: {columns.get('speed')} is taken to be in km/h. If it is mph, call it speed_mph."] * (
        "speed" in columns
    )
    merged = _with_both_ways_merged(
        [(tags[index], nodes) for index, nodes in zip(row[is_line].tolist(), ways, strict=True)]
    )
    return Extract.of(_numbered(merged), positions), notes


def _tags(table: Table, columns: dict[str, str]) -> Iterator[dict[str, str]]:
    speed_name = next((name for name in ("speed_kmh", "speed_mph", "speed") if name in columns), "")
    speeds = table.parsed(columns.get(speed_name), lambda cell: numbers.amount(cell, table.decimal_mark))
    cells = {
        name: table.parsed(columns.get(name), _first)
        for name in ("maxspeed", "highway", "name", "ref", "junction", "access", "bridge", "tunnel", "layer", "osmid")
    }
    for row, oneway in enumerate(_one_ways(table, columns.get("oneway"))):
        tags = {
            name: text
            for name, column in cells.items()
            if (text := column[row]) and (name == "access" or text.lower() not in _NO)
        }
        kind = tags.get("highway", "").lower()
        tags["highway"] = kind if kind.removesuffix("_link") in _OSM_CLASSES.split() else "unclassified"
        tags |= {"access": "no"} if oneway == "closed" else {"oneway": oneway or "no"}
        if speed := speeds[row]:
            tags[DRIVING_SPEED] = str(speed * (1.609344 if speed_name == "speed_mph" else 1))
        yield tags


def _one_ways(table: Table, header: str | None) -> list[str | None]:
    meanings = {word: meaning for meaning, words in _ONE_WAY.items() for word in words.split()}
    seen = {_word(cell) for cell in table.cells(header) if cell is not None}
    if seen & {"ft", "tf"}:  # as ArcGIS has it
        meanings["n"] = "closed"
    if "b" in seen:  # as Geofabrik has it
        meanings |= {"f": "yes", "t": "-1"}

    def one_way(cell: Any) -> str:
        if _word(cell) in ("t", "f") and "b" not in seen:
            raise ValueError("could be true or false, or a direction; write yes, no or -1")
        if _word(cell) not in meanings:
            raise ValueError("is not yes, no, -1, FT, TF or B")
        return meanings[_word(cell)]

    return table.parsed(header, one_way)


def _word(cell: Any) -> str:
    return _first(cell).lower().replace("-way", "way").replace(" ", "").replace("_", "")


def _first(cell: Any) -> str:
    """OSMnx has lists where it has joined ways."""
    return as_text(cell[0] if isinstance(cell, list) and cell else cell)


def _with_both_ways_merged(ways: list[tuple[dict[str, str], list[int]]]) -> list[tuple[dict[str, str], list[int]]]:
    """A street that is drawn once for each direction becomes one way, so that a stop on it is reached from both."""
    first_of: dict[tuple[int, ...], dict[str, str]] = {}
    merged = []
    for tags, nodes in ways:
        twin = first_of.pop(tuple(nodes[::-1]), None)
        if twin and twin.get("oneway") == tags.get("oneway") != "-1" and twin["highway"] == tags["highway"]:
            twin |= {"oneway": "no"} | (
                {f"{DRIVING_SPEED}:backward": tags[DRIVING_SPEED]} if DRIVING_SPEED in tags else {}
            )
        else:
            first_of[tuple(nodes)] = dict(tags)
            merged.append((first_of[tuple(nodes)], nodes))
    return merged


def _numbered(ways: list[tuple[dict[str, str], list[int]]]) -> Iterator[tuple[int, Tags, list[int]]]:
    taken = set()
    for index, (tags, nodes) in enumerate(ways):
        given = tags.pop("osmid", "")
        way = int(given) if given.isdigit() and len(given) < 16 and given not in taken else FIRST_MADE_UP_ID - index
        taken.add(given)
        yield way, tags, nodes
