"""What a map or a register knows about addresses, as plain records that JSON can hold."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

Line = Sequence[Sequence[float]]  # of (lon, lat)
MATCHES = ("house", "near", "street", "ambiguous", "none")  # how sure a look-up is, from the best down


class Source(IntEnum):
    """Of several doors with one address, the first kind is believed."""

    REGISTER = 0
    MAP = 1
    INTERPOLATION = 2


class Door(NamedTuple):
    """An address, a named place, or both. What is not known is empty."""

    lat: float
    lon: float
    street: str = ""
    number: str = ""
    postcode: str = ""
    town: str = ""
    names: Sequence[str] = ()
    source: int = Source.MAP
    text: str = ""  # the whole address, if a register has it in one cell


class Way(NamedTuple):
    """A piece of a street. A square or a quarter may be a single point."""

    names: Sequence[str]  # the usual one first
    line: Line


class Town(NamedTuple):
    """A settlement or a part of one, by its centre or its border. A state or a country has neither."""

    names: Sequence[str]
    outline: Sequence[Line] = ()
    reach_m: float = 0.0  # how far from the outline its addresses may lie
    is_part: bool = False  # of a larger one


class Gazetteer(NamedTuple):
    doors: list[Door]
    ways: list[Way]
    towns: list[Town]
