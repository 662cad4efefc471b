"""Timing routes that were decided elsewhere."""

from datetime import datetime
from itertools import pairwise

from georoute.native.threads import Workers
from georoute.optimise.exact_timing import exact_schedule
from georoute.optimise.missing_paths import check_paths
from georoute.optimise.order_tours import tour_of, with_implied_reloads
from georoute.optimise.planning import Planned
from georoute.optimise.repair import without, without_path
from georoute.problem.constraints.base import Violation
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, stops_of
from georoute.problem.on_roads import Reasons, RoadProblem, build_problem, for_partner
from georoute.request.orders import Order, check_orders, vehicle_type_of
from georoute.request.request import Request


def time_orders(request: Request, orders: list[Order], threads: int) -> tuple[Planned, list[str]]:
    """With the name of each schedule's vehicle."""
    check_orders(request, orders)
    ordered = {stop for order in orders for stop in order.stops}
    missing = {stop.id: ("not_in_order", "no route visits it") for stop in request.stops if stop.id not in ordered}
    until = 0.0
    with Workers(threads) as workers:
        while True:
            problem = build_problem(request, until).searched(workers)
            timed, cut_off = _drive(problem, orders)
            end = max((each.end for each in timed.values()), default=problem.roads.span[0])
            if problem.roads.holds_until(end):
                unserved = missing | cut_off | problem.unreachable
                return Planned(problem, list(timed.values()), unserved, problem.notes), list(timed)
            until = end + 3600


def _in_road_hours(problem: RoadProblem, tour: Tour, cut_off: Reasons) -> Schedule:
    """Without the stops that it would come to too late for their roads, which are added to `cut_off`."""
    timed, places = exact_schedule(problem, tour), problem.request.places
    while not problem.request.matrix and (stop := without_path(problem, timed)) in problem.stops:
        leave = next(before.leave for before, visit in pairwise(timed.visits) if visit.place == stop)
        hours = problem.roads.hours_in_the_way(places[stop]) or "a road on its way is closed"
        detail = f"{hours}, and the route would head there at {problem.request.clock.label(leave)}"
        served, timed = stops_of([timed]), exact_schedule(problem, without(problem, timed.tour, stop))
        cut_off |= {places[other].id: for_partner(places[stop].id, detail) for other in served - stops_of([timed])}
        cut_off[places[stop].id] = "road_hours", detail
    return timed


def _drive(problem: RoadProblem, orders: list[Order]) -> tuple[dict[str, Schedule], Reasons]:
    """Each vehicle's schedule, and the stops that no road takes their vehicle to."""
    request, cut_off = problem.request, {}
    timed: dict[str, Schedule] = {}
    for order in orders:
        vehicle_type = vehicle_type_of(request.vehicles, order.vehicle) or 0
        depart = None if order.start is None else request.clock.seconds(datetime.fromisoformat(order.start))
        stops = {}
        for name in filter(request.stop_numbers.__contains__, order.stops):
            if problem.roads.reaches[vehicle_type, request.stop_numbers[name]]:
                stops[name] = request.stop_numbers[name]
            else:
                cut_off[name] = "unreachable", f"no road takes vehicle {order.vehicle} there, so give it to another"
        if stops:
            named = tour_of(problem, order, vehicle_type, stops)._replace(depart=depart)
            route = _in_road_hours(problem, with_implied_reloads(problem, named), cut_off)
            if not route.tour.stops:
                continue
            timed[order.vehicle] = route
            check_paths(problem, route, f"Change the order of vehicle {order.vehicle}.")
            if (added := len(route.reloads) - sum(place < problem.first_stop for place in named.stops)) > 0:
                problem.notes.append(
                    f"Vehicle {order.vehicle} was given the reloads that its goods need, {added} in all. To choose "
                    "where they fall, list the depot in the order."
                )
            used = sum(other.tour.vehicle == vehicle_type for other in timed.values())
            if used > (most := request.vehicles[vehicle_type].count or used):
                route.violations.append(Violation("vehicles", used, most))
    return timed, cut_off
