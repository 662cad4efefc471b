"""Which column is taken for what, and what is said of the others."""

import dataclasses
import re
from datetime import timedelta
from pathlib import Path

import pandas as pd
import pytest

import georoute
from georoute.request.fleet import with_capacities
from georoute.request.stop_fields import STOP_FIELDS, Stop
from georoute.request.stops import read_stops
from georoute.request.vehicle_fields import VEHICLE_FIELDS, Vehicle
from georoute.request.vehicles import read_vehicles
from georoute.roads.profile import Profile

NINE_TO_TEN = ((timedelta(hours=9), timedelta(hours=10)),)


def stops(cells, **options):
    """Each header with one cell, or with a list of them."""
    rows = pd.DataFrame({header: c if isinstance(c, list) else [c] for header, c in cells.items()}, dtype=object)
    return read_stops(rows.assign(lat=45.0, lon=9.0), **options)


def fleet(cells):
    return read_vehicles([cells], Profile.named("car"))


@pytest.mark.parametrize(
    ("cells", "attribute", "value"),
    [
        ({"Time Window From": "9:00", "Time Window To": "10:00"}, "windows", NINE_TO_TEN),
        ({"twOpen": "9", "twClose": "10"}, "windows", NINE_TO_TEN),
        ({"Von (hh:mm)": "09:00", "Bis (hh:mm)": "10:00"}, "windows", NINE_TO_TEN),
        ({"Från": "09.00", "Till": "10.00"}, "windows", NINE_TO_TEN),
        ({"Öffnungszeiten": "9-10 Uhr"}, "windows", NINE_TO_TEN),
        ({"Oeffnungszeiten": "9-10"}, "windows", NINE_TO_TEN),
        ({"Delivery time": "9-10am"}, "windows", NINE_TO_TEN),
        ({"Deadline": "10am"}, "windows", ((None, timedelta(hours=10)),)),
        ({"window": "9-10", "latest": None}, "windows", NINE_TO_TEN),
        ({"Total Weight (kgs)": "12"}, "demand", {"kg": 12}),
        ({"Gewicht in t": "1,5", "Anzahl Paletten": "2"}, "demand", {"t": 1.5, "pallets": 2}),
        ({"Volume (m³)": "0.4"}, "demand", {"m3": 0.4}),
        ({"weight": "12 lbs"}, "demand", {"lb": 12}),
        ({"Ilość": "3"}, "demand", {"": 3}),
        ({"Qty (trays)": "3"}, "demand", {"trays": 3}),
        ({"Stop time (min)": "2"}, "service_s", 120),
        ({"Duration (s)": "300"}, "service_s", 300),
        ({"Durée": "10"}, "service_s", 600),
        ({"service": "5 min"}, "service_s", 300),
        ({"Priorität": "Hoch"}, "priority", 1),
        ({"Customer name": "Ada"}, "name", "Ada"),
    ],
)
def test_usual_headers_are_read_named_and_kept(cells, attribute, value):
    read = stops(cells)
    assert getattr(read.stops[0], attribute) == value
    for header in (header for header, cell in cells.items() if cell):
        assert read.stops[0].extra[header] == cells[header]
        assert header in read.columns.values()
        assert header == "window" or f"= {header}" in read.notes[0]


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        ({"weight": "12"}, "give --column demand=weight"),
        ({"Amount (CAD)": "12"}, "'Amount .CAD.' is not used"),
        ({"duration": "300"}, r"add the unit.*duration \(min\)"),
        ({"from": "3", "to": "7"}, "--column earliest=from.*--column latest=to"),
        ({"start": "09:12"}, "--column earliest=start"),
        ({"Wunschtermin": "09:30"}, "--column earliest=Wunschtermin.*--column latest=Wunschtermin"),
        ({"Annahme": "9:00-11:00"}, "--column window=Annahme"),
        ({"Fracht A": "12 kg"}, '--column demand_kg="Fracht A"'),
        ({"Deadline": "soon"}, "row 1, column Deadline: 'soon' is not a time.*not used"),
        ({"window_2": "by the door"}, "column window_2: .*not used"),
        ({"window": "morning", "earliest": None}, "column window: .*not used"),
        ({"Tag": "2027-03-06"}, "'Tag' is not used.*--depart"),
        ({"max_width": "2.2"}, "'max_width' is not used.*limit"),
        ({"Menge": "1", "Bedarf": "2"}, "demand=Menge.*demand=Bedarf"),
        ({"order_id": "A7"}, "--column id=order_id"),
        ({"Start Time": "2027-03-02 10:00", "End Time": "2027-03-02 09:00"}, "before the earliest.*not used"),
    ],
)
def test_a_doubtful_column_has_no_effect_and_gets_a_note(cells, note):
    read = stops(cells)
    assert dataclasses.replace(read.stops[0], extra={}) == Stop("1", 45, 9)
    assert re.search(note, " ".join(read.notes))


