"""Addresses in `geocode`, in plans and in the other commands."""

import json
import shutil

import geopandas as gpd
import pandas as pd
import pytest

import georoute
from georoute.common.files import BUNDLED
from georoute.common.geo import metres_between
from tests.connectors.conftest import server  # noqa: F401
from tests.towns import TUESDAY, Town, position

QUICK = {"traffic": "none", "depart": f"{TUESDAY} 08:00"}
SEARCH = {"iterations": 50, "threads": 1}
DOORS = {"p": ("2", 100, -10), "q": ("12", 300, 45), "r": ("20", 500, -10)}


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """Number 12 is nearer to the lane behind it. There are two Mill Roads, and Long Road has no numbers."""
    corners = {"a": (0, 0), "b": (900, 0), "c": (0, 60), "d": (900, 60), "e": (0, 900), "f": (900, 900)}
    places = (
        corners | {name: at for name, (_, *at) in DOORS.items()} | {"m": (700, -10), "n": (800, -10), "x": (50, 890)}
    )
    numbers = {name: number for name, (number, *_) in DOORS.items()} | {"m": "30", "n": "38"}
    nodes = {name: {"addr:street": "High Street", "addr:housenumber": number} for name, number in numbers.items()}
    nodes["x"] = {"name": "Wren House", "building": "yes"}
    names = {"ab": "High Street", "cd": "Back Lane", "ace": "Mill Road", "bdf": "Mill Road", "ef": "Long Road"}
    ways = {way: {"name": name} for way, name in names.items()}
    ways["mn"] = {"highway": "", "addr:interpolation": "even"}
    return Town(tmp_path_factory.mktemp("city"), {name: position(*at) for name, at in places.items()}, ways, nodes)


def sheet(*addresses):
    return [{"id": "depot", "address": "2 High St"}, *({"id": text, "address": text} for text in addresses)]


def plan(stops, city, **options):
    return georoute.plan(stops, city.path, **QUICK, **SEARCH, **options)


def metres_to(city, node, row):
    return metres_between(row["lat"], row["lon"], *city.places[node])


def test_geocode_keeps_the_rows_and_adds_four_columns(city):
    texts = ["12 High St", "34 High Street", "Long Road", "5 Mill Road", "1 Nowhere", None, "Wren House"]
    given = pd.DataFrame({"Adresse": texts, "demand": "heavy", "match": 1}, index=list("gfedcba"))
    found = georoute.geocode(given, city.path)
    assert list(found) == ["Adresse", "demand", "match_input", "lat", "lon", "matched_address", "match"]
    assert found["Adresse"].equals(given["Adresse"])
    assert found["match"].fillna("").tolist() == ["house", "near", "street", "ambiguous", "none", "", "house"]
    assert found["lat"].notna().tolist() == [True, True, True, False, False, False, True]
    assert metres_to(city, "q", found.iloc[0]) < 1
    assert metres_to(city, "m", found.iloc[1]) == pytest.approx(50, abs=1)


@pytest.mark.parametrize(
    "text",
    [
        "address\n12 High Street\n20 High Street\n",
        "address\n12 High Street, London\n20 High Street, London\n",
        'address\n"12 High Street, London"\n"20 High Street, London"\n',
        "Lieferliste\n\nNr;Kunde;Straße;Nr.;PLZ;Ort\n1;A;High Street;12;1067;X\n2;B;High Street;20;1067;X\n",
        "numero,rep,nom_voie,code_postal\n12,,HIGH ST,\n20,,HIGH ST,\n",
        "number_first,street_name,street_type\n12,HIGH,STREET\n20,HIGH,STREET\n",
        "Address 1,Address 2,Town\nFlat 2,12 High Street,X\n20 High Street,,X\n",
        "address,house_number\nHigh Street,12\nHigh Street,20\n",
        "lat,lon,street\n,,High Street 12\n0,0,High Street 20\n",
    ],
)
def test_layouts_of_columns(city, run, tmp_path, text):
    (tmp_path / "in.csv").write_text(text, encoding="utf-8")
    status, out, err = run("geocode", "in.csv", "--roads", city.path, "-o", "out.csv", "-o", "out.gpkg")
    assert (status, "2 house" in out) == (0, True), err
    found = pd.read_csv(tmp_path / "out.csv")
    assert [metres_to(city, node, found.iloc[row]) < 1 for row, node in enumerate("qr")] == [True, True]
    assert gpd.read_file(tmp_path / "out.gpkg").geometry.y.tolist() == pytest.approx(found["lat"].tolist())


def test_a_layer_keeps_its_points_and_gets_the_missing_ones(city):
    points = gpd.points_from_xy([9.003], [44.999])
    given = gpd.GeoDataFrame({"address": ["20 High St", "12 High St"]}, geometry=[points[0], None], crs=4326)
    found = georoute.geocode(given.to_crs(32632), city.path)
    assert found["match"].notna().tolist() == [False, True]
    assert found.to_crs(4326).geometry.y.tolist() == pytest.approx([44.999, city.places["q"][0]], abs=1e-7)


