"""`geocode`: the positions of addresses, found offline."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from georoute.common.errors import InputError
from georoute.common.inputs import Crs, Flag, RoadSource, Table
from georoute.connectors.tables.layer_choice import with_layer
from georoute.connectors.tables.sources import read_table
from georoute.request.address_book import AddressBook
from georoute.request.roads import Roads
from georoute.request.stop_fields import STOP_FIELDS
from georoute.request.stops import read_addressed_rows
from georoute.results.geocoded import geocoded_frame


def geocode(
    stops: Table,
    roads: RoadSource | Roads | None = None,
    *,
    addresses: Table | None = None,
    explain: Flag = False,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Crs | None = None,
) -> pd.DataFrame:
    """Find the position of each row that has an address and no position. No address leaves this machine.

    Args:
        stops: A file, DataFrame, GeoDataFrame or list of dicts, with the column address, or street, house_number,
            postcode and city.
        roads: What `load_roads` takes or returns. Its addresses, named places and streets are searched.
        addresses: A register of your own, which is believed before the map: a table or layer of addresses and their
            positions.
        explain: Whether to add match_detail, which says why a match is in doubt, and names the likeliest candidates.
        layer: The layer or sheet that holds the stops. For any table, "file.gpkg:layer" does the same.
        columns: Which column of the stops is which, as in {"address": "Ship to"}.
        crs: The CRS of the stops' or the register's x and y columns, such as "EPSG:32632".

    Returns:
        The same rows in the same order, with lat, lon, matched_address and match: house, near, street, ambiguous or
        none. The last two have no position. A row that had a position keeps it, and has no match. Its `attrs` hold
        the count of each of the `matches`, and the `doubts` by id.
    """
    table = read_table(with_layer(stops, layer), "the stops", STOP_FIELDS, columns)
    given = read_addressed_rows(table, columns, crs)
    if not any(stop.address for stop in given.stops):
        raise InputError(
            f"{table.name} has no addresses. It needs a column address or street, and has "
            f"{', '.join(table.headers) or 'none'}. Name another with --column address=HEADER."
        )
    book = AddressBook(roads, addresses, "street", crs)
    found = book.located(given)
    return geocoded_frame(stops, table, replace(found, notes=(*found.notes, *book.notes)), explain=bool(explain))
