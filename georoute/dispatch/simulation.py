"""Driving the same days under each planning policy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from georoute.common.errors import InputError
from georoute.dispatch.simulated_driving import Drive, Planner, drive_day
from georoute.dispatch.simulated_matrix import SimulatedMatrix
from georoute.dispatch.simulated_traffic import SimulatedTraffic
from georoute.native.threads import Workers
from georoute.optimise.planning import solve_on_roads
from georoute.optimise.solver_choice import NamedSolver
from georoute.problem.budget import Budget, Progress, started
from georoute.problem.on_roads import RoadProblem, build_problem
from georoute.request.request import Request
from georoute.request.traffic import LoadedTraffic
from georoute.results.plan_file import Json
from georoute.results.simulation import Simulation

_ANTS_PER_STOP = 150
# By whether it predicts, and whether it repeats.
POLICIES = {
    (False, False): "plain",
    (False, True): "repeat",
    (True, False): "prediction",
    (True, True): "prediction + repeat",
}


def choose_policies(names: Sequence[str] | None) -> dict[tuple[bool, bool], str]:
    wanted = {key: name for key, name in POLICIES.items() if names is None or name in names}
    if not wanted or not set(names or ()) <= set(wanted.values()):
        raise InputError(f"policies must be a list of some of: {', '.join(POLICIES.values())}.")
    return wanted


@dataclass(frozen=True)
class Experiment:
    policies: dict[tuple[bool, bool], str]
    days: int
    every_s: float
    least_gain_s: float | None
    error: float | None
    solver: NamedSolver
    budget: Budget
    balance: bool

    def run(self, request: Request, actual: LoadedTraffic | None) -> Simulation:
        start, end = build_problem(request).roads.span
        problem = build_problem(request, end + (end - start) / 2)  # the day may go badly
        rows, seed = [], self.budget.seed
        with Workers(self.budget.threads) as workers:
            for day in range(self.days):
                model = actual.model if actual else None
                traffic = SimulatedMatrix.of(problem) or SimulatedTraffic.of(problem, model, self.error, seed + day)
                for policy, drives in self._drive(problem, traffic, workers):
                    rows.append(_policy_row(request, policy, day, drives))
                    if self.budget.progress:
                        self.budget.progress(Progress(len(rows) / (len(self.policies) * self.days), np.inf, 0))
        varied = "the usual traffic, varied at random (modelled, not measured)"
        blurred = None if self.error is None else f"the truth with up to {self.error:.0%} error"
        summary: Json = request.assumptions(start) | {
            "actual": actual.model.description if actual else varied,
            "prediction": blurred or "a forecast from present speeds",
            "days": self.days,
            "solver": self.solver.name,
            "seed": seed,
            "notes": [*request.notes, *problem.roads.notes(request), *(actual.notes if actual else ())],
        }
        if isinstance(traffic, SimulatedMatrix):
            summary |= traffic.assumptions(summary["notes"])
        return Simulation(summary, rows)

    def _drive(
        self, problem: RoadProblem, traffic: SimulatedTraffic | SimulatedMatrix, workers: Workers
    ) -> Iterator[tuple[str, list[Drive]]]:
        """Policies that predict alike share their first plan."""
        for predicts in sorted({predicts for predicts, _ in self.policies}):
            planner = Planner(
                problem, traffic.views(predicts), self.solver.solve, self._replan_budget, self.least_gain_s, workers
            )
            budget = started(replace(self.budget, progress=None), len(problem.stops))
            first = planner.seeing(problem, problem.roads.span[0], budget)
            timed = solve_on_roads(replace(first, balance=self.balance), self.solver.solve, budget, [])[0]
            for repeats in (False, True):
                if policy := self.policies.get((predicts, repeats)):
                    yield policy, drive_day(planner, first, timed, traffic.truth(), self.every_s if repeats else None)

    def _replan_budget(self, stops: int) -> Budget:
        budget = replace(self.budget, progress=None)
        if budget.seconds is None and budget.iterations is None and self.solver.name == "colony":
            budget.iterations = 500 + _ANTS_PER_STOP * stops
        return started(budget, stops)


def _policy_row(request: Request, policy: str, day: int, drives: list[Drive]) -> Json:
    served = [(vehicle, *visit) for vehicle, drive in enumerate(drives, 1) for visit in drive.served]
    return {
        "policy": policy,
        "day": day + 1,
        "routes": len(drives),
        "served": len(served),
        "unassigned": len(request.stops) - len(served),
        "duration_s": round(sum(drive.time - drive.start for drive in drives)),
        "driving_s": round(sum(drive.driving for drive in drives)),
        "distance_m": round(sum(drive.metres for drive in drives)),
        "late_stops": sum(late > 0 for *_, late in served),
        "late_s": round(sum(late for *_, late in served)),
        "reloads": sum(drive.reloads for drive in drives),
        "replans": sum(drive.searches for drive in drives),
        "stops": [
            {"vehicle": str(vehicle), "id": stop, "start": request.clock.iso(start), "late_s": round(late)}
            for vehicle, stop, start, late in served
        ],
    }
