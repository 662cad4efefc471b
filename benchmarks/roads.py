"""Loading Milan, its matrix and its candidate lists, beside OSRM and Valhalla.

python -m benchmarks.roads
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import osrm
import valhalla

import georoute
from benchmarks.common import DATA, MILAN, TUESDAY_8, print_table, timed
from benchmarks.stacks import prepare_osrm
from georoute.common.clock import SLOT_S
from georoute.native.threads import Workers, thread_count
from georoute.request.request import read_trip_request
from georoute.request.stops import read_stops
from georoute.request.traffic import TrafficSource
from georoute.travel.lazy import CANDIDATES
from georoute.travel.profile_roads import place_on_roads

STOPS = DATA / "stops/milan-200.csv"
REPEATS = 3
# Routable means with the turn graph built. The process prints its own time, which leaves out imports.
LOAD = f"""
import time, numpy, osmium
from georoute import load_roads
from georoute.roads.graph import build_graph
started = time.perf_counter()
roads = load_roads({str(MILAN)!r})
build_graph(roads._map.network(), roads._map.profile, numpy.ones(len(roads._map.network().conditions) + 1, bool))
print(time.perf_counter() - started)
"""


def build_valhalla(folder: Path) -> Path:
    shutil.rmtree(folder / "tiles", ignore_errors=True)
    (folder / "tiles").mkdir()
    config = valhalla.get_config(tile_extract="", tile_dir=folder / "tiles")
    config["service_limits"]["auto"]["max_matrix_location_pairs"] = 10**6
    (folder / "valhalla.json").write_text(json.dumps(config))
    builder = Path(valhalla.__file__).parent / "bin/valhalla_build_tiles"
    subprocess.run([builder, "-c", folder / "valhalla.json", MILAN], check=True, capture_output=True)
    return folder / "valhalla.json"


def load_in_new_process(cache: Path) -> tuple[float, float]:
    """(the whole process, the loading alone)"""
    environment = os.environ | {"GEOROUTE_CACHE": str(cache)}
    seconds, printed = timed(lambda: subprocess.check_output([sys.executable, "-c", LOAD], env=environment))
    return seconds, float(printed)


def candidate_lists(roads: georoute.Roads, nearest: int, threads: int) -> tuple[float, int]:
    """Search from every stop in each quarter hour from 08:00 to 18:00: (seconds, edges settled)."""
    options = {"traffic": TrafficSource.of("typical"), "profile": None, "timezone": None, "avoid": None}
    request, day = read_trip_request(read_stops(STOPS), roads, depart=TUESDAY_8, **options), (8 * 3600, 18 * 3600)
    stops, router = request.stops, place_on_roads(request, roads._map.profile, day, [0]).router()
    searches = [(stop, leave) for stop in range(len(stops)) for leave in np.arange(*day, SLOT_S)]
    with Workers(threads) as workers:
        seconds, _ = timed(lambda: workers.map(lambda search: router.search(*search, nearest + 1), searches))
    return seconds, router.settled()


def main() -> None:
    threads = thread_count(None)
    points = [{"lat": stop.lat, "lon": stop.lon} for stop in read_stops(STOPS).stops]
    request = {"sources": points, "targets": points, "costing": "auto"}
    table_request = osrm.TableParameters(coordinates=[(point["lon"], point["lat"]) for point in points])
    roads = georoute.load_roads(MILAN)
    georoute.matrix(STOPS, roads)  # loads the kernels
    runs = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            building, config = timed(partial(build_valhalla, folder))
            actor = valhalla.Actor(config)
            preparing = prepare_osrm(folder)
            engine = osrm.OSRM(storage_config=str(folder / "milan.osrm"), use_shared_memory=False)
            runs.append(
                (
                    preparing,
                    timed(partial(engine.Table, table_request))[0],
                    building,
                    load_in_new_process(folder)[0],
                    load_in_new_process(folder)[1],
                    timed(partial(actor.matrix, request))[0],
                    *(
                        timed(partial(georoute.matrix, STOPS, roads, depart=TUESDAY_8, threads=n))[0]
                        for n in (threads, 1)
                    ),
                    *(candidate_lists(roads, 20, n)[0] for n in (threads, 1)),
                )
            )
    preparing, table, building, cold, cached, peer, matrix, matrix_1, lists, lists_1 = map(
        median, zip(*runs, strict=True)
    )
    settled = [candidate_lists(roads, nearest, threads)[1] for nearest in (20, CANDIDATES, len(points))]
    print_table(
        ("", "OSRM", "Valhalla", "georoute", "on one thread"),
        [
            (
                "Map file to routable network, whole process",
                f"{preparing:.1f} s",
                f"{building:.1f} s",
                f"{cold:.2f} s",
                "the same",
            ),
            ("The same from the cache, without imports", "", "", f"{cached:.2f} s", "the same"),
            ("201 x 201 matrix", f"{table:.2f} s", f"{peer:.1f} s", f"{matrix:.2f} s", f"{matrix_1:.2f} s"),
            ("20 candidates a stop, in each of 40 quarter hours", "", "", f"{lists:.2f} s", f"{lists_1:.2f} s"),
        ],
    )
    print(
        f"Edges settled, of {settled[2]:,} for all pairs in all slots: {settled[0] / settled[2]:.1%} for 20 candidates,"
    )
    print(f"and {settled[1] / settled[2] / 40:.2%} for the one search to {CANDIDATES} that a plan starts with.")


if __name__ == "__main__":
    main()
