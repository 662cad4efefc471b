"""A log of driving, read from all its files and laid beside its map."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from georoute.calibration.faults import SOUND, Faults
from georoute.calibration.log_forms import FileTrips, TripFinder
from georoute.calibration.matching import Fixes
from georoute.calibration.trips import Trips
from georoute.calibration.walks import without_walks
from georoute.common.arrays import Floats, Ints, firsts
from georoute.common.errors import InputError
from georoute.common.inputs import Crs, RoadSource, Whole, Zone
from georoute.common.text import listed
from georoute.connectors.trips.log_file import LogFile, read_log_files
from georoute.native.threads import thread_count
from georoute.request.local_time import USUAL_DEPARTURE, start_clock, zone_of
from georoute.request.roads import Roads, choose_profile, choose_roads
from georoute.request.stop_fields import Stop
from georoute.request.traffic import TrafficSource
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.roads.snapping import MAX_SNAP_M
from georoute.traffic.models import TrafficModel
from georoute.travel.many_trips import RoutedTrips, route_trips

Json = dict[str, Any]


@dataclass(frozen=True, eq=False)
class DrivingLog:
    files: list[LogFile]
    parts: list[FileTrips]  # by file
    trips: Trips  # of all the files, one after the other
    roads: RoadMap
    profile: Profile
    zone: ZoneInfo
    threads: int

    @property
    def name(self) -> str:
        return listed(file.table.name for file in self.files)

    @property
    def notes(self) -> list[str]:
        return [*(note for file in self.files for note in file.notes), *self.roads.notes]

    @property
    def file_numbers(self) -> Ints:
        """Of each trip."""
        return np.repeat(np.arange(len(self.parts)), [len(part.trips) for part in self.parts])

    @property
    def fixes(self) -> Fixes:
        parts = [part.fixes or Fixes.none(len(part.trips)) for part in self.parts]
        first = firsts(np.concatenate([np.diff(part.first) for part in parts]))
        return Fixes(first, np.concatenate([p.at for p in parts]), np.concatenate([p.seconds for p in parts]))

    @cached_property
    def typical(self) -> TrafficModel:
        return TrafficSource.of("typical").on(self.roads, self.zone).model

    def route(self, traffic: TrafficModel, trips: Trips, *, paths: bool = False) -> RoutedTrips:
        journeys = trips.start, trips.end, trips.depart
        return route_trips(
            self.roads, self.profile, traffic, *journeys, zone=self.zone, threads=self.threads, paths=paths
        )

    def tally(self, faults: Faults, rows: list[Ints] | None = None) -> list[Json]:
        """How often each fault occurs, and where first. They are those of the trips, or of each file's `rows`."""
        rows = rows or [part.row for part in self.parts]
        file, row = np.repeat(np.arange(len(rows)), list(map(len, rows))), np.concatenate(rows)
        return [
            {"reason": reason, "count": count, "first": self.files[file[first]].table.where(row[first])}
            for reason, count, first in _counts(faults)
        ]

    def facts(self) -> Json:
        """What the summaries of `eta` and `calibrate` share."""
        files = [
            {
                "name": file.table.name,
                "form": str(file.form),
                "rows": len(file.table.row_numbers),
                "trips": len(part.trips),
                "columns": file.columns,
                "skipped": [
                    {"reason": reason, "count": count, "first": file.table.where(first)}
                    for reason, count, first in _counts(part.row_faults)
                ],
            }
            for file, part in zip(self.files, self.parts, strict=True)
        ]
        setting = {"roads": self.roads.name, "profile": str(self.profile), "timezone": self.zone.key}
        return {"logs": files, "trips": len(self.trips), **setting}


def read_log(
    sources: object,
    roads: RoadSource | Roads | None,
    profile: str | None,
    timezone: Zone | None,
    columns: Mapping[str, str] | None,
    crs: Crs | None,
    threads: Whole | None,
    *,
    utc: bool,
    to_learn: bool,
) -> DrivingLog:
    """A log `to_learn` from needs dates, and keeps no cells. The map comes last, so a slip in a file costs no time."""
    chosen_profile, count = choose_profile(profile, roads), thread_count(threads)
    files, parts, finder = [], [], None
    for file in read_log_files(sources, columns, crs, utc=utc):
        if finder is None:
            zone = zone_of(_places([file], file.ends[0][:: 1 + len(file.table.rows) // 1000]), timezone)
            next_day = datetime.combine(start_clock(zone, USUAL_DEPARTURE, ()).day, time())
            finder = TripFinder(zone, None if to_learn else next_day)
        files.append(file)
        parts.append(finder.trips_in(file))
        if to_learn:
            file.forget_cells()
    trips = Trips.joined([part.trips for part in parts])
    if not len(trips):
        raise InputError(
            f"There is no trip in {listed(f'{file.table.name} ({file.form})' for file in files)}. "
            "A trip takes two rows of one vehicle, each with a time and a position of its own."
        )
    road_map = choose_roads(roads, chosen_profile, _places(files, trips.start, trips.end))
    if to_learn:
        parts = [without_walks(*each, road_map, chosen_profile) for each in zip(files, parts, strict=True)]
        trips = Trips.joined([part.trips for part in parts])
    log = DrivingLog(files, parts, trips, road_map, chosen_profile, zone, count)
    _check_the_town(log)
    return log


def _places(files: list[LogFile], *positions: Floats) -> list[Stop]:
    at = np.concatenate(positions)
    if np.isnan(at).all():
        raise InputError(f"No row of {listed(file.table.name for file in files)} has a position.")
    return [Stop("", lat, lon) for lat, lon in at[~np.isnan(at[:, 0])].tolist()]


def _check_the_town(log: DrivingLog) -> None:
    network = log.roads.network(log.profile)
    box, (lat, lon) = network.box.widened(MAX_SNAP_M), np.concatenate((log.trips.start, log.trips.end)).T
    if box.holds(lon, lat).sum() > max(box.holds(lat, lon).sum(), len(lat) / 2):
        raise InputError(
            f"Latitude and longitude are swapped: the trips lie on {log.roads.name} only the other way round."
        )
    if not box.holds(lat, lon).any():
        raise InputError(
            f"No trip of {log.name} lies on {log.roads.name}. The trips are around {np.nanmedian(lat):.3f},"
            f"{np.nanmedian(lon):.3f}, and the roads around {network.centre[0]:.3f},{network.centre[1]:.3f}. "
            "Is it the right map?"
        )


def _counts(faults: Faults) -> list[tuple[str, int, int]]:
    """(fault, how often, first index), with the commonest first."""
    faulty = np.flatnonzero(faults != SOUND)
    names, first, counts = np.unique(faults[faulty].astype(str), return_index=True, return_counts=True)
    return sorted(zip(names.tolist(), counts.tolist(), faulty[first].tolist(), strict=True), key=lambda each: -each[1])
