"""Noticing a log that is in UTC and does not say so."""

from dataclasses import replace

import numpy as np

from georoute.calibration.driving_log import DrivingLog
from georoute.calibration.trips import Moments, Trips
from georoute.common.arrays import Flags, Floats
from georoute.connectors.trips.moments import local_times

_LEAST_TRIPS, _MOST_TRIPS = 30, 2000
_NIGHT, _AFTER_WORK = (22, 5), (19, 6)  # hours
_FEW, _MANY = 0.02, 0.25  # of the trips
_LEAST_SHIFT_H = 3  # a town's own rush hour may lie an hour or two from the usual one
_SURE, _LIKELY = 3.5, 0.5  # standard errors


def utc_notes(log: DrivingLog, usable: Flags) -> list[str]:
    """On the files with local times that fit the day better if they are taken for UTC."""
    notes, file_numbers = [], log.file_numbers
    for number, file in enumerate(log.files):
        trips = log.trips[usable & (file_numbers == number)]
        if file.has_local_times and len(trips) >= _LEAST_TRIPS:
            trips = trips[np.arange(0, len(trips), 1 + len(trips) // _MOST_TRIPS)]
            shifted = replace(trips, depart=local_times(trips.depart.astype(float), log.zone))
            if sign := _sign_of_utc(log, trips, shifted):
                notes.append(f"The times in {file.table.name} seem to be in UTC, since {sign}. If so, give --utc.")
    return notes


def _sign_of_utc(log: DrivingLog, trips: Trips, shifted: Trips) -> str | None:
    def empties(hours: tuple[int, int]) -> bool:
        return _share_in(hours, trips.depart) > _MANY and _share_in(hours, shifted.depart) < _FEW

    if empties(_NIGHT):
        return f"{_share_in(_NIGHT, trips.depart):.0%} of its trips leave at night, and next to none would then"
    if np.abs(shifted.depart - trips.depart).max() < np.timedelta64(_LEAST_SHIFT_H, "h"):
        return None
    gain = _misfits(log, trips) - _misfits(log, shifted)
    # Some fleets do work in the evening, so that alone is no sign. It only lets the speeds be believed sooner.
    if np.nanmean(gain) > (_LIKELY if empties(_AFTER_WORK) else _SURE) * np.nanstd(gain) / len(gain) ** 0.5:
        return f"its slow hours would then be the busy hours of {log.zone.key}"
    return None


def _share_in(hours: tuple[int, int], depart: Moments) -> float:
    hour = depart.astype("datetime64[h]").astype(int) % 24
    return float(np.mean((hour >= hours[0]) | (hour < hours[1])))


def _misfits(log: DrivingLog, trips: Trips) -> Floats:
    """Against typical traffic, apart from a factor that all trips share."""
    ratios = np.log(trips.seconds / log.route(log.typical, trips).seconds)
    return np.asarray(np.abs(ratios - np.nanmedian(ratios)))
