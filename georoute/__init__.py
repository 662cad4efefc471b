"""Delivery tours on OpenStreetMap roads, with traffic that changes through the day."""

import logging
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# In a checkout, connectors/ and solvers/ lie beside this package; installing moves them into it.
if not Path(__file__).with_name("solvers").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

logging.getLogger(__name__).addHandler(logging.NullHandler())

if TYPE_CHECKING:
    from georoute.api.calibrate import calibrate as calibrate
    from georoute.api.edit import lock as lock
    from georoute.api.edit import move_stop as move_stop
    from georoute.api.edit import remove_stop as remove_stop
    from georoute.api.edit import set_position as set_position
    from georoute.api.edit import unlock as unlock
    from georoute.api.eta import eta as eta
    from georoute.api.evaluate import evaluate as evaluate
    from georoute.api.geocode import geocode as geocode
    from georoute.api.improve import improve as improve
    from georoute.api.load_plan import load_plan as load_plan
    from georoute.api.load_roads import load_roads as load_roads
    from georoute.api.load_traffic import load_traffic as load_traffic
    from georoute.api.matrix import matrix as matrix
    from georoute.api.plan import plan as plan
    from georoute.api.replan import replan as replan
    from georoute.api.review import review as review
    from georoute.api.route import route as route
    from georoute.api.simulate import simulate as simulate
    from georoute.api.solve import solve as solve
    from georoute.api.vroom import vroom as vroom
    from georoute.batches.batch import batch as batch
    from georoute.common.errors import GeorouteError as GeorouteError
    from georoute.common.errors import InputError as InputError
    from georoute.problem.budget import Budget as Budget
    from georoute.problem.budget import Progress as Progress
    from georoute.problem.data import Tour as Tour
    from georoute.problem.problem import Problem as Problem
    from georoute.request.roads import Roads as Roads
    from georoute.results.calibration import Calibration as Calibration
    from georoute.results.plan import Plan as Plan
    from georoute.results.simulation import Simulation as Simulation
    from georoute.results.solution import Solution as Solution
    from georoute.results.traffic import Traffic as Traffic
    from georoute.results.trip import Trip as Trip
    from georoute.service.serve import serve as serve
else:
    # Names load on first use, because numba and the GIS libraries take seconds to import.
    # Type checkers do not see this branch, so they still report a name that is misspelt.
    _HOMES = {
        "api.{}": """calibrate eta evaluate geocode load_plan load_roads load_traffic matrix plan replan route
            simulate solve vroom""",
        "api.edit": "lock move_stop remove_stop set_position unlock",
        "api.improve": "improve",
        "api.review": "review",
        "batches.{}": "batch",
        "common.errors": "GeorouteError InputError",
        "problem.budget": "Budget Progress",
        "problem.data": "Tour",
        "problem.{}": "Problem",
        "request.{}": "Roads",
        "results.{}": "Calibration Plan Simulation Solution Traffic Trip",
        "service.{}": "serve",
    }
    _MODULES = {name: home.format(name.lower()) for home, names in _HOMES.items() for name in names.split()}
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'georoute' has no attribute {name!r}")
        return getattr(import_module(f"georoute.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
