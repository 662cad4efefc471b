"""`matrix`: the times between all pairs of stops, at one departure."""

from collections.abc import Mapping

import pandas as pd

from georoute.common.inputs import Areas, Crs, RoadSource, Speeds, Table, Time, Whole, Zone
from georoute.common.limits import MOST_MATRIX_STOPS, check_count
from georoute.connectors.tables.layer_choice import with_layer
from georoute.native.threads import thread_count
from georoute.request.address_book import AddressBook
from georoute.request.request import read_trip_request
from georoute.request.roads import Roads
from georoute.request.stops import read_stops
from georoute.request.traffic import TrafficSource
from georoute.results.matrix import matrix_frame
from georoute.travel.all_pairs import all_pairs


def matrix(
    stops: Table,
    roads: RoadSource | Roads | None = None,
    *,
    traffic: Speeds | None = "typical",
    speed_unit: str | None = None,
    sensors: Table | None = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Crs | None = None,
    profile: str | None = None,
    depart: Time | None = None,
    timezone: Zone | None = None,
    avoid: Areas | None = None,
    addresses: Table | None = None,
    accept: str | None = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Crs | None = None,
    threads: Whole | None = None,
) -> pd.DataFrame:
    """Find the time and distance between all pairs of stops, all leaving at `depart`.

    Args:
        stops: A file, DataFrame, GeoDataFrame, GeoSeries or list of dicts, with a row for each stop. Only a position or
            an address is required.
        roads: What `load_roads` takes or returns: a map file, a graph, a street layer, a place name or a polygon. By
            default the area around the stops is downloaded.
        traffic: "typical", which is modelled and not measured, "light", "none", a .traffic file, speed files or tables,
            or what `calibrate` or `load_traffic` returns.
        speed_unit: kmh, mph or mps, or s or min for travel times, where a speed file's header does not say.
        sensors: A table of sensor_id and position, for speeds that only name their sensors.
        speed_columns: Which column of the speed files is which, as in {"speed": "Tempo"}.
        speed_crs: The CRS of the speed files' x and y columns.
        profile: car, truck, bike or foot. By default that of `roads`, else car.
        depart: The local time of departure: "08:00", "2026-03-03 08:00", a time or a datetime. By default 08:00, on the
            stops' date or else when it next comes.
        timezone: Such as "Europe/Rome". By default it comes from the positions.
        avoid: Closed areas or lines: a GIS layer, a GeoDataFrame, a shapely geometry in degrees, or a list of those.
        addresses: A register of your own, in which addresses are looked up before the map's: a table or layer of
            addresses and their positions.
        accept: The least sure match of an address that is used: "near", the default, or "street".
        layer: The layer or sheet that holds the stops. For any table, "file.gpkg:layer" does the same.
        columns: Which column of the stops is which, as in {"lat": "Breite"}.
        crs: The CRS of the stops' x and y columns, such as "EPSG:32632".
        threads: How many threads to use. By default one for each core.

    Returns:
        A DataFrame of from, to, driving_s (seconds) and distance_m (metres). Cells are empty where there is no path.
        Its `attrs` say what was assumed.
    """
    stop_list = read_stops(with_layer(stops, layer), columns=columns, crs=crs)
    check_count("stops", len(stop_list.stops), MOST_MATRIX_STOPS, "plan needs no matrix, and takes more.")
    book = AddressBook(roads, addresses, accept, crs)
    stop_list = book.noted(book.located(stop_list))
    speeds = TrafficSource.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    request = read_trip_request(
        stop_list, roads, traffic=speeds, profile=profile, depart=depart, timezone=timezone, avoid=avoid
    )
    if any(stop.kerb_side for stop in request.stops):
        request.notes.append("kerb_side does not apply to a matrix, whose trips leave and arrive in either direction.")
    return matrix_frame(request, all_pairs(request, thread_count(threads)))
