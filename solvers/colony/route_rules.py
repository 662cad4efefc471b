"""What a route may do and what it costs: estimated in constant time for ranking, and exact for accepting."""

from georoute.model.arrays import Ints, Record
from georoute.model.kernel import inline, step
from georoute.model.problem import NEVER
from georoute.model.tables import Table, distance, is_static, latest_leave, travel
from georoute.solvers.colony.clockwork import time_route
from georoute.solvers.colony.state import Rules, Tours
from georoute.solvers.time_rules import SLACK, any_break, serve, serve_by, serve_rested

UNFIT = 1e30


@inline
def time_cost(rules: Rules, vehicle: Record, duration: float, busy: float) -> float:
    usual, usual_busy = rules.mode[0].balance_at, rules.mode[0].busy_at
    if usual == 0:
        return float(vehicle.cost_per_second * duration)
    # The eighth power stands in for the longest route, and unlike a maximum it rewards every step toward it.
    # Where one late window fixes the longest route, the second term still shares the work.
    return float(
        0.1 * usual * (duration / usual) ** 8 + 0.025 * usual_busy * (busy / usual_busy) ** 8 + 0.05 * duration
    )


@inline
def set_cost(rules: Rules, tours: Tours, route: Record) -> None:
    vehicle, cost = rules.vehicles[route.kind], 0.0
    if route.size:
        cost = (
            vehicle.fixed_cost
            + vehicle.cost_per_metre * route.metres
            + time_cost(rules, vehicle, route.duration, route.busy)
        )
        cost += rules.mode[0].late_cost * route.lateness
    tours.tally[0].cost += cost - route.cost
    route.cost = cost


@inline
def estimate_cost(rules: Rules, tours: Tours, route: Record) -> None:
    route.duration, route.lateness = route.busy, 0.0
    if rules.mode[0].windows:
        vehicle = rules.vehicles[route.kind]
        route.duration = _duration(
            vehicle, route.busy, tours.nodes[route.start].latest, tours.nodes[route.start + 1].leave
        )
    set_cost(rules, tours, route)


@inline
def _duration(vehicle: Record, busy: float, latest_start: float, earliest_end: float) -> float:
    if vehicle.depart_by == vehicle.earliest:
        return float(earliest_end - vehicle.earliest)
    return max(busy, earliest_end - latest_start)


@inline
def has_room(rules: Rules, tours: Tours, index: int, stop: int) -> bool:
    route = tours.routes[index]
    if rules.demand[stop, 0] > route.room + SLACK:
        return False
    if rules.mode[0].extras:
        if not rules.can_serve[route.kind, stop] or route.size >= rules.vehicles[route.kind].max_stops:
            return False
        for dimension in range(1, tours.loads.shape[1]):
            load = tours.loads[index, dimension] + rules.demand[stop, dimension]
            if load > rules.capacity[route.kind, dimension] + SLACK:
                return False
    return True


@inline
def insertion_cost(table: Table, rules: Rules, tours: Tours, stop: int, after: int, to_beat: float) -> float:
    """Roughly what a stop adds after a node whose route has room. UNFIT if it breaks a rule or loses to `to_beat`."""
    mode, place, here = rules.mode[0], rules.places[stop], tours.nodes[after]
    there, route = tours.nodes[here.next], tours.routes[here.route]
    if mode.windows and (here.leave > place.closes + SLACK or there.latest < place.opens + place.service - SLACK):
        return UNFIT
    vehicle, from_here, from_stop = rules.vehicles[route.kind], route.first_row + here.place, route.first_row + stop
    metres = distance(table, from_here, stop) + distance(table, from_stop, there.place) - here.metres_ahead
    cost = vehicle.cost_per_metre * metres + (vehicle.fixed_cost if route.size == 0 else 0.0)
    if cost >= to_beat and not mode.timed_cost:
        return UNFIT
    planned = here.leave if mode.windows and vehicle.depart_by == vehicle.earliest else here.planned
    drive_in = travel(table, from_here, stop, planned)
    drive_out = travel(table, from_stop, there.place, max(planned + drive_in, place.opens) + place.service)
    busy = drive_in + drive_out + place.service - here.seconds_ahead
    if route.metres + metres > vehicle.max_metres + SLACK:
        return UNFIT
    before = route.duration if route.size else 0.0
    duration = route.busy + busy
    if mode.windows:
        weight = tours.tally[0].detour_weight
        if mode.balance_at == 0 and cost + weight * vehicle.cost_per_second * busy >= to_beat:
            return UNFIT
        duration = _duration_with(table, rules, tours, stop, here, duration)
        if duration > vehicle.max_seconds + SLACK:
            return UNFIT
        # Waiting can hide a detour, but the time that it uses up is missed later.
        duration = (1 - weight) * duration + weight * (before + busy)
        # Each ant weighs lateness differently, since what the stop does to those behind it is not counted.
        cost += 2 * weight * mode.late_cost * max(planned + drive_in - place.due, 0.0)
    elif duration > min(vehicle.max_seconds, vehicle.latest - vehicle.earliest) + SLACK:
        return UNFIT
    if mode.timed_cost:
        cost += time_cost(rules, vehicle, duration, route.busy + busy) - time_cost(rules, vehicle, before, route.busy)
    return float(cost)


