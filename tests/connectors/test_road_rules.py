"""Rules on nodes and ways for every profile, ferries, and conditions that depend on the calendar."""

import json
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import georoute
from georoute.common.errors import GeorouteError
from georoute.connectors.osm import values
from georoute.roads.conditions import periods_holding
from tests.connectors.test_osm_rules import LONG, RING, SHORT
from tests.towns import TUESDAY

# The trips are on a Tuesday in March, at 08:00.
PROFILES = ("car", "truck", "bike", "foot")
EVERYONE, MOTOR, NO_ONE = "car truck bike foot", "car truck", ""


def tagged(text):
    return dict(tag.split("=", 1) for tag in text.split(" + ") if tag)


@pytest.fixture
def ring(town):
    return lambda way="", node="": town(
        RING, {"axb": {}, "bmc": tagged(way), "cyd": {}, "befc": {}}, {"m": tagged(node)}
    )


def kept_out(town, start="x", end="y"):
    return " ".join(profile for profile in PROFILES if "m" not in town.drive(start, end, profile=profile))


@pytest.mark.parametrize("place", ["way", "node"])
@pytest.mark.parametrize(
    ("tags", "who"),
    [
        ("access=no", EVERYONE),
        ("access=private + foot=yes", "car truck bike"),
        ("access=foot", "car truck bike"),
        ("access=motorcar", "bike foot"),
        ("access=hov", EVERYONE),
        ("access=unknown", NO_ONE),
        ("vehicle=no + hgv=yes", "car bike"),
        ("access:motor_vehicle=no", MOTOR),
        ("bicycle=no", "bike"),
        ("goods=no", "truck"),
        ("goods=no + hgv=yes", NO_ONE),
        ("goods=yes + motor_vehicle=no", MOTOR),
        ("maxheight=3.7", "truck"),
        ("maxheight=4.5;3.2", "truck"),
        ("maxheight:lanes=3.2|4.5", NO_ONE),
        ("maxheight:physical=2 mt", "truck"),
        ("maxweight=10,000 lbs", "truck"),
        ("maxaxleload=5", "truck"),
        ("maxaxleload=10", NO_ONE),
        ("width=2.2", "truck"),
        ("width=1.2", MOTOR),
        ("maxheight:conditional=12'2\" @ (07:00-09:00)", "truck"),
        ("vehicle:conditional=no @ (Nov-Apr)", "car truck bike"),
        ("vehicle:conditional=no @ (2026-03-01 - 2026-03-20)", "car truck bike"),
        ("vehicle:conditional=no @ (2025-03-01 - 2025-03-20)", ""),
        ("vehicle:conditional=no @ (01.03.2025-20.03.2025)", ""),
        ("access:conditional=destination @ (07:00-09:00)", EVERYONE),
        ("access:conditional=no @ (10:00-12:00)", NO_ONE),
        ("access:conditional=no @ Mo 10:00-11:00; Tu 07:00-09:00", EVERYONE),
        ("access:conditional=no @ (Su); no @ (Tu AND weight>7.5)", "truck"),
        ("access:conditional=no @ (Sa-Su AND 07:00-18:00)", NO_ONE),
        ("access:conditional=no @ (Tu) AND (07:00-18:00)", EVERYONE),
        ("access:conditional=no @ hazmat:A; no @ (stay > 2 hours); no @ (wheels>6); no @ (wet;snow)", NO_ONE),
        ("access:conditional=no @ hgv", "truck"),
        ("motor_vehicle:conditional=no @ (occupants<2)", MOTOR),
        ("access=no + access:conditional=yes @ (17:00-19:00)", EVERYONE),
    ],
)
def test_signs_hold_on_nodes_as_on_ways(ring, place, tags, who):
    assert kept_out(ring(**{place: tags})) == who


