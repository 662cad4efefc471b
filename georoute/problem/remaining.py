"""What remains of the rules on re-planning."""

from dataclasses import replace

from georoute.common.arrays import Record, Records
from georoute.problem.constraints.base import UnderWay
from georoute.problem.constraints.registry import CONSTRAINTS, constraint_of
from georoute.problem.constraints.route_position import ANYWHERE, FIRST
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import RoadProblem
from georoute.request.stop_fields import Stop


def postponed(vehicles: Records, now: float) -> Records:
    """Vehicles that have yet to leave."""
    vehicles = vehicles.copy()
    for constraint in reversed(CONSTRAINTS):
        constraint.postpone(vehicles, now)
    return vehicles


def resume(vehicle: Record, start: int, state: UnderWay) -> None:
    """Make a record that of one vehicle under way, which goes on from the place `start`."""
    vehicle["start"] = start
    for constraint in CONSTRAINTS:
        constraint.resume(vehicle, state)


def keep_positions(problem: RoadProblem, vehicle_type: int, served: list[Stop], own: list[int]) -> None:
    """After its first stop a vehicle takes no other that must be first, and after its last none at all.

    Its `own` stops stay with it all the same, which matters if they have been driven in another order than planned.
    """
    if not served:
        return
    position = problem.places["route_position"]
    position[[stop for stop in own if position[stop] == FIRST]] = ANYWHERE
    is_barred = (position == FIRST) | (served[-1].route_position == "last")
    is_barred[: problem.first_stop] = is_barred[own] = False
    problem.can_serve[vehicle_type, is_barred] = False


def relaxed(problem: RoadProblem, promised: list[Schedule]) -> RoadProblem:
    """What the promised tours can still keep stays a rule, and what they cannot is allowed."""
    problem = replace(problem, places=problem.places.copy(), vehicles=problem.vehicles.copy())
    for timed in promised:
        for violation in timed.violations:
            constraint_of(violation).relax(problem, timed.tour, violation)
    return problem
