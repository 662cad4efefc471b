"""`Solution`: what `solve` returns."""

import json
from dataclasses import dataclass, field
from datetime import date

from georoute.common.clock import NEVER
from georoute.common.files import PathLike, check_output, saving
from georoute.connectors.instances.problems import Instance
from georoute.problem.constraints.pairs import NO_PICKUP
from georoute.problem.data import Tour
from georoute.problem.evaluator import schedule, stops_of
from georoute.solvers.routes.packing import best_departure


@dataclass(frozen=True)
class Solution:
    """The answer to a benchmark file, in that file's own units.

    Attributes:
        cost: That of all routes, and the prizes of the customers that are skipped.
        feasible: Whether every customer without a prize is served, and no rule is broken.
        routes: The customers' numbers in driving order, as in .sol files. The start and end are left out, and a
            reload is the depot's number, 0. Where the file's vehicles differ, there is a route for each in the file's
            order, and that of an unused vehicle is empty.
        unserved: The customers that must be served, and are left out.
        duration: That of all routes, with waiting and service.
        alternatives: From moaco: the whole front.
        skipped: The customers with a prize that are left out.
    """

    cost: float
    feasible: bool
    routes: list[list[int]]
    unserved: list[int]
    duration: float
    alternatives: list["Solution"] = field(default_factory=list, repr=False)
    skipped: list[int] = field(default_factory=list)
    _pairs_name: str | None = field(default=None, repr=False)  # the .sol of a file of pairs names it

    def save(self, path: PathLike) -> None:
        """Write the routes and their cost to a file.

        Args:
            path: A name that ends in .json or .sol.
        """
        path = check_output(path, (".json", ".sol"))
        routes = enumerate((" ".join(map(str, stops)) for stops in self.routes), 1)
        if path.suffix.lower() == ".json":
            lines = [json.dumps({"cost": self.cost, "feasible": self.feasible, "routes": self.routes})]
        elif self._pairs_name is not None:
            facts = {"Instance name": self._pairs_name, "Authors": "", "Date": date.today(), "Reference": "georoute"}
            lines = [*(f"{key:13} : {value}" for key, value in facts.items()), "Solution"]
            lines += [f"Route {number} : {stops}" for number, stops in routes]
        else:
            lines = [f"Route #{number}: {stops}" for number, stops in routes]
            lines.append(f"Cost {self.cost:.10g}")
        with saving(path) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


def solution_of(problem: Instance, tours: list[Tour], name: str) -> Solution:
    is_free = "depart_by" in problem.rules()
    timed = [
        schedule(problem, tour._replace(depart=best_departure(problem, tour) if is_free else None)) for tour in tours
    ]
    left_out, prizes = sorted(set(problem.stops) - stops_of(timed)), problem.places["skip_cost"]
    unserved = [stop for stop in left_out if prizes[stop] >= NEVER]
    skipped = [stop for stop in left_out if prizes[stop] < NEVER]
    return Solution(
        cost=round(sum(each.cost for each in timed) + float(prizes[skipped].sum()), 6),
        feasible=not unserved and not any(each.violations for each in timed),
        routes=_routes(problem, tours),
        unserved=unserved,
        duration=round(sum(each.duration for each in timed), 6),
        skipped=skipped,
        _pairs_name=name if (problem.places["pickup_at"] != NO_PICKUP).any() else None,
    )


def _routes(problem: Instance, tours: list[Tour]) -> list[list[int]]:
    def written(tour: Tour) -> list[int]:
        """A reload at the start, before any stop, is only a later departure."""
        return list(tour.stops[int(tour.stops[0] == problem.vehicles["start"][tour.vehicle]) :])

    if not problem.listed_types:
        return list(map(written, tours))
    waiting = {
        kind: iter([written(tour) for tour in tours if tour.vehicle == kind]) for kind in {*problem.listed_types}
    }
    return [next(waiting[kind], []) for kind in problem.listed_types]
