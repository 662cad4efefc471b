"""Points placed on one profile's roads, under the rules that hold at the time."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from georoute.model.arrays import Flags, Ints
from georoute.model.clock import Clock
from georoute.model.errors import InputError
from georoute.model.fleet import Profile
from georoute.model.stops import Stop
from georoute.model.text import listed
from georoute.paths.router import Router
from georoute.roads.closures import closed_links
from georoute.roads.conditions import active_conditions
from georoute.roads.graph import TurnGraph, build_graph
from georoute.roads.road_map import RoadMap
from georoute.roads.snapping import MAX_SNAP_M, Placement, place
from georoute.traffic.models import TrafficModel
from georoute.traffic.pace import EdgePaces

_NOTICEABLE_M = 20.0
_HOW_TO_CLOSE = "A point must lie within 50 m of its road, and a line or area must touch it."
_USERS = {"car": "a car", "truck": "this truck", "bike": "a bike", "foot": "a walker"}


@dataclass(frozen=True, eq=False)
class Ground:
    profile: Profile
    clock: Clock
    graph: TurnGraph
    placement: Placement
    active: Flags  # the network's conditions that are obeyed
    idle_shapes: frozenset[int]  # those of `avoid` that close no road
    shut_out: dict[str, tuple[str, float]]  # by id: (what keeps a vehicle from the stop's street, how far it stays)
    paces: EdgePaces

    def router(self) -> Router:
        return Router(self.graph, self.paces, self.placement)

    def of(self, points: Ints) -> "Ground":
        return replace(self, placement=self.placement[points])

    def holds_during(self, start: float, end: float) -> bool:
        """Whether the traffic covers this time, and no further conditional rule applies in it."""
        active = active_conditions(self.graph.network, self.clock.moment(start), self.clock.moment(end))
        return end <= self.paces.until and not (active & ~self.active).any()

    def why_not_placed(self, index: int, stop: Stop) -> tuple[str, str]:
        """(reason, detail)"""
        if not stop.has_position:
            return "no_position", "it has no position" if np.isnan(stop.lat + stop.lon) else "its position is 0,0"
        metres, user = self.placement.distance_m[index], _USERS[self.profile.mode]
        if stop.id in self.shut_out:
            return "unreachable", f"{self.shut_out[stop.id][0]}, and no open road is within {MAX_SNAP_M:g} m"
        if metres == np.inf:
            return "unreachable", f"no road where {user} may stop is open"
        if metres > MAX_SNAP_M:
            return "too_far_from_road", f"{metres:,.0f} m from the nearest road {user} may use"
        return "unreachable", f"the nearest road is {metres:,.0f} m away, but {user} cannot get there and back"


def lay_ground(
    roads: RoadMap,
    traffic: TrafficModel,
    profile: Profile,
    clock: Clock,
    span: tuple[float, float],
    avoid: Any,
    points: list[Stop],
    depots: list[int],
    *,
    islands: bool = False,
) -> Ground:
    network = roads.network(profile)
    active = active_conditions(network, clock.moment(span[0]), clock.moment(span[1]))
    by_shape = closed_links(network, avoid)
    avoided = network.link_edges[np.concatenate([np.empty(0, int), *by_shape])]
    closed = {"avoid": avoided[avoided >= 0], "a speed of 0": traffic.closed_edges(network, profile)}
    graph = build_graph(network, profile, active, np.concatenate(list(closed.values())))
    lat, lon = np.array([(at.lat, at.lon) if at.has_position else (np.nan, np.nan) for at in points]).T
    placement = place(graph, lat, lon, depots, islands=islands)
    shut_out = {}
    if any(map(len, closed.values())):
        usual = place(build_graph(network, profile, active), lat, lon, depots, islands=islands)
        gap = np.where(placement.placed, placement.distance_m, np.inf)
        for index in np.flatnonzero(usual.placed & (gap > usual.distance_m + _NOTICEABLE_M)).tolist():
            shut_out[points[index].id] = _cause(closed, network.link_edges[usual.link[index]]), float(gap[index])
    box = network.box.widened(MAX_SNAP_M)
    if box.holds(lon, lat).sum() > max(box.holds(lat, lon).sum(), len(points) / 2 - 1):
        raise InputError(f"Latitude and longitude are swapped: the stops lie on {roads.name} only the other way round.")
    if not (placement.distance_m <= MAX_SNAP_M).any() and not shut_out:
        raise InputError(
            f"No stop lies on {roads.name}: the nearest is {placement.distance_m.min() / 1000:,.1f} km from its roads, "
            f"which lie around {network.centre[0]:.3f},{network.centre[1]:.3f}. Is it the right map?"
        )
    idle = frozenset(index for index, links in enumerate(by_shape) if not len(links))
    return Ground(profile, clock, graph, placement, active, idle, shut_out, traffic.on(network, profile, clock, span))


def _cause(closed: dict[str, Ints], own_edges: Ints) -> str:
    for cause, edges in closed.items():
        if np.isin(own_edges, edges).any():
            return f"its street is closed by {cause}, from junction to junction"
    return f"the way to its street is closed by {' or '.join(cause for cause, edges in closed.items() if len(edges))}"


def closure_notes(grounds: Collection[Ground], avoid: Any, used: Mapping[str, Ground]) -> list[str]:
    """On shapes that close nothing, and on the stops that closures have moved. `used` has each stop's roads."""
    notes, shapes = [], shapely.get_parts(avoid)
    if idle := sorted(frozenset.intersection(*(ground.idle_shapes for ground in grounds))):
        names = [_shape_name(shape) for shape in shapes[idle]]
        spots = shapely.get_coordinates(shapes[idle])
        is_swapped = next(iter(grounds)).graph.network.box.holds(spots[:, 0], spots[:, 1]).any()
        notes.append(
            f"In avoid, no road is closed by {listed(names)}. "
            + ("Latitude and longitude seem to be swapped." if is_swapped else _HOW_TO_CLOSE)
        )
    moved = defaultdict(list)
    for stop, ground in used.items():
        if stop in ground.shut_out and (metres := ground.shut_out[stop][1]) < np.inf:
            moved[ground.shut_out[stop][0]].append(f"{stop!r} {metres:,.0f} m away")
    return notes + [
        f"A stop is moved to the nearest open road if {why}: {listed(stops)}." for why, stops in moved.items()
    ]


def _shape_name(shape: shapely.Geometry) -> str:
    spot = shapely.point_on_surface(shape)
    return f"the {('point', 'line', 'area')[shapely.get_dimensions(shape)]} at {spot.y:.5f},{spot.x:.5f}"
