"""Loading the kernels, the libraries and the map's indexes before the first job needs them."""

from contextlib import suppress
from functools import cache, partial
from importlib import import_module

import numpy as np

import georoute
from georoute.common.errors import InputError
from georoute.roads.road_map import LARGE_EDGES
from georoute.service.maps import Maps, demo_roads
from georoute.service.uploads import DEMO_STOPS
from georoute.vroom_format import answering

# The search for VROOM requests takes a further minute to compile on a new machine, and the page does without it.
AFTER_OPENING = answering.warm_up, partial(import_module, "georoute.results.exports")


def before_opening(maps: Maps) -> None:
    _plan_demo()
    if maps.roads and len((network := maps.roads._map.network()).tail) < LARGE_EDGES:  # jobs use parts of a larger one
        points = np.linspace(0, len(network.point_lat) - 1, 5).astype(int)
        stops = [{"lat": network.point_lat[point], "lon": network.point_lon[point]} for point in points]
        with suppress(InputError):
            georoute.plan(stops, **maps.chosen(demo=False), iterations=1)


@cache
def _plan_demo() -> None:
    plan = georoute.plan(DEMO_STOPS, demo_roads(), vehicles=3, capacity=60, shift="08:00-14:00", iterations=20)
    georoute.move_stop(plan, plan._document["routes"][0]["stops"][0]["id"])
