"""A network as GeoPandas and OSMnx hold one."""

from typing import Any

import geopandas
import numpy as np
import shapely

from georoute.common.arrays import Floats
from georoute.roads.classes import RoadClass, RoadForm
from georoute.roads.network import Network


def edge_frame(network: Network, time_factor: Floats | float = 1.0, **columns: Any) -> Any:
    link, backward = network.edge_link, network.edge_backward
    lines = network.lines(link)
    lines[backward] = shapely.reverse(lines[backward])
    ends = network.point_id[network.first_point[link]], network.point_id[network.first_point[link + 1] - 1]
    u, v = np.where(backward, ends[::-1], ends)
    names = network.names[network.link_name[link]]
    table = {
        "u": u,
        "v": v,
        "osmid": network.link_way[link],
        "name": [name or None for name in names.tolist()],
        "highway": np.array([road_class.name.lower() for road_class in RoadClass])[network.link_class[link]],
        "ref": [ref or None for ref in network.signs[network.link_ref[link]].tolist()],
        "junction": np.array([None, "roundabout"])[(network.link_form[link] == RoadForm.ROUNDABOUT).astype(int)],
        "oneway": (network.link_edges[link] < 0).any(axis=1),
        "reversed": backward,
        "access": np.where(network.edge_local, "destination", "yes"),
        "length_m": network.edge_metres.round(3),
        "speed_kmh": (network.edge_free_kmh / time_factor).astype(float).round(2),
        "driving_s": (network.edge_seconds * time_factor).astype(float).round(2),
    }
    frame = geopandas.GeoDataFrame(table | columns, geometry=lines, crs=4326)
    return frame.assign(key=frame.groupby(["u", "v"]).cumcount()).set_index(["u", "v", "key"])


def osmnx_graph(edges: Any) -> Any:
    """With the attributes under OSMnx's names too."""
    import osmnx

    ends = shapely.get_point(edges.geometry.to_numpy()[:, None], [0, -1]).T.ravel()
    ids, first = np.unique([*edges.index.get_level_values("u"), *edges.index.get_level_values("v")], return_index=True)
    positions = {"x": shapely.get_x(ends[first]), "y": shapely.get_y(ends[first])}
    nodes = geopandas.GeoDataFrame(positions, ids, geometry=ends[first], crs=4326).rename_axis("osmid")
    edges = edges.assign(length=edges["length_m"], speed_kph=edges["speed_kmh"], travel_time=edges["driving_s"])
    graph = osmnx.convert.graph_from_gdfs(nodes, edges, graph_attrs={"crs": "epsg:4326", "simplified": True})
    for node, streets in osmnx.stats.count_streets_per_node(graph).items():
        graph.nodes[node]["street_count"] = streets
    return graph
