"""A plan's time axis: seconds elapsed since local midnight of its first day."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from itertools import count
from zoneinfo import ZoneInfo

import numpy as np

from georoute.common.arrays import Ints

SLOT_S = 900
SLOTS_PER_DAY = 96
SLOTS_PER_WEEK = 7 * SLOTS_PER_DAY
SLOTS = 4 * SLOTS_PER_WEEK  # traffic repeats after this many
DAY = timedelta(days=1)

# A time of day, or a date and time, which is local to the map unless it has a zone.
When = timedelta | datetime
# (earliest, latest) start of service. Either end may be open.
Window = tuple[When | None, When | None]
NEVER = 1e9  # seconds, or any other limit; finite, so that differences stay numbers


@dataclass(frozen=True)
class Clock:
    zone: ZoneInfo
    day: date

    @cached_property
    def _midnight(self) -> float:
        return datetime.combine(self.day, time(), self.zone).timestamp()

    def seconds(self, when: When, days_later: int = 0) -> float:
        """`days_later` moves a time of day; a date stays where it is."""
        return self.occurrences(when, days_later)[0]

    def occurrences(self, when: When, days_later: int = 0) -> list[float]:
        """Each time at which the clock shows `when`: twice as it goes back, and at the jump if it skips that time."""
        if isinstance(when, timedelta):
            when = datetime.combine(self.day, time()) + timedelta(days=days_later) + when
        if when.tzinfo:
            return [when.timestamp() - self._midnight]
        first, second = (when.replace(tzinfo=self.zone, fold=fold).timestamp() - self._midnight for fold in (0, 1))
        if second < first:
            gap = range(round(second), round(first) + 1)
            return [float(gap[bisect_left(gap, when, key=lambda at: self.moment(at).replace(tzinfo=None))])]
        return sorted({first, second})

    def first_from(self, when: When, start: float) -> float:
        """The first time from `start` on at which the clock shows `when`. 24:00 ends a day, so it is never `start`."""
        if isinstance(when, datetime):
            return self.seconds(when)
        today = int(start // 86_400)
        days = count(max(today - 1, min(today, 0)))
        return next(at for day in days for at in self.occurrences(when, day) if at >= start + (when == DAY))

    def moment(self, seconds: float) -> datetime:
        return datetime.fromtimestamp(self._midnight + round(seconds), self.zone)

    def iso(self, seconds: float) -> str:
        return self.moment(seconds).isoformat()

    def label(self, seconds: float) -> str:
        """09:30, with the date if it is not the first day."""
        moment = self.moment(seconds)
        time_of_day = f"{moment:%H:%M:%S}" if moment.second else f"{moment:%H:%M}"
        return time_of_day if moment.date() == self.day else f"{moment.date()} {time_of_day}"

    @property
    def week_slots(self) -> Ints:
        """The quarter hour of the week, from Monday 00:00, that the wall clock shows in each one elapsed."""
        return _week_slots(self)


@lru_cache(64)
def _week_slots(clock: Clock) -> Ints:
    slots = np.empty(SLOTS, np.int32)
    for first in range(0, SLOTS, SLOTS_PER_DAY):
        day = range(first, first + SLOTS_PER_DAY)
        start, end = (_week_slot(clock, slot) for slot in (day[0], day[-1]))
        is_steady = (end - start) % SLOTS_PER_WEEK == len(day) - 1
        slots[day] = np.arange(start, start + len(day)) if is_steady else [_week_slot(clock, slot) for slot in day]
    return slots % SLOTS_PER_WEEK


def _week_slot(clock: Clock, slot: int) -> int:
    at = clock.moment(slot * SLOT_S)
    return at.weekday() * SLOTS_PER_DAY + at.hour * 4 + at.minute // 15
