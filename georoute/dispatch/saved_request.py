"""The request that a plan was made for, taken up again with what has happened since."""

from dataclasses import replace

import shapely

from georoute.common.inputs import Areas, RoadSource, Table
from georoute.connectors.areas import Closures, read_areas
from georoute.connectors.road_area import job_area
from georoute.connectors.road_sources import reopen_roads
from georoute.dispatch.day import saved_clock
from georoute.request.matrix_map import MatrixMap
from georoute.request.request import Request
from georoute.request.roads import Roads, choose_roads, matrix_of
from georoute.request.stop_fields import positions
from georoute.request.stops import StopList
from georoute.request.traffic import TrafficSource
from georoute.results.plan import Plan
from georoute.results.plan_file import stop_from, turning_from, vehicle_from
from georoute.roads.road_map import RoadMap


def saved_request(
    plan: Plan, moved: RoadSource | Roads | None, traffic: TrafficSource | None, avoid: Areas | None
) -> Request:
    """The `moved` roads and `traffic` replace the plan's own, and `avoid` adds to its closed roads."""
    inputs, clock, loaded = plan._document["inputs"], saved_clock(plan._document), plan._request
    if not loaded:
        moved, traffic = plan._given.get("roads") if moved is None else moved, traffic or plan._given.get("traffic")
    depots, stops = (list(map(stop_from, inputs[key])) for key in ("depots", "stops"))
    vehicles = list(map(vehicle_from, inputs["vehicles"]))
    profile = vehicles[0].profile
    assert profile
    shapes = shapely.GeometryCollection(list(shapely.get_parts(shapely.from_wkt(inputs["avoid"]))))
    closed = read_areas(
        [
            Closures(shapes, tuple(inputs.get("closed_hours") or ())),
            *(avoid if isinstance(avoid, list | tuple) else [avoid]),
        ]
    )
    if matrix := matrix_of(moved):
        roads: RoadMap = matrix
        notes = list(roads.notes)
    elif moved is not None:
        roads = choose_roads(moved, profile, depots + stops)
        is_other = roads.origin.get("fingerprint") != inputs["roads"].get("fingerprint")
        notes = [*roads.notes, *[f"{roads.name} is not the map that the plan was made on."] * is_other]
    else:
        roads = loaded.roads if loaded else reopen_roads(inputs["roads"], profile, plan._folder, download=True)
        roads = roads if loaded else roads.within(job_area(*positions(depots + stops)))
        notes = list(roads.notes)
    if matrix:
        chosen = matrix.traffic
    elif traffic is None and loaded:
        chosen = loaded.traffic
    else:
        traffic, news = (traffic, []) if traffic else TrafficSource.saved(inputs["traffic"], plan._folder, "--traffic")
        chosen = traffic.on(roads, clock.zone)
        notes += [*news, *chosen.notes]
    stop_list = StopList(depots + stops, "the plan", inputs["crs"], plan._document["summary"].get("columns", {}))
    request = Request(
        stop_list,
        depots,
        stops,
        vehicles,
        roads,
        chosen,
        clock,
        closed,
        notes,
        turning=turning_from(inputs.get("turning")),
        walk_speed=inputs.get("walk_speed") or 0.0,  # the times of a plan that does not say allow for no walks
    )
    return replace(request, allow_late_min=inputs.get("allow_late_min"), on_time=inputs.get("on_time"))


def saved_matrix(plan: Plan, newer: Table | None) -> Roads:
    if newer is None and not plan._roads:
        newer = plan._given.get("matrix")
    if newer is not None:
        return Roads(MatrixMap(newer))
    return Roads(plan._roads or MatrixMap.saved(plan._document["inputs"]["roads"], plan._folder))
