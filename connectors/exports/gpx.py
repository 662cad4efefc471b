"""GPX 1.1: a waypoint for each stop and reload, and for each vehicle a route through them and a track on its roads."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from georoute.common.files import saving
from georoute.connectors.exports.cells import xml_safe

Json = dict[str, Any]


def write_gpx(document: Json, about: str, path: Path) -> None:
    """The plan's routes have their `calls`. The directions are on the track, so that a route stays a list of stops."""
    inputs, routes = document["inputs"], document["routes"]
    given = {stop["id"]: stop for stop in inputs["depots"] + inputs["stops"]}
    root = _root("Delivery plan", about)
    for route in routes:
        for call in route["calls"]:
            which = f"stop {call['number']}" if "id" in call else f"reload for trip {call['trip']}"
            _stop(root, "wpt", given[_place(call)], _time(call), f"Vehicle {route['vehicle']}, {which}", _tasks(call))
        for rest in (rest for rest in route["breaks"] if rest["at"] in given):
            place, until = given[rest["at"]] | {"name": "Break"}, f"until {rest['end'][11:16]}"
            _stop(root, "wpt", place, rest["start"], f"Vehicle {route['vehicle']}, break", until)
    for stop in document["unassigned"]:
        _stop(root, "wpt", given[stop["id"]], None, f"Left out: {stop['detail']}")
    for route in routes:
        line = _texts(SubElement(root, "rte"), name=f"Vehicle {route['vehicle']}")
        vehicle = inputs["vehicles"][route["kind"]]
        visits = [
            (vehicle["start"], route["start"], ""),
            *((_place(call), _time(call), "" if "id" in call else "Reload") for call in route["calls"]),
            (vehicle["end"], route["end"], ""),
        ]
        for stop, time, what in visits:
            _stop(line, "rtept", given[stop], time, what)
    is_on_roads = inputs["roads"]["kind"] != "matrix"  # a straight line is no track to follow
    for route in (route for route in routes if route["legs"] and is_on_roads):
        segment = SubElement(_texts(SubElement(root, "trk"), name=f"Vehicle {route['vehicle']}"), "trkseg")
        for leg in route["legs"]:
            steps = _step_texts(leg.get("steps") or ())
            for point, ((lon, lat), seconds) in enumerate(zip(leg["geometry"], leg["geometry_s"], strict=True)):
                _texts(_point(segment, "trkpt", lat, lon), time=_utc(leg["depart"], seconds), **steps.get(point, {}))
    _write(root, path)


def write_trip_gpx(line: list[list[float]], steps: list[Json], about: str, path: Path) -> None:
    """A route with a point for each step, and a track along the roads."""
    root, texts = _root("Trip", about), _step_texts(steps)
    route = _texts(SubElement(root, "rte"), name="Directions")
    segment = SubElement(_texts(SubElement(root, "trk"), name="Trip"), "trkseg")
    for point, (lon, lat) in enumerate(line):
        _point(segment, "trkpt", lat, lon)
        if point in texts:
            _texts(_point(route, "rtept", lat, lon), **texts[point])
    _write(root, path)


def _step_texts(steps: Iterable[Json]) -> dict[int, dict[str, str]]:
    """By the point of the line. Steps that begin at one point are told together."""
    texts = {}
    for point, together in groupby(steps, itemgetter("point")):
        own = list(together)
        name, metres = ". ".join(step["instruction"] for step in own), sum(step["distance_m"] for step in own)
        texts[point] = {
            "name": name,
            "desc": f"{name}, and go {metres} m" if metres else name,
            "type": own[0]["action"],
        }
    return texts


def _root(name: str, about: str) -> Element:
    root = Element("gpx", version="1.1", creator="georoute", xmlns="http://www.topografix.com/GPX/1/1")
    _texts(SubElement(root, "metadata"), name=name, desc=about)
    return root


def _write(root: Element, path: Path) -> None:
    indent(root, "")
    with saving(path) as draft:
        ElementTree(root).write(draft, "utf-8", xml_declaration=True)


def _place(call: Json) -> str:
    return str(call["id" if "id" in call else "at"])


def _time(call: Json) -> str:
    return str(call.get("at_door") or call["start"])


def _tasks(call: Json) -> str:
    off, on = ("drop", "collect") if "id" in call else ("unload", "load")
    late = [f"{max(1, round(call['late_s'] / 60))} min late"] if call.get("late_s") else []
    walk = [f"walk {call['walk']['distance_m']} m from the vehicle"] if call.get("walking_s") else []
    loads = [f"{verb} {call[key]}" for verb, key in ((off, "drop"), (on, "collect")) if call[key]]
    return ", ".join(late + walk + loads)


def _stop(parent: Element, tag: str, stop: Json, time: str | None, about: str, tasks: str = "") -> None:
    if stop["lat"] is None:
        return
    desc = ", ".join(filter(None, (about, time and f"at {time[11:16]}", tasks)))
    texts = {
        "time": time and _utc(time),
        "name": stop["name"] or stop["id"],
        "cmt": stop["name"] and stop["id"],
        "desc": desc,
    }
    _texts(_point(parent, tag, stop["lat"], stop["lon"]), **texts)


def _point(parent: Element, tag: str, lat: float, lon: float) -> Element:
    lon = -180 if lon >= 179.99999995 else lon  # GPX has no +180
    return SubElement(parent, tag, lat=f"{lat:.7f}", lon=f"{lon:.7f}")


def _texts(parent: Element, **texts: str | None) -> Element:
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = xml_safe(text)
    return parent


def _utc(iso: str, later_s: int = 0) -> str:
    return f"{datetime.fromisoformat(iso).astimezone(UTC) + timedelta(seconds=later_s):%Y-%m-%dT%H:%M:%SZ}"
