"""Place names, and the choice among Nominatim's hits."""

import os

import pytest
import shapely

import georoute
from georoute.connectors.osm.places import place_area
from georoute.connectors.road_names import names_a_file


def hit(kind, rank, importance, geometry):
    west, south, east, north = (geometry if geometry.area else geometry.buffer(0.04)).bounds
    found = {"class": kind, "place_rank": rank, "importance": importance, "display_name": f"Testville ({kind})"}
    return found | {"geojson": geometry.__geo_interface__, "boundingbox": list(map(str, (south, north, west, east)))}


TOWN = hit("place", 18, 0.5, shapely.Point(9, 45))
BORDER = hit("boundary", 16, 0.4, shapely.box(8.9, 44.9, 9.1, 45.1))
STATE = hit("boundary", 8, 0.45, shapely.box(7, 43, 11, 47))
NAMESAKE = hit("boundary", 16, 0.3, shapely.box(-80, 40, -79.9, 40.1))
CAFE = hit("amenity", 30, 0.6, shapely.box(150, -30, 150.0002, -29.9998))
PARK = hit("leisure", 24, 0.7, shapely.box(2, 48, 2.02, 48.02))
STATION = hit("railway", 30, 0.65, shapely.Point(9, 45))


@pytest.mark.parametrize(
    ("hits", "chosen"),
    [([TOWN, NAMESAKE, STATE, BORDER], BORDER), ([TOWN, PARK], PARK), ([CAFE], CAFE), ([STATION, BORDER], BORDER)],
)
def test_the_most_important_area_is_chosen(server, hits, chosen):
    server.replies = [(200, hits)]
    assert place_area("Testville", None) == (shapely.geometry.shape(chosen["geojson"]), ())


def test_a_town_that_is_a_point_gets_a_box_and_a_note(server, served_city):
    server.replies = [(200, [CAFE, NAMESAKE, STATE, TOWN]), served_city.reply]
    roads = georoute.load_roads("Testville")._map
    assert shapely.from_wkt(roads.origin["area"]).bounds == (8.94, 44.94, 9.06, 45.06)
    assert "no border in OpenStreetMap, so the roads are those of 9 by 13 km" in roads.notes[0]


def test_a_far_building_does_not_stand_in_for_a_better_match(server):
    server.replies = [(200, [STATION, CAFE])]
    with pytest.raises(georoute.InputError, match=r"Testville \(railway\), is no area"):
        place_area("Testville", None)


def test_a_place_is_looked_up_again_when_old_or_damaged(server, cold_cache):
    server.replies = [(200, [BORDER])]
    first = place_area("Testville", None)
    (saved,) = cold_cache.glob("places/*")
    for requests, spoil in enumerate((lambda: None, lambda: os.utime(saved, (0, 0)), lambda: saved.write_text("x")), 1):
        spoil()
        assert place_area("Testville", None) == first
        assert len(server.requests) == requests


@pytest.mark.parametrize(
    "name",
    [
        *("Biel/Bienne", "Donostia / San Sebastián", "Frankfurt/Oder", "biel/bienne, CH", "東京/渋谷"),
        *("St.Gallen", "st.gallen", "ST.GALLEN", "Bourg-St.Maurice", "Frankfurt a.Main", "Washington, D.C."),
    ],
)
def test_names_of_places(name):
    assert not names_a_file(name)


@pytest.mark.parametrize(
    "name",
    [
        *("milan.pfb", "MILAN.PFB", "Milan.Pbf", "st.pbf", "st.geojson", "St.Gallen.osm", "Milan, Italy.gpkg"),
        *("maps/milan", "/Maps/Milan", "~/Milan", "../Milan", r"C:\Maps\Milan", "Maps/Milan_2", "Kept/Milan"),
    ],
)
def test_names_of_files(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Kept").mkdir()
    assert names_a_file(name)
