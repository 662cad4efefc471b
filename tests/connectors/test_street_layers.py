from itertools import pairwise

import geopandas
import networkx as nx
import osmnx
import pandas as pd
import pytest
import shapely

import georoute
from tests.towns import TUESDAY, position


def streets(lines, **columns):
    shapes = [shapely.LineString([position(*point)[::-1] for point in line]) for line in lines]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326)


def trip(layer, origin, destination):
    found = georoute.route(position(*origin), position(*destination), layer, traffic="none")
    return pytest.approx((found.distance_m, found.driving_s), rel=0.05)


SQUARE = [[(0, 0), (1000, 0)], [(1000, 0), (1000, 1000), (0, 1000), (0, 0)]]


@pytest.mark.parametrize(("along", "both"), [("yes", "no"), (True, False), (1, 0), ("FT", None), ("F", "B")])
def test_one_way_and_speed_columns(tmp_path, along, both):
    streets(SQUARE, ONEWAY=[along, both], speed_kmh=[36, 72]).to_crs(32632).to_file(tmp_path / "streets.gpkg")
    assert trip(tmp_path / "streets.gpkg", (100, 0), (900, 0)) == (800, 80)
    assert trip(tmp_path / "streets.gpkg", (900, 0), (100, 0)) == (3200, 170)


def test_other_formats_and_units(tmp_path):
    layer = streets(SQUARE, Direction=["TF", "B"], speed_mph=22.37)
    for name in ("streets.geojson", "streets.json", "streets.shp"):
        layer.to_file(tmp_path / name, driver=None if name.endswith("shp") else "GeoJSON")
        assert trip(tmp_path / name, (900, 0), (100, 0)) == (800, 80)
    assert "mph, call it" in " ".join(georoute.load_roads(streets(SQUARE, speed=[30, 30]))._map.notes)
    with pytest.raises(georoute.InputError, match="row 1, column oneway: 'T' could be"):
        georoute.load_roads(streets(SQUARE, oneway=["T", "F"]))
    layer.representative_point().to_file(tmp_path / "points.gpkg")
    with pytest.raises(georoute.InputError, match="no lines"):
        georoute.load_roads(tmp_path / "points.gpkg")


def test_a_street_that_ends_at_another_joins_it():
    assert trip(streets([[(0, 0), (1000, 0)], [(500, 0.6), (500, 500)]], speed_kmh=[36, 36]), (0, 0), (500, 500)) == (
        1000,
        106,
    )


def test_a_crossing_is_a_bridge_unless_the_layer_has_no_junctions_at_all():
    cross = [[(0, 500), (1000, 500)], [(500, 0), (500, 1000)]]
    assert trip(streets(cross, speed_kmh=[36, 36]), (0, 500), (500, 0)) == (1000, 106)
    corners = [(0, 0), (500, 0), (1000, 0), (1000, 500), (1000, 1000), (500, 1000), (0, 1000), (0, 500), (0, 0)]
    noded = streets([*cross, *pairwise(corners)], speed_kmh=[36] * 10)
    assert trip(noded, (400, 500), (500, 400)) == (1800, 192)


def test_roads_and_traffic_go_out_and_come_back(grid, tmp_path):
    roads, stops = georoute.load_roads(grid.path), grid.stops(8)
    edges, graph = roads.to_geodataframe(), roads.to_graph()
    if hasattr(osmnx.convert, "validate_graph"):  # since OSMnx 2.1
        osmnx.convert.validate_graph(graph)
    osmnx.save_graphml(osmnx.project_graph(graph), tmp_path / "graph.graphml")
    assert osmnx.basic_stats(graph)["edge_length_total"] == pytest.approx(edges["length_m"].sum())
    expected = georoute.matrix(stops, roads, traffic="none")["driving_s"]
    for source in (edges, graph, tmp_path / "graph.graphml"):
        assert georoute.matrix(stops, source, traffic="none")["driving_s"].tolist() == pytest.approx(
            expected.tolist(), abs=1
        )
    traffic = georoute.load_traffic(pd.DataFrame({"way": [1], "hour": 8, "speed_kmh": 9}), roads)
    rush = traffic.to_geodataframe(f"{TUESDAY} 08:10")
    assert rush.query("source == 'measured'")[["osmid", "speed_kmh"]].to_numpy().tolist() == [[1, 9]] * 2
    ends = min(graph), max(graph)
    quick, slow = (
        nx.shortest_path_length(g, *ends, "travel_time") for g in (graph, traffic.to_graph(f"{TUESDAY} 08:10"))
    )
    assert slow > 1.2 * quick
