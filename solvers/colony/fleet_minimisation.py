"""Fleet minimisation: serving all stops, and with fewer vehicles.

Here ants may leave other stops out to place the missing ones. As in SISR, each stop counts how often it has been left
out. Its penalty grows with that count, so hard stops end up placed first. The cost still counts, since short routes
leave the most room.
"""

import numpy as np

from georoute.common.arrays import Ints
from georoute.problem.data import Tour
from georoute.problem.evaluator import schedule
from georoute.problem.problem import Problem
from georoute.solvers.colony.search import Search
from georoute.solvers.colony.subproblem import Individual
from georoute.solvers.routes.data import NOWHERE

_SERVING_SHARE = 0.3
_MINIMISING_SHARE = 0.5
_TEMPERATURE = 0.5  # in usual changes of cost


def servable_stops(search: Search, first: Individual) -> Ints:
    """Without the stops that no vehicle can serve even alone, on which ants would waste their time."""
    problem, activities = search.problem, search.data.activities
    served = {stop for tour in first.tours for stop in tour.stops}
    servable = []
    for stop in problem.stops:
        if activities["chain_head"][stop] == stop:
            chain = [stop]
            while (delivery := int(activities["delivery"][chain[-1]])) != NOWHERE:
                chain.append(delivery)
            if stop in served or activities["is_optional"][stop] or _may_fit_alone(problem, chain):
                servable += chain
    return np.array(sorted(servable), int)


def _may_fit_alone(problem: Problem, stops: list[int]) -> bool:
    """The table may hold estimates, so times and distances get the benefit of the doubt."""

    def optimistic(row: int, to: int, leave: float) -> tuple[float, float]:
        seconds, metres = problem.times.leg(row, to, leave)
        return 0.7 * seconds, 0.7 * metres

    for vehicle_type, vehicle in enumerate(problem.vehicles):
        for order in [stops, [int(vehicle["reload_at"]), *stops]][: 2 if vehicle["max_reloads"] else 1]:
            broken = {each.rule for each in schedule(problem, Tour(vehicle_type, order), optimistic).violations}
            if not broken or (broken == {"max_hours"} and vehicle["depart_by"] > vehicle["earliest"]):
                return True
    return False


def serve_all(search: Search, best: Individual, step: float) -> Individual:
    """It is only tried where all the stops may well fit."""
    if (
        not 0 < search.left_out(best) <= 3 + len(search.stops) // 7
        or _fewest_vehicles(search) > search.data.vehicles["count"].sum()
    ):
        return best
    return _search_by_absences(search, best, _SERVING_SHARE, step)


def minimise_fleet(search: Search, best: Individual, step: float) -> Individual:
    """Annealing seldom empties a route, since nothing is gained until its last stop has gone."""
    share, smaller = _MINIMISING_SHARE if search.problem.fewest_vehicles else _SERVING_SHARE, best
    while len(smaller.tours) > _fewest_vehicles(search) and search.spent() < share:
        search.set(most_routes=len(smaller.tours) - 1)
        but_smallest = sorted(smaller.tours, key=lambda tour: len(tour.stops))[1:]
        smaller = _search_by_absences(search, search.completed(but_smallest), share, step, shown=best)
        if smaller.missing > best.missing:
            break
        best = min(best, smaller, key=search.rank)
    search.set(most_routes=len(search.stops))
    return best


def _search_by_absences(
    search: Search, best: Individual, share: float, step: float, shown: Individual | None = None
) -> Individual:
    colonies = [best] * search.workers.threads
    search.set(by_absences=True, temperature=_TEMPERATURE * step)
    while sum(best.missing) and search.spent() < share:
        colonies, met = search.advance(colonies)
        if search.rank(leader := min(met, key=search.rank)) < search.rank(best):
            best = min(best, search.searched(leader.tours), key=search.rank)
        search.report(shown or best)
    search.set(by_absences=False)
    return best


def _fewest_vehicles(search: Search) -> int:
    """A lower bound, from the loads."""
    data = search.data
    stops = search.stops[data.activities["is_optional"][search.stops] == 0]
    by_load = data.demand[stops].sum(axis=0) / np.maximum(data.capacity.max(axis=0), 1e-12)
    return max(1, int(np.ceil(max(by_load.max(), len(stops) / max(1, data.vehicles["max_stops"].max())) - 1e-9)))
