"""The trips in one file of a log, whichever form it has."""

from dataclasses import dataclass, field
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from georoute.calibration.cutting import cut_traces, without_jumps
from georoute.calibration.faults import SOUND, Fault, Faults, mark, no_faults
from georoute.calibration.matching import Fixes
from georoute.calibration.stop_times import Stays
from georoute.calibration.trips import UNKNOWN_VEHICLE, Trips
from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.geo import metres_between
from georoute.connectors.trips.log_file import Form, LogFile
from georoute.connectors.trips.moments import Moments, local_times

_NIGHT_S = 3 * 3600  # the least gap that counts as one
_SAME_PLACE_M = 100.0


@dataclass(frozen=True, eq=False)
class FileTrips:
    trips: Trips
    row: Ints  # of the file, at which each trip ends
    faults: Faults  # of the trips
    row_faults: Faults  # of fixes or visits that are in no trip
    fixes: Fixes | None = None
    stays: Stays = field(default_factory=Stays.none)


@dataclass(frozen=True, eq=False)
class TripFinder:
    zone: ZoneInfo
    usual_day: datetime | None  # for times of day without a date
    vehicles: dict[str, int] = field(default_factory=dict)  # their numbers, which files share

    def trips_in(self, file: LogFile) -> FileTrips:
        return {Form.TRIPS: self._listed, Form.VISITS: self._between_visits, Form.TRACES: self._traced}[file.form](file)

    def _listed(self, file: LogFile) -> FileTrips:
        depart, seconds = file.moments("depart", self.usual_day), file.durations()
        faults = no_faults(len(depart.shown))
        if seconds is None:
            seconds = np.full(len(faults), np.nan)
        if file.has_time("arrive") and np.isnan(seconds).any():
            arrive = file.moments("arrive", self.usual_day)
            seconds = np.where(np.isnan(seconds), arrive.instants(self.zone) - depart.instants(self.zone), seconds)
            mark(faults, Fault.CLOCK_CHANGE, np.isnan(seconds) & _is_given(depart) & _is_given(arrive))
        trips = Trips(*file.ends, depart.local(self.zone), seconds, self._vehicle_numbers(file))
        return FileTrips(trips, np.arange(len(trips)), faults, no_faults(0))

    def _between_visits(self, file: LogFile) -> FileTrips:
        at, (vehicle, tour, row_faults) = file.ends[0], self._tours(file)
        arrive = file.moments("arrive", self.usual_day)
        if file.has_time("leave") or (service := file.durations()) is None:
            leave = file.moments("leave", self.usual_day)
        else:
            leave = arrive._replace(shown=arrive.shown + service)
        came, left, depart = arrive.instants(self.zone), leave.instants(self.zone), leave.local(self.zone)
        mark(row_faults, Fault.REPEATED, _is_repeated(tour, at, arrive.shown, leave.shown))
        # A visit with no times keeps its place, or the trips to it and from it would pass for one.
        when = pd.Series(np.where(np.isnan(came), left, came)).groupby(tour).ffill().fillna(0).to_numpy()
        rows = np.lexsort((left, when, tour))
        rows = rows[row_faults[rows] == SOUND]
        is_pair = np.diff(tour[rows]) == 0
        before, after = rows[:-1][is_pair], rows[1:][is_pair]

        trips = Trips(at[before], at[after], depart[before], came[after] - left[before], vehicle[after])
        faults, day = no_faults(len(trips)), local_times(when, self.zone).astype("datetime64[D]")
        is_overnight = (when[after] - when[before] > _NIGHT_S) & (day[after] != day[before])
        mark(faults, Fault.OVERNIGHT, is_overnight)
        mark(faults, Fault.CLOCK_CHANGE, np.isnan(trips.seconds) & _is_given(leave)[before] & _is_given(arrive)[after])
        goes_on = is_pair.copy()
        goes_on[is_pair] = ~is_overnight
        tour_day, stay = np.cumsum(np.append(0, ~goes_on))[: len(rows)], (left - came)[rows]
        counts = ~_is_at_depot(at[rows], tour_day) & ~np.isnan(stay)
        return FileTrips(trips, after, faults, row_faults, None, Stays(stay[counts], tour_day[counts], rows[counts]))

    def _traced(self, file: LogFile) -> FileTrips:
        at, (vehicle, trace, row_faults) = file.ends[0], self._tours(file)
        time = file.moments("time", self.usual_day)
        instants = time.instants(self.zone)
        mark(row_faults, Fault.NO_POSITION, np.isnan(at[:, 0]))
        mark(row_faults, Fault.NO_TIME, ~_is_given(time))
        mark(row_faults, Fault.CLOCK_CHANGE, np.isnan(instants))
        mark(row_faults, Fault.REPEATED, _is_repeated(np.where(row_faults == SOUND, trace, -1), instants))
        rows = np.lexsort((instants, trace))
        rows = rows[row_faults[rows] == SOUND]
        is_kept = without_jumps(trace[rows], at[rows], instants[rows])
        row_faults[rows[~is_kept]], rows = Fault.JUMP, rows[is_kept]

        first, kept, when = cut_traces(trace[rows], at[rows], instants[rows])
        rows, starts, ends = rows[kept], first[:-1], first[1:] - 1
        depart, seconds = local_times(when[starts], self.zone), when[ends] - when[starts]
        trips = Trips(at[rows[starts]], at[rows[ends]], depart, seconds, vehicle[rows[ends]])
        fixes = Fixes(first, at[rows], when - np.repeat(when[starts], np.diff(first)))
        return FileTrips(trips, rows[ends], no_faults(len(trips)), row_faults, fixes)

    def _tours(self, file: LogFile) -> tuple[Ints, Ints, Faults]:
        """Each row's vehicle, and a number that the rows of one vehicle and trip share. Without either, all do."""
        vehicle, labels = self._vehicle_numbers(file), file.labels("trip")
        trip = pd.factorize(np.array(labels, object))[0] if labels else np.full(len(vehicle), -1)
        faults, is_unlabelled = no_faults(len(vehicle)), (vehicle == UNKNOWN_VEHICLE) & (trip < 0)
        if is_unlabelled.all():
            file.note("all its rows are taken for one vehicle. If there are more, give --column vehicle=HEADER")
            vehicle[:] = self.vehicles.setdefault(file.table.name, len(self.vehicles))
        else:
            mark(faults, Fault.NO_LABEL, is_unlabelled)
        return vehicle, (vehicle + 1) * (trip.max() + 2) + trip + 1, faults

    def _vehicle_numbers(self, file: LogFile) -> Ints:
        names = file.labels("vehicle") or [None] * len(file.table.rows)
        return np.array([self.vehicles.setdefault(n, len(self.vehicles)) if n else UNKNOWN_VEHICLE for n in names])


def _is_given(moments: Moments) -> Flags:
    return ~np.isnan(moments.shown)


def _is_repeated(*columns: Floats | Ints) -> Flags:
    return np.asarray(pd.DataFrame(np.column_stack(columns)).duplicated())


def _is_at_depot(at: Floats, day: Ints) -> Flags:
    """A depot is where a vehicle's day both starts and ends. The visits come sorted by that `day`."""
    first, last = np.searchsorted(day, day), np.searchsorted(day, day, "right") - 1
    is_round = (metres_between(*at[first].T, *at[last].T) < _SAME_PLACE_M) & (first != last)
    return np.asarray(is_round & (metres_between(*at.T, *at[first].T) < _SAME_PLACE_M))
