"""Every layout of speeds, judged by the time that it gives a kilometre of road."""

import gzip

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import georoute
from georoute.connectors.tables import blocks
from tests.towns import TUESDAY, Town

A, B, C, D = map(ord, "abcd")


@pytest.fixture(scope="module")
def road(tmp_path_factory):
    """Way 1 runs 1 km east, and a side street makes c a junction."""
    picture = """
        a    b    c         d
                  e
    """
    return Town(tmp_path_factory.mktemp("road"), picture, {"abcd": {"highway": "primary"}, "ce": {}})


@pytest.fixture
def file(tmp_path):
    def write(text, name="speeds.csv", encoding="utf-8"):
        (tmp_path / name).write_text("\n".join(line.strip() for line in text.strip().splitlines()) + "\n", encoding)
        return tmp_path / name

    return write


def kmh(road, traffic, at="08:20", ends="ad", day=TUESDAY, **options):
    trip = road.trip(*ends, traffic=traffic, depart=f"{day} {at}", **options)
    return pytest.approx(3.6 * trip.distance_m / trip.driving_s, rel=0.02)


def where(road, spot):
    return ",".join(map(str, road.at(spot)))


def line(road, nodes):
    return shapely.LineString([road.at(node)[::-1] for node in nodes])


@pytest.mark.parametrize(
    "text",
    [
        f"{A},{B},18\n{B},{C},18,5.0\n{C},{D},18,,a comment",
        "osm_way_id,speed_kmh\n1,18",
        "Way ID;Hour;Speed (km/h)\n1;8;18,0\n1;9;50,5",
        "way,weekday,hour,speed_mps\n1,Tue,08:00,5\n1,Wed,08:00,20",
        "way,weekday,hour,speed_kph\n1,Mon-Fri,7-9,18\n1,weekend,7-9,60",
        "way,weekday,hour,speed_kph\n1,1,8,18\n1,0,8,60\n1,2,8,60",
        "way,weekday,hour,speed_kph\n1,2,8,18\n1,1,8,60\n1,7,8,60",
        "way,timestamp,speed_kph\n1,2026-02-24 08:15,18\n1,2026-02-24 07:15,60",
        "way,timestamp,speed_kph\n1,2026-02-24T07:15:00Z,18\n1,2026-02-24T08:15:00Z,60",
        "way,utc_timestamp,speed_kph\n1,2026-07-07 06:15,18\n1,2026-07-07 07:15,60",
        "way,timestamp,speed_kph\n1,1771917300,18\n1,1771920900,60",
        "way,date,time,speed_kph\n1,24/02/2026,08:15,18\n1,03/02/2026,09:15,60",
        "way,time,speed_kph\n1,2026-02-24 08:15,18\n1,2026-02-24 09:15,60",
        f"from,to,travel_time_s\n{A},{D},200",
        "way,travel_time_min\n1,3.333",
        "way,h7,h8,h9\n1,60,18,60".replace("h", "kmh_"),
        "way,speed_mph_07:00,speed_mph_08:00\n1,40,11.185",
        f"Speeds of February\n\nu,v,avg_speed_kmh,speed_limit\n{A},{D},18,50",
        "year,month,day,hour,utc_timestamp,osm_way_id,osm_start_node_id,osm_end_node_id,speed_mph_mean,speed_mph_stddev\n"
        f"2019,1,8,8,2019-01-08T07:00:00.000Z,1,{A},{D},11.185,3",
        "year,quarter,hour_of_day,osm_way_id,osm_start_node_id,osm_end_node_id,speed_kph_mean,speed_kph_stddev,"
        f"speed_kph_p50,speed_kph_p85\n2019,1,8,777,{A},{D},18,3,17,25",
    ],
)
def test_tables_keyed_by_osm_ids(road, file, text):
    assert kmh(road, file(text)) == 18


def test_mapbox_weeks_start_on_sunday(road, tmp_path):
    week = np.full((7, 288), 50)
    week[2, 96:108] = 18
    rows = [",".join(map(str, (*pair, *week.ravel()))) for pair in ((A, B), (B, C), (C, D), (5, 6))]
    (tmp_path / "typical.csv.gz").write_bytes(gzip.compress("\n".join(rows).encode()))
    assert kmh(road, tmp_path / "typical.csv.gz") == 18
    assert kmh(road, tmp_path / "typical.csv.gz", "09:20") == 50
    assert kmh(road, tmp_path / "typical.csv.gz", day="2026-03-02") == 50


def test_a_pair_of_nodes_holds_one_way_and_for_its_own_stretch(road, file):
    speeds = [file(f"{A},{B},10\n{B},{C},30\n{C},{D},40\n{D},{C},20\n{C},{B},20\n{B},{A},20"), "none"]
    assert kmh(road, speeds, ends="ac") == 15
    assert kmh(road, speeds, ends="da") == 20


