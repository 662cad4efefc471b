"""Raw OSM roads, the same whatever they were read from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, firsts
from georoute.common.limits import MOST_ROAD_POINTS, check_count

Tags = Mapping[str, str]
DRIVING_SPEED = "georoute:kmh"  # a tag of our own, for sources that give the speed itself and not a limit


class Member(NamedTuple):
    kind: str  # n, w or r
    ref: int
    role: str


class Relation(NamedTuple):
    tags: Tags
    members: list[Member]


@dataclass(frozen=True, eq=False)
class Extract:
    way_id: Ints
    way_tags: list[Tags]
    # Way k has the nodes first_node[k]:first_node[k + 1]. A node that the source lacks has NaN as its position.
    first_node: Ints
    node_id: Ints
    node_lat: Floats
    node_lon: Floats
    node_tags: dict[int, Tags] = field(default_factory=dict)
    restrictions: list[Relation] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        ways: Iterable[tuple[int, Tags, list[int]]],
        positions: Mapping[int, tuple[float, float]],
        node_tags: dict[int, Tags] | None = None,
    ) -> "Extract":
        """From (id, tags, node ids) of each way and (lat, lon) of each node."""
        ways = list(ways)
        check_road_points("the map", sum(len(way_nodes) for _, _, way_nodes in ways))
        nodes = [node for _, _, way_nodes in ways for node in way_nodes]
        lat, lon = np.array([positions.get(node, (np.nan, np.nan)) for node in nodes], float).reshape(-1, 2).T
        return cls(
            np.array([way for way, _, _ in ways], np.int64),
            [tags for _, tags, _ in ways],
            firsts(np.array([len(way_nodes) for _, _, way_nodes in ways], int)),
            np.array(nodes, np.int64),
            lat,
            lon,
            node_tags or {},
        )

    def find_ways(self, ids: list[int]) -> dict[int, int]:
        """The index of each of these ways that the extract has."""
        return {int(self.way_id[way]): int(way) for way in np.flatnonzero(np.isin(self.way_id, ids))}

    def nodes_of(self, way: int) -> slice:
        return slice(self.first_node[way], self.first_node[way + 1])


def check_road_points(name: object, points: int) -> None:
    check_count(f"road points or more in {name}", points, MOST_ROAD_POINTS, "Load it around the stops, or cut it down.")


def is_road(tags: Tags) -> bool:
    return "highway" in tags or is_ferry(tags)


def is_ferry(tags: Tags) -> bool:
    """Of a way or a route relation. A car train counts as a ferry."""
    return tags.get("route") in ("ferry", "shuttle_train")


def road_kind(tags: Tags) -> str:
    """The `highway` value without `_link`, or "ferry"."""
    return "ferry" if is_ferry(tags) else tags.get("highway", "").removesuffix("_link")


def is_restriction(tags: Tags) -> bool:
    return tags.get("type", "").startswith("restriction")


def affects_roads(tags: Tags) -> bool:
    return is_restriction(tags) or is_ferry(tags)
