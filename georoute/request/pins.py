"""Positions that the user has corrected, as by moving a pin on a map."""

from collections.abc import Mapping
from dataclasses import replace

from georoute.connectors.tables.positions import option_position
from georoute.request.stop_fields import Stop


def read_pin(stop: str, position: object) -> tuple[float, float]:
    """(lat, lon) in degrees, from what `depot` takes as a position."""
    return option_position(f"The position of {stop!r}", position)


def with_positions(stops: list[Stop], pins: Mapping[str, tuple[float, float]]) -> list[Stop]:
    return [replace(stop, lat=pins[stop.id][0], lon=pins[stop.id][1]) if stop.id in pins else stop for stop in stops]