def test_a_zero_is_no_reading_outside_osrms_layout(road, file):
    assert kmh(road, file("way,speed_kmh\n1,0\n1,18")) == 18


def test_a_zero_in_osrms_layout_closes_one_direction(town, file):
    ring = town("a   b\nc   d", {"ab": {}, "ac": {}, "cd": {}, "db": {}})
    assert ring.drive("a", "b", traffic=file(f"{A},{B},0")) == "acdb"
    assert ring.drive("b", "a", traffic=file(f"{A},{B},0")) == "ba"


def test_in_osrms_layout_the_last_line_and_the_last_file_count(town, file):
    ring = town("a   b\nc   d", {"ab": {}, "ac": {}, "cd": {}, "db": {}})
    closed, slow, quick = (file(f"{A},{B},{speed}", f"{speed}.csv") for speed in (0, 18, 24))
    commented = file(f"{A},{B},0\n{A},{B},18,,works\n{A},{B},24,1.5,open, at last, for all\n{A},{B},")
    for traffic in (commented, [slow, quick], [closed, quick], [closed, commented]):
        assert kmh(ring, traffic, ends="ab") == 24
    assert ring.drive("a", "b", traffic=[quick, closed]) == "acdb"


@pytest.mark.parametrize("header", ["timestamp", "time"])
def test_a_timestamp_that_has_lost_its_format(road, file, header):
    day = (pd.Timestamp(TUESDAY) - pd.Timestamp("1899-12-30")).days
    speeds = file(f"way,{header},speed_kmh\n1,{day}.375,18\n1,{day}.5,36\n1,{day},50")
    assert (kmh(road, speeds, "09:10"), kmh(road, speeds, "12:10")) == (18, 36)


@pytest.mark.parametrize("text", ["CwAbCdEfGhIjKlMn/pQrStUv" + ",40" * 2016, "openlr,speed_kmh\nCwAbCd,40"], ids=len)
def test_openlr_is_refused_by_name(road, file, text):
    with pytest.raises(georoute.InputError, match="by OpenLR, which georoute does not read"):
        kmh(road, file(text))


def test_detectors_are_matched_by_position_and_heading(road, file):
    rows = [
        f"{where(road, spot)},{heading},{speed}" for spot in ("ab", "cd") for heading, speed in (("EB", 18), (268, 36))
    ]
    speeds = file("lat,lon,heading,speed_kmh\n" + "\n".join(rows))
    assert (kmh(road, speeds), kmh(road, speeds, ends="da")) == (18, 36)
    both = file(f"lat,lon,speed_kmh\n{where(road, 'ab')},18\n{where(road, 'cd')},18", "both.csv")
    assert kmh(road, both) == kmh(road, both, ends="da").expected


def test_a_column_for_each_sensor(road, file):
    sensors = file(f"sensor_id,latitude,longitude\n007,{where(road, 'ab')}\n8,{where(road, 'cd')}", "sensors.csv")
    wide = file(",007,8,9\n2026-02-24 08:15,18,18,1\n2026-02-24 09:15,50,50,1")
    long = file("sensor,hour,speed\n007,8,18\n8,8,18", "long.csv")
    frame = pd.DataFrame({"007": [18], "8": [18]}, pd.to_datetime(["2026-02-24 07:15Z"]))
    for speeds in (wide, long, frame):
        assert kmh(road, speeds, sensors=sensors, speed_unit="km/h") == 18


@pytest.mark.parametrize("form", ["frame", "gpkg", "wkt", "ends"])
def test_lines_are_matched_by_shape_and_direction(road, file, tmp_path, form):
    shifted = shapely.affinity.translate(line(road, "ad"), 0, 1e-4)
    speeds = geopandas.GeoDataFrame({"travel_time_s": [200, 100]}, geometry=[shifted, shifted.reverse()], crs=4326)
    if form == "gpkg":
        speeds.to_crs(32632).to_file(speeds := tmp_path / "speeds.gpkg")
    elif form == "wkt":
        speeds.to_csv(speeds := tmp_path / "speeds.csv", index=False)
    elif form == "ends":
        ends = where(road, "a"), where(road, "d")
        speeds = file(f"from_lat,from_lon,to_lat,to_lon,seconds\n{ends[0]},{ends[1]},200\n{ends[1]},{ends[0]},100")
    assert (kmh(road, speeds), kmh(road, speeds, ends="da")) == (18, 36)


