"""Where a stop goes when the user leaves that open."""

from collections.abc import Iterable, Mapping

import numpy as np

from georoute.editing.context import Context
from georoute.optimise.exact_timing import badness, exact_schedule, with_best_departure
from georoute.optimise.gaps import Gaps, tours_alone
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, schedule
from georoute.problem.problem import Problem

_SHORTEST_DETOURS = 6


def best_place(context: Context, tours: Mapping[str, Tour], chain: list[int]) -> tuple[str, Tour]:
    """Of these vehicles, the one where the stops break the fewest rules and then cost least, with its new tour."""
    problem = context.problem
    names = [name for name, tour in tours.items() if tour.stops]
    gaps = Gaps(problem, [_on_table(problem, tours[name]) for name in names])
    options = [
        (names[each.route], each.tour) for each in gaps.likely(chain) or filter(None, [gaps.nearest_miss(chain)])
    ]
    for name, tour in tours.items():
        if not tour.stops:
            options += [(name, alone) for alone in tours_alone(problem, chain, [tour.vehicle])]
    if len(tours) == 1 or not options:  # the gaps know nothing of a vehicle that may not serve them
        options += [(name, with_stops(problem, tour, chain, [chain])) for name, tour in tours.items()]

    def figures(name: str, tour: Tour) -> tuple[int, float, float]:
        if not tour.stops and not context.has_left(name):
            return 0, 0.0, 0.0
        return badness(exact_schedule(problem, context.completed(name, tour)))

    before = {name: figures(name, tours[name]) for name, _ in options} if len(tours) > 1 else {}
    return min(options, key=lambda option: np.subtract(figures(*option), before.get(option[0], 0)).tolist())


def with_stops(problem: Problem, tour: Tour, stops: Iterable[int], together: Iterable[list[int]]) -> Tour:
    """Each where it does least harm by the table, in one trip and in order with the others of its pair."""
    chains = {stop: chain for chain in together for stop in chain}
    for stop in stops:
        places, chain = list(tour.stops), chains[stop]
        earlier = [places.index(other) for other in chain[: chain.index(stop)] if other in places]
        later = [places.index(other) for other in chain[chain.index(stop) :] if other in places]
        reloads = [at for at, place in enumerate(places) if place < problem.first_stop]
        first = max(earlier or [at for at in reloads if later and at < min(later)], default=-1) + 1
        last = min(later or [at for at in reloads if earlier and at >= first], default=len(places))
        gaps = np.arange(first, max(first, last) + 1)
        nearest = gaps[np.argsort(_detours(problem, tour, stop)[gaps], kind="stable")[:_SHORTEST_DETOURS]]
        trials = (tour._replace(stops=[*places[:at], stop, *places[at:]]) for at in sorted({*nearest, *gaps[[0, -1]]}))
        tour = min(trials, key=lambda trial: badness(_on_table(problem, trial)))
    return tour


def _detours(problem: Problem, tour: Tour, stop: int) -> np.ndarray:
    """The further seconds of driving, for each leg."""
    visits = schedule(problem, tour).visits
    places, leaves = np.array([visit.place for visit in visits]), [visit.leave for visit in visits[:-1]]
    there = problem.legs(tour.vehicle, places[:-1], stop, leaves)[:, 0]
    back = problem.legs(tour.vehicle, stop, places[1:], leaves)[:, 0]
    return np.asarray(there + back - [visit.driving for visit in visits[1:]])


def _on_table(problem: Problem, tour: Tour) -> Schedule:
    return schedule(problem, with_best_departure(problem, tour))
