"""`review`: how a stop list is understood, before it is planned."""

from collections.abc import Mapping
from typing import Any

from georoute.common.inputs import Crs, Point, RoadSource, Table
from georoute.connectors.tables.layer_choice import with_layer
from georoute.editing.review import reviewed
from georoute.request.address_book import AddressBook
from georoute.request.roads import Roads


def review(
    stops: Table,
    roads: RoadSource | Roads | None = None,
    *,
    addresses: Table | None = None,
    accept: str | None = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Crs | None = None,
    positions: Mapping[Any, Point] | None = None,
) -> dict[str, Any]:
    """Tell which columns of a stop list are understood, and which stops have a doubtful position.

    Args:
        stops: A file, DataFrame, GeoDataFrame, GeoSeries or list of dicts, with a row for each stop. Only positions are
            required.
        roads: What `load_roads` takes or returns. Addresses are looked up in it, and stops that no road leads to are
            found.
        addresses: A register of your own, in which addresses are looked up before the map's: a table or layer of
            addresses and their positions.
        accept: The least sure match of an address that is used: "near", the default, or "street".
        layer: The layer or sheet that holds the stops. For any table, "file.gpkg:layer" does the same.
        columns: Which column of the stops is which, as in {"lat": "Breite"}.
        crs: The CRS of the stops' x and y columns, such as "EPSG:32632".
        positions: Corrected positions by id, as in {"A17": (45.464, 9.190)}. They win over the rows' own.

    Returns:
        Plain data, with the `columns`, the `stops` and `notes`. If the table opens but cannot be planned as it is,
        `error` says why.
    """
    return reviewed(with_layer(stops, layer), AddressBook(roads, addresses, accept, crs), columns, positions)
