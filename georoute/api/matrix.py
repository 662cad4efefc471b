"""`matrix`: the times between all pairs of stops, at one departure."""

from collections.abc import Mapping
from typing import Any

from georoute.common.limits import MOST_MATRIX_STOPS, check_count
from georoute.connectors.tables.layer_choice import with_layer
from georoute.native.threads import thread_count
from georoute.request.request import read_trip_request
from georoute.request.stops import read_stops
from georoute.request.traffic import TrafficSource
from georoute.results.matrix import matrix_frame
from georoute.travel.all_pairs import all_pairs


def matrix(
    stops: Any,
    roads: Any = None,
    *,
    traffic: Any = "typical",
    speed_unit: str | None = None,
    sensors: Any = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Any = None,
    profile: str | None = None,
    depart: Any = None,
    timezone: str | None = None,
    avoid: Any = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    threads: int | None = None,
) -> Any:
    """A DataFrame of from, to, driving_s and distance_m for every pair of stops, all leaving at `depart`.

    Cells are empty where there is no path. `attrs` says what was assumed. The arguments are those of `plan`.
    """
    stop_list = read_stops(with_layer(stops, layer), columns=columns, crs=crs)
    check_count("stops", len(stop_list.stops), MOST_MATRIX_STOPS, "plan needs no matrix, and takes more.")
    speeds = TrafficSource.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    request = read_trip_request(
        stop_list, roads, traffic=speeds, profile=profile, depart=depart, timezone=timezone, avoid=avoid
    )
    return matrix_frame(request, all_pairs(request, thread_count(threads)))
