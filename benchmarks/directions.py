"""The turns of 100 car trips in each town beside OSRM's, on the stretches where both take the same roads.

python -m benchmarks.directions [TOWN ...] [--list]

--list prints each disagreement. OSRM's programs are taken from the package osrm-bindings, or from the folder
OSRM_HOME if that package is installed under another Python.
"""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.request import urlopen

import numpy as np
import osmium
import shapely
from shapely.ops import substring

import georoute
from benchmarks.common import DATA, TUESDAY_8, print_table
from georoute.common.geo import flat_xy
from georoute.roads.classes import RoadClass

TOWNS = ("milan", "malta", "portland", "porto-alegre")  # the rules were tuned on the first
TRIPS = 100
SAME_TURN_M = 40  # the two may put a turn at different nodes of one junction
SHARED_M = 60  # a turn is compared if both take the same roads this far before and after it


class Turn(NamedTuple):
    xy: Any
    way: str  # left, right, u_turn or roundabout
    exit: int | None
    text: str


@contextmanager
def osrm_server(town: Path) -> Iterator[str]:
    home = Path(os.environ.get("OSRM_HOME") or Path(find_spec("osrm").origin).parent)
    with tempfile.TemporaryDirectory() as folder, socket.socket() as free:
        copy, base = Path(folder, "town.osm.pbf"), Path(folder, "town.osrm")
        _write_sorted(town, copy)
        for program, *words in (("extract", "-p", home / "share/profiles/car.lua", copy), ("contract", base)):
            subprocess.run([home / f"bin/osrm-{program}", *words], check=True, capture_output=True)
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
        free.close()
        words = [home / "bin/osrm-routed", "-i", "127.0.0.1", "-p", str(port), "-l", "ERROR", base]
        with subprocess.Popen(words) as server:
            try:
                while server.poll() is None and not _is_listening(port):
                    time.sleep(0.1)
                yield f"http://127.0.0.1:{port}"
            finally:
                server.terminate()


def _is_listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def _write_sorted(source: Path, copy: Path) -> None:
    """OSRM reads no negative ids, which Portland has."""
    with osmium.SimpleWriter(copy) as writer:
        for kind in (osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION):
            for item in osmium.FileProcessor(source, kind):
                if item.is_way() and any(node.ref < 0 for node in item.nodes):
                    writer.add_way(item.replace(id=item.id % 2**33, nodes=[node.ref % 2**33 for node in item.nodes]))
                else:
                    writer.add(item if item.id > 0 else item.replace(id=item.id % 2**33))


def osrm_route(server: str, line: Any) -> Any:
    ends = ";".join(f"{lon},{lat}" for lon, lat in (line[0], line[-1]))
    try:
        with urlopen(f"{server}/route/v1/driving/{ends}?steps=true&overview=full&geometries=geojson") as reply:
            return json.load(reply)["routes"][0]
    except HTTPError:  # it finds no route
        return None


def their_turns(route: Any, centre: tuple[float, float]) -> Iterator[Turn]:
    """Going straight on, merging and a change of name on a slight bend are no turns."""
    for step in route["legs"][0]["steps"][1:-1]:
        made = step["maneuver"]
        kind, modifier = made["type"], made.get("modifier", "straight")
        way = "u_turn" if modifier == "uturn" else modifier.split()[-1]
        if kind in ("roundabout", "rotary", "roundabout turn"):
            way = "roundabout"
        is_passive = kind in ("merge", "notification", "exit roundabout", "exit rotary")
        if not (is_passive or way == "straight" or (kind == "new name" and "slight" in modifier)):
            xy = flat_xy(np.array([made["location"]]), centre)[0]
            yield Turn(xy, way, made.get("exit"), f"{kind}, {modifier}, exit {made.get('exit')}, {step['name']}")


def our_turns(steps: list[dict[str, Any]], xy: Any) -> Iterator[Turn]:
    for step in steps[1:-1]:
        way = step["action"] if step["action"] == "u_turn" else step["action"].rpartition("_")[2]
        if way in ("left", "right", "u_turn", "roundabout"):
            number = re.search(r"take the (\d+)\w\w exit", step["instruction"])
            yield Turn(xy[step["point"]], way, number and int(number[1]), step["instruction"])


