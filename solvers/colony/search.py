"""Running slices of ants on threads."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy

import numpy as np

from georoute.common.arrays import Floats
from georoute.native.rng import random_states
from georoute.native.threads import Workers
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.problem import Problem
from georoute.solvers.colony.decomposition import decompose, merge, subproblem_count
from georoute.solvers.colony.neighbours import new_neighbours
from georoute.solvers.colony.state import PARAMETERS, Neighbours
from georoute.solvers.colony.subproblem import Individual, Outcome, Subproblem, run_slice
from georoute.solvers.routes.cost import balance_around
from georoute.solvers.routes.data import NOWHERE
from georoute.solvers.routes.packing import problem_data

_SLICE_S = 0.025
_SLICE_S_PER_STOP = 2.5e-5  # packing a solution takes longer with its size, and must stay a small part
_SLICE_ANTS, _LONG_SLICE_S = 1500, 0.1  # and so it does with rules that make ants slow
_FEWEST_SLICES = 40
_FEWEST_ANTS = 1500
_MOST_SEARCH_ROUNDS = 12
_FIRST_BALANCE_S = 3600.0
_STRING_LENGTH = 8
_FEWER_FOR_PAIRS = 3  # since each end takes the other with it
_FIRST_PRIZE_FACTOR = 100


class Search:
    def __init__(self, problem: Problem, budget: Budget, workers: Workers) -> None:
        self.problem, self.budget, self.workers = problem, budget, workers
        self.data, self.parameters = problem_data(problem), np.zeros(1, PARAMETERS)
        neighbours, is_symmetric = new_neighbours(problem)
        self.set(cooling=1, most_routes=len(problem.stops), is_symmetric=is_symmetric, balance=problem.balance)
        self.set(free_departures=(problem.vehicles["depart_by"] > problem.vehicles["earliest"]).any())
        self.set(has_optional_stops=self.data.activities["is_optional"].any())
        has_pairs = (self.data.activities["pickup"] != NOWHERE)[problem.first_stop :]
        # Where vehicles, reloads, pairs or optional stops are chosen, the changes that matter are larger than one stop.
        self.is_coarse = bool(
            len(problem.vehicles) > 1
            or problem.vehicles["max_reloads"].any()
            or has_pairs.any()
            or self.data.activities["is_optional"].any()
        )
        self.set(
            is_coarse=self.is_coarse, string_length=_STRING_LENGTH - _FEWER_FOR_PAIRS * min(2 * has_pairs.mean(), 1)
        )
        if problem.balance:
            balance_around(self.data, _FIRST_BALANCE_S, _FIRST_BALANCE_S)
        self.neighbours = [deepcopy(neighbours) for _ in range(workers.threads)]  # each colony has its own pheromone
        self.rngs = random_states(budget.seed, workers.threads)
        self.random = np.random.default_rng(budget.seed)
        self.absences = [np.zeros(len(problem.places), np.int64) for _ in range(workers.threads)]
        self.stops = np.array(problem.stops)
        self.counts_vehicles = problem.fewest_vehicles or bool(self.data.vehicles["fixed_cost"].any())
        self.ants = 0
        self.ants_per_second = 0.0  # on one thread
        self.slice_ants = 300
        if budget.seconds is None:  # then slices must not depend on the clock, or results would
            self.slice_ants = min(3000, 1 + (budget.iterations or 0) // _FEWEST_SLICES // workers.threads)

    def set(self, **parameters: float | np.bool_) -> None:
        self.parameters[list(parameters)] = tuple(parameters.values())

    @property
    def most_routes(self) -> int:
        return int(self.parameters["most_routes"][0])

    def first_solution(self) -> Individual:
        """From nothing it serves nearly all optional stops, since routes are easier to close later than to open."""
        tours, prizes = self.problem.warm_start, self.data.activities["prize"]
        self.set(offers_all=True)
        with self.prizes_raised(0.0 if tours else _FIRST_PRIZE_FACTOR * prizes):
            first = self.completed(tours)
        self.set(offers_all=False)
        return first

    @contextmanager
    def prizes_raised(self, by: float | Floats) -> Iterator[None]:
        """Costs that are found meanwhile are too high, so no solution can wrongly pass for the best."""
        activities = self.data.activities
        prizes = activities["prize"].copy()
        activities["prize"] += by * activities["is_optional"]
        try:
            yield
        finally:
            activities["prize"] = prizes

    def completed(self, tours: Sequence[Tour]) -> Individual:
        """Evaluated on the table as it is now, less what breaks a rule, plus what fits."""
        return self._loaded(tours).current

    def searched(self, tours: Sequence[Tour], *, roughly: bool = False) -> Individual:
        """`completed`, until none of its legs is an estimate."""
        for _ in range(_MOST_SEARCH_ROUNDS):
            outcome = self._loaded(tours)
            tours = outcome.current.tours
            if not self.problem.times.refine(*outcome.legs(), roughly=roughly):
                return outcome.current
        return self.completed(tours)

    def refine(self, solutions: list[Individual], *, roughly: bool) -> None:
        """Search the legs that these solutions use. Their costs are then out of date."""
        for solution in solutions:
            self.problem.times.refine(*self._loaded(solution.tours).legs(), roughly=roughly)

    def advance(self, colonies: list[Individual], most_ants: int = 10**9) -> tuple[list[Individual], list[Individual]]:
        """One slice for each colony: where each has got to, and the best solution that it met."""
        wholes = [self._whole(colony.tours) for colony in colonies]
        each, heads = self.workers.threads // len(colonies), self.data.activities["chain_head"]
        divided = [
            decompose(self.problem, whole, subproblem_count(whole, each), heads, self.random) for whole in wholes
        ]
        parts = [(part, near) for parts, near in zip(divided, self.neighbours, strict=False) for part in parts]
        started = time.perf_counter()
        outcomes = self._run(parts, min(self.slice_ants, most_ants))
        if self.budget.seconds is not None and self.slice_ants in (outcome.ants for outcome in outcomes):
            self.ants_per_second = self.slice_ants / (time.perf_counter() - started)
            for_enough_ants = min(_SLICE_ANTS / self.ants_per_second, _LONG_SLICE_S)
            slice_s = max(_SLICE_S, _SLICE_S_PER_STOP * len(self.stops), for_enough_ants)
            slice_s = min(slice_s, self.budget.seconds / _FEWEST_SLICES)
            self.slice_ants = 50 + int(min(4 * self.slice_ants, self.ants_per_second * slice_s))
        self.ants += sum(max(outcome.ants, 1) for outcome in outcomes)
        remaining = iter(outcomes)
        grouped = [[next(remaining) for _ in parts] for parts in divided]
        currents = [merge([part.current for part in group], balance=self.problem.balance) for group in grouped]
        return currents, [merge([part.best for part in group], balance=self.problem.balance) for group in grouped]

    def rank(self, solution: Individual) -> tuple[tuple[int, ...], int, float]:
        """Lower is better."""
        return solution.missing, self.problem.fewest_vehicles * len(solution.tours), solution.cost

    def spent(self) -> float:
        """Like the budget's, but a busy machine does not cut the smallest jobs short."""
        spent = self.budget.spent(self.ants)
        return spent if self.budget.interrupted or self.budget.iterations else min(spent, self.ants / _FEWEST_ANTS)

    def ants_left(self, solution: Individual) -> float:
        """Against the clock, it is judged from a short trial."""
        by_work = (self.budget.iterations or math.inf) - self.ants
        if self.budget.seconds is None:
            return by_work
        for _ in range(0 if self.ants_per_second else 2):
            self.advance([solution] * self.workers.threads)
        return min(by_work, self.ants_per_second * self.workers.threads * (self.budget.seconds - self.budget.elapsed()))

    def colonies_for(self, solution: Individual) -> int:
        """Threads that cannot share one solution each anneal their own."""
        return self.workers.threads // subproblem_count(self._whole(solution.tours), self.workers.threads)

    def left_out(self, solution: Individual) -> int:
        """How many stops that is. Where they differ in worth, `missing` has the sum of those."""
        if self.data.has_worths:
            return len(set(self.stops.tolist()).difference(*(tour.stops for tour in solution.tours)))
        return sum(solution.missing)

    def report(self, best: Individual) -> None:
        self.budget.report(self.ants, best.cost, self.left_out(best) + len(self.problem.stops) - len(self.stops))

    def _whole(self, tours: Sequence[Tour]) -> Subproblem:
        """With as many unused vehicles as a slice can need."""
        served, counts = sum(len(tour.stops) for tour in tours), self.data.vehicles["count"]
        if self.data.has_trips:
            reload_at = self.data.vehicles["reload_at"].tolist()
            served -= sum(tour.stops.count(reload_at[tour.vehicle]) for tour in tours)
        unserved = len(self.stops) - served
        left = counts - np.bincount([tour.vehicle for tour in tours], minlength=len(counts))
        return Subproblem(tours, self.stops, np.clip(left, 0, unserved + 4 + len(tours) // 10), self.most_routes)

    def _loaded(self, tours: Sequence[Tour]) -> Outcome:
        return self._run([(self._whole(tours), self.neighbours[0])], 0)[0]

    def _run(self, parts: list[tuple[Subproblem, Neighbours]], ants: int) -> list[Outcome]:
        table, halt = self.problem.times.table, np.zeros(1, np.int64)

        def run(thread: int) -> Outcome:
            scratch = self.rngs[thread], self.absences[thread]
            outcome = run_slice(table, self.data, self.parameters, *parts[thread], *scratch, ants, halt)
            # Against the clock, the first thread to finish halts the others, so that none stands idle.
            halt[0] = self.budget.seconds is not None
            return outcome

        return self.workers.map(run, range(len(parts)))
