"""A request's places on one profile's roads, under the rules that hold at the time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOT_S, Clock
from georoute.common.errors import InputError
from georoute.common.kept import kept
from georoute.paths.router import Router
from georoute.request.address_book import doubt_of
from georoute.request.request import Request
from georoute.request.stop_fields import Stop, positions_or_nan
from georoute.roads.closures import closed_links, with_timed_closures
from georoute.roads.gates import Gates, hours_along
from georoute.roads.graph import TurnGraph, build_graph
from georoute.roads.hours import LONGEST_WAIT_S, RoadHours, road_hours
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.road_map import LARGE_EDGES
from georoute.roads.snapping import MAX_SNAP_M, Placement, place
from georoute.traffic.models import TrafficModel
from georoute.traffic.time_factors import EdgeFactors, Span
from georoute.travel.own_streets import own_streets
from georoute.travel.shut_out import NOTICEABLE_M, behind_gates, is_joined, shut_out

_PATIENCE_S = 2 * 3600.0  # a route that runs over may wait for a road that opens this long after the plan's span
_USERS = {"car": "a car", "truck": "this truck", "bike": "a bike", "foot": "a walker"}


@dataclass(frozen=True, eq=False)
class ProfileRoads:
    profile: Profile
    clock: Clock
    graph: TurnGraph
    placement: Placement
    span: Span
    hours: RoadHours  # within the span
    idle_shapes: frozenset[int]  # those of `avoid` that close no road
    displaced: dict[str, tuple[str, float]]  # by id: (what keeps a vehicle from the stop's street, how far it stays)
    factors: EdgeFactors
    in_the_way: dict[str, str]  # by id: the road hours that keep a vehicle from a stop, in words
    gates: Gates | None  # for plans, if any rule is timed

    def router(self) -> Router:
        return Router(self.graph, self.factors, self.placement, self.gates)

    def of(self, points: Ints) -> "ProfileRoads":
        return replace(self, placement=self.placement[points])

    def back_out(self, index: int, line: Floats) -> None:
        """Move a point in a street that has closed to where a line of (lon, lat) was last on an open road."""
        along = place(self.graph, line[:, 1], line[:, 0], [0]) if len(line) else None
        for last in np.flatnonzero(along.placed & (along.distance_m < 1))[-1:] if along else ():
            for name, values in vars(self.placement).items():
                values[index] = getattr(along, name)[last]

    def hours_on_the_way(self, origin: int, destination: int, leave: float) -> str:
        if self.hours == RoadHours() or not (path := self._without_hours.path(origin, destination, leave)):
            return ""
        edges = self._without_hours.graph.state_edge[path.pieces["state"]]
        return hours_along(self.graph.network, self.hours.between(leave, leave + path.seconds).conditions(), edges)

    @cached_property
    def _without_hours(self) -> Router:
        graph = build_graph(self.graph.network, self.profile, RoadHours().flags(self.graph.network))
        return Router(graph, self.factors, self.placement)

    def holds_during(self, start: float, end: float) -> bool:
        """Whether the traffic covers this time, and no further road opens or closes in it."""
        if end > self.factors.until:
            return False
        return end <= self.span[1] or road_hours(self.graph.network, self.clock, (start, end)) == self.hours.between(
            start, end
        )

    def why_not_placed(self, index: int, stop: Stop) -> tuple[str, str]:
        """(reason, detail)"""
        if stop.lookup and not stop.has_position:
            return "address", doubt_of(stop)
        if not stop.has_position:
            return "no_position", "it has no position" if np.isnan(stop.lat + stop.lon) else "its position is 0,0"
        metres, user = self.placement.distance_m[index], _USERS[self.profile.mode]
        if stop.id in self.displaced:
            reason = "road_hours" if stop.id in self.in_the_way else "unreachable"
            return reason, f"{self.displaced[stop.id][0]}, and no open road is within {MAX_SNAP_M:g} m"
        if stop.id in self.in_the_way:
            return "road_hours", self.in_the_way[stop.id]
        if metres == np.inf:
            return "unreachable", f"no road where {user} may stop is open"
        if metres > MAX_SNAP_M:
            return "too_far_from_road", f"{metres:,.0f} m from the nearest road {user} may use"
        return "unreachable", f"the nearest road is {metres:,.0f} m away, but {user} cannot get there and back"


def place_on_roads(
    request: Request, profile: Profile, span: Span, depots: list[int], *, islands: bool = False
) -> ProfileRoads:
    """With `islands`, places need not be joined to the `depots`.

    With no end to the shift, the span is made longer if that gives a way to a place that has none.
    """
    roads = _place(request, profile, span, depots, islands=islands)
    lost = ~is_joined(roads.placement, depots) & [point.id in roads.in_the_way for point in request.places]
    if lost.any() and any(vehicle.latest is None for vehicle in request.vehicles):
        later = _place(
            replace(request, closing_early=False), profile, (span[0], span[1] + LONGEST_WAIT_S), depots, islands=islands
        )
        return later if is_joined(later.placement, depots)[lost].any() else roads
    return roads


def _place(request: Request, profile: Profile, span: Span, depots: list[int], *, islands: bool) -> ProfileRoads:
    roads, traffic, clock, points = request.roads, request.traffic.model, request.clock, request.places
    usual_network = roads.network(profile)
    shapes, closed_hours = request.avoid or (None, ())
    by_shape = closed_links(usual_network, shapes)
    network = with_timed_closures(usual_network, by_shape, closed_hours)
    hours = road_hours(network, clock, span, 0.0 if islands else _PATIENCE_S)
    obeyed = hours.closing_early() if request.closing_early else hours
    always = [links for links, when in zip(by_shape, closed_hours, strict=True) if not when]
    avoided = network.link_edges[np.concatenate([np.empty(0, int), *always])]
    closed = {"avoid": avoided[avoided >= 0], "a speed of 0": traffic.closed_edges(usual_network, profile)}
    closed_edges, (lat, lon) = np.concatenate(list(closed.values())), positions_or_nan(points).T
    streets = own_streets(network, points)

    # The next job on a loaded map mostly needs the same graph. Those of a large map would hold too much memory.
    graph_for, gates_of = (_recent_graph, _recent_gates) if len(network.tail) < LARGE_EDGES else (_graph, Gates)

    def placed(hours: RoadHours, closed_edges: Ints | None) -> tuple[TurnGraph, Placement]:
        graph = graph_for(network, profile, hours, () if closed_edges is None else tuple(closed_edges.tolist()))
        return graph, place(graph, lat, lon, depots, islands=islands, streets=streets)

    graph, placement = placed(obeyed, closed_edges)
    moved = in_the_way = shut_out(graph, obeyed, placement, lat, lon, depots)
    if gates := gates_of(graph) if len(graph.hours.of_turn) and not islands else None:
        all_closed = RoadHours(hours.conditions())
        gated = behind_gates(request, span, gates, hours, placement, lambda: placed(all_closed, closed_edges)[1])
        placement, moved, in_the_way = gated.placement, moved | gated.moved, moved | gated.hours
    gap = np.where(placement.placed, placement.distance_m, np.inf)
    is_elsewhere = ~placement.placed | is_joined(placement, depots)
    displaced = {points[index].id: (why, float(gap[index])) for index, why in moved.items() if is_elsewhere[index]}
    if any(map(len, closed.values())):
        usual = placed(obeyed, None)[1]
        for index in np.flatnonzero(usual.placed & (gap > usual.distance_m + NOTICEABLE_M)).tolist():
            if index not in moved or np.isin(network.link_edges[usual.link[index]], closed_edges).any():
                displaced[points[index].id] = _cause(closed, network.link_edges[usual.link[index]]), float(gap[index])
                in_the_way.pop(index, None)
    box = network.box.widened(MAX_SNAP_M)
    if box.holds(lon, lat).sum() > max(box.holds(lat, lon).sum(), len(points) / 2 - 1):
        raise InputError(f"Latitude and longitude are swapped: the stops lie on {roads.name} only the other way round.")
    if not (placement.distance_m <= MAX_SNAP_M).any() and not displaced:
        raise InputError(
            f"No stop lies on {roads.name}: the nearest is {placement.distance_m.min() / 1000:,.1f} km from its roads, "
            f"which lie around {network.centre[0]:.3f},{network.centre[1]:.3f}. Is it the right map?"
        )
    idle = frozenset(index for index, links in enumerate(by_shape) if not len(links))
    by_id = {points[at].id: why for at, why in in_the_way.items()}
    if islands:  # single trips come in long series, and those of one quarter hour meet the same traffic
        slots = span[0] // SLOT_S * SLOT_S, span[1] // SLOT_S * SLOT_S
        factors = _recent_factors(usual_network, traffic, profile, clock, slots)
    else:
        factors = traffic.on(usual_network, profile, clock, span)
    return ProfileRoads(profile, clock, graph, placement, span, hours, idle, displaced, factors, by_id, gates)


def _graph(network: Network, profile: Profile, hours: RoadHours, closed_edges: tuple[int, ...]) -> TurnGraph:
    return build_graph(network, profile, hours.flags(network), np.array(closed_edges, int), hours.timed)


def _gates(graph: TurnGraph) -> Gates:
    return Gates(graph)


_recent_graph, _recent_gates = kept(4)(_graph), kept()(_gates)


@kept()
def _recent_factors(network: Network, traffic: TrafficModel, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
    return traffic.on(network, profile, clock, span)


def _cause(closed: dict[str, Ints], own_edges: Ints) -> str:
    for cause, edges in closed.items():
        if np.isin(own_edges, edges).any():
            return f"its street is closed by {cause}, from junction to junction"
    return f"the way to its street is closed by {' or '.join(cause for cause, edges in closed.items() if len(edges))}"
