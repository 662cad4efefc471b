"""Which time-conditional rules touch a plan.

A rule that holds at any moment of the plan is obeyed for all of it. That is always legal, and keeps
travel times FIFO: no vehicle gains by waiting for a street to open.

A condition is one or more terms joined by AND. A term is in OSM's opening-hours syntax, and may start with NOT.
"""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from georoute.common.arrays import Flags, Floats
from georoute.roads.network import Network

ALL_DAY, AND, NOT = "24/7", " AND ", "NOT "
Period = tuple[datetime, datetime]

_NEEDS_PLACE = re.compile("PH|sunrise|sunset|dawn|dusk", re.IGNORECASE)
_SEASONS = {"winter": ("Nov-Apr", "May-Oct"), "summer": ("May-Oct", "Nov-Apr")}  # north and south of the equator
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAY, _MONTH = "(?:Mo|Tu|We|Th|Fr|Sa|Su)", f"(?:{'|'.join(_MONTHS)})"
# Common mistakes in opening hours, and how to mend them.
_TYPOS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"\b(\d\d)\.(\d\d)\.(20\d\d)\b", r"\3-\2-\1"),  # 20.03.2025
    (r"\b(20\d\d)-(0[1-9]|1[0-2])-(\d\d)\b", lambda at: f"{at[1]} {_MONTHS[int(at[2]) - 1]} {at[3]}"),  # 2025-03-20
    (rf"\b({_DAY})(?:[neduit]|[a-z]+day)\b", r"\1"),  # Mon-Friday
    (rf"(?<![\d:])(\d\d?) ({_MONTH})\b", r"\2 \1"),  # 15 Nov
    (r"(\d\d:\d\d):00", r"\1"),  # 10:30:00
    (r"\b([01]\d|2[0-4])\.?([0-5]\d)-([01]\d|2[0-4])\.?([0-5]\d)\b", r"\1:\2-\3:\4"),  # 0700-0900
    (rf"(^|{_DAY} |[,;] ?)(\d\d?)-(\d\d?)(?![\d:])", r"\1\2:00-\3:00"),  # 7-9
    (rf"(:\d\d),({_DAY})", r"\1, \2"),  # Mo 07:00-09:00,Sa 08:00-10:00
)


def active_conditions(network: Network, start: datetime, end: datetime) -> Flags:
    """A flag for each of the network's conditions, and a last one that is set, for the index ALWAYS."""
    return np.array([*(holds_during(str(text), start, end, network.centre) for text in network.conditions), True])


def active_on_trips(network: Network, zone: ZoneInfo, depart: NDArray[np.datetime64], seconds: Floats) -> Flags:
    """[trip, condition]: `active_conditions` for each of many trips, whose departures are local times."""
    active = np.ones((len(depart), len(network.conditions) + 1), bool)
    arrive, month = depart + seconds.round().astype("timedelta64[s]"), depart.astype("datetime64[M]")
    for own in (np.flatnonzero(month == each) for each in np.unique(month)):
        start, end = (at.item().replace(tzinfo=zone) for at in (depart[own].min(), arrive[own].max()))
        for index, text in enumerate(network.conditions):
            periods = np.array(_periods_holding(str(text), start, end, network.centre), "datetime64[s]")
            first, last = np.sort(periods.reshape(-1, 2), axis=0).T
            begun = first.searchsorted(arrive[own] + np.timedelta64(1, "m"))
            active[own, index] = begun > last.searchsorted(depart[own], "right")
    return active


def holds_during(condition: str, start: datetime, end: datetime, place: tuple[float, float]) -> bool:
    """The (lat, lon) of `place` decides the public holidays, the daylight and the seasons."""
    return bool(_periods_holding(condition, start, end, place))


def _periods_holding(condition: str, start: datetime, end: datetime, place: tuple[float, float]) -> list[Period]:
    zone = start.tzinfo if isinstance(start.tzinfo, ZoneInfo) else None
    span = start.replace(tzinfo=None), max(start, end).replace(tzinfo=None) + timedelta(minutes=1)
    shared = [span]
    for term in condition.split(AND):
        # School holidays are not known, so a term holds if it would either in them or out of them.
        readings = {term, re.sub(r"\bSH\b", "Mo-Su", re.sub(rf"\bSH (?={_DAY})", "", term))}
        periods = [period for reading in readings for period in _periods(reading, span, place, zone)]
        overlaps = ((max(one[0], other[0]), min(one[1], other[1])) for one in shared for other in periods)
        shared = list({(first, last) for first, last in overlaps if first < last})
    return shared


def _periods(term: str, span: Period, place: tuple[float, float], zone: ZoneInfo | None) -> list[Period]:
    """The local times within `span` at which the term may hold."""
    from opening_hours import OpeningHours, State, validate

    hours = term.removeprefix(NOT)
    for season, months in _SEASONS.items():
        hours = re.sub(season, months[place[0] < 0], hours, flags=re.IGNORECASE)
    for typo, mended in _TYPOS if not validate(hours) else ():
        hours = re.sub(typo, mended, hours)
    if not validate(hours):
        return [span]  # a sign that we cannot read may well apply
    if _NEEDS_PLACE.search(hours):
        country = _country(place)
        calendar = OpeningHours(hours, timezone=zone, coords=place, country=country, auto_country=not country)
    else:
        calendar = OpeningHours(hours)
    does_not_hold = State.OPEN if term.startswith(NOT) else State.CLOSED
    return [
        (first.replace(tzinfo=None), (last or span[1]).replace(tzinfo=None))
        for first, last, state, _ in calendar.intervals(*span)
        if state != does_not_hold
    ]


@lru_cache(16)
def _country(place: tuple[float, float]) -> str | None:
    """By its time zone, if its holidays are known. The parser's own map of countries takes 110 MB."""
    from opening_hours import OpeningHours, UnknownCountryError  # type: ignore[attr-defined]  # its stubs lack it
    from tzfpy import get_tz

    zones = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    if not (row := re.search(rf"(?m)^(\w\w)\t\S+\t{re.escape(get_tz(place[1], place[0]))}(\t|$)", zones)):
        return None
    try:
        OpeningHours(ALL_DAY, country=row[1])
    except UnknownCountryError:
        return None
    return row[1]
