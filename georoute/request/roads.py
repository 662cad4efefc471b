"""The map of a request."""

from typing import TYPE_CHECKING

from georoute.common.inputs import Areas, RoadSource, Speeds, Table
from georoute.connectors.road_area import job_area
from georoute.connectors.road_sources import open_roads
from georoute.request.matrix_map import MatrixMap, refuse_beside_matrix
from georoute.request.stop_fields import Stop, positions
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx


class Roads:
    """A loaded map. Pass it as `roads=` to plan many times without reading it again."""

    def __init__(self, road_map: RoadMap) -> None:
        self._map = road_map

    def to_geodataframe(self) -> "gpd.GeoDataFrame":
        """A line for each road in each direction, with its free-flow km/h. The index is OSMnx's (u, v, key)."""
        from georoute.roads.export import edge_frame

        return edge_frame(self._map.network())

    def to_graph(self) -> "nx.MultiDiGraph[int]":
        """A networkx MultiDiGraph as OSMnx makes them. It cannot hold turn restrictions or barriers."""
        from georoute.roads.export import osmnx_graph

        return osmnx_graph(self.to_geodataframe())

    def __repr__(self) -> str:
        network = self._map.network()
        obeyed, broken = network.restriction_counts
        return (
            f"<Roads {self._map.name}, {self._map.profile}: {len(network.tail):,} edges, "
            f"{obeyed:,} turn restrictions ({broken:,} broken ones skipped)>"
        )


def roads_or_matrix(
    roads: RoadSource | Roads | None, matrix: Table | None, traffic: Speeds | None, avoid: Areas | None
) -> RoadSource | Roads | None:
    if matrix is None:
        return roads
    words = traffic if isinstance(traffic, list) else [traffic]
    is_default = isinstance(traffic, str) and traffic == "typical"
    is_none = all(word is None or (isinstance(word, str) and word == "none") for word in words)
    refuse_beside_matrix(roads=roads, traffic=None if is_default or is_none else traffic, avoid=avoid)
    return Roads(MatrixMap(matrix))


def matrix_of(roads: object) -> MatrixMap | None:
    own = roads._map if isinstance(roads, Roads) else roads
    return own if isinstance(own, MatrixMap) else None


def choose_profile(profile: str | None, roads: RoadSource | Roads | None) -> Profile:
    asked = Profile.named(profile or "car")
    return roads._map.profile if isinstance(roads, Roads) and profile in (None, roads._map.profile.mode) else asked


def choose_roads(roads: RoadSource | Roads | None, profile: Profile, stops: list[Stop]) -> RoadMap:
    if matrix := matrix_of(roads):
        return matrix
    near = positions(stops)
    whole = roads._map if isinstance(roads, Roads) else open_roads(roads, profile, near)
    return whole.within(job_area(*near)) if whole.is_large else whole
