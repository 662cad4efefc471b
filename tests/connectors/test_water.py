import numpy as np
import shapely

from georoute.common.geo import Box
from georoute.connectors.osm.water import cached_water

COAST = {"natural": "coastline"}


def water(ways, lakes=()):
    return cached_water(
        repr((ways, lakes)), Box(0, 0, 10, 10), lambda: ([(tags, np.array(xy, float)) for tags, xy in ways], lakes)
    )


def test_the_sea_lies_right_of_the_coast_and_around_islands():
    island = [(6, 4), (8, 4), (8, 6), (6, 6), (6, 4)]
    sea = water([(COAST, [(4, 0.5), (4, 5)]), (COAST, [(4, 5), (4, 9.5)]), (COAST, island)])
    assert [sea.contains(shapely.Point(x, 5)) for x in (2, 5, 7, 9)] == [False, True, False, True]


def test_a_lake_is_joined_from_its_shores_and_a_covered_river_is_left_out():
    shores = [np.array(xy, float) for xy in ([(1, 1), (3, 1), (3, 3)], [(1, 1), (1, 3), (3, 3)])]
    rivers = [({"waterway": "river"}, [(5, 0), (5, 9)]), ({"waterway": "river", "tunnel": "culvert"}, [(6, 0), (6, 9)])]
    assert [(part.area, part.length) for part in water(rivers, [shores]).geoms] == [(4, 8), (0, 9)]
