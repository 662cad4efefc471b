"""Where the lines of a street layer meet."""

from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from georoute.common.arrays import Floats, Ints
from georoute.common.geo import flat_xy
from georoute.roads.network import FIRST_MADE_UP_ID

TOUCHING_M = 1.0
_SAME_M = 0.05


def noded(lines: Any, level: Ints) -> tuple[list[list[int]], dict[int, tuple[float, float]], str]:
    """(each line's node ids, each node's lat and lon, the rule that was used in words)

    Lines join at shared vertices, and where one ends at another. A crossing with no vertex is a bridge, unless
    most crossings are such: the layer has then been drawn without junctions.
    """
    centre = tuple(np.median(shapely.get_coordinates(lines), axis=0)[::-1])
    on_ground = shapely.transform(lines, lambda lon_lat: flat_xy(lon_lat, centre))
    tree, (xy, owner) = shapely.STRtree(on_ground), shapely.get_coordinates(on_ground, return_index=True)
    shared = np.unique(xy.round(2), axis=0, return_counts=True)
    vertices = KDTree(shared[0])
    ends = shapely.get_point(on_ground[:, None], [0, -1])
    is_loose = shared[1][vertices.query(shapely.get_coordinates(ends))[1]] == 1
    ending, end_of = ends.ravel()[is_loose], np.repeat(np.arange(len(lines)), 2)[is_loose]
    end, met = tree.query(ending, "dwithin", TOUCHING_M)
    joints = [(met[met != end_of[end]], ending[end[met != end_of[end]]])]

    one, other = tree.query(on_ground, "crosses")
    one, other = (side[(one < other) & (level[one] == level[other])] for side in (one, other))
    points, pair = shapely.get_parts(shapely.intersection(on_ground[one], on_ground[other]), return_index=True)
    points, pair = (part[shapely.get_type_id(points) == 0] for part in (points, pair))
    bare = vertices.query(shapely.get_coordinates(points))[0] > _SAME_M
    is_sketch = bare.sum() > (shared[1] > 2).sum() + (~bare).sum()
    joints += [(side[pair], points) for side in (one, other) if is_sketch]

    degrees = shapely.get_coordinates(lines)
    onto, spots = (np.concatenate(parts) for parts in zip(*joints, strict=True))
    degrees, xy, owner = _with_vertices(degrees, xy, owner, on_ground, onto, spots)
    node = _merged(xy)
    ways = np.split(FIRST_MADE_UP_ID - node, np.flatnonzero(np.diff(owner)) + 1)
    positions = dict(zip((FIRST_MADE_UP_ID - node).tolist(), map(tuple, degrees[:, ::-1].tolist()), strict=True))
    rule = "Lines join wherever they cross." if is_sketch else "Lines that cross with no shared vertex do not join."
    return [way.tolist() for way in ways], positions, rule


def _with_vertices(
    degrees: Floats, xy: Floats, owner: Ints, lines: Any, onto: Ints, spots: Any
) -> tuple[Floats, Floats, Ints]:
    """With each spot made a vertex of the line that it lies `onto`."""
    first = np.searchsorted(owner, np.arange(len(lines) + 1))
    run = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T) + 1e-9))
    along = np.minimum(run[first[onto]] + shapely.line_locate_point(lines[onto], spots), run[first[onto + 1] - 1])
    new_degrees = np.column_stack([np.interp(along, run, axis) for axis in degrees.T])
    order = np.lexsort((np.append(run, along), np.append(owner, onto)))
    return (
        np.vstack((degrees, new_degrees))[order],
        np.vstack((xy, shapely.get_coordinates(spots)))[order],
        np.append(owner, onto)[order],
    )


def _merged(xy: Floats) -> Ints:
    pairs = KDTree(xy).query_pairs(_SAME_M, output_type="ndarray")
    near = coo_array((np.ones(len(pairs)), pairs.T), (len(xy), len(xy)))
    return np.asarray(csgraph.connected_components(near, directed=False)[1], np.int64)
