"""The walk to the door, as a problem holds it.

`walks` has the seconds there and back. All of them are counted just before `start`, and once for stops in a row at one
site, so that a visit's `leave` is when the vehicle moves off. The driver is at the door one way's time before `start`.
Windows open later by that time, so that they hold both at the door and for `start`.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from georoute.common.arrays import Flags, Floats
from georoute.common.clock import NEVER
from georoute.problem.data import ProblemArrays

AnyProblem = TypeVar("AnyProblem", bound=ProblemArrays)
_Cell = tuple[Floats, int]  # an array, and an index into it


def set_walks(problem: ProblemArrays, one_way: Floats) -> None:
    """From seconds by [vehicle, place], once the windows and `can_serve` are known."""
    problem.walks[:] = 2 * one_way
    longest, earliest = _longest(problem) / 2, problem.vehicles["earliest"].min()
    for place in np.flatnonzero(longest).tolist():
        for (opens, at), *ends in _windows(problem, place):
            if opens[at] > earliest:  # a window that is shorter than the walk keeps its last moment
                opens[at] = min(opens[at] + longest[place], *(end[index] for end, index in ends))


def is_like_service(problem: ProblemArrays) -> Flags:
    """By place: whether its walk is the same for all vehicles, and is shared with no other stop."""
    site, is_longest = problem.places["site"], problem.walks == _longest(problem)
    return np.asarray((is_longest | ~problem.can_serve).all(axis=0) & (np.bincount(site)[site] == 1))


def with_walks_as_service(problem: AnyProblem, where: Flags | bool = True) -> AnyProblem:
    """Each of these stops takes longer by its longest walk, and its windows lie that much earlier.

    Tours that keep those windows keep the true ones, so a solver need not know of walks.
    """
    if not problem.walks.any():
        return problem
    longest, left = _longest(problem) * where, np.where(where, 0.0, problem.walks)
    folded = replace(problem, places=problem.places.copy(), later_pauses=problem.later_pauses.copy(), walks=left)
    folded.places["service"] += longest
    for place in np.flatnonzero(longest).tolist():
        for window in _windows(folded, place):
            for times, index in window:
                times[index] -= longest[place] * (0 < times[index] < NEVER)
    return folded


def _longest(problem: ProblemArrays) -> Floats:
    return np.asarray((problem.walks * problem.can_serve).max(axis=0))


def _windows(problem: ProblemArrays, place: int) -> Iterator[tuple[_Cell, _Cell, _Cell]]:
    """Where each of a place's windows has its (opening, due time, closing)."""
    places, (later_due, later_from, later_to) = problem.places, problem.later_pauses.T
    opens: _Cell = places["opens"], place
    if places["pause_from"][place] < NEVER:
        yield opens, (places["pause_due"], place), (places["pause_from"], place)
        opens = places["pause_to"], place
    for row in range(places["first_pause"][place], places["end_pause"][place]):
        yield opens, (later_due, row), (later_from, row)
        opens = later_to, row
    yield opens, (places["due"], place), (places["closes"], place)
