import geopandas
import pytest
import shapely

import georoute


@pytest.fixture
def ladder(town):
    return town("  n\na b   c d\n  e   f", {"ab": {}, "bc": {}, "cd": {}, "befc": {}, "nb": {}})


def line(*spots):
    return shapely.LineString([spot[::-1] for spot in spots])


def test_an_area_a_point_and_a_road_block_close_the_road(ladder, tmp_path):
    lat, lon = ladder.at("bc")
    area = shapely.Point(lon, lat).buffer(0.0002)
    geopandas.GeoDataFrame(geometry=[area], crs=4326).to_crs(32632).to_file(tmp_path / "works.gpkg")
    for closed in (
        area,
        shapely.Point(lon, lat),
        line((lat - 0.0002, lon), (lat + 0.0002, lon)),
        tmp_path / "works.gpkg",
    ):
        assert ladder.drive("a", "d", avoid=closed) == "abefcd"


def test_a_line_along_a_street_leaves_the_cross_streets_open(ladder):
    assert ladder.drive("n", "e", avoid=line(ladder.at("a"), ladder.at("bc", 0.9))) == "nbe"
    assert ladder.drive("n", "d", avoid=line(ladder.at("a"), ladder.at("bc", 0.9))) == "nbefcd"


def test_closing_nothing_is_said(grid):
    plan = georoute.plan(grid.stops(2), grid.path, avoid=shapely.box(10, 10, 11, 11))
    assert "no road is closed by" in plan.summary["notes"][0]
