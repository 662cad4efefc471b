"""Times of day and dates as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from georoute.common.clock import When, Window
from georoute.common.errors import InputError
from georoute.connectors.tables.units import unaccented

_NOT_A_TIME = "is not a time such as 08:30 or 2026-03-03 08:30"
_TIME = re.compile(r"(\d\d?)(?:(?:[:.]| ?[hu] ?)(\d\d)(?::(\d\d)(?:\.\d+)?)?| ?[hu])?\s*(?:([ap])(?:\.? ?m\.?)?)?")
_DATE = re.compile(r"(\d{1,4})([./-])(\d\d?)\2(\d{1,4})(?:,?\s+(.+))?")
_CLOCK = re.compile(r"(?i)(?<![\d.:])\d\d?(?:[:.hu]\d\d(?!\d|\.\d\d?\b)| ?(?:[ap]\.?m|h|uhr|uur)\b)|\bnoon|midnight")
_HOUR_WORDS = {"noon": "12pm", "12 noon": "12pm", "midday": "12pm", "midnight": "12am", "12 midnight": "12am"}
_ANY_TIME = """
    any anytime allday wholeday none flexible open always 247 24x7 ganztags ganztagig jederzeit egal toutelajournee
    tuttoilgiorno sempre todoeldia odiatodo diatodo heledag calydzien heladagen heledagen
