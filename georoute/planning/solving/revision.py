"""Changing tours that drivers and customers already count on.

No stop is dropped from them. What the old order can still keep stays a rule, and what it cannot has a price.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csgraph

from georoute.model.arrays import Record, Records
from georoute.model.budget import Budget
from georoute.model.problem import NEVER, Problem, Solver, Tour
from georoute.model.schedule import Schedule, leaving_at, schedule
from georoute.planning.inputs.solver_choice import check_tours
from georoute.planning.solving.mending import mend, with_stops_that_fit
from georoute.planning.solving.setting import Setting
from georoute.planning.solving.timing import exact_schedule

_LATENESS_WEIGHT = 5.0  # a minute late costs as much as this many minutes of work
_CITY_SPEED = 8.0  # m/s, to price time where only distance has a price
_LEEWAY = 120.0
_LIMITS = {"until": "latest", "break": "break_latest", "max_hours": "max_seconds", "max_km": "max_metres"}


def under_way(vehicle: Record, start: int, ready: float, left_at: float, metres: float, *, rested: bool) -> Records:
    """A vehicle that goes on from the place `start`, as a kind of its own."""
    own = np.array([leaving_at(vehicle, left_at)])
    own[["count", "start", "earliest", "depart_by", "fixed_cost"]] = 1, start, ready, ready, 0
    own["max_seconds"] -= (ready - left_at) * (own["max_seconds"] < NEVER)
    own["max_metres"] -= metres * (own["max_metres"] < NEVER)
    if rested:
        own[["break_seconds", "break_earliest", "break_latest"]] = 0, NEVER, NEVER
    return own


def revise(
    setting: Setting,
    old: list[Tour],
    added: set[int],
    solve: Solver,
    budget: Budget,
    least_gain_s: float | None,
    *,
    balance: bool = False,
) -> list[Schedule]:
    """The tours to drive now, with the faults that they have. With no `least_gain_s`, any new tour replaces the old."""
    strict = setting.problem
    kept = [exact_schedule(setting, tour) for tour in old]
    setting = replace(setting, problem=_lenient(strict, kept))
    kept = [schedule(setting.problem, each.tour, setting.exact) for each in kept]
    homeward, kept = [each for each in kept if not each.tour.stops], [each for each in kept if each.tour.stops]
    _put_first(setting.problem, kept)
    kept = with_stops_that_fit(setting, kept)
    if unplaced := sorted(added - _stops_of(kept)):
        _let_be_late(setting.problem.places, unplaced)
        kept = with_stops_that_fit(setting, kept)
    if balance and kept:  # the work stays shared as it was
        vehicles = setting.problem.vehicles
        vehicles["max_seconds"] = np.minimum(vehicles["max_seconds"], max(each.duration for each in kept) + _LEEWAY)
    if strict.can_serve[:, strict.first_stop :].any():
        problem = replace(setting.problem, warm_start=[each.tour for each in kept])
        found = mend(setting, check_tours(problem, solve(problem, budget)), budget.seed)
        kept = _with_real_gains(problem, kept, found, _stops_of(homeward + kept), least_gain_s)
    return [schedule(strict, each.tour, setting.exact) for each in homeward + kept]


def _lenient(problem: Problem, timed: list[Schedule]) -> Problem:
    places, vehicles = problem.places.copy(), problem.vehicles.copy()
    for each in timed:
        _let_be_late(places, [fault.where for fault in each.faults if fault.rule == "window"])
        for fault in each.faults:
            if limit := _LIMITS.get(fault.rule):
                vehicles[limit][each.tour.vehicle] = max(vehicles[limit][each.tour.vehicle], fault.value + _LEEWAY)
            if fault.rule == "break":
                vehicles["break_within"][each.tour.vehicle] += fault.value - fault.limit + _LEEWAY
    return replace(problem, places=places, vehicles=vehicles, late_cost=_LATENESS_WEIGHT * _price_of_time(problem))


def _let_be_late(places: Records, stops: list[int]) -> None:
    places["due"][stops], places["closes"][stops] = np.minimum(places["due"], places["closes"])[stops], NEVER


def _put_first(problem: Problem, promised: list[Schedule]) -> None:
    priority, stops = problem.places["priority"], sorted(_stops_of(promised))
    priority[stops] = priority.max() + (len(stops) < len(problem.stops))


def _price_of_time(problem: Problem) -> float:
    return float((problem.vehicles["cost_per_second"] + _CITY_SPEED * problem.vehicles["cost_per_metre"]).max())


def _stops_of(timed: list[Schedule]) -> set[int]:
    return {stop for each in timed for stop in each.tour.stops}


def _with_real_gains(
    problem: Problem, old: list[Schedule], new: list[Schedule], promised: set[int], least_gain_s: float | None
) -> list[Schedule]:
    """Each set of routes that trade stops among themselves is changed or kept on its own merits."""
    used, result = Counter(each.tour.vehicle for each in old), []
    for before, after in sorted(_trading(old, new), key=lambda group: len(group[1]) - len(group[0])):
        needed = used - Counter(each.tour.vehicle for each in before) + Counter(each.tour.vehicle for each in after)
        gain = sum(each.cost for each in before) - sum(each.cost for each in after)
        pays = least_gain_s is None or gain > least_gain_s * _price_of_time(problem) * len(before)
        may = _stops_of(before) & promised <= _stops_of(after)
        may &= all(count <= problem.vehicles["count"][kind] for kind, count in needed.items())
        if may and (pays or len(_stops_of(after)) > len(_stops_of(before))):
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
