"""The kinds of value that a column can hold: how each is read, and how it is recognised."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from georoute.common.clock import When
from georoute.connectors.tables import numbers, positions, times, units
from georoute.connectors.tables.table import as_text


@dataclass(frozen=True)
class Style:
    """How one column is written."""

    unit: str = ""  # that its values are wanted in
    header_unit: str = ""  # that its bare numbers are in, if that is another
    mark: str | None = None  # the decimal mark
    shows_mark: bool = False  # whether the column's own cells settle that
    day_first: bool | None = None
    has_datetimes: bool = False


@dataclass(frozen=True)
class Kind:
    parse: Callable[[object, Style], object]  # raises ValueError with the rest of a sentence
    noun: str = ""  # an unused column that looks like a kind with a noun gets a note
    is_evident: Callable[[object], bool] = lambda _: True  # whether a cell can hardly be anything else
    is_doubtful: Callable[[object, Style], bool] = lambda *_: False  # whether it has a second reading


def place_text(cell: object) -> str:
    """A stop's id, or a position as "LAT,LON"."""
    if hasattr(cell, "x") and hasattr(cell, "y"):
        cell = cell.y, cell.x
    return ",".join(map(str, cell)) if isinstance(cell, tuple | list) else as_text(cell)


def one_of(meanings: Mapping[object, str], otherwise: str, *, or_number: bool = False) -> Kind:
    """A kind whose cells are words. `meanings` gives each value's words, and `otherwise` the complaint."""
    values = {word: value for value, words in meanings.items() for word in words.split()}

    def parse(cell: object, style: Style) -> object:
        word = re.sub(r"[\s_-]+", "", units.unaccented(as_text(cell)))
        if word in values:
            return values[word]
        if or_number and not any(character.isalpha() and character != "e" for character in word):
            return numbers.number(cell, style.mark)
        raise ValueError(otherwise)

    return Kind(parse)


def _words(cell: object, _: Style) -> frozenset[str]:
    if isinstance(cell, list | tuple | set | frozenset):
        cell = ",".join(map(as_text, cell))
    return frozenset(part.strip() for part in re.split("[,;|]", as_text(cell).casefold())) - {"", "none"}


def _whole(cell: object, style: Style) -> int:
    if not (value := numbers.amount(cell, style.mark)).is_integer():
        raise ValueError("is not a whole number")
    return int(value)


def _price(cell: object, style: Style) -> float:
    if isinstance(cell, str):
        cell = re.sub(r"(?i)[€$£]|(?<![a-z])(eur|usd|gbp|chf|pln|zł|[sdn][eko]k|kr)\b\.?|[.,]-$", "", cell).strip()
    return numbers.amount(cell, style.mark)


def _quantity(cell: object, style: Style) -> float:
    return units.quantity(cell, style.unit, style.mark, style.header_unit)


def _duration(cell: object, style: Style) -> float:
    return units.duration(cell, style.unit, style.mark, style.header_unit)


def _opening(cell: object, style: Style) -> When | None:
    if day := times.date_alone(cell, style.day_first):
        return datetime.combine(day, time())
    return None if times.is_any_time(cell) else times.when(cell, style.day_first)


def _closing(cell: object, style: Style) -> When | None:
    # A workbook hands over midnight as a bare date. Among dates with times, that is what it is.
    if (day := times.date_alone(cell, style.day_first)) and not (isinstance(cell, date) and style.has_datetimes):
        return datetime.combine(day, time(23, 59, 59))
    return _opening(cell, style)


def _factor(cell: object, style: Style) -> float:
    text = as_text(cell)
    value = numbers.number(text[:-1], style.mark) / 100 if text.endswith("%") else numbers.number(cell, style.mark)
    if not 0.1 <= value <= 10:
        raise ValueError("is not a factor from 0.1 to 10, such as 0.9")
    return value


def _names(cell: object, _: Style) -> str:
    return ";".join(map(as_text, cell)) if isinstance(cell, list | tuple | set | frozenset) else as_text(cell)


def _has_unit(cell: object) -> bool:
    return units.split(cell)[1] in units.UNITS


def _is_length_of_time(cell: object) -> bool:
    return isinstance(cell, time | timedelta) or bool(re.fullmatch(r"(?i)[\d.,]+ ?(h|m|s|:\d)[\w :.]*", str(cell)))


def _could_be_thousands(cell: object, style: Style) -> bool:
    figure = re.search(r"\d[\d.,]*", cell) if isinstance(cell, str) and not style.shows_mark else None
    return bool(figure and numbers.could_be_thousands(figure[0]))


def _is_doubtful_duration(cell: object, style: Style) -> bool:
    return _could_be_thousands(cell, style) or (style.unit == "min" and bool(re.fullmatch(r"0?1:\d\d", str(cell))))


TEXT = Kind(lambda cell, _: as_text(cell))
PLACE = Kind(lambda cell, _: place_text(cell))
YES_OR_NO = one_of(
    {True: "yes y true 1 x ja oui si sim tak wahr vrai", False: "no n false 0 nein non nao nee nie falsch faux"},
    "is not yes or no",
)
WORDS = Kind(_words)
NAMES = Kind(_names)
FACTOR = Kind(_factor)
COORDINATE = Kind(lambda cell, _: positions.coordinate(cell), "", lambda cell: bool(re.search(r"\d{4}|°", str(cell))))
POSITION = Kind(lambda cell, _: positions.shape(cell), "", COORDINATE.is_evident)
WHOLE = Kind(_whole)
PRICE = Kind(_price, "", lambda _: False, _could_be_thousands)
LOAD = Kind(_quantity, "a load", lambda cell: units.is_load(units.split(cell)[1]), _could_be_thousands)
MEASURE = Kind(_quantity, "a limit", _has_unit, _could_be_thousands)
DURATION = Kind(_duration, "a length of time", _is_length_of_time, _is_doubtful_duration)
OPENING = Kind(_opening, "a time", times.shows_clock, lambda cell, _: times.is_doubtful(cell))
CLOSING = Kind(_closing, "a time", times.shows_clock, OPENING.is_doubtful)
WINDOWS = Kind(
    lambda cell, style: times.windows(cell, style.day_first),
    "a time",
    times.shows_clock,
    lambda cell, _: times.is_doubtful_window(cell),
)
SHIFT = Kind(lambda cell, style: times.shift(cell, style.day_first), "a time", times.shows_clock, WINDOWS.is_doubtful)