def test_a_plan_counts_matches_and_says_why_a_stop_is_left_out(city, tmp_path):
    stops = sheet("12 High St", "34 High St", "Long Road", "5 Mill Road")
    result = plan(stops, city)
    assert result.summary["matches"] == {"house": 2, "near": 1, "street": 1, "ambiguous": 1}
    assert set(result.stops["match"]) == {"house", "near"}
    assert result.unassigned["reason"].tolist() == ["address", "address"]
    assert "--accept street" in result.unassigned["detail"][0]
    assert result.unassigned["detail"][1].count("Mill Road") == 3
    assert plan(stops, city, accept="street").summary["served"] == 3

    result.save(tmp_path / "plan.json")
    later = georoute.replan(tmp_path / "plan.json", now="08:00", add=sheet("20 High St")[1:], **SEARCH)
    assert later.summary["matches"]["house"] == 3
    assert (later.summary["served"], later.unassigned["reason"].tolist()) == (3, ["address", "address"])


def test_the_file_from_geocode_plans_alike_until_a_row_is_corrected(city):
    found = georoute.geocode(sheet("12 High St", "Long Road"), city.path)
    assert plan(found, city).unassigned["id"].tolist() == ["Long Road"]
    assert georoute.geocode(found, city.path).equals(found)
    corrected = plan(found.replace({"address": {"Long Road": "20 High St"}}), city)
    assert metres_to(city, "r", corrected._document["inputs"]["stops"][1]) < 1
    found.loc[2, ["lat", "lon"]] = position(100, 900)
    assert plan(found, city).summary["served"] == 2


def test_a_stop_is_served_from_the_street_of_its_address(city):
    depot, door = ({"lat": lat, "lon": lon} for lat, lon in (city.places["p"], city.places["q"]))
    for row, metres in (({"address": "12 High St"}, 45), (door | {"address": "12 Hihg St"}, 45), (door, 15)):
        assert plan([depot, row], city).stops["from_road_m"].tolist() == [metres]


def test_old_files_keep_their_meaning(city):
    rows = [row | {"address": "a@b.example", "city": "X"} for row in city.stops(2)]
    result = plan([*rows, {"id": "lost", "address": "c@d.example"}], city, u_turns="any", walk_speed=0)
    assert result.unassigned["reason"].tolist() == ["no_position"]
    assert result.stops["address"].tolist() == ["a@b.example"] * 2
    assert any("is not an address" in note for note in result.summary["notes"])
    assert result._document["format"] == 1


def test_depots_vehicles_matrices_and_trips_take_addresses(city):
    stops = sheet("12 High St")[1:]
    assert metres_to(city, "r", plan(stops, city, depot="20 High Street")._document["inputs"]["depots"][0]) < 1
    fleet = [{"id": "van", "start": "2 High Street", "end": "Wren House"}]
    assert plan(stops, city, vehicles=fleet).legs["to"].tolist() == ["12 High St", "Wren House"]
    with pytest.raises(georoute.InputError, match=r"no stop has the id '5 Mill Road'.*several streets fit"):
        plan(stops, city, depot="5 Mill Road")
    assert georoute.route("2 High St", "20 High St", city.path, **QUICK).summary["distance_m"] == pytest.approx(
        400, abs=2
    )
    times = georoute.matrix(sheet("20 High St", "1 Nowhere"), city.path, **QUICK)
    assert times["distance_m"].max() == pytest.approx(400, abs=2)
    assert any("1 Nowhere" in note for note in times.attrs["notes"])


@pytest.mark.parametrize(
    "cells",
    [
        {"NUMBER": [12, 7], "STREET": ["HIGH ST", "Mill Road"]},
        {"address": ["12 High Street, 1000 Town", "7 Mill Rd"]},
        {"openbareruimte": ["High Street", "Mill Road"], "x_id": [1, 2], "huisnummer": [12, 7]},
    ],
)
def test_a_register_is_believed_before_the_map(city, cells):
    lat, lon = zip(position(320, -10), position(890, 500), strict=True)
    register = pd.DataFrame(cells | {"LAT": lat, "LON": lon})
    for roads in (city.path, None):
        found = georoute.geocode(sheet("High Street 12", "7 Mill Road")[1:], roads, addresses=register)
        assert (found["match"].tolist(), found["lat"].tolist()) == (["house"] * 2, list(lat))


def test_a_register_file_is_read_again_when_it_changes(city, tmp_path):
    for lat in (45.001, 45.002):
        (tmp_path / "register.csv").write_text(f"street,number,lat,lon\nNew Row,1,{lat},9\n")
        found = georoute.geocode([{"address": "1 New Row"}], city.path, addresses=tmp_path / "register.csv")
        assert found["lat"].tolist() == [lat]


