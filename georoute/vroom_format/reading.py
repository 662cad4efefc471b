"""From JSON to a `VroomRequest`. Whatever is wrong with it is an `InputError`."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, time
from typing import NamedTuple

from georoute.common.errors import InputError
from georoute.common.limits import MOST_STOPS
from georoute.connectors.tables.times import date_alone, option_time
from georoute.vroom_format.errors import check_most
from georoute.vroom_format.model import (
    ANY_TIME,
    LARGEST,
    Amount,
    Break,
    Costs,
    Matrices,
    Options,
    Step,
    Task,
    Vehicle,
    VroomRequest,
    mode_of,
)
from georoute.vroom_format.values import Entry

_MOST_AMOUNTS = 100
_MOST_BREAKS = 50
_MOST_PRIORITY = 100
_MOST_PROFILES = 100
Tasks = dict[tuple[str, int], Task]  # by kind and id


class _Shape(NamedTuple):
    size: int  # of an amount
    has_matrices: bool


def read_request(
    body: object,
    most_tasks: int | None = None,
    most_vehicles: int | None = None,
    *,
    geometry: bool = False,
    check: bool = False,
) -> VroomRequest:
    """`body` is JSON in bytes, or what it parses to. `geometry` and `check` turn those options on."""
    request = Entry(_parsed(body) if isinstance(body, bytes) else body, "the request")
    jobs, shipments, fleet = (request.entries(key) for key in ("jobs", "shipments", "vehicles"))
    if not fleet or not (jobs or shipments):
        raise InputError("The request needs vehicles, and jobs or shipments.")
    check_most("tasks", len(jobs) + 2 * len(shipments), most_tasks or MOST_STOPS)
    check_most("vehicles", len(fleet), most_vehicles or MOST_STOPS)
    options = _options(request.entry("options"))
    options = options._replace(geometry=geometry or options.geometry, check=check or options.check)
    size = len(fleet[0].array("capacity"))
    check_most("values in a capacity", size, _MOST_AMOUNTS)

    matrices = _matrices(request, (each.text("profile") or "car" for each in fleet))
    shape = _Shape(size, any(matrix is not None for own in matrices.values() for matrix in own))
    tasks = [_job(job, shape) for job in jobs]
    tasks += [task for number, each in enumerate(shipments) for task in _shipment(each, number, shape)]
    _check_once((f"{task.kind} {task.id}" for task in tasks), "Duplicate id: {}.")
    by_id = {(task.kind, task.id): task for task in tasks}
    vehicles = [_vehicle(each, shape, by_id) for each in fleet]
    in_steps = (f"{task.kind} {task.id}" for vehicle in vehicles for task in vehicle.given_tasks)
    _check_once(in_steps, "Duplicate {} in the vehicles' steps.")
    asked = VroomRequest(tasks, vehicles, matrices, options)
    _check_profiles(asked)
    _check_locations(asked)
    return asked


def _parsed(text: bytes) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The request is not valid JSON: {error}.") from None


def _check_once(names: Iterable[str], message: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(message.format(name))


def _options(options: Entry) -> Options:
    depart = None
    if text := options.text("depart"):
        day = date_alone(text[:100])
        moment = datetime.combine(day, time()) if day else option_time("options.depart", text[:100])
        if not isinstance(moment, datetime) or not 1970 < moment.year < 2200:
            raise options.invalid("depart", "it must be a date and a time, such as 2026-03-03 00:00")
        depart = moment
    seconds, effort = options.number("l", 0, LARGEST), min(options.whole("x", Options().effort), Options().effort)
    limit = None if seconds is None else max(seconds, 1e-3)
    return Options(options.flag("g"), options.flag("c"), limit, effort, options.whole("t") or None, depart)


def _task(
    entry: Entry, kind: str, shared: Entry, shape: _Shape, loads: tuple[Amount, Amount], shipment: int = -1
) -> Task:
    """A shipment's two tasks have their skills and priority in `shared`. `loads` is (delivery, pickup)."""
    own_id = entry.identify(kind + " {}")
    if not (location := entry.location("location", shape.has_matrices)):
        raise InputError(f"Missing location or location_index for {entry.name}.")
    return Task(
        kind,
        own_id,
        entry.text("description"),
        location,
        entry.whole("setup"),
        entry.whole("service"),
        entry.by_name("setup_per_type"),
        entry.by_name("service_per_type"),
        entry.windows(),
        *loads,
        frozenset(shared.wholes("skills")),
        shared.whole("priority", most=_MOST_PRIORITY),
        shipment,
    )


def _job(job: Entry, shape: _Shape) -> Task:
    job.identify("job {}")
    delivery = job.amount("delivery" if "delivery" in job or "pickup" in job else "amount", shape.size)
    return _task(job, "job", job, shape, (delivery, job.amount("pickup", shape.size)))


def _shipment(shipment: Entry, number: int, shape: _Shape) -> tuple[Task, Task]:
    amount, nothing = shipment.amount("amount", shape.size), (0,) * shape.size
    for kind in ("pickup", "delivery"):
        if kind not in shipment:
            raise InputError(f"Missing {kind} for {shipment.name}.")
    return (
        _task(shipment.entry("pickup"), "pickup", shipment, shape, (nothing, amount), number),
        _task(shipment.entry("delivery"), "delivery", shipment, shape, (amount, nothing), number),
    )


