"""Faults, and the reasons for leaving a stop out, in words and numbers."""

from functools import partial

import numpy as np

from georoute.model.problem import Problem, Tour
from georoute.model.schedule import Fault, Schedule, schedule
from georoute.planning.inputs.fleets import with_unit
from georoute.planning.solving.setting import Setting
from georoute.planning.solving.timing import exact_schedule

_NOTABLE_WAIT_S = 300


def describe(setting: Setting, tour: Tour, fault: Fault) -> str:
    at, value, limit = setting.job.clock.label, fault.value, fault.limit
    match fault.rule:
        case "capacity":
            return f"{_demand_name(setting, fault)} {value:g} exceeds the capacity, {limit:g}"
        case "window":
            return f"service starts at {at(value)}, after {at(limit)}"
        case "until":
            return f"the route ends at {at(value)}, after {at(limit)}"
        case "break":
            return f"the break cannot begin until {at(value)}, after {at(limit)}"
        case "max_hours":
            return f"the route takes {value / 3600:.2f} h, more than {limit / 3600:g}"
        case "max_km":
            return f"the route is {value / 1000:.2f} km long by the quickest roads, more than {limit / 1000:g}"
        case "max_stops":
            return f"the route has {value:g} stops, more than {limit:g}"
        case "vehicles":
            return f"it is vehicle {value:g} of a fleet of {limit:g}"
        case "skills":
            lacking = setting.places[fault.where].skills - setting.job.vehicles[tour.vehicle].skills
            return f"the vehicle lacks {', '.join(sorted(lacking))}" if lacking else "the vehicle cannot get there"
    return f"the vehicle leaves at {at(value)}, but its {fault.rule} is {at(limit)}"


def why_unserved(setting: Setting, place: int, timed: list[Schedule]) -> tuple[str, str]:
    """(reason, detail): what stops the vehicle that comes closest to serving it alone, if anything does."""
    problem, stop = setting.problem, setting.places[place]
    able = [kind for kind in range(len(problem.vehicles)) if problem.can_serve[kind, place]]
    if not able:
        needs = ", ".join(sorted(stop.skills))
        if any(stop.skills <= vehicle.skills for vehicle in setting.job.vehicles):
            return "skills", f"no vehicle with {needs} can get there"
        return "skills", f"no vehicle has {needs}"
    if any(not schedule(problem, Tour(kind, [place]), partial(_at_worst, problem)).faults for kind in able):
        return _no_room(setting, place, timed)
    closest = min((exact_schedule(setting, Tour(kind, [place])) for kind in able), key=_distance_from_feasible)
    if not closest.faults:
        return _no_room(setting, place, timed)
    fault, at = closest.faults[0], setting.job.clock.label
    if fault.rule == "capacity":
        largest = problem.capacity[able, fault.where].max()
        if fault.value > largest:
            return (
                "capacity",
                f"{_demand_name(setting, fault)} {fault.value:g} exceeds the largest capacity, {largest:g}",
            )
        return "capacity", f"no one vehicle has room for all its loads: {describe(setting, closest.tour, fault)}"
    if fault.rule == "window":
        return "window", f"earliest arrival {at(fault.value)} is after {at(fault.limit)}"
    detail = f"even with this stop alone, {describe(setting, closest.tour, fault)}"
    waiting = closest.visits[1].start - closest.visits[1].arrive
    if fault.rule == "max_hours" and waiting >= max(_NOTABLE_WAIT_S, fault.value - fault.limit):
        detail += f"; {waiting / 3600:.2f} h of that is waiting, which a later departure would save: set depart_by"
    return fault.rule, detail


def _no_room(setting: Setting, place: int, timed: list[Schedule]) -> tuple[str, str]:
    """If a vehicle stands idle, the user wants to know why that one does not take the stop."""
    detail, fleet = "it did not fit with the others, and would fit with one more vehicle", setting.problem.vehicles
    used = np.bincount([each.tour.vehicle for each in timed], minlength=len(fleet))
    for kind in np.flatnonzero(used < fleet["count"]).tolist():
        if (name := setting.job.vehicles[kind].id) and (alone := schedule(setting.problem, Tour(kind, [place]))).faults:
            why = describe(setting, alone.tour, alone.faults[0])
            return "no_room", f"{detail} of those in use; {name} is idle, but with it {why}"
    return "no_room", detail


def _at_worst(problem: Problem, row: int, to: int, leave: float) -> tuple[float, float]:
    """Far more than the table errs by. It spares two long searches for each of what may be thousands of stops."""
    seconds, metres = problem.times.leg(row, to, leave)
    return 2 * seconds + 600, 2 * metres + 5000


def _distance_from_feasible(alone: Schedule) -> tuple[bool, int, float]:
    overloaded = any(fault.rule == "capacity" for fault in alone.faults)
    return overloaded, len(alone.faults), sum(fault.value - fault.limit for fault in alone.faults)


def _demand_name(setting: Setting, fault: Fault) -> str:
    return with_unit("demand", setting.job.load_units[fault.where])
