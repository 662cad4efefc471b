"""Windows as periods on a plan's clock."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from georoute.common.clock import DAY, NEVER, Clock, Window

_NIGHT_SHIFT_S = 12 * 3600
_MIDNIGHT, _LAST_MINUTE = timedelta(0), DAY - timedelta(minutes=1)


def open_periods(clock: Clock, windows: Sequence[Window], start: float, end: float) -> list[tuple[float, float]]:
    """A stop's windows in order, merged where they overlap, for work from `start` to `end`."""
    periods: list[tuple[float, float]] = []
    if any(map(_is_all_day, windows)):
        return periods
    for opens, closes in sorted(_period(clock, window, start, end) for window in windows):
        if periods and opens <= periods[-1][1]:
            periods[-1] = periods[-1][0], max(periods[-1][1], closes)
        else:
            periods.append((opens, closes))
    return periods


def _is_all_day(window: Window) -> bool:
    return window[0] == _MIDNIGHT and window[1] in (_MIDNIGHT, _LAST_MINUTE, DAY - timedelta(seconds=1), DAY)


def _period(clock: Clock, window: Window, start: float, end: float) -> tuple[float, float]:
    """A window without a date is today's, unless last night's is still open or the shift runs into tomorrow's."""
    earliest, latest = window
    if earliest is None and latest == _MIDNIGHT:
        latest = DAY

    def on_day(day: int) -> tuple[float, float]:
        opens = clock.seconds(timedelta(0) if earliest is None else earliest, day)
        if latest is None:
            return opens, NEVER
        is_in_order = isinstance(earliest, timedelta) and isinstance(latest, timedelta) and earliest <= latest
        closes = clock.seconds(latest, day) if earliest is None or is_in_order else clock.first_from(latest, opens)
        return opens, min(closes, NEVER)

    if isinstance(earliest, datetime) or isinstance(latest, datetime):
        return on_day(0)
    if latest is not None and on_day(-1)[1] > start:
        return on_day(-1)
    reach = end if end < NEVER else start + _NIGHT_SHIFT_S
    return on_day(1) if on_day(0)[1] < start and on_day(1)[0] <= reach else on_day(0)
