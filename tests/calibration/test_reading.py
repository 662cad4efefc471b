"""From the three forms of a log to its trips. The town lies in Italy, an hour ahead of UTC in winter."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import georoute
from georoute.calibration.driving_log import read_log
from tests.logs import reasons, trace
from tests.towns import position

A, B, C = position(0, 0), position(1500, 0), position(1500, 1500)
ENDS = "{},{},{},{}".format(*A, *B)
HEAD = "from_lat,from_lon,to_lat,to_lon"


@pytest.fixture
def read(grid, tmp_path):
    def read(*sources, utc=False, columns=None, crs=None):
        given = list(sources)
        for number, source in enumerate(sources):
            if isinstance(source, str):
                given[number] = tmp_path / f"log{number}.{'gpx' if source.startswith('<') else 'csv'}"
                given[number].write_text(source, encoding="utf-8")
        return read_log(given, grid.path, None, None, columns, crs, 1, utc=utc, to_learn=True)

    return read


def timings(log):
    return list(zip(log.trips.depart.astype(str).tolist(), log.trips.seconds.tolist(), strict=True))


def visits(*rows, head="vehicle,lat,lon,arrive,leave"):
    return "\n".join([head, *(",".join(map(str, (vehicle, *at, *more))) for vehicle, at, *more in rows)])


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("depart,duration_s", "2026-03-03 08:00:30,300"),
        ("depart,duration_min", "2026-03-03T07:00:30Z,5"),
        ("Departure time,Travel time (min)", "2026-03-03T02:00:30-05:00,5"),
        ("depart,duration", "1772521230,0:05:00"),
        ("depart,duration", "1772521230000,5"),
        ("depart,duration", "46084.333680556,300"),
        ("depart,arrive", "2026-03-03 07:00:30 UTC,2026-03-03 08:05:30"),
        ("Depart (UTC),Arrive (UTC)", "2026-03-03 07:00:30,2026-03-03 07:05:30"),
        ("pickup_datetime,dropoff_datetime", "03.03.2026 08:00:30,03.03.2026 08:05:30"),
        ("Datum,Abfahrt,Ankunft", "03.03.2026,08:00:30,08:05:30"),
        ("date,start,end", "20260303,8:00:30 AM,8:05:30 AM"),
        ("start_time,end_time", "2026-03-03 08:00:30,08:05:30"),
    ],
)
def test_times_and_durations_as_people_write_them(read, headers, cells):
    assert timings(read(f"{HEAD},{headers}\n{ENDS},{cells}")) == [("2026-03-03T08:00:30", 300)]


def test_utc_can_be_said_and_leaves_offsets_alone(read):
    log = read(f"{HEAD},depart\n{ENDS},2026-07-01 06:00\n{ENDS},2026-07-01 08:00+02:00", utc=True)
    assert log.trips.depart.astype(str).tolist() == ["2026-07-01T08:00:00"] * 2


def test_durations_hold_across_midnight_and_clock_changes(read):
    rows = ["2026-03-03,23:55,00:05", "2026-03-29,01:55,03:05", "2026-10-25,02:55,02:05"]
    log = read("\n".join([f"{HEAD},date,depart,arrive", *(f"{ENDS},{row}" for row in rows)]))
    np.testing.assert_equal(log.trips.seconds, [600, 600, np.nan])
    assert reasons(log.tally(log.parts[0].faults)) == {"in the hour of a clock change": 1}


def test_ends_may_be_named_otherwise_be_lines_or_be_in_metres(read):
    times = {"depart": ["2026-03-03 08:00"]}
    lines = gpd.GeoDataFrame(times, geometry=[shapely.LineString([A[::-1], C[::-1], B[::-1]])], crs=4326).to_crs(32632)
    x, y = shapely.get_coordinates(lines.geometry)[[0, -1]].T
    logs = [
        read(lines),
        read(pd.DataFrame(times | {"start_x": x[0], "start_y": y[0], "end_x": x[1], "end_y": y[1]}), crs=32632),
        read('origin,destination,depart\n"{},{}","{},{}",2026-03-03 08:00'.format(*A, *B)),
        read(f"Pickup Latitude,Pickup Longitude,Delivery Lat,Delivery Lng,depart\n{ENDS},2026-03-03 08:00"),
        read(f"from_lat,from_lon,p,q,depart\n{ENDS},2026-03-03 08:00", columns={"to_lat": "p", "to_lon": "q"}),
    ]
    for log in logs:
        assert [*log.trips.start[0], *log.trips.end[0]] == pytest.approx([*A, *B])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD},depart\n{ENDS},soon", r"log0.csv, row 2, column depart: 'soon' is not a time"),
        (f"{HEAD},depart\n{ENDS},08:00", r"row 2, column depart: '08:00' has no date"),
        (f"{HEAD},depart\n{ENDS},03/04/2026 08:00", r"could be 2026-04-03 or 2026-03-04"),
        (f"{HEAD},duration_s\n{ENDS},60", r"holds trips, but has no column depart"),
        (f"{HEAD},depart", "has no trips in it"),
        ("id,lat,lon\n1,45,9", "is not a log that can be read. Trips need"),
        ("lat,lon,arrive\n45,9,2026-03-03 08:00", "holds visits, but has no column leave"),
        ("lat,lon,time\n45,9,2026-03-03 08:00", "There is no trip in"),
        ("lat,lon,time\n,,2026-03-03 08:00", "has a position"),
        (f"{HEAD},depart\n48.1,11.5,48.2,11.6,2026-03-03 08:00", r"around 48.150,11.550.*Is it the right map"),
        (f"from_lon,from_lat,to_lon,to_lat,depart\n{ENDS},2026-03-03 08:00", "are swapped"),
        ('<gpx version="1.1"><wpt lat="45" lon="9"/></gpx>', "has no recorded track"),
    ],
)
def test_a_log_that_cannot_be_read_is_explained(read, text, message):
    with pytest.raises(georoute.InputError, match=message):
        read(text)


def test_a_rare_garbled_cell_counts_as_empty_and_is_named(read):
    log = read("\n".join([f"{HEAD},depart", f"{ENDS},###", *[f"{ENDS},2026-03-03 08:00"] * 20]))
    assert np.isnat(log.trips.depart).tolist() == [True] + [False] * 20
    assert "row 2, column depart: '###' is not a time" in log.notes[0]


def test_visits_are_sorted_and_paired_within_each_vehicle(read, grid):
    a, b, c = list(grid.places.values())[::22]  # on the road, so that no walk is taken off the stays
    log = read(
        visits(
            ("x", b, "2026-03-03", "08:10", "08:14"),
            ("y", c, "2026-03-03", "08:05", "08:11"),
            ("x", a, "2026-03-03", "07:20", "08:00"),
            ("x", b, "2026-03-03", "08:10", "08:14"),
            ("x", a, "2026-03-03", "08:20", ""),
            ("x", c, "2026-03-04", "08:00", "08:02"),
            ("y", b, "2026-03-03", "08:18", "08:26"),
            head="vehicle,lat,lon,date,arrive,leave",
        )
    )
    assert [timings(log)[k] for k in (0, 1, 3)] == [
        ("2026-03-03T08:00:00", 600),
        ("2026-03-03T08:14:00", 360),
        ("2026-03-03T08:11:00", 420),
    ]
    assert log.trips.vehicle.tolist() == [0, 0, 0, 1]
    assert reasons(log.tally(log.parts[0].faults)) == {"across a night": 1}
    assert reasons(log.facts()["logs"][0]["skipped"]) == {"given twice": 1}
    assert sorted(log.parts[0].stays.seconds / 60) == [2, 4, 6, 8]  # loading at the depot is no stop


def test_a_vehicle_is_the_same_whatever_its_spaces_and_capitals(read):
    log = read(visits(("Van\u00a01", A, "", "2026-03-03 08:00"), ("van 1", B, "2026-03-03 08:05", "")))
    assert log.trips.seconds.tolist() == [300]


def test_a_named_column_must_be_in_one_of_the_files(read):
    text = f"{HEAD},depart\n{ENDS},2026-03-03 08:00"
    with pytest.raises(georoute.InputError, match="Dauer"):
        read(text, text, columns={"duration_s": "Dauer"})


def test_a_visit_without_times_is_not_driven_past(read):
    log = read(visits(("x", A, "", "2026-03-03 08:00"), ("x", B, "", ""), ("x", C, "2026-03-03 08:30", "")))
    assert np.isnan(log.trips.seconds).tolist() == [True, True]


def test_a_service_time_stands_in_for_leave(read):
    rows = ("x", A, "2026-03-03 08:00", 5), ("x", B, "2026-03-03 08:15", 5)
    assert timings(read(visits(*rows, head="van,lat,lon,arrival,service_min"))) == [("2026-03-03T08:05:00", 600)]


# It stands for 10 minutes, drives for 6 with 80 s at a red light, delivers for 4, drives for 5, and stands again.
LIGHT = position(700, 0)
DAY = [(0, A), (630, A), (770, LIGHT), (850, LIGHT), (990, B), (1230, B), (1530, C), (2100, C)]


@pytest.mark.parametrize("every_s", [1, 15, 60])
def test_a_trace_is_cut_where_it_stands_but_not_at_a_red_light(read, every_s):
    trips = read(trace(DAY, every_s, noise_m=5).sample(frac=1, random_state=0)).trips
    assert trips.seconds == pytest.approx([360, 300], abs=30)
    assert (trips.depart - np.datetime64("2026-03-03T08:00")).astype(int) == pytest.approx([630, 1230], abs=20)
    assert trips.end == pytest.approx(np.array([B, C]), abs=5e-4)


def test_a_trace_is_cut_at_a_gap_and_loses_its_dirt(read):
    fixes = trace([(0, A), (300, B), (3000, B), (3300, C)], 30)
    fixes = fixes.drop(range(11, 100))
    fixes.loc[4, "lat"] += 0.5
    fixes.loc[6, ["lat", "lon"]] = 0
    log = read(pd.concat([fixes, fixes[:2]]))
    assert log.trips.seconds == pytest.approx([300, 300], abs=15)
    skipped = reasons(log.facts()["logs"][0]["skipped"])
    assert skipped == {"given twice": 2, "with no position": 1, "too fast to be true (a jump)": 1}


def test_traces_that_are_labelled_as_trips_keep_their_jams(read):
    jam = trace([(0, A), (120, LIGHT), (320, LIGHT), (480, B)], 20).drop(columns="vehicle")
    log = read(pd.concat([jam.assign(trip="one"), jam.assign(trip="two")]))
    assert log.trips.seconds.tolist() == [480, 480]
    assert log.trips.vehicle.tolist() == [-1, -1]


def test_gpx_and_other_forms_are_read_together(read):
    points = "".join(
        f'<trkpt lat="{fix.lat}" lon="{fix.lon}"><time>{fix.time:%Y-%m-%dT%H:%M:%SZ}</time></trkpt>'
        for fix in trace([(0, A), (300, B)], 30).itertuples()
    )
    gpx = f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>{points}</trkseg></trk></gpx>'
    log = read(f"{HEAD},Los,duration_s\n{ENDS},2026-03-03 10:00,200", gpx, columns={"depart": "Los"})
    assert timings(log) == [("2026-03-03T10:00:00", 200), ("2026-03-03T09:00:00", 300)]
    assert log.fixes.first.tolist() == [0, 0, 11]