@pytest.mark.parametrize(
    ("tags", "who"),
    [
        ("barrier=gate + locked=yes", EVERYONE),
        ("barrier=gate + locked=yes + foot=yes + motorcar=yes", "car truck bike"),
        ("barrier=gate + locked:conditional=yes @ (20:00-09:00)", EVERYONE),
        ("barrier=gate + opening_hours=09:00-18:00", EVERYONE),
        ("barrier=gate + opening_hours=Mo-Fr 06:00-18:00", NO_ONE),
        ("barrier=gate + maxwidth:physical=2", "truck"),
        ("barrier=lift_gate;toll_booth", NO_ONE),
        ("barrier=bump_gate", NO_ONE),
        ("barrier=height_restrictor", "truck"),
        ("barrier=bollard + bollard=removable", MOTOR),
        ("barrier=bollard + bollard=rising + access=yes", NO_ONE),
        ("barrier=kerb + kerb:height=12 cm", MOTOR),
        ("barrier=kerb + height=0.03", NO_ONE),
        ("barrier=kerb + kerb=raised + highway=crossing", NO_ONE),
        ("barrier=horse_stile", "car truck bike"),
        ("barrier=fence", EVERYONE),
        ("barrier=fence + sensory=audible", NO_ONE),
        ("highway=crossing + bicycle=no + foot=no", NO_ONE),
        ("amenity=parking + access=private + opening_hours=Su", NO_ONE),
        ("entrance=yes + access=yes + opening_hours=Su", NO_ONE),
    ],
)
def test_barriers_and_nodes_that_are_none(ring, tags, who):
    assert kept_out(ring(node=tags)) == who


@pytest.mark.parametrize(
    ("tags", "who"),
    [
        ("construction=yes", EVERYONE),
        ("construction=minor", NO_ONE),
        ("smoothness=impassable", "car truck bike"),
        ("4wd_only=yes", MOTOR),
        ("hov=designated", MOTOR),
        ("hov=designated + hov:lanes=designated|yes", NO_ONE),
        ("hov:conditional=designated @ (07:00-09:00)", MOTOR),
        ("motor_vehicle:lanes=no|no", MOTOR),
        ("motor_vehicle:lanes=no|", NO_ONE),
        ("width:lanes=2|2", NO_ONE),
        ("highway=path + sac_scale=alpine_hiking", EVERYONE),
        ("opening_hours=Sa,Su", EVERYONE),
    ],
)
def test_the_state_of_a_way(ring, tags, who):
    assert kept_out(ring(tags)) == who


@pytest.mark.parametrize(
    ("tags", "who"),
    [
        ("oneway=yes + oneway:bicycle=unknown", "car truck bike"),
        ("oneway=yes + cycleway:left=lane + cycleway:left:oneway=-1", MOTOR),
        ("oneway=yes + bicycle:backward=yes", MOTOR),
        ("oneway:foot=yes", "foot"),
        ("oneway:hgv=yes", "truck"),
        ("access:backward=no + foot=yes", "car truck bike"),
        ("access:lanes:backward=no", MOTOR),
        ("highway=footway + conveying=forward", EVERYONE),
        ("oneway:conditional=yes @ (07:00-09:00) + cycleway=opposite", MOTOR),
    ],
)
def test_who_may_not_go_backward(ring, tags, who):
    town = ring(tags)
    assert kept_out(town, "y", "x") == who
    assert town.drive("x", "y", profile="foot") == SHORT


def test_each_side_of_a_shut_gate_is_reached_from_its_own_side(ring):
    town = ring(node="barrier=gate + access:conditional=no @ (07:00-09:00)")
    assert town.drive("bm", "mc") == "mbefcm"
    assert town.drive("bm", "mc", depart=f"{TUESDAY} 12:00") == "bmc"


@pytest.mark.parametrize(
    ("tags", "weight_t", "way"), [("goods=no", 2, SHORT), ("goods=no", 3.5, LONG), ("hgv=no", 5, LONG)]
)
def test_a_cars_weight_makes_it_a_van_or_a_lorry(ring, tags, weight_t, way):
    town = ring(tags)
    assert town.drive("x", "y", roads=georoute.load_roads(town.path, weight_t=weight_t)) == way


def test_rough_roads_and_limits_by_weight_slow_a_truck(town):
    def seconds(tags):
        road = town("a" + " " * 19 + "b", {"ab": tagged("highway=primary + " + tags)})
        return road.trip("a", "b", profile="truck").driving_s

    assert seconds("smoothness=very_bad") == seconds("maxspeed:conditional=20 @ (weight>7.5)") == 180


def test_units():
    assert [values.metres(text) for text in ("3m50", "350 cm", "3.5 metres", "3 4", "4.6+")] == [3.5] * 3 + [None] * 2
    assert values.metres("10 ft 6 in") == values.metres("10'6") == pytest.approx(3.2004)
    assert values.tonnes("5 tons") == pytest.approx(4.536, abs=0.001)
    assert [values.duration_s(text) for text in ("1 h 30 min", "1.5 hours", "P0DT1H30M")] == [5400] * 3


