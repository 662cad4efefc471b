"""Loading the kernels before the first job needs them."""

import georoute
from georoute.service.maps import Maps, demo_roads
from georoute.service.uploads import DEMO_STOPS


def warm_up(maps: Maps) -> None:
    georoute.plan(DEMO_STOPS, demo_roads(), vehicles=3, capacity=60, shift="08:00-14:00", iterations=20)
