"""Finding a solver by name, and checking what it returns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import partial
from importlib import import_module
from importlib.metadata import entry_points
from numbers import Integral
from typing import Any, NamedTuple

from georoute.common.errors import GeorouteError, InputError
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.problem.problem import Front, Problem, Solver
from georoute.problem.walking import with_walks_as_service

_BUILT_IN = {
    "colony": ("colony.solver", "Colony"),
    "mmas": ("mmas", "Mmas"),
    "iacs": ("iacs.solver", "Iacs"),
    "moaco": ("moaco", "Moaco"),
}


class NamedSolver(NamedTuple):
    name: str
    solve: Solver

    @property
    def ignores_warm_start(self) -> bool:
        return self.name in _BUILT_IN and self.name != "colony"


def choose_solver(solver: str | Solver, options: Mapping[str, Any] | None) -> NamedSolver:
    """A class is made into a solver with `options` as its arguments."""
    found: Any = solver
    if isinstance(solver, str) and solver in _BUILT_IN:
        module, name = _BUILT_IN[solver]
        found = getattr(import_module(f"georoute.solvers.{module}"), name)
    elif not callable(solver):
        installed = entry_points(group="georoute.solvers")
        if solver not in installed.names:
            raise InputError(f"There is no solver {solver!r}. Choose from {', '.join([*_BUILT_IN, *installed.names])}.")
        found = installed[solver].load()
    name = solver if isinstance(solver, str) else getattr(solver, "__name__", type(solver).__name__)
    if not isinstance(found, type):
        if options:
            raise InputError(f"The solver {name} takes no options.")
        return NamedSolver(name, partial(_counting_walks, found))
    try:
        return NamedSolver(name, partial(_counting_walks, found(**(options or {}))))
    except TypeError as error:
        known = ", ".join(each.name for each in (fields(found) if is_dataclass(found) else ()))
        raise InputError(f"The solver {name} does not take these options ({error}). It has: {known}.") from error


def _counting_walks(solve: Solver, problem: Problem, budget: Budget) -> Sequence[Tour]:
    return solve(problem if getattr(solve, "knows_walks", False) else with_walks_as_service(problem), budget)


def check_front(problem: Problem, tours: Sequence[Tour]) -> list[list[Tour]]:
    """Each of the solver's answers, its first choice first."""
    return [check_tours(problem, each) for each in (tours.alternatives if isinstance(tours, Front) else [tours])]


def check_tours(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Users' solvers come through here too."""
    if not isinstance(tours, Sequence) or not all(isinstance(tour, Tour) for tour in tours):
        raise GeorouteError("A solver must return a list of georoute.Tour.")
    for vehicle_type, used in Counter(tour.vehicle for tour in tours if len(tour.stops)).items():
        if vehicle_type not in range(len(problem.vehicles)) or used > problem.vehicles["count"][vehicle_type]:
            raise GeorouteError(
                f"The solver uses {used} of vehicle {vehicle_type!r}, and the fleet does not have them."
            )
    visited = (stop for tour in tours for stop in tour.stops if not _is_reload(problem, tour, stop))
    for stop, times in Counter(visited).items():
        if not isinstance(stop, Integral) or stop not in problem.stops or times > 1:
            raise GeorouteError(f"The solver visits {stop!r} twice, or it is not one of problem.stops.")
    return [Tour(int(tour.vehicle), list(map(int, tour.stops)), tour.depart) for tour in tours if len(tour.stops)]


def _is_reload(problem: Problem, tour: Tour, place: int) -> bool:
    vehicle = problem.vehicles[tour.vehicle]
    return bool(vehicle["max_reloads"] and place == vehicle["reload_at"])
