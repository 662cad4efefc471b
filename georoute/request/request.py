"""Everything that a user asked for, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cached_property, partial
from typing import Any

from georoute.common.checks import check_amount
from georoute.common.clock import Clock
from georoute.common.errors import InputError
from georoute.common.inputs import Areas, Chance, Crs, Load, Number, Point, RoadSource, Shift, Table, Time, Whole, Zone
from georoute.common.limits import MOST_PROFILES, MOST_VEHICLE_TYPES, check_count
from georoute.connectors.areas import Closures, read_areas
from georoute.connectors.tables.times import option_time
from georoute.request import fleet as fleets
from georoute.request import idle_rules, local_time
from georoute.request.address_book import AddressBook, none_placed
from georoute.request.matrix import TimeMatrix
from georoute.request.named_vehicles import with_rows_for
from georoute.request.on_time import notes_on_chance, read_chance
from georoute.request.pickup_rows import loaded_at_depots
from georoute.request.pins import with_pins
from georoute.request.roads import Roads, choose_profile, choose_roads, matrix_of
from georoute.request.shifts import read_hours
from georoute.request.stop_fields import Stop
from georoute.request.stops import Known, StopList, read_stops
from georoute.request.traffic import LoadedTraffic, TrafficSource
from georoute.request.turning import Turning
from georoute.request.vehicle_fields import Vehicle
from georoute.request.vehicles import with_known_reload_places
from georoute.request.walking import read_walk_speed
from georoute.roads.road_map import RoadMap


@dataclass(frozen=True, eq=False)
class Request:
    stop_list: StopList
    depots: list[Stop]
    stops: list[Stop]  # to be served
    vehicles: list[Vehicle]  # each with its profile, depots and `earliest`
    roads: RoadMap
    traffic: LoadedTraffic
    clock: Clock
    avoid: Closures | None
    notes: list[str]
    load_units: list[str] = field(default_factory=list)  # a part of a request keeps those of the whole
    allow_late_min: float | None = None  # the option, for stops that are added later
    on_time: float | None = None  # the least chance of keeping each window
    turning: Turning = field(default_factory=Turning)
    walk_speed: float = 0.0  # km/h; 0 if walks are not counted
    closing_early: bool = False  # see `RoadHours.closing_early`

    def __post_init__(self) -> None:
        units = {*self.load_units, *(unit for stop in self.stops for unit in stop.demand | stop.pickup)}
        object.__setattr__(self, "load_units", sorted(units))

    @cached_property
    def places(self) -> list[Stop]:
        """In the order that numbers them in every later step."""
        return self.depots + self.stops

    @cached_property
    def stop_numbers(self) -> dict[str, int]:
        return {stop.id: number for number, stop in enumerate(self.stops, len(self.depots))}

    @property
    def matrix(self) -> TimeMatrix | None:
        """The user's own times, if they take the place of roads."""
        own = matrix_of(self.roads)
        return own.matrix if own else None

    def with_notes(self, notes: list[str]) -> "Request":
        return replace(self, notes=self.notes + notes)

    def assumptions(self, depart: float) -> dict[str, Any]:
        """What every summary states."""
        return {
            "depart": self.clock.iso(depart),
            "timezone": self.clock.zone.key,
            "roads": self.roads.name,
            "profiles": sorted({str(vehicle.profile) for vehicle in self.vehicles}),
            "traffic": self.traffic.model.description,
            **({} if self.on_time is None else {"on_time": self.on_time}),
        }


