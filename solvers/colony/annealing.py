"""Cooling colonies, side by side."""

import math
from bisect import bisect

import numpy as np

from georoute.problem.evaluator import schedule
from georoute.solvers.colony import pheromone
from georoute.solvers.colony.search import Search
from georoute.solvers.colony.subproblem import Individual
from georoute.solvers.routes.cost import balance_around
from georoute.travel.tables import NO_PATH

HOT, WARM, _COLD = 2.4, 0.3, 0.03
_WAITING_WEIGHT = 3
_COARSE_STEP = 2
# How far into a long cooling the legs in use are searched, and its colonies all go on from the one ahead.
# While it is hot, most legs are gone again before a search of them could pay.
_SEARCHES = (0.2, 0.4, 0.55, 0.67, 0.76, 0.83, 0.88, 0.92, 0.95, 0.975)
_ROUGH_UNTIL = 0.9
_LAST_TRIES = 5
_EXCHANGES = (0.2, 0.4, 0.6, 0.8)


class Annealer:
    """Temperatures are given as multiples of a usual change in cost, so that they suit any problem's units."""

    def __init__(self, search: Search, first: Individual, scale: float, bonus: float) -> None:
        self.search, self.best, self.bonus = search, first, bonus
        self.step = _usual_step_cost(search, first) * (_COARSE_STEP if search.is_coarse else 1)
        step = max(scale, 1e-9) * self.step
        self.unit, self.coldest = step + scale * _WAITING_WEIGHT * _waiting_cost(search, first), _COLD * step
        self._set_temperature(HOT * self.unit)

    def cool_to_the_end(self, hottest: float) -> None:
        search = self.search
        ants, start = max(100, search.ants_left(self.best) / search.workers.threads), min(search.spent(), 0.999)
        colonies, done = [self.best] * search.colonies_for(self.best), 0.0
        on_estimates = not search.problem.times.is_complete
        while done < 1:
            before = done
            # Heat drives optional stops out, and a route that has gone seldom comes back. A bonus makes up for that.
            with search.prizes_raised(max(0.0, self._temperature(hottest, done) - 2 * self.coldest)):
                colonies, met = self._slice(colonies, hottest, ants, done)
            done = max(0.0, search.spent() - start) / (1 - start)
            if on_estimates and bisect(_SEARCHES, done) > bisect(_SEARCHES, before):
                search.refine(colonies, roughly=done < _ROUGH_UNTIL)
                colonies = [search.completed(colony.tours) for colony in colonies]
                self.best, met = search.completed(self.best.tours), colonies
            if bisect(_EXCHANGES, done) > bisect(_EXCHANGES, before):
                colonies = [min(colonies, key=search.rank)] * len(colonies)
            self._keep(met)

    def cool_briefly(self, colonies: list[Individual], hottest: float, ants: int) -> list[Individual]:
        """The best solution that each colony meets."""
        search, begun, bests = self.search, self.search.ants, colonies
        while (done := (search.ants - begun) / (ants * len(colonies))) < 1 and search.spent() < 1:
            colonies, met = self._slice(colonies, hottest, ants, done)
            bests = [min(pair, key=search.rank) for pair in zip(bests, met, strict=True)]
            search.report(self.best)  # a cooling may be long, and the user can stop the search only at a report
        if not search.problem.times.is_complete:
            bests = [search.searched(best.tours, roughly=True) for best in bests]
        self._keep(bests)
        return bests

    def confirmed(self) -> Individual:
        """The best solution with all its legs searched. If that pushes stops out, some more ants try to fit them in."""
        search = self.search
        exact = search.searched(self.best.tours)
        for _ in range(_LAST_TRIES):
            if search.rank(exact)[:2] > search.rank(self.best)[:2]:
                self._set_temperature(self.coldest)
                exact = min(exact, search.searched(search.advance([exact])[1][0].tours), key=search.rank)
        return exact

    def _slice(
        self, colonies: list[Individual], hottest: float, ants: float, done: float
    ) -> tuple[list[Individual], list[Individual]]:
        fall = self.coldest / (hottest * self.unit)
        self._set_temperature(self._temperature(hottest, done))
        self.search.set(cooling=fall ** (1 / ants), evaporation=pheromone.EVAPORATION / ants if self.bonus else 0)
        return self.search.advance(colonies, math.ceil((1 - done) * ants))

    def _temperature(self, hottest: float, done: float) -> float:
        return float(hottest * self.unit * (self.coldest / (hottest * self.unit)) ** done)

    def _keep(self, solutions: list[Individual]) -> None:
        self.best = min(self.best, *solutions, key=self.search.rank)
        self.search.report(self.best)

    def _set_temperature(self, temperature: float) -> None:
        search, best = self.search, self.best
        search.set(temperature=temperature, pheromone_bonus=self.bonus * pheromone.BONUS)
        if search.problem.balance:
            balance_around(search.data, 0.9 * best.cost, 0.9 * best.busiest)
        if search.problem.fewest_vehicles and not sum(best.missing):
            search.set(most_routes=len(best.tours))


def _waiting_cost(search: Search, first: Individual) -> float:
    """For each stop. Where waiting is paid for, one move can change the cost by far more than its driving."""
    prices, cost = search.data.vehicles["cost_per_second"], 0.0
    for tour in first.tours if search.data.needs_times and prices.any() else ():
        cost += prices[tour.vehicle] * sum(
            visit.start - visit.arrive for visit in schedule(search.problem, tour).visits
        )
    return cost / len(search.stops)


def _usual_step_cost(search: Search, first: Individual) -> float:
    """What the drive to a near stop costs."""
    problem, vehicle_type = search.problem, first.tours[0].vehicle if first.tours else 0
    vehicle = search.data.vehicles[vehicle_type]
    stops = search.stops[problem.can_serve[vehicle_type, search.stops], None]
    near = search.neighbours[0].candidates[stops[:, 0], :5]
    legs = problem.legs(vehicle_type, stops, near, problem.usual_times()[stops])[problem.can_serve[vehicle_type, near]]
    start = problem.times.while_open(problem.places["location"][stops[:, 0]], np.full(len(stops), vehicle["earliest"]))
    home = problem.legs(vehicle_type, vehicle["start"], stops[:, 0], start)
    legs, home = (each[each[:, 0] < NO_PATH / 1000] for each in (legs, home))  # one on a closed road says nothing
    prices = vehicle["cost_per_second"], vehicle["cost_per_metre"]
    # Many parcels to few addresses leave the near stops at no distance at all.
    return max((legs @ prices).sum() / max(len(legs), 1), 0.02 * (home @ prices).sum() / max(len(home), 1)) or 1.0
