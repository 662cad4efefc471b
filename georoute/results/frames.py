"""A plan's tables as GeoDataFrames, in the CRS that the stops came in."""

import re
from collections.abc import Callable
from itertools import product
from typing import Any

import geopandas
import pandas as pd
import shapely

from georoute.common.text import with_unit
from georoute.connectors.exports.cells import typed
from georoute.results.calls import Cargo
from georoute.results.plan_file import Json

_VISIT = ("arrive", "start", "leave", "waiting_s", "service_s", "late_s", "arrive_p90", "on_time", "from_road_m")
_LEG = ("from", "to", "depart", "driving_s", "free_flow_s", "distance_m")
_ROUTE = (
    "start", "end", "duration_s", "driving_s", "waiting_s", "service_s", "break_s", "distance_m", "late_stops",
    "cost",
)  # fmt: skip
_RELOAD = ("trip", "at", "after_stops", "arrive", "start", "leave", "waiting_s", "reload_s", "unloaded", "loaded")
_NO_WALK = {"walking_s": 0, "walking_m": 0}
# Columns that appear if one of their rules is in use.
_LOAD_VARIES = {"reloads", "pickups", "pairs"}
_VISIT_BY_RULE = {
    "trip": {"reloads"},
    "parking_s": {"parking"},
    **{name: {"walks"} for name in (*_NO_WALK, "at_door")},
    "late_cost": {"soft windows"},
    "deliver_to": {"pairs"},
    "collected": {"pickups", "pairs"},
    "load": _LOAD_VARIES,
}
_ROUTE_BY_RULE = {
    "reloads": {"reloads"},
    "reload_s": {"reloads"},
    "parking_s": {"parking"},
    **{name: {"walks"} for name in _NO_WALK},
    "late_cost": {"soft windows"},
    "delivered": _LOAD_VARIES,
    "collected": {"pickups", "pairs"},
}
_INPUTS_BY_RULE = (
    "pickup_at",
    "ready",
    "skip_cost",
    "allow_late_min",
    "late_cost_per_min",
    "route_position",
    "kerb_side",
)
_LOADS = ("load", "loaded", "unloaded", "delivered", "collected")
_TIMES = ("arrive", "start", "leave", "depart", "end", "arrive_p90", "at_door")
_OURS = ("id", "name", "vehicle", "sequence", *_VISIT, "reason", "detail", "geometry")


def rules_in_use(document: Json) -> set[str]:
    """Those that have columns or layers of their own, which other plans do without."""
    stops, vehicles = document["inputs"]["stops"], document["inputs"]["vehicles"]
    used = {
        "reloads": document["summary"]["reloads"] or any(van.get("reload_min") is not None for van in vehicles),
        "breaks": document["summary"]["break_s"],
        "pickups": any(stop.get("pickup") for stop in stops),
        "pairs": any(stop.get("pickup_at") for stop in stops),
        "parking": any(stop.get("parking_s") for stop in stops),
        "walks": "walking_s" in document["summary"],
        "soft windows": any(stop.get("allow_late_min") for stop in stops) or document["summary"]["late_cost"],
    }
    return {rule for rule, is_used in used.items() if is_used}


def stops_frame(document: Json) -> Any:
    cargo, used = Cargo(document["inputs"]["stops"]), rules_in_use(document)
    rows = [
        {**_NO_WALK, "at_door": row["start"], **row}
        | {"deliver_to": cargo.receivers.get(row["id"], {}).get("id"), "collected": row["loaded"]}
        for row in _numbered(document, "stops")
    ]
    added = [name for name, rules in _VISIT_BY_RULE.items() if rules & used]
    return _with_stops(document, rows, ["id", "vehicle", "sequence", *_VISIT], added)


def unassigned_frame(document: Json) -> Any:
    return _with_stops(document, document["unassigned"], ["id", "reason", "detail"], [])


def reloads_frame(document: Json) -> Any:
    rows, points = _numbered(document, "reloads"), _points(document)
    return _located(document, _table(document, rows, ["vehicle", *_RELOAD]), [points[row["at"]] for row in rows])


