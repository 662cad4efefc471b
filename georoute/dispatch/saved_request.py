"""The request that a plan was made for, taken up again with what has happened since."""

from collections.abc import Mapping
from dataclasses import replace

import shapely

from georoute.common.errors import InputError
from georoute.common.inputs import Areas, Crs, RoadSource, Table
from georoute.common.text import with_unit
from georoute.connectors.areas import read_areas
from georoute.connectors.road_area import job_area
from georoute.connectors.road_sources import reopen_roads
from georoute.dispatch.day import saved_clock
from georoute.request.loads import in_units
from georoute.request.matrix_map import MatrixMap
from georoute.request.request import Request
from georoute.request.roads import Roads, choose_roads, matrix_of
from georoute.request.stop_fields import Stop, positions
from georoute.request.stops import StopList, read_stops
from georoute.request.traffic import TrafficSource
from georoute.results.plan import Plan
from georoute.results.plan_file import stop_from, vehicle_from
from georoute.roads.road_map import RoadMap


def saved_request(
    plan: Plan, moved: RoadSource | Roads | None, traffic: TrafficSource | None, avoid: Areas | None
) -> Request:
    """The `moved` roads and `traffic` replace the plan's own, and `avoid` adds to its closed roads."""
    inputs, clock, loaded = plan._document["inputs"], saved_clock(plan._document), plan._request
    depots, stops = (list(map(stop_from, inputs[key])) for key in ("depots", "stops"))
    vehicles = list(map(vehicle_from, inputs["vehicles"]))
    profile = vehicles[0].profile
    assert profile
    closed = read_areas([shapely.from_wkt(inputs["avoid"]), *(avoid if isinstance(avoid, list | tuple) else [avoid])])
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
    return Request(stop_list, depots, stops, vehicles, roads, chosen, clock, closed, notes)


def saved_matrix(plan: Plan, newer: Table | None) -> Roads:
    if newer is not None:
        return Roads(MatrixMap(newer))
    return Roads(plan._roads or MatrixMap.saved(plan._document["inputs"]["roads"], plan._folder))


def with_stops(request: Request, source: Table | None, columns: Mapping[str, str] | None, crs: Crs | None) -> Request:
    if source is None:
        notes = ["columns and crs are for added stops, and none are added."] * bool(columns or crs is not None)
        return request.with_notes(notes)
    given = read_stops(source, columns=columns, crs=crs, needs_positions=not request.matrix)
    taken, depots = {stop.id for stop in request.stops}, {depot.id for depot in request.depots}
    stops = [stop for stop in given.stops if stop.id not in depots or "id" not in given.columns]
    stops, notes = _in_units_of(request, stops, given)
    if "id" not in given.columns:  # row numbers would collide with the plan's own
        free = (name for number in range(1, len(taken) + len(stops) + 1) if (name := f"added-{number}") not in taken)
        stops = [replace(stop, id=name) for stop, name in zip(stops, free, strict=False)]
    for stop in stops:
        if stop.id in taken:
            raise InputError(f"{given.source} adds the stop {stop.id!r}, which the plan has already. Ids must differ.")
    return replace(request, stops=request.stops + stops, notes=[*request.notes, *given.notes, *notes])


def _in_units_of(request: Request, stops: list[Stop], given: StopList) -> tuple[list[Stop], list[str]]:
    """A load that the plan has no unit for is an error, unless its column was only guessed."""
    units = request.load_units or sorted({unit for stop in stops for unit in stop.demand})
    loads = [in_units(stop.demand, units) for stop in stops]
    ours = ", ".join(with_unit("demand", unit) for unit in units)
    others = sorted({with_unit("demand", unit) for load in loads for unit in load if unit not in units})
    message = f"{given.source} has {', '.join(others)}, but the plan's loads are {ours}."
    if not given.guessed.issuperset(others):
        raise InputError(message)
    kept = [{unit: load[unit] for unit in load if unit in units} for load in loads]
    notes = [f"{message} Only those are used."] if others else []
    return [replace(stop, demand=load) for stop, load in zip(stops, kept, strict=True)], notes
