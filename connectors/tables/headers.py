"""A header as its words and its unit, whatever its language, accents and punctuation."""

import re
from functools import lru_cache
from typing import NamedTuple

from georoute.connectors.tables.units import UNITS, is_load, unaccented

# Words that can be left out of a header without changing what it names.
_FILLERS = """
    the of in de del di da do du d la le per en total totale gesamt customer client cliente kunde kunden delivery
    livraison consegna entrega order stop site store shipment parcel package vehicle gps geo required requested
    deg degrees dd decimal wgs84 hh hhmm local optional eur usd gbp chf
"""
_COPY_NUMBER = re.compile(r" \(\d+\)$")  # what a repeated header is given
_COUNTING = "number no nr n nb num count anzahl nombre numero aantal antal liczba"


class Header(NamedTuple):
    words: tuple[str, ...]
    stem: str  # the words that matter, joined, without the unit
    long_stem: str  # with the other words too
    unit: str  # one that georoute knows, or else what stands in brackets

    @property
    def whole(self) -> str:
        return "".join(self.words)


def simplified(header: str) -> str:
    """'Service (min)' becomes service_min."""
    return re.sub(r"[\W_]+", "_", _COPY_NUMBER.sub("", header).casefold().replace("³", "3")).strip("_")


@lru_cache(maxsize=1024)
def parse_header(text: str) -> Header:
    """'Total Weight (kgs)' has the stem weight and the unit kg."""
    text = re.sub(r"(?i)hh?:mm(:ss)?", "", _COPY_NUMBER.sub("", text))
    words, fillers = _words(text), spelled(_FILLERS)
    kept = [word for word in words if word not in fillers]
    known = {spelled(word)[0]: unit.name for word, unit in UNITS.items()}
    if named := [word for word in kept if word in known and len(text) > 1]:
        unit = known[named[-1]]
        left_out = (named[-1], *(spelled(_COUNTING) if is_load(unit) else ()))
    else:
        left_out = tuple(word for word in _words(" ".join(re.findall(r"[(\[](.*?)[)\]]", text))) if word in kept)
        unit = "_".join(left_out)
    stem, long_stem = ("".join(word for word in some if word not in left_out) for some in (kept, words))
    return Header(words, stem, long_stem, unit)


@lru_cache(maxsize=1024)
def spelled(words: str) -> tuple[str, ...]:
    """Words between spaces, in the form that headers are compared in: Länge, Laenge and lange are one."""
    return tuple(re.sub(r"(?<=[aou])e", "", unaccented(words)).replace("_", "").split())


def _words(text: str) -> tuple[str, ...]:
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return spelled(re.sub(r"[\W_]+", " ", unaccented(apart)))