def around(line: Any, turn: Turn, after_m: float = SHARED_M) -> Any:
    along = line.project(shapely.Point(turn.xy))
    return substring(line, max(0, along - SHARED_M), along + after_m)


def compared(ours: list[Turn], theirs: list[Turn], line: Any, other: Any) -> Iterator[tuple[str, Turn, str]]:
    """(verdict, turn, OSRM's words)"""
    near_ours, near_theirs = line.buffer(1), other.buffer(1)

    def is_shared(turn: Turn, after_m: float = SHARED_M) -> bool:
        return near_theirs.contains(around(line, turn, after_m)) and near_ours.contains(around(other, turn, after_m))

    gaps = [
        (np.hypot(*(a.xy - b.xy)), i, j) for i, a in enumerate(ours) for j, b in enumerate(theirs) if a.way == b.way
    ]
    pairs: dict[int, int] = {}
    for gap, i, j in sorted(gaps):
        if gap < SAME_TURN_M and i not in pairs and j not in pairs.values():
            pairs[i] = j
    for i, turn in enumerate(ours):
        if is_shared(turn):
            yield "agreed" if i in pairs else "invented", turn, ""
        if i in pairs and turn.exit and theirs[pairs[i]].exit and is_shared(turn, 4 * SHARED_M):
            yield "same exit" if turn.exit == theirs[pairs[i]].exit else "other exit", turn, theirs[pairs[i]].text
    yield from (("missed", turn, "") for j, turn in enumerate(theirs) if j not in pairs.values() and is_shared(turn))


def trips(roads: georoute.Roads) -> Iterator[georoute.Trip]:
    """Between the middles of random streets."""
    network, rng = roads._map.network(), np.random.default_rng(0)
    links = np.flatnonzero(network.link_stoppable & (network.link_class <= RoadClass.RESIDENTIAL))
    while True:
        ends = shapely.line_interpolate_point(network.lines(rng.choice(links, 2)), 0.5, normalized=True)
        try:
            yield georoute.route(*ends, roads, traffic="none", depart=TUESDAY_8)
        except georoute.InputError:
            continue


def verdicts(town: str, *, is_listed: bool) -> Counter[str]:
    path, counts = DATA / f"osm/{town}.osm.pbf", Counter[str]()
    roads = georoute.load_roads(path)
    centre = roads._map.network().centre
    with osrm_server(path) as server:
        for trip in trips(roads):
            line = np.array(trip.geometry.coords)
            if not (route := osrm_route(server, line)):
                continue
            xy, other = flat_xy(line, centre), flat_xy(np.array(route["geometry"]["coordinates"]), centre)
            turns = list(our_turns(trip.steps, xy)), list(their_turns(route, centre))
            for verdict, turn, words in compared(*turns, shapely.LineString(xy), shapely.LineString(other)):
                counts[verdict] += 1
                if is_listed and verdict not in ("agreed", "same exit"):
                    lon, lat = line[np.hypot(*(xy - turn.xy).T).argmin()]
                    print(f"{verdict} at {lat:.6f},{lon:.6f}: {turn.text} {words}")
            counts["trips"] += 1
            if counts["trips"] == TRIPS:
                break
    return counts


def main() -> None:
    rows = []
    for town in [word for word in sys.argv[1:] if word != "--list"] or TOWNS:
        counts = verdicts(town, is_listed="--list" in sys.argv)
        agreed, missed, invented = counts["agreed"], counts["missed"], counts["invented"]
        shares = f"{agreed / (agreed + missed):.1%}", missed, f"{invented} ({invented / (agreed + invented):.1%})"
        rows.append(
            (town, agreed + missed, *shares, f"{counts['same exit']} of {counts['same exit'] + counts['other exit']}")
        )
    print_table(("Town", "OSRM's turns", "We give the same", "Missed", "Invented", "Same roundabout exit"), rows)


if __name__ == "__main__":
    main()
