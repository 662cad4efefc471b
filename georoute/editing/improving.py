"""Planning again, from the present plan, whatever is not locked."""

from collections import Counter
from dataclasses import replace
from functools import partial

from georoute.common.clock import NEVER
from georoute.dispatch.day import saved_seconds
from georoute.dispatch.naming import names_for
from georoute.dispatch.news import read_news
from georoute.dispatch.replanning import locks_of, plan_again
from georoute.editing.context import Context, hand_on
from georoute.editing.loading import request_of
from georoute.editing.revision import is_outdated, reasons_of, stored_part, successor
from georoute.native.threads import Workers
from georoute.optimise.exact_timing import exact_schedule
from georoute.optimise.fleet_size import reloads_to_save_vehicles
from georoute.optimise.locks import Locks, search_within
from georoute.optimise.planning import INTERRUPTED, planned_from, solve_on_roads
from georoute.optimise.repair import with_stops_that_fit
from georoute.problem.budget import Budget, started
from georoute.problem.constraints.objective import LATENESS_WEIGHT, price_of_time
from georoute.problem.constraints.reloads import tidied
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, stops_of
from georoute.problem.on_roads import RoadProblem, build_problem
from georoute.problem.remaining import relaxed
from georoute.request.request import Request
from georoute.results.document import Assignment, plan_document
from georoute.results.plan import Plan
from georoute.results.plan_file import Json
from georoute.results.route_json import route_part
from georoute.solvers.colony.solver import Colony

_LONGER_DAY_SHARE = 0.2


def improved(plan: Plan, asked: Budget) -> Plan:
    old, request = plan._document, request_of(plan)
    if "now" in old["summary"]:
        again = plan_again(plan, request, read_news(old, old["summary"]["now"], None, None), None, asked, 0.0)
        return successor(plan, again._document, request)
    locks, budget = locks_of(old), started(asked, len(request.stops))
    problem, timed = _searched(old, request, locks, budget)
    names = names_for(problem.request, timed, old["routes"], (), locks.stops)
    routes = {route["vehicle"]: route for route in old["routes"]}
    stored = frozenset() if is_outdated(plan, request) else locks.vehicles
    assigned = [
        Assignment(
            name, each.tour.vehicle, stored_part(old, routes[name]) if name in stored else route_part(problem, each)
        )
        for name, each in zip(names, timed, strict=True)
    ]
    ranks = {name: rank for rank, name in enumerate(routes)}
    assigned.sort(key=lambda each: ranks.get(each.vehicle, len(ranks)))
    _, _, unserved, notes = planned_from(
        problem, timed, [INTERRUPTED] * budget.interrupted + [*dict.fromkeys(problem.notes)]
    )
    if locks.stops and unserved.keys() - locks.removed - problem.unreachable.keys():
        notes.append("The reasons of the stops that are left out take no account of locks. With fewer, more may fit.")
    unserved |= {stop: reason for stop, reason in reasons_of(old).items() if stop in locks.removed}
    search = {"solver": "colony", "seed": budget.seed, "balance": problem.balance}
    document = plan_document(request, problem.vehicles["earliest"].min(), assigned, unserved, search, notes)
    return hand_on(plan, successor(plan, document, request))


def _searched(old: Json, request: Request, locks: Locks, budget: Budget) -> tuple[RoadProblem, list[Schedule]]:
    until = max((saved_seconds(old, route["end"]) for route in old["routes"]), default=0.0)
    with Workers(budget.threads) as workers, budget.ending_on_ctrl_c():
        while True:
            problem = replace(build_problem(request, until), balance=bool(old["summary"].get("balance")))
            problem = problem.searched(workers, budget)
            tour_of = Context(request, problem, 0.0).tour_of
            tours = {r["vehicle"]: tour_of(r)._replace(depart=saved_seconds(old, r["start"])) for r in old["routes"]}
            timed = search_within(problem, tours, locks, partial(_search, locks), budget)
            if problem.roads.holds_until(end := max((each.end for each in timed), default=0.0)):
                return problem, timed
            until, budget = end + 3600, budget.part(_LONGER_DAY_SHARE)


def _search(locks: Locks, problem: RoadProblem, tours: list[Tour], budget: Budget) -> list[Schedule]:
    """What the locked stops break all by themselves is allowed. Every other rule holds again."""
    locked = locks.places(problem)
    alone = (
        tidied(problem, tour._replace(stops=[at for at in tour.stops if at in locked or at < problem.first_stop]))
        for tour in tours
    )
    present = _within_fleet(problem, tours)
    unavoidable = [exact_schedule(problem, tour._replace(depart=None)) for tour in alone if tour.stops]
    if any(each.violations for each in unavoidable):
        problem = replace(relaxed(problem, unavoidable), late_cost=LATENESS_WEIGHT * price_of_time(problem))
    (found,) = solve_on_roads(problem, Colony(), budget, present)
    before = [exact_schedule(problem, tour) for tour in present]
    if any(each.violations for each in before):
        return found
    # The solver judges by the table, so on the roads its best can be a little worse than where it began.
    return min(with_stops_that_fit(problem, before), found, key=partial(_rank, problem))


def _within_fleet(problem: RoadProblem, tours: list[Tour]) -> list[Tour]:
    used, kept = Counter[int](), []
    for tour in tours:
        used[tour.vehicle] += 1
        kept += [tour] * bool(used[tour.vehicle] <= problem.vehicles["count"][tour.vehicle])
    return kept


def _rank(problem: RoadProblem, timed: list[Schedule]) -> tuple[list[float], float, float]:
    """As the solver ranks: the priorities of the stops that are left out, then vehicles or balance, then cost."""
    left_out = problem.places[sorted(set(problem.stops) - stops_of(timed))]
    is_needed = left_out["skip_cost"] >= NEVER
    cost = sum(each.cost for each in timed) + float(left_out["skip_cost"][~is_needed].sum())
    longest = max((each.duration for each in timed), default=0.0)
    first = longest if problem.balance else len(timed) * reloads_to_save_vehicles(problem)
    return sorted(left_out["priority"][is_needed].tolist(), reverse=True), first, cost
