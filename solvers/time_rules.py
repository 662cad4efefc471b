"""Windows and breaks at one place, forward and backward in time. `model.schedule` is their plain-Python twin."""

from typing import NamedTuple

from georoute.model.arrays import Record
from georoute.model.kernel import inline
from georoute.model.problem import NEVER

SLACK = 1e-7  # for rounding; less than a schedule's tolerance
TOO_LATE = 2 * NEVER
TOO_EARLY = -NEVER


@inline
def serve(place: Record, arrive: float) -> float:
    """When a vehicle can leave, or TOO_LATE."""
    start = max(arrive, place.opens)
    if start > place.pause_from + SLACK:
        start = max(start, place.pause_to)
    return float(start + place.service) if start <= place.closes + SLACK else TOO_LATE


@inline
def serve_by(place: Record, leave: float) -> float:
    """The latest arrival that lets a vehicle leave by then, or TOO_EARLY."""
    start = min(leave - place.service, place.closes)
    if start < place.pause_to - SLACK:
        start = min(start, place.pause_from)
    return float(start) if start >= place.opens - SLACK else TOO_EARLY


class Break(NamedTuple):
    seconds: float
    earliest: float
    latest: float
    in_traffic: int


@inline
def any_break(vehicle: Record) -> Break:
    """With the window that spans all departures."""
    return Break(vehicle.break_seconds, vehicle.break_earliest, vehicle.break_latest, vehicle.in_traffic)


@inline
def break_for(vehicle: Record, depart: float) -> Break:
    earliest = max(vehicle.break_earliest, depart + vehicle.break_after)
    latest = min(vehicle.break_latest, depart + vehicle.break_within)
    return Break(vehicle.break_seconds, earliest, latest, vehicle.in_traffic)


@inline
def rest(due: Break, ready: float) -> float:
    """When a break is over that begins as soon as it may, or TOO_LATE."""
    if ready > due.latest + SLACK:
        return TOO_LATE
    return float(max(ready, due.earliest) + due.seconds)


@inline
def rest_by(due: Break, done: float) -> float:
    start = min(done - due.seconds, due.latest)
    return float(start) if start >= due.earliest - SLACK else TOO_EARLY


@inline
def rest_first(due: Break, depart: float) -> float:
    """`rest`, before the first drive."""
    return TOO_LATE if due.in_traffic else rest(due, depart)


@inline
def rest_first_by(due: Break, done: float) -> float:
    return TOO_EARLY if due.in_traffic else rest_by(due, done)


@inline
def serve_rested(place: Record, due: Break, tired: float, rested: float) -> float:
    """The earliest time to leave with the break behind, given the arrivals without and with it."""
    return min(serve(place, min(rested, rest(due, tired))), rest(due, serve(place, tired)))


@inline
def serve_tired_by(place: Record, due: Break, tired: float, rested: float) -> float:
    """The latest arrival with the break still due, given the latest times to leave without and with it."""
    return max(serve_by(place, max(tired, rest_by(due, rested))), rest_by(due, serve_by(place, rested)))
