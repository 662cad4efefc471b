"""The quickest times between all of a request's stops, at one departure."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.clock import SLOT_S
from georoute.common.geo import flat_metres
from georoute.native.threads import Workers
from georoute.paths.corridor import DETOUR, DETOUR_S
from georoute.paths.router import Path, Router
from georoute.request.request import Request
from georoute.request.stop_fields import positions_or_nan
from georoute.roads.profile import Profile
from georoute.travel.closure_notes import closure_notes
from georoute.travel.profile_roads import place_on_roads

_MANY_STOPS, _SLOW_BEELINE_M_S = 20, 4.0


class AllPairs(NamedTuple):
    seconds: Floats  # [from, to]; NaN where there is no path
    metres: Floats
    router: Router
    leave: float
    left_out: dict[str, str]  # why, by id
    assumed: dict[str, Any]
    in_the_way: dict[str, str]  # road hours, by id
    path: Path | None  # of a single trip


def all_pairs(request: Request, threads: int, *, single: bool = False, detours: bool = False) -> AllPairs:
    """With `single`, only from the first stop to the second.

    With `detours`, the roads and their traffic also cover the slower routes that a trip may take.
    """
    (vehicle,), stops = request.vehicles, request.stops
    assert vehicle.profile
    assert vehicle.earliest is not None
    first = next(index for index, stop in enumerate(stops) if stop.has_position)
    leave = request.clock.seconds(vehicle.earliest)
    end = leave + _likely_longest(request, vehicle.profile)
    while True:
        roads = place_on_roads(request, vehicle.profile, (leave, end), [first], islands=True)
        router = roads.router()
        path = router.path(0, 1, leave) if single else None
        seconds, metres = _of_one(path) if single else _search_all(router, leave, threads)
        longest = float(np.nan_to_num(seconds).max())
        end = max(end, leave + (DETOUR * longest + DETOUR_S if detours else longest))
        if not roads.holds_during(leave, end):
            continue
        is_placed = roads.placement.placed
        is_lost = np.isnan(seconds) & np.outer(is_placed, is_placed) & np.equal.outer(*[roads.placement.core] * 2)
        if request.closing_early or roads.hours.closing_early() == roads.hours or not is_lost.any():
            break
        # A road closes before the vehicle gets there, so it stops short or waits for longer.
        request = replace(request, closing_early=True)
    unplaced = np.flatnonzero(~roads.placement.placed).tolist()
    left_out = {stops[index].id: roads.why_not_placed(index, stops[index])[1] for index in unplaced}
    notes = [*request.notes, *closure_notes(request, [roads]), *request.traffic.model.notes_for(vehicle.profile)]
    assumed = request.assumptions(leave) | {"notes": notes}
    return AllPairs(seconds, metres, router, leave, left_out, assumed, roads.in_the_way, path)


def _likely_longest(request: Request, profile: Profile) -> float:
    """Seconds. If a road opens or closes after that, and before the longest trip ends, all is searched again."""
    network = request.roads.network(profile)
    if len(request.stops) < _MANY_STOPS or not len(network.conditions):
        return SLOT_S
    lat, lon = positions_or_nan(request.stops).T
    xy = flat_metres(lat, lon, network.centre)
    across = np.hypot(*(np.nanmax(xy, axis=0) - np.nanmin(xy, axis=0)))
    return float(np.clip(across / _SLOW_BEELINE_M_S, SLOT_S, 3 * 3600))


def _of_one(path: Path | None) -> tuple[Floats, Floats]:
    seconds, metres = np.zeros((2, 2, 2))
    seconds[0, 1], metres[0, 1] = path[:2] if path else (np.nan, np.nan)
    return seconds, metres


def _search_all(router: Router, leave: float, threads: int) -> tuple[Floats, Floats]:
    placed = np.flatnonzero(router.placement.placed).tolist()
    seconds, metres = np.full((2, len(router.placement.link), len(router.placement.link)), np.nan)

    def fill_row(source: int) -> None:
        found = router.search(source, leave, len(placed))
        seconds[source, found.places], metres[source, found.places] = found.seconds, found.metres

    with Workers(threads) as workers:
        workers.map(fill_row, placed)
    return seconds, metres
