"""Taking stops out of routes and putting them in, with the routes' sums kept up to date."""

from georoute.model.arrays import Ints, Record
from georoute.model.kernel import inline, step
from georoute.model.tables import Table, distance, travel
from georoute.solvers.colony.clockwork import retime
from georoute.solvers.colony.journal import changing_node, changing_route
from georoute.solvers.colony.route_rules import estimate_cost
from georoute.solvers.colony.state import OUT, Rules, Tours
from georoute.solvers.time_rules import any_break, rest_first


@inline
def _join(table: Table, tours: Tours, route: Record, first: int, second: int) -> None:
    here, there = changing_node(tours, first), changing_node(tours, second)
    route.busy -= here.seconds_ahead
    route.metres -= here.metres_ahead
    here.next, there.previous = second, first
    here.seconds_ahead = travel(table, route.first_row + here.place, there.place, here.planned)
    here.metres_ahead = distance(table, route.first_row + here.place, there.place)
    if route.size == 0:  # an unused vehicle does not drive from its start to its end
        here.seconds_ahead = here.metres_ahead = 0.0
    route.busy += here.seconds_ahead
    route.metres += here.metres_ahead


@inline
def _count(rules: Rules, tours: Tours, index: int, stop: int, sign: int) -> None:
    route = tours.routes[index]
    tours.tally[0].used += (route.size + sign > 0) - (route.size > 0)
    route.size += sign
    route.room -= sign * rules.demand[stop, 0]
    route.busy += sign * rules.places[stop].service
    for dimension in range(1, tours.loads.shape[1]):
        tours.loads[index, dimension] += sign * rules.demand[stop, dimension]


@inline
def take_out(table: Table, rules: Rules, tours: Tours, stop: int) -> None:
    """`refresh` must follow, once for any number of these."""
    node = changing_node(tours, stop)
    route = changing_route(tours, node.route)
    _count(rules, tours, node.route, stop, -1)
    route.busy -= node.seconds_ahead
    route.metres -= node.metres_ahead
    _join(table, tours, route, node.previous, node.next)
    node.route = OUT


@inline
def link(table: Table, rules: Rules, tours: Tours, stop: int, after: int) -> None:
    """`refresh` must follow, once for any number of these."""
    node, here = changing_node(tours, stop), tours.nodes[after]
    route, following = changing_route(tours, here.route), here.next
    node.route, node.seconds_ahead, node.metres_ahead = here.route, 0.0, 0.0
    _count(rules, tours, here.route, stop, 1)
    _join(table, tours, route, after, stop)
    node.planned = max(here.planned + here.seconds_ahead, rules.places[stop].opens) + rules.places[stop].service
    _join(table, tours, route, stop, following)


@inline
def put_in(table: Table, rules: Rules, tours: Tours, stop: int, after: int) -> None:
    link(table, rules, tours, stop, after)
    node = tours.nodes[stop]
    if rules.mode[0].windows:
        retime(table, rules, tours, node.route, after, node.next, True)
    estimate_cost(rules, tours, tours.routes[node.route])


@inline
def refresh(table: Table, rules: Rules, tours: Tours, index: int) -> None:
    route = tours.routes[index]
    if rules.mode[0].windows:
        retime(table, rules, tours, index, route.start, route.start + 1, False)
    estimate_cost(rules, tours, route)


@step
def rebuild(table: Table, rules: Rules, tours: Tours, index: int, kind: int, stops: Ints, first: int, end: int) -> None:
    """Make a route that of a vehicle of `kind` with `stops[first:end]`, wherever those were."""
    route, vehicle = changing_route(tours, index), rules.vehicles[kind]
    tours.tally[0].used -= route.size > 0
    route.kind, route.first_row, route.size = kind, vehicle.first_row, 0
    route.room, route.busy, route.metres = rules.capacity[kind, 0], 0.0, 0.0
    route.depart = min(max(route.depart, vehicle.earliest), vehicle.depart_by)
    for dimension in range(1, tours.loads.shape[1]):
        tours.loads[index, dimension] = 0
    start, finish = changing_node(tours, route.start), changing_node(tours, route.start + 1)
    start.route, start.place, start.next = index, vehicle.start, route.start + 1
    start.seconds_ahead = start.metres_ahead = 0
    start.leave, start.leave_rested = vehicle.earliest, rest_first(any_break(vehicle), vehicle.earliest)
    start.planned = route.depart
    finish.route, finish.place, finish.previous, finish.latest = index, vehicle.end, route.start, vehicle.latest
    if vehicle.depart_by == vehicle.earliest:
        finish.latest = min(vehicle.latest, vehicle.earliest + vehicle.max_seconds)
    finish.latest_tired = min(finish.latest, vehicle.break_latest)
    for position in range(first, end):
        link(table, rules, tours, stops[position], finish.previous)
    refresh(table, rules, tours, index)


@step
def settle(table: Table, rules: Rules, tours: Tours, index: int) -> None:
    """After a change has been accepted, bring up to date what ants only read roughly."""
    route = tours.routes[index]
    here = tours.nodes[route.start]
    here.planned = route.depart
    route.busy = 0.0
    while route.size:
        there = tours.nodes[here.next]
        here.seconds_ahead = travel(table, route.first_row + here.place, there.place, here.planned)
        route.busy += here.seconds_ahead
        there.position = here.position + 1
        if here.next == route.start + 1:
            break
        place = rules.places[there.place]
        there.planned = max(here.planned + here.seconds_ahead, place.opens) + place.service
        there.loaded = here.loaded + rules.demand[there.place, 0]
        route.busy += place.service
        here = there
