"""MAMUT's time-dependent instances. Their cost is the sum of route durations, each leaving at its best time."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from georoute.common.arrays import firsts
from georoute.common.clock import NEVER
from georoute.common.errors import InputError
from georoute.common.files import existing_file
from georoute.common.limits import MOST_TABLE_BYTES
from georoute.connectors.instances.distances import euclidean
from georoute.connectors.instances.fleets import Fleet
from georoute.connectors.instances.problems import Instance, check_size, check_unread, new_instance
from georoute.connectors.tables.text_file import read_whole
from georoute.travel.tables import ArrivalTable, Table, ZoneTable

_STRETCHES = 64
_KNOWN_KEYS = {
    "benchmark_name", "instance_name", "instance_origin", "metadata", "num_customers", "num_vehicles", "depot",
    "coordinates", "demands", "service_times", "time_windows", "vehicle_capacity", "horizon", "td",
}  # fmt: skip


def parse_mamut(instance: dict[str, Any], folder: Path) -> Instance:
    size, model, horizon = len(instance["demands"]), instance["td"], instance["horizon"]
    check_size(size)
    check_unread(instance.keys() - _KNOWN_KEYS)
    if instance.get("depot", 0) != 0:
        raise InputError("vertex 0 must be its depot")
    table: Table
    if model["model"] == "igp-profile":
        table = _zones(instance, _beside(folder, model["categories_path"]), size)
    elif model["model"] == "atf-ndcpwlf":
        table = _arrivals(_beside(folder, model["atf_path"])["arcs"], size, horizon[1])
    else:
        raise InputError(f"its traffic model {model['model']!r} is not known")
    return new_instance(
        table,
        size,
        Fleet(instance.get("num_vehicles"), float(instance["vehicle_capacity"]), cost_is_duration=True),
        demand=instance["demands"],
        service=instance["service_times"],
        windows=np.clip(instance.get("time_windows") or horizon, *horizon),
    )


def _beside(folder: Path, name: str) -> Any:
    return json.loads(read_whole(existing_file(folder / name), 2 * MOST_TABLE_BYTES))


def _zones(instance: dict[str, Any], beside: dict[str, Any], size: int) -> ZoneTable:
    periods, speeds = np.array(instance["td"]["time_periods"], float), np.array(instance["td"]["speeds"], float)
    category = np.frombuffer("".join(beside["categories"]).encode(), np.uint8).reshape(size, size) - np.uint8(ord("0"))
    lengths = euclidean(np.array(instance["coordinates"]))
    if category.max() >= len(speeds) or speeds.shape[1] != len(periods) or speeds.min() <= 0 or len(lengths) != size:
        raise InputError("its coordinates, categories, periods and speeds do not fit together")
    return ZoneTable(lengths, category, speeds, np.append(periods[:, 0], periods[-1, 1]))


def _arrivals(arcs: list[Any], size: int, day_end: float) -> ArrivalTable:
    curves = {(start, end): np.column_stack((leave, arrive)) for start, end, leave, arrive in arcs}
    curves |= {(place, place): np.zeros((1, 2)) for place in range(size)}
    if len(curves) != size * size:
        raise InputError("it lacks the arrival times of some arcs")
    outside = 8 * NEVER  # beyond any time that a kernel asks about
    padded = [np.vstack((curve[0] - outside, curve, curve[-1] + outside)) for _, curve in sorted(curves.items())]
    starts = firsts(np.array([len(curve) for curve in padded]))
    stretch_starts = np.arange(_STRETCHES) * day_end / _STRETCHES
    first_point = np.array([np.searchsorted(curve[:, 0], stretch_starts) - 1 for curve in padded])
    first_point[:, 0] = 0
    first_point = (first_point + starts[:-1, None]).astype(np.int32)
    return ArrivalTable(first_point.reshape(size, size, _STRETCHES), np.concatenate(padded), _STRETCHES / day_end)