def _vehicle(entry: Entry, shape: _Shape, tasks: Tasks) -> Vehicle:
    own_id, costs, size = entry.identify("vehicle {}"), entry.entry("costs"), shape.size
    breaks = sorted((_break(each, entry, size) for each in entry.entries("breaks")), key=lambda each: each.windows[0])
    check_most(f"breaks for {entry.name}", len(breaks), _MOST_BREAKS)
    _check_once((f"break {each.id} of {entry.name}" for each in breaks), "Duplicate id: {}.")
    vehicle = Vehicle(
        own_id,
        entry.text("description"),
        (),
        entry.text("profile") or "car",
        entry.location("start", shape.has_matrices),
        entry.location("end", shape.has_matrices),
        entry.amount("capacity", size) if "capacity" in entry or not size else entry.wholes("capacity"),
        Costs(*(costs.whole(key, default) for key, default in Costs()._asdict().items())),
        frozenset(entry.wholes("skills")),
        entry.text("type"),
        entry.window("time_window", entry.content["time_window"]) if "time_window" in entry else ANY_TIME,
        tuple(breaks),
        entry.number("speed_factor", 0.001, 5) or 1.0,
        *(entry.whole(key, LARGEST) for key in ("max_tasks", "max_travel_time", "max_distance")),
    )
    if len(vehicle.capacity) != size:
        raise InputError(f"Missing capacity for {entry.name}: the first vehicle has one.")
    if not (vehicle.start or vehicle.end):
        raise InputError(f"No start or end is given for {entry.name}.")
    return replace(vehicle, steps=_steps(entry, tasks, breaks)) if "steps" in entry else vehicle


def _break(entry: Entry, vehicle: Entry, size: int) -> Break:
    own_id = entry.identify("break {} of " + vehicle.name)
    max_load = entry.amount("max_load", size) if "max_load" in entry else None
    return Break(own_id, entry.text("description"), entry.windows(), entry.whole("service"), max_load)


def _steps(vehicle: Entry, tasks: Tasks, breaks: list[Break]) -> tuple[Step, ...]:
    entries, unused = vehicle.entries("steps"), {each.id: each for each in breaks}
    ends, steps = {"start": Step(None), "end": Step(None)}, []
    for position, entry in enumerate(entries):
        after = max(entry.whole("service_at"), entry.whole("service_after"))
        bounds = after, min(entry.whole("service_at", LARGEST), entry.whole("service_before", LARGEST))
        if (kind := entry.text("type")) in ends:
            if position != (0 if kind == "start" else len(entries) - 1):
                raise entry.invalid("type", f"the {kind} is out of place")
            ends[kind] = Step(None, bounds)
        elif kind in ("job", "pickup", "delivery", "break"):
            own_id = entry.identify(f"{kind} {{}} in the steps of {vehicle.name}")
            if not (what := unused.pop(own_id, None) if kind == "break" else tasks.get((kind, own_id))):
                raise entry.invalid("id", f"there is no such {kind}" + ", or it is named twice" * (kind == "break"))
            steps.append(Step(what, bounds))
        else:
            raise entry.invalid("type", "it must be start, job, pickup, delivery, break or end")
    return (ends["start"], *steps, ends["end"]) if steps else ()


def _matrices(request: Entry, names: Iterable[str]) -> dict[str, Matrices]:
    profiles = dict.fromkeys(names)
    check_most("profiles", len(profiles), _MOST_PROFILES)
    if "matrices" not in request:
        return dict.fromkeys(profiles, Matrices(request.matrix("matrix")))
    given, found = request.entry("matrices"), {}
    for profile in profiles:
        entry = given.entry(profile)
        own = found[profile] = Matrices(*map(entry.matrix, Matrices._fields))
        if own.distances is not None and own.durations is None:
            raise entry.invalid("distances", "they need durations beside them")
    return found


def _check_profiles(asked: VroomRequest) -> None:
    for profile in asked.matrices if asked.options.geometry else sorted(asked.lacking):
        mode_of(profile)
    if asked.options.depart and asked.is_since_1970:
        raise InputError("options.depart says what time 0 is, but the request has times since 1970. Leave it out.")
    for vehicle in asked.vehicles:
        if asked.matrices[vehicle.profile].costs is not None and vehicle.costs.per_hour != Costs().per_hour:
            raise InputError(f"Vehicle {vehicle.id} has costs.per_hour and a costs matrix. Give one or the other.")


def _check_locations(asked: VroomRequest) -> None:
    size = min((len(matrix) for own in asked.matrices.values() for matrix in own if matrix is not None), default=None)
    lacking = sorted(asked.lacking)
    for name, (index, position, _) in asked.locations():
        if size is not None and index is None:
            raise InputError(f"Missing index for {name}: the request has matrices.")
        if size is not None and index is not None and index >= size:
            raise InputError(f"The index {index} of {name} lies beyond a matrix, which has {size} rows.")
        if asked.needs_roads and not position:
            what = "durations" if lacking and asked.matrices[lacking[0]].durations is None else "distances"
            why = "geometry" if asked.options.geometry else f"the {what} of the profile {lacking[0][:50]!r}"
            raise InputError(f"Missing [lon, lat] for {name}: {why} must come from the roads.")
        if asked.needs_roads and position and (abs(position[0]) > 180 or abs(position[1]) > 90):
            raise InputError(f"Invalid position for {name}: {list(position)} is not [lon, lat] in degrees.")
