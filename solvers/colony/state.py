"""The arrays that ants read and change.

Tours are doubly linked lists. Node k is place k; after the places come two nodes for each route, its start and
its end. An ant saves each node and route before it first changes it, so undoing costs only what was touched.
"""

from typing import NamedTuple

import numpy as np

from georoute.model.arrays import Flags, Floats, Ints, Records, record_type
from georoute.model.problem import Problem

OUT = -1  # a node's route while it is in none
FOREIGN = -2  # ... and while another thread has it
LOOSE = 0  # what comes before a start node and after an end node; place 0 is never a stop

NODE = record_type(
    previous="i4",
    next="i4",
    route="i4",
    place="i4",
    saved_by="i4",  # the last ant to change it
    position="i4",
    seconds_ahead="f8",  # to the next node
    metres_ahead="f8",
    leave="f8",  # at the earliest, with no break
    latest="f8",  # arrival, with no break to come
    planned="f8",  # when it is left, given the route's chosen departure
    waited="f8",  # up to here, if the route leaves at its earliest
    spare="f8",  # from here on, if it leaves at its latest
    loaded="f8",  # up to here, in the first dimension
    leave_rested="f8",
    latest_tired="f8",
)

ROUTE = record_type(
    kind="i4",
    size="i4",
    start="i4",  # its start node; the next is its end node
    first_row="i4",
    saved_by="i4",
    on_time="i4",
    room="f8",  # in the first dimension
    metres="f8",
    busy="f8",  # seconds of driving and service
    duration="f8",
    depart="f8",
    lateness="f8",  # 0 until the route has been priced
    cost="f8",
)

# What kind of problem it is, and how to search it now.
MODE = record_type(
    windows="?",  # there are windows or breaks, so times are brought up to date after every change
    extras="?",  # there are skills, limits on stops, or further load dimensions
    timed_cost="?",
    free_departures="?",
    symmetric="?",
    squeezing="?",  # only fitting all stops in counts, not cost
    most_routes="i8",
    balance_at="f8",  # a usual route's duration, or 0 if work is not to be shared
    busy_at="f8",  # likewise its driving and service
    late_cost="f8",
    heat="f8",
    cooling="f8",  # from one ant to the next
    evaporation="f8",  # for each ant; 0 turns pheromone off
    lure="f8",  # what full pheromone is worth, in temperatures
)

TALLY = record_type(
    ant="i8",
    changed_nodes="i8",
    changed_routes="i8",
    taken="i8",
    unserved="i8",
    own="i8",
    routes="i8",
    used="i8",
    used_before="i8",
    cost="f8",
    cost_before="f8",
    score="f8",  # the cost, or when work is shared mainly the longest duration
    best_score="f8",
    detour_weight="f8",
    centre="i8",
)

TRIAL, CURRENT, BEST = range(3)  # the rows of `missing`


class Rules(NamedTuple):
    places: Records
    vehicles: Records
    demand: Floats
    capacity: Floats
    can_serve: Flags
    mode: Records


class Tours(NamedTuple):
    nodes: Records
    routes: Records
    loads: Floats  # [route, dimension]
    saved_nodes: Records
    saved_routes: Records
    saved_loads: Floats
    changed_nodes: Ints
    changed_routes: Ints
    tally: Records


class Guide(NamedTuple):
    """What tells ants where to look."""

    nearest: Ints  # [stop, rank]: by travel time, for ruining
    candidates: Ints  # [stop, rank]: likely neighbours in a tour, for rebuilding
    pheromone: Floats  # [stop, rank], for the candidates; the last column is for the depot
    nearness: Floats  # [stop, rank]: what ranks a candidate beside its pheromone
    unrest: Floats  # by place: how likely ants are to start there
    level: Ints  # by place: its priority's rank, 0 being the highest
    remoteness: Floats  # by place: the least that a route to it alone can cost


class Ant(NamedTuple):
    """One thread's scratch space."""

    chance: Ints
    own: Ints  # the stops that this thread may move
    taken: Ints  # out of their routes, to be put back
    keys: Floats
    unserved: Ints
    missing: Ints  # [TRIAL, CURRENT or BEST, level]: how many stops are unserved
    absences: Ints  # by place: how often it has been left out while squeezing
    seen: Ints  # by node: the last insertion that listed the gap after it; the last cell counts insertions
    lures: Floats  # by node: the pull of pheromone toward that gap
    sequence: Ints


class Packed(NamedTuple):
    """Tours as they go into and out of kernels: route k has the stops `stops[first[k]:first[k + 1]]`."""

    stops: Ints
    first: Ints
    kind: Ints
    depart: Floats
    busy: Floats


def new_rules(problem: Problem) -> Rules:
    stops, fleet = problem.places[problem.first_stop :], problem.vehicles
    mode = np.zeros(1, MODE)
    rules = problem.rules()
    mode["windows"] = bool(rules & {"windows", "second windows", "breaks", "lateness"})
    mode["extras"] = bool(rules & {"skills", "max_stops"}) or problem.demand.shape[1] > 1
    mode["timed_cost"] = bool(rules & {"balance", "lateness"}) or (fleet["cost_per_second"] > 0).any()
    mode["late_cost"] = problem.late_cost * ("lateness" in rules)
    mode["free_departures"] = "depart_by" in rules
    mode["most_routes"] = len(stops)
    mode["balance_at"] = mode["busy_at"] = problem.balance * 3600.0
    if problem.balance:  # time alone counts
        fleet = fleet.copy()
        fleet[["fixed_cost", "cost_per_second", "cost_per_metre"]] = 0, 1, 0
    arrays = (problem.places, fleet, problem.demand.astype(float), problem.capacity.astype(float), problem.can_serve)
    return Rules(*(np.array(array, order="C") for array in arrays), mode)  # type: ignore[call-arg, arg-type]


def new_tours(rules: Rules, routes: int) -> Tours:
    nodes, dimensions = len(rules.places) + 2 * routes, rules.demand.shape[1]
    arrays = np.zeros(nodes, NODE), np.zeros(routes, ROUTE), np.zeros((routes, dimensions))
    changed = np.zeros(nodes, np.int32), np.zeros(routes, np.int32)
    return Tours(*arrays, *(array.copy() for array in arrays), *changed, np.zeros(2, TALLY))  # type: ignore[call-arg, arg-type]


def new_packed(places: int, routes: int) -> Packed:
    return Packed(
        np.zeros(places, np.int32), np.zeros(routes + 1, np.int32), np.zeros(routes, np.int32), *np.zeros((2, routes))
    )
