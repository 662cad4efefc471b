"""The job that a plan was made for, taken up again with what has happened since."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import shapely

from georoute.connectors.areas import read_areas
from georoute.connectors.road_area import job_area
from georoute.connectors.road_sources import reopen_roads
from georoute.connectors.tables.columns import Vocabulary, columns_with_warnings
from georoute.connectors.tables.numbers import number
from georoute.connectors.tables.sources import read_table
from georoute.connectors.tables.stops import read_stops
from georoute.connectors.tables.table import as_text
from georoute.model.errors import InputError
from georoute.model.stops import Stop, StopList, positions
from georoute.planning.inputs.fleets import in_units, with_unit
from georoute.planning.inputs.job import Job
from georoute.planning.inputs.loaded_roads import choose_roads
from georoute.planning.inputs.traffic_choice import TrafficRequest
from georoute.planning.replanning.day import saved_clock
from georoute.planning.results.plan import Plan
from georoute.planning.results.plan_file import stop_from, vehicle_from

_IDS = Vocabulary({"id": "stop stopid", "sequence": "seq"})


def saved_job(plan: Plan, roads: Any, traffic: TrafficRequest | None, avoid: Any) -> Job:
    """`roads` and `traffic` replace the plan's own, and `avoid` adds to its closed roads."""
    inputs, clock, loaded = plan._document["inputs"], saved_clock(plan._document), plan._job
    depots, stops = (list(map(stop_from, inputs[key])) for key in ("depots", "stops"))
    vehicles = list(map(vehicle_from, inputs["vehicles"]))
    profile = vehicles[0].profile
    assert profile
    closed = read_areas([shapely.from_wkt(inputs["avoid"]), *(avoid if isinstance(avoid, list | tuple) else [avoid])])
    if roads is not None:
        roads = choose_roads(roads, profile, depots + stops)
        is_other = roads.origin.get("fingerprint") != inputs["roads"].get("fingerprint")
        notes = [*roads.notes, *[f"{roads.name} is not the map that the plan was made on."] * is_other]
    else:
        roads = loaded.roads if loaded else reopen_roads(inputs["roads"], profile, plan._folder, download=True)
        roads = roads if loaded else roads.within(job_area(*positions(depots + stops)))
        notes = list(roads.notes)
    if traffic is None and loaded:
        chosen = loaded.traffic
    else:
        traffic, news = (traffic, []) if traffic else TrafficRequest.saved(inputs["traffic"], plan._folder, "--traffic")
        chosen = traffic.on(roads, clock.zone)
        notes += [*news, *chosen.notes]
    stop_list = StopList(depots + stops, "the plan", inputs["crs"], plan._document["summary"].get("columns", {}))
    return Job(stop_list, depots, stops, vehicles, roads, chosen, clock, closed, notes)


def with_stops(job: Job, source: Any, columns: Mapping[str, str] | None, crs: Any) -> Job:
    given = read_stops(source, columns=columns, crs=crs)
    taken, depots = {stop.id for stop in job.stops}, {depot.id for depot in job.depots}
    stops = [stop for stop in given.stops if stop.id not in depots or "id" not in given.columns]
    stops, notes = _in_units_of(job, stops, given)
    if "id" not in given.columns:  # row numbers would collide with the plan's own
        free = (name for number in range(1, len(taken) + len(stops) + 1) if (name := f"added-{number}") not in taken)
        stops = [replace(stop, id=name) for stop, name in zip(stops, free, strict=False)]
    for stop in stops:
        if stop.id in taken:
            raise InputError(f"{given.source} adds the stop {stop.id!r}, which the plan has already. Ids must differ.")
    return replace(job, stops=job.stops + stops, notes=[*job.notes, *given.notes, *notes])


def read_ids(source: Any, option: str, known: set[str]) -> dict[str, float]:
    """From a list, text with commas, or a table with the column id. Each id has its `sequence` there, else 0."""
    ids: list[str] = []
    sequence: dict[str | None, float | None] = {}
    for item in source if isinstance(source, list | tuple | set | frozenset) else [source]:
        if (
            hasattr(item, "columns")
            or isinstance(item, os.PathLike)
            or (isinstance(item, str) and item not in known and os.path.isfile(item))  # noqa: PTH113
        ):
            table = read_table(item, option, _IDS)
            found = columns_with_warnings(table, _IDS)
            if not (header := found.get("id")):
                raise InputError(f"{table.name} needs a column id.")
            ids += filter(None, table.texts(header))
            if option == "done":
                sequence |= dict(zip(table.texts(header), table.parsed(found.get("sequence"), number), strict=True))
        elif hasattr(item, "ndim") and item.ndim:
            ids += map(as_text, item.tolist())
        elif (text := as_text(item)) in known or text.casefold() != "none":
            ids += [text] if text in known else filter(None, map(str.strip, text.split(",")))
    for stop in ids:
        if stop not in known:
            raise InputError(f"{option}: the plan has no stop {stop!r}, and there is no such file.")
    return {stop: sequence.get(stop) or 0.0 for stop in ids}


def _in_units_of(job: Job, stops: list[Stop], given: StopList) -> tuple[list[Stop], list[str]]:
    """A load that the plan has no unit for is an error, unless its column was only guessed."""
    units = job.load_units or sorted({unit for stop in stops for unit in stop.demand})
    loads = [in_units(stop.demand, units) for stop in stops]
    ours = ", ".join(with_unit("demand", unit) for unit in units)
    others = sorted({with_unit("demand", unit) for load in loads for unit in load if unit not in units})
    message = f"{given.source} has {', '.join(others)}, but the plan's loads are {ours}."
    if not given.guessed.issuperset(others):
        raise InputError(message)
    kept = [{unit: load[unit] for unit in load if unit in units} for load in loads]
    notes = [f"{message} Only those are used."] if others else []
    return [replace(stop, demand=load) for stop, load in zip(stops, kept, strict=True)], notes
