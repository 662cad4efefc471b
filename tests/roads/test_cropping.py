import pytest

import georoute
from georoute.common.geo import Box
from tests.towns import Town, position


@pytest.mark.parametrize("seed", range(3))
def test_a_corner_of_a_map_gives_the_same_times_there(tmp_path, monkeypatch, seed):
    town = Town.grid(tmp_path, 14, seed, restrictions=25)
    (north, west), (south, east) = position(1800, 1800), position(4200, 4200)
    roads, middle = georoute.load_roads(town.path), position(2700, 2700)
    stops = [stop for stop in town.stops(300, seed) if stop["lat"] < middle[0] and stop["lon"] > middle[1]]
    whole = georoute.matrix(stops, roads, traffic="none")
    monkeypatch.setattr("georoute.roads.road_map.LARGE_EDGES", 1)
    part = roads._map.within(Box(south, west, north, east))
    assert len(part.network().tail) < 0.6 * len(roads._map.network().tail)
    assert 0 < len(part.network().ban_condition) < len(roads._map.network().ban_condition)
    assert georoute.matrix(stops, georoute.Roads(part), traffic="none")["driving_s"].tolist() == pytest.approx(
        whole["driving_s"].tolist(), abs=0.2
    )
