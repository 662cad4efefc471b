"""MAX-MIN Ant System for one vehicle's tour under changing traffic (Ochiai and Kanoh, 2014).

Equation numbers are the paper's. A tour's length is its time on the road (5); service only moves the clock.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.errors import InputError
from georoute.native.kernel import inline, kernel
from georoute.native.rng import random_states, uniform
from georoute.native.threads import Workers
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.evaluator import schedule, search_legs
from georoute.problem.problem import Problem
from georoute.solvers.ant_system import check_size
from georoute.solvers.routes.legs import nearer
from georoute.travel.tables import Table

_SHORTEST = 1e-3  # stands in for a time of 0, between stops at one address
_STEPS_PER_CALL = 200_000
_BY_CHANCE = -1


@dataclass(frozen=True)
class Mmas:
    """The paper's parameters. One iteration sends out all the ants."""

    alpha: float = 1.0
    beta: float = 5.0
    rho: float = 0.02
    p_best: float = 0.05
    r: float = 0.9  # how much of the first pheromone lies on greedy tours
    candidates: int = 20
    ants: int | None = None  # None: one for each stop

    def __post_init__(self) -> None:
        if not (0 < self.rho <= 1 and 0 < self.p_best < 1 and 0 <= self.r <= 1):
            raise InputError("mmas needs rho in (0, 1], p_best in (0, 1) and r in [0, 1].")
        if min(self.alpha, self.beta) < 0 or self.candidates < 1 or (self.ants is not None and self.ants < 1):
            raise InputError("mmas needs alpha and beta of at least 0, and candidates and ants of at least 1.")

    def __call__(self, problem: Problem, budget: Budget) -> list[Tour]:
        problem.refuse_all_but("mmas", set())
        check_size("mmas", problem)
        with Workers(budget.threads) as workers:
            best = _Run(self, problem, budget, workers).best_tour()
        return [Tour(0, best[1:-1].tolist())]


def seeded_pheromone(size: int, tours: Ints, lengths: Floats, rho: float, r: float) -> Floats:
    pheromone = np.full((size, size), (1 - r) / (rho * lengths.min()))  # (14), and the first term of (15)
    np.add.at(pheromone, (tours[:, :-1], tours[:, 1:]), (r / len(tours) / lengths)[:, None])  # (15), (16)
    return pheromone


def pheromone_bounds(cities: int, best_length: float, rho: float, p_best: float) -> tuple[float, float]:
    most = 1 / (rho * best_length)  # (9)
    root = p_best ** (1 / cities)
    least = (1 - root) / ((cities / 2 - 1) * root) * most if cities > 2 else most  # (10)
    return min(least, most), most


def update_pheromone(pheromone: Floats, tour: Ints, length: float, rho: float, bounds: tuple[float, float]) -> None:
    pheromone *= 1 - rho
    pheromone[tour[:-1], tour[1:]] += 1 / length  # (8)
    np.clip(pheromone, *bounds, out=pheromone)  # (7)


class _Trail(NamedTuple):
    """What ants go by."""

    attraction: Floats  # pheromone to the power alpha
    beta: float
    candidates: Ints
    service: Floats
    location: Ints
    other_location: Ints
    first_stop: int
    first_row: int
    depart: float


