"""A schedule for small jobs with tight rules and vehicles that all differ, which may have only milliseconds.

There, one cooling stays with the first share of the work among the vehicles that it finds. So this makes many very
short ones: from nothing, from a crossover, or from a good solution with two routes taken apart or exchanged.
"""

import math

from georoute.native.threads import Workers
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.evaluator import search_legs
from georoute.problem.problem import Problem
from georoute.solvers.colony.annealing import WARM, Annealer
from georoute.solvers.colony.crossover import offspring
from georoute.solvers.colony.fleet_minimisation import minimise_fleet, serve_all
from georoute.solvers.colony.population import admit
from georoute.solvers.colony.search import Search
from georoute.solvers.colony.subproblem import Individual

_USUAL_ANTS_PER_SECOND = 30_000
_ANTS_PER_STOP, _FEWEST_ANTS, _FEWEST_COOLINGS, _MANY_COOLINGS = 15, 100, 5, 60
_FRESH_HEAT, _CHILD_HEAT = 3.0, 1.5
_CROSSOVER_CHANCE, _LEAST_DIFFERENCE = 0.5, 0.2
_POPULATION, _COOLINGS_PER_MEMBER = (4, 20), 7
_SHARE_OF_BUDGET = 0.92
_SHORTER_STRINGS = 0.6  # under tight rules, long ones seldom fit in again


def solve_by_restarts(problem: Problem, budget: Budget) -> list[Tour]:
    with Workers(budget.threads) as workers:
        search = Search(problem, budget, workers)
        search.set(string_length=_SHORTER_STRINGS * search.parameters["string_length"][0])
        search_legs(problem, problem.warm_start)
        first = search.first_solution()
        annealer = Annealer(search, first if problem.times.is_complete else search.searched(first.tours), 1.0, 0.0)
        by_time = (budget.seconds or math.inf) * budget.threads * _USUAL_ANTS_PER_SECOND
        in_all = min(budget.iterations or math.inf, by_time)
        ants = _FEWEST_ANTS + int(min(_ANTS_PER_STOP * len(search.stops), in_all / _FEWEST_COOLINGS))
        if in_all > _MANY_COOLINGS * ants:
            annealer.best = serve_all(search, annealer.best, annealer.step)
            if 2 * sum(problem.vehicles["fixed_cost"][tour.vehicle] for tour in first.tours) > first.cost:
                annealer.best = minimise_fleet(search, annealer.best, annealer.step)
        size = int(min(max(in_all / ants / _COOLINGS_PER_MEMBER, _POPULATION[0]), _POPULATION[1]))
        _evolve(annealer, ants, size)
        while search.spent() < 1:
            search.slice_ants = ants
            annealer.cool_briefly([annealer.best] * budget.threads, WARM, ants)
        return (annealer.best if problem.times.is_complete else annealer.confirmed()).tours


def _evolve(annealer: Annealer, ants: int, size: int) -> None:
    search, threads = annealer.search, annealer.search.workers.threads
    population, starts, heat, made = list[Individual](), [annealer.best], _FRESH_HEAT, 0
    while search.spent() < _SHARE_OF_BUDGET:
        if made < size or len(population) < 2:
            starts, heat = starts + [_unjudged([])] * (threads - len(starts)), _FRESH_HEAT
        else:
            starts, heat = [_child(search, population) for _ in range(threads)], _CHILD_HEAT
        search.slice_ants, closest = ants, _LEAST_DIFFERENCE * (1 - search.spent())
        for child in annealer.cool_briefly(starts, heat, ants):
            population = admit(search, population, child, closest)[:size]
        starts, made = [], made + threads


def _child(search: Search, population: list[Individual]) -> Individual:
    random = search.random
    one, other = random.permutation(len(population))[:2].tolist()
    if random.random() < _CROSSOVER_CHANCE:
        return _unjudged(offspring(search, population[one], population[other]).tours)
    parent = population[min(one, other)].tours
    tours = [parent[index] for index in random.permutation(len(parent)).tolist()]
    if len(tours) < 2 or random.random() < 0.5:
        return _unjudged(tours[2:])
    first, second, *rest = tours
    return _unjudged([first._replace(vehicle=second.vehicle), second._replace(vehicle=first.vehicle), *rest])


def _unjudged(tours: list[Tour]) -> Individual:
    """It ranks last. The first ant takes out what breaks a rule, and puts in what fits."""
    return Individual(tours, (2**62,), math.inf, 0.0)
