"""A plan in each of the formats that other programs read."""

from pathlib import Path
from typing import Any

import pandas as pd

from georoute.connectors.exports.cells import typed, with_times_as_text
from georoute.connectors.exports.csv_file import write_csv
from georoute.connectors.exports.gis import write_geojson, write_geopackage, write_shapefiles
from georoute.connectors.exports.gpx import write_gpx
from georoute.results import frames
from georoute.results.plan_file import Json


def export(document: Json, path: Path) -> None:
    about = f"Traffic: {document['summary']['traffic']}. {document['attribution']}."
    match path.suffix.lower():
        case ".gpkg":
            write_geopackage(_layers(document), about, path)
        case ".shp":
            write_shapefiles(_layers(document), path)
        case ".geojson":
            write_geojson(_layers(document), about, path)
        case ".gpx":
            write_gpx(document, about, path)
        case ".xlsx":
            from georoute.connectors.exports.workbook import write_workbook

            write_workbook(document, *_plain_tables(document), about, path)
        case _:
            served, left_out = (with_times_as_text(typed(table)).astype(object) for table in _plain_tables(document))
            table = pd.concat((served, left_out), ignore_index=True).rename(columns={"traffic": "traffic_input"})
            write_csv(table.assign(traffic=document["summary"]["traffic"]), path)


def _layers(document: Json) -> dict[str, Any]:
    return {
        name: getattr(frames, f"{name}_frame")(document) for name in ("stops", "legs", "routes", "unassigned", "depots")
    }


def _plain_tables(document: Json) -> tuple[Any, Any]:
    """The stops and those left out, with lat and lon, and x and y if they came in another CRS."""

    def plain(frame: Any) -> Any:
        degrees = frame.geometry.to_crs(4326)
        position = {"lat": degrees.y.round(7), "lon": degrees.x.round(7)}
        position |= {} if frame.crs == degrees.crs else {"x": frame.geometry.x.round(3), "y": frame.geometry.y.round(3)}
        table = pd.DataFrame(frame.drop(columns="geometry"))
        return table.rename(columns={name: f"{name}_input" for name in position}).assign(**position)

    return plain(frames.stops_frame(document)), plain(frames.unassigned_frame(document))
