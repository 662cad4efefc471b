"""An Excel workbook: the totals, a sheet for each driver, the stops left out, the loading lists and directions."""

import io
import re
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from georoute.common.files import saving
from georoute.common.text import with_unit
from georoute.connectors.exports.cells import distinct_names

Json = dict[str, Any]
_TRAVEL_MODES = {"bike": "bicycling", "foot": "walking"}
_FIRST = ("sequence", "id", "name", "arrive", "at_door", "start", "leave", "earliest", "latest", "navigate")
_LEFT_TO_THE_TABLES = ("vehicle", "waiting_s", "service_s", "walking_s", "from_road_m")
_TASKS = ["drop", "collect"]
_HEADER_ROW = 3


def write_workbook(document: Json, stops: Any, unassigned: Any, about: str, path: Path) -> None:
    """The plan's routes have their `calls` and `departures`. The two tables are plain DataFrames with lat and lon."""
    content, routes = io.BytesIO(), document["routes"]
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheets, day = _Sheets(book), f"{datetime.fromisoformat(document['summary']['depart']):%A %Y-%m-%d}"
        if now := document["summary"].get("now"):
            day += f", re-planned at {now[11:16]}"
        titles = [f"Vehicle {route['vehicle']}" if route["vehicle"].isdigit() else route["vehicle"] for route in routes]
        plain = (re.sub(r"[][:*?/\\'\x00-\x1f]", " ", title).strip() or "Vehicle" for title in titles)
        names = distinct_names(plain, 31, ("Summary", "Left out", "Loading", "History"))
        sheets.add("Summary", f"Delivery plan, {day}", about, _totals(routes, titles))
        by_vehicle = dict(list(stops.groupby("vehicle", sort=False)))
        places = {place["id"]: place for place in document["inputs"]["depots"] + document["inputs"]["stops"]}
        has_tasks = any(map(_is_more_than_drops, routes))
        for route, title, name in zip(routes, titles, names, strict=True):
            mode = document["inputs"]["vehicles"][route["kind"]]["profile"]["mode"]
            table = by_vehicle.get(route["vehicle"], stops.iloc[:0])
            table = _with_tasks(table, route, places) if has_tasks else table
            table = _for_driver(table, _TRAVEL_MODES.get(mode, "driving"), has_tasks=has_tasks)
            sheets.add(name, f"{title}, {day}", _route_facts(route), table)
        if len(unassigned):
            sheets.add("Left out", f"Left out, {day}", "", unassigned)
        if len(loading := _loading_lists(routes, titles)):
            sheets.add("Loading", f"Loading lists, {day}", "Load in this order: the last stop's goods first.", loading)
        if len(directions := _directions(routes, titles)):
            (name,) = distinct_names(["Directions"], 31, names)
            sheets.add(name, f"Directions, {day}", "Each distance is driven after its instruction.", directions)
    with saving(path) as draft:
        draft.write_bytes(content.getvalue())


class _Link(str):
    """A web address of our own making."""


def _totals(routes: list[Json], titles: list[str]) -> Any:
    times = ["duration", "driving", "waiting"]
    times += [key for key in ("parking", "walking", "reload") if any(route.get(f"{key}_s") for route in routes)]
    has_reloads = any(route["reloads"] for route in routes)
    rows = [
        {
            "vehicle": title,
            "stops": len(route["stops"]),
            **{key: pd.Timestamp(route[key]) for key in ("start", "end")},
            **{f"{key}_h": round(route.get(f"{key}_s", 0) / 3600, 2) for key in times},
            "distance_km": round(route["distance_m"] / 1000, 1),
            **_by_unit("load", route["load"]),
            "late_stops": route["late_stops"],
            **({"reloads": len(route["reloads"])} if has_reloads else {}),
        }
        for route, title in zip(routes, titles, strict=True)
    ]
    return pd.DataFrame(rows)


