"""Delivery tours on OpenStreetMap roads, with traffic that changes through the day."""

import logging
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# In a checkout, connectors/ and solvers/ lie beside this package; installing moves them into it.
if not Path(__file__).with_name("solvers").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

logging.getLogger(__name__).addHandler(logging.NullHandler())

if TYPE_CHECKING:
    from georoute.api.evaluate import evaluate as evaluate
    from georoute.api.load_plan import load_plan as load_plan
    from georoute.api.load_roads import load_roads as load_roads
    from georoute.api.load_traffic import load_traffic as load_traffic
    from georoute.api.matrix import matrix as matrix
    from georoute.api.plan import plan as plan
    from georoute.api.replan import replan as replan
    from georoute.api.route import route as route
    from georoute.api.simulate import simulate as simulate
    from georoute.api.solve import solve as solve
    from georoute.batches.batch import batch as batch
    from georoute.common.errors import GeorouteError as GeorouteError
    from georoute.common.errors import InputError as InputError
    from georoute.problem.budget import Budget as Budget
    from georoute.problem.budget import Progress as Progress
    from georoute.problem.data import Tour as Tour
    from georoute.problem.problem import Problem as Problem
    from georoute.request.roads import Roads as Roads
    from georoute.results.plan import Plan as Plan
    from georoute.results.simulation import Simulation as Simulation
    from georoute.results.solution import Solution as Solution
    from georoute.results.traffic import Traffic as Traffic
    from georoute.results.trip import Trip as Trip

# Names load on first use, because numba and the GIS libraries take seconds to import.
_HOMES = {
    "Budget": "problem.budget",
    "GeorouteError": "common.errors",
    "InputError": "common.errors",
    "Plan": "results.plan",
    "Problem": "problem.problem",
    "Progress": "problem.budget",
    "Roads": "request.roads",
    "Simulation": "results.simulation",
    "Solution": "results.solution",
    "Tour": "problem.data",
    "Traffic": "results.traffic",
    "Trip": "results.trip",
    "batch": "batches.batch",
    "evaluate": "api.evaluate",
    "load_plan": "api.load_plan",
    "load_roads": "api.load_roads",
    "load_traffic": "api.load_traffic",
    "matrix": "api.matrix",
    "plan": "api.plan",
    "replan": "api.replan",
    "route": "api.route",
    "simulate": "api.simulate",
    "solve": "api.solve",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'georoute' has no attribute {name!r}")
    return getattr(import_module(f"georoute.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
