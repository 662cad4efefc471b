"""`evaluate`: timing and checking someone's own routes."""

from collections.abc import Mapping
from datetime import date, datetime

from georoute.common.clock import DAY
from georoute.common.inputs import (
    Areas,
    Chance,
    Crs,
    Flag,
    Load,
    Number,
    Point,
    RoadSource,
    Shift,
    Speeds,
    Table,
    Time,
    Whole,
    Zone,
)
from georoute.connectors.tables.layer_choice import with_layer
from georoute.native.threads import thread_count
from georoute.optimise.given_order import time_orders
from georoute.request.orders import lock_notes
from georoute.request.request import read_request
from georoute.request.roads import Roads, roads_or_matrix
from georoute.request.shifts import day_of
from georoute.request.traffic import TrafficSource
from georoute.request.turning import Turning
from georoute.results.document import planned_document
from georoute.results.plan import Plan, read_orders


def evaluate(
    stops: Table,
    roads: RoadSource | Roads | None = None,
    *,
    order: Plan | Table,
    matrix: Table | None = None,
    traffic: Speeds | None = "typical",
    speed_unit: str | None = None,
    sensors: Table | None = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Crs | None = None,
    profile: str | None = None,
    depart: Time | None = None,
    depart_by: Time | None = None,
    until: Time | None = None,
    shift: Shift | None = None,
    allow_late: Number | None = None,
    on_time: Chance | None = None,
    timezone: Zone | None = None,
    depot: Whole | Point | None = None,
    vehicles: Whole | Table | None = None,
    capacity: Load | None = None,
    reload: Number | None = None,
    u_turns: str | None = None,
    kerb_side: Flag = False,
    drive_on: str | None = None,
    walk_speed: Number | None = None,
    avoid: Areas | None = None,
    addresses: Table | None = None,
    accept: str | None = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Crs | None = None,
    threads: Whole | None = None,
) -> Plan:
    """Time routes that were made elsewhere, and list the rules that they break.

    Args:
        stops: A file, DataFrame, GeoDataFrame, GeoSeries or list of dicts, with a row for each stop. Only a position or
            an address is required.
        roads: What `load_roads` takes or returns: a map file, a graph, a street layer, a place name or a polygon. By
            default the area around the stops is downloaded.
        order: A plan, a plan.json, or a table with the columns vehicle and id, in driving order.
        matrix: Your own times in place of roads and traffic: a table of from, to, driving_s and distance_m, and
            optionally depart and profile. The stops then need no positions.
        traffic: "typical", which is modelled and not measured, "light", "none", a .traffic file, speed files or tables,
            or what `calibrate` or `load_traffic` returns.
        speed_unit: kmh, mph or mps, or s or min for travel times, where a speed file's header does not say.
        sensors: A table of sensor_id and position, for speeds that only name their sensors.
        speed_columns: Which column of the speed files is which, as in {"speed": "Tempo"}.
        speed_crs: The CRS of the speed files' x and y columns.
        profile: car, truck, bike or foot. By default that of `roads`, else car.
        depart: The local time of departure: "08:00", "2026-03-03 08:00", a time or a datetime. By default the first
            departure of `order`, if that is a plan; otherwise 08:00, on the stops' date or else when it next comes.
        depart_by: The latest departure, if the time is free to choose. It is written like `depart`.
        until: The end of the shift, written like `depart`.
        shift: The working hours, as "08:00-19:00", "2026-03-03 22:00-06:00" or a pair of times. Each vehicle leaves
            when that suits its route best. Beside it, `depart` may give the day alone.
        allow_late: The minutes by which service may start after a window has closed, at a price.
        on_time: A chance, such as 0.9 or "90%". A window that is less sure to be kept is a violation.
        timezone: Such as "Europe/Rome". By default it comes from the positions.
        depot: A stop's id, an address, or (lat, lon) in degrees. By default the row called depot, else the first row.
        vehicles: A count or a vehicle table. By default as many as are needed.
        capacity: What each vehicle carries: a number in the unit of the stops' demand, or one for each unit, as in
            {"kg": 1200, "m3": 8}. By default there is no limit.
        reload: Lets vehicles return to their start to load again, which takes this many minutes.
        u_turns: Where a vehicle may turn round at a stop: "any", "minor", which is not on secondary roads or larger, or
            "none". A dead end always allows it. By default "minor" for cars and "none" for trucks.
        kerb_side: On a two-way road, arrive with each stop on the driver's kerb side, and drive on.
        drive_on: "left" or "right". By default it comes from the positions.
        walk_speed: Km/h on foot, to a door 50 m or more from the road and back. By default 4.5, and 0 counts no walks.
        avoid: Closed areas or lines: a GIS layer, a GeoDataFrame, a shapely geometry in degrees, or a list of those.
        addresses: A register of your own, in which addresses are looked up before the map's: a table or layer of
            addresses and their positions.
        accept: The least sure match of an address that is used: "near", the default, or "street".
        layer: The layer or sheet that holds the stops. For any table, "file.gpkg:layer" does the same.
        columns: Which column of the stops is which, as in {"lat": "Breite"}.
        crs: The CRS of the stops' x and y columns, such as "EPSG:32632".
        threads: How many threads to use. By default one for each core.

    Returns:
        A plan with the routes in the given order. `Plan.violations` lists what they break.
    """
    orders = read_orders(order)
    leave: Time | date | None = depart
    if depart is None and orders and orders[0].start:
        first = min(datetime.fromisoformat(str(each.start)) for each in orders)
        begins = datetime.fromisoformat(str(orders[0].day_begins))
        # The hours in a vehicle table are those of the plan's first day, even if all leave after midnight.
        is_night = vehicles is not None and begins.date() < first.date() and first - begins < DAY
        leave = day_of(shift, first) if shift is not None else begins if is_night else first
    speeds = TrafficSource.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    request = read_request(
        with_layer(stops, layer), roads_or_matrix(roads, matrix, traffic, avoid),
        traffic=speeds, profile=profile, depart=leave, depart_by=depart_by, until=until,
        timezone=timezone, depot=depot, vehicles=vehicles, capacity=capacity, avoid=avoid, columns=columns, crs=crs,
        shift=shift, reload=reload, allow_late=allow_late, on_time=on_time, addresses=addresses, accept=accept,
        turning=Turning.read(u_turns, kerb_side, drive_on), walk_speed=walk_speed,
    )  # fmt: skip
    planned, names = time_orders(request, orders, thread_count(threads))
    request = request.with_notes([*speeds.idle_notes, *lock_notes(orders)])
    return Plan(planned_document(request, planned, {"solver": "none (given order)"}, names), request)
