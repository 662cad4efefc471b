"""`evaluate`: timing and checking someone's own routes."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from georoute.connectors.tables.layer_choice import with_layer
from georoute.native.threads import thread_count
from georoute.optimise.given_order import time_orders
from georoute.request.request import read_request
from georoute.request.traffic import TrafficSource
from georoute.results.document import planned_document
from georoute.results.plan import Plan, read_orders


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
    speeds = TrafficSource.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    request = read_request(
        with_layer(stops, layer), roads,
        traffic=speeds, profile=profile, depart=depart, depart_by=depart_by, until=until,
        timezone=timezone, depot=depot, vehicles=vehicles, capacity=capacity, avoid=avoid, columns=columns, crs=crs,
    )  # fmt: skip
    planned, names = time_orders(request, orders, thread_count(threads))
    request = replace(request, notes=request.notes + speeds.idle_notes)
    return Plan(planned_document(request, planned, {"solver": "none (given order)"}, names), request)
