"""What a number format, such as 00000 or [h]:mm, makes of a stored number."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^]]*\]|(general|.)', re.IGNORECASE)
_LAST_DAY = 2_900_000  # in the year 9839


@lru_cache
def _parts(number_format: str) -> tuple[str, str]:
    """(its codes alone, its text with a NUL for each digit's place), for positive numbers."""
    codes = text = ""
    for quoted, escaped, code in _TOKEN.findall(number_format):
        if code == ";":
            break
        code = "#" if code.lower() == "general" else code.lower()
        codes += code
        text += quoted + escaped + ("\0" if code in ("0", "#", "?") else code)
    return codes, text


def as_date_or_time(days: float, number_format: str, day_zero: datetime) -> date | time | timedelta | None:
    codes = _parts(number_format)[0]
    if not re.search("[ymdhs]", codes) or re.search(r"(?<!\.)(?<!0)0|#", codes) or not abs(days) < _LAST_DAY:
        return None
    length = timedelta(milliseconds=round(days * 86_400_000))
    if "[" in codes or days < 0:
        return length
    moment = day_zero + length
    return moment.time() if days < 1 else with_time_if_shown(moment, number_format)


def with_time_if_shown(day: date, number_format: str) -> date:
    """Midnight is a time only where the format shows hours. Otherwise the cell means the whole day."""
    moment = day if isinstance(day, datetime) else datetime.combine(day, time())
    return moment if "h" in _parts(number_format)[0] or moment.time() != time() else moment.date()


def as_code(number: int, number_format: str) -> str | None:
    """The text of a padded id, postcode or time: 00042, ORD-0042 or 08:30."""
    codes, text = _parts(number_format)
    has_unit = re.search(r"\0[^\0]+$|^[^\0]*[\s$€£]\0", text)
    if number < 0 or has_unit or not re.fullmatch(r"[- /:]*0[- /:0]*0", codes):
        return None
    first, *rest = text.split("\0")
    digits = str(number).zfill(len(rest))
    spare = len(digits) - len(rest)
    shown = first + digits[:spare] + "".join(map(str.__add__, digits[spare:], rest))
    return None if shown == str(number) else shown


@lru_cache
def unit_shown(number_format: str) -> str:
    """The kg of 0.0 "kg", or the % of 0%."""
    codes, text = _parts(number_format)
    return "" if "e+" in codes else " ".join(re.findall(r"%|[^\W\d][\w/]*", text))
