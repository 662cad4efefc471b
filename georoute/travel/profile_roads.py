"""A request's places on one profile's roads, under the rules that hold at the time."""

from dataclasses import dataclass, replace

import numpy as np

from georoute.common.arrays import Flags, Ints
from georoute.common.clock import Clock
from georoute.common.errors import InputError
from georoute.paths.router import Router
from georoute.request.address_book import doubt_of
from georoute.request.request import Request
from georoute.request.stop_fields import Stop, positions_or_nan
from georoute.roads.closures import closed_links
from georoute.roads.conditions import active_conditions
from georoute.roads.graph import TurnGraph, build_graph
from georoute.roads.profile import Profile
from georoute.roads.snapping import MAX_SNAP_M, Placement, place
from georoute.traffic.time_factors import EdgeFactors, Span
from georoute.travel.own_streets import own_streets

_NOTICEABLE_M = 20.0
_USERS = {"car": "a car", "truck": "this truck", "bike": "a bike", "foot": "a walker"}


@dataclass(frozen=True, eq=False)
class ProfileRoads:
    profile: Profile
    clock: Clock
    graph: TurnGraph
    placement: Placement
    active: Flags  # the network's conditions that are obeyed
    idle_shapes: frozenset[int]  # those of `avoid` that close no road
    displaced: dict[str, tuple[str, float]]  # by id: (what keeps a vehicle from the stop's street, how far it stays)
    factors: EdgeFactors

    def router(self) -> Router:
        return Router(self.graph, self.factors, self.placement)

    def of(self, points: Ints) -> "ProfileRoads":
        return replace(self, placement=self.placement[points])

    def holds_during(self, start: float, end: float) -> bool:
        """Whether the traffic covers this time, and no further conditional rule applies in it."""
        active = active_conditions(self.graph.network, self.clock.moment(start), self.clock.moment(end))
        return end <= self.factors.until and not (active & ~self.active).any()

    def why_not_placed(self, index: int, stop: Stop) -> tuple[str, str]:
        """(reason, detail)"""
        if stop.lookup and not stop.has_position:
            return "address", doubt_of(stop)
        if not stop.has_position:
            return "no_position", "it has no position" if np.isnan(stop.lat + stop.lon) else "its position is 0,0"
        metres, user = self.placement.distance_m[index], _USERS[self.profile.mode]
        if stop.id in self.displaced:
            return "unreachable", f"{self.displaced[stop.id][0]}, and no open road is within {MAX_SNAP_M:g} m"
        if metres == np.inf:
            return "unreachable", f"no road where {user} may stop is open"
        if metres > MAX_SNAP_M:
            return "too_far_from_road", f"{metres:,.0f} m from the nearest road {user} may use"
        return "unreachable", f"the nearest road is {metres:,.0f} m away, but {user} cannot get there and back"


def place_on_roads(
    request: Request, profile: Profile, span: Span, depots: list[int], *, islands: bool = False
) -> ProfileRoads:
    """With `islands`, places need not be joined to the `depots`."""
    roads, traffic, clock, points = request.roads, request.traffic.model, request.clock, request.places
    network = roads.network(profile)
    active = active_conditions(network, clock.moment(span[0]), clock.moment(span[1]))
    by_shape = closed_links(network, request.avoid)
    avoided = network.link_edges[np.concatenate([np.empty(0, int), *by_shape])]
    closed = {"avoid": avoided[avoided >= 0], "a speed of 0": traffic.closed_edges(network, profile)}
    graph = build_graph(network, profile, active, np.concatenate(list(closed.values())))
    lat, lon = positions_or_nan(points).T
    streets = own_streets(network, points)
    placement = place(graph, lat, lon, depots, islands=islands, streets=streets)
    displaced = {}
    if any(map(len, closed.values())):
        usual = place(build_graph(network, profile, active), lat, lon, depots, islands=islands, streets=streets)
        gap = np.where(placement.placed, placement.distance_m, np.inf)
        for index in np.flatnonzero(usual.placed & (gap > usual.distance_m + _NOTICEABLE_M)).tolist():
            displaced[points[index].id] = _cause(closed, network.link_edges[usual.link[index]]), float(gap[index])
    box = network.box.widened(MAX_SNAP_M)
    if box.holds(lon, lat).sum() > max(box.holds(lat, lon).sum(), len(points) / 2 - 1):
        raise InputError(f"Latitude and longitude are swapped: the stops lie on {roads.name} only the other way round.")
    if not (placement.distance_m <= MAX_SNAP_M).any() and not displaced:
        raise InputError(
            f"No stop lies on {roads.name}: the nearest is {placement.distance_m.min() / 1000:,.1f} km from its roads, "
            f"which lie around {network.centre[0]:.3f},{network.centre[1]:.3f}. Is it the right map?"
        )
    idle = frozenset(index for index, links in enumerate(by_shape) if not len(links))
    return ProfileRoads(
        profile, clock, graph, placement, active, idle, displaced, traffic.on(network, profile, clock, span)
    )


def _cause(closed: dict[str, Ints], own_edges: Ints) -> str:
    for cause, edges in closed.items():
        if np.isin(own_edges, edges).any():
            return f"its street is closed by {cause}, from junction to junction"
    return f"the way to its street is closed by {' or '.join(cause for cause, edges in closed.items() if len(edges))}"
