"""From a request's body to a call of the library."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import shapely

import georoute
from georoute.common.errors import GeorouteError, InputError
from georoute.connectors.areas import HOURS_COLUMN
from georoute.connectors.tables.layer_choice import with_layer
from georoute.connectors.tables.sources import read_table
from georoute.editing.context import warm
from georoute.native.threads import thread_count
from georoute.request.stop_fields import STOP_FIELDS
from georoute.results.plan import Plan
from georoute.service import bodies
from georoute.service.history import Version
from georoute.service.jobs import Job
from georoute.service.service import Service

Json = dict[str, Any]


def review(service: Service, body: bodies.Sheet) -> Json:
    options = _options(service, body)
    if isinstance(body.stops, list):
        service.limits.check_stops(len(body.stops))
    found = georoute.review(**options, roads=service.maps.chosen(body.demo)["roads"])
    service.limits.check_stops(found["rows"])
    return dict(service.public(found))


def planning(service: Service, body: bodies.NewPlan) -> Callable[[Job], Plan]:
    """What is past a limit is refused now, and not after it has waited."""
    service.limits.check_seconds(body.seconds)
    options = _options(service, body)
    service.limits.check_stops(_count_rows(options))
    if body.matrix is None:
        options |= service.maps.chosen(body.demo, body.traffic)
    if body.avoid is not None:
        options["avoid"] = _geometry(body.avoid)
    return lambda job: georoute.plan(**options | _search(body, job))


def improving(service: Service, plan: Plan, body: bodies.Improve) -> Callable[[Job], Plan]:
    service.limits.check_seconds(body.seconds)
    return lambda job: georoute.improve(plan, **_options(service, body) | _search(body, job))


def prepare_edits(version: Version) -> None:
    """So that the first drag is quick. Whatever fails here is reported by that edit."""
    with suppress(GeorouteError), version.loading:
        warm(version.job.result)


def edited(version: Version, edit: bodies.Move | bodies.Remove | bodies.SetPosition | bodies.Lock) -> Plan:
    with version.loading:  # to wait for that is quicker than to begin it again
        plan: Plan = version.job.result
    match edit:
        case bodies.Move():
            place = {"before": edit.before, "after": edit.after}
            return georoute.move_stop(plan, edit.stops, edit.vehicle, index=edit.index, **place)
        case bodies.Remove():
            return georoute.remove_stop(plan, edit.stops)
        case bodies.SetPosition():
            return georoute.set_position(plan, edit.stop, edit.position)
        case bodies.Lock(action="unlock"):
            return georoute.unlock(plan, stops=edit.stops, vehicles=edit.vehicles)
        case _:
            return georoute.lock(plan, stops=edit.stops or (), vehicles=edit.vehicles or ())


def _options(service: Service, body: bodies.Body) -> Json:
    given = {name: value for name, value in body if value is not None and name not in ("demo", "action")}
    return {
        name: service.uploads.path(value.file) if isinstance(value, bodies.Upload) else value
        for name, value in given.items()
    }


def _search(body: bodies.Search, job: Job) -> Json:
    return {"progress": job.report, "threads": min(body.threads or job.threads, thread_count(None))}


def _count_rows(options: Json) -> int:
    if isinstance(options["stops"], list):
        return len(options["stops"])
    columns = {name: header for name, header in options.get("columns", {}).items() if header}
    return len(read_table(with_layer(options["stops"], options.get("layer")), "the stops", STOP_FIELDS, columns).rows)


def _geometry(geojson: Json) -> Any:
    try:
        shapes = shapely.from_geojson(json.dumps(geojson))
    except shapely.errors.ShapelyError as error:
        raise InputError(f"avoid is not GeoJSON ({error}).") from None
    features = geojson["features"] if geojson["type"] == "FeatureCollection" else [geojson]
    cells = [own if isinstance(own := each.get("properties"), dict) else {} for each in features]
    if not any(hours := [own.get(HOURS_COLUMN) for own in cells]):
        return shapes
    from geopandas import GeoDataFrame

    return GeoDataFrame({HOURS_COLUMN: hours}, geometry=[shapely.from_geojson(json.dumps(each)) for each in features])
