"""Making a solver's tours hold on the roads.

Solvers read a table that is linear between knots, so a tour that just fits there can be seconds late on the
roads, and a stop that just fails there may fit. Both are settled here, with every leg searched at its departure.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from georoute.optimise.exact_timing import exact_schedule
from georoute.optimise.gaps import Gaps, tours_alone
from georoute.optimise.margins import Margins
from georoute.optimise.worth import added_cost, cheapest_visit, skip_cost
from georoute.problem.budget import Budget
from georoute.problem.chances import asks_for_chances
from georoute.problem.constraints.pairs import chains
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.constraints.reloads import tidied
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, schedule, stops_of
from georoute.problem.on_roads import RoadProblem
from georoute.problem.parts import part_of
from georoute.problem.problem import Problem
from georoute.solvers.colony.solver import Colony
from georoute.travel.tables import NO_PATH

_ROUNDS = 8
_ANTS_PER_ROUND = 1500
_MOST_SEARCHED_WHOLE, _NEAR_ROUTES = 300, 2
_MOST_SECOND_LOOKS = 50


def repair(problem: RoadProblem, tours: Sequence[Tour], seed: int) -> list[Schedule]:
    """Schedules that break no rule."""
    timed = [exact_schedule(problem, tour) for tour in tours]
    on_table = (schedule(problem, tour) for tour, each in zip(tours, timed, strict=True) if each.violations)
    if ignored := sorted({violation.rule for each in on_table for violation in each.violations} - {"unreachable"}):
        problem.notes.append(f"The solver's tours broke the rule {', '.join(ignored)}, and were mended by colony.")
        if (problem.places["location"] != problem.places["other_location"]).any():
            problem.notes.append("Unless u_turns is any, a tour can take longer than the sum of its legs' travel_time.")
    served = stops_of(timed)
    margins = Margins(problem) if asks_for_chances(problem) else None
    for attempt in range(_ROUNDS):
        if not (broken := [each for each in timed if each.violations]):
            break
        for each in broken:
            _correct_table(problem, each)
        warm: Problem = replace(problem, warm_start=[each.tour for each in timed])
        if margins:
            if attempt == 0:
                margins.fit(timed)
            margins.rule_out(timed)
            warm = margins.applied(warm.warm_start)
        if problem.request.matrix or any(v.rule == "unreachable" for each in broken for v in each.violations):
            warm = _on_paths_only(warm, timed)
        budget = Budget(iterations=_ANTS_PER_ROUND, seed=seed + attempt)
        timed, changed = mended(warm, timed, served, Colony(heat=0), budget)
        timed += [exact_schedule(problem, tour) for tour in changed]
    return with_stops_that_fit(problem, [kept for each in timed if (kept := _without_violations(problem, each))])


def _on_paths_only(problem: Problem, timed: list[Schedule]) -> Problem:
    """To a solver, a leg with no path is only very long. A day that must end sooner rules it out.

    Tours start from what is left of them, since a chain of stops that lead only to each other is hard to build again.
    """
    start = list(problem.warm_start)
    for route, each in enumerate(timed):
        lacks_path = any(violation.rule == "unreachable" for violation in each.violations)
        if lacks_path and (left := _without_violations(problem, each)):
            start[route] = left.tour
    vehicles = problem.vehicles.copy()
    vehicles["latest"] = np.minimum(vehicles["latest"], NO_PATH / 2)
    return replace(problem, vehicles=vehicles, warm_start=start)


def mended(
    warm: Problem, timed: list[Schedule], served: set[int], colony: Colony, budget: Budget
) -> tuple[list[Schedule], list[Tour]]:
    """The schedules that stay, and tours for the others. A large plan is searched only around what is broken."""
    if len(warm.stops) <= _MOST_SEARCHED_WHOLE:
        return [], colony(warm, budget)
    reopened = _broken_and_near(warm, timed)
    staying = [each for route, each in enumerate(timed) if route not in reopened]
    together, vehicles = chains(warm), warm.vehicles.copy()
    part = part_of(warm, sorted({other for stop in served - stops_of(staying) for other in together[stop]}))
    np.subtract.at(vehicles["count"], [each.tour.vehicle for each in staying], 1)
    start = part.inward([warm.warm_start[route] for route in sorted(reopened)])
    return staying, part.outward(colony(replace(part.problem, vehicles=vehicles, warm_start=start), budget))


def _broken_and_near(problem: Problem, timed: list[Schedule]) -> set[int]:
    """The routes that break a rule, and those that come nearest to where they do."""
    stops, routes = np.array([(visit.place, route) for route, each in enumerate(timed) for visit in each.stops]).T
    found = set()
    for route, each in enumerate(timed):
        if each.violations:
            at = next((visit for visit in each.stops if visit.place == each.violations[0].where), each.stops[-1])
            by_time = np.argsort(problem.legs(each.tour.vehicle, at.place, stops, at.leave)[:, 0], kind="stable")
            found.update(list(dict.fromkeys([route, *routes[by_time].tolist()]))[: 1 + _NEAR_ROUTES])
    return found


def _correct_table(problem: Problem, timed: Schedule) -> None:
    vehicle_type = timed.tour.vehicle
    for before, visit in pairwise(timed.visits):
        if problem.can_serve[vehicle_type, visit.place] or visit.place < problem.first_stop:
            # In all headings, or the solver would keep the tour by another whose time is as much too short.
            for arc in problem.arcs(vehicle_type, before.place, visit.place):
                problem.times.allow_for(*arc, before.leave, *problem.times.exact_leg(*arc, before.leave))


def _without_violations(problem: Problem, timed: Schedule) -> Schedule | None:
    """The last resort: drop the least important stop that may cause the first violation, until none is left."""
    places = problem.places
    while timed.violations:
        suspects, violation = [visit.place for visit in timed.stops], timed.violations[0]
        if (blamed := without_path(problem, timed)) in suspects:
            suspects = [blamed]
        elif (constraint := constraint_of(violation)).is_at_stop and violation.where in suspects:
            suspects = suspects[: suspects.index(violation.where) + 1] if constraint.is_deadline else [violation.where]
        least = min(reversed(suspects), key=lambda stop: (places["skip_cost"][stop], places["priority"][stop]))
        if not (tour := without(problem, timed.tour, least)).stops:
            return None
        timed = exact_schedule(problem, tour)
    return timed


def without_path(problem: Problem, timed: Schedule) -> int:
    """The place to blame for the first leg that has no path, or -1. It is the origin if a road closes behind that."""
    for before, visit in pairwise(timed.visits):
        if visit.driving >= NO_PATH:
            is_shut_in = before.place in problem.stops and problem.times.is_shut_in(
                problem.arc(timed.tour.vehicle, before, visit)[0], before.leave
            )
            return visit.place if visit.place in problem.stops and not is_shut_in else before.place
    return -1


def without(problem: Problem, tour: Tour, stop: int) -> Tour:
    """The others of its pair go too, and so does a reload that then serves nothing."""
    chain = chains(problem)[stop]
    return tidied(problem, tour._replace(stops=[place for place in tour.stops if place not in chain]))


def with_stops_that_fit(problem: Problem, timed: list[Schedule]) -> list[Schedule]:
    """Those that must be served come first. An optional one is added only if that pays."""
    gaps, served, places = Gaps(problem, timed), stops_of(timed), problem.places
    left_out = [chain for stop, chain in sorted(gaps.chains.items()) if stop == chain[0] and stop not in served]
    left_out.sort(key=lambda chain: (-places["skip_cost"][chain].max(), -places["priority"][chain[0]]))
    for rank, chain in enumerate(left_out):
        if (saved := skip_cost(problem, chain)) is not None:
            options = cheapest_visit(gaps, chain, saved)[1]
        else:
            options = [(each.route, each.tour) for each in gaps.likely(chain)] if rank < _MOST_SECOND_LOOKS else []
            options += [(len(gaps.timed), tour) for tour in tours_alone(problem, chain, gaps.spare_types())]
        for route, tour in options:
            trial = exact_schedule(problem, tour)
            if not trial.violations and (saved is None or added_cost(gaps, route, trial) < saved):
                gaps.put(route, trial)
                break
    return gaps.timed
