"""`evaluate`: timing and checking someone's own routes."""

from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from georoute.connectors.tables.layer_choice import with_layer
from georoute.model.budget import thread_count
from georoute.model.errors import InputError
from georoute.model.problem import Tour
from georoute.model.schedule import Fault, Schedule
from georoute.model.threads import Workers
from georoute.planning.inputs.job import Job, read_job
from georoute.planning.inputs.traffic_choice import TrafficRequest
from georoute.planning.results.document import Assignment, Reasons, plan_document
from georoute.planning.results.plan import Plan
from georoute.planning.results.route_json import course_of
from georoute.planning.solving.setting import Setting, prepare, survey
from georoute.planning.solving.timing import exact_schedule
from georoute.planning.tours.orders import Order, read_orders, vehicle_kind


def evaluate(
    stops: Any,
    roads: Any = None,
    *,
    order: Any,
    traffic: Any = "typical",
    speed_unit: str | None = None,
    sensors: Any = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Any = None,
    profile: str | None = None,
    depart: Any = None,
    depart_by: Any = None,
    until: Any = None,
    timezone: str | None = None,
    depot: Any = None,
    vehicles: Any = None,
    capacity: Any = None,
    avoid: Any = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    threads: int | None = None,
) -> Plan:
    """Time routes that were made elsewhere, and list what they break in `Plan.violations`.

    `order` is a plan, a plan.json, or a table with the columns vehicle and id in driving order. A plan's own
    first departure is the default `depart`. The other arguments are those of `plan`.
    """
    orders = read_orders(order)
    if depart is None and orders and orders[0].start:
        depart = min(datetime.fromisoformat(str(each.start)) for each in orders)
    speeds = TrafficRequest.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    job = read_job(
        with_layer(stops, layer), roads,
        traffic=speeds, profile=profile, depart=depart, depart_by=depart_by, until=until,
        timezone=timezone, depot=depot, vehicles=vehicles, capacity=capacity, avoid=avoid, columns=columns, crs=crs,
    )  # fmt: skip
    _check_orders(job, orders)
    with Workers(thread_count(threads)) as workers:
        found = survey(job)
        while True:
            setting = prepare(found, workers)
            timed, cut_off = _drive(setting, orders)
            end = max((each.visits[-1].arrive for each in timed.values()), default=found.span[0])
            if found.holds_until(end):
                break
            found = survey(job, end + 3600)
    ordered = {stop for each in orders for stop in each.stops}
    missing = {stop.id: ("not_in_order", "no route visits it") for stop in job.stops if stop.id not in ordered}
    search = {"solver": "none (given order)"}
    assigned = [Assignment(name, each.tour.vehicle, course_of(setting, each)) for name, each in timed.items()]
    return Plan(
        plan_document(
            job, assigned, missing | cut_off | setting.left_out, search, [*speeds.idle_notes, *setting.notes]
        ),
        job,
    )


def _check_orders(job: Job, orders: list[Order]) -> None:
    known, depots = {stop.id for stop in job.stops}, {depot.id for depot in job.depots}
    for each in orders:
        if vehicle_kind(job.vehicles, each.vehicle) is None:
            names = ", ".join(vehicle.id for vehicle in job.vehicles)
            raise InputError(f"The order names the vehicle {each.vehicle!r}, but the vehicle table has {names}.")
        if reload := depots.intersection(each.stops[1:-1]):
            raise InputError(
                f"Vehicle {each.vehicle} returns to {reload.pop()!r} midway. Give each trip its own vehicle."
            )
    for stop, times in Counter(stop for each in orders for stop in each.stops if stop not in depots).items():
        if stop not in known:
            raise InputError(f"The order names the stop {stop!r}, which is not in {job.stop_list.source}.")
        if times > 1:
            raise InputError(f"The order visits the stop {stop!r} {times} times.")


def _drive(setting: Setting, orders: list[Order]) -> tuple[dict[str, Schedule], Reasons]:
    """Each vehicle's schedule, and the stops that no road takes their vehicle to."""
    place_of = {setting.places[stop].id: stop for stop in setting.problem.stops}
    timed: dict[str, Schedule] = {}
    cut_off = {}
    for each in orders:
        kind = vehicle_kind(setting.job.vehicles, each.vehicle) or 0
        depart = None if each.start is None else setting.job.clock.seconds(datetime.fromisoformat(each.start))
        for stop in (place_of[stop] for stop in each.stops if stop in place_of):
            if not setting.reaches[kind, stop]:
                detail = f"no road takes vehicle {each.vehicle} there, so give it to another"
                cut_off[setting.places[stop].id] = "unreachable", detail
        if stops := [place_of[stop] for stop in each.stops if stop in place_of and stop not in cut_off]:
            route = timed[each.vehicle] = exact_schedule(setting, Tour(kind, stops, depart))
            used, count = sum(other.tour.vehicle == kind for other in timed.values()), setting.job.vehicles[kind].count
            if count is not None and used > count:
                route.faults.append(Fault("vehicles", used, count))
    return timed, cut_off
