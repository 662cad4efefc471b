"""Parsing OSM tag values: speeds, sizes and durations."""

import re
from collections.abc import Mapping
from functools import cache

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_KMH_PER = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_METRES_PER = {
    "": 1.0, "m": 1.0, "mt": 1.0, "meter": 1.0, "metre": 1.0, "cm": 0.01, "mm": 0.001,
    "'": 0.3048, "ft": 0.3048, "feet": 0.3048, '"': 0.0254, "in": 0.0254, "inch": 0.0254, "inches": 0.0254,
}  # fmt: skip
_TONNES_PER = {
    "": 1.0, "t": 1.0, "tonne": 1.0, "kg": 0.001, "st": 0.907185, "lt": 1.016047, "lb": 0.000453592,
    "ton": 0.907185,  # of the tons that this may mean, the lightest
}  # fmt: skip
_SECONDS_PER = {"": 60, "s": 1, "m": 60, "min": 60, "minute": 60, "h": 3600, "hr": 3600, "hour": 3600, "d": 86_400}
_PLAIN_QUOTES = str.maketrans("\u2032\u2019\u2033\u201d", "''\"\"")
_NAMED_LIMITS = {
    "none": 130, "walk": 6, "urban": 50, "rural": 90, "trunk": 100, "motorway": 120, "living_street": 10,
    "bicycle_road": 30, "nsl_single": 96, "nsl_dual": 112, "nsl_restricted": 48,
    "de:rural": 100, "at:rural": 100, "fr:rural": 80, "ch:rural": 80, "ru:urban": 60, "by:urban": 60,
}  # fmt: skip


@cache
def speed_kmh(text: str) -> float | None:
    """The lowest of the limits in a `maxspeed` value."""
    limits = []
    for part in re.split("[;|]", text.lower()):
        part = part.strip()
        if (match := re.fullmatch(rf"(?:[a-z-]+:(?:zone:?)?)?{_NUMBER}\s*([a-z/]*)", part)) and match[2] in _KMH_PER:
            limits.append(_number(match[1]) * _KMH_PER[match[2]])
        elif named := _NAMED_LIMITS.get(part) or _NAMED_LIMITS.get(part.rpartition(":")[2]):
            limits.append(named)
    return min((limit for limit in limits if limit > 0), default=None)


def metres(text: str) -> float | None:
    text = text.translate(_PLAIN_QUOTES).replace("''", '"')
    text = re.sub(r"((?:'|ft)\s*[\d.]+)\s*$", r"\1in", text)  # as in 11'6
    return _sum_of_units(re.sub(r"(m\s*\d\d)\s*$", r"\1cm", text), _METRES_PER)  # as in 3m50


def tonnes(text: str) -> float | None:
    return _sum_of_units(re.sub(r"(?<=\d)[,. ](?=\d{3}\s*(?:lb|kg))", "", text), _TONNES_PER)


def duration_s(text: str) -> float | None:
    """mm, hh:mm, hh:mm:ss, ISO 8601, or with units as in 1 h 30 min."""
    if match := re.fullmatch(r"(\d+):(\d\d?)(?::(\d\d))?", text.strip()):
        return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0) or None
    return _sum_of_units(re.sub(r"^P(\d+D)?T?", r"\1", text), _SECONDS_PER) or None


def amount(measure: str, text: str) -> float | None:
    """A value of one of the vehicle's measures, in its unit."""
    if measure == "stay":
        return duration_s(text)
    return tonnes(text) if measure in ("weight", "weightrating", "axleload") else metres(text)


def listed(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;,]", text.lower())]


def _sum_of_units(text: str, per_unit: Mapping[str, float]) -> float | None:
    """As in 3.5 m, or 11 ft 6 in."""
    lead, *parts = re.split(_NUMBER, text.lower())
    units = [unit.strip() for unit in parts[1::2]]
    factors = [per_unit.get(unit) or per_unit.get(unit.removesuffix("s"), 0) for unit in units]
    if lead.strip() or not parts or not all(factors) or "" in units[:-1] or factors != sorted(factors)[::-1]:
        return None
    return round(sum(_number(number) * factor for number, factor in zip(parts[::2], factors, strict=True)), 6)


def _number(text: str) -> float:
    return float(text.replace(",", "."))
