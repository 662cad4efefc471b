"""The quickest times between some points, from the options that `matrix` and `route` share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from georoute.connectors.areas import read_areas
from georoute.connectors.tables.times import option_time
from georoute.model.arrays import Floats
from georoute.model.clock import Clock
from georoute.model.errors import InputError
from georoute.model.stops import Stop
from georoute.model.threads import Workers
from georoute.paths.corridor import DETOUR, DETOUR_S
from georoute.paths.router import Router
from georoute.planning.inputs import local_time
from georoute.planning.inputs.loaded_roads import choose_profile, choose_roads
from georoute.planning.inputs.traffic_choice import TrafficRequest
from georoute.planning.solving.ground import closure_notes, lay_ground
from georoute.roads.road_map import RoadMap


@dataclass(frozen=True)
class Timed:
    """The quickest times between points."""

    seconds: Floats  # [from, to]; NaN where there is no path
    metres: Floats
    router: Router
    roads: RoadMap
    clock: Clock
    leave: float
    left_out: dict[str, str]
    assumed: dict[str, Any]


def time_all(
    points: list[Stop],
    roads: Any,
    traffic: TrafficRequest,
    profile: str | None,
    depart: Any,
    zone: str | None,
    avoid: Any,
    threads: int,
    *,
    detours: bool = False,
) -> Timed:
    located = [index for index, point in enumerate(points) if point.has_position]
    if not located:
        raise InputError("No stop has a position.")
    when = option_time("depart", depart)
    when = local_time.USUAL_DEPARTURE if when is None else when
    clock = local_time.start_clock(local_time.zone_of(points, zone), when, local_time.telling_times(points))
    vehicle, closed = choose_profile(profile, roads), read_areas(avoid)
    loaded = choose_roads(roads, vehicle, points)
    speeds, leave = traffic.on(loaded, clock.zone), clock.seconds(when)
    end = leave + 900
    while True:
        ground = lay_ground(
            loaded, speeds.model, vehicle, clock, (leave, end), closed, points, located[:1], islands=True
        )
        router = ground.router()
        seconds, metres = _all_pairs(router, leave, threads)
        longest = float(np.nan_to_num(seconds).max())
        end = max(end, leave + (DETOUR * longest + DETOUR_S if detours else longest))
        if ground.holds_during(leave, end):
            break
    unplaced = np.flatnonzero(~ground.placement.placed).tolist()
    left_out = {points[index].id: ground.why_not_placed(index, points[index])[1] for index in unplaced}
    assumed = {
        "depart": clock.iso(leave),
        "timezone": clock.zone.key,
        "roads": loaded.name,
        "profiles": [str(vehicle)],
        "traffic": speeds.model.description,
        "notes": [
            *loaded.notes,
            *speeds.notes,
            *traffic.idle_notes,
            *closure_notes([ground], closed, {point.id: ground for point in points}),
        ],
    }
    return Timed(seconds, metres, router, loaded, clock, leave, left_out, assumed)


def _all_pairs(router: Router, leave: float, threads: int) -> tuple[Floats, Floats]:
    placed = np.flatnonzero(router.placement.placed).tolist()
    seconds, metres = np.full((2, len(router.placement.link), len(router.placement.link)), np.nan)

    def fill_row(source: int) -> None:
        found = router.search(source, leave, len(placed))
        seconds[source, found.places], metres[source, found.places] = found.seconds, found.metres

    with Workers(threads) as workers:
        workers.map(fill_row, placed)
    return seconds, metres
