"""From the fleet options to vehicles that each know their depots, loads and shift."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real
from statistics import median

from georoute.common.checks import check_whole
from georoute.common.errors import InputError
from georoute.common.inputs import Load, Point, Table, Whole
from georoute.common.text import listed, with_unit
from georoute.connectors.tables import numbers, units
from georoute.connectors.tables.headers import simplified
from georoute.connectors.tables.kinds import place_text
from georoute.connectors.tables.positions import option_position
from georoute.request.address_book import AddressBook, doubt_of, is_address
from georoute.request.loads import in_units
from georoute.request.stop_fields import OPEN_END, Stop
from georoute.request.vehicle_fields import Vehicle
from georoute.request.vehicles import Fleet, read_vehicles
from georoute.roads.profile import Profile


def read_fleet(vehicles: Whole | Table | None, profile: Profile) -> Fleet:
    if isinstance(vehicles, str) and re.fullmatch(r"\s*-?\d+\s*", vehicles):
        vehicles = int(vehicles)
    if vehicles is not None and not isinstance(vehicles, Real):
        return read_vehicles(vehicles, profile)
    count = None if vehicles is None else check_whole("vehicles", vehicles, 1)
    return Fleet([Vehicle(count=count, profile=profile)], [])


def with_capacities(
    fleet: list[Vehicle], capacity: Load | None, stops: list[Stop], guessed: frozenset[str]
) -> tuple[list[Vehicle], list[str]]:
    """Give `capacity` to the vehicles that have none, and pair each capacity's unit with a demand's.

    A capacity that has no demand is an error, unless a load is among the columns that were `guessed`.
    """
    usual = _capacity_option(capacity)
    demands = sorted({unit for stop in stops for unit in stop.demand})
    loads = sorted({*demands, *(unit for stop in stops for unit in stop.pickup)})
    given = [usual, *(vehicle.capacity for vehicle in fleet)]

    def matched(amounts: dict[str, float]) -> dict[str, float]:
        return in_units(in_units(amounts, demands), loads)

    def load_name(unit: str) -> str:
        return with_unit("demand" if unit in demands else "pickup", unit)

    fleet = [replace(v, capacity=matched(usual) | matched(v.capacity)) for v in fleet]
    is_guessed = {name for name in ("demand", "capacity") if any(column.startswith(name) for column in guessed)}
    if is_guessed and (note := _note_on_other_units(fleet, stops, demands, given)):
        kept = {} if "demand" in is_guessed else matched(usual)
        return [replace(vehicle, capacity=kept) for vehicle in fleet], [note]
    limited = {unit for vehicle in fleet for unit in vehicle.capacity}
    if limited and not loads:
        return fleet, ["The stops have no demand column, so capacity limits nothing. Name one: --column demand=HEADER."]
    example = f"--capacity {loads[-1]}=100 or a column capacity_{loads[-1]}" if any(loads) else "a column demand_kg"
    names = ", ".join(map(load_name, loads))
    notes = []
    for unit in sorted(limited.difference(loads)):
        unmatched = f"{with_unit('capacity', unit)} matches none of the stops' loads"
        if demands and not is_guessed:
            raise InputError(f"{unmatched}: {names}. Name the unit, as in {example}.")
        notes.append(f"{unmatched}, so it limits nothing: they have {names}. Name the unit, as in {example}.")
    free = [unit for unit in loads if limited and unit not in limited]
    return fleet, notes + [f"No vehicle has a limit on {load_name(unit)}." for unit in free]


def _note_on_other_units(
    fleet: list[Vehicle], stops: list[Stop], loads: list[str], capacities: list[dict[str, float]]
) -> str | None:
    """For a demand and a capacity of which one names no unit. If the usual stop fits no vehicle, their units differ."""
    if len(loads) != 1 or not any(unit != loads[0] and "" in (unit, *loads) for own in capacities for unit in own):
        return None
    typical = median(stop.demand.get(loads[0], 0) for stop in stops)
    largest = max(vehicle.capacity.get(loads[0], math.inf) for vehicle in fleet)
    if typical <= largest:
        return None
    return (
        f"A usual {with_unit('demand', loads[0])} is {typical:g} and the largest capacity {largest:g}, so they "
        "seem to be in different units, and are not compared. Name both units, as in demand_kg and capacity_t."
    )


def with_depots(
    fleet: list[Vehicle],
    depot: Whole | Point | None,
    stops: list[Stop],
    in_matrix: Collection[str] | None = None,
    book: AddressBook | None = None,
) -> tuple[list[Vehicle], list[Stop]]:
    """The vehicles with a depot's id as their start and end, and those depots.

    With a matrix, a depot needs no position, and may be any of its ids.
    """
    by_id = {stop.id: stop for stop in stops}
    depots: dict[str, Stop] = {}

    def find(text: str, what: str) -> str:
        stop = by_id.get(text) or (
            Stop(text) if text in (in_matrix or ()) else _made_up_depot(text, what, by_id, depots, book)
        )
        if in_matrix is None and not stop.is_open_end and not stop.has_position:
            why = f" Its address is {doubt_of(stop)}." * bool(stop.lookup)
            raise InputError(f"The depot {stop.id!r} has no position.{why}")
        return depots.setdefault(stop.id, stop).id

    usual = _usual_depot(depot, stops)
    started = [
        replace(v, start=find(v.start, f"Vehicle {v.id}, start") if v.start else find(usual, "depot")) for v in fleet
    ]
    ended = [replace(v, end=find(v.end, f"Vehicle {v.id}, end") if v.end else v.start) for v in started]
    places = [v.reload_at and find(v.reload_at, f"Vehicle {v.id}, reload_at") for v in ended]
    starts = [None if v.reload_min is None else v.start for v in ended]
    fleet = [replace(v, reload_at=at or start) for v, at, start in zip(ended, places, starts, strict=True)]
    return fleet, list(depots.values())


def depot_ids(fleet: list[Vehicle], depot: Whole | Point | None, rows: list[Stop]) -> set[str]:
    """Those of the rows that will not be served."""
    named = {at for v in fleet for at in (v.start or _usual_depot(depot, rows), v.end, v.reload_at)}
    called = row_called_depot(rows)
    return {row.id for row in rows if row.id in named or row is called} | {"depot", "Depot", "DEPOT"}


def _usual_depot(depot: Whole | Point | None, stops: list[Stop]) -> str:
    return (row_called_depot(stops) or stops[0]).id if depot is None else place_text(depot)


def with_reloads(fleet: list[Vehicle], reload: float | None) -> tuple[list[Vehicle], list[str]]:
    """Give `reload` to the vehicles that have no reload_min, and clear what cannot be used."""
    fleet = [replace(v, reload_min=reload) if v.reload_min is None else v for v in fleet]
    idle = [v for v in fleet if v.reload_min is None and (v.reload_at or v.max_reloads)]
    nowhere = [v for v in fleet if v.reload_min is not None and (v.reload_at or v.start or "").casefold() == OPEN_END]
    notes = [
        f"Vehicle {listed(v.id for v in some)} does not reload, since it has no {lack}."
        for some, lack in ((idle, "reload_min, and --reload is not given"), (nowhere, "start and no reload_at"))
        if some
    ]
    cleared = {v.id for v in idle + nowhere} | {v.id for v in fleet if v.max_reloads == 0}
    return [
        replace(v, reload_min=None, reload_at=None, max_reloads=None) if v.id in cleared else v for v in fleet
    ], notes


def row_called_depot(stops: list[Stop]) -> Stop | None:
    called = [stop for stop in stops if stop.id.casefold() == "depot"]
    return next(iter(called or [stop for stop in stops if stop.name.casefold() == "depot"]), None)


def _made_up_depot(
    text: str, what: str, by_id: dict[str, Stop], depots: dict[str, Stop], book: AddressBook | None
) -> Stop:
    if text.casefold() == OPEN_END:
        return Stop(OPEN_END)
    error = f"{what}: no stop has the id {text!r}, and it is not a position such as 45.464,9.190."
    taken = "depot" in by_id or "depot" in depots
    if book and is_address(text):
        same = [depot for depot in depots.values() if depot.address == text]
        return same[0] if same else book.place(Stop(text if taken else "depot", address=text), error)
    if not re.search(r"\d.*[,; ].*\d", text):
        raise InputError(error)
    lat, lon = option_position(what, text)
    same_spot = (depot for depot in depots.values() if (depot.lat, depot.lon) == (lat, lon))
    return next(same_spot, Stop(f"{lat},{lon}" if taken else "depot", lat, lon))


def _capacity_option(capacity: object) -> dict[str, float]:
    """A number, "1.2 t", {"kg": 1200, "m3": 8}, or "kg=1200,m3=8"."""
    given = capacity
    if isinstance(capacity, str) and "=" in capacity:
        capacity = dict(part.partition("=")[::2] for part in re.split(r"[,;](?=[^,;]*=)", capacity))
    if not isinstance(capacity, Mapping):
        figure, unit = units.split(capacity)
        capacity = {} if capacity is None else {unit: figure}
    try:
        return {simplified(str(unit)): numbers.amount(amount) for unit, amount in capacity.items()}
    except ValueError as error:
        raise InputError(f"capacity: {given!r} {error}.") from None
