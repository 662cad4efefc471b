"""Telling a speed table's layout from its headers and its first rows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from georoute.common.errors import InputError
from georoute.connectors.tables.blocks import OPENLR, Block
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.fields import Field, Fields
from georoute.connectors.tables.headers import simplified

MAPBOX_VALUES = 2016
# Of a speed in km/h, or of a travel time in seconds.
SPEED_UNITS = {"kmh": 1.0, "mph": 1.609344, "mps": 3.6}
TIME_UNITS = {"s": 1.0, "min": 60.0}
_UNIT_NAMES = {
    "kmh": "kmh kph km_h kmph km_hr",
    "mph": "mph",
    "mps": "mps m_s",
    "s": "s sec secs seconds",
    "min": "min mins minutes",
}
_MEASURE = (
    r"speed|velocity|spd|travel_?time|duration|(^|_)(kmh|kph|km_h|kmph|mph|mps|tt)(_|$)|^(time_)?(s|sec|seconds)$"
)
_SOMETHING_ELSE = r"limit|max|min_speed|speed_min|free|ref|posted|p\d\d|count|ratio"
_NO_OPENLR = "places its speeds by OpenLR, which georoute does not read. Ask the supplier for OSM node ids."
_HOUR_HEADER = re.compile(r"(?:[a-z_]*[a-z])?_?(\d\d?)(?:_?(00|15|30|45)(?:_00)?)?_?(am|pm|h)?(?:_[a-z_]+)?")


def _is_measure(header: str) -> bool:
    plain = simplified(header)
    return bool(re.search(_MEASURE, plain)) and not re.search(_SOMETHING_ELSE, plain) and hour_of(header) is None


def _is_stddev(header: str) -> bool:
    return _is_measure(header) and bool(re.search(r"std|(^|_)sd(_|$)", simplified(header)))


def _is_speed(header: str) -> bool:
    return _is_measure(header) and not _is_stddev(header)


SPEED_FIELDS = Fields(
    Field("way", released="osmwayid wayid osmway osmid"),
    Field(
        "from_node", released="osmstartnodeid startnodeid startnode fromnodeid fromosmid fromosmnodeid nodefrom from u"
    ),
    Field("to_node", released="osmendnodeid endnodeid endnode tonodeid toosmid toosmnodeid nodeto to v"),
    Field("sensor", released="sensorid detector detectorid station stationid site siteid sid id"),
    Field("lat", released="latitude y fromlat startlat lat1 latfrom latstart"),
    Field("lon", released="longitude long lng x fromlon fromlng startlon startlng lon1 lonfrom lonstart"),
    Field("to_lat", released="endlat lat2 latto latend"),
    Field("to_lon", released="tolng endlon endlng lon2 lonto lonend"),
    Field("position", released="latlon latlng coordinates wkt geometry geom"),
    Field("direction", released="dir heading bearing azimuth headingdeg bearingdeg"),
    Field("length_m", released="distancem lengthmeters lengthmetres"),
    Field("timestamp", released="datetime localtime localtimestamp timestamplocal measuredat observedat ts"),
    Field("utc_timestamp", released="timestamputc utctime timeutc datetimeutc utc epoch unixtime"),
    Field("date"),
    Field("year"),
    Field("month"),
    Field("day"),
    Field("weekday", released="dayofweek dow daytype dayname days"),
    Field("iso_weekday", released="isodow"),
    Field("hour", released="hourofday hours hr time timeofday"),
    Field("minute"),
    Field("road_class", released="class highway roadtype"),
    Field("factor", released="slowdown slowdownfactor timefactor traveltimefactor multiplier"),
    Field("speed_factor"),
    Field("slower_pct", released="slower slowerpercent percentslower delaypct"),
    Field("speed", released="value", matches=_is_speed),
    Field("stddev", matches=_is_stddev),
)
TIME_COLUMNS = (
    "timestamp", "utc_timestamp", "date", "year", "month", "day", "weekday", "iso_weekday", "hour", "minute",
)  # fmt: skip
PLACE_COLUMNS = ("way", "from_node", "to_node", "lat", "lon", "to_lat", "to_lon", "position")
FACTOR_COLUMNS = ("factor", "speed_factor", "slower_pct")
AS_TEXT = ("sensor", "hour", "date")


class SpeedOptions(NamedTuple):
    unit: str | None = None
    sensors: Any = None  # a table of where the sensors are
    columns: Mapping[str, str] | None = None
    crs: Any = None


@dataclass(frozen=True)
class Layout:
    kind: str  # osrm, mapbox, factors, long, by hour, by sensor
    columns: dict[str, str]  # our name: the header
    values: list[str] = field(default_factory=list)  # the headers of the speeds or travel times
    unit: str = "kmh"
    notes: tuple[str, ...] = ()


def hour_of(header: str) -> int | None:
    """The minute of the day that a header such as 8, 08:15, h08 or speed_8am stands for."""
    match = _HOUR_HEADER.fullmatch(simplified(header))
    if not match or int(match[1]) > 24:
        return None
    hour = int(match[1]) % 12 + 12 * (match[3] == "pm") if match[3] in ("am", "pm") else int(match[1])
    return 60 * hour + int(match[2] or 0)


def find_layout(block: Block, options: SpeedOptions) -> Layout:
    if not block.has_header:
        return _without_header(block, options.unit)
    table = block.table(np.arange(0))
    columns = Columns(table, SPEED_FIELDS, options.columns).headers
    if "day" in columns and not {"year", "month"} <= columns.keys():
        is_date = re.search(r"\d{4}", str(block.frame[columns["day"]].iloc[0]))
        columns.setdefault("date" if is_date else "weekday", columns.pop("day"))
    if not {"from_node", "to_node"} <= columns.keys():
        columns = {name: header for name, header in columns.items() if not name.endswith("_node")}
    has_place = block.geometry is not None or not columns.keys().isdisjoint(PLACE_COLUMNS)
    others = [header for header in table.headers if header not in columns.values()]
    if not has_place and "speed" not in columns and not columns.keys().isdisjoint(FACTOR_COLUMNS):
        return Layout("factors", columns)
    if not has_place and options.sensors is None:
        if any("openlr" in header.lower() for header in others):
            raise InputError(f"{block.name} {_NO_OPENLR}")
        raise InputError(
            f"{block.name} does not say where its speeds were measured. It needs osm_way_id, from_node and to_node, "
            "lat and lon, or geometry; or give the sensors' positions with --sensors. For slow-down factors it "
            f"needs hour and factor. Its columns are {_some(table.headers)}."
        )
    hours = [header for header in others if hour_of(header) is not None]
    if not has_place and "sensor" not in columns:
        if columns.keys().isdisjoint(TIME_COLUMNS) and others[0] == "column 1":  # pandas' index, saved with no name
            columns["timestamp"] = others.pop(0)
        kind, values = "by sensor", others
    elif len(hours) > 1 and columns.keys().isdisjoint(("hour", "timestamp", "utc_timestamp")):
        kind, values = "by hour", hours
        if len(set(map(hour_of, hours))) < len(hours):
            raise InputError(f"{block.name} has two columns for one hour among {_some(hours)}. Keep one of each.")
    elif "speed" in columns:
        kind, values = "long", [columns["speed"]]
    else:
        raise InputError(
            f"{block.name} has no column of speeds or travel times, such as speed_kmh, speed_mph or travel_time_s. "
            f"Name it with --speed-column speed=HEADER. Its columns are {_some(table.headers)}."
        )
    return Layout(kind, columns, values, _unit(block.name, values if kind != "by sensor" else [], options.unit))


def _without_header(block: Block, unit: str | None) -> Layout:
    headers = list(block.frame.columns)
    width = int(np.flatnonzero(block.frame.notna().any())[-1]) + 1
    nodes = {"from_node": headers[0], "to_node": headers[1]}
    if OPENLR.fullmatch(str(block.frame.iloc[0, 0])):
        raise InputError(f"{block.name} {_NO_OPENLR}")
    if width == MAPBOX_VALUES + 2:
        return Layout("mapbox", nodes, headers[2:width], _unit(block.name, [], unit or "kmh"))
    has_comments = any(kind.kind not in "iuf" for kind in block.frame.dtypes.iloc[3:width])
    if (width <= 5 or has_comments) and all((block.numbers(header) % 1 == 0).all() for header in nodes.values()):
        return Layout("osrm", nodes, headers[2:3], _unit(block.name, [], unit or "kmh"))
    raise InputError(
        f"{block.name} has {width} columns of numbers and no header that names a time or a place. Only OSRM's layout "
        f"(from node, to node, km/h) and Mapbox's ({MAPBOX_VALUES + 2:,} columns) need none. "
        "A table with a column for each sensor needs a timestamp column."
    )


def _unit(name: str, headers: list[str], given: str | None) -> str:
    named = {unit for header in headers if (unit := _unit_in(header))}
    if given is not None:
        if not (unit := _unit_in(str(given))):
            raise InputError(f"There is no unit {given!r}. Choose from {', '.join(_UNIT_NAMES)}.")
        return named.pop() if len(named) == 1 else unit  # one option serves several files, so a header outranks it
    if len(named) != 1:
        raise InputError(
            f"{name} does not say the unit of {_some(headers) or 'its values'}. "
            f"Put it in the header, as in speed_mph or travel_time_s, or give --speed-unit: {', '.join(_UNIT_NAMES)}."
        )
    return named.pop()


def _unit_in(header: str) -> str | None:
    plain = f"_{re.sub(r'[0-9]+', '_', simplified(header))}_"
    for unit, names in _UNIT_NAMES.items():
        is_run_in = unit in SPEED_UNITS and any(len(name) > 2 and name in plain for name in names.split()[:2])
        if is_run_in or any(f"_{name}_" in plain for name in names.split()):
            return None if unit in TIME_UNITS and "speed" in plain else unit
    return None


def _some(headers: list[str]) -> str:
    return ", ".join(headers[:12]) + (", ..." if len(headers) > 12 else "")