class _Run:
    def __init__(self, settings: Mmas, problem: Problem, budget: Budget, workers: Workers) -> None:
        self.settings, self.problem, self.budget, self.workers = settings, problem, budget, workers
        vehicle, size = problem.vehicles[0], len(problem.places)
        self.trail = _Trail(
            np.ones((size, size)),
            float(settings.beta),
            problem.nearest(settings.candidates),
            problem.places["service"].copy(),
            problem.places["location"].copy(),
            problem.places["other_location"].copy(),
            problem.first_stop,
            int(vehicle["first_row"]),
            float(vehicle["earliest"]),
        )
        self.rngs = random_states(budget.seed, workers.threads)

    def best_tour(self) -> Ints:
        """Figure 5."""
        settings, stops = self.settings, np.array(self.problem.stops)
        tours, lengths = self._send_ants(stops)  # figure 3: a greedy tour from each second city
        pheromone = seeded_pheromone(len(self.problem.places), tours, lengths, settings.rho, settings.r)
        best = tours[lengths.argmin()]
        best_length, iteration = self._searched_length(best), 0
        while self.budget.spent(iteration) < 1 and len(stops) > 1:
            attraction = pheromone if settings.alpha == 1 else pheromone**settings.alpha
            self.trail = self.trail._replace(attraction=attraction)
            tours, lengths = self._send_ants(np.full(settings.ants or len(stops), _BY_CHANCE))
            leader, length = tours[lengths.argmin()], float(lengths.min())  # (11)
            if length < best_length:
                length, best_length = self._searched_length(leader), self._searched_length(best)
            if length < best_length:
                best, best_length = leader, length
            bounds = pheromone_bounds(len(stops) + 1, best_length, settings.rho, settings.p_best)
            update_pheromone(pheromone, leader, length, settings.rho, bounds)
            iteration += 1
            self.budget.report(iteration, best_length)
        return np.asarray(best)

    def _send_ants(self, first_stops: Ints) -> tuple[Ints, Floats]:
        """One tour for each first stop: greedy from there, or by chance where it is negative."""
        vehicle, size, threads = self.problem.vehicles[0], len(self.problem.places), self.workers.threads
        tours = np.full((len(first_stops), len(self.problem.stops) + 2), vehicle["start"])
        tours[:, 1], tours[:, -1] = first_stops, vehicle["end"]
        lengths = np.full(len(tours), np.inf)
        table, batch = self.problem.times.table, 1 + _STEPS_PER_CALL // size

        def send(thread: int) -> None:
            end = len(tours) * (thread + 1) // threads
            for start in range(len(tours) * thread // threads, end, batch):
                ants = slice(start, min(start + batch, end))
                scratch = np.empty(size, bool), np.empty(size, np.int32), np.empty(size)
                _build_tours(table, self.trail, self.rngs[thread], tours[ants], lengths[ants], *scratch)
                if self.budget.spent() >= 1:
                    break

        self.workers.map(send, range(threads))
        return tours[lengths < np.inf], np.maximum(lengths[lengths < np.inf], _SHORTEST)

    def _searched_length(self, tour: Ints) -> float:
        """The length, once every leg of the tour has been searched."""
        route = Tour(0, tour[1:-1].tolist())
        while search_legs(self.problem, [route]):
            pass
        return max(sum(visit.driving for visit in schedule(self.problem, route).visits), _SHORTEST)  # (5), (6)


@kernel
def _build_tours(
    table: Table, trail: _Trail, rng: Ints, tours: Ints, lengths: Floats, visited: Flags, options: Ints, odds: Floats
) -> None:
    last = tours.shape[1] - 1
    for ant in range(len(tours)):
        for place in range(len(visited)):
            visited[place] = place < trail.first_stop
        greedy, time, length = tours[ant, 1] >= 0, trail.depart, 0.0
        at = trail.location[tours[ant, 0]] + 0  # with the heading in which the ant came
        for position in range(1, last + 1):
            here = tours[ant, position - 1]
            if position < last and not (greedy and position == 1):
                count = _list_options(trail, here, visited, options)
                tours[ant, position] = _choose(table, trail, rng, here, at, time, greedy, options, count, odds)
            there = tours[ant, position]
            visited[there] = True
            seconds, at = _leg(table, trail, at, there, time)
            time, length = time + seconds + trail.service[there], length + seconds
        lengths[ant] = length


@inline
def _leg(table: Table, trail: _Trail, at: int, there: int, time: float) -> tuple[float, int]:
    return nearer(table, trail.first_row + at, trail.location[there], trail.other_location[there], time)


@inline
def _list_options(trail: _Trail, here: int, visited: Flags, options: Ints) -> int:
    """The candidates not yet visited; if there are none, all the stops not yet visited."""
    count = 0
    for rank in range(trail.candidates.shape[1]):
        options[count] = trail.candidates[here, rank]
        count += not visited[options[count]]
    if count == 0:
        for place in range(len(visited)):
            options[count] = place
            count += not visited[place]
    return count


@inline
def _choose(
    table: Table,
    trail: _Trail,
    rng: Ints,
    here: int,
    at: int,
    time: float,
    greedy: bool,
    options: Ints,
    count: int,
    odds: Floats,
) -> int:
    total, nearest, highest = 0.0, 0, 0.0
    for option in range(count):
        visibility = 1 / max(_leg(table, trail, at, options[option], time)[0], _SHORTEST)  # (13), (18)
        if visibility > highest:
            nearest, highest = option, visibility
        weight = visibility ** int(trail.beta) if trail.beta == int(trail.beta) else visibility**trail.beta
        total += trail.attraction[here, options[option]] * weight
        odds[option] = total
    if greedy or total == 0:
        return int(options[nearest])
    draw, option = uniform(rng) * total, 0  # (12), (17)
    while option < count - 1 and odds[option] <= draw:
        option += 1
    return int(options[option])
