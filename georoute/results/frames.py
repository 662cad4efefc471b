"""A plan's tables as GeoDataFrames, in the CRS that the stops came in."""

import re
from typing import Any

import geopandas
import pandas as pd
import shapely

from georoute.common.text import with_unit
from georoute.connectors.exports.cells import typed
from georoute.results.plan_file import Json

_VISIT = ("arrive", "start", "leave", "waiting_s", "service_s", "late_s", "arrive_p90", "on_time", "from_road_m")
_LEG = ("from", "to", "depart", "driving_s", "free_flow_s", "distance_m")
_ROUTE = (
    "start", "end", "duration_s", "driving_s", "waiting_s", "service_s", "break_s", "distance_m", "late_stops",
    "cost",
)  # fmt: skip
_TIMES = ("arrive", "start", "leave", "depart", "end", "arrive_p90")
_OURS = ("id", "name", "vehicle", "sequence", *_VISIT, "reason", "detail", "geometry")


def stops_frame(document: Json) -> Any:
    rows = [
        {"vehicle": route["vehicle"], "sequence": sequence, **visit}
        for route in document["routes"]
        for sequence, visit in enumerate(route["stops"], 1)
    ]
    return _with_stops(document, rows, ["id", "vehicle", "sequence", *_VISIT])


def unassigned_frame(document: Json) -> Any:
    return _with_stops(document, document["unassigned"], ["id", "reason", "detail"])


def depots_frame(document: Json) -> Any:
    depots = [depot for depot in document["inputs"]["depots"] if depot["lat"] is not None]
    return _located(
        document, _table(document, depots, ["id", "name"]), [shapely.Point(d["lon"], d["lat"]) for d in depots]
    )


def legs_frame(document: Json) -> Any:
    rows = [
        {"vehicle": route["vehicle"], "sequence": sequence, **leg}
        for route in document["routes"]
        for sequence, leg in enumerate(route["legs"], 1)
    ]
    lines = [shapely.LineString(leg["geometry"]) for leg in rows]
    return _located(document, _table(document, rows, ["vehicle", "sequence", *_LEG]), lines)


def routes_frame(document: Json) -> Any:
    routes = document["routes"]
    loads = [{with_unit("load", unit): load for unit, load in route["load"].items()} for route in routes]
    rows = [{**route, "stops": len(route["stops"]), **load} for route, load in zip(routes, loads, strict=True)]
    lines = [shapely.LineString([point for leg in route["legs"] for point in leg["geometry"]]) for route in routes]
    table = _table(document, rows, ["vehicle", "stops", *_ROUTE, *next(iter(loads), ())])
    return _located(document, table.assign(traffic=document["summary"]["traffic"]), lines)


def violations_frame(document: Json) -> Any:
    return _table(document, document["violations"], ["vehicle", "id", "rule", "detail"])


def changes_frame(document: Json) -> Any:
    return _table(document, document["changes"], ["change", "vehicle", "id", "detail"])


def _table(document: Json, rows: list[Json], columns: list[str]) -> Any:
    table = pd.DataFrame(rows, columns=columns)
    if not rows:  # so that an empty layer has the same fields as a full one
        table = table.astype(
            {
                name: int if re.search("_[sm]$|sequence|stops", name) else float if name in ("cost", "on_time") else str
                for name in columns
            }
        )
    for name in set(_TIMES).intersection(columns):
        table[name] = pd.to_datetime(table[name], utc=True).dt.tz_convert(document["summary"]["timezone"])
    return table


def _with_stops(document: Json, rows: list[Json], columns: list[str]) -> Any:
    """Add what the user said of each stop. A column of theirs that has one of our names gets `_input` added."""
    given = {stop["id"]: stop for stop in document["inputs"]["stops"]}
    stops = [given[row["id"]] for row in rows]
    table = _table(document, rows, columns)
    table.insert(1, "name", pd.Series([stop["name"] for stop in stops], dtype=str))
    # All stops have a say in the columns, so that `stops` and `unassigned` get the same ones.
    own = pd.DataFrame([_input_cells(stop) for stop in given.values()], list(given), dtype=object)
    own = typed(own).loc[[row["id"] for row in rows]].reset_index(drop=True)
    table = pd.concat((table, own.rename(columns={name: f"{name}_input" for name in _OURS})), axis=1)
    points = [None if None in (stop["lon"], stop["lat"]) else shapely.Point(stop["lon"], stop["lat"]) for stop in stops]
    return _located(document, table, points)


def _input_cells(stop: Json) -> Json:
    cells = {with_unit("demand", unit): amount for unit, amount in stop["demand"].items()}
    for suffix, (earliest, latest) in zip(("", "_2"), stop["windows"], strict=False):
        cells |= {f"earliest{suffix}": earliest, f"latest{suffix}": latest}
    if stop["skills"]:
        cells["skills"] = ", ".join(stop["skills"])
    if stop["priority"]:
        cells["priority"] = stop["priority"]
    return cells | {f"{name}_input" if name in cells else name: value for name, value in stop["extra"].items()}


def _located(document: Json, table: Any, geometry: list[Any]) -> Any:
    frame = geopandas.GeoDataFrame(table, geometry=geopandas.GeoSeries(geometry, crs=4326))
    frame = frame.to_crs(document["inputs"]["crs"])
    frame.attrs["traffic"] = document["summary"]["traffic"]
    return frame
