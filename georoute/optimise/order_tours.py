"""From an order, which names its stops and perhaps its reloads, to a tour."""

from collections.abc import Mapping

from georoute.problem.constraints.capacity import trip_loads
from georoute.problem.constraints.reloads import ready_time, tidied, trips
from georoute.problem.data import TOLERANCE, Tour
from georoute.problem.on_roads import RoadProblem
from georoute.request.orders import Order


def tour_of(problem: RoadProblem, order: Order, vehicle_type: int, stops: Mapping[str, int]) -> Tour:
    """With those of its stops that are in `stops`, and with the reloads that it names if the vehicle may reload."""
    vehicle, unvisited, places = problem.vehicles[vehicle_type], dict(stops), list[int]()
    depots = {depot.id: place for place, depot in enumerate(problem.request.depots) if vehicle["max_reloads"]}
    for index, name in enumerate(order.stops):
        is_start = index == 0 and order.start is None and depots.get(name) == vehicle["start"]  # plans do not list it
        if depots and name in order.after_reload and not (places and places[-1] < problem.first_stop):
            places.append(int(vehicle["reload_at"]))
        if (place := unvisited.pop(name, depots.get(name))) is not None and not is_start:
            places.append(place)
    return tidied(problem, Tour(vehicle_type, places))


def with_implied_reloads(problem: RoadProblem, tour: Tour) -> Tour:
    """A tour that names no reload gets one as late as it can, wherever the next stop's goods could not be on board.

    Any tour begins with a reload if its first goods are not ready by the time that the vehicle must leave.
    """
    vehicle, (first, *later) = problem.vehicles[tour.vehicle], trips(problem, tour)
    depot, capacity = int(vehicle["reload_at"]), problem.capacity[tour.vehicle]
    if len(later) >= vehicle["max_reloads"]:
        return tour
    if later:
        return tour._replace(stops=[depot] * bool(ready_time(problem, first) > vehicle["depart_by"]) + [*tour.stops])
    places: list[int] = []
    trip, reloads = list[int](), 0
    for block in _unbroken(problem, first):
        is_full = trip and (trip_loads(problem, trip + block) > capacity + TOLERANCE).any()
        is_early = not reloads and ready_time(problem, block) > vehicle["depart_by"]
        if (is_full or is_early) and reloads < vehicle["max_reloads"]:
            places, trip, reloads = [*places, *trip, depot], [], reloads + 1
        trip += block
    return tour._replace(stops=places + trip)


def _unbroken(problem: RoadProblem, stops: list[int]) -> list[list[int]]:
    """The stops in as many runs as leave no pair cut."""
    blocks: list[list[int]] = []
    for stop, pickup in zip(stops, problem.places["pickup_at"][stops].tolist(), strict=True):
        joined = next((index for index, block in enumerate(blocks) if pickup in block), len(blocks))
        blocks[joined:] = [[*(earlier for block in blocks[joined:] for earlier in block), stop]]
    return blocks