def read_request(
    stops: object,
    roads: RoadSource | Roads | None,
    *,
    traffic: TrafficSource,
    profile: str | None,
    depart: Time | date | None,
    depart_by: Time | None,
    until: Time | None,
    shift: Shift | None = None,
    reload: Number | None = None,
    allow_late: Number | None = None,
    on_time: Chance | None = None,
    walk_speed: Number | None = None,
    turning: Turning | None = None,
    addresses: Table | None = None,
    accept: str | None = None,
    timezone: Zone | None,
    depot: Whole | Point | None,
    vehicles: Whole | Table | None,
    capacity: Load | None,
    avoid: Areas | None,
    columns: Mapping[str, str] | None,
    crs: Crs | None,
    positions: object = None,
) -> Request:
    """The map is loaded last, so that a slip in an option costs no time."""
    matrix, book = matrix_of(roads), AddressBook(roads, addresses, accept, crs)
    reload_min, allow_late_min = _minutes("reload", reload), _minutes("allow_late", allow_late)
    chance, turning = read_chance(on_time), turning or Turning()
    walk_kmh = read_walk_speed(walk_speed, has_matrix=bool(matrix))
    usual_profile = choose_profile(profile, roads)
    given = fleets.read_fleet(vehicles, usual_profile)
    hours = read_hours(shift, depart, depart_by, until, given.vehicles)
    known = Known(given.vehicles, partial(fleets.depot_ids, fleets.with_reloads(given.vehicles, reload_min)[0], depot))
    stop_list = read_stops(stops, columns=columns, crs=crs, known=known, needs_positions=not matrix)
    stop_list = book.located(with_pins(stop_list, positions))
    in_matrix = matrix.ids_beside(stop_list) if matrix else None
    ids = {stop.id for stop in stop_list.stops}.union(in_matrix or ())
    fleet, fleet_notes, guessed, _ = with_known_reload_places(given, ids, usual_profile)
    check_count(
        "rows of vehicles", len(fleet), MOST_VEHICLE_TYPES, "Give vehicles that are alike one row, with a count."
    )
    layers = {(vehicle.profile, vehicle.speed_factor or 1) for vehicle in fleet}
    way_out = "Round the sizes and the speed factors to a few."
    check_count("vehicle profiles and sizes, each at each of its speeds", len(layers), MOST_PROFILES, way_out)
    options = {"depart_by": depart_by, "latest": until, "start": depot, "capacity": capacity}
    fleet_notes += _overridden(fleet, options | {"reload_min": reload, "earliest": shift})
    fleet, reload_notes = fleets.with_reloads(fleet, reload_min)
    fleet, depots = fleets.with_depots(fleet, depot, stop_list.stops, in_matrix, book)
    to_serve, depot_notes = _stops_to_serve(stop_list, depots)
    if not matrix and not any(stop.has_position for stop in to_serve):
        raise none_placed(to_serve, stop_list.source)
    to_serve, fleet = with_rows_for(to_serve, fleet)
    not_served = {place.id for place in depots + stop_list.stops} - {stop.id for stop in to_serve}
    to_serve = loaded_at_depots(to_serve, fleet, not_served, stop_list.source)
    to_serve, late_notes = with_allowance(to_serve, allow_late_min)
    fleet, capacity_notes = fleets.with_capacities(fleet, capacity, to_serve, guessed | stop_list.guessed)
    fleet_notes += [
        *reload_notes,
        *idle_rules.on_reloads(fleet, to_serve),
        *late_notes,
        *notes_on_chance(chance, to_serve),
        *turning.notes(to_serve, [vehicle.profile or usual_profile for vehicle in fleet], has_matrix=bool(matrix)),
    ]

    leave = local_time.USUAL_DEPARTURE if hours.earliest is None else hours.earliest
    fleet = [hours.given_to(vehicle) for vehicle in fleet]
    shift_times = [at for vehicle in fleet for at in (vehicle.earliest, vehicle.latest)]
    given_times = [*local_time.times_that_set_the_day(stop_list.stops), *shift_times]
    departures = matrix.matrix.departures if matrix else []
    given_times += departures * (not any(isinstance(at, datetime) for at in given_times))
    zone_notes = local_time.zone_notes(depots + to_serve, timezone, [*given_times, *departures, leave])
    zone = local_time.zone_of(depots + to_serve, timezone)
    starts = [vehicle.earliest for vehicle in fleet if isinstance(vehicle.earliest, timedelta)]
    clock = local_time.start_clock(
        zone, leave if hours.earliest is not None else min(starts, default=leave), given_times
    )
    if not any(depot.windows for depot in depots) and any((v.latest, v.max_hours) == (None, None) for v in fleet):
        local_time.check_dates(clock, to_serve, stop_list.source)
    window_times = [at for stop in stop_list.stops for window in stop.windows for at in window]
    time_notes = local_time.clock_change_notes(clock, [*shift_times, *window_times])

    closed = read_areas(avoid)
    loaded = choose_roads(roads, fleet[0].profile or usual_profile, depots + to_serve)
    chosen_traffic = matrix.traffic if matrix else traffic.on(loaded, zone)
    notes = [*stop_list.notes, *fleet_notes, *depot_notes, *capacity_notes, *zone_notes, *time_notes]
    notes += [*loaded.notes, *chosen_traffic.notes, *book.notes]
    request = Request(stop_list, depots, to_serve, fleet, loaded, chosen_traffic, clock, closed, notes)
    return replace(request, allow_late_min=allow_late_min, on_time=chance, turning=turning, walk_speed=walk_kmh)


