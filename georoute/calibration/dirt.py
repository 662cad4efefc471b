"""Which trips of a log cannot be predicted, and which say nothing true about driving."""

import numpy as np
import pandas as pd
import shapely

from georoute.calibration.driving_log import DrivingLog
from georoute.calibration.faults import SOUND, Fault, Faults, mark, no_faults
from georoute.calibration.matching import Fixes
from georoute.common.arrays import Flags, Floats
from georoute.common.geo import flat_metres, metres_between
from georoute.roads.snapping import MAX_SNAP_M
from georoute.travel.many_trips import RoutedTrips

_LEAST_M = 50.0
_FASTEST_MPS = 55.0  # along the straight line
# Against the time that the log's other trips would suggest. What is less odd than this is left to the fit to outweigh.
_QUICKEST = 0.2
_SLOWEST, _PAUSE_S = 2.0, 900.0
_LONGEST, _DETOUR_M = 2.0, 500.0  # against the quickest path
_USUAL_RATIOS = 0.3, 4.0


def unanswered(log: DrivingLog, routed: RoutedTrips) -> Faults:
    """Why each trip has no prediction."""
    trips, faults = log.trips, no_faults(len(log.trips))
    mark(faults, Fault.NO_POSITION, np.isnan(trips.start[:, 0] + trips.end[:, 0]))
    mark(faults, Fault.NO_TIME, np.isnat(trips.depart))
    lost = np.isnan(routed.seconds) & (faults == SOUND)
    is_on_map = _is_near_a_road(log, trips.start[lost]) & _is_near_a_road(log, trips.end[lost])
    faults[lost] = np.array([Fault.OFF_THE_MAP, Fault.NO_PATH], object)[is_on_map.astype(int)]
    return faults


def find_dirt(log: DrivingLog, routed: RoutedTrips) -> Faults:
    """Why each trip is not fit to learn from, or to score against."""
    trips, fixes = log.trips, log.fixes
    faults = np.concatenate([part.faults for part in log.parts])
    faults = np.where(faults == SOUND, unanswered(log, routed), faults)
    straight = metres_between(*trips.start.T, *trips.end.T)
    mark(faults, Fault.NO_DURATION, np.isnan(trips.seconds))
    mark(faults, Fault.REPEATED, _is_repeated(log, fixes))
    mark(faults, Fault.ZERO, trips.seconds <= 0)
    mark(faults, Fault.ON_THE_SPOT, (straight < _LEAST_M) | (routed.seconds <= 0))
    mark(faults, Fault.JUMP, straight > _FASTEST_MPS * trips.seconds)
    mark(faults, Fault.DETOUR, _traced_metres(fixes) > _LONGEST * routed.metres + _DETOUR_M)
    if (sound := faults == SOUND).any():
        expected = routed.seconds * np.clip(np.median(trips.seconds[sound] / routed.seconds[sound]), *_USUAL_RATIOS)
        mark(faults, Fault.JUMP, trips.seconds < _QUICKEST * expected)
        mark(faults, Fault.PAUSE, trips.seconds > _SLOWEST * expected + _PAUSE_S)
    return faults


def _is_near_a_road(log: DrivingLog, at: Floats) -> Flags:
    network, is_near = log.roads.network(log.profile), np.zeros(len(at), bool)
    points = shapely.points(flat_metres(at[:, 0], at[:, 1], network.centre))
    is_near[network.link_tree.query_nearest(points, MAX_SNAP_M)[0]] = True
    return is_near


def _is_repeated(log: DrivingLog, fixes: Fixes) -> Flags:
    """Of a trip that is given both by its ends and as a trace, the trace is kept."""
    trips = log.trips
    keys = pd.DataFrame(np.column_stack((trips.start, trips.end, trips.depart.astype(np.int64), trips.seconds)))
    return np.asarray(keys.iloc[np.argsort(-np.diff(fixes.first), kind="stable")].duplicated().sort_index())


def _traced_metres(fixes: Fixes) -> Floats:
    """By trip, and 0 where there is no trace."""
    steps = metres_between(*fixes.at[:-1].T, *fixes.at[1:].T)
    so_far = np.concatenate(([0], np.cumsum(steps), [0]))
    return so_far[np.maximum(fixes.first[1:] - 1, fixes.first[:-1])] - so_far[fixes.first[:-1]]