def _loading_lists(routes: list[Json], titles: list[str]) -> Any:
    rows = [
        {
            "vehicle": title,
            "trip": departure["trip"],
            "at": departure["at"],
            "leave": pd.Timestamp(departure["leave"]),
            "order": order,
            "stop": goods["number"],
            **{key: goods[key] for key in ("id", "name", "ready")},
            **_by_unit("demand", goods["demand"]),
        }
        for route, title in zip(routes, titles, strict=True)
        for departure in route["departures"]
        for order, goods in enumerate(departure["goods"], 1)
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def _directions(routes: list[Json], titles: list[str]) -> Any:
    rows = [
        (title, call.get("number"), step["instruction"], step["distance_m"])
        for route, title in zip(routes, titles, strict=True)
        for call in (*route["calls"], route["finish"])
        for leg in call["legs"]
        for step in route["legs"][leg].get("steps") or ()
    ]
    return pd.DataFrame(rows, columns=["vehicle", "to_stop", "instruction", "distance_m"])


def _by_unit(name: str, amounts: dict[str, float]) -> Json:
    return {with_unit(name, unit): amount for unit, amount in amounts.items()}


def _route_facts(route: Json) -> str:
    facts = f"Leave at {route['start'][11:16]}, end at {route['end'][11:16]}, {route['distance_m'] / 1000:.1f} km."
    rests = (f"Break from {rest['start'][11:16]} to {rest['end'][11:16]}, at {rest['at']}." for rest in route["breaks"])
    back = [f"Do not deliver, but bring back: {'; '.join(route['bring_back'])}."] * bool(route["bring_back"])
    return " ".join((facts, *rests, *back))


def _is_more_than_drops(route: Json) -> bool:
    return len(route["breaks"]) > 1 or any(call["collect"] or "at" in call for call in route["calls"])


def _with_tasks(stops: Any, route: Json, places: dict[str, Json]) -> Any:
    """With a row for each reload and break, and with what is dropped and collected in each row."""
    visits, calls = iter(stops.to_dict("records")), route["calls"]
    agenda = [(next(visits) if "id" in call else _reload_row(call, places[call["at"]]), call) for call in calls]
    agenda += [(_break_row(rest), rest) for rest in route["breaks"]]
    agenda.sort(key=lambda item: item[0]["start"])
    rows, tasks = [row for row, _ in agenda], pd.DataFrame([item for _, item in agenda], columns=_TASKS)
    tasks.columns = distinct_names(_TASKS, 200, stops.columns)  # a column of the user's keeps its name
    return pd.concat((pd.DataFrame(rows, columns=stops.columns, dtype=object), tasks), axis=1)


def _reload_row(reload: Json, depot: Json) -> Json:
    times = {key: pd.Timestamp(reload[key]) for key in ("arrive", "start", "leave")}
    return {key: depot[key] for key in ("id", "lat", "lon")} | {"name": f"Reload for trip {reload['trip']}", **times}


def _break_row(rest: Json) -> Json:
    return {"name": "Break", "start": pd.Timestamp(rest["start"]), "leave": pd.Timestamp(rest["end"])}


def _for_driver(stops: Any, mode: str, *, has_tasks: bool) -> Any:
    """A link goes to one stop, since a phone's browser drops all waypoints past the third."""
    links = [
        _Link(f"https://www.google.com/maps/dir/?api=1&destination={lat:.6f}%2C{lon:.6f}&travelmode={mode}")
        if pd.notna(lat) and (lat or lon)
        else None
        for lat, lon in zip(stops["lat"], stops["lon"], strict=True)
    ]
    table = stops.rename(columns={"navigate": "navigate_input"}).assign(navigate=pd.Series(links, stops.index, object))
    first = [name for name in _FIRST if name in table] + list(stops.columns[-len(_TASKS) :]) * has_tasks
    table = table[first + [name for name in table if name not in (*first, *_LEFT_TO_THE_TABLES)]]
    return table if any(links) or table.empty else table.drop(columns=["navigate", "lat", "lon"])


class _Sheets:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.title = book.add_format({"bold": True, "font_size": 14})
        self.header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#f1efe9"})
        self.time = book.add_format({"num_format": "hh:mm", "align": "left"})

    def add(self, name: str, title: str, subtitle: str, table: Any) -> None:
        sheet = self.book.add_worksheet(name)
        for column, header in enumerate(table.columns):
            sheet.write_string(_HEADER_ROW, column, str(header), self.header)
            width = len(str(header))
            for row, cell in enumerate(table[header].tolist(), _HEADER_ROW + 1):
                width = max(width, self._write(sheet, row, column, cell))
            sheet.set_column(column, column, min(width, 45) + 2)
        sheet.write_string(0, 0, title, self.title)
        sheet.write_string(1, 0, subtitle)
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.repeat_rows(_HEADER_ROW)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def _write(self, sheet: Any, row: int, column: int, cell: Any) -> int:
        """Returns the width shown. Text is always written as text, so none of it becomes a formula or a link."""
        if isinstance(cell, _Link):
            sheet.write_url(row, column, str(cell), string="Navigate")
            return len("Navigate")
        if not isinstance(cell, list | dict) and pd.isna(cell):
            return 0
        if isinstance(cell, datetime):
            sheet.write_datetime(row, column, cell.replace(tzinfo=None), self.time)
            return len("00:00")
        is_number = isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e15
        if is_number:
            sheet.write_number(row, column, cell)
        else:
            sheet.write_string(row, column, str(cell))
        return len(str(cell))
