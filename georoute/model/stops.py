"""Stops as the user gave them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from georoute.model.arrays import Floats
from georoute.model.clock import When

# (earliest, latest) start of service. Either end may be open.
Window = tuple[When | None, When | None]


@dataclass(frozen=True)
class Stop:
    id: str
    lat: float = math.nan
    lon: float = math.nan
    name: str = ""
    demand: dict[str, float] = field(default_factory=dict)  # by unit; a plain `demand` has the unit ""
    service_s: float = 0.0
    windows: tuple[Window, ...] = ()
    skills: frozenset[str] = frozenset()
    priority: float = 0.0
    extra: dict[str, Any] = field(default_factory=dict)  # the user's own columns

    @property
    def has_position(self) -> bool:
        """Geocoders write 0,0 for an address that they did not find."""
        return not math.isnan(self.lat + self.lon) and (self.lat, self.lon) != (0, 0)


@dataclass(frozen=True)
class StopList:
    stops: list[Stop]
    source: str  # for messages
    crs: str = "EPSG:4326"  # what the positions came in, and what results go out in
    columns: dict[str, str] = field(default_factory=dict)  # our name: the user's header
    notes: tuple[str, ...] = ()
    guessed: frozenset[str] = frozenset()  # the columns that were found by a synonym


def positions(stops: list[Stop]) -> tuple[Floats, Floats]:
    """(lat, lon) of the stops that have a position."""
    placed = [stop for stop in stops if stop.has_position]
    return np.array([stop.lat for stop in placed]), np.array([stop.lon for stop in placed])
