"""A route's times: the passes along it, and the choice of its departure."""

from georoute.model.arrays import Ints, Record
from georoute.model.chance import uniform
from georoute.model.kernel import inline, step
from georoute.model.problem import LATE_AT_ALL_S, NEVER
from georoute.model.tables import Table, is_static, latest_leave, travel
from georoute.solvers.colony.journal import changing_node
from georoute.solvers.colony.state import LOOSE, Rules, Tours
from georoute.solvers.time_rules import (
    SLACK,
    TOO_EARLY,
    TOO_LATE,
    any_break,
    break_for,
    rest_first,
    rest_first_by,
    serve,
    serve_by,
    serve_rested,
    serve_tired_by,
)


@step
def retime(table: Table, rules: Rules, tours: Tours, index: int, after: int, before: int, one_stop: bool) -> None:
    """Update the earliest times past the node `after`, and the latest times ahead of the node `before`.

    If only `one_stop` lies between the two, a pass can end where a window has absorbed the change.
    """
    route = tours.routes[index]
    vehicle = rules.vehicles[route.kind]
    may_end = one_stop and route.size > 1 and vehicle.break_seconds == 0
    needs_duration = rules.mode[0].timed_cost or vehicle.max_seconds < NEVER
    _pass_forward(table, rules, tours, route, after, may_end, needs_duration)
    _pass_backward(table, rules, tours, route, before, may_end, needs_duration and vehicle.depart_by > vehicle.earliest)
    route.on_time = tours.nodes[route.start].latest_tired >= vehicle.earliest - SLACK


@inline
def _pass_forward(
    table: Table, rules: Rules, tours: Tours, route: Record, after: int, may_end: bool, sums: bool
) -> None:
    vehicle, here = rules.vehicles[route.kind], tours.nodes[after]
    while here.next != route.start + 1:
        there = changing_node(tours, here.next)
        place, row = rules.places[there.place], route.first_row + here.place
        arrive = here.leave + travel(table, row, there.place, here.leave)
        leave = serve(place, arrive)
        waited = here.waited + (leave - place.service - arrive)
        if may_end and leave == there.leave and there.previous != after:
            more, there.waited = waited - there.waited, waited
            while sums and there.next != LOOSE:
                there = changing_node(tours, there.next)
                there.waited += more
            return
        there.leave, there.waited = leave, waited
        if vehicle.break_seconds > 0:
            rested = here.leave_rested + travel(table, row, there.place, here.leave_rested)
            there.leave_rested = serve_rested(place, any_break(vehicle), arrive, rested)
        here = there
    end = changing_node(tours, here.next)
    end.leave, end.waited = here.leave + travel(table, route.first_row + here.place, end.place, here.leave), here.waited


@inline
def _pass_backward(
    table: Table, rules: Rules, tours: Tours, route: Record, before: int, may_end: bool, sums: bool
) -> None:
    vehicle, there = rules.vehicles[route.kind], tours.nodes[before]
    has_break = vehicle.break_seconds > 0
    while True:
        here = changing_node(tours, there.previous)
        row = route.first_row + here.place
        leave = latest_leave(table, row, there.place, there.latest)
        tired = latest_leave(table, row, there.place, there.latest_tired) if has_break else leave
        if there.previous == route.start:
            here.latest = min(leave, vehicle.depart_by)
            here.latest_tired = (
                min(max(tired, rest_first_by(any_break(vehicle), leave)), vehicle.depart_by)
                if has_break
                else here.latest
            )
            here.spare = there.spare + (leave - here.latest)
            return
        place = rules.places[here.place]
        latest = serve_by(place, leave)
        spare = there.spare + (leave - place.service - latest)
        if may_end and latest == here.latest and here.next != before:
            more, here.spare = spare - here.spare, spare
            while sums and here.previous != LOOSE:
                here = changing_node(tours, here.previous)
                here.spare += more
            return
        here.latest, here.spare = latest, spare
        if has_break:
            here.latest_tired = serve_tired_by(place, any_break(vehicle), tired, leave)
        there = here


@step
def end_time(table: Table, rules: Rules, tours: Tours, index: int, depart: float) -> float:
    """When a route that leaves at `depart` ends. Beyond NEVER if it misses a window."""
    nodes, route = tours.nodes, tours.routes[index]
    vehicle, here = rules.vehicles[route.kind], nodes[route.start]
    has_break, due = vehicle.break_seconds > 0, break_for(vehicle, depart)
    time, rested = depart, rest_first(due, depart)
    while True:
        there, row = nodes[here.next], route.first_row + here.place
        time += travel(table, row, there.place, time)
        if has_break:
            rested += travel(table, row, there.place, rested)
        if here.next == route.start + 1:
            return rested if has_break and time > due.latest + SLACK else time
        if has_break:
            rested = serve_rested(rules.places[there.place], due, time, rested)
        time = serve(rules.places[there.place], time)
        if time >= TOO_LATE:
            return TOO_LATE
        here = there


