"""How many vehicles are "as many as are needed", where the plan's cost would ask for ever more."""

from dataclasses import replace

from georoute.common.clock import NEVER
from georoute.optimise.solver_choice import check_tours
from georoute.problem.budget import Budget
from georoute.problem.constraints.objective import has_prices
from georoute.problem.on_roads import RoadProblem
from georoute.problem.problem import Solver

_SIZING_SHARE = 0.3


def reloads_to_save_vehicles(problem: RoadProblem) -> bool:
    """A further vehicle that costs nothing is always cheaper than a reload, which the user would then never see."""
    usual = problem.request.vehicles[0]
    return usual.count is None and usual.reload_min is not None and not has_prices(problem.request)


def with_fewest_vehicles(problem: RoadProblem, solve: Solver, budget: Budget) -> RoadProblem:
    """With no limit on vehicles, the shortest longest route would give each stop its own. So `balance` gets a limit.

    So do optional stops with reloads, since leaving them out would otherwise be a way to save vehicles.
    """
    if problem.request.vehicles[0].count is not None or not (problem.balance or reloads_to_save_vehicles(problem)):
        return problem
    if not problem.balance and "optional stops" not in problem.rules():
        return replace(problem, fewest_vehicles=True)
    places = problem.places.copy()
    places["skip_cost"] = NEVER
    sizing = replace(problem, places=places, balance=False, fewest_vehicles=True)
    fewest = check_tours(problem, solve(sizing, budget.part(_SIZING_SHARE)))
    problem.vehicles["count"][0] = max(1, sum(tour.vehicle == 0 for tour in fewest))
    return replace(problem, warm_start=fewest)
