"""Whether an optional stop pays."""

import math

from georoute.common.clock import NEVER
from georoute.optimise.exact_timing import with_best_departure
from georoute.optimise.gaps import Gaps, tours_alone
from georoute.optimise.sure_departure import sure_shift
from georoute.problem.chances import rough_schedule
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, schedule
from georoute.problem.problem import Problem


def skip_cost(problem: Problem, chain: list[int]) -> float | None:
    """None if it must be served."""
    prices = problem.places["skip_cost"][chain]
    return float(prices.sum()) if prices.max() < NEVER else None


def added_cost(gaps: Gaps, route: int, trial: Schedule) -> float:
    return trial.cost - sum(each.cost for each in gaps.timed[route : route + 1])


def cheapest_visit(gaps: Gaps, chain: list[int], below: float = math.inf) -> tuple[float, list[tuple[int, Tour]]]:
    """By the table: what serving it adds, and the route and tour that do so. No tour if none adds less than `below`."""
    problem, found = gaps.problem, list[tuple[int, Tour]]()

    def consider(route: int, tour: Tour) -> None:
        nonlocal below, found
        trial = rough_schedule(problem, with_best_departure(problem, tour))
        if trial.violations and (shift := sure_shift(problem, trial, 0.0, roughly=True)):
            trial = rough_schedule(problem, tour._replace(depart=trial.depart + shift))
        if not trial.violations and added_cost(gaps, route, trial) < below:
            below, found = added_cost(gaps, route, trial), [(route, trial.tour)]

    for each in gaps.likely(chain):
        if each.least_cost < below and not found:
            consider(each.route, each.tour)
    for tour in tours_alone(problem, chain, gaps.spare_types()):
        timed = schedule(problem, tour)
        if timed.cost - timed.waiting * problem.vehicles["cost_per_second"][tour.vehicle] < below:
            consider(len(gaps.timed), tour)
    return below, found
