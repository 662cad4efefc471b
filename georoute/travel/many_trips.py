"""Many independent trips, each routed as `route` would route it alone.

Traffic repeats every week, so the trips of one weekday share their speeds, whatever their dates. Those that also meet
the same conditional road rules share a graph.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import compress
from zoneinfo import ZoneInfo

import numpy as np
import shapely
from numpy.typing import NDArray

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.clock import SLOT_S, Clock
from georoute.common.geo import flat_metres
from georoute.native.threads import Workers
from georoute.paths.router import Router
from georoute.roads.graph import TurnGraph, build_graph
from georoute.roads.hours import LONGEST_WAIT_S, RoadHours, hours_on_trips
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.roads.snapping import MAX_SNAP_M, place_trips
from georoute.traffic.delays import median_and_p90
from georoute.traffic.models import TrafficModel
from georoute.traffic.time_factors import EdgeFactors

A_MONDAY = date(2024, 1, 1)
WEEKDAY_CLOCKS = [Clock(ZoneInfo("UTC"), A_MONDAY + timedelta(days=day)) for day in range(7)]
_AT_ONCE = 2000  # trips
_LANDMARKS_FROM = 100
_GRAPHS_KEPT = 8


@dataclass(frozen=True, eq=False)
class RoutedTrips:
    """One entry for each trip. The figures are NaN where there is no path, or an end is off the map."""

    seconds: Floats  # the mean
    sd: Floats
    metres: Floats
    # If paths were asked for, each trip's edges in driving order with the share of each that is driven, or None.
    paths: list[tuple[Ints, Floats] | None]
    skew: float = 1.0

    @property
    def p50(self) -> Floats:
        return median_and_p90(self.seconds, self.sd, self.skew)[0]

    @property
    def p90(self) -> Floats:
        return median_and_p90(self.seconds, self.sd)[1]


def route_trips(
    roads: RoadMap,
    profile: Profile,
    traffic: TrafficModel,
    start: Floats,
    end: Floats,
    depart: NDArray[np.datetime64],
    *,
    zone: ZoneInfo | None = None,
    threads: int = 1,
    paths: bool = False,
) -> RoutedTrips:
    """`start` and `end` are rows of (lat, lon), and `depart` is local time. Any of them may be NaN or NaT.

    `zone` matters only to road rules that go by daylight or holidays.
    """
    network, utc = roads.network(profile), ZoneInfo("UTC")
    closed = traffic.closed_edges(network, profile)
    depart, ends = depart.astype("datetime64[s]"), np.stack((start, end), axis=1).astype(float)
    unknown = np.full(len(depart), np.nan)
    routed = RoutedTrips(unknown, unknown.copy(), unknown.copy(), [None] * (len(depart) * paths), traffic.skew)
    weekday, leave = np.divmod((depart - np.datetime64(A_MONDAY)).astype(np.int64) % (7 * 86_400), 86_400)

    @lru_cache(_GRAPHS_KEPT)
    def graph_under(hours: RoadHours) -> TurnGraph:
        return build_graph(network, profile, hours.flags(network), closed, hours.timed)

    def hours_of(trips: Ints) -> list[RoadHours]:
        return hours_on_trips(network, zone or utc, depart[trips], longest[trips])

    pending = np.flatnonzero(~np.isnat(depart) & np.isfinite(ends).all(axis=(1, 2)))
    longest, closing_early = np.full(len(depart), float(SLOT_S)), np.zeros(len(depart), bool)
    with Workers(threads) as workers:
        while len(pending):  # a trip that runs into a further rule, or beyond its speeds, is routed again
            hours, covered = hours_of(pending), np.empty(len(depart))
            obeyed = [
                own.closing_early() if early else own for own, early in zip(hours, closing_early[pending], strict=True)
            ]
            rules = list(dict.fromkeys(obeyed))
            rule = np.array(list(map({own: number for number, own in enumerate(rules)}.get, obeyed)))
            for day in np.unique(weekday[pending]).tolist():
                today = weekday[pending] == day
                span = float(leave[pending[today]].min()), float((leave + longest)[pending[today]].max())
                factors = traffic.on(network, profile, WEEKDAY_CLOCKS[day], span)
                covered[pending[today]] = factors.until
                for number, trips in _groups(pending[today], rule[today], leave):
                    router = _router(graph_under(rules[number]), factors, ends[trips], leave[trips], workers)
                    workers.map(_searcher(router, trips, leave, routed), range(len(trips)))
            # One that finds no way stops short of a road that closes before it gets there, or else waits for longer.
            is_lost = np.isnan(routed.seconds[pending]) & (longest[pending] < LONGEST_WAIT_S)
            is_lost &= np.array([own != RoadHours() for own in rules])[rule]
            is_lost[is_lost] = _are_on_the_map(network, ends[pending[is_lost]])
            closing_early[pending[is_lost]] = np.array([own.closing_early() != own for own in rules])[rule[is_lost]]
            longest[pending[is_lost & ~closing_early[pending]]] += LONGEST_WAIT_S

            is_longer = routed.seconds[pending] > longest[pending]
            longer, before = pending[is_longer], compress(hours, is_longer)
            longest[longer] = routed.seconds[longer]
            has_changed = np.array([old != new for old, new in zip(before, hours_of(longer), strict=True)], bool)
            pending = np.union1d(
                pending[is_lost], longer[has_changed | (leave[longer] + longest[longer] > covered[longer])]
            )
    return routed


def _are_on_the_map(network: Network, ends: Floats) -> Flags:
    points = shapely.points(flat_metres(ends[..., 0].ravel(), ends[..., 1].ravel(), network.centre))
    near = network.link_tree.query_nearest(points, MAX_SNAP_M, all_matches=False)[0]
    return np.asarray(np.bincount(near // 2, minlength=len(ends)) == 2)


def _groups(trips: Ints, rule: Ints, leave: Ints) -> Iterator[tuple[int, Ints]]:
    """Trips that leave soon after one another go together, since landmarks then guide their searches best."""
    for number in np.unique(rule).tolist():
        own = trips[rule == number]
        for some in np.array_split(own[np.argsort(leave[own], kind="stable")], -(-len(own) // _AT_ONCE)):
            yield number, some


def _router(graph: TurnGraph, factors: EdgeFactors, ends: Floats, leave: Ints, workers: Workers) -> Router:
    router = Router(graph, factors, place_trips(graph, ends[..., 0].ravel(), ends[..., 1].ravel()))
    if router.placement.placed.sum() >= 2 * _LANDMARKS_FROM:
        router.set_landmarks((float(leave.min()), float(leave.max() + 3600)), workers)
    return router


def _searcher(router: Router, trips: Ints, leave: Ints, routed: RoutedTrips) -> Callable[[int], None]:
    is_placed = router.placement.placed[::2] & router.placement.placed[1::2]

    def search(rank: int) -> None:
        trip = trips[rank]
        path = router.path(2 * rank, 2 * rank + 1, float(leave[trip])) if is_placed[rank] else None
        figures = (path.seconds, router.sd(path, leave[trip]), path.metres) if path else (np.nan,) * 3
        routed.seconds[trip], routed.sd[trip], routed.metres[trip] = figures
        if routed.paths:
            routed.paths[trip] = path and (
                router.graph.state_edge[path.pieces["state"]].astype(np.int32),
                (path.pieces["end"] - path.pieces["start"]).astype(np.float32),
            )

    return search