"""
_FROM = "from|after|not before|between|von|ab|nach|zwischen|de|des|apres|entre|dalle|dopo|desde|das|van|vanaf|od|fran?"
_UNTIL = "to|till?|until|before|by|bis|vor|a|au|avant|jusqu'a|alle|entro|hasta|antes de|as|ate|tot|voor|do"
_AND = r"\b(?:and|or|und|oder|et|ou|e|y|en|i|och|og)\b"
_SIGN = r"[-\u2010-\u2015\u2212~]|<=?|/(?=\d{4}-\d\d-)"
_BETWEEN = re.compile(rf"\s*(?:{_SIGN}|(?<![a-z])(?:{_UNTIL})(?![a-z.])|{_AND})\s*")
_NOON = timedelta(hours=12)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def when(cell: Any, day_first: bool | None = None) -> When:
    """`day_first` settles dates such as 03/04/2026."""
    if isinstance(cell, datetime) and cell.year <= 1904:  # a spreadsheet's time of day
        cell = cell.time()
    if isinstance(cell, datetime):
        return datetime.combine(cell.date(), cell.timetz())  # sheds pandas' subclass
    if isinstance(cell, time):
        return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta) and cell >= timedelta(0):
        return timedelta(seconds=round(cell.total_seconds()))
    if (serial := _spreadsheet_time(cell)) is not None:
        return serial
    text = _with_numbered_month(_time_text(cell))
    if match := _TIME.fullmatch(text.lower()):
        return _time_of_day(match)
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        raise ValueError("has a date but no time of day")
    if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?!.*[mM])", text):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(_NOT_A_TIME) from None
    if (dated := _DATE.fullmatch(text)) and (match := _TIME.fullmatch((dated[5] or "").lower())):
        return datetime.combine(_date(dated, day_first), time()) + _time_of_day(match)
    raise ValueError(_NOT_A_TIME)


def date_alone(cell: object, day_first: bool | None = None) -> date | None:
    """The date in a cell that has no time of day."""
    if isinstance(cell, date) and not isinstance(cell, datetime):
        return cell
    match = _DATE.fullmatch(_with_numbered_month(cell)) if isinstance(cell, str) else None
    return _date(match, day_first) if match and not match[5] else None


def is_date(cell: object) -> bool:
    if isinstance(cell, date):
        return not isinstance(cell, datetime) or cell.time() == time()
    match = _DATE.fullmatch(_with_numbered_month(str(cell)))
    return bool(match and not match[5] and len(match[4]) > 1 and 0 < int(match[3]) < 32)


def is_any_time(cell: object) -> bool:
    return isinstance(cell, str) and re.sub(r"\W", "", unaccented(cell)) in _ANY_TIME.split() and not cell.isdigit()


def shows_clock(cell: object) -> bool:
    """Whether a cell holds a time of day that is no bare number."""
    if isinstance(cell, str):
        return len(cell) < 80 and bool(_CLOCK.search(cell)) and not is_date(cell)
    return isinstance(cell, time | timedelta | datetime) and not is_date(cell)


def is_doubtful(cell: object) -> bool:
    """5 and 2:30 may be in the afternoon, 900 may be minutes, and the number 9.3 may be hours."""
    is_fraction = isinstance(cell, float) and 1 < cell < 24 and not cell.is_integer()
    return is_fraction or bool(re.fullmatch(r"[1-5]([:.]\d\d|\.0)?|[1-9]\d\d(\.0)?", str(cell)))


def day_first(cells: Iterable[Any]) -> bool | None:
    """Whether the dates that can be read only one way put the day first, if they agree."""
    dates = (re.match(r"(\d\d?)[/-](\d\d?)[/-](?:\d{4}|(?<=/)\d\d\b)", cell) for cell in cells if isinstance(cell, str))
    orders = {int(found[1]) > 12 for found in dates if found and max(int(found[1]), int(found[2])) > 12}
    return orders.pop() if len(orders) == 1 else None


def option_time(name: str, value: Any) -> When | None:
    try:
        return None if value is None else when(value)
    except ValueError as error:
        raise InputError(f"{name}: {str(value)!r} {error}.") from None


def _time_text(cell: object) -> str:
    """A time that is written as a number or a word gets its colon."""
    if isinstance(cell, float) and not cell.is_integer():
        if not (text := f"{cell:.2f}").endswith(("15", "30", "45")) or float(text) != cell:
            raise ValueError("could mean hours, or hours and minutes; write it as text, such as 08:30")
        return text
    text = unicodedata.normalize("NFKC", str(int(cell) if isinstance(cell, float) else cell)).strip()
    text = re.sub(r"(?i)^(kl\.?|godz\.?)\s*|\s*(uhr|uur|hrs?|o'clock)$|(?<=:\d\d)\s*h$", "", text)
    if re.fullmatch(r"[1-9][0-5]\d", text) and int(text[1:]) % 15:
        raise ValueError(f"could be {text[0]}:{text[1:]}, or minutes since midnight; write a time such as 08:30")
    return _HOUR_WORDS.get(text.lower()) or re.sub(r"(?i)^([01]?\d|2[0-4])([0-5]\d)(?=( ?[ap]m)?$)", r"\1:\2", text)


def _spreadsheet_time(cell: Any) -> When | None:
    """The number that is left of a time when its cell has lost its format."""
    if isinstance(cell, str) and re.fullmatch(r"0[.,]\d{3,}|\d{5}[.,]\d+", cell):
        cell = float(cell.replace(",", "."))
    if not isinstance(cell, float) or not (0 < cell < 1 or (30_000 < cell < 80_000 and not cell.is_integer())):
        return None
    return timedelta(minutes=round(cell * 1440)) if cell < 1 else from_serial(cell)


def from_serial(days: float) -> datetime:
    """A spreadsheet counts days since 1899-12-30."""
    return datetime(1899, 12, 30) + timedelta(minutes=round(days * 1440))


def _with_numbered_month(text: str) -> str:
    """3 Mar 2026 and March 3, 2026 become 2026/3/3."""
    found = re.fullmatch(
        r"(?:[A-Za-z]{3,9},? )??(?:(\d\d?)[ -]([A-Za-z]{3,9})|([A-Za-z]{3,9})\.? (\d\d?)),?[ -](\d{4})(.*)", text
    )
    if not found or (month := (found[2] or found[3])[:3].lower()) not in _MONTHS:
        return text
    return f"{found[5]}/{_MONTHS.index(month) + 1}/{found[1] or found[4]}{found[6]}"


def _time_of_day(match: re.Match[str]) -> timedelta:
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if hours > (12 if match[4] else 47 if match[2] else 24) or minutes > 59 or seconds > 59:
        raise ValueError(_NOT_A_TIME)
    if match[4]:
        hours = hours % 12 + 12 * (match[4] == "p")
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _date(match: re.Match[str], day_first: bool | None) -> date:
    first, middle, last = int(match[1]), int(match[3]), int(match[4])
    last += 2000 * (len(match[1]) < 4 and last < 100)
    if len(match[1]) == 4:
        year, month, day = first, middle, last
    elif len(match[4]) != 4 and (len(match[4]) != 2 or match[2] == "-"):
        raise ValueError("needs a four-digit year, as in 2026-03-03 08:30")
    elif match[2] == "." or first > 12 or first == middle or (day_first and middle <= 12):
        year, month, day = last, middle, first
    elif middle > 12 or day_first is False:
        year, month, day = last, first, middle
    else:
        raise ValueError(f"could be {last}-{middle:02}-{first:02} or {last}-{first:02}-{middle:02}; write it like that")
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError("is not a date") from None


def windows(cell: object, day_first: bool | None = None) -> tuple[Window, ...]:
    """The windows in a cell such as "9-12, 14-17". "All day" has none."""
    if is_any_time(cell) or re.fullmatch(r"(?i)24 ?(h|hrs?|hours)", str(cell)):
        return ()
    try:
        return (window(cell, day_first),)
    except ValueError:
        parts = re.split(rf"[;,&+|\n]|(?<!/\d)(?<!/\d\d)/(?!\d+/)|(?<=\d) +(?=[\d:.]+-)|{_AND}", str(cell))
        if len(parts) == 1:
            raise
    texts = [part for part in parts if part.strip()]
    found = [window(text, day_first) for text in texts]
    for index, text in enumerate(texts[1:], 1):  # in "9-12, 2-5", the order says that 2 is in the afternoon
        before, (opens, closes) = found[index - 1][1], found[index]
        is_bare = re.fullmatch(r"\s*[1-9]([:.]\d\d)?\s*\W\s*[1-9]\d?([:.]\d\d)?\s*", text)
        if is_bare and isinstance(before, timedelta) and isinstance(opens, timedelta) and isinstance(closes, timedelta):
            shift = _NOON * (opens < closes < _NOON and opens < before <= opens + _NOON)
            found[index] = opens + shift, closes + shift
    return tuple(found)


def window(cell: Any, day_first: bool | None = None) -> Window:
    """Such as 08:00-12:00, 2-4pm, "before noon" or "ab 14 Uhr"."""
    if isinstance(cell, date):
        raise ValueError("is a date, which a spreadsheet makes of a window such as 8-10; write it as 08:00-10:00")
    text = unaccented(str(cell)).strip()
    ranged = re.sub(rf"^(?:{_FROM}|>=?)(?![a-z])\s*", "", text)
    for gap in _BETWEEN.finditer(ranged):
        with suppress(ValueError):
            return _range(ranged[: gap.start()], ranged[gap.end() :], day_first)
    with suppress(ValueError):
        if ranged != text:
            return when(ranged.upper(), day_first), None
    raise ValueError("is not a window such as 08:00-12:00")


def shift(cell: Any, day_first: bool | None = None) -> tuple[When, When]:
    """A window with both its ends, or those as a pair."""
    with suppress(ValueError):
        is_pair = isinstance(cell, tuple | list)
        starts, ends = (when(end, day_first) for end in cell) if is_pair else window(cell, day_first)
        if starts is not None and ends is not None:
            return starts, ends
    raise ValueError("is not a shift such as 08:00-19:00 or 2026-03-03 22:00-06:00")


def is_doubtful_window(cell: object) -> bool:
    """9-5 and 2-4 do not say which half of the day they are in, and 10-12am may end at noon."""
    text = str(cell).lower()
    if re.search(r"[ap]\.?m", text):
        return bool(re.search(r"\d\W+12(:00)? ?a", text))
    return any(map(is_doubtful, re.findall(r"(?<![\d:./])\d+(?:[:.]\d\d)?(?![\d/])", text)))


def _range(first: str, last: str, day_first: bool | None) -> Window:
    """An end without am or pm takes the half of the day that makes the window short."""
    opens, closes = (when(end.upper(), day_first) if end else None for end in (first, last))
    if isinstance(opens, timedelta) and isinstance(closes, timedelta):
        first_half, last_half = (re.search(r"[ap]\.? ?m?\.?$|noon|midday", end) for end in (first, last))
        if last_half and closes and _could_be_pm(first, opens) and (opens + _NOON < closes or closes < opens < _NOON):
            opens += _NOON
        elif (
            _could_be_pm(last, closes) and closes <= opens < closes + _NOON and (first_half or opens < _NOON * 13 / 12)
        ):
            closes += _NOON * (closes < opens or bool(first_half))
    return opens, closes


def _could_be_pm(text: str, at: timedelta) -> bool:
    return at < _NOON and bool(re.fullmatch(r"[1-9]\d?([:.]\d\d)?", text))
