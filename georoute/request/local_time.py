"""A request's time zone and its first day."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from georoute.common.clock import DAY, Clock, When
from georoute.common.errors import InputError
from georoute.common.inputs import Zone
from georoute.common.limits import MOST_DAYS
from georoute.request.stop_fields import Stop, positions

USUAL_DEPARTURE = timedelta(hours=8)
_YEAR = 366 * DAY


def zone_of(stops: list[Stop], name: Zone | None) -> ZoneInfo:
    if name is None and not any(stop.has_position for stop in stops):
        name = "UTC"
    if name is None:
        from tzfpy import get_tz

        lat, lon = positions(stops)
        middle = np.argsort(lon)[len(lon) // 2]
        name = get_tz(float(lon[middle]), float(lat[middle])) or "UTC"
    try:
        return ZoneInfo(str(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"There is no time zone {str(name)!r}. Give one such as Europe/Rome.") from None


def zone_notes(stops: list[Stop], name: Zone | None, times: Iterable[When | None]) -> list[str]:
    """With no positions the zone is UTC, in which local times stay as written. One with an offset would not."""
    if name is not None or any(stop.has_position for stop in stops):
        return []
    for at in times:
        if isinstance(at, datetime) and at.utcoffset():
            raise InputError(f"The time {at} has a UTC offset, and no position tells the local time. Give --timezone.")
    return ["No position tells the time zone, so times are as written, and marked as UTC. Name it with --timezone."]


def start_clock(zone: ZoneInfo, depart: When, other_times: Iterable[When | None]) -> Clock:
    """The day of `depart`; else the first date among the other times; else the next day that has its hour."""
    dated = [depart] if isinstance(depart, datetime) else [at for at in other_times if isinstance(at, datetime)]
    if dated:
        if (year := min(at.year for at in dated)) == date.min.year or (year == date.max.year and dated[0] is depart):
            raise InputError(f"No day in the year {year} can be planned. Check the dates.")
        return Clock(zone, min((at.astimezone(zone) if at.tzinfo else at).date() for at in dated))
    now = datetime.now(zone)
    today = Clock(zone, now.date())
    return today if today.seconds(depart) >= today.seconds(now) else Clock(zone, now.date() + timedelta(days=1))


def times_that_set_the_day(stops: Iterable[Stop]) -> list[When | None]:
    """The ends of the windows that say which day is meant. "Any time" is often written as 1970 to 2099."""
    windows = [window for stop in stops for window in stop.windows]
    dated = [(window, _date_of(window[0]), _date_of(window[1])) for window in windows]
    today, longest = datetime.now(UTC).date(), MOST_DAYS * DAY
    last_opening = max((opens for _, opens, _ in dated if opens), default=date.min)

    def sets_the_day(opens: date | None, closes: date | None) -> bool:
        if opens is None:
            return closes is not None and closes < today + 10 * _YEAR
        is_open_until = closes or date.max
        is_timeless = today - opens > 10 * _YEAR and is_open_until >= today
        return not is_timeless and not (last_opening - opens > longest and is_open_until >= last_opening)

    return [at for window, opens, closes in dated if sets_the_day(opens, closes) for at in window]


def _date_of(when: When | None) -> date | None:
    return when.date() if isinstance(when, datetime) else None


def check_dates(clock: Clock, stops: Iterable[Stop], source: str) -> None:
    """For a shift without an end, which would wait for the last window to open."""
    for stop in stops:
        openings = [clock.seconds(opens) if isinstance(opens, datetime) else 0 for opens, _ in stop.windows]
        if min(openings, default=0) > MOST_DAYS * 86_400:
            raise InputError(
                f"{source}: the window of {stop.id!r} opens at {stop.windows[0][0]}, but the plan starts on "
                f"{clock.day} and may cover {MOST_DAYS} days. Check the dates, or give --depart or --until."
            )


def clock_change_notes(clock: Clock, times: Iterable[When | None]) -> list[str]:
    """On a time that does not exist, or exists twice, on the plan's first day or in its night."""
    for when in dict.fromkeys(at for at in times if at is not None):
        for day in (0, 1):
            first, *again = clock.occurrences(when, day)
            moment = clock.moment(first)
            given = when if isinstance(when, datetime) else datetime.fromordinal(clock.day.toordinal() + day) + when
            if again or not (given.tzinfo or given == moment.replace(tzinfo=None, microsecond=given.microsecond)):
                how = "comes twice, and the first is taken" if again else f"is skipped, and taken as {moment:%H:%M}"
                return [f"The clocks change on {given.date()}: {given:%H:%M} {how}."]
    return []
