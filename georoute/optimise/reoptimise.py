"""Re-optimising tours that drivers and customers already count on.

No stop is dropped from them. What the old order can still keep stays a rule, and what it cannot has a price.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csgraph

from georoute.common.clock import NEVER
from georoute.optimise.fleet_size import reloads_to_save_vehicles
from georoute.optimise.missing_paths import with_paths
from georoute.optimise.repair import repair, with_stops_that_fit
from georoute.optimise.solver_choice import check_tours
from georoute.optimise.sure_search import surely
from georoute.optimise.worth import skip_cost
from georoute.problem.budget import Budget
from georoute.problem.chances import reported_schedule
from georoute.problem.constraints.base import LEEWAY
from georoute.problem.constraints.objective import LATENESS_WEIGHT, price_of_time
from georoute.problem.constraints.reloads import tidied
from georoute.problem.constraints.windows import allow_lateness
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, stops_of
from georoute.problem.on_roads import RoadProblem
from georoute.problem.problem import Problem, Solver
from georoute.problem.remaining import relaxed


def reoptimise(
    strict: RoadProblem,
    old: list[Tour],
    added: set[int],
    solve: Solver,
    budget: Budget,
    least_gain_s: float | None,
    *,
    balance: bool = False,
) -> list[Schedule]:
    """The tours to drive now, with their violations. With no `least_gain_s`, any new tour replaces the old."""
    kept = [with_paths(strict, tidied(strict, tour)) for tour in old]
    problem = replace(relaxed(strict, kept), late_cost=LATENESS_WEIGHT * price_of_time(strict))
    kept = [reported_schedule(problem, each.tour) for each in kept]
    homeward, kept = [each for each in kept if not each.tour.stops], [each for each in kept if each.tour.stops]
    _put_first(problem, kept)
    kept = with_stops_that_fit(problem, kept)
    unplaced = [stop for stop in sorted(added - stops_of(kept)) if skip_cost(problem, [stop]) is None]
    if unplaced := [stop for stop in unplaced if not problem.places["on_time"][stop]]:
        allow_lateness(problem.places, unplaced)
        kept = with_stops_that_fit(problem, kept)
    if balance and kept:  # the work stays shared as it was
        longest = max(each.duration for each in kept) + LEEWAY
        problem.vehicles["max_seconds"] = np.minimum(problem.vehicles["max_seconds"], longest)
    if reloads_to_save_vehicles(problem):  # a reload is not given up for a further vehicle
        problem.vehicles["count"][0] = sum(each.tour.vehicle == 0 for each in kept)
    if strict.can_serve[:, strict.first_stop :].any():
        problem = replace(problem, warm_start=[each.tour for each in kept])
        found = repair(problem, check_tours(problem, surely(solve)(problem, budget)), budget.seed)
        kept = _with_real_gains(problem, kept, found, stops_of(homeward + kept), least_gain_s)
    homeward = [each for each in homeward if all(each.tour.vehicle != other.tour.vehicle for other in kept)]
    return [reported_schedule(strict, each.tour) for each in homeward + kept]


def _put_first(problem: Problem, promised: list[Schedule]) -> None:
    priority, stops = problem.places["priority"], sorted(stops_of(promised))
    priority[stops] = priority.max() + (len(stops) < len(problem.stops))
    problem.places["skip_cost"][stops] = NEVER


def _with_real_gains(
    problem: Problem, old: list[Schedule], new: list[Schedule], promised: set[int], least_gain_s: float | None
) -> list[Schedule]:
    """Each set of routes that trade stops among themselves is changed or kept on its own merits."""
    used, result = Counter(each.tour.vehicle for each in old), []
    for before, after in sorted(_trading(old, new), key=lambda group: len(group[1]) - len(group[0])):
        needed = used - Counter(each.tour.vehicle for each in before) + Counter(each.tour.vehicle for each in after)
        (had, cost_before), (has, cost_after) = _worth(problem, before), _worth(problem, after)
        gain, serves_more = cost_before - cost_after, len(stops_of(after)) > len(stops_of(before))
        pays = least_gain_s is None or gain > least_gain_s * price_of_time(problem) * len(before)
        may = stops_of(before) & promised <= stops_of(after)
        may &= all(count <= problem.vehicles["count"][vehicle_type] for vehicle_type, count in needed.items())
        if may and (pays or has > had or (serves_more and gain > 0) or any(each.violations for each in before)):
            used, before = needed, after
        result += before
    return result


def _worth(problem: Problem, timed: list[Schedule]) -> tuple[int, float]:
    """How many of their stops must be served, and their cost less the skip_cost of the others."""
    prices = problem.places["skip_cost"][sorted(stops_of(timed))]
    return int((prices >= NEVER).sum()), sum(each.cost for each in timed) - float(prices[prices < NEVER].sum())


def _trading(old: list[Schedule], new: list[Schedule]) -> list[tuple[list[Schedule], list[Schedule]]]:
    old_route = {stop: index for index, each in enumerate(old) for stop in stops_of([each])}
    pairs = [
        (old_route[s], index) for index, each in enumerate(new, len(old)) for s in each.tour.stops if s in old_route
    ]
    ends, size = np.array(pairs, int).reshape(-1, 2).T, len(old) + len(new)
    count, group = csgraph.connected_components(coo_array((np.ones(len(pairs)), ends), (size, size)), directed=False)
    groups: list[tuple[list[Schedule], list[Schedule]]] = [([], []) for _ in range(count)]
    for index, each in enumerate(old + new):
        groups[group[index]][int(index >= len(old))].append(each)
    return groups