def breaks_frame(document: Json) -> Any:
    rows, points = _numbered(document, "breaks"), _points(document)
    table = _table(document, rows, ["vehicle", "sequence", "at", "start", "end"])
    return _located(document, table, [points.get(row["at"]) for row in rows])


def pairs_frame(document: Json) -> Any:
    """A straight line from where each load is collected to where it is delivered."""
    visits, points = {row["id"]: row for row in _numbered(document, "stops")}, _points(document)
    rows = [
        {
            "vehicle": visits[stop["id"]]["vehicle"],
            "from": source,
            "to": stop["id"],
            "depart": visits[source]["leave"],
            "arrive": visits[stop["id"]]["arrive"],
            "load": stop["demand"],
        }
        for source, stop in Cargo(document["inputs"]["stops"]).receivers.items()
        if source in visits and stop["id"] in visits
    ]
    ends = ([points[row["from"]], points[row["to"]]] for row in rows)
    lines = [None if None in pair else shapely.LineString(pair) for pair in ends]
    return _located(document, _table(document, rows, ["vehicle", "from", "to", "depart", "arrive", "load"]), lines)


def walks_frame(document: Json) -> Any:
    rows = [row | row["walk"] for row in _numbered(document, "stops") if row.get("walking_s")]
    table = _table(document, rows, ["vehicle", "sequence", "id", "at_door", *_NO_WALK, "on_footways"])
    return _located(document, table.astype({"on_footways": bool}), [shapely.LineString(r["geometry"]) for r in rows])


def depots_frame(document: Json) -> Any:
    depots = [depot for depot in document["inputs"]["depots"] if depot["id"] in document["summary"]["depots"]]
    points = _points(document)
    return _located(document, _table(document, depots, ["id", "name"]), [points[depot["id"]] for depot in depots])


def legs_frame(document: Json) -> Any:
    rows, trip = _numbered(document, "legs"), ["trip"] * ("reloads" in rules_in_use(document))
    lines = [_line([leg]) for leg in rows]
    return _located(document, _table(document, rows, ["vehicle", "sequence", *_LEG, *trip, "load"]), lines)


def routes_frame(document: Json) -> Any:
    routes, used = document["routes"], rules_in_use(document)
    rows = [_NO_WALK | route | {key: len(route[key]) for key in ("stops", "reloads")} for route in routes]
    lines = [_line(route["legs"]) for route in routes]
    added = [name for name, rules in _ROUTE_BY_RULE.items() if rules & used]
    table = _table(document, rows, ["vehicle", "stops", *_ROUTE, "load", *added])
    return _located(document, table.assign(traffic=document["summary"]["traffic"]), lines)


def violations_frame(document: Json) -> Any:
    return _table(document, document["violations"], ["vehicle", "id", "rule", "detail"])


def changes_frame(document: Json) -> Any:
    return _table(document, document["changes"], ["change", "vehicle", "id", "detail"])


def _numbered(document: Json, key: str) -> list[Json]:
    return [
        {"vehicle": route["vehicle"], "sequence": sequence, **item}
        for route in document["routes"]
        for sequence, item in enumerate(route[key], 1)
    ]


def _line(legs: list[Json]) -> Any:
    """None if the legs have no shape, as between the places of a matrix that have no positions."""
    points = [point for leg in legs for point in leg["geometry"]]
    return None if legs and not points else shapely.LineString(points)


def _points(document: Json) -> dict[str, Any]:
    places = document["inputs"]["depots"] + document["inputs"]["stops"]
    return {at["id"]: None if None in (at["lon"], at["lat"]) else shapely.Point(at["lon"], at["lat"]) for at in places}


