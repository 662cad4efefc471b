"""How sure each arrival is: the route is driven on many made-up days, on which waiting absorbs delay."""

import numpy as np

from georoute.problem.constraints.windows import hours_of
from georoute.problem.data import TOLERANCE
from georoute.problem.evaluator import Schedule, follow
from georoute.problem.on_roads import RoadProblem
from georoute.traffic.delays import DAYS, leg_chances, lognormal


def arrival_odds(problem: RoadProblem, timed: Schedule, leg_sd: list[float]) -> list[tuple[float, float]]:
    """For each stop and reload: (when it is reached by on nine days in ten, the chance that it is served on time)."""
    chances = leg_chances(problem.request.traffic.model.correlation)
    time, odds = np.full(DAYS, timed.visits[0].leave), []
    for visit, sd in zip(timed.visits[1:-1], leg_sd, strict=False):
        arrive = time + visit.driving * lognormal(sd / max(visit.driving, 1), next(chances))
        start, time = follow(problem, timed, visit, arrive)
        on_time = (start <= hours_of(problem, visit.place).due_at(start) + TOLERANCE).mean()
        odds.append((max(visit.arrive, float(np.partition(arrive, 9 * DAYS // 10)[9 * DAYS // 10])), float(on_time)))
    return odds
