"""A job's stops and vehicles as the arrays that solvers read."""

from dataclasses import replace

import numpy as np

from georoute.model.arrays import Floats, Record, Records
from georoute.model.clock import Clock
from georoute.model.errors import InputError
from georoute.model.fleet import Vehicle
from georoute.model.problem import NEVER, new_places, new_vehicles
from georoute.model.stops import Stop
from georoute.planning.inputs.job import Job
from georoute.planning.inputs.local_time import open_periods

# With no window given, a break begins between these many hours after the departure.
_USUAL_BREAK_HOURS = (3.0, 6.0)
_LONGEST_CHOICE_S = 18 * 3600


def vehicle_records(job: Job) -> Records:
    records, depots = new_vehicles(len(job.vehicles)), [depot.id for depot in job.depots]
    for record, vehicle in zip(records, job.vehicles, strict=True):
        record["count"] = min(vehicle.count or len(job.stops), len(job.stops))
        record["start"], record["end"] = depots.index(str(vehicle.start)), depots.index(str(vehicle.end))
        _set_shift(record, vehicle, job.clock)
        _keep_depot_hours(record, job)
        _set_break(record, vehicle, job.clock)
        limits = (("max_seconds", vehicle.max_hours, 3600), ("max_metres", vehicle.max_km, 1000))
        for name, limit, unit in (*limits, ("max_stops", vehicle.max_stops, 1)):
            record[name] = NEVER if limit is None else min(limit * unit, NEVER)
    bound_breaks(records)
    _set_costs(records, job.vehicles)
    return records


def bound_breaks(vehicles: Records) -> None:
    """A break that moves with the departure gets the window that spans all departures."""
    moves = vehicles["break_within"] < NEVER
    vehicles["break_earliest"][moves] = (vehicles["earliest"] + vehicles["break_after"])[moves]
    vehicles["break_latest"][moves] = (vehicles["depart_by"] + vehicles["break_within"])[moves]


def place_records(job: Job, places: list[Stop], vehicles: Records) -> Records:
    records = new_places(len(places))
    start, end = vehicles["earliest"].min(), vehicles["latest"].max()
    for record, stop in list(zip(records, places, strict=True))[len(job.depots) :]:
        record["service"], record["priority"] = stop.service_s, stop.priority
        if periods := open_periods(job.clock, stop.windows, start, end):
            record["opens"], record["closes"] = periods[0][0], periods[-1][1]
        if len(periods) > 1:
            record["pause_from"], record["pause_to"] = periods[0][1], periods[1][0]
    return records


def loads(job: Job, places: list[Stop]) -> tuple[Floats, Floats]:
    """(demand, capacity)"""
    units = job.load_units or [""]
    demand = np.array([[stop.demand.get(unit, 0.0) for unit in units] for stop in places])
    demand[: len(job.depots)] = 0
    return demand, np.array([[vehicle.capacity.get(unit, np.inf) for unit in units] for vehicle in job.vehicles])


def has_prices(fleet: list[Vehicle]) -> bool:
    return any(price is not None for v in fleet for price in (v.fixed_cost, v.cost_per_hour, v.cost_per_km))


def _set_shift(record: Record, vehicle: Vehicle, clock: Clock) -> None:
    assert vehicle.earliest is not None
    start = record["earliest"] = record["depart_by"] = clock.seconds(vehicle.earliest)
    who = f"Vehicle {vehicle.id}: " if vehicle.id else ""
    if start < 0:
        raise InputError(f"{who}the shift starts at {clock.label(start)}, before the day of the plan, {clock.day}.")
    if vehicle.latest is not None:
        record["latest"] = clock.first_from(vehicle.latest, start)
        if record["latest"] <= start:
            raise InputError(
                f"{who}the shift ends at {clock.label(record['latest'])}, and starts at {clock.label(start)}."
            )
    if vehicle.depart_by is not None:
        record["depart_by"] = clock.first_from(vehicle.depart_by, start)
        if not start <= record["depart_by"] <= min(record["latest"], start + _LONGEST_CHOICE_S):
            raise InputError(f"{who}depart_by must lie within the shift, which starts at {clock.label(start)}.")


def _keep_depot_hours(record: Record, job: Job) -> None:
    """No vehicle leaves before its depot opens, or comes back after it has closed."""
    clock = replace(job.clock, day=job.clock.moment(record["earliest"]).date())  # hours with no date hold every day
    midnight = job.clock.seconds(clock.moment(0))
    shift = record["earliest"] - midnight, record["latest"] - midnight * (record["latest"] < NEVER)

    def hours(depot: int) -> Floats:
        return np.asarray(np.array(open_periods(clock, job.depots[depot].windows, *shift)) + midnight)

    if len(periods := hours(record["start"])):
        record["earliest"] = max(record["earliest"], periods[0][0])
        record["depart_by"] = max(record["earliest"], min(record["depart_by"], periods[-1][1]))
    if len(periods := hours(record["end"])):
        record["latest"] = min(record["latest"], periods[-1][1])


def _set_break(record: Record, vehicle: Vehicle, clock: Clock) -> None:
    if not vehicle.break_min:
        return
    start, record["break_seconds"] = record["earliest"], round(60 * vehicle.break_min)
    if vehicle.break_earliest is None and vehicle.break_latest is None:
        record["break_after"], record["break_within"] = (3600 * hours for hours in _USUAL_BREAK_HOURS)
        return
    soonest, latest = (start + 3600 * hours for hours in _USUAL_BREAK_HOURS)
    if vehicle.break_latest is not None:
        latest = clock.first_from(vehicle.break_latest, start)
        soonest = max(start, latest - 3600 * np.ptp(_USUAL_BREAK_HOURS))
    if vehicle.break_earliest is not None:
        soonest = clock.first_from(vehicle.break_earliest, start)
        if vehicle.break_latest is None:
            latest = max(latest, soonest + 3600)
        elif soonest > latest:  # it lies before the shift's start
            soonest = start
    record["break_earliest"], record["break_latest"] = soonest, latest
    record["depart_by"] = min(record["depart_by"], latest)


def _set_costs(records: Records, fleet: list[Vehicle]) -> None:
    """Without prices, a second of working time costs 1. With some, a price that is left out is 0."""
    if not has_prices(fleet):
        records["cost_per_second"] = 1
        return
    records["fixed_cost"] = [vehicle.fixed_cost or 0 for vehicle in fleet]
    records["cost_per_second"] = [(vehicle.cost_per_hour or 0) / 3600 for vehicle in fleet]
    records["cost_per_metre"] = [(vehicle.cost_per_km or 0) / 1000 for vehicle in fleet]
    # A vehicle whose driving is free would wander, so its time costs just enough to break ties.
    unpriced = records["cost_per_second"] + records["cost_per_metre"] == 0
    day_s = 8 * 3600
    dearest_day = (records["fixed_cost"] + day_s * (records["cost_per_second"] + 5 * records["cost_per_metre"])).max()
    records["cost_per_second"][unpriced] = 0.01 * (dearest_day or 1) / day_s
