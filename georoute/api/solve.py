"""`solve`: benchmark files, through the same solvers as road plans."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from georoute.common.errors import InputError
from georoute.common.files import PathLike
from georoute.common.inputs import Number, Whole
from georoute.connectors.instances.files import read_instance
from georoute.optimise.solver_choice import check_front, choose_solver
from georoute.problem.budget import Progress, checked_budget, started
from georoute.problem.problem import Front, Solver
from georoute.results.solution import Solution, solution_of


class _Unstated(str):
    """A default that can be told from the same word given by the caller."""


_USUAL_OBJECTIVE = _Unstated("cost")


def solve(
    instance: PathLike,
    *,
    rounding: str | None = None,
    objective: str = _USUAL_OBJECTIVE,
    solver: str | Solver = "colony",
    solver_options: Mapping[str, object] | None = None,
    seconds: Number | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    threads: Whole | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Solution:
    """Solve a benchmark file.

    Args:
        instance: A TSPLIB, VRPLIB, Solomon, Li and Lim, Sartori and Buriol, or MAMUT file.
        rounding: How distances are rounded: none, nearest, dimacs or thousandths. By default as is usual for the
            file's family.
        objective: cost, or vehicles for the fewest vehicles first. If it is not given, a file of pickup-and-delivery
            pairs takes vehicles.
        solver: colony, mmas, iacs, moaco, an installed solver's name, or a function of (problem, budget) that returns
            tours.
        solver_options: The solver's own parameters, by name.
        seconds: The seconds for the solver, without loading and compiling. By default they grow with the number of
            stops.
        iterations: A budget in the solver's iterations, which with `seed` and `threads` makes the result repeatable.
        seed: The seed of the random numbers.
        threads: How many threads to use. By default one for each core.
        progress: Called now and then with a `Progress`: the share of the budget used, and the best cost so far.

    Returns:
        The routes and their cost, in the file's own units.
    """
    asked = checked_budget(seconds, iterations, seed, threads, progress)
    if objective not in ("cost", "vehicles"):
        raise InputError(f"There is no objective {objective!r}. Choose cost or vehicles.")
    run = choose_solver(solver, solver_options).solve
    problem = read_instance(instance, rounding)
    if objective is not _USUAL_OBJECTIVE:
        problem = replace(problem, fewest_vehicles=objective == "vehicles")
    budget = started(asked, len(problem.stops))
    with budget.ending_on_ctrl_c():
        answer = run(problem, budget)
        solutions = [solution_of(problem, tours, Path(instance).stem) for tours in check_front(problem, answer)]
    return replace(solutions[0], alternatives=solutions if isinstance(answer, Front) else [])
