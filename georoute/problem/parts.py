"""A problem with only some of its stops, on the same table of travel times."""

from collections.abc import Sequence
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from georoute.problem.constraints.pairs import NO_PICKUP
from georoute.problem.data import Tour
from georoute.problem.problem import Problem


class Part(NamedTuple):
    problem: Problem
    places: list[int]  # their numbers in the whole

    def inward(self, tours: Sequence[Tour]) -> list[Tour]:
        numbers = {place: number for number, place in enumerate(self.places)}
        return [tour._replace(stops=[numbers[place] for place in tour.stops]) for tour in tours]

    def outward(self, tours: Sequence[Tour]) -> list[Tour]:
        return [tour._replace(stops=[self.places[place] for place in tour.stops]) for tour in tours]


def part_of(problem: Problem, stops: Sequence[int], starts: Sequence[int] = ()) -> Part:
    """The places `starts` come between the depots and the stops.

    A stop whose pickup is not among the stops has its load from the start, like any other.
    """
    kept = [*range(problem.first_stop), *starts, *stops]
    places, numbers = problem.places[kept], {stop: at for at, stop in enumerate(stops, len(kept) - len(stops))}
    places["pickup_at"] = [numbers.get(pickup, NO_PICKUP) for pickup in places["pickup_at"].tolist()]
    own = {
        "first_stop": len(kept) - len(stops),
        "places": places,
        "warm_start": (),
        **{name: getattr(problem, name)[kept] for name in ("demand", "pickup")},
        **{name: np.take(getattr(problem, name), kept, axis=1) for name in ("can_serve", "is_barred", "walks")},
    }
    return Part(Problem(**{each.name: getattr(problem, each.name) for each in fields(Problem)} | own), kept)
