"""The user's own register of addresses."""

import math
from collections.abc import Container
from dataclasses import replace
from typing import Any

from georoute.addresses.gazetteer import Door, Source
from georoute.addresses.whole_addresses import door_of
from georoute.common.errors import InputError
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.fields import Field, Fields
from georoute.connectors.tables.positions import read_positions
from georoute.connectors.tables.sources import read_table
from georoute.request.address_columns import address_cells, has_position_columns, settle_address_columns
from georoute.request.address_fields import ADDRESS_FIELDS
from georoute.request.stop_fields import STOP_FIELDS

_NUMBER = "number numero nummer numer no nr num"  # a register's rows are no stops, so this is hardly an id
_AXES = {"lat": "nordwert adrnorthing 緯度", "lon": "ostwert adreasting 経度"}
_FIELDS = Fields(
    *(replace(STOP_FIELDS[name], synonyms=f"{STOP_FIELDS[name].synonyms} {more}") for name, more in _AXES.items()),
    STOP_FIELDS["position"],
    *(replace(field, loose=_NUMBER) if field.name == "house_number" else field for field in ADDRESS_FIELDS),
    Field("name", synonyms="housename buildingname"),
    key_fields="lat lon position address street house_number postcode city",
)


def read_register(source: Any, crs: Any, streets: Container[str]) -> list[Door]:
    """`crs` is for positions that cannot be degrees. `streets` holds the keys of the map's streets."""
    table = read_table(source, "the addresses", _FIELDS)
    found = Columns(table, _FIELDS)
    found.guess(field.name for field in _FIELDS)
    if not has_position_columns(found) or not {"address", "street", "postcode", "name"} & found.headers.keys():
        raise InputError(
            f"{table.name} is no register of addresses. It needs geometry or lat and lon, and address or street and "
            f"house_number. It has {', '.join(table.headers) or 'no columns'}."
        )
    if "address" in found or "street" in found:
        settle_address_columns(found)
    try:
        lat, lon, _ = read_positions(table, found.headers)
    except InputError:
        if crs is None:
            raise
        lat, lon, _ = read_positions(table, found.headers, crs)
    doors = []
    for cells, name, *at in zip(address_cells(found), found["name"], lat.tolist(), lon.tolist(), strict=True):
        if math.isnan(sum(at)) or not any(at):
            continue
        door = Door(at[0], at[1], cells.street, cells.number, cells.postcode, cells.city, (), Source.REGISTER)
        if (cells.lines or cells.street) and not cells.number:
            door = door_of(cells.text, door.lat, door.lon, streets)
        doors.append(door._replace(names=[name, *door.names]) if name else door)
    if not doors:
        raise InputError(f"{table.name} has no address with a position in it.")
    has_numbers = any(door.number or door.names for door in doors)
    if not has_numbers and len({(door.street, door.postcode) for door in doors}) < len(doors):
        # A list of postcodes or streets has each once. This one tells its rows apart by a column that was not read.
        raise InputError(
            f"{table.name} has no house numbers that could be read. Call its columns street and house_number, or "
            f"address. It has {', '.join(table.headers)}."
        )
    return doors
