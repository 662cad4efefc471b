"""A vehicle's limits on the totals of its route."""

from georoute.common.arrays import Record
from georoute.common.clock import NEVER
from georoute.native.kernel import inline
from georoute.solvers.routes.cost import Detour
from georoute.solvers.routes.data import SLACK, ProblemData
from georoute.solvers.routes.solution import Solution
from georoute.solvers.routes.timetable import drive
from georoute.travel.tables import Table, is_static


@inline
def depend_on_time(vehicle: Record) -> bool:
    """If so, a route gets its best departure before `holds` is asked."""
    return bool(vehicle.max_seconds < NEVER or vehicle.max_driving_seconds < NEVER)


@inline
def latest_end(vehicle: Record, depart: float) -> float:
    return float(min(vehicle.latest, depart + vehicle.max_seconds))


@inline
def has_room(vehicle: Record, route: Record) -> bool:
    return bool(route.size < vehicle.max_stops)


@inline
def can_insert(vehicle: Record, route: Record, detour: Detour, duration: float) -> bool:
    return bool(
        route.metres + detour.metres <= vehicle.max_metres + SLACK
        and duration <= vehicle.max_seconds + SLACK
        and route.driving - route.parking + detour.driving - detour.parking <= vehicle.max_driving_seconds + SLACK
    )


@inline
def holds(table: Table, data: ProblemData, solution: Solution, route: Record) -> bool:
    vehicle, driving = data.vehicles[route.vehicle_type], route.driving
    if vehicle.max_driving_seconds < NEVER and not is_static(table):  # in traffic, the route's own sum is an estimate
        driving = drive(table, data, solution, route, route.depart).driving
    return bool(
        route.size <= vehicle.max_stops
        and route.metres <= vehicle.max_metres + SLACK
        and route.duration <= vehicle.max_seconds + 2 * SLACK
        and driving - route.parking <= vehicle.max_driving_seconds + SLACK
    )
