"""One file of a log: which of the three forms it has, and its columns as arrays."""

import os
from array import array
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from georoute.common.arrays import Floats
from georoute.common.errors import InputError
from georoute.common.files import existing_file
from georoute.common.geo import metres_between
from georoute.common.inputs import Crs
from georoute.connectors.tables.columns import Columns, column_list
from georoute.connectors.tables.headers import parse_header, simplified
from georoute.connectors.tables.positions import has_geometry, positions_in_degrees
from georoute.connectors.tables.reading import Reading
from georoute.connectors.tables.sources import read_table
from georoute.connectors.tables.table import Table, is_empty
from georoute.connectors.tables.text_file import count_in_file
from georoute.connectors.trips.fields import LOG_FIELDS
from georoute.connectors.trips.moments import Moments, on_day

_MOST_GARBLED = 0.1  # of a column's cells; more than that is a misunderstanding, and not dirt
_FASTEST_MEDIAN_MPS = 50.0


class Form(StrEnum):
    TRIPS = "trips"
    TRACES = "GPS traces"
    VISITS = "visits"


# The fields that may hold each time, in order of preference.
_TIMES: dict[Form, dict[str, tuple[str, ...]]] = {
    Form.TRIPS: {"depart": ("depart", "leave", "start", "time", "date"), "arrive": ("arrive", "end")},
    Form.VISITS: {"arrive": ("arrive", "start", "time"), "leave": ("leave", "depart", "end")},
    Form.TRACES: {"time": ("time", "date")},
}
_FORMS = (
    "Trips need from_lat, from_lon, to_lat, to_lon and depart. GPS traces need lat, lon and time. "
    "A delivery log needs lat, lon, arrive and leave."
)


def read_log_files(
    sources: object, columns: Mapping[str, str] | None, crs: Crs | None, *, utc: bool
) -> Iterator["LogFile"]:
    """One at a time. Each of the `columns` applies to the files that have its header."""
    is_several = isinstance(sources, list | tuple) and not any(isinstance(row, Mapping) for row in sources)
    given = list(sources) if isinstance(sources, list | tuple) and is_several else [sources]
    if not given:
        raise InputError("Give at least one file of trips.")
    unmet = dict(columns or {})
    for number, source in enumerate(given, 1):
        table = _table(source, columns)
        headers = set(map(simplified, table.headers))
        own = {name: header for name, header in (columns or {}).items() if simplified(header) in headers}
        unmet = {name: header for name, header in unmet.items() if name not in own}
        # The last file is left to refuse a header that none has had.
        yield LogFile(source, table, own | (unmet if number == len(given) else {}), crs, utc=utc)


def _table(source: object, columns: Mapping[str, str] | None) -> Table:
    is_gpx = isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(".gpx")
    if is_gpx and not count_in_file(existing_file(str(source)), b"trkpt")[0]:
        raise InputError(f"{source} has no recorded track in it. Waypoints and routes say nothing of driving times.")
    table = read_table(f"{source}:track_points" if is_gpx else source, "the trips", LOG_FIELDS, columns)
    if not table.rows:
        raise InputError(f"{table.name} has no trips in it.")
    return replace(table, name=str(source)) if is_gpx else table


