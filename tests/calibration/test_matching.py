import numpy as np
import pytest

import georoute
from georoute.calibration.matching import Fixes, match_traces
from georoute.common.arrays import firsts
from georoute.common.geo import metres_between

BLOCKS = """
    a   b   c   d
    e   f   g   h
    i   j   k   l
"""
STREETS = ["ab", "bc", "cd", "ef", "fg", "gh", "ij", "jk", "kl", "ae", "ei", "bf", "fj", "cg", "gk", "dh", "hl"]


@pytest.fixture
def blocks(town):
    return town(BLOCKS, {way: {} for way in STREETS})


def trace(corners, every_s, noise_m=0.0):
    """(positions, seconds) of a drive at 5 m/s."""
    lat, lon = np.array(corners).T
    passed = np.cumsum([0, *metres_between(lat[:-1], lon[:-1], lat[1:], lon[1:])]) / 5
    seconds = np.append(np.arange(0, passed[-1] - 1, every_s), passed[-1])
    at = np.column_stack([np.interp(seconds, passed, axis) for axis in (lat, lon)])
    return at + np.random.default_rng(0).normal(0, noise_m / 111_195, at.shape), seconds


def matched(town, *traces):
    """The paths, and the junctions that each passes as text."""
    roads = georoute.load_roads(town.path)._map
    network = roads.network()
    at, seconds = map(np.concatenate, zip(*traces, strict=True))
    paths = match_traces(Fixes(firsts([len(each[1]) for each in traces]), at, seconds), network, roads.profile)
    edges = np.split(paths.edge, paths.first_piece[1:-1])
    owners_and_points = (network.points_along(some) for some in edges)
    names = ["".join(map(chr, network.point_id[points])) for _, points in owners_and_points]
    return paths, ["".join(dict.fromkeys(name)) for name in names]


@pytest.mark.parametrize(("every_s", "noise_m"), [(1, 8), (10, 8), (30, 5)])
def test_a_trace_keeps_its_detour(blocks, every_s, noise_m):
    corners = [blocks.at(spot) for spot in ("ef", "f", "j", "k", "g", "c", "cd")]
    assert "fjkgc" in matched(blocks, trace(corners, every_s, noise_m))[1][0]


def test_the_shares_add_up_to_the_distance_and_the_fixes_lie_along_it(blocks):
    paths, _ = matched(blocks, trace([blocks.at("ef", 0.25), blocks.at("gh", 0.5)], 20))
    assert paths.share == pytest.approx([0.75, 1, 0.5], abs=0.01)
    assert paths.fix_seconds == pytest.approx([0, 20, 40, 60, 80, 90], abs=0.3)
    assert paths.fix_progress == pytest.approx([0, 2 / 3, 1.25, 1.75, 2.5, 3], abs=0.01)


def test_a_one_way_street_is_not_driven_backwards(town):
    ways = {"ab": {"oneway": "yes"}, "dc": {"oneway": "yes"}, "ac": {}, "bd": {}}
    places = {"a": (45.0002, 9), "b": (45.0002, 9.01), "c": (45, 9), "d": (45, 9.01)}
    divided = town(places, ways)
    nearer_to_the_wrong_side = trace([(45.00012, 9.008), (45.00012, 9.002)], 10)
    assert "dc" in matched(divided, nearer_to_the_wrong_side)[1][0]


def test_a_stray_fix_is_skipped_and_a_trace_off_the_roads_is_not_matched(blocks):
    at, seconds = trace([blocks.at("ef"), blocks.at("gh")], 10)
    stray = at.copy()
    stray[3] += 0.02
    paths, names = matched(blocks, (at + 0.02, seconds), (stray, seconds), (at[:0], seconds[:0]))
    assert paths.is_matched.tolist() == [False, True, False]
    assert names[1] == "efgh"
    assert paths[np.array([1])].fix_seconds.tolist() == np.delete(seconds, 3).tolist()
