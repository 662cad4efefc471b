"""Units of measure, and amounts that are written with one."""

import re
import unicodedata
from datetime import time, timedelta
from typing import NamedTuple

from georoute.connectors.tables import numbers


class Unit(NamedTuple):
    name: str
    dimension: str
    size: float
    spellings: str


_UNITS = (
    Unit("kg", "mass", 1, "kgs kilo kilos kilograms kilogramm"),
    Unit("t", "mass", 1000, "tons tonnes tonnen tonnellate toneladas"),
    Unit("g", "mass", 0.001, "grams gramm"),
    Unit("lb", "mass", 0.45359237, "lbs pounds"),
    Unit("m3", "volume", 1000, "cbm mc"),
    Unit("l", "volume", 1, "ltr litres liters liter litri litros"),
    Unit("ft3", "volume", 28.316846592, "cuft cbf"),
    Unit("pallets", "pallets", 1, "plt paletten palettes palets paletes palety bancali pallar paller"),
    Unit("parcels", "parcels", 1, "packages pakete colis colli bultos paquetes pakketten paczki kolli pakker"),
    Unit("boxes", "boxes", 1, "cartons kartons kisten crates cases caisses scatole cajas caixas"),
    Unit("pieces", "pieces", 1, "pcs units items stuck stk pezzi pz unidades stuks szt sztuk"),
    Unit("s", "time", 1, "sec secs seconds sek sekunden"),
    Unit("min", "time", 60, "mins minutes minuten minuti minutos minuty minut minuter minutter mn"),
    Unit("h", "time", 3600, "hrs hours std stunden heures ore horas uur uren godz godziny timmar timer"),
    Unit("mm", "length", 0.001, ""),
    Unit("cm", "length", 0.01, ""),
    Unit("m", "length", 1, "metres meters meter metri metros"),
    Unit("km", "length", 1000, "kms kilometres kilometers kilometer"),
    Unit("ft", "length", 0.3048, "feet"),
    Unit("mi", "length", 1609.344, "miles"),
)
UNITS = {word: unit for unit in _UNITS for word in (unit.name, *unit.spellings.split())}
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+3?)\.?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_HOURS_AND_MINUTES = re.compile(r"(\d+)\s*(?:h|hrs?|hours?|std)\.?\s*([0-5]?\d)\s*(?:m|mins?|minutes?)?\.?")
_ISO_8601 = re.compile(r"pt(?=\d)(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?")
_WITHOUT_BASE_LETTER = str.maketrans({"ł": "l", "ø": "o", "æ": "a", "đ": "d"})


def unaccented(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_WITHOUT_BASE_LETTER)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def unit_named(word: str) -> Unit | None:
    """Also by its singular, which in a header would more often name a thing than count it."""
    word = unaccented(word)
    return next((UNITS[word + end] for end in ("", "s", "es") if word and word + end in UNITS), None)


def is_load(name: str) -> bool:
    return name in UNITS and UNITS[name].dimension not in ("time", "length")


def factor(given: str, wanted: str) -> float | None:
    """What turns an amount in one unit into the other, if they measure the same thing."""
    one, other = unit_named(given), unit_named(wanted)
    if one and other and one.dimension == other.dimension:
        return one.size / other.size
    return 1.0 if given == wanted or (given and wanted and f"{min(given, wanted)}s" == max(given, wanted)) else None


def split(cell: object) -> tuple[object, str]:
    """'1 200 kg' becomes ('1 200', 'kg'). A cell without a unit gets ''."""
    if isinstance(cell, str) and (match := _WITH_UNIT.fullmatch(unaccented(cell))):
        if unit := unit_named(match[2]):
            return match[1], unit.name
        if len(match[2]) > 3:  # a shorter word may be part of the number, as in 2k or 1e3
            return match[1], match[2]
    return cell, ""


def quantity(cell: object, wanted: str, mark: str | None = None, usual: str = "") -> float:
    """An amount in the unit `wanted`. A bare number is in the unit `usual`, or else in that one."""
    figure, given = split(cell)
    value = numbers.amount(figure, mark)
    if (scale := factor(given or usual or wanted, wanted)) is None:
        raise ValueError(f"is not in {wanted}, as its column is" if wanted else "is not a number")
    return value if scale == 1 else round(value * scale, 9)


def duration(cell: object, wanted: str, mark: str | None = None, usual: str = "") -> float:
    """A length of time, such as 90, 90 min, 1.5 h, 1h30, 0:15 or a spreadsheet's time cell."""
    if isinstance(cell, time):
        cell = f"{cell:%H:%M:%S}"
    if isinstance(cell, timedelta):
        return numbers.amount(round(cell.total_seconds())) / UNITS[wanted].size
    if not isinstance(cell, str):
        return quantity(cell, wanted, mark, usual)
    text = cell.lower()
    clock = _CLOCK.fullmatch(re.sub(r"\s*(h|hrs?|hours|std\.?)$", "", text))
    if clock and wanted == "min" and not clock[3] and int(clock[1]) > 1 and "h" not in (usual, text[-1]):
        raise ValueError("could be hours or minutes; write it as a number of minutes")
    if match := clock or _HOURS_AND_MINUTES.fullmatch(text) or _ISO_8601.fullmatch(text):
        seconds = sum(int(part or 0) * size for part, size in zip(match.groups(), (3600, 60, 1), strict=False))
        return seconds / UNITS[wanted].size
    return quantity(re.sub(r"(?<=\d)\s*(m|')$", " min", text), wanted, mark, usual)