def _table(document: Json, rows: list[Json], columns: list[str]) -> Any:
    """A load becomes a column for each unit."""
    table = pd.DataFrame(rows, columns=[name for name in columns if name not in _LOADS])
    if not rows:  # so that an empty layer has the same fields as a full one
        table = table.astype({name: _type_of(name) for name in table})
    for name in set(_TIMES).intersection(columns):
        table[name] = pd.to_datetime(table[name], utc=True).dt.tz_convert(document["summary"]["timezone"])
    for name, unit in product(filter(_LOADS.__contains__, columns), Cargo(document["inputs"]["stops"]).units):
        table[with_unit(name, unit)] = pd.Series([row[name].get(unit, 0) for row in rows], dtype=float)
    return table


def _type_of(column: str) -> type:
    if re.search("_[sm]$|sequence|stops|trip|reloads", column):
        return int
    return float if column.endswith(("cost", "on_time")) else str


def _with_stops(document: Json, rows: list[Json], columns: list[str], added: list[str]) -> Any:
    """Add what the user said of each stop.

    A column of theirs that is named like one that every plan has gets `_input` added. Against the columns that only
    some rules bring, theirs keeps its name.
    """
    given, points = {stop["id"]: stop for stop in document["inputs"]["stops"]}, _points(document)
    ids, theirs = [row["id"] for row in rows], {name.casefold() for stop in given.values() for name in stop["extra"]}
    read_as_named = {name for name, header in document["summary"]["columns"].items() if name == header}

    def free(name: str) -> str:
        return free(f"{name}_plan") if name.casefold() in theirs else name

    def place_for(name: str) -> str:
        """A rule's value needs no second column beside the one that it was read from."""
        return name if name in read_as_named else free(name)

    table = _table(document, rows, columns)
    table.insert(1, "name", pd.Series([given[stop]["name"] for stop in ids], dtype=str))
    by_rule = [typed(_table(document, rows, added)).rename(columns=free)] if added else []
    # All stops have a say in the columns, so that `stops` and `unassigned` get the same ones.
    own = pd.DataFrame([_input_cells(stop, place_for) for stop in given.values()], list(given), dtype=object)
    own = typed(own).loc[ids].reset_index(drop=True).rename(columns={name: f"{name}_input" for name in _OURS})
    return _located(document, pd.concat((table, *by_rule, own), axis=1), [points[stop] for stop in ids])


def _input_cells(stop: Json, place_for: Callable[[str], str]) -> Json:
    cells = {with_unit("demand", unit): amount for unit, amount in stop["demand"].items()}
    by_rule: Json = {}
    for number, ends in enumerate(stop["windows"], 1):
        names = (f"{name}_{number}" if number > 1 else name for name in ("earliest", "latest"))
        (cells if number <= 2 else by_rule).update(zip(names, ends, strict=True))
    if stop["skills"]:
        cells["skills"] = ", ".join(stop["skills"])
    if stop["priority"]:
        cells["priority"] = stop["priority"]
    by_rule |= {with_unit("pickup", unit): amount for unit, amount in (stop.get("pickup") or {}).items()}
    by_rule |= {name: stop.get(name) for name in _INPUTS_BY_RULE}
    by_rule["parking_min"] = stop["parking_s"] / 60 if stop.get("parking_s") else None
    by_rule["only_vehicle"] = ", ".join(stop.get("only_vehicle") or ()) or None
    if lookup := stop.get("lookup"):
        by_rule |= {
            name: lookup[name] or None
            for name in ("match", "matched_address")
            if stop["extra"].get(name) != lookup[name]
        }
    theirs = {f"{name}_input" if name in cells else name: value for name, value in stop["extra"].items()}
    ours = {place_for(name): value for name, value in by_rule.items() if value is not None}
    return cells | theirs | {name: value for name, value in ours.items() if theirs.get(name) is None}


def _located(document: Json, table: Any, geometry: list[Any]) -> Any:
    frame = geopandas.GeoDataFrame(table, geometry=geopandas.GeoSeries(geometry, crs=4326))
    frame = frame.to_crs(document["inputs"]["crs"])
    frame.attrs["traffic"] = document["summary"]["traffic"]
    return frame
