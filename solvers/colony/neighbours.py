"""Candidate lists, and what else ants know of each stop before they start."""

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import NEVER
from georoute.problem.problem import Problem
from georoute.solvers.colony.state import Neighbours

LIST_LENGTH = 64
_WAITING_WEIGHT = 0.2
_NEARNESS_WEIGHT = 0.3
_ROWS_AT_ONCE = 200
_SHORTLIST_FROM, _SHORTLIST = 1500, 256


def new_neighbours(problem: Problem) -> tuple[Neighbours, bool]:
    """Also whether legs are as long one way as the other."""
    size, stops, when = len(problem.places), np.array(problem.stops), problem.usual_times()
    length = min(LIST_LENGTH, len(stops) - 1)
    nearest, candidates = np.zeros((2, size, length), np.int32)
    vehicle, symmetric = problem.can_serve.argmax(axis=0), True
    able, is_restricted = np.packbits(problem.can_serve.T, axis=1), not problem.can_serve[:, stops].all()
    shortlists = _shortlists(problem, stops)
    for start in range(0, len(stops), _ROWS_AT_ONCE):
        some = stops[start : start + _ROWS_AT_ONCE, None]
        others = stops[None, :] if shortlists is None else stops[shortlists[start : start + _ROWS_AT_ONCE]]
        out = problem.legs(vehicle[some], some, others, when[some])[..., 0]
        back = problem.legs(vehicle[some], others, some, when[some])[..., 0]
        symmetric &= bool((out == back).all())
        shunned = np.where(some == others, np.inf, 0)
        if is_restricted:  # stops that no vehicle shares are never neighbours
            shunned += 1e7 * ~(able[some] & able[others]).any(axis=2)
        affinity = np.minimum(_succession(problem, some, others, out), _succession(problem, others, some, back))
        for lists, values in ((nearest, out + back), (candidates, affinity)):
            lists[some[:, 0]] = np.take_along_axis(others, _smallest(values + shunned, length), axis=1)
    rank = np.zeros(size, np.int32)
    priority = np.where(problem.places["skip_cost"] < NEVER, -np.inf, problem.places["priority"])
    rank[stops] = np.unique(-priority[stops], return_inverse=True)[1]
    pheromone = np.zeros((size, length + 1), np.float32)
    nearness = np.tile(_NEARNESS_WEIGHT / np.arange(1, length + 1, dtype=np.float32), (size, 1))
    costs = _round_trip_costs(problem, when)
    return Neighbours(nearest.copy(), candidates.copy(), pheromone, nearness, np.ones(size), rank, costs), symmetric


def _shortlists(problem: Problem, stops: Ints) -> Ints | None:
    """Where there are too many pairs to read them all: for each stop, the indices of those that may be near."""
    if len(stops) < _SHORTLIST_FROM or (xy := problem.times.points(problem.places["location"][stops])) is None:
        return None
    from scipy.spatial import KDTree

    return np.asarray(KDTree(xy).query(xy, _SHORTLIST)[1], np.int32)


def _succession(problem: Problem, first: Ints, second: Ints, seconds: Floats) -> Floats:
    """How badly one stop follows another: the drive, the waiting that cannot be avoided, and any lateness."""
    opens, closes, service = (problem.places[name] for name in ("opens", "closes", "service"))
    waiting = np.maximum(opens[second] - (closes[first] + service[first] + seconds), 0)
    late = opens[first] + service[first] + seconds > closes[second] + 0.2 * seconds
    return np.asarray(seconds + _WAITING_WEIGHT * waiting + 1e7 * late)


def _smallest(values: Floats, count: int) -> Ints:
    chosen = np.argpartition(values, count, axis=1)[:, :count]
    return np.take_along_axis(chosen, np.argsort(np.take_along_axis(values, chosen, 1), axis=1, kind="stable"), 1)


def _round_trip_costs(problem: Problem, when: Floats) -> Floats:
    places, costs = np.arange(len(problem.places)), []
    for index, vehicle in enumerate(problem.vehicles):
        out = problem.legs(index, vehicle["start"], places, when)
        back = problem.legs(index, places, vehicle["end"], when)
        costs.append(
            0.0 if problem.balance else (out + back) @ [0.6 * vehicle["cost_per_second"], vehicle["cost_per_metre"]]
        )
    return np.asarray(np.zeros(len(places)) + np.min(costs, axis=0))
