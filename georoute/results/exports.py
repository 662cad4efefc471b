"""A plan in each of the formats that other programs read."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from georoute.common.errors import InputError
from georoute.connectors.exports.cells import typed, with_times_as_text
from georoute.connectors.exports.csv_file import write_csv
from georoute.connectors.exports.gis import (
    layers_beside,
    layers_in_geopackage,
    write_geojson,
    write_geopackage,
    write_shapefiles,
)
from georoute.connectors.exports.gpx import write_gpx
from georoute.results import frames
from georoute.results.calls import Cargo
from georoute.results.itinerary import with_itineraries
from georoute.results.plan_file import Json

_LAYERS, _LAYERS_BY_RULE = ("stops", "legs", "routes", "unassigned", "depots"), ("reloads", "pairs", "breaks", "walks")
_SHORT_LOADS = {"collected": "coll", "delivered": "deliv", "unloaded": "unload"}
_OUR_MARK = "Traffic: "  # how the description of each of our layers begins


def export(document: Json, path: Path) -> None:
    about = f"{_OUR_MARK}{document['summary']['traffic']}. {document['attribution']}."
    places = document["inputs"]["depots"] + document["inputs"]["stops"]
    if path.suffix.lower() == ".gpx" and all(place["lat"] is None for place in places):
        raise InputError(
            f"Cannot write {path.name}: GPX needs positions, and the stops have none. Write .xlsx or .csv."
        )
    match path.suffix.lower():
        case ".gpkg":
            write_geopackage(_layers(document, layers_in_geopackage(path, _OUR_MARK)), about, path)
        case ".shp":
            layers, names = _layers(document, layers_beside(path, _LAYERS_BY_RULE)), _short_load_names(document)
            write_shapefiles({name: frame.rename(columns=names) for name, frame in layers.items()}, path)
        case ".geojson":
            write_geojson(_layers(document), about, path)
        case ".gpx":
            write_gpx(with_itineraries(document), about, path)
        case ".xlsx":
            from georoute.connectors.exports.workbook import write_workbook

            write_workbook(with_itineraries(document), *_plain_tables(document), about, path)
        case _:
            served, left_out = (with_times_as_text(typed(table)).astype(object) for table in _plain_tables(document))
            table = pd.concat((served, left_out), ignore_index=True).rename(columns={"traffic": "traffic_input"})
            write_csv(table.assign(traffic=document["summary"]["traffic"]), path)


def _layers(document: Json, written_before: Iterable[str] = ()) -> dict[str, Any]:
    """A layer of an earlier plan is written even if it is empty, so that it does not pass for this plan's."""
    wanted = frames.rules_in_use(document).union(written_before)
    names = (*_LAYERS, *(name for name in _LAYERS_BY_RULE if name in wanted))
    return {name: getattr(frames, f"{name}_frame")(document) for name in names}


def _short_load_names(document: Json) -> dict[str, str]:
    """Cut at ten bytes, collected_kg and collected_m3 would lose their units."""
    stops = document["inputs"]["stops"]
    theirs = {name for stop in stops for name in stop["extra"]}
    names = {f"{long}_{unit}": f"{short}_{unit}" for long, short in _SHORT_LOADS.items() for unit in Cargo(stops).units}
    return {long: short for long, short in names.items() if not theirs & {long, short}}


def _plain_tables(document: Json) -> tuple[Any, Any]:
    """The stops and those left out, with lat and lon, and x and y if they came in another CRS."""

    def plain(frame: Any) -> Any:
        degrees = frame.geometry.to_crs(4326)
        position = {"lat": degrees.y.round(7), "lon": degrees.x.round(7)}
        position |= {} if frame.crs == degrees.crs else {"x": frame.geometry.x.round(3), "y": frame.geometry.y.round(3)}
        table = pd.DataFrame(frame.drop(columns="geometry"))
        return table.rename(columns={name: f"{name}_input" for name in position}).assign(**position)

    return plain(frames.stops_frame(document)), plain(frames.unassigned_frame(document))
