"""What a user would assemble instead: OSRM or OSMnx for the matrix, and VROOM or OR-Tools to solve."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.common import MILAN, timed
from benchmarks.traffic_worth import END_H, START_H

SAMPLED_ROWS = 30


def prepare_osrm(folder: Path) -> float:
    import osrm

    home, base = Path(osrm.__file__).parent, folder / "milan.osrm"
    steps = [
        [home / "bin/osrm-extract", "-p", home / "share/profiles/car.lua", shutil.copy(MILAN, folder)],
        [home / "bin/osrm-contract", base],
    ]
    return timed(lambda: [subprocess.run(step, check=True, capture_output=True) for step in steps])[0]


def osrm_table_s(folder: Path, stops: Any) -> float:
    import osrm

    request = osrm.TableParameters(coordinates=list(zip(stops["lon"], stops["lat"], strict=True)))
    return timed(lambda: osrm.OSRM(storage_config=str(folder / "milan.osrm"), use_shared_memory=False).Table(request))[
        0
    ]


def prepare_osmnx(folder: Path) -> tuple[float, Any]:
    """OSMnx reads no .pbf. It is not charged for the XML of the roads that it gets instead."""
    import osmium
    import osmnx

    kinds = ["motorway", "trunk", "primary", "secondary", "tertiary"]
    wanted = [*kinds, *(f"{kind}_link" for kind in kinds), "unclassified", "residential", "living_street"]
    with osmium.BackReferenceWriter(folder / "milan.osm", MILAN, remove_tags=False) as writer:
        for way in osmium.FileProcessor(MILAN, osmium.osm.WAY):
            if way.tags.get("highway") in wanted:
                writer.add(way)
    return timed(lambda: osmnx.add_edge_travel_times(osmnx.add_edge_speeds(osmnx.graph_from_xml(folder / "milan.osm"))))


def networkx_table_s(graph: Any, stops: Any) -> float:
    """Scaled up from a sample of its rows."""
    import networkx as nx

    sources = np.random.default_rng(0).choice(list(graph), SAMPLED_ROWS).tolist()
    seconds, _ = timed(
        lambda: [nx.single_source_dijkstra_path_length(graph, node, weight="travel_time") for node in sources]
    )
    return seconds * len(stops) / SAMPLED_ROWS


def vroom_order(stops: Any, seconds: Any, capacity: int, threads: int, budget_s: int) -> Any:
    """It lowers driving time, since it has no cost for waiting."""
    from datetime import timedelta

    import vroom

    job, shift = vroom.Input(), vroom.TimeWindow(3600 * START_H, 3600 * END_H)
    job.set_durations_matrix("car", np.ceil(seconds).astype(np.uint32))
    job.add_vehicle(
        [
            vroom.Vehicle(van, start=0, end=0, capacity=[capacity], time_window=shift)
            for van in range(_vans(stops, capacity))
        ]
    )
    for index, (stop, window) in list(enumerate(zip(stops.itertuples(), _windows(stops), strict=True)))[1:]:
        rules = {"delivery": [int(stop.demand)], "time_windows": [vroom.TimeWindow(*window)]}
        job.add_job(vroom.Request(index, location=index, default_service=int(60 * stop.service_min), **rules))
    steps = job.solve(exploration_level=5, nb_threads=threads, timeout=timedelta(seconds=budget_s)).routes.query(
        "type == 'job'"
    )
    return pd.DataFrame(
        {"vehicle": steps["vehicle_id"].to_numpy(), "id": stops["id"].to_numpy()[steps["id"].to_numpy(int)]}
    )


def ortools_order(stops: Any, seconds: Any, capacity: int, budget_s: int) -> Any:
    """Guided local search on working time. None if it finds no solution."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    vans = _vans(stops, capacity)
    places = pywrapcp.RoutingIndexManager(len(stops), vans, 0)
    model = pywrapcp.RoutingModel(places)
    busy = model.RegisterTransitMatrix((np.ceil(seconds) + 60 * stops[["service_min"]].to_numpy()).astype(int).tolist())
    model.AddDimension(busy, 3600 * END_H, 3600 * END_H, False, "time")
    model.AddDimension(
        model.RegisterUnaryTransitVector(stops["demand"].astype(int).tolist()), 0, capacity, True, "load"
    )
    clock = model.GetDimensionOrDie("time")
    model.SetArcCostEvaluatorOfAllVehicles(busy)
    clock.SetSlackCostCoefficientForAllVehicles(1)
    for index, window in list(enumerate(_windows(stops)))[1:]:
        clock.CumulVar(places.NodeToIndex(index)).SetRange(*window)
    for van in range(vans):
        clock.CumulVar(model.Start(van)).SetValue(3600 * START_H)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.seconds = budget_s
    if not (solution := model.SolveWithParameters(search)):
        return None
    visits = []
    for van in range(vans):
        index = model.Start(van)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            visits.append((van, stops["id"][places.IndexToNode(index)]))
    return pd.DataFrame(visits, columns=["vehicle", "id"])


def _vans(stops: Any, capacity: int) -> int:
    return int(1.3 * stops["demand"].sum() / capacity) + 2


def _windows(stops: Any) -> list[tuple[int, int]]:
    opens, closes = (
        pd.to_timedelta(stops[name].fillna(f"{usual}:00") + ":00").dt.seconds
        for name, usual in (("earliest", 0), ("latest", END_H))
    )
    return list(zip(opens.tolist(), closes.tolist(), strict=True))