@pytest.mark.parametrize(
    ("condition", "when", "holds"),
    [
        ("Su,PH", "2027-06-02 10:00", True),  # a Wednesday, and Italy's national day
        ("Su,PH", "2027-06-03 10:00", False),
        ("Mo-Fr 07:00-11:00; PH off", "2027-06-02 10:00", False),
        ("sunset-sunrise", "2027-01-12 17:30", True),
        ("sunset-sunrise", "2027-06-12 20:30", False),
        ("(sunset-01:00)-sunrise", "2027-01-12 16:30", True),
        ("SH 07:00-19:00", "2027-01-12 10:00", True),
        ("SH Mo-Fr 07:00-19:00", "2027-01-12 20:00", False),
        ("Mo-Fr 07:00-19:00; SH off", "2027-01-12 10:00", True),
        ("winter", "2027-01-12 10:00", True),
        ("winter", "2027-07-12 10:00", False),
        *((slip, "2027-01-12 10:00", False) for slip in ("Mon-Friday 7-9", "0700-0900", "15 Mar-15 Apr")),
        *((slip, "2027-01-12 08:00", True) for slip in ("Mon-Friday 7-9", "0700-0900", "15 Nov-15 Apr")),
        ("Mo 07:00-09:00,Tu 11:00:00-12:00:00", "2027-01-12 10:00", False),
    ],
)
def test_holidays_daylight_and_slips(condition, when, holds):
    span = datetime.fromisoformat(when), datetime.fromisoformat(when) + timedelta(minutes=10)
    assert bool(periods_holding(condition, span, (45.4, 9.2), ZoneInfo("Europe/Rome"))) == holds


STRAIT = "a b" + " " * 19 + "m" + " " * 59 + "c d"


def crossing(tags):
    return {"highway": None, "route": "ferry"} | tagged(tags)


@pytest.mark.parametrize(
    ("tags", "carried"),
    [
        ("", EVERYONE),
        ("foot=yes + bicycle=yes", "bike foot"),
        ("ferry=footway", "bike foot"),
        ("foot=yes + motorcar=yes", EVERYONE),
        ("motorcar=yes + maxweight=3.5 + foot=no", "car bike"),
        ("route=shuttle_train", MOTOR),
    ],
)
def test_whom_a_ferry_or_car_train_carries(town, tags, carried):
    strait = town(STRAIT, {"ab": {}, "bmc": crossing(tags), "cd": {}})
    for profile in PROFILES:
        if profile in carried:
            assert strait.drive("a", "d", profile=profile) == "abmcd"
        else:
            with pytest.raises(GeorouteError):
                strait.trip("a", "d", profile=profile)


@pytest.mark.parametrize("form", ["osm", "json"])
@pytest.mark.parametrize(("legs", "seconds"), [((2, 3), 3600), ((2, 3, 77), 960)])
def test_a_ferry_route_shares_its_duration_if_the_map_has_all_of_it(town, tmp_path, form, legs, seconds):
    strait = town(STRAIT, {"ab": {}, "bm": crossing(""), "mc": crossing(""), "cd": {}})
    members = [{"type": "way", "ref": leg, "role": ""} for leg in legs] + [
        {"type": "way", "ref": 1, "role": "platform"}
    ]
    tags = tagged("type=route + route=ferry + duration=01:00 + hgv=no")
    elements = [*strait.elements(), {"type": "relation", "id": 1, "members": members, "tags": tags}]
    strait.elements = lambda: elements
    path = tmp_path / f"strait.{form}"
    path.write_text(strait._xml() if form == "osm" else json.dumps({"elements": elements}))
    assert strait.trip("b", "c", roads=path).driving_s == pytest.approx(seconds, abs=2)
    with pytest.raises(GeorouteError):
        strait.trip("a", "d", roads=path, profile="truck")


def test_a_road_goes_on_across_the_antimeridian(town):
    places = {"a": (66.0, 179.98), "b": (66.0, 180.0), "c": (66.0, -180.0), "d": (66.0, -179.98)}
    road = town(places, {"ab": {}, "cd": {}})
    assert road.trip("a", "d").distance_m == road.trip("d", "a").distance_m == pytest.approx(1809, abs=1)
