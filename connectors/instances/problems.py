"""What all the formats share: the problem that a file becomes, and the checks on the way."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats
from georoute.common.clock import NEVER
from georoute.common.errors import InputError
from georoute.connectors.instances.fleets import Fleet
from georoute.problem.constraints.pairs import NO_PICKUP
from georoute.problem.constraints.registry import new_places
from georoute.problem.constraints.reloads import AT_DEPOT, NO_GOODS
from georoute.problem.problem import Problem
from georoute.travel.tables import Table
from georoute.travel.times import TravelTimes

log = logging.getLogger(__name__)

MOST_PLACES = 12_000
_RULE_WORDS = (
    "vehicle|salesmen|fleet|depot|capacit|demand|load|pickup|backhaul|prize|penalt|fixed|max|limit|"
    "distance|duration|service|window|release|break|speed|scale|group|draft|risk|energy|station"
)


@dataclass(frozen=True, eq=False)
class Instance(Problem):
    """A problem whose places are the file's nodes, in order."""

    listed_types: tuple[int, ...] = ()  # the type of each of the file's vehicles, if they differ


def finite_numbers(text: str) -> Floats:
    numbers = np.array(text.split(), float)
    if not np.isfinite(numbers).all():
        raise InputError("it holds a value that is not a number")
    return numbers


def check_unread(keys: Iterable[str]) -> None:
    """Files carry remarks under any key, so only a key that sounds like a rule is refused."""
    for key in sorted(keys):
        if re.search(_RULE_WORDS, key, re.IGNORECASE):
            raise InputError(f"its {key} is a rule that georoute does not have")
        log.warning("The key %s is not known, and is taken for a remark.", key)


def check_size(size: int) -> None:
    if not 2 <= size <= MOST_PLACES:
        raise InputError(f"it has {size:,} places, and must have from 2 to {MOST_PLACES:,}")


def new_instance(
    table: Table,
    size: int,
    fleet: Fleet,
    *,
    depots: int = 1,
    demand: ArrayLike = 0,
    pickup: ArrayLike = 0,
    pickup_at: ArrayLike = NO_PICKUP,
    service: ArrayLike = 0,
    windows: ArrayLike = (0, NEVER),
    ready: ArrayLike = 0,
    skip_cost: ArrayLike = NEVER,
    fewest_vehicles: bool = False,
) -> Instance:
    """Each value is one for all nodes, or one for each. Of the depots, which come first, only the windows count."""
    places = new_places(size)
    places["opens"], places["closes"] = np.broadcast_to(np.asarray(windows, float), (size, 2)).T
    places["service"], places["ready"], places["skip_cost"], places["pickup_at"] = service, ready, skip_cost, pickup_at
    types, capacity, listed_types = fleet.grouped(places, size - depots)
    places[:depots] = new_places(depots)
    unloaded, collected = np.zeros((size, 1)), np.zeros((size, 1))
    for loads, given in ((unloaded, demand), (collected, pickup)):
        loads[depots:, 0] = np.broadcast_to(given, size)[depots:]
    if unloaded.min() < 0:
        raise InputError("it has a negative demand. What is collected belongs in a BACKHAUL_SECTION")
    places["goods"] = np.where((unloaded[:, 0] > 0) & (places["pickup_at"] == NO_PICKUP), AT_DEPOT, NO_GOODS)
    return Instance(
        depots,
        places,
        unloaded,
        types,
        capacity,
        np.ones((len(types), size), bool),
        TravelTimes(table),
        fewest_vehicles=fewest_vehicles,
        pickup=collected,
        listed_types=tuple(listed_types.tolist()),
    )
