"""PyVRP and VROOM on the families of rich.py. Each reads the file itself, before its clock starts."""

import sys
from datetime import timedelta
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from benchmarks.common import SHARED
from benchmarks.recount import Routes
from benchmarks.solvers import pyvrp_best

PAIR_FAMILIES = ("LILIM", "SARTORI")
_ROUNDINGS = {"MTVRPTWR": "dimacs", "PCVRPTW": "dimacs", "MDVRPTW": "exact", "HFVRP": "exact", "VRPMB": "round"}
_SCALE = 1000  # both peers count in whole numbers
_VEHICLE_COST = 10_000 * _SCALE  # more than any route's length, so that fewer vehicles win


@cache
def checker() -> ModuleType:
    """The recount.py that comes with the instances."""
    spec = spec_from_file_location("shared_recount", SHARED / "tools/recount.py")
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class _Pairs(NamedTuple):
    delivery_of: dict[int, int]
    load: list[int]
    windows: list[list[int]]
    service: list[int]
    distance: Any
    duration: Any  # rounded up, so that what is on time here is on time in the recount
    capacity: int
    vehicles: int


def _read_pairs(family: str, path: Path) -> _Pairs:
    file = checker().read_instance(family, path)
    exact = file.points if family == "SARTORI" else np.linalg.norm(file.points[:, None] - file.points, axis=2)
    scaled = ((_SCALE * values).round().astype(int).tolist() for values in (file.demand, file.windows, file.service))
    tables = (whole(_SCALE * exact).astype(np.int64) for whole in (np.round, np.ceil))
    vehicles = file.raw.get("vehicles", len(file.delivery_of))
    return _Pairs(file.delivery_of, *scaled, *tables, _SCALE * file.raw["capacity"], vehicles)


def pyvrp_routes(family: str, path: Path, seconds: float, seed: int) -> Routes:
    if family in PAIR_FAMILIES:
        return _pyvrp_pairs(_read_pairs(family, path), seconds, seed)
    import pyvrp

    data = pyvrp.read(path, _ROUNDINGS[family])  # it groups equal vehicles, and reads reloads and release times
    if family == "VRPMB":  # its reader has barred the legs from a collection to a delivery
        points = checker().read_instance(family, path).points
        lengths = [np.linalg.norm(points[:, None] - points, axis=2).round().astype(np.int64)]
        data = data.replace(distance_matrices=lengths, duration_matrices=lengths)
    unused = [map(int, kind.name.split(",")) for kind in data.vehicle_types()]  # their numbers in the file
    routes: Routes = [[] for _ in range(data.num_vehicles)]
    # From its own first solution, PyVRP can end ten seconds later at a higher cost than that of serving nobody.
    start = pyvrp.Solution(data, []) if family == "PCVRPTW" else None
    for route in pyvrp_best(data, seconds, seed, start).routes():
        nodes = [visit.idx + data.num_depots * visit.is_client() for visit in route]
        routes[next(unused[route.vehicle_type()])] = nodes[1:-1]
    return routes


def _pyvrp_pairs(file: _Pairs, seconds: float, seed: int) -> Routes:
    import pyvrp

    pairs, (opens, closes) = list(file.delivery_of.items()), file.windows[0]
    times = [(*window, service) for window, service in zip(file.windows, file.service, strict=True)]
    fleet = pyvrp.VehicleType(file.vehicles, [file.capacity], fixed_cost=_VEHICLE_COST, tw_early=opens, tw_late=closes)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in times],
        clients=[],
        depots=[pyvrp.Depot(0, opens, closes)],
        vehicle_types=[fleet],
        distance_matrices=[file.distance],
        duration_matrices=[file.duration],
        shipments=[pyvrp.Shipment(up, down, *times[up], *times[down], [file.load[up]]) for up, down in pairs],
    )
    return [
        [pairs[visit.idx][visit.is_delivery()] for visit in route if visit.is_shipment()]
        for route in pyvrp_best(data, seconds, seed).routes()
    ]


def vroom_routes(family: str, path: Path, seconds: float, most_vehicles: int) -> Routes:
    """It takes no seed, and may end before its time or after. Each idle vehicle slows it, hence `most_vehicles`."""
    import vroom

    file, job = _read_pairs(family, path), vroom.Input()
    job.set_durations_matrix("car", file.duration.astype(np.uint32))
    job.set_costs_matrix("car", file.distance.astype(np.uint32))
    rules = {"time_window": vroom.TimeWindow(*file.windows[0]), "costs": vroom.VehicleCosts(fixed=_VEHICLE_COST)}
    vans = range(min(file.vehicles, most_vehicles))
    job.add_vehicle([vroom.Vehicle(van, start=0, end=0, capacity=[file.capacity], **rules) for van in vans])
    for pair in file.delivery_of.items():
        ends = (
            vroom.ShipmentStep(
                node, node, default_service=file.service[node], time_windows=[vroom.TimeWindow(*file.windows[node])]
            )
            for node in pair
        )
        job.add_job(vroom.Shipment(*ends, amount=vroom.Amount([file.load[pair[0]]])))
    level = _vroom_level(len(file.load), seconds)
    steps = job.solve(exploration_level=level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    stops = steps[steps["type"].isin(["pickup", "delivery"])]
    return [route["id"].astype(int).tolist() for _, route in stops.groupby("vehicle_id")]


def _vroom_level(nodes: int, seconds: float) -> int:
    """A higher level divides the time among more searches, which pays only while each can finish."""
    haste = nodes**2 / seconds
    return 5 if haste < 35_000 else 2 if haste < 70_000 else 1
