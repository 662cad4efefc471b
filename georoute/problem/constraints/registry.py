"""Every rule, and the records that they declare."""

from collections.abc import Mapping

import numpy as np

from georoute.common.arrays import Records, record_type
from georoute.problem.constraints.base import Constraint, Violation
from georoute.problem.constraints.breaks import Break
from georoute.problem.constraints.capacity import Capacity
from georoute.problem.constraints.fleet import Fleet
from georoute.problem.constraints.limits import LIMITS
from georoute.problem.constraints.objective import Objective
from georoute.problem.constraints.on_time import OnTime
from georoute.problem.constraints.pairs import Pairs
from georoute.problem.constraints.parking import Parking
from georoute.problem.constraints.paths import Paths
from georoute.problem.constraints.reloads import Goods, ReloadHours, Reloads
from georoute.problem.constraints.route_position import RoutePosition
from georoute.problem.constraints.shift import Shift
from georoute.problem.constraints.skills import Skills
from georoute.problem.constraints.windows import Windows

# Violations are reported in this order. A request is read in the reverse, so a rule may use what later ones have set.
CONSTRAINTS: tuple[Constraint, ...] = (
    Skills(),
    Paths(),
    Pairs(),
    RoutePosition(),
    Capacity(),
    Goods(),
    ReloadHours(),
    Reloads(),
    Parking(),
    OnTime(),
    Windows(),
    Break(),
    Shift(),
    *LIMITS,
    Objective(),
    Fleet(),
)
_PLACE = {"location": 0, "other_location": 0, "service": 0.0}  # see `Travel.other_locations`
_BY_NAME = {name: constraint for constraint in CONSTRAINTS for name in constraint.names}


def constraint_of(violation: Violation) -> Constraint:
    return _BY_NAME[violation.rule]


def new_places(count: int) -> Records:
    """Places that are always open, each at a location of its own."""
    places = _neutral(count, [_PLACE, *(each.place_fields for each in CONSTRAINTS)])
    places["location"] = places["other_location"] = places["site"] = np.arange(count)
    return places


def new_vehicles(types: int) -> Records:
    """One vehicle of each type, with no limits and no costs."""
    return _neutral(types, [each.vehicle_fields for each in CONSTRAINTS])


def _neutral(count: int, declared: list[Mapping[str, float]]) -> Records:
    values = {name: value for own in declared for name, value in own.items()}
    row = record_type(**{name: "i8" if isinstance(value, int) else "f8" for name, value in values.items()})
    return np.full(count, np.array(tuple(values.values()), row))
