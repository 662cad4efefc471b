"""How sure each arrival is: the route is driven on many made-up days, on which waiting absorbs delay."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from georoute.common.arrays import Floats
from georoute.problem.data import TOLERANCE
from georoute.problem.evaluator import Schedule, follow
from georoute.problem.problem import Problem
from georoute.traffic.delays import SAME_DAY, lognormal

_DAYS = 2000


def arrival_odds(problem: Problem, timed: Schedule, leg_sd: list[float]) -> list[tuple[float, float]]:
    """For each stop: (the time that it is reached by on nine days in ten, the chance that it is served on time)."""
    random, day = np.random.default_rng(0), _normal_quantiles()
    time, odds = np.full(_DAYS, timed.visits[0].leave), []
    for visit, sd in zip(timed.visits[1:-1], leg_sd, strict=False):
        chance = SAME_DAY**0.5 * day + (1 - SAME_DAY) ** 0.5 * random.permutation(day)
        arrive = time + visit.driving * lognormal(sd / max(visit.driving, 1), chance)
        start, time = follow(problem, timed, visit, arrive)
        on_time = (start <= problem.places["closes"][visit.place] + TOLERANCE).mean()
        odds.append((max(visit.arrive, float(np.partition(arrive, 9 * _DAYS // 10)[9 * _DAYS // 10])), float(on_time)))
    return odds


@cache
def _normal_quantiles() -> Floats:
    return np.asarray(ndtri((np.arange(_DAYS) + 0.5) / _DAYS))
