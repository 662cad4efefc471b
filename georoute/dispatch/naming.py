"""Which vehicle drives which route, once a plan has been made again."""

from collections import Counter
from collections.abc import Collection
from itertools import count

from georoute.problem.evaluator import Schedule
from georoute.request.orders import vehicle_name
from georoute.request.request import Request
from georoute.results.plan_file import Json


def names_for(
    request: Request, timed: list[Schedule], old: list[Json], taken: Collection[str], locked: Collection[str]
) -> list[str]:
    """A route keeps the name of the old one whose `locked` stops it has, or else that it shares most stops with."""
    before = {visit["id"]: route for route in old for visit in route["stops"]}
    shared: Counter[tuple[int, str]] = Counter()
    for index, each in enumerate(timed):
        for stop in (request.places[visit.place].id for visit in each.stops):
            if stop in before and before[stop]["kind"] == each.tour.vehicle:
                shared[index, before[stop]["vehicle"]] += len(before) if stop in locked else 1
    names: dict[int, str] = {}
    used = set(taken)
    for (index, name), _ in shared.most_common():
        if index not in names and name not in used:
            used.add(names.setdefault(index, name))
    for index, each in enumerate(timed):
        if index not in names:
            spare = (vehicle_name(request.vehicles[each.tour.vehicle], ordinal) for ordinal in count(1))
            used.add(names.setdefault(index, next(name for name in spare if name not in used)))
    return [names[index] for index in range(len(timed))]
