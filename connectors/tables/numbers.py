"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[-+]?(?:\d+|\d{1,3}(?:[.,' ]\d{3})+(?=[.,]\d\d?$))([.,])\d+")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?", re.IGNORECASE)
_DEGREES = re.compile(
    r"([NSEW]?)\s*(-?[\d.,]+)(?:[°\s]+(?:([\d.,]+)(?:['\s]+(?:([\d.,]+)\s*(?:\"|'')?)?)?)?)?\s*([NSEW]?)"
)
_LOOKALIKES = str.maketrans("\u2212\u2019\u2032\u00b4\u201d\u2033\u00ba\u02da", "-'''\"\"°°")


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark that a table's unambiguous numbers use, if they agree."""
    marks = {
        match[1]
        for cell in cells
        if isinstance(cell, str) and (match := _DECIMAL.fullmatch(cell)) and not could_be_thousands(cell)
    }
    return marks.pop() if len(marks) == 1 else None


def could_be_thousands(text: str) -> bool:
    return bool(_COULD_BE_THOUSANDS.fullmatch(text))


def number(cell: Any, mark: str | None = None) -> float:
    if not isinstance(cell, str):
        try:
            return _finite(float(cell))
        except (TypeError, OverflowError):
            raise ValueError("is not a number") from None
    text = _plain_text(cell)
    if match := _COULD_BE_THOUSANDS.fullmatch(text):
        if mark is None and match[1] == ",":
            raise ValueError(f"could be {text.replace(',', '')} or {text.replace(',', '.')}; write it as one of those")
        if mark not in (None, match[1]):
            text = text.replace(match[1], "")
    elif match := _GROUPED.fullmatch(text):
        text = text.replace(match[1], "")
    if not _PLAIN.fullmatch(text):
        raise ValueError("is not a number")
    return _finite(float(text.replace(",", ".")))


def amount(cell: Any, mark: str | None = None) -> float:
    if (value := number(cell, mark)) < 0:
        raise ValueError("is below 0")
    return value


def coordinate(cell: Any) -> float:
    """Decimal degrees or metres, or degrees, minutes and seconds. A lone separator is a decimal mark."""
    if not isinstance(cell, str):
        return number(cell)
    text = _plain_text(cell).upper()
    if _PLAIN.fullmatch(text):
        return _finite(float(text.replace(",", ".")))
    if (match := _DEGREES.fullmatch(text)) and not _GROUPED.fullmatch(text):
        degrees, minutes, seconds = (abs(number((part or "0").replace(",", "."))) for part in match.groups()[1:4])
        if max(minutes, seconds) > 60:
            raise ValueError("has more than 60 minutes or seconds")
        southwest = match[2].startswith("-") or (match[1] or match[5]) in ("S", "W")
        return (degrees + minutes / 60 + seconds / 3600) * (-1 if southwest else 1)
    return number(text)


def lat_lon(cell: Any) -> tuple[float, float]:
    """Two coordinates in one cell or option."""
    parts = list(cell) if isinstance(cell, list | tuple) else []
    text = _plain_text(str(cell)).strip("()[]")
    for separator in (r"\s*;\s*", r",\s+", r"\s*,\s*", r"\s+", r"(?<=[NS])\s*(?=\d[^EW]*[EW]$)|\s+(?=[EW].)"):
        parts = parts if len(parts) == 2 else re.split(separator, text)
    if len(parts) != 2:
        raise ValueError("is not a position such as 45.464,9.190")
    return coordinate(parts[0]), coordinate(parts[1])


def _plain_text(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).strip()


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError("is not a number")
    return value


def number_if_so(text: str) -> int | float | str:
    """For a solver's parameters, whose types only the solver knows."""
    try:
        return int(text) if text.strip().lstrip("-").isdigit() else float(text)
    except ValueError:
        return text.strip()
