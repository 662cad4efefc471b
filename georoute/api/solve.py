"""`solve`: benchmark files, through the same solvers as road plans."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from georoute.common.errors import InputError
from georoute.common.files import PathLike
from georoute.connectors.instances.files import read_instance
from georoute.optimise.solver_choice import check_front, choose_solver
from georoute.problem.budget import Progress, checked_budget, started
from georoute.problem.problem import Front, Solver
from georoute.results.solution import Solution, solution_of


def solve(
    instance: PathLike,
    *,
    rounding: str | None = None,
    objective: str = "cost",
    solver: str | Solver = "colony",
    solver_options: Mapping[str, Any] | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """Solve a TSPLIB, VRPLIB, Solomon or MAMUT file.

    `rounding` is none, nearest or dimacs; by default what the file's format defines. `objective` is cost, or
    vehicles for the fewest vehicles first. The other arguments are those of `plan`.
    """
    asked = checked_budget(seconds, iterations, seed, threads, progress)
    if objective not in ("cost", "vehicles"):
        raise InputError(f"There is no objective {objective!r}. Choose cost or vehicles.")
    run = choose_solver(solver, solver_options).solve
    problem = replace(read_instance(instance, rounding), fewest_vehicles=objective == "vehicles")
    budget = started(asked, len(problem.stops))
    with budget.ending_on_ctrl_c():
        answer = run(problem, budget)
        solutions = [solution_of(problem, tours) for tours in check_front(problem, answer)]
    return replace(solutions[0], alternatives=solutions if isinstance(answer, Front) else [])
