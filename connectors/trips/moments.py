"""Times in a log, which may be local, carry an offset, or count seconds since 1970."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from georoute.common.arrays import Floats
from georoute.common.clock import When
from georoute.connectors.tables import times
from georoute.connectors.tables.kinds import Kind, Style
from georoute.connectors.tables.table import as_text

DAY_S = 86_400
_1970, _SERIAL_ZERO = datetime(1970, 1, 1), datetime(1899, 12, 30)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[^mM]*|\d{8}T\d{4}.*")
_ZONED = re.compile(r"(.*:\d\d(?:\.\d+)?(?: ?[AP]M)?) ?(?:Z|(?:UTC|GMT)?([+-]\d\d:?\d\d)|UTC|GMT)")
_YEARS = range(1971, 2200)  # a device with no signal says 1970, and a database 0001 or 9999


class Moments(NamedTuple):
    shown: Floats  # seconds from 1970 to what the clock showed, or NaN
    offset: Floats  # how many seconds that clock is ahead of UTC, or NaN if it is the local one

    @classmethod
    def of(cls, values: list[datetime | None]) -> "Moments":
        known = [at if at and at.year in _YEARS else None for at in values]
        shown = [(at.replace(tzinfo=None) - _1970).total_seconds() if at else None for at in known]
        offsets = [at.utcoffset() if at else None for at in known]
        return cls(np.array(shown, float), np.array([None if o is None else o.total_seconds() for o in offsets], float))

    def in_utc(self) -> "Moments":
        """For a log that is in UTC without saying so."""
        return self._replace(offset=np.nan_to_num(self.offset))

    def local(self, zone: ZoneInfo) -> NDArray[np.datetime64]:
        return np.where(np.isnan(self.offset), _dates(self.shown), local_times(self.shown - self.offset, zone))

    def instants(self, zone: ZoneInfo) -> Floats:
        """Seconds since 1970 in UTC. NaN for a local time that a change of the clocks repeats or skips."""
        placed = pd.DatetimeIndex(_dates(self.shown)).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        from_local = (placed - _1970.replace(tzinfo=UTC)).total_seconds().to_numpy() + self.shown % 1
        return np.where(np.isnan(self.offset), from_local, self.shown - self.offset)


def local_times(instants: Floats, zone: ZoneInfo) -> NDArray[np.datetime64]:
    return np.asarray(pd.DatetimeIndex(_dates(instants), tz=UTC).tz_convert(zone).tz_localize(None), "datetime64[s]")


def on_day(when: When, day: datetime, not_before: datetime | None = None) -> datetime:
    """A time of day that lies far before `not_before` has passed midnight."""
    if isinstance(when, datetime):
        return when
    moment = datetime.combine(day, time(), day.tzinfo) + when
    return moment + timedelta(days=1) if not_before and not_before - moment > timedelta(hours=12) else moment


def _dates(seconds: Floats) -> NDArray[np.datetime64]:
    return np.floor(seconds).astype("datetime64[s]")


def _moment(cell: object, style: Style) -> When:
    if isinstance(cell, date) and not isinstance(cell, datetime) and style.has_datetimes:
        return datetime.combine(cell, time())  # how a workbook hands over midnight
    if isinstance(cell, date | time | timedelta):
        return times.when(cell)
    text = as_text(cell)
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    if (counted := _counted_time(text)) is not None:
        return counted
    if zoned := _ZONED.fullmatch(text):
        moment = times.when(zoned[1], style.day_first)
        if isinstance(moment, datetime):
            return moment.replace(tzinfo=datetime.strptime(zoned[2] or "Z", "%z").tzinfo)
    return times.when(cell, style.day_first)


def _counted_time(text: str) -> When | None:
    """Seconds or their thousandths since 1970, or a spreadsheet's days. Unlike a window, a log needs its seconds."""
    if not re.fullmatch(r"\d+([.,]\d+)?", text):
        return None
    number, digits = float(text.replace(",", ".")), len(re.split("[.,]", text)[0])
    if digits == 14 and text.startswith("20"):
        return datetime.fromisoformat(f"{text[:8]}T{text[8:14]}")
    if digits in (10, 13, 16, 19):
        return datetime.fromtimestamp(number / 10 ** (digits - 10), UTC)
    if 30_000 < number < 80_000 and not number.is_integer():
        return _SERIAL_ZERO + timedelta(seconds=round(number * DAY_S))
    return timedelta(seconds=round(number * DAY_S)) if 0 < number < 1 and len(text) > 4 else None


def _day(cell: object, style: Style) -> datetime:
    """Its midnight, unless the cell has a time too."""
    text = as_text(cell)
    if re.fullmatch(r"20\d{6}", text):
        cell = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    elif re.fullmatch(r"[3-7]\d{4}", text):
        return _SERIAL_ZERO + timedelta(days=int(text))
    if day := times.date_alone(cell, style.day_first):
        return datetime.combine(day, time())
    with suppress(ValueError):
        if isinstance(moment := _moment(cell, style), datetime):
            return moment
    raise ValueError("is not a date such as 2026-03-03")


MOMENT = Kind(_moment, "a time", times.shows_clock)
DATE = Kind(_day)