@step
def latest_start(table: Table, rules: Rules, tours: Tours, index: int, end: float, depart: float) -> float:
    """The last departure with which a route is over by `end`, if its break has the window that `depart` gives it."""
    nodes, route = tours.nodes, tours.routes[index]
    vehicle, there = rules.vehicles[route.kind], nodes[route.start + 1]
    has_break, due = vehicle.break_seconds > 0, break_for(vehicle, depart)
    time, tired = end, min(end, due.latest)
    while True:
        here = nodes[there.previous]
        time = latest_leave(table, route.first_row + here.place, there.place, time)
        if has_break:
            tired = latest_leave(table, route.first_row + here.place, there.place, tired)
        if there.previous == route.start:
            return float(min(max(tired, rest_first_by(due, time)) if has_break else time, vehicle.depart_by))
        if has_break:
            tired = serve_tired_by(rules.places[here.place], due, tired, time)
        time = serve_by(rules.places[here.place], time)
        if time <= TOO_EARLY:
            return TOO_EARLY
        there = here


@step
def time_route(table: Table, rules: Rules, tours: Tours, index: int, chance: Ints, probes: int) -> bool:
    """Set a route's departure and exact duration, and say whether it keeps the rules of time.

    A free departure is the best of the latest, the one with the earliest end, the one it had, and some `probes`.
    """
    route = tours.routes[index]
    vehicle = rules.vehicles[route.kind]
    former, first_end = route.depart, tours.nodes[route.start + 1].leave
    if not rules.mode[0].windows or vehicle.break_seconds > 0:
        first_end = end_time(table, rules, tours, index, vehicle.earliest)
    route.depart, route.duration = vehicle.earliest, first_end - vehicle.earliest
    if vehicle.depart_by > vehicle.earliest and vehicle.break_within < NEVER:
        if not _depart_with_moving_break(table, rules, tours, index, former, chance, probes):
            return False
    elif first_end > vehicle.latest + SLACK:
        return False
    elif vehicle.depart_by > vehicle.earliest:
        soonest = max(
            vehicle.earliest, latest_start(table, rules, tours, index, first_end + SLACK / 4, route.depart) - SLACK / 2
        )
        route.depart, route.duration = soonest, first_end - soonest
        last = soonest
        if rules.mode[0].windows:
            last = tours.nodes[route.start].latest_tired - SLACK / 2
        elif not is_static(table):
            last = latest_start(table, rules, tours, index, vehicle.latest, soonest) - SLACK / 2
        for attempt in range(2 + probes if last > soonest + 1e-3 else 0):
            depart = last if attempt == 0 else former if attempt == 1 else _probe(route.depart, soonest, last, chance)
            if not soonest < depart <= last:
                continue
            end = end_time(table, rules, tours, index, depart)
            if attempt > 1 and end - depart < 1.02 * route.duration + (NEVER if is_static(table) else 0):
                depart = max(depart, latest_start(table, rules, tours, index, end + SLACK / 4, depart) - SLACK / 2)
            if end - depart < route.duration - SLACK and end <= vehicle.latest + SLACK:
                route.depart, route.duration = depart, end - depart
    if rules.mode[0].late_cost:
        route.lateness = _lateness(table, rules, tours, route, route.depart)
        if route.lateness and route.depart > vehicle.earliest and first_end - vehicle.earliest <= vehicle.max_seconds:
            early = _lateness(table, rules, tours, route, vehicle.earliest)
            if early < route.lateness - SLACK:
                route.depart, route.duration, route.lateness = vehicle.earliest, first_end - vehicle.earliest, early
    return bool(route.duration <= vehicle.max_seconds + 2 * SLACK)


@step
def _depart_with_moving_break(
    table: Table, rules: Rules, tours: Tours, index: int, former: float, chance: Ints, probes: int
) -> bool:
    """Leaving later moves the break too, so each departure is driven, and none says that another will do."""
    route = tours.routes[index]
    vehicle, last = rules.vehicles[route.kind], tours.nodes[route.start].latest_tired - SLACK / 2
    route.duration = NEVER
    for attempt in range(3 + probes):
        depart = former if attempt == 0 else last if attempt == 1 else vehicle.earliest
        depart = _probe(route.depart, vehicle.earliest, last, chance) if attempt > 2 else depart
        depart = max(vehicle.earliest, min(depart, last))
        for _ in range(3):
            end = end_time(table, rules, tours, index, depart)
            if end > vehicle.latest + SLACK:
                break
            if end - depart < route.duration - SLACK:
                route.depart, route.duration = depart, end - depart
            later = latest_start(table, rules, tours, index, end + SLACK / 4, depart) - SLACK / 2
            if later < depart + 1e-3:
                break
            depart = later
    return bool(route.duration < NEVER)


@step
def _lateness(table: Table, rules: Rules, tours: Tours, route: Record, depart: float) -> float:
    """The break counts from when it can be put off no longer."""
    vehicle, here = rules.vehicles[route.kind], tours.nodes[route.start]
    due = break_for(vehicle, depart)
    time, rested, lateness = depart, rest_first(due, depart), 0.0
    while here.next != route.start + 1:
        there, row = tours.nodes[here.next], route.first_row + here.place
        place = rules.places[there.place]
        time += travel(table, row, there.place, time)
        if vehicle.break_seconds > 0:
            rested = serve_rested(place, due, time, rested + travel(table, row, there.place, rested))
        time = serve(place, time)
        start = (rested if vehicle.break_seconds > 0 and time > due.latest else time) - place.service
        lateness += start - place.due + LATE_AT_ALL_S if start > place.due + SLACK else 0.0
        here = there
    return lateness


@inline
def _probe(best: float, soonest: float, last: float, chance: Ints) -> float:
    """Anywhere, or near the best so far at one of many scales."""
    if uniform(chance) < 0.5:
        return soonest + uniform(chance) * (last - soonest)
    return best + (uniform(chance) - 0.5) * (last - soonest) * uniform(chance) ** 4
