"""Forms of address and of register from Brazil, Japan, Malta, Singapore and the United States."""

import pandas as pd
import pytest

import georoute
from georoute.addresses.gazetteer import Door, Town
from georoute.addresses.whole_addresses import door_of
from georoute.addresses.words import key_of
from tests import towns
from tests.addresses.test_matching import find, geocoder, street
from tests.towns import position


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("Blk 10 Bayfront Ave #01-01 Singapore 018956", "10"),
        ("Blk 10 Bayfront Avenue, #12-08, S(018956)", "10"),
        ("Block 10 Bayfront Avenue #12-08", "10"),
        ("#01-12 10 Bayfront Avenue", "10"),
        ("Block 1, 10 Bayfront Avenue", "10"),
        ("10, Flat 2, Bayfront Avenue", "10"),
        ("10.0 Bayfront Avenue", "10"),
        ("Bayfront Avenue, 1.220", "1220"),
        ("Bayfront Avenue #12", "12"),
    ],
)
def test_the_house_number_is_told_from_the_numbers_around_it(text, number):
    doors = {n: Door(*position(50 * row, 0), "Bayfront Avenue", n) for row, n in enumerate(("1", "10", "12", "1220"))}
    found = find(geocoder(doors=doors.values()), text)
    assert (found.match, found.place[1:3]) == ("house", doors[number][:2])


def test_a_flat_is_not_the_road_that_has_its_number():
    assert find(geocoder(street("2", 0, (), length_m=100)), "143, Flat 2, The Strand").match == "none"


@pytest.mark.parametrize(("typed", "known"), [("18956", "018956"), ("018956", "18956")])
def test_a_postcode_may_have_lost_its_zero_on_either_side(typed, known):
    coder = geocoder(street("Long Road", 0, postcode=known), street("Long Road", 9000, postcode="520123"))
    assert find(coder, f"12 Long Road, {typed}").place.lat == position(0, -10)[0]


def test_the_only_town_of_a_map_reaches_beyond_the_few_doors_that_name_it():
    streets = (
        street("Rua Alfa", 0, town="Porto Alegre"),
        street("Rua Beta", 8000),
        street("Rua Gama", 7000, ["2"], town="Centro"),
    )
    assert find(geocoder(*streets), "Rua Beta, 12, Porto Alegre").match == "house"
    other = Town(["Canoas"], [[position(0, 8000)[::-1]]], 6000)
    assert find(geocoder(*streets, towns=[other]), "Rua Beta, 12, Porto Alegre").match == "none"


def test_a_japanese_quarter_is_not_the_road_of_its_name():
    texts = "渋谷区道玄坂二丁目2-3", "渋谷区道玄坂二丁目24-1", "渋谷区宇田川町15-1"
    doors = [door_of(text, *position(90 * row, 0), {key_of("道玄坂")}) for row, text in enumerate(texts)]
    coder = geocoder(street("道玄坂", 0, ()), street("宇田川町", 0, ()), doors=doors)
    wanted = {"道玄坂2-24-1": "house", "道玄坂2-24-7": "near", "道玄坂2-9-9": "street", "宇田川町15-9": "near"}
    assert {text: find(coder, text).match for text in wanted} == wanted
    assert not find(coder, "道玄坂3-2-3").place


def test_a_link_is_not_one_of_the_streets_that_it_joins(tmp_path):
    places = {"a": (0, 0), "b": (900, 0), "c": (900, 50)}
    ways = {"ab": {"name": "West Burnside Street"}, "bc": {"name": "Burnside Street - Morrison Street Connector"}}
    town = towns.Town(tmp_path, {name: position(*at) for name, at in places.items()}, ways)
    found = georoute.geocode([{"address": "1005 Burnside St"}], town.path)
    assert (found["match"][0], found["matched_address"][0]) == ("street", "West Burnside Street")


def burnside(headers):
    rows = [(1005.0, side, "BURNSIDE", "ST", 97205, 45.523, lon) for side, lon in (("W", -122.681), ("E", -122.655))]
    return pd.DataFrame(rows, columns=[*headers.split(), "lat", "lon"])


@pytest.mark.parametrize(
    "headers", ["number direction street street_type zip", "Add_Number St_PreDir St_Name St_PosTyp Post_Code"]
)
def test_a_column_of_directions_belongs_to_the_street(headers):
    register = burnside(headers)
    for stops in (register.iloc[:, :5], [{"address": f"1005 {side} Burnside Street"} for side in ("West", "East")]):
        assert georoute.geocode(stops, addresses=register)["lon"].tolist() == register["lon"].tolist()


def test_a_register_whose_numbers_are_not_understood_is_refused():
    with pytest.raises(georoute.InputError, match=r"no house numbers.*It has H, D, N, T, ZIP"):
        georoute.geocode([{"address": "1005 W Burnside St"}], addresses=burnside("H D N T ZIP"))


def test_a_japanese_register_may_have_blocks_and_houses_or_only_blocks():
    rows = [("渋谷区", "道玄坂二丁目", block, 3, 35.658, 139.69 + block / 1000) for block in (2, 8)]
    register = pd.DataFrame(rows, columns=["市区町村名", "大字・丁目名", "街区符号", "住居番号", "緯度", "経度"])
    stops = [{"address": f"東京都渋谷区道玄坂2-{number}"} for number in ("8-3", "4-8")]
    for table, match in ((register, "house"), (register.drop(columns="住居番号"), "near")):
        found = georoute.geocode(stops, addresses=table)
        assert (found["match"].tolist(), found["lon"][0]) == ([match, "street"], pytest.approx(139.698, abs=1e-6))
