"""Making a solver's tours hold on the roads.

Solvers read a table that is linear between knots, so a tour that just fits there can be seconds late on the
roads, and a stop that just fails there may fit. Both are settled here, with every leg searched at its departure.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from georoute.common.clock import NEVER
from georoute.optimise.exact_timing import exact_schedule
from georoute.optimise.gaps import Gaps, tours_alone
from georoute.problem.budget import Budget
from georoute.problem.constraints.pairs import chains
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.constraints.reloads import tidied
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, schedule, stops_of
from georoute.problem.on_roads import RoadProblem
from georoute.problem.problem import Problem
from georoute.solvers.colony.solver import Colony

_ROUNDS = 8
_ANTS_PER_ROUND = 1500
_MOST_SECOND_LOOKS = 50


def repair(problem: RoadProblem, tours: Sequence[Tour], seed: int) -> list[Schedule]:
    """Schedules that break no rule."""
    timed = [exact_schedule(problem, tour) for tour in tours]
    on_table = (schedule(problem, tour) for tour, each in zip(tours, timed, strict=True) if each.violations)
    if ignored := sorted({violation.rule for each in on_table for violation in each.violations}):
        problem.notes.append(f"The solver's tours broke the rule {', '.join(ignored)}, and were mended by colony.")
    for attempt in range(_ROUNDS):
        if not (broken := [each for each in timed if each.violations]):
            break
        for each in broken:
            _correct_table(problem, each)
        warm = replace(problem, warm_start=[each.tour for each in timed])
        tours = Colony(heat=0)(warm, Budget(iterations=_ANTS_PER_ROUND, seed=seed + attempt))
        timed = [exact_schedule(problem, tour) for tour in tours]
    return with_stops_that_fit(problem, [kept for each in timed if (kept := _without_violations(problem, each))])


def _correct_table(problem: Problem, timed: Schedule) -> None:
    vehicle_type = timed.tour.vehicle
    for before, visit in pairwise(timed.visits):
        if problem.can_serve[vehicle_type, visit.place] or visit.place < problem.first_stop:
            arc = problem.arc(vehicle_type, before.place, visit.place)
            problem.times.allow_for(*arc, before.leave, visit.driving, visit.metres)


def _without_violations(problem: Problem, timed: Schedule) -> Schedule | None:
    """The last resort: drop the least important stop that may cause the first violation, until none is left."""
    places = problem.places
    while timed.violations:
        suspects, violation = [visit.place for visit in timed.stops], timed.violations[0]
        if (constraint := constraint_of(violation)).is_at_stop and violation.where in suspects:
            suspects = suspects[: suspects.index(violation.where) + 1] if constraint.is_deadline else [violation.where]
        least = min(reversed(suspects), key=lambda stop: (places["skip_cost"][stop], places["priority"][stop]))
        if not (tour := without(problem, timed.tour, least)).stops:
            return None
        timed = exact_schedule(problem, tour)
    return timed


def without(problem: Problem, tour: Tour, stop: int) -> Tour:
    """The others of its pair go too, and so does a reload that then serves nothing."""
    chain = chains(problem)[stop]
    return tidied(problem, tour._replace(stops=[place for place in tour.stops if place not in chain]))


def with_stops_that_fit(problem: Problem, timed: list[Schedule]) -> list[Schedule]:
    """Those that must be served come first. An optional one is added only if that pays."""
    gaps, served, places = Gaps(problem, timed), stops_of(timed), problem.places
    left_out = [chain for stop, chain in sorted(gaps.chains.items()) if stop == chain[0] and stop not in served]
    left_out.sort(key=lambda chain: (-places["skip_cost"][chain].max(), -places["priority"][chain[0]]))
    looks = 0
    for chain in left_out:
        saved = np.inf if (price := skip_cost(problem, chain)) is None else price
        likely = [each for each in gaps.likely(chain) if each.least_cost < saved] if looks < _MOST_SECOND_LOOKS else []
        looks += bool(likely)
        options = [(each.route, each.tour) for each in likely]
        alone = tours_alone(problem, chain, gaps.spare_types())
        options += [(len(gaps.timed), tour) for tour in alone if price is None or _may_pay(problem, tour, price)]
        for route, tour in options:
            if not (trial := exact_schedule(problem, tour)).violations and added_cost(gaps, route, trial) < saved:
                gaps.put(route, trial)
                break
    return gaps.timed


def skip_cost(problem: Problem, chain: list[int]) -> float | None:
    """None if it must be served."""
    prices = problem.places["skip_cost"][chain]
    return float(prices.sum()) if prices.max() < NEVER else None


def added_cost(gaps: Gaps, route: int, trial: Schedule) -> float:
    return trial.cost - sum(each.cost for each in gaps.timed[route : route + 1])


def _may_pay(problem: Problem, tour: Tour, saved: float) -> bool:
    """By the table and without waiting, which spares the searches."""
    timed = schedule(problem, tour)
    return bool(timed.cost - timed.waiting * problem.vehicles["cost_per_second"][tour.vehicle] < saved)
