"""`route`: one trip."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from georoute.common.checks import check_whole
from georoute.connectors.tables.positions import option_position
from georoute.connectors.tables.times import option_time
from georoute.request.request import read_trip_request
from georoute.request.stop_fields import Stop
from georoute.request.stops import StopList
from georoute.request.traffic import TrafficSource
from georoute.results.trip import Trip, trip_of
from georoute.travel.all_pairs import all_pairs


def route(
    origin: Any,
    destination: Any,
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
    reliable: bool = False,
    arrive_by: Any = None,
    method: str = "exact",
    method_options: Mapping[str, Any] | None = None,
    seed: int = 0,
) -> Trip:
    """The quickest trip between two points, each (lat, lon), "LAT,LON" or a shapely point in degrees.

    Args:
        reliable: Also find the trips that are slower but steadier, as `Trip.alternatives`.
        arrive_by: Return the one of those that is most likely to be there by then.
        method: How they are found: exact, or the ant colonies hybrid and standard.
        method_options: A colony's parameters.

    The other arguments are those of `plan`.
    """
    deadline, seed = option_time("arrive_by", arrive_by), check_whole("seed", seed, 0)
    choices = None
    if reliable or deadline is not None or method != "exact" or method_options:
        from georoute.optimise.steady_routes import Choices, choose_method  # which loads further kernels

        choices = partial(Choices, method=choose_method(method, method_options), seed=seed)
    ends = [Stop(name, *option_position(name, at)) for name, at in (("origin", origin), ("destination", destination))]
    speeds = TrafficSource.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    request = read_trip_request(
        StopList(ends, "the trip"),
        roads,
        traffic=speeds,
        profile=profile,
        depart=depart,
        timezone=timezone,
        avoid=avoid,
    )
    return trip_of(request, all_pairs(request, 1, detours=choices is not None), deadline, choices)