def test_a_graph_has_streets_and_no_numbers(city):
    found = georoute.geocode(sheet(), georoute.load_roads(city.path).to_graph())
    assert found["match"].tolist() == ["street"]
    assert any("no house numbers" in note for note in found.attrs["notes"])


def test_what_cannot_work_is_refused_by_name(city):
    stops = sheet("12 High St")
    for options, message in (
        ({}, "--roads"),
        ({"roads": city.path, "accept": "any"}, "near or street"),
        ({"roads": city.path, "addresses": [{"a": 1}]}, "no register of addresses"),
        ({"matrix": [{"from": "depot", "to": "12 High St", "driving_s": 1}], "accept": "street"}, "--matrix"),
    ):
        with pytest.raises(georoute.InputError, match=message):
            georoute.plan(stops, **options)
    with pytest.raises(georoute.InputError, match=r"The depot .* has no position.*several streets fit"):
        plan([{"address": "5 Mill Road"}, *stops[1:]], city)
    with pytest.raises(georoute.InputError, match="has no addresses"):
        georoute.geocode(city.stops(2), city.path)


def test_a_download_fetches_the_addresses_and_sends_none(city, server):  # noqa: F811
    server.replies = [(200, {"elements": list(city.elements())})]
    stops = [*city.stops(2), {"id": "typed", "address": "12 High Street"}]
    for _ in range(2):
        assert georoute.plan(stops, **QUICK, **SEARCH).summary["matches"] == {"house": 1}
    queries = [request.fields["data"] for request in server.requests]
    assert sum("addr:housenumber" in query for query in queries) == 1
    assert not any("High" in query for query in queries)


def test_a_reply_with_centres_lines_and_a_street_relation(tmp_path):
    def at(*metres):
        return dict(zip(("lat", "lon"), position(*metres), strict=True))

    members = [{"type": "way", "ref": 1, "role": "street"}, {"type": "way", "ref": 2, "role": "house"}]
    road = {"highway": "residential", "name": "Rue Haute"}
    elements = [
        {"type": "way", "id": 1, "nodes": [1, 2], "geometry": [at(0, 0), at(900, 0)], "tags": road},
        {"type": "way", "id": 2, "center": at(70, 20), "tags": {"addr:housenumber": "7"}},
        {"type": "relation", "id": 3, "center": at(800, 20), "tags": {"name": "Les Halles", "building": "yes"}},
        {"type": "relation", "id": 4, "members": members, "tags": {"type": "associatedStreet"}},
    ]
    (tmp_path / "reply.json").write_text(json.dumps({"elements": elements}))
    found = georoute.geocode([{"address": "7 r. Haute"}, {"address": "Les Halles"}], tmp_path / "reply.json")
    assert found[["lat", "lon"]].to_dict("records") == [at(70, 20), at(800, 20)]


def test_the_addresses_of_a_map_are_read_once(city, cold_cache, tmp_path, monkeypatch):
    from georoute.connectors import address_sources
    from georoute.request import geocoders

    (tmp_path / "reply.json").write_text(json.dumps({"elements": list(city.elements())}))
    monkeypatch.setattr(geocoders, "_kept", {})
    stops = sheet("34 High St", "Wren House", "5 Mill Road")
    first = georoute.geocode(stops, city.path)
    assert georoute.geocode(stops, tmp_path / "reply.json").equals(first)
    geocoders._kept.clear()
    monkeypatch.delattr(address_sources, "addresses_in_file")
    assert georoute.geocode(stops, city.path).equals(first)


def test_a_batch_looks_up_stops_and_depots(city, tmp_path, monkeypatch):
    from georoute.batches import local, work

    monkeypatch.setattr(local, "run_locally", lambda tasks, _: ((task, work.perform(task)) for task in tasks))
    pd.DataFrame(sheet("12 High St", "Long Road")).to_csv(tmp_path / "stops.csv", index=False)
    jobs = [{"name": "usual"}, {"name": "wide", "accept": "street", "depot": "20 High Street"}]
    table = georoute.batch(jobs, output=tmp_path, stops=tmp_path / "stops.csv", roads=city.path, **QUICK, **SEARCH)
    assert table["served"].tolist() == [1, 2], table["error"].tolist()


def test_the_demo_has_a_sheet_of_addresses(run, tmp_path):
    for name in ("helsinki-addresses.csv", "helsinki.osm.pbf"):
        shutil.copy(BUNDLED / name, tmp_path)
    status, out, _ = run("plan", "helsinki-addresses.csv", "--roads", "helsinki.osm.pbf", "--iterations", 50)
    assert (status, "Matches  10 house, 2 near, 1 street, 1 none" in out) == (0, True)
