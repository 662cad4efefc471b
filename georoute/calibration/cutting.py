"""Cutting GPS traces into trips. The fixes come sorted by trace, and then by time."""

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints, firsts, spans
from georoute.common.geo import metres_between

_STAND_M = 40.0
_STAND_S = 150.0  # longer than a red light
_STAND_IN_A_TRIP_S = 300.0  # where the log has already been cut into trips, a jam is likelier than a stop
_LEAST_SEEN_S = 90.0  # of a stand, however rare the fixes are
_LONGEST_USUAL_TRIP_S = 2700.0
_THINNED_S = 10.0  # closer fixes add noise and work, but tell nothing more
_JUMP_MPS, _JUMP_M = 60.0, 100.0


def without_jumps(trace: Ints, at: Floats, time: Floats) -> Flags:
    """Whether each fix is kept. One that cannot be reached in time from either of its neighbours is not."""
    is_other = np.diff(trace) != 0
    is_jump = _is_jump(at, time) & ~is_other
    jumps_in, jumps_out = np.append(False, is_jump), np.append(is_jump, False)
    is_stray = (jumps_in & np.append(is_jump | is_other, True)) | (jumps_out & np.append(True, is_other))
    return np.asarray(~is_stray[: len(trace)])


def cut_traces(trace: Ints, at: Floats, time: Floats) -> tuple[Ints, Ints, Floats]:
    """(where each trip's fixes start, those fixes, their times). A trip ends at a stand, a gap or a jump."""
    is_last = np.diff(trace, append=-1) != 0
    kept = np.flatnonzero(is_last | np.roll(is_last, 1) | (np.diff(time // _THINNED_S, prepend=0) != 0))
    trace, at, time, is_last = trace[kept], at[kept], time[kept], is_last[kept]
    interval, goes_on = np.diff(time), ~is_last[:-1]
    if not goes_on.any():
        return np.zeros(1, np.int64), kept[:0], time[:0]
    usual = float(np.median(interval[goes_on]))
    is_cut_already = np.median(time[is_last] - time[np.roll(is_last, 1)]) < _LONGEST_USUAL_TRIP_S
    stand_s = _STAND_IN_A_TRIP_S if is_cut_already and is_last.sum() > 1 else _STAND_S
    stands = _stands(trace, at, time, max(stand_s - usual, _LEAST_SEEN_S))
    drives = goes_on & ~stands & (interval <= max(stand_s, 3 * usual)) & ~_is_jump(at, time)

    starts, ends = np.flatnonzero(np.diff(drives, prepend=False, append=False)).reshape(-1, 2).T
    first, fixes = firsts(ends + 1 - starts), spans(starts, ends + 1)[1]
    # The vehicle set off at some time between its last standing fix and the next, and likewise came to rest.
    times, half = time[fixes], np.minimum(interval, usual) / 2
    times[first[:-1]] += half[starts] * np.append(False, stands)[starts]
    times[first[1:] - 1] -= half[ends - 1] * np.append(stands, False)[ends]
    return first, kept[fixes], times


def _stands(trace: Ints, at: Floats, time: Floats, least_s: float) -> Flags:
    """For each step from a fix to the next: whether it is part of `least_s` seconds that are spent in one place."""
    clock = np.cumsum(np.append(0, np.maximum(np.diff(time), 0)))  # which runs on from one trace to the next
    first = np.arange(len(time))
    last = np.minimum(np.searchsorted(clock, clock + least_s), len(time) - 1)
    stays = (trace[last] == trace) & (time[last] - time >= least_s)
    for other in (last, (first + last) // 2):  # the middle tells a stand from a drive round the block
        stays &= metres_between(*at.T, *at[other].T) < _STAND_M
    begun = np.bincount(first[stays], minlength=len(time)) - np.bincount(last[stays], minlength=len(time))
    return np.cumsum(begun)[:-1] > 0


def _is_jump(at: Floats, time: Floats) -> Flags:
    return np.asarray(metres_between(*at[:-1].T, *at[1:].T) > np.maximum(_JUMP_MPS * np.diff(time), _JUMP_M))
