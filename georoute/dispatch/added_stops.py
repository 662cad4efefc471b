"""Stops that are added to a plan during its day."""

from collections.abc import Mapping
from dataclasses import replace

from georoute.common.errors import InputError
from georoute.common.inputs import Crs, Table
from georoute.common.text import with_unit
from georoute.request.address_book import AddressBook
from georoute.request.loads import in_units
from georoute.request.named_vehicles import with_rows_for
from georoute.request.orders import vehicle_type_of
from georoute.request.pickup_rows import loaded_at_depots
from georoute.request.request import Request, with_allowance
from georoute.request.stop_fields import Stop
from georoute.request.stops import Known, StopList, read_stops
from georoute.request.vehicle_fields import Vehicle
from georoute.results.plan_file import Json


def with_stops(
    request: Request, source: Table | None, columns: Mapping[str, str] | None, crs: Crs | None, book: AddressBook
) -> Request:
    if source is None:
        notes = ["columns and crs are for added stops, and none are added."] * bool(columns or crs is not None)
        return request.with_notes(notes)
    taken, depots = {stop.id for stop in request.stops}, {depot.id for depot in request.depots}
    known = Known(request.vehicles, lambda _: depots | {"depot", "Depot", "DEPOT"}, taken)
    given = read_stops(source, columns=columns, crs=crs, known=known, needs_positions=not request.matrix)
    given = book.located(given, request.places)
    stops = [stop for stop in given.stops if stop.id not in depots or "id" not in given.columns]
    stops, notes = _in_units_of(request, stops, given)
    if "id" not in given.columns:  # row numbers would collide with the plan's own
        free = (name for number in range(1, len(taken) + len(stops) + 1) if (name := f"added-{number}") not in taken)
        names = dict(zip((stop.id for stop in stops), free, strict=False))
        stops = [replace(s, id=names[s.id], pickup_at=names.get(s.pickup_at or "", s.pickup_at)) for s in stops]
    for stop in stops:
        if stop.id in taken:
            raise InputError(f"{given.source} adds the stop {stop.id!r}, which the plan has already. Ids must differ.")
        if stop.pickup_at in taken:
            raise InputError(
                f"{given.source}, column pickup_at: {stop.id!r} is loaded at {stop.pickup_at!r}, which is in the plan "
                "already. Add a row at that place with an id of its own, and name that."
            )
    every, fleet = with_rows_for(request.stops + stops, request.vehicles)
    stops = loaded_at_depots(every[len(taken) :], fleet, depots, given.source)
    stops, late_notes = with_allowance(stops, request.allow_late_min)
    notes = [*request.notes, *given.notes, *notes, *late_notes]
    return replace(request, stops=every[: len(taken)] + stops, vehicles=fleet, notes=notes)


def routes_in(document: Json, fleet: list[Vehicle]) -> list[Json]:
    """A plan's routes, each with its row of the fleet. An added stop that names one vehicle of a row splits it."""
    before, after = [vehicle["id"] for vehicle in document["inputs"]["vehicles"]], [vehicle.id for vehicle in fleet]

    def row_of(route: Json) -> int:
        name, row = route["vehicle"], before[route["kind"]]
        return after.index(row) if row in after and name not in after else vehicle_type_of(fleet, name) or 0

    return list(document["routes"] if before == after else (r | {"kind": row_of(r)} for r in document["routes"]))


def _in_units_of(request: Request, stops: list[Stop], given: StopList) -> tuple[list[Stop], list[str]]:
    """A load that the plan has no unit for is an error, unless its column was only guessed."""
    units = request.load_units or sorted({unit for stop in stops for unit in stop.demand | stop.pickup})
    loads = [{"demand": in_units(stop.demand, units), "pickup": in_units(stop.pickup, units)} for stop in stops]
    ours = ", ".join(with_unit("demand", unit) for unit in units)
    others = sorted({with_unit(name, unit) for own in loads for name in own for unit in own[name] if unit not in units})
    message = f"{given.source} has {', '.join(others)}, but the plan's loads are {ours}."
    if not given.guessed.issuperset(others):
        raise InputError(message)

    def kept(load: dict[str, float]) -> dict[str, float]:
        return {unit: load[unit] for unit in load if unit in units}

    notes = [f"{message} Only those are used."] if others else []
    return [
        replace(stop, demand=kept(own["demand"]), pickup=kept(own["pickup"]))
        for stop, own in zip(stops, loads, strict=True)
    ], notes
