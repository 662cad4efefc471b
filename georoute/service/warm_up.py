"""Loading the kernels, the libraries and the map's indexes before the first job needs them."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module

import numpy as np

import georoute
from georoute.request.roads import Roads
from georoute.roads.profile import Profile
from georoute.service.maps import Maps, demo_roads
from georoute.service.uploads import DEMO_STOPS
from georoute.vroom_format import answering


def before_opening(maps: Maps) -> None:
    _plan_demo()
    if maps.roads and _is_used_whole(maps.roads):
        network = maps.roads._map.network()
        points = np.linspace(0, len(network.point_lat) - 1, 5).astype(int)
        stops = [{"lat": network.point_lat[point], "lon": network.point_lon[point]} for point in points]
        georoute.plan(stops, **maps.chosen(demo=False), iterations=1, walk_speed=0)


def after_opening(maps: Maps) -> Iterator[Callable[[], object]]:
    """What only some jobs need. On a new machine, the search for VROOM's requests takes a minute to compile."""
    yield answering.warm_up
    yield lambda: import_module("georoute.results.exports")
    if (roads := maps.roads) and _is_used_whole(roads):
        yield lambda: roads._map.network(Profile.named("foot")).link_tree  # for walks to doors


def _is_used_whole(roads: Roads) -> bool:
    return not roads._map.is_large


@cache
def _plan_demo() -> None:
    plan = georoute.plan(DEMO_STOPS, demo_roads(), vehicles=3, capacity=60, shift="08:00-14:00", iterations=20)
    georoute.move_stop(plan, plan._document["routes"][0]["stops"][0]["id"])
