"""The columns and options of reloads, pickups, shifts and the like, and older files that use their names."""

import re
from dataclasses import replace
from datetime import date, datetime, timedelta

import pandas as pd
import pytest

import georoute
from georoute.batches.job_table import read_jobs
from georoute.request.orders import vehicle_name
from georoute.request.request import read_request
from georoute.request.shifts import day_of
from georoute.request.traffic import TrafficSource
from georoute.request.vehicle_fields import LaterBreak
from georoute.results.plan_file import stop_from, stop_json, vehicle_from, vehicle_json

UNSET = "profile depart depart_by until timezone depot vehicles capacity avoid columns crs"


def at(hours):
    return timedelta(hours=hours)


@pytest.fixture
def read(grid):
    def read(cells=(), **options):
        """A depot and the stops a, b and c. Each header has the cells of the first stops."""
        rows = pd.DataFrame(grid.stops(3), dtype=object)[["lat", "lon"]].assign(id=["depot", "a", "b", "c"])
        for header, given in dict(cells).items():
            given = given if isinstance(given, list) else [given]
            rows[header] = pd.Series([None, *given], dtype=object)
        traffic = TrafficSource.of("none", None, None, None, None)
        return read_request(rows, grid.path, traffic=traffic, **dict.fromkeys(UNSET.split()) | options)

    return read


@pytest.mark.parametrize(
    ("cells", "attribute", "value"),
    [
        ({"pickup": "3"}, "pickup", {"": 3}),
        ({"pickup": "3", "demand_kg": "1"}, "pickup", {"kg": 3}),
        ({"Pickup (t)": "0,5", "demand_kg": "1", "demand_m3": "2"}, "pickup", {"kg": 500}),
        ({"pickup_trays": "4", "demand_trays": "1", "demand_kg": "1"}, "pickup", {"trays": 4}),
        ({"pickup_kg": "4", "pickup_m3": "1"}, "pickup", {"kg": 4, "m3": 1}),
        ({"pickup_at": ["b", "c"]}, "pickup_at", "b"),
        ({"pickup_at": ["depot", "Depot"]}, "pickup_at", None),
        ({"Ready": "10:30"}, "ready", at(10.5)),
        ({"skip_cost": "€ 40"}, "skip_cost", 40),
        ({"allow_late_min": "0:15"}, "allow_late_min", 15),
        ({"late_cost_per_min": "2,5"}, "late_cost_per_min", 2.5),
        ({"Route position": ["LAST", "any"]}, "route_position", "last"),
        ({"Parking (min)": "1.5"}, "parking_s", 90),
        ({"parking_s": "0", "parking_min": "4"}, "parking_s", 240),
        ({"only_vehicle": "1; 3"}, "only_vehicle", {"1", "3"}),
        ({"window": "8-9, 10-11, 12-13"}, "windows", ((at(8), at(9)), (at(10), at(11)), (at(12), at(13)))),
        (
            {"latest": "9:00", "earliest_3": "12:00", "latest_3": "13:00", "window_12": "15-16"},
            "windows",
            ((None, at(9)), (at(12), at(13)), (at(15), at(16))),
        ),
    ],
)
def test_a_stop_column_is_read_and_saved(read, cells, attribute, value):
    stop = read(cells).stops[0]
    assert getattr(stop, attribute) == value
    assert stop_from(stop_json(stop)) == stop


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("pickup", ["back door", "3"]),
        ("pickup", ["yes", "no"]),
        ("pickup", [True, False]),
        ("pickup", ["0830", "0900"]),
        ("pickup", ["12 Main"]),
        ("pickup_zip", ["20121"]),
        ("pickup_time", ["09:00"]),
        ("ready", ["yes"]),
        ("ready", [1, 0]),
        ("pickup_at", ["09:00", "10:30"]),
        ("pickup_at", ["Via Roma 1", "Via Po 2", "a"]),
        ("pickup_at", ["Depot 1", "Depot 2"]),
        ("only_vehicle", ["small", "no trailer"]),
        ("route_position", [1, 2]),
        ("skip_cost", ["never"]),
        ("parking_min", ["in the yard"]),
    ],
)
def test_an_older_files_own_column_has_no_effect_and_gets_a_note(read, header, cells):
    request = read({header: cells})
    assert [replace(stop, extra={}) for stop in request.stops] == read().stops
    assert request.stops[0].extra == {header: cells[0]}
    assert re.search(f"{header}.*not used", " ".join(request.notes))


def test_half_a_third_window_and_a_pickup_in_no_clear_unit_are_not_taken(read):
    assert read({"earliest_3": "after lunch", "latest_3": "16:00"}).stops[0].windows == ()
    request = read({"demand_kg": "1", "demand_m3": "1", "pickup": "2"})
    assert (request.stops[0].pickup, "call it pickup_kg" in " ".join(request.notes)) == ({}, True)


