"""When a time-conditional rule holds.

A condition is one or more terms joined by AND. A term is in OSM's opening-hours syntax, and may start with NOT.
Further such conditions may follow, each after EXCEPT. A condition restricts a road, so in doubt it holds and its
exceptions do not.
"""

import re
from collections.abc import Callable
from datetime import datetime
from functools import lru_cache
from importlib.resources import files
from itertools import chain
from zoneinfo import ZoneInfo

from georoute.native.closed_periods import without

ALL_DAY, AND, NOT, EXCEPT = "24/7", " AND ", "NOT ", " EXCEPT "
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


def periods_holding(condition: str, span: Period, place: tuple[float, float], zone: ZoneInfo | None) -> list[Period]:
    """The local times within `span`, in order. The (lat, lon) of `place` decides holidays, daylight and seasons."""

    def all_terms(terms: str, *, surely: bool) -> list[Period]:
        shared = [span]
        for term in terms.split(AND):
            # School holidays are not known, so a term is read both in them and out of them.
            readings = {term, re.sub(r"\bSH\b", "Mo-Su", re.sub(rf"\bSH (?={_DAY})", "", term))}
            found = [_periods(reading, span, place, zone, surely=surely) for reading in readings]
            for periods in found if surely else [list(chain(*found))]:
                shared = without(shared, without([span], periods))
        return shared

    rule, *exceptions = condition.split(EXCEPT)
    lifted = [period for terms in exceptions for period in all_terms(terms, surely=True)]
    return without(all_terms(rule, surely=False), lifted)


def in_words(condition: str) -> str:
    """What a condition means for the road that it closes."""
    rule, *exceptions = condition.replace(AND, " and ").split(EXCEPT)
    if rule.startswith(NOT):
        return f"open only {rule.removeprefix(NOT)}"
    lifted = " or ".join(exceptions)
    return f"open only {lifted}" if rule == ALL_DAY else f"closed {rule}{', except ' * bool(lifted)}{lifted}"


def is_readable(hours: str) -> bool:
    return _readable(hours, (0.0, 0.0)) is not None


def _readable(hours: str, place: tuple[float, float]) -> str | None:
    from opening_hours import validate

    for season, months in _SEASONS.items():
        hours = re.sub(season, months[place[0] < 0], hours, flags=re.IGNORECASE)
    for typo, mended in _TYPOS if not validate(hours) else ():
        hours = re.sub(typo, mended, hours)
    return hours if validate(hours) else None


def _periods(
    term: str, span: Period, place: tuple[float, float], zone: ZoneInfo | None, *, surely: bool
) -> list[Period]:
    """The local times within `span` at which the term may hold, or `surely` does."""
    from opening_hours import OpeningHours, State

    if (hours := _readable(term.removeprefix(NOT), place)) is None:
        return [] if surely else [span]  # a sign that we cannot read may well apply
    if _NEEDS_PLACE.search(hours):
        country = _country(place)
        calendar = OpeningHours(hours, timezone=zone, coords=place, country=country, auto_country=not country)
    else:
        calendar = OpeningHours(hours)
    does_not_hold = State.OPEN if term.startswith(NOT) else State.CLOSED
    return [
        (first.replace(tzinfo=None), (last or span[1]).replace(tzinfo=None))
        for first, last, state, _ in calendar.intervals(*span)
        if state != does_not_hold and not (surely and state == State.UNKNOWN)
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
