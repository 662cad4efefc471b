"""`route`: one trip."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from georoute.connectors.tables.positions import option_position
from georoute.connectors.tables.times import option_time
from georoute.model.checks import check_whole
from georoute.model.errors import InputError
from georoute.model.stops import Stop
from georoute.planning.inputs.loaded_roads import choose_profile
from georoute.planning.inputs.traffic_choice import TrafficRequest
from georoute.planning.trips.all_pairs import time_all
from georoute.planning.trips.trip import Journey, Trip, likeliest
from georoute.roads.classes import FERRY_NOTE

_LONGEST_WAIT_S = 12 * 3600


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
    if reliable := reliable or deadline is not None or method != "exact" or bool(method_options):
        from georoute.planning.trips.reliability import Choices, choose_method

        colony = choose_method(method, method_options)
    ends = [Stop(name, *option_position(name, at)) for name, at in (("origin", origin), ("destination", destination))]
    speeds = TrafficRequest.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    timed = time_all(ends, roads, speeds, profile, depart, timezone, avoid, 1, detours=reliable)
    for name, why in timed.left_out.items():
        raise InputError(f"The {name} cannot be used: {why}.")
    path = timed.router.path(0, 1, timed.leave)
    if path is None:
        raise InputError(f"No road on {timed.roads.name} leads from the origin to the destination.")
    by = None if deadline is None else timed.clock.first_from(deadline, timed.leave)
    if by is not None and not timed.leave < by < timed.leave + _LONGEST_WAIT_S + path.seconds:
        raise InputError(f"arrive_by must come soon after the departure, at {timed.clock.label(timed.leave)}.")
    if timed.router.takes_ferry(path):
        timed.assumed["notes"].append(f"The trip {FERRY_NOTE}")
    scenery = partial(timed.roads.scenery, choose_profile(profile, roads))
    journey = Journey(timed.router, timed.clock, timed.leave, by, timed.assumed, scenery)
    if not reliable:
        return Trip(journey, path)
    return likeliest(replace(journey, choices=Choices(timed.router, timed.leave, path, colony, seed)), path)