def test_plain_columns_of_the_user_get_no_note():
    cells = {"phone": "0171 234567", "street": "12 High St", "price": "8.50", "type": "shop", "parcel": "123"}
    assert stops(cells | {"version": "1.2.3", "floor": "3", "remarks": "ring twice", "email": "a@b.c"}).notes == ()


def test_a_synonym_never_displaces_a_released_header():
    read = stops({"qty": "2", "Weight (kg)": "40", "window": "9-10", "open": "07:00", "close": "08:00"})
    assert (read.stops[0].demand, read.stops[0].windows) == ({"": 2}, NINE_TO_TEN)
    assert all(f"{header!r} is not used" in " ".join(read.notes) for header in ("Weight (kg)", "open", "close"))
    (stop,) = read_stops([{"wkt": "POINT (9 45)", "customer_lat": 1.2345, "customer_lon": 2.3456}]).stops
    assert (stop.lat, stop.lon) == (45, 9)


def test_the_advice_works_and_a_guess_can_be_turned_off():
    assert stops({"weight": "12"}, columns={"demand": "weight"}).stops[0].demand == {"": 12}
    assert stops({"Weight (t)": "1.5"}, columns={"demand_kg": "Weight (t)"}).stops[0].demand == {"kg": 1500}
    assert stops({"Annahme": "9-10", "latest": None}, columns={"window": "Annahme"}).stops[0].windows == NINE_TO_TEN
    assert stops({"Deadline": "10:00"}, columns={"latest": ""}).stops[0].windows == ()
    assert stops({"Weight (kg)": "3"}, columns={"demand": ""}).stops[0].demand == {}
    assert stops({"priority": "A"}, columns={"priority": ""}).stops[0].extra == {"priority": "A"}
    with pytest.raises(georoute.InputError, match=r"'A' is not a number, nor low.*rename the column"):
        stops({"priority": "A"})


def test_a_row_that_has_its_window_twice_gets_a_note():
    read = stops({"window": ["9-10", "11-12"], "earliest": [None, "13:00"]})
    assert [stop.windows for stop in read.stops] == [NINE_TO_TEN, ((timedelta(hours=13), None),)]
    assert "row 2, column window is not used" in read.notes[-1]


def test_dates_that_no_plan_could_cover_are_not_guessed_to_be_windows():
    read = stops({"from": ["2019-05-01 09:00", "2024-01-08 09:00"], "to": ["2019-05-01 10:00", "2024-01-08 10:00"]})
    assert ([stop.windows for stop in read.stops], "more than 27 days" in read.notes[0]) == ([(), ()], True)


def test_a_table_in_another_language_is_found_below_its_title(tmp_path):
    (tmp_path / "s.csv").write_text("Trasa;wtorek;a;b\nKod;Szerokość geograficzna;Długość geograficzna\nA;52,2;21\n")
    (stop,) = read_stops(tmp_path / "s.csv").stops
    assert (stop.id, stop.lat, stop.lon) == ("A", 52.2, 21)


def test_a_missing_id_never_takes_another_rows():
    assert [stop.id for stop in stops({"id": ["2", None, None]}).stops] == ["2", "row-2", "3"]


def test_priorities_as_words_are_in_order():
    ranks = [stop.priority for stop in stops({"priority": ["LOW", None, "Medium", "high", "Urgent", "7"]}).stops]
    assert ranks == [-1, 0, 0, 1, 2, 7]


def test_usual_vehicle_headers():
    cells = {"Fahrzeug": "B-X 1", "Typ": "LKW", "Nutzlast (t)": "2,5", "Anzahl": "3", "Von": "6:00", "Bis": "14:00"}
    read = fleet(cells | {"Höhe (cm)": "320", "Max distance (miles)": "100", "Pause": "0:45", "Fahrer": "Uwe"})
    assert read.vehicles == [
        Vehicle(
            "B-X 1", 3, Profile("truck", 3.2, 12), {"t": 2.5}, earliest=timedelta(hours=6),
            latest=timedelta(hours=14), max_km=160.9344, break_min=45,
        )
    ]  # fmt: skip
    assert "capacity_t = Nutzlast (t)" in read.notes[0]
    assert "not used for planning: 'Fahrer'" in read.notes[-1]


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        ({"qty": "3"}, "rename it count.*rename it capacity"),
        ({"Weight (kg)": "3500"}, "rename it capacity_kg.*rename it .weight_t .kg"),
        ({"Width (m)": "2.2"}, "not used for planning, though it looks like a load or a limit"),
        ({"Max time": "480"}, "If it is the max_hours, add the unit"),
        ({"Max Weight": "800"}, "rename it capacity"),
        ({"type": "Sprinter"}, "column type: 'Sprinter' is not one of"),
        ({"Dienst": "08:00-17:00"}, "'Dienst' is not used.*rename it shift"),
        ({"From": "north"}, "rename it start"),
        ({"Break start": "12:00"}, "'Break start' is not used"),
    ],
)
def test_a_doubtful_vehicle_column_has_no_effect_and_gets_a_note(cells, note):
    read = fleet({"id": "a"} | cells)
    assert read.vehicles == fleet({"id": "a"}).vehicles
    assert re.search(note, " ".join(read.notes))