def test_a_lone_capacity_stays_with_the_demand_beside_a_pickup_in_another_unit(read):
    request = read({"demand_kg": "1", "pickup_pallets": "2"}, capacity=9)
    assert (request.vehicles[0].capacity, request.notes[0]) == ({"kg": 9}, "No vehicle has a limit on pickup_pallets.")


def test_a_saved_stops_own_columns_stay_its_own(read):
    saved = stop_json(read().stops[0]) | {"extra": {"pickup": "3", "ready": "12:00", "skip_cost": "1"}}
    assert replace(stop_from(saved), extra={}) == read().stops[0]


VANS = [{"id": "van", "count": 3}, {"id": "Bike"}]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ({"pickup_at": ["b", "c", "x"]}, {}, "row 4, column pickup_at: 'x' is the id of no row"),
        ({"pickup_at": ["b", "c", "a"]}, {}, "row 2, column pickup_at: .*circle: 'a', loaded at 'b', .*'c', .*'a'"),
        ({"pickup_at": ["B."]}, {}, "row 2, column pickup_at: 'B.' is the id of no row"),
        ({"pickup_at": ["s99"], "id": ["s1", "s2", "s3"]}, {}, "row 2, column pickup_at: 's99' is the id of no row"),
        ({"only_vehicle": ["van 7"]}, {"vehicles": VANS}, "row 2, column only_vehicle: 'van 7'"),
        ({"pickup_at": ["a"]}, {}, "row 2, column pickup_at: .*circle"),
        ({"pickup_at": ["c", "c"]}, {}, "row 3, column pickup_at: 'c' is already the pickup of 'a'"),
        ({"pickup_at": "b", "route_position": "first"}, {}, "row 2.*cannot be first"),
        ({"pickup_at": "x"}, {"columns": {"pickup_at": "pickup_at"}}, "row 2, column pickup_at"),
        ({"only_vehicle": ["van", "van-4"]}, {"vehicles": VANS}, "row 3, column only_vehicle: 'van-4'.*van and Bike"),
        ({"only_vehicle": ["bike, lorry"]}, {"vehicles": VANS}, "row 2, column only_vehicle: 'lorry'"),
        ({}, {"vehicles": [{"reload_at": at, "reload_min": 5} for at in "ax"]}, "row 2, column reload_at: 'x'"),
        ({}, {"vehicles": [{f"break_{n}_min": 9 for n in range(2, 9)}]}, "column break_8_min: .*6 breaks"),
        ({}, {"shift": "08:00-19:00", "depart": "09:00"}, "shift and depart"),
        ({}, {"shift": "2027-03-02 08:00-19:00", "depart": "2027-03-03"}, "shift and depart"),
        ({}, {"shift": "08:00-19:00", "until": "17:00"}, "shift and until"),
        ({}, {"shift": "from 08:00"}, "is not a shift"),
        ({}, {"reload": True}, "number of minutes"),
        ({}, {"allow_late": -1}, "allow_late must be"),
    ],
)
def test_a_slip_is_an_error_that_says_where(read, cells, options, message):
    with pytest.raises(georoute.InputError, match=message):
        read(cells, **options)


def test_one_vehicle_of_a_row_can_be_named(read):
    request = read({"only_vehicle": ["van-2", "van", "bike"]}, vehicles=VANS)
    assert [stop.only_vehicle for stop in request.stops] == [{"van-2"}, {"van", "van-2"}, {"Bike"}]
    names = [vehicle_name(v, number + 1) for v in request.vehicles for number in range(v.count)]
    assert names == ["van-1", "van-3", "Bike", "van-2"]
    rest, first = read({"only_vehicle": "1"}, vehicles=2).vehicles
    assert (vehicle_name(rest, 1), vehicle_name(first, 1), rest.count) == ("2", "1", 1)


def test_goods_at_one_of_two_depots_go_with_its_vehicles(read):
    request = read({"pickup_at": ["c", "depot"]}, vehicles=[{"id": "here"}, {"id": "there", "start": "c"}])
    assert [(s.pickup_at, s.only_vehicle) for s in request.stops] == [(None, {"there"}), (None, {"here"})]


@pytest.mark.parametrize(
    ("options", "hours"),
    [
        ({"shift": "08:00-19:00"}, (8, 19, 19)),
        ({"shift": ("22:00", "06:00")}, (22, 6, 6)),
        ({"shift": "0:00-24:00"}, (0, 17, 24)),
        ({"shift": "8-19", "depart_by": "10:00", "depart": "08:00"}, (8, 10, 19)),
        ({"shift": "8-19", "vehicles": [{"latest": "12:00"}]}, (8, 12, 12)),
        ({"depart": "07:00", "vehicles": [{"shift": "14:00-22:00"}]}, (14, 22, 22)),
    ],
)
def test_a_shift_leaves_the_departure_free(read, options, hours):
    (vehicle,) = read(**options).vehicles
    assert (vehicle.earliest, vehicle.depart_by, vehicle.latest) == tuple(map(at, hours))