def test_factors_by_hour_weekday_and_class(road, file):
    free = kmh(road, "none").expected
    factors = file("hour,weekday,road_class,factor\n7-10,,,1.4\n8,Sat,,1.1\n9,,primary,2")
    assert kmh(road, factors) == free / 1.4
    assert kmh(road, factors, day="2026-03-07") == free / 1.1
    assert kmh(road, factors, "09:20") == free / 2
    assert kmh(road, factors, "11:00") == free
    assert kmh(road, file("hour,slower\n8,40%\n9,0%", "slower.csv")) == free / 1.4
    assert kmh(road, file("hour,speed_factor\n8,0.5", "half.csv")) == free / 2
    assert "not measured" in road.trip("a", "d", traffic=factors).summary["traffic"]


def test_blocks_and_encodings_do_not_change_the_result(road, file, monkeypatch):
    random = np.random.default_rng(0)
    rows = [
        f"{way};2026-02-{day} 08:20;{random.uniform(15, 25):.1f}".replace(".", ",")
        for day in range(10, 28)
        for way in (1, 2, 5)
    ]
    rows[40] = ";2026-02-10 08:20;20,0"
    whole = georoute.load_traffic(file("way;timestamp;speed_kmh\n" + "\n".join(rows)), road.path)
    monkeypatch.setattr(blocks, "CELLS_PER_BLOCK", 10)
    parts = georoute.load_traffic(
        file("sep=;\nway;timestamp;speed_kmh\n" + "\n\n".join(rows), encoding="utf-16"), road.path
    )
    assert parts.summary == whole.summary
    assert road.trip("a", "d", traffic=parts).driving_s == road.trip("a", "d", traffic=whole).driving_s


def test_the_report_counts_what_is_dropped(road, file):
    speeds = file("way,hour,speed_kmh\n1,8,18\n1,9,0\n1,10,\n1,11,400\n1,,20\n55,8,18\n55,9,18")
    (report,) = georoute.load_traffic(speeds, road.path).summary["files"]
    assert (report["sites"], report["matched"], report["readings"]) == (2, 1, 7)
    assert report["dropped"] == {
        "not on the map": 2, "empty": 1, "with no time": 1, "zero or negative": 1, "below 1 or above 160 km/h": 1,
    }  # fmt: skip


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("way,speed\n1,18", "does not say the unit of speed"),
        ("way,h7,h8\n1,18,20", "does not say the unit"),
        ("way,speed_kmh,speed_mph\n1,18,11", "could each be the speed"),
        ("way,speed_kmh\n1,18\n1,fast", "row 3, column speed_kmh: 'fast' is not a number"),
        ("way,speed_kmh\n1,18\n1,18,5", "row 3 has more cells"),
        ("way,speed_kmh\nMain Street,18", "row 2, column way: 'Main Street' is not an OSM id"),
        ("way,hour,speed_kmh\n1,lunch,18", "row 2, column hour"),
        ("way,weekday,speed_kmh\n1,Funday,18", "not a weekday"),
        ("way,timestamp,speed_kmh\n1,03/04/2026 08:00,18", "could be 2026-04-03 or 2026-03-04"),
        ("way,speed_kmh\n404,18", "none of its OSM ids, such as 404"),
        ("way,speed_kmh\n1,0", "no usable speed: 1 are zero or negative"),
        ("way,speed_kmh", "has no speeds in it"),
        ("way,colour\n1,red", "no column of speeds"),
        ("street,speed_kmh\nMain,18", "does not say where"),
        ("lat,lon,speed_kmh\n9.005,45.0,18", "swapped"),
        ("lat,lon,speed_kmh\n34.1,-118.2,18", "it lies around 34.100,-118.200"),
        ("lat,lon,heading,speed_kmh\n45.0,9.002,N,18", "no road that runs their way"),
        ("lat,lon,travel_time_s\n45.0,9.002,18", "length_m"),
        ("1.5,2.5,3,4,5,6\n1,2,3,4,5,6", "needs a timestamp column"),
        ("hour,factor\n8,0.6", "speed_factor"),
        ("hour,factor\n8,40", "40 times as long"),
        ("hour,factor\n8,1.2\n8,1.5", "row 3 gives another factor"),
    ],
)
def test_what_cannot_be_understood_is_an_error(road, file, text, message):
    with pytest.raises(georoute.InputError, match=message):
        georoute.load_traffic(file(text), road.path)


def test_manhattans_taxi_times_match_and_carry_a_plan(shared):
    from benchmarks.speed_data import manhattan_edges, on_the_map

    roads = georoute.load_roads(shared / "data/osm/manhattan-midtown.osm.pbf")
    traffic = georoute.load_traffic(on_the_map(manhattan_edges(), roads), roads, speed_unit="s")
    (report,) = traffic.summary["files"]
    assert report["matched"] > 0.85 * report["sites"] > 1000
    plan = georoute.plan(
        shared / "data/stops/manhattan-midtown-100-windows.csv", roads, traffic=traffic, iterations=500
    )
    assert (plan.summary["served"], plan.summary["late_stops"]) == (100, 0)
