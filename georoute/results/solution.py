"""`Solution`: what `solve` returns."""

import json
from dataclasses import dataclass, field

from georoute.common.files import PathLike, check_output, saving
from georoute.problem.data import Tour
from georoute.problem.evaluator import schedule, stops_of
from georoute.problem.problem import Problem
from georoute.solvers.routes.packing import best_departure


@dataclass(frozen=True)
class Solution:
    """The answer to a benchmark file, in that file's own units.

    Attributes:
        cost: That of all routes.
        feasible: Whether every customer is served, and no rule is broken.
        routes: The customers' numbers in driving order, without the depot, which is 0, as in .sol files.
        unserved: The customers that are left out.
        duration: That of all routes, with waiting and service.
        alternatives: From moaco: the whole front.
    """

    cost: float
    feasible: bool
    routes: list[list[int]]
    unserved: list[int]
    duration: float
    alternatives: list["Solution"] = field(default_factory=list, repr=False)

    def save(self, path: PathLike) -> None:
        """Write the routes and their cost to a file.

        Args:
            path: A name that ends in .json or .sol.
        """
        path = check_output(path, (".json", ".sol"))
        if path.suffix.lower() == ".json":
            lines = [json.dumps({"cost": self.cost, "feasible": self.feasible, "routes": self.routes})]
        else:
            lines = [f"Route #{number}: {' '.join(map(str, stops))}" for number, stops in enumerate(self.routes, 1)]
            lines.append(f"Cost {self.cost:.10g}")
        with saving(path) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


def solution_of(problem: Problem, tours: list[Tour]) -> Solution:
    is_free = "depart_by" in problem.rules()
    timed = [
        schedule(problem, tour._replace(depart=best_departure(problem, tour) if is_free else None)) for tour in tours
    ]
    unserved = sorted(set(problem.stops) - stops_of(timed))
    feasible = not unserved and not any(each.violations for each in timed)
    cost, duration = round(sum(each.cost for each in timed), 6), round(sum(each.duration for each in timed), 6)
    return Solution(cost, feasible, [list(tour.stops) for tour in tours], unserved, duration)