@pytest.mark.parametrize(
    "options",
    [{"shift": "2027-03-02 22:00-06:00"}]
    + [{"shift": "22:00-06:00", "depart": day} for day in ("2027-03-02", "2027-03-02 22:00", date(2027, 3, 2))],
)
def test_a_shift_can_have_a_day(read, options):
    request = read(**options)
    assert (request.clock.day, request.vehicles[0].earliest) == (date(2027, 3, 2), datetime(2027, 3, 2, 22))


def test_a_departure_after_midnight_belongs_to_the_shift_of_the_day_before():
    days = [day_of("22:00-06:00", datetime(2027, 3, 3, hour)).day for hour in (1, 21, 23)]
    assert days == [2, 3, 3]


def test_vehicle_columns_are_read_and_saved(read):
    cells = {"reload_at": "c", "max_reloads": 2, "speed_factor": "90%", "break_2_min": 30, "Break 3 (min)": 15}
    request = read(vehicles=[cells | {"break_3_latest": "16:00"}, {"reload_min": 5}], reload=20)
    first, second = request.vehicles
    assert (first.reload_min, first.reload_at, first.max_reloads, first.speed_factor) == (20, "c", 2, 0.9)
    assert (first.break_min, first.later_breaks) == (30, (LaterBreak(15, None, at(16)),))
    assert (second.reload_min, second.reload_at, [stop.id for stop in request.stops]) == (5, "depot", ["a", "b"])
    assert vehicle_from(vehicle_json(first)) == first


@pytest.mark.parametrize(
    "cells", [{"shift": "morning"}, {"shift": 1}, {"reload": "yes"}, {"reload_at": "12:00"}, {"speed_factor": "80"}]
)
def test_an_older_vehicle_tables_own_column_has_no_effect(read, cells):
    request = read(vehicles=[{"id": "a"} | cells])
    assert request.vehicles == read(vehicles=[{"id": "a"}]).vehicles
    assert re.search(f"{next(iter(cells))}.*not used", " ".join(request.notes))


@pytest.mark.parametrize(
    ("cells", "options", "note"),
    [
        ({}, {"reload": 20}, "No vehicle needs to reload"),
        ({}, {"allow_late": 5}, "lateness has no effect"),
        ({"latest": "12:00", "late_cost_per_min": 1}, {}, "late_cost_per_min has no effect for 'a'"),
        ({"pickup_at": "b", "ready": "9:00"}, {}, "ready .* no effect for 'a'"),
        ({"skip_cost": 5}, {"depot": "a"}, "'a' is a depot.*skip_cost"),
        ({}, {"vehicles": [{"id": "v", "reload_at": "a"}]}, "v does not reload"),
        ({}, {"vehicles": [{"id": "v", "start": "none"}], "reload": 5}, "v does not reload"),
        ({}, {"vehicles": [{"shift": "8-16", "earliest": "09:00"}]}, "column shift is not used"),
    ],
)
def test_what_has_no_effect_gets_a_note(read, cells, options, note):
    assert re.search(note, " ".join(read(cells, **options).notes))


def test_a_job_table_has_the_new_options_unless_its_columns_say_something_else(caplog):
    usual = {"stops": "s", "depart": "2027-03-02 09:00", "until": "17:00"}
    first, second = read_jobs([{"shift": "6-14", "reload": "0:20", "allow_late": 5}, {"name": "b"}], usual)
    assert first.options == {"stops": "s", "depart": "2027-03-02", "shift": "6-14", "reload": 20, "allow_late": 5}
    assert second.options == usual
    own = {"shift": "morning", "reload": "yes", "shifts": 2}
    (job,) = read_jobs([own], usual)
    assert (job.options, job.own, "'morning' is not a shift" in caplog.text) == (usual, own, True)


def test_a_date_alone_gives_the_day_of_the_vehicles_own_shifts(read):
    request = read(vehicles=[{"shift": "06:00-14:00"}, {"earliest": "14:00"}], depart="2027-03-02")
    assert (request.clock.day, [v.earliest for v in request.vehicles]) == (date(2027, 3, 2), [at(6), at(14)])
    with pytest.raises(georoute.InputError, match="no time of day"):
        read(vehicles=[{"shift": "06:00-14:00"}, {"id": "any"}], depart="2027-03-02")


def test_flags_in_only_vehicle_name_no_vehicles(read):
    request = read({"only_vehicle": ["1", "1", "0"]})
    assert not any(stop.only_vehicle for stop in request.stops)
    assert "stand for no and yes" in " ".join(request.notes)


def test_headers_that_a_shapefile_cuts_to_ten_letters_are_used_or_noted(read):
    request = read({"only_vehic": "1", "route_posi": "last", "parking_mi": "3", "late_cost_": "2"})
    stop = request.stops[0]
    assert (stop.only_vehicle, stop.route_position, stop.parking_s) == ({"1"}, "last", 180)
    assert "--column late_cost_per_min=late_cost_" in " ".join(request.notes)
