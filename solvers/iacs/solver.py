"""The overall procedure (section 2.4)."""

from dataclasses import dataclass

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.checks import check_amount, check_share, check_whole
from georoute.native.rng import random_states
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.evaluator import search_legs
from georoute.problem.problem import Problem
from georoute.solvers.ant_system import check_size, nearest_neighbour, new_ant
from georoute.solvers.giant_tours import COST, DEPOT, HONOURED, UNSERVED, Builder, figures_of, new_builder, tours_of
from georoute.solvers.iacs.ants import Trail, global_update, savings, send_ants
from georoute.solvers.iacs.local_search import improve

_FEWEST_ANTS = 4  # the elite and three more, since equation 6 needs a third best


@dataclass(frozen=True)
class Iacs:
    """The paper's tuned parameters. One iteration is a generation."""

    beta: float = 4.0
    q0: float = 0.5
    rho: float = 0.5
    gamma: float = 0.1
    ants: int | None = None  # None: one for every ten stops
    improved: int = 1  # how many of a generation's best ants get the local search, the paper's S
    stale: int = 20  # generations with no better solution, after which the pheromone is reset
    generations: int | None = None  # None: the budget's iterations, else twice the stops

    def __post_init__(self) -> None:
        check_amount("beta", self.beta)
        for name in ("q0", "rho", "gamma"):
            check_share(name, getattr(self, name))
        for name, least in (("ants", _FEWEST_ANTS), ("improved", 0), ("stale", 1), ("generations", 1)):
            if getattr(self, name) is not None:
                check_whole(name, getattr(self, name), least)

    def __call__(self, problem: Problem, budget: Budget) -> list[Tour]:
        problem.refuse_all_but("iacs", HONOURED)
        check_size("iacs", problem)
        builder = new_builder(problem)
        return tours_of(self._best_giant_tour(problem, builder, budget)) if len(builder.stops) else []

    def _best_giant_tour(self, problem: Problem, builder: Builder, budget: Budget) -> Ints:
        size, lengths = len(builder.stops), _lengths(problem)
        ant = new_ant(builder, random_states(budget.seed, 1)[0])
        best = nearest_neighbour(problem, builder, ant)  # step 2
        first_length = max(float(figures_of(problem, builder, np.array([best]))[0, COST]), 1e-9)

        def tour_lengths(*giant_tours: Ints) -> Floats:
            """A stop that is left out counts as much as a whole solution."""
            figures = figures_of(problem, builder, np.array(giant_tours))
            return np.asarray(figures[:, COST] + first_length * figures[:, UNSERVED])

        def improved(giant_tour: Ints) -> Ints:
            swapped = improve(problem.times.table, builder, lengths, giant_tour, swapping=True)
            return improve(problem.times.table, builder, lengths, swapped, swapping=False)

        first_pheromone = 1 / (size * first_length)
        pheromone, best, stale = np.full(lengths.shape, first_pheromone), improved(best), 0  # step 3
        search_legs(problem, tours_of(best))
        has_windows = bool(problem.rules() & {"windows", "second windows"})
        trail = Trail(pheromone, savings(lengths) ** self.beta, float(self.q0), self.rho * first_pheromone, has_windows)
        giant_tours = np.empty(((self.ants or max(_FEWEST_ANTS, round(size / 10))) - 1, len(best)), np.int64)
        generations = self.generations or budget.iterations or 2 * size
        for generation in range(1, generations + 1):
            send_ants(problem.times.table, builder.data, builder.solution, ant, trail, giant_tours)  # steps 4 and 5
            for index in np.argsort(tour_lengths(*giant_tours), kind="stable")[: self.improved]:  # step 6
                giant_tours[index] = improved(giant_tours[index])
            leader, _, third = giant_tours[np.argsort(tour_lengths(*giant_tours), kind="stable")[:3]]
            if np.less(*tour_lengths(leader, best)):
                search_legs(problem, tours_of(leader))
            of_best, of_leader, of_third = tour_lengths(best, leader, third)
            global_update(pheromone, best, leader, (of_best, of_leader, max(of_third, of_leader)), self.gamma)  # step 7
            stale += 1
            if of_leader < of_best - 1e-9:  # step 8: the elite
                best, of_best, stale = leader, of_leader, 0
            if stale >= self.stale:
                pheromone[:], stale = first_pheromone, 0
            budget.report(generation, of_best)
            if budget.spent(generation) >= 1:
                break
        return best


def _lengths(problem: Problem) -> Floats:
    """[place, place]: each leg's cost at a likely time. DEPOT is the start as a row, and the end as a column."""
    vehicle, starts, ends = problem.vehicles[0], *np.tile(np.arange(len(problem.places)), (2, 1))
    starts[DEPOT], ends[DEPOT] = vehicle["start"], vehicle["end"]
    legs = problem.legs(0, starts[:, None], ends, problem.usual_times()[:, None])
    lengths = np.ascontiguousarray(legs @ [vehicle["cost_per_second"], vehicle["cost_per_metre"]])
    lengths[DEPOT, DEPOT] = 0
    return lengths