class LogFile:
    def __init__(self, source: object, table: Table, chosen: Mapping[str, str], crs: Crs | None, *, utc: bool) -> None:
        self.source, self.table, self._crs, self._utc = source, table, crs, utc
        self.has_local_times = False  # known once its times are read
        found = Columns(table, LOG_FIELDS, chosen)
        found.guess(field.name for field in LOG_FIELDS)
        self._headers = found.headers
        self._used: dict[str, str] = {}
        self._notes = list(table.notes)
        self._read: dict[str, list[Any]] = {}
        self.form = self._form()

    @property
    def columns(self) -> dict[str, str]:
        """The header of each field that has been read."""
        return dict(self._used)

    @property
    def notes(self) -> list[str]:
        is_renamed = any(simplified(header) != name for name, header in self._used.items())
        return [*[f"{self.table.name}: {column_list(self._used)}."] * is_renamed, *self._notes]

    def note(self, text: str) -> None:
        if (note := f"{self.table.name}: {text}.") not in self._notes:
            self._notes.append(note)

    def forget_cells(self) -> None:
        """They take far more memory than the trips that were read from them. Rows can still be named in messages."""
        numbers = array("q", self.table.row_numbers)  # as objects they lie among the cells, and would pin their memory
        self.table, self._read = replace(self.table, rows=[], row_numbers=numbers, geometry=None), {}
        vars(self).pop("_shapes", None)

    @cached_property
    def ends(self) -> tuple[Floats, Floats]:
        """Where each row's trip starts and ends, as rows of (lat, lon). A fix or a visit has one position for both."""
        if self._has_position("from_"):
            return self._position("from_"), self._position("to_" if self._has_position("to_") else "")
        if self.form != Form.TRIPS:
            return (self._position(""),) * 2
        xy, row = shapely.get_coordinates(self._shapes, return_index=True)
        first, last = np.full((2, len(self._shapes), 2), np.nan)
        first[row[::-1]], last[row] = xy[::-1], xy
        start, end = (self._degrees(at[:, 0], at[:, 1], self._shapes_crs) for at in (first, last))
        return start, end

    def has_time(self, name: str) -> bool:
        return self._time_field(name) is not None

    def moments(self, name: str, usual_day: datetime | None = None) -> Moments:
        """`usual_day` is for times of day in a file that has no dates."""
        moments = Moments.of(self._datetimes(name, usual_day))
        says_utc = any(word in self._headers[self._time_field(name) or ""].lower() for word in ("utc", "gmt"))
        moments = moments.in_utc() if self._utc or says_utc else moments
        self.has_local_times |= bool((np.isnan(moments.offset) & ~np.isnan(moments.shown)).any())
        return moments

    def durations(self) -> Floats | None:
        """In seconds: of each trip, or of each visit."""
        names = ("duration_s", "duration_min") if self.form == Form.TRIPS else ("service_min",)
        if not (name := next((name for name in names if name in self._headers), None)):
            return None
        values = np.array(self._values(name), float)
        return values * 60 if name.endswith("_min") or self._looks_like_minutes(values) else values

    def labels(self, name: str) -> list[str | None] | None:
        """The vehicle or trip of each row, whatever its spaces and capitals."""
        if name not in self._headers or not any(values := self._values(name)):
            return None
        plain = {label: label and "".join(label.casefold().split()) for label in set(values)}
        return [plain[label] for label in values]

    def _form(self) -> Form:
        has_lines = self._has_shapes and (shapely.get_dimensions(self._shapes) == 1).any()
        has_place = self._has_position("") or self._has_shapes
        if (self._has_position("from_") and (self._has_position("to_") or self._has_position(""))) or has_lines:
            return Form.TRIPS
        if has_place and not self._headers.keys().isdisjoint(("arrive", "service_min", *_TIMES[Form.VISITS]["leave"])):
            return Form.VISITS
        if has_place and not self._headers.keys().isdisjoint(_TIMES[Form.TRACES]["time"]):
            return Form.TRACES
        raise InputError(
            f"{self.table.name} is not a log that can be read. {_FORMS} It has {', '.join(self.table.headers)}. "
            "Name others with --column NAME=HEADER."
        )

    def _has_position(self, end: str) -> bool:
        return {f"{end}lat", f"{end}lon"} <= self._headers.keys() or f"{end}position" in self._headers

    @property
    def _has_shapes(self) -> bool:
        return has_geometry(self.table) or "position" in self._headers

    @cached_property
    def _shapes(self) -> Any:
        return self.table.geometry.to_numpy() if has_geometry(self.table) else np.array(self._values("position"))

    @property
    def _shapes_crs(self) -> Crs | None:
        return (has_geometry(self.table) and self.table.geometry.crs) or self._crs

    def _position(self, end: str) -> Floats:
        if {f"{end}lat", f"{end}lon"} <= self._headers.keys() and (end or not has_geometry(self.table)):
            y, x = (np.array(self._values(end + axis), float) for axis in ("lat", "lon"))
            return self._degrees(x, y, self._crs)
        points = shapely.centroid(np.array(self._values(f"{end}position")) if end else self._shapes)
        points[shapely.is_empty(points)] = None
        return self._degrees(shapely.get_x(points), shapely.get_y(points), self._crs if end else self._shapes_crs)

    def _degrees(self, x: Floats, y: Floats, crs: Crs | None) -> Floats:
        """0,0 is what a device says when it has no signal."""
        is_beyond = (np.abs(y) > 90) | (np.abs(x) > 180)
        is_void = (
            ((x == 0) & (y == 0)) | np.isnan(x + y) | (is_beyond & (not crs and is_beyond.mean() <= _MOST_GARBLED))
        )
        lat, lon, _ = positions_in_degrees(self.table, np.where(is_void, np.nan, x), np.where(is_void, np.nan, y), crs)
        return np.column_stack((lat, lon))

    def _time_field(self, name: str) -> str | None:
        def holds_times(field: str) -> bool:
            return field != "date" or any(at and (at.hour or at.minute) for at in self._values(field))

        return next((f for f in _TIMES[self.form][name] if f in self._headers and holds_times(f)), None)

    def _datetimes(self, name: str, usual_day: datetime | None) -> list[datetime | None]:
        """A time of day takes its date from the row's earlier time, or else from the date column."""
        if not (field := self._time_field(name)):
            raise InputError(
                f"{self.table.name} holds {self.form}, but has no column {name} with a time of day. "
                f"It has {', '.join(self.table.headers)}. Name one with --column {name}=HEADER."
            )
        values = self._values(field)
        bare = next((row for row, value in enumerate(values) if isinstance(value, timedelta)), None)
        if bare is None:
            return values
        first = next(iter(_TIMES[self.form]))
        if "date" not in self._headers and name == first and usual_day:
            self.note(f"times without a date are taken to be on {usual_day:%A %Y-%m-%d}")
        elif "date" not in self._headers and name == first:
            cell = self.table.cells(header := self._headers[field])[bare]
            raise InputError(
                f"{self.table.where(bare, header)}: {str(cell)!r} has no date. "
                "Write it as in 2026-03-03 08:30, or add a column date."
            )
        earlier = [None] * len(values) if name == first else self._datetimes(first, usual_day)
        days = self._values("date") if "date" in self._headers else [usual_day] * len(values)
        return [
            on_day(value, day, before) if value is not None and (day := before or date) else _if_dated(value)
            for value, before, date in zip(values, earlier, days, strict=True)
        ]

    def _looks_like_minutes(self, values: Floats) -> bool:
        """For a header such as "duration", whose bare numbers only the speeds can explain."""
        header = self._headers["duration_s"]
        cells = self.table.cells(header)
        if parse_header(header).unit or any(":" in str(cell) or str(cell)[-1].isalpha() for cell in cells if cell):
            return False
        start, end = self.ends
        is_fast = metres_between(*start.T, *end.T) > _FASTEST_MEDIAN_MPS * values
        is_minutes = bool(is_fast.sum() > (values > 0).sum() / 2)
        self.note(
            f"{header!r} has no unit, and is read as {'minutes' if is_minutes else 'seconds'}. "
            "Call it duration_s or duration_min to leave no doubt"
        )
        return is_minutes

    def _values(self, name: str) -> list[Any]:
        if name not in self._read:
            header = self._used[name] = self._headers[name]
            reading = Reading(self.table, header, LOG_FIELDS[name], name)
            try:
                self._read[name] = list(reading.values)
            except InputError as error:
                self._read[name] = self._readable_values(reading, error)
        return self._read[name]

    def _readable_values(self, reading: Reading, first_error: InputError) -> list[Any]:
        cells = self.table.cells(reading.header)
        values: list[Any] = [None] * len(cells)
        filled = [row for row, cell in enumerate(cells) if not is_empty(cell)]
        for row in filled:
            with suppress(ValueError):
                values[row] = reading.field.kind.parse(cells[row], reading.style)
        garbled = sum(values[row] is None for row in filled)
        if garbled > _MOST_GARBLED * len(cells):
            raise InputError(f"{first_error} Correct it, or rename the column if it is not the {reading.name}.")
        self._notes.append(f"{first_error} Such cells count as empty, and there are {garbled:,}.")
        return values


def _if_dated(value: object) -> datetime | None:
    return value if isinstance(value, datetime) else None
