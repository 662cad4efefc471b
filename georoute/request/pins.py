"""Positions that the user has corrected, as by moving a pin on a map."""

from collections.abc import Mapping
from dataclasses import replace

from georoute.common.errors import InputError
from georoute.connectors.tables.positions import option_position
from georoute.connectors.tables.table import as_text
from georoute.request.stop_fields import Stop
from georoute.request.stops import StopList


def at_pin(stop: Stop, position: object) -> Stop:
    lat, lon = option_position(f"The position of {stop.id!r}", position)
    return replace(stop, lat=lat, lon=lon, lookup=None)


def with_pins(stop_list: StopList, positions: object) -> StopList:
    if positions is None:
        return stop_list
    if not isinstance(positions, Mapping):
        raise InputError('Give positions by id, as in {"A17": (45.464, 9.190)}.')
    pins = {as_text(stop): position for stop, position in positions.items()}
    for unknown in sorted(pins.keys() - {stop.id for stop in stop_list.stops}):
        raise InputError(f"positions names {unknown!r}, but {stop_list.source} has no such id.")
    return replace(stop_list, stops=[at_pin(s, pins[s.id]) if s.id in pins else s for s in stop_list.stops])
