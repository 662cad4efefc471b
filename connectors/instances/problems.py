"""One depot and one kind of vehicle, as in all the benchmark families."""

import logging
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.clock import NEVER
from georoute.common.errors import InputError
from georoute.problem.constraints.registry import new_places, new_vehicles
from georoute.problem.problem import Problem
from georoute.travel.tables import Table
from georoute.travel.times import TravelTimes

log = logging.getLogger(__name__)

MOST_PLACES = 12_000
_RULE_WORDS = (
    "vehicle|salesmen|fleet|depot|capacit|demand|load|pickup|backhaul|prize|penalt|fixed|max|limit|"
    "distance|duration|service|window|release|break|speed|scale|group|draft|risk|energy|station"
)


def check_unread(keys: Iterable[str]) -> None:
    """Files carry remarks under any key, so only a key that sounds like a rule is refused."""
    for key in sorted(keys):
        if re.search(_RULE_WORDS, key, re.IGNORECASE):
            raise InputError(f"its {key} is a rule that georoute does not have")
        log.warning("The key %s is not known, and is taken for a remark.", key)


def check_size(size: int) -> None:
    if not 2 <= size <= MOST_PLACES:
        raise InputError(f"it has {size:,} places, and must have from 2 to {MOST_PLACES:,}")


def one_depot_problem(
    table: Table,
    size: int,
    *,
    demand: ArrayLike = 0,
    service: ArrayLike = 0,
    windows: ArrayLike = (0, NEVER),
    capacity: float = np.inf,
    vehicles: int | None = None,
    max_duration: float = NEVER,
    max_distance: float = NEVER,
    may_leave_late: bool = False,
    cost_is_duration: bool = False,
) -> Problem:
    places, fleet = new_places(size), new_vehicles(1)
    places["opens"], places["closes"] = np.broadcast_to(np.asarray(windows, float), (size, 2)).T
    places["service"] = service
    fleet["count"] = min(vehicles or size, size - 1)
    fleet["max_seconds"], fleet["max_metres"] = max_duration, max_distance
    fleet["earliest"], fleet["latest"] = places["opens"][0], places["closes"][0]
    fleet["depart_by"] = fleet["latest"] if cost_is_duration or may_leave_late else fleet["earliest"]
    fleet["cost_per_second" if cost_is_duration else "cost_per_metre"] = 1
    places[0] = new_places(1)[0]
    loads = np.zeros((size, 1))
    loads[1:, 0] = np.broadcast_to(demand, size)[1:]
    if loads.min() < 0:
        raise InputError("a negative demand is a pickup, which is a rule that georoute does not have")
    return Problem(1, places, loads, fleet, np.array([[float(capacity)]]), np.ones((1, size), bool), TravelTimes(table))
