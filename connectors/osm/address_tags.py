"""What OSM objects say about addresses, whichever format they were read from."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from georoute.addresses.gazetteer import Door, Gazetteer, Line, Source, Town, Way
from georoute.connectors.osm.extract import Relation, Tags

DOOR_KEYS = ("addr:housenumber", "addr:housename", "addr:postcode", "addr:interpolation")
# What has one of these and a name is a place that goods can be brought to.
PLACE_KEYS = ("building", "amenity", "shop", "office", "tourism", "leisure", "craft", "healthcare", "historic")
STREET_RELATIONS = ("associatedStreet", "street")
# How far from its centre the addresses of each kind of settlement may lie.
REACH_M = {"city": 25_000, "borough": 10_000, "town": 6_000, "municipality": 10_000, "suburb": 4_000, "village": 3_500}
REACH_M |= dict.fromkeys(("quarter", "neighbourhood", "hamlet"), 2_500)
_BEYOND_BORDER_M = 1_000  # a postal town does not end at the border
_NAME_KEY = re.compile(r"(alt_|official_|short_|loc_|int_)?name(:[a-z]{2}(-\w+|_rm)?|:left|:right|_\d)?")
_NO_STREETS = {"bus_stop", "platform", "proposed", "elevator", "corridor", "motorway", "motorway_link", "raceway"}
_MOST_INTERPOLATED = 500


class Shape(NamedTuple):
    """A node or a way, with the points that the source has."""

    tags: Tags
    line: Line
    nodes: list[int]


Shapes = Mapping[tuple[str, int], Shape]  # by n or w, and id


def gazetteer_of(shapes: Shapes, relations: list[Relation]) -> Gazetteer:
    found, street_of = Gazetteer([], [], []), _streets_of_members(shapes, relations)
    regions: set[str] = set()
    objects = [(shape.tags, [shape.line], street_of.get(key, "")) for key, shape in shapes.items() if shape.line]
    for relation in relations:
        outer = [shapes.get((kind, ref)) for kind, ref, role in relation.members if kind == "w" and role != "inner"]
        if relation.tags.get("type") not in STREET_RELATIONS and (lines := [s.line for s in outer if s and s.line]):
            objects.append((relation.tags, lines, ""))
    for tags, lines, street in objects:
        names = _names(tags)
        if door := _door(tags, lines, street, names):
            found.doors.append(door)
            regions.update(tags[key] for key in ("addr:state", "addr:province", "addr:country") if key in tags)
        if names:
            found.ways.extend(Way(names, line) for line in lines if _is_street(tags, line))
            found.towns.extend(_towns(tags, lines, names))
    for key, shape in shapes.items():
        if "addr:interpolation" in shape.tags and key[0] == "w":
            found.doors.extend(_interpolated(shape, shapes, street_of, street_of.get(key, "")))
    found.towns.extend(Town([name]) for name in sorted(regions))
    return found


def is_wanted_relation(tags: Tags) -> bool:
    if tags.get("type") in STREET_RELATIONS or _is_town_border(tags):
        return True
    is_named = "name" in tags and any(key in tags for key in (*PLACE_KEYS, "highway", "place"))
    return tags.get("type") in ("multipolygon", "building") and (is_named or any(key in tags for key in DOOR_KEYS))


def _is_town_border(tags: Tags) -> bool:
    return tags.get("boundary") == "administrative" and tags.get("admin_level") in ("6", "7", "8", "9", "10")


def _names(tags: Tags) -> list[str]:
    """A bilingual name, as in Brussels, is two names."""
    if "name" not in tags:
        return []
    is_link = "highway" in tags and not any(key.startswith("name:") for key in tags)  # "A Street - B Street Connector"
    marks = ";| / " if is_link else ";| - | / "
    others = (name for key, text in tags.items() if _NAME_KEY.fullmatch(key) for name in re.split(marks, text))
    return list(dict.fromkeys((tags["name"], *filter(None, others))))


def _is_street(tags: Tags, line: Line) -> bool:
    """Where addresses name no street, as in Japan, a quarter stands for it."""
    if tags.get("place") == "square" or (tags.get("place") in ("neighbourhood", "quarter") and _is_japanese(tags)):
        return True
    return len(line) > 1 and tags.get("highway", "proposed") not in _NO_STREETS


def _is_japanese(tags: Tags) -> bool:
    return bool(re.search("(丁目|町)$", tags["name"]))


def _towns(tags: Tags, lines: list[Line], names: list[str]) -> Iterator[Town]:
    is_area = len(lines[0]) > 1
    if _is_town_border(tags) or tags.get("place") in REACH_M:
        kind = tags.get("place", "town")
        reach_m = _BEYOND_BORDER_M if is_area else REACH_M.get(kind, _BEYOND_BORDER_M)
        yield Town(names, lines, reach_m, kind not in ("city", "town", "village"))
    elif tags.get("place") in ("state", "province", "county", "region", "country", "island"):
        yield Town(names)


def _door(tags: Tags, lines: list[Line], street: str, names: list[str]) -> Door | None:
    is_numbered = "addr:housenumber" in tags and tags.keys().isdisjoint(("highway", "railway", "public_transport"))
    is_place = any(key in tags for key in PLACE_KEYS) or tags.get("railway") == "station" or is_numbered
    names = [*names * is_place, *filter(None, [tags.get("addr:housename")])]
    number, postcode = tags.get("addr:housenumber", ""), tags.get("addr:postcode", "")
    if not (names or number or postcode):
        return None
    street = tags.get("addr:street") or tags.get("addr:place") or street
    if block := tags.get("addr:block_number"):
        street = tags.get("addr:quarter", "") + tags.get("addr:neighbourhood", "") or street
        number = f"{block}-{number}" if number else block
    lon, lat = zip(*(point for line in lines for point in line), strict=True)
    middle = (round((min(axis) + max(axis)) / 2, 7) for axis in (lat, lon))
    town = tags.get("addr:city") or tags.get("addr:suburb", "")
    return Door(next(middle), next(middle), street, number, postcode, town, names)


def _streets_of_members(shapes: Shapes, relations: list[Relation]) -> dict[tuple[str, int], str]:
    streets: dict[tuple[str, int], str] = {}
    for tags, members in relations:
        if tags.get("type") in STREET_RELATIONS:
            ways = (shapes.get((kind, ref)) for kind, ref, role in members if role == "street")
            name = tags.get("name") or next((way.tags["name"] for way in ways if way and "name" in way.tags), "")
            streets |= {(kind, ref): name for kind, ref, role in members if role != "street"}
    return streets


def _interpolated(way: Shape, shapes: Shapes, street_of: Mapping[tuple[str, int], str], street: str) -> Iterator[Door]:
    """The numbers along a line whose nodes give the first and the last."""
    import shapely

    kind = way.tags["addr:interpolation"]
    step = {"odd": 2, "even": 2, "all": 1}.get(kind) or (int(kind) if kind.isdecimal() else 0)
    nodes = [(at, shapes[key].tags, key) for at, node in enumerate(way.nodes) if (key := ("n", node)) in shapes]
    ends = [node for node in nodes if re.fullmatch(r"\d{1,6}", node[1].get("addr:housenumber", ""))]
    for (start, tags, key), (end, last_tags, _) in zip(ends, ends[1:] if step else (), strict=False):
        first, last = int(tags["addr:housenumber"]), int(last_tags["addr:housenumber"])
        numbers, line = (
            range(min(first, last), max(first, last) + 1, step),
            shapely.LineString(way.line[start : end + 1]),
        )
        shared = {**way.tags, **last_tags, **tags}
        name = shared.get("addr:street") or street_of.get(key, street)
        for number in numbers if first != last and len(numbers) <= _MOST_INTERPOLATED else ():
            at = line.interpolate((number - first) / (last - first), normalized=True)
            rest = shared.get("addr:postcode", ""), shared.get("addr:city", ""), (), Source.INTERPOLATION
            yield Door(round(at.y, 7), round(at.x, 7), name, str(number), *rest)
