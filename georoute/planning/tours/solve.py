"""`solve`: benchmark files, through the same solvers as road plans."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from georoute.connectors.instances.files import read_instance
from georoute.model.budget import Progress, thread_count
from georoute.model.checks import check_budget
from georoute.model.errors import InputError
from georoute.model.files import PathLike, check_output, saving
from georoute.model.problem import Front, Problem, Solver, Tour
from georoute.model.schedule import Schedule, schedule
from georoute.planning.inputs.solver_choice import check_front, choose_solver, start_budget
from georoute.solvers.routes.departure import best_departure


@dataclass(frozen=True)
class Solution:
    """Routes leave out the depot, which is 0, as in .sol files."""

    cost: float
    feasible: bool
    routes: list[list[int]]
    unserved: list[int]
    duration: float  # of all routes, with waiting and service
    alternatives: list["Solution"] = field(default_factory=list, repr=False)  # the whole front, from moaco

    def save(self, path: PathLike) -> None:
        """Write .json or .sol."""
        path = check_output(path, (".json", ".sol"))
        if path.suffix.lower() == ".json":
            lines = [json.dumps({"cost": self.cost, "feasible": self.feasible, "routes": self.routes})]
        else:
            lines = [f"Route #{number}: {' '.join(map(str, stops))}" for number, stops in enumerate(self.routes, 1)]
            lines.append(f"Cost {self.cost:.10g}")
        with saving(path) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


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
    check_budget(seconds, iterations, seed)
    if objective not in ("cost", "vehicles"):
        raise InputError(f"There is no objective {objective!r}. Choose cost or vehicles.")
    _, run = choose_solver(solver, solver_options)
    problem = replace(read_instance(instance, rounding), fewest_vehicles=objective == "vehicles")
    budget = start_budget(len(problem.stops), seconds, iterations, seed, thread_count(threads), progress)
    with budget.ending_on_ctrl_c():
        answer = run(problem, budget)
        solutions = [_solution(problem, tours) for tours in check_front(problem, answer)]
    return replace(solutions[0], alternatives=solutions if isinstance(answer, Front) else [])


def _solution(problem: Problem, tours: list[Tour]) -> Solution:
    timed = [_at_best_time(problem, tour) for tour in tours]
    routes = [list(each.tour.stops) for each in timed]
    unserved = sorted(set(problem.stops).difference(*routes))
    feasible = not unserved and not any(each.faults for each in timed)
    cost, duration = round(sum(each.cost for each in timed), 6), round(sum(each.duration for each in timed), 6)
    return Solution(cost, feasible, routes, unserved, duration)


def _at_best_time(problem: Problem, tour: Tour) -> Schedule:
    is_free = "depart_by" in problem.rules()
    return schedule(problem, tour._replace(depart=best_departure(problem, tour) if is_free else None))
