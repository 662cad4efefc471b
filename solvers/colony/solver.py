"""The colony's phases: a first solution, fleet minimisation, a population if there is time, and a last cooling."""

import math
from dataclasses import dataclass
from typing import ClassVar

from georoute.common.errors import InputError
from georoute.native.threads import Workers
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.evaluator import search_legs
from georoute.problem.problem import Problem
from georoute.solvers.colony.annealing import HOT, WARM, Annealer
from georoute.solvers.colony.fleet_minimisation import minimise_fleet, servable_stops, serve_all
from georoute.solvers.colony.population import evolve, generation_ants
from georoute.solvers.colony.search import Search


@dataclass(frozen=True)
class Colony:
    """`heat` scales how readily worse solutions are accepted, and `pheromone` its pull; 0 turns it off altogether.

    An iteration is one ant.
    """

    heat: float = 1.0
    pheromone: float = 1.0
    knows_walks: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if not (0 <= self.heat < math.inf and 0 <= self.pheromone < math.inf):
            raise InputError("colony needs heat and pheromone of at least 0.")

    def __call__(self, problem: Problem, budget: Budget) -> list[Tour]:
        with Workers(budget.threads) as workers:
            search = Search(problem, budget, workers)
            # An estimate must not make a warm start seem to break a rule. The first round moves the hours.
            for _ in range(2):
                search_legs(problem, problem.warm_start)
            first = search.first_solution()
            if sum(first.missing):
                search.stops = servable_stops(search, first)
                if not len(search.stops):
                    return []
            annealer = Annealer(search, search.searched(first.tours, roughly=True), self.heat, self.pheromone)
            annealer.best = serve_all(search, annealer.best, annealer.step)
            if search.counts_vehicles:
                annealer.best = minimise_fleet(search, annealer.best, annealer.step)
            # A start that was made for another objective is no reason to stay near it.
            is_good = bool(problem.warm_start) and not problem.balance
            if ants := generation_ants(search, annealer.best):
                evolve(annealer, ants)
                is_good = True
            annealer.cool_to_the_end(WARM if is_good else HOT)
            return annealer.confirmed().tours