def read_trip_request(
    stop_list: StopList,
    roads: RoadSource | Roads | None,
    *,
    traffic: TrafficSource,
    profile: str | None,
    depart: Time | None,
    timezone: Zone | None,
    avoid: Areas | None,
) -> Request:
    """For travel between points, with one vehicle and no depot."""
    stops, leave = stop_list.stops, option_time("depart", depart)
    if not any(stop.has_position for stop in stops):
        raise none_placed(stops, stop_list.source)
    leave = local_time.USUAL_DEPARTURE if leave is None else leave
    clock = local_time.start_clock(local_time.zone_of(stops, timezone), leave, local_time.times_that_set_the_day(stops))
    usual_profile, closed = choose_profile(profile, roads), read_areas(avoid)
    loaded = choose_roads(roads, usual_profile, stops)
    speeds = traffic.on(loaded, clock.zone)
    notes = [*stop_list.notes, *loaded.notes, *speeds.notes, *traffic.idle_notes]
    return Request(
        stop_list, [], stops, [Vehicle(profile=usual_profile, earliest=leave)], loaded, speeds, clock, closed, notes
    )


def with_allowance(stops: list[Stop], minutes: float | None) -> tuple[list[Stop], list[str]]:
    """Give `minutes` to the stops that have no allow_late_min. With notes on what has no effect."""
    notes = []
    if minutes is not None:
        is_overridden = all(stop.allow_late_min is not None for stop in stops)
        notes = ["Every stop has its own allow_late_min, which is used in place of the option."] * is_overridden
        stops = [replace(stop, allow_late_min=minutes) if stop.allow_late_min is None else stop for stop in stops]
    return stops, [*notes, *idle_rules.on_stops(stops)]


def _minutes(name: str, value: Number | None) -> float | None:
    if isinstance(value, bool):
        raise InputError(f"{name} is a number of minutes, not {value}.")
    return None if value is None else check_amount(name, value)


def _overridden(fleet: list[Vehicle], options: Mapping[str, object]) -> list[str]:
    """An option only fills the empty cells of the vehicle table. `options` has each under its column's name."""
    return [
        f"Every vehicle has its own {column}, which is used in place of the option."
        for column, value in options.items()
        if value is not None and all(getattr(vehicle, column) not in (None, {}) for vehicle in fleet)
    ]


def _stops_to_serve(stop_list: StopList, depots: list[Stop]) -> tuple[list[Stop], list[str]]:
    not_served = {depot.id for depot in depots}
    notes = [
        f"{depot.id!r} is a depot, so its demand and service time are not used."
        for depot in depots
        if depot.service_s or any(depot.demand.values())
    ]
    notes += idle_rules.on_depots(depots)
    if (spare := fleets.row_called_depot(stop_list.stops)) and spare.id not in not_served:
        not_served.add(spare.id)
        notes.append(f"The row {spare.id!r} is a depot that no vehicle uses, and is not visited.")
    stops = [stop for stop in stop_list.stops if stop.id not in not_served]
    if not stops:
        raise InputError(f"{stop_list.source} has a depot but no stops to visit.")
    return stops, notes
