"""Times, windows and amounts as people type them."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

import georoute
from georoute.common.clock import Clock
from georoute.common.periods import open_periods
from georoute.connectors.tables import numbers, times
from georoute.request import local_time
from georoute.request.stop_fields import Stop
from georoute.request.stops import read_stops

ROME = ZoneInfo("Europe/Rome")
TUESDAY, SPRING, AUTUMN = (Clock(ROME, date(2027, *day)) for day in ((3, 2), (3, 28), (10, 31)))


def hours(*ends):
    return tuple(None if end is None else timedelta(hours=end) for end in ends)


def column(header, *cells):
    return read_stops([{"lat": 45, "lon": 9, header: cell} for cell in cells])


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *((text, [(14, 16)]) for text in ("2-4pm", "2 - 4 P.M.", "2p-4p", "2pm-4", "14h-16h", "1400\u20131600")),
        *((text, [(14, 16)]) for text in ("von 14 bis 16 Uhr", "de 14h à 16h", "between 2 and 4 pm", "14 h 00 - 16")),
        *((text, [(9, 17)]) for text in ("9-5pm", "9am-5", "9-5", "9:00 to 5:00", "dalle 9 alle 17", "900-1700")),
        *((text, [(9, 12), (14, 17)]) for text in ("9-12, 14-17", "9-12/14-17", "9-12 14-17", "9-12 & 2-5pm")),
        *((text, []) for text in ("all day", "Any time", "24/7", "24h", "ganztägig")),
        ("9-12 und 14-17", [(9, 12), (14, 17)]),
        ("11-1pm", [(11, 13)]),
        ("12-2pm", [(12, 14)]),
        ("8-12pm", [(8, 12)]),
        ("7-7pm", [(7, 19)]),
        ("6:30-9 pm", [(18.5, 21)]),
        ("08:00-9pm", [(8, 21)]),
        ("10-2am", [(22, 2)]),
        ("10pm-2", [(22, 2)]),
        ("22-6", [(22, 6)]),
        ("10:00-02:00", [(10, 2)]),
        ("noon-2", [(12, 14)]),
        ("6pm-midnight", [(18, 0)]),
        ("before noon", [(None, 12)]),
        ("ab 14 Uhr", [(14, None)]),
        ("14:00-", [(14, None)]),
    ],
)
def test_windows(text, meant):
    assert times.windows(text) == tuple(hours(*ends) for ends in meant)


def test_a_window_with_dates():
    opens, closes = datetime(2027, 3, 2, 9), datetime(2027, 3, 2, 12)
    assert times.windows("2027-03-02 09:00 - 2027-03-02 12:00") == ((opens, closes),)
    assert times.windows("2027-03-02T09:00/2027-03-02T12:00") == ((opens, closes),)
    assert times.windows("2027-03-02 09:00-12:00") == ((opens, timedelta(hours=12)),)


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("window", "morning", "is not a window"),
        ("window", "10:00", "is not a window"),
        ("window", "2027-03-02", "is not a window"),
        ("window", "Mo-Fr 09:00-17:00", "is not a window"),
        ("window", date(2027, 8, 10), "is a date"),
        ("latest", "540", "could be 5:40, or minutes"),
        ("latest", 9.5, "could mean hours"),
        ("latest", "04/05/27 9:00", "could be 2027-05-04 or 2027-04-05"),
        ("service_min", "5:00", "could be hours or minutes"),
        ("demand_kg", "3 pallets", "is not in kg"),
        ("demand", "5 min", "is not a number"),
        ("demand", "2k", "is not a number"),
    ],
)
def test_what_has_no_sure_reading_is_refused(header, cell, message):
    with pytest.raises(georoute.InputError, match=f"row 1, column {header}: .*{message}"):
        column(header, cell)


@pytest.mark.parametrize(
    ("header", "cell", "read_as"),
    [
        ("window", "9-5", "09:00-17:00"),
        ("window", "2-4", "02:00-04:00"),
        ("window", "10-12am", "10:00-00:00"),
        ("latest", "5", "05:00"),
        ("latest", 930, "09:30"),
        ("demand_kg", "1.200", "1.2 kg"),
        ("service_min", "1:30", "90 min"),
    ],
)
def test_a_cell_with_a_second_reading_gets_a_note(header, cell, read_as):
    assert f"row 1, column {header}: '{cell}' is read as {read_as}." in column(header, cell).notes[0]


@pytest.mark.parametrize(
    ("cells", "kg"),
    [
        (("1 200 kg", "1,2 t", "1200kg", "1'200", "1.2e3", "1\u202f200"), 1200),
        (("1.200", "1.200,00"), 1200),
        (("1,200", "1,200.0 kg"), 1200),
        (("1.200", "1.2", "1200 g"), 1.2),
        (("1e3",), 1000),
    ],
)
def test_a_column_settles_its_own_separators_and_units(cells, kg):
    read = column("demand_kg", *cells)
    assert ([stop.demand for stop in read.stops], read.notes) == ([{"kg": kg}] * len(cells), ())


def test_lengths_of_time():
    cells = ("1h30", "1 h 30 min", "1.5 h", "90 Min.", "90'", "90m", "5400 s", "1:30:00", "PT1H30M", time(1, 30))
    assert {stop.service_s for stop in column("service_min", *cells).stops} == {5400}
    assert column("service_min", "0:15").stops[0].service_s == 900


@pytest.mark.parametrize("header", ["window", "latest", "demand", "skills", "priority", "service_min"])
def test_a_dash_is_an_empty_cell(header):
    assert column(header, "-", "\u2014").stops == [Stop("1", 45, 9), Stop("2", 45, 9)]


def test_a_date_alone_is_that_whole_day():
    (stop,) = read_stops([{"lat": 45, "lon": 9, "earliest": "23.04.27", "latest": date(2027, 4, 23)}]).stops
    assert stop.windows == ((datetime(2027, 4, 23), datetime(2027, 4, 23, 23, 59, 59)),)


def test_degrees_and_minutes():
    cells = ("S 33° 52.5", "33º52'30\"S", "33 52 30 S", "-33°52\u203230\u2033", "33.875° S")
    assert {numbers.coordinate(cell) for cell in cells} == {-33.875}
    assert numbers.lat_lon("S 33° 52.5 E 151° 15") == numbers.lat_lon("33° 52.5' S 151° 15' E") == (-33.875, 151.25)


def periods(clock, window, start, end):
    found = open_periods(clock, [hours(*window)], start * 3600, end * 3600)
    return [(opens / 3600, closes / 3600) for opens, closes in found]


def test_windows_round_midnight():
    assert periods(TUESDAY, (0, 24), 22, 30) == periods(TUESDAY, (0, 0), 8, 18) == []
    assert periods(TUESDAY, (6, 24), 0, 12) == [(6, 24)]
    assert periods(TUESDAY, (None, 0), 8, 18) == [(0, 24)]
    assert periods(TUESDAY, (1, 26), 8, 18) == [(1, 26)]
    assert periods(TUESDAY, (22, 6), 5, 12) == [(-2, 6)]
    assert TUESDAY.first_from(timedelta(hours=24), 0) == 24 * 3600


def test_the_hour_that_the_clocks_skip():
    assert periods(SPRING, (2.5, 3.25), 1, 8) == [(2, 2.25)]
    assert SPRING.first_from(timedelta(hours=24), 0) == 23 * 3600
    assert "02:30 is skipped, and taken as 03:00" in local_time.clock_change_notes(SPRING, hours(8, 2.5))[0]
    assert local_time.clock_change_notes(SPRING, hours(1, 3, None)) == []


def test_the_hour_that_comes_twice():
    assert periods(AUTUMN, (2.5, 4), 1, 8) == [(2.5, 5)]
    assert AUTUMN.first_from(timedelta(hours=2.5), 3.25 * 3600) == 3.5 * 3600
    assert "02:30 comes twice" in local_time.clock_change_notes(AUTUMN, hours(2.5))[0]


@pytest.mark.parametrize("years", [(1970, 2099), (2000, None), (2027, 2028), (None, 9999)])
def test_a_window_for_any_time_does_not_choose_the_day(years):
    any_time = Stop("a", windows=(tuple(year and datetime(year, 1, 1) for year in years),))
    dated = Stop("b", windows=((datetime(2027, 3, 2, 9), datetime(2027, 3, 2, 12)),))
    assert (
        local_time.start_clock(ROME, timedelta(hours=8), local_time.times_that_set_the_day([any_time, dated]))
        == TUESDAY
    )


def test_a_window_too_far_ahead_is_named():
    with pytest.raises(georoute.InputError, match=r"s\.csv: the window of 'b' opens at 2072-03-02.*--depart"):
        local_time.check_dates(TUESDAY, [Stop("b", windows=((datetime(2072, 3, 2, 9), None),))], "s.csv")