def test_start_and_end_are_places_unless_they_hold_times():
    (timed,), (placed,) = (fleet({"Start": a, "End": b}).vehicles for a, b in (("8:00", "4pm"), ("8", "1.10")))
    assert (timed.start, timed.earliest, timed.latest) == (None, timedelta(hours=8), timedelta(hours=16))
    assert (placed.start, placed.end, placed.earliest) == ("8", "1.10", None)


def test_a_header_that_the_advice_gives_keeps_its_unit():
    assert fleet({"weight_t (kg)": "3500"}).vehicles[0].profile.weight_t == 3.5


def test_every_command_says_which_column_is_what(grid, run):
    pd.DataFrame(grid.stops(2)).assign(Deadline="18:00", weight=1).to_csv("s.csv", index=False)
    for words in (["plan", "--iterations", 5], ["matrix", "-o", "m.csv"], ["simulate", "--iterations", 5]):
        status, out, err = run(words[0], "s.csv", "--roads", grid.path, *words[1:])
        assert (status, (out + err).count("latest = Deadline"), "--column demand=weight" in err) == (0, 1, True)


def test_capacities_are_converted_to_the_unit_of_the_demand():
    def capacity(given, cells):
        read = stops(cells)
        (vehicle,), notes = with_capacities([Vehicle()], given, read.stops, read.guessed)
        return vehicle.capacity, " ".join(notes)

    assert capacity("1,2 t", {"demand_kg": "5"}) == ({"kg": 1200}, "")
    assert capacity("paletten=6,t=0,5", {"pallets": "1", "kg": "5"}) == ({"pallets": 6, "kg": 500}, "")
    assert "limits nothing" in capacity(9, {"pallets": "1", "kg": "5"})[1]
    with pytest.raises(georoute.InputError, match="matches none of the stops' loads: demand_kg, demand_m3"):
        capacity(9, {"demand_m3": "1", "demand_kg": "5"})


def test_each_vehicle_field_has_an_attribute():
    attributes = {field.name for field in dataclasses.fields(Vehicle)}
    assert {field.name for field in VEHICLE_FIELDS} == attributes ^ {
        "height_m",
        "weight_t",
        "shift",
        "later_breaks",
        "named_apart",
    }


@pytest.mark.parametrize(("heading", "fields"), [("Stops", STOP_FIELDS), ("Vehicles", VEHICLE_FIELDS)])
def test_the_manual_lists_the_fields(heading, fields):
    page = (Path(__file__).parents[2] / "docs/inputs.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    assert re.findall(r"(?m)^\| `.*", section) == [f"| `{field.name}` | {field.meaning} |" for field in fields]


def test_the_order_of_two_windows_settles_the_half_of_the_day():
    hours = [[end.total_seconds() / 3600 for end in ends] for ends in stops({"window": "9-12, 2-5"}).stops[0].windows]
    assert hours == [[9, 12], [14, 17]]


@pytest.mark.parametrize(
    ("header", "cell", "advice", "never"),
    [
        ("Max weight (t)", "7.5", "weight_t", "capacity_t = "),
        ("Axle load (t)", "7.5", "looks like a load or a limit", "rename"),
        ("Break", "12:00-12:30", "break_earliest", "working hours"),
    ],
)
def test_vehicle_columns_that_are_easily_mistaken(header, cell, advice, never):
    fleet = read_vehicles([{"id": "lorry", header: cell}], Profile.named("truck"))
    assert (fleet.vehicles[0].capacity, advice in str(fleet.notes), never in str(fleet.notes)) == ({}, True, False)


def test_closing_hours_are_no_window_and_plain_words_get_no_note():
    assert "--column" not in (notes := " ".join(stops({"Closed": "08:00-14:00"}).notes))
    assert "looks like a time" in notes
    assert not stops({"From": "Milan", "Service": "Express", "Size": "XL", "Amount": "$49.90"}).notes
