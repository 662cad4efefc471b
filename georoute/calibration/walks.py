"""Taking the walks out of a delivery log. Plans add them by themselves, so they must not be learned as well."""

from dataclasses import replace

import numpy as np
import shapely

from georoute.calibration.log_forms import FileTrips
from georoute.common.arrays import Floats
from georoute.common.geo import flat_metres
from georoute.connectors.trips.log_file import LogFile
from georoute.request.walking import LEAST_WALK_M, USUAL_KMH
from georoute.roads.footways import Position
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.roads.snapping import MAX_SNAP_M, point_along
from georoute.travel.walks import Walker


def without_walks(file: LogFile, part: FileTrips, roads: RoadMap, profile: Profile) -> FileTrips:
    """If the vehicle took the log's times, the walks lie in its stays.

    If they were taken at the door, the walks lie in its trips, and visits far from the road last no longer than others.
    """
    stays, trips, doors = part.stays, part.trips, file.ends[0][part.stays.row]
    by_door = _walks(doors, Walker(roads, USUAL_KMH), roads.network(profile))
    if not by_door:
        return part

    def one_way(at: Floats) -> Floats:
        return np.array([by_door.get((lat, lon), 0.0) for lat, lon in at.tolist()])

    is_repeated = np.append(False, (doors[1:] == doors[:-1]).all(axis=1) & (np.diff(stays.day) == 0))
    is_near = one_way(doors) == 0
    walks = np.where(is_repeated, 0.0, one_way(doors))
    has_walk, usual = walks > 0, np.median(stays.seconds[is_near]) if is_near.any() else 0.0
    if np.median((stays.seconds - walks)[has_walk]) > usual:
        seconds = np.where(stays.seconds > 0, np.maximum(stays.seconds - 2 * walks, 0), stays.seconds)
        part, source = replace(part, stays=stays._replace(seconds=seconds)), "their stop times"
    else:
        seconds = trips.seconds - one_way(trips.start) - one_way(trips.end)
        part, source = replace(part, trips=replace(trips, seconds=seconds)), "the trips to and from them"
    file.note(
        f"{has_walk.sum():,} of its visits lie {LEAST_WALK_M:g} m or more from a road. Plans add the walk by "
        f"themselves, so it is taken off {source}, at {USUAL_KMH:g} km/h"
    )
    return part


def _walks(doors: Floats, walker: Walker, network: Network) -> dict[Position, float]:
    """Seconds one way, for the doors that have a walk."""
    doors = np.unique(doors[~np.isnan(doors).any(axis=1)], axis=0)
    if not len(doors):
        return {}
    links = np.flatnonzero(network.link_stoppable)
    points = shapely.points(flat_metres(doors[:, 0], doors[:, 1], network.centre))
    tree = shapely.STRtree(network.link_tree.geometries[links])
    pairs, metres = tree.query_nearest(points, MAX_SNAP_M, return_distance=True, all_matches=False)
    walks = {}
    for door, line in pairs[:, metres >= LEAST_WALK_M].T.tolist():
        lat, lon = doors[door].tolist()
        spot = point_along(network, links[line], tree.geometries[line].project(points[door]))
        walks[lat, lon] = float(walker.walk(spot, (lat, lon)).seconds)
    return walks
