"""`route`: one trip."""

from collections.abc import Mapping
from functools import partial

from georoute.common.checks import check_whole
from georoute.common.inputs import Areas, Crs, Flag, Point, RoadSource, Speeds, Table, Time, Whole, Zone
from georoute.connectors.tables.positions import option_position
from georoute.connectors.tables.times import option_time
from georoute.request.address_book import AddressBook, is_address
from georoute.request.request import read_trip_request
from georoute.request.roads import Roads
from georoute.request.stop_fields import Stop
from georoute.request.stops import StopList
from georoute.request.traffic import TrafficSource
from georoute.results.trip import Trip, trip_of
from georoute.travel.all_pairs import all_pairs


def route(
    origin: Point,
    destination: Point,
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
    reliable: Flag = False,
    arrive_by: Time | None = None,
    method: str = "exact",
    method_options: Mapping[str, object] | None = None,
    seed: Whole = 0,
) -> Trip:
    """Find the quickest trip between two points, or the one most likely to be on time.

    Args:
        origin: Where the trip starts: (lat, lon), "LAT,LON" or a shapely point, in degrees, or an address.
        destination: Where it ends, written like `origin`.
        roads: What `load_roads` takes or returns: a map file, a graph, a street layer, a place name or a polygon. By
            default the area around the two points is downloaded.
        traffic: "typical", which is modelled and not measured, "light", "none", a .traffic file, speed files or tables,
            or what `calibrate` or `load_traffic` returns.
        speed_unit: kmh, mph or mps, or s or min for travel times, where a speed file's header does not say.
        sensors: A table of sensor_id and position, for speeds that only name their sensors.
        speed_columns: Which column of the speed files is which, as in {"speed": "Tempo"}.
        speed_crs: The CRS of the speed files' x and y columns.
        profile: car, truck, bike or foot. By default that of `roads`, else car.
        depart: The local time of departure: "08:00", "2026-03-03 08:00", a time or a datetime. By default the next
            08:00.
        timezone: Such as "Europe/Rome". By default it comes from the positions.
        avoid: Closed areas or lines: a GIS layer, a GeoDataFrame, a shapely geometry in degrees, or a list of those.
        addresses: A register of your own, in which addresses are looked up before the map's: a table or layer of
            addresses and their positions.
        accept: The least sure match of an address that is used: "near", the default, or "street".
        reliable: Also find the trips that are slower but steadier, as `Trip.alternatives`.
        arrive_by: Return the one of those that is most likely to be there by this time, written like `depart`.
        method: How they are found: exact, or the ant colonies hybrid and standard.
        method_options: A colony's parameters, by name.
        seed: The seed of the random numbers.

    Returns:
        The trip, with its time in seconds, its length in metres and its line.
    """
    deadline, seed = option_time("arrive_by", arrive_by), check_whole("seed", seed, 0)
    choices = None
    if reliable or deadline is not None or method != "exact" or method_options:
        from georoute.optimise.steady_routes import Choices, choose_method  # which loads further kernels

        choices = partial(Choices, method=choose_method(method, method_options), seed=seed)
    book = AddressBook(roads, addresses, accept)
    ends = [_end(name, at, book) for name, at in (("origin", origin), ("destination", destination))]
    speeds = TrafficSource.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    points = book.noted(StopList(ends, "the trip"))
    request = read_trip_request(
        points, roads, traffic=speeds, profile=profile, depart=depart, timezone=timezone, avoid=avoid
    )
    return trip_of(request, all_pairs(request, 1, single=True, detours=choices is not None), deadline, choices)


def _end(name: str, at: Point, book: AddressBook) -> Stop:
    if isinstance(at, str) and is_address(at):
        return book.place(Stop(name, address=at.strip()), f"{name}: {at!r} is not a position such as 45.464,9.190.")
    return Stop(name, *option_position(name, at))