@inline
def _duration_with(table: Table, rules: Rules, tours: Tours, stop: int, here: Record, busy: float) -> float:
    """UNFIT exactly when a window or the break would be missed."""
    there, route, place = tours.nodes[here.next], tours.routes[here.route], rules.places[stop]
    vehicle, from_here, from_stop = rules.vehicles[route.kind], route.first_row + here.place, route.first_row + stop
    arrive = here.leave + travel(table, from_here, stop, here.leave)
    leave = serve(place, arrive)
    onward = leave + travel(table, from_stop, there.place, leave)
    if onward > there.latest + SLACK:
        return UNFIT
    if vehicle.break_seconds > 0 and onward > there.latest_tired + SLACK:
        rested = here.leave_rested + travel(table, from_here, stop, here.leave_rested)
        rested = serve_rested(place, any_break(vehicle), arrive, rested)
        if rested + travel(table, from_stop, there.place, rested) > there.latest + SLACK:
            return UNFIT
    if not rules.mode[0].timed_cost and vehicle.max_seconds >= NEVER:
        return busy
    start, end = tours.nodes[route.start], tours.nodes[route.start + 1]
    delay = onward - (there.leave - rules.places[there.place].service) - (end.waited - there.waited)
    advance = 0.0
    if vehicle.depart_by > vehicle.earliest:
        latest = serve_by(place, latest_leave(table, from_stop, there.place, there.latest))
        advance = here.latest + rules.places[here.place].service - latest_leave(table, from_here, stop, latest)
        advance -= start.spare - here.spare
    return _duration(vehicle, busy, start.latest - max(advance, 0.0), end.leave + max(delay, 0.0))


@step
def price(table: Table, rules: Rules, tours: Tours, index: int, chance: Ints, probes: int) -> bool:
    """Make a changed route's cost exact, and say whether it keeps all the rules."""
    route, mode = tours.routes[index], rules.mode[0]
    vehicle = rules.vehicles[route.kind]
    if route.size == 0:
        return True
    if route.room < -SLACK or route.metres > vehicle.max_metres + SLACK or (mode.windows and not route.on_time):
        return False
    if mode.extras and not _keeps_extras(rules, tours, index):
        return False
    if is_static(table) and not mode.windows:
        return bool(route.busy <= min(vehicle.max_seconds, vehicle.latest - vehicle.earliest) + SLACK)
    if mode.windows and not mode.timed_cost and vehicle.max_seconds >= NEVER:
        return True
    fits = time_route(table, rules, tours, index, chance, probes)
    if fits:
        set_cost(rules, tours, route)
    return fits


@inline
def _keeps_extras(rules: Rules, tours: Tours, index: int) -> bool:
    route = tours.routes[index]
    for dimension in range(1, tours.loads.shape[1]):
        if tours.loads[index, dimension] > rules.capacity[route.kind, dimension] + SLACK:
            return False
    stop = tours.nodes[route.start].next
    while stop != route.start + 1:
        if not rules.can_serve[route.kind, stop]:
            return False
        stop = tours.nodes[stop].next
    return bool(route.size <= rules.vehicles[route.kind].max_stops)
