"""A request as a `Problem` for the colony.

Its places are the loose end of open routes, the vehicles' own, and then the tasks that some vehicle may serve.
Waiting is free, so only the table's distance counts, which is the price of each leg.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats, Records
from georoute.common.clock import NEVER
from georoute.common.errors import InputError
from georoute.common.limits import MOST_VEHICLE_TYPES
from georoute.problem.constraints.registry import new_places, new_vehicles
from georoute.problem.problem import Problem
from georoute.travel.tables import NO_PATH, MatrixTable
from georoute.travel.times import TravelTimes
from georoute.vroom_format.errors import check_most
from georoute.vroom_format.legs import Legs
from georoute.vroom_format.model import LARGEST, Location, Task, Vehicle, VroomRequest, Window

_LONGEST_ROUTE_S, _MOST_YEARS = 10**7, 3  # beyond these, seconds would lose their hundredths


class Numbering(NamedTuple):
    """What the problem's numbers stand for."""

    fleet: list[list[Vehicle]]  # by type
    depots: list[Location | None]
    tasks: list[Task]
    origin: int  # the request's time at the problem's 0

    def on_clock(self, window: Window) -> tuple[float, float]:
        opens, closes = (min(at - self.origin, NEVER) for at in window)
        return max(0, opens), NEVER if window[1] == LARGEST else closes


def untimed_problem(asked: VroomRequest, legs: Legs) -> tuple[Problem, Numbering]:
    """It has no travel times yet."""
    alike = defaultdict(list)
    for vehicle in asked.vehicles:
        alike[vehicle].append(vehicle)
    check_most("vehicles that differ", len(alike), MOST_VEHICLE_TYPES)
    can_serve = _can_serve(asked, list(alike), legs)
    servable = np.flatnonzero(can_serve.any(axis=0))
    tasks = [asked.tasks[index] for index in servable.tolist()]
    depots = list(dict.fromkeys([None, *(end for vehicle in alike for end in (vehicle.start, vehicle.end))]))
    numbering, first_stop = Numbering(list(alike.values()), depots, tasks, _origin(asked, legs)), len(depots)
    places, later_pauses = _places(numbering)

    def loads(amounts: list[tuple[int, ...]], skipped: int = first_stop) -> Floats:
        table = np.zeros((skipped + len(amounts), max(1, size := len(asked.vehicles[0].capacity))))
        table[skipped:, :size] = np.reshape(amounts, (len(amounts), size))
        return table

    problem = Problem(
        first_stop=first_stop,
        places=places,
        demand=loads([task.delivery for task in tasks]),
        pickup=loads([task.pickup if task.kind == "job" else (0,) * len(task.pickup) for task in tasks]),
        vehicles=_vehicles(numbering, legs),
        capacity=loads([vehicle.capacity for vehicle in alike], 0),
        can_serve=np.hstack((np.ones((len(alike), first_stop), bool), can_serve[:, servable])),
        times=TravelTimes(MatrixTable(np.empty((0, 0)))),
        later_pauses=later_pauses,
    )
    return problem, numbering


def _origin(asked: VroomRequest, legs: Legs) -> int:
    if legs.roads and legs.roads.in_traffic:
        return legs.roads.origin
    windows = asked.windows()
    first = min(at for window in windows for at in window if at) if any(map(any, windows)) else 0
    origin = max(min(vehicle.window[0] for vehicle in asked.vehicles), (first - _LONGEST_ROUTE_S) * (first < LARGEST))
    if max(opens for opens, _ in windows) - origin > _MOST_YEARS * 366 * 86_400:
        raise InputError(f"The time windows open over more than {_MOST_YEARS} years. Count all times from one moment.")
    return origin


def _can_serve(asked: VroomRequest, fleet: list[Vehicle], legs: Legs) -> Flags:
    """[type, task]: by the rules that need no travel times."""
    tasks = asked.tasks
    bulk = np.maximum([task.delivery for task in tasks], [task.pickup for task in tasks])
    opens, closes, count = np.transpose([(t.windows[0][0], t.windows[-1][1], 1 + (t.kind != "job")) for t in tasks])
    points = [legs.roads.point(task) for task in tasks] if legs.roads else []
    able = np.array([[task.skills <= vehicle.skills for task in tasks] for vehicle in fleet])
    for row, vehicle in zip(able, fleet, strict=True):
        row &= (bulk <= vehicle.capacity).all(axis=1) & (count <= vehicle.max_tasks)
        row &= (opens <= vehicle.window[1]) & (closes >= vehicle.window[0])
        row &= legs.roads.reaches(vehicle)[points] if legs.roads else True
    pickups = np.flatnonzero([task.kind == "pickup" for task in tasks])
    able[:, pickups] = able[:, pickups + 1] = able[:, pickups] & able[:, pickups + 1]
    return able


def _places(numbering: Numbering) -> tuple[Records, Floats]:
    """With the pauses between windows, from each task's second on."""
    tasks, first_stop, later = numbering.tasks, len(numbering.depots), list[tuple[float, float, float]]()
    places = new_places(first_stop + len(tasks))
    stops, kinds = places[first_stop:], list({fleet[0].type: fleet[0] for fleet in numbering.fleet}.values())
    stops["service"] = [min(task.work(vehicle)[1] for vehicle in kinds) for task in tasks]
    stops["pickup_at"] = [place - 1 if task.kind == "delivery" else -1 for place, task in enumerate(tasks, first_stop)]
    # One point of priority outweighs all tasks together.
    stops["worth"] = [1 + task.priority * len(tasks) for task in tasks]
    windows = [[numbering.on_clock(window) for window in task.windows] for task in tasks]
    stops["opens"], stops["closes"] = [own[0][0] for own in windows], [own[-1][1] for own in windows]
    for index, own in enumerate(windows):
        if pauses := [(NEVER, one[1], other[0]) for one, other in pairwise(own)]:
            stop = stops[index]
            stop["pause_from"], stop["pause_to"], stop["first_pause"] = *pauses[0][1:], len(later)
            later += pauses[1:]
            stop["end_pause"] = len(later)
    return places, np.reshape(later, (-1, 3)).astype(float)


def _vehicles(numbering: Numbering, legs: Legs) -> Records:
    vehicles, number = (
        new_vehicles(len(numbering.fleet)),
        {depot: place for place, depot in enumerate(numbering.depots)},
    )
    first = legs.roads.earliest if legs.roads else 0
    for record, (vehicle, *others) in zip(vehicles, numbering.fleet, strict=True):
        record["count"], record["start"], record["end"] = 1 + len(others), number[vehicle.start], number[vehicle.end]
        record["earliest"], record["latest"] = numbering.on_clock((max(first, vehicle.window[0]), vehicle.window[1]))
        record["max_stops"], record["fixed_cost"] = min(vehicle.max_tasks, NEVER), vehicle.costs.fixed
    if legs.roads and legs.roads.in_traffic:  # where a road may close for good
        vehicles["latest"] = np.minimum(vehicles["latest"], NO_PATH / 2)
    vehicles["depart_by"], vehicles["cost_per_metre"] = vehicles["earliest"], 1
    return vehicles
