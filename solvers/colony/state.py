"""What the ants of one thread read and change, beside the solution."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Records, record_type

PARAMETERS = record_type(
    temperature="f8",
    cooling="f8",  # from one ant to the next
    evaporation="f8",  # for each ant; 0 turns pheromone off
    pheromone_bonus="f8",  # what full pheromone is worth, in temperatures
    string_length="f8",  # the longest string that an ant removes, and about how many stops it removes in all
    most_routes="i8",
    by_absences="?",  # fleet minimisation: stops may be left out, at a penalty
    is_coarse="?",  # see `search.py`
    balance="?",
    is_symmetric="?",
    free_departures="?",
    has_optional_stops="?",
    offers_all="?",  # whether the first ant tries the optional stops too
)

COUNTERS = record_type(
    removed="i8",
    unserved="i8",  # without optional stops, which are never missed
    spare="i8",
    centre="i8",
    detour_weight="f8",
    blink="f8",  # the chance of overlooking a gap
    score="f8",
    best_score="f8",
)
# The best place so far for the stop that is being inserted, as a `Splice`.
CHOICE = record_type(after="i8", last="i8", reloads="i8", cost="f8")

TRIAL, CURRENT, BEST = range(3)  # the rows of `missing`


class Neighbours(NamedTuple):
    """What tells ants where to look."""

    nearest: Ints  # [stop, rank]: by travel time, for ruining
    candidates: Ints  # [stop, rank]: likely neighbours in a tour, for recreating
    pheromone: Floats  # [stop, rank], for the candidates; the last column is for the depot
    nearness: Floats  # [stop, rank]: what ranks a candidate beside its pheromone
    seed_weight: Floats  # by place: how likely ants are to start there
    priority_rank: Ints  # by place, 0 being the highest
    round_trip_cost: Floats  # by place: the least that a route to it alone can cost


class Ant(NamedTuple):
    parameters: Records
    counters: Records
    choice: Records
    rng: Ints
    stops: Ints  # those of the subproblem
    removed: Ints  # out of their routes, to be inserted again
    keys: Floats
    unserved: Ints
    spare: Ints  # some empty routes of each type
    missing: Ints  # [TRIAL, CURRENT or BEST, priority rank]: how many stops are unserved
    absences: Ints  # by place: how often it has been left out during fleet minimisation
    gaps: Ints  # the nodes after which a stop may go
    bounds: Floats  # beside `gaps`: the least that a pair can cost there
    listed_in: Ints  # by node: the last insertion that listed the gap after it; the last cell counts insertions
    bonus: Floats  # by node: the pheromone bonus of that gap


def new_ant(parameters: Records, rng: Ints, stops: Ints, absences: Ints, nodes: int, priorities: int) -> Ant:
    return Ant(
        parameters=parameters,
        counters=np.zeros(2, COUNTERS),  # spare rows keep two threads' counters off one cache line
        choice=np.zeros(4, CHOICE),
        rng=rng,
        stops=np.array(stops, np.int32),
        removed=np.zeros(2 * nodes, np.int32),
        keys=np.zeros(2 * nodes),
        unserved=np.zeros(nodes + 1, np.int32),
        spare=np.zeros(nodes, np.int32),
        missing=np.zeros((3, priorities), np.int64),
        absences=absences,
        gaps=np.zeros(nodes + 1, np.int32),
        bounds=np.zeros(nodes + 1),
        listed_in=np.zeros(nodes + 1, np.int64),
        bonus=np.zeros(nodes),
    )
