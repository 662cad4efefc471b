"""Re-optimising tours that drivers and customers already count on.

No stop is dropped from them. What the old order can still keep stays a rule, and what it cannot has a price.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csgraph

from georoute.optimise.missing_paths import with_paths
from georoute.optimise.repair import repair, with_stops_that_fit
from georoute.optimise.solver_choice import check_tours
from georoute.problem.budget import Budget
from georoute.problem.constraints.base import LEEWAY
from georoute.problem.constraints.objective import LATENESS_WEIGHT, price_of_time
from georoute.problem.constraints.windows import allow_lateness
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, schedule, stops_of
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
    kept = [with_paths(strict, tour) for tour in old]
    problem = replace(relaxed(strict, kept), late_cost=LATENESS_WEIGHT * price_of_time(strict))
    kept = [schedule(problem, each.tour, problem.times.exact_leg) for each in kept]
    homeward, kept = [each for each in kept if not each.tour.stops], [each for each in kept if each.tour.stops]
    _put_first(problem, kept)
    kept = with_stops_that_fit(problem, kept)
    if unplaced := sorted(added - stops_of(kept)):
        allow_lateness(problem.places, unplaced)
        kept = with_stops_that_fit(problem, kept)
    if balance and kept:  # the work stays shared as it was
        longest = max(each.duration for each in kept) + LEEWAY
        problem.vehicles["max_seconds"] = np.minimum(problem.vehicles["max_seconds"], longest)
    if strict.can_serve[:, strict.first_stop :].any():
        problem = replace(problem, warm_start=[each.tour for each in kept])
        found = repair(problem, check_tours(problem, solve(problem, budget)), budget.seed)
        kept = _with_real_gains(problem, kept, found, stops_of(homeward + kept), least_gain_s)
    return [schedule(strict, each.tour, strict.times.exact_leg) for each in homeward + kept]


def _put_first(problem: Problem, promised: list[Schedule]) -> None:
    priority, stops = problem.places["priority"], sorted(stops_of(promised))
    priority[stops] = priority.max() + (len(stops) < len(problem.stops))


def _with_real_gains(
    problem: Problem, old: list[Schedule], new: list[Schedule], promised: set[int], least_gain_s: float | None
) -> list[Schedule]:
    """Each set of routes that trade stops among themselves is changed or kept on its own merits."""
    used, result = Counter(each.tour.vehicle for each in old), []
    for before, after in sorted(_trading(old, new), key=lambda group: len(group[1]) - len(group[0])):
        needed = used - Counter(each.tour.vehicle for each in before) + Counter(each.tour.vehicle for each in after)
        gain = sum(each.cost for each in before) - sum(each.cost for each in after)
        pays = least_gain_s is None or gain > least_gain_s * price_of_time(problem) * len(before)
        may = stops_of(before) & promised <= stops_of(after)
        may &= all(count <= problem.vehicles["count"][vehicle_type] for vehicle_type, count in needed.items())
        if may and (pays or len(stops_of(after)) > len(stops_of(before))):
            used, before = needed, after
        result += before
    return result


def _trading(old: list[Schedule], new: list[Schedule]) -> list[tuple[list[Schedule], list[Schedule]]]:
    old_route = {stop: index for index, each in enumerate(old) for stop in each.tour.stops}
    pairs = [
        (old_route[s], index) for index, each in enumerate(new, len(old)) for s in each.tour.stops if s in old_route
    ]
    ends, size = np.array(pairs, int).reshape(-1, 2).T, len(old) + len(new)
    count, group = csgraph.connected_components(coo_array((np.ones(len(pairs)), ends), (size, size)), directed=False)
    groups: list[tuple[list[Schedule], list[Schedule]]] = [([], []) for _ in range(count)]
    for index, each in enumerate(old + new):
        groups[group[index]][int(index >= len(old))].append(each)
    return groups
