"""What tags mean, judged by the trips that come out."""

import pytest

import georoute
from georoute.connectors.osm import values
from tests.towns import TUESDAY

# From x to y, the short way is b-m-c and the long way b-e-f-c.
RING = """
    a x b m c y d
        e   f
"""
SHORT, LONG = "xbmcy", "xbefcy"


@pytest.fixture
def ring(town):
    return lambda tags=None, node=None: town(
        RING, {"axb": {}, "bmc": tags or {}, "cyd": {}, "befc": {}}, {"m": node or {}}
    )


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        ("50", 50), ("30 mph", 48.28), ("10 knots", 18.52), ("50;30", 30), ("DE:urban", 50), ("DE:rural", 100),
        ("DE:zone30", 30), ("DE:zone:20", 20), ("none", 130), ("walk", 6), ("signals", None), ("0", None), ("", None),
    ],
)  # fmt: skip
def test_speed_limits(text, kmh):
    assert values.speed_kmh(text) == pytest.approx(kmh, abs=0.01)


def test_sizes_and_durations():
    assert [values.metres(text) for text in ("3.5", "3,5 m", "default")] == [3.5, 3.5, None]
    assert values.metres("12'6\"") == pytest.approx(3.81)
    assert [values.tonnes(text) for text in ("7.5", "7.5 t", "3500 kg")] == [7.5, 7.5, 3.5]
    assert [values.duration_s(text) for text in ("25", "01:05", "0:10:30", "PT1H5M", "?")] == [
        1500,
        3900,
        630,
        3900,
        None,
    ]


def test_a_limit_is_discounted_and_holds_per_direction(town):
    road = town("a" + " " * 19 + "b", {"ab": {"highway": "primary", "maxspeed": "90", "maxspeed:backward": "45"}})
    assert road.trip("a", "b").driving_s == 50  # 1 km at 0.8 of 90 km/h
    assert road.trip("b", "a").driving_s == 100


def test_signals_gates_and_turns_cost_time(town, ring):
    plain = ring().trip("x", "y").driving_s
    assert ring(node={"highway": "traffic_signals"}).trip("x", "y").driving_s == plain + 4
    assert ring(node={"barrier": "gate"}).trip("x", "y").driving_s == plain + 15
    cross = town("a b c\n  d", {"abc": {}, "bd": {}})
    assert cross.trip("a", "d").driving_s == cross.trip("a", "c").driving_s + 6


@pytest.mark.parametrize(
    ("tags", "profile", "forward", "backward"),
    [
        ({}, "car", True, True),
        ({"oneway": "yes"}, "car", True, False),
        ({"oneway": "-1"}, "car", False, True),
        ({"oneway": "reversible"}, "car", False, False),
        ({"oneway": "alternating"}, "car", True, True),
        ({"oneway": "yes"}, "bike", True, False),
        ({"oneway": "yes", "oneway:bicycle": "no"}, "bike", True, True),
        ({"oneway": "yes", "oneway:bicycle": "no"}, "car", True, False),
        ({"oneway": "yes", "cycleway": "opposite_lane"}, "bike", True, True),
        ({"oneway": "yes"}, "foot", True, True),
        ({"highway": "motorway"}, "car", True, False),
        ({"highway": "motorway", "oneway": "no"}, "car", True, True),
        ({"highway": "motorway"}, "bike", False, False),
        ({"junction": "roundabout"}, "car", True, False),
        ({"junction": "circular"}, "car", True, False),
        ({"access": "no"}, "car", False, False),
        ({"access": "no", "motorcar": "yes"}, "car", True, True),
        ({"access": "yes", "motor_vehicle": "no"}, "car", False, False),
        ({"motor_vehicle": "no"}, "bike", True, True),
        ({"motor_vehicle:backward": "no"}, "car", True, False),
        ({"access": "destination"}, "car", False, False),
        ({"access": "delivery"}, "car", False, False),
        ({"access": "private"}, "car", False, False),
        ({"highway": "service", "maxspeed": "50"}, "car", False, False),
        ({"highway": "footway", "access": "yes"}, "car", False, False),
        ({"highway": "footway"}, "foot", True, True),
        ({"highway": "construction"}, "foot", False, False),
        ({"hgv": "no"}, "truck", False, False),
        ({"hgv": "no"}, "car", True, True),
        ({"maxheight": "3.5"}, "truck", False, False),
        ({"maxheight": "3.5"}, "car", True, True),
        ({"maxweight": "7.5"}, "truck", False, False),
        ({"maxweight:backward": "7.5"}, "truck", True, False),
        ({"maxweight:bus": "7.5"}, "truck", True, True),
        ({"maxweightrating:hgv:conditional": "7.5 @ (07:00-10:00)"}, "truck", False, False),
        ({"maxweightrating:hgv:conditional": "7.5 @ (22:00-06:00)"}, "truck", True, True),
        ({"maxweight": "7.5", "maxweight:conditional": "none @ delivery"}, "truck", False, False),
        ({"maxwidth": "6'6\""}, "truck", False, False),
        ({"maxwidth": "6'6\""}, "car", True, True),
        ({"maxwidth:physical": "1.5"}, "car", False, False),
        ({"maxlength": "8"}, "truck", False, False),
        ({"hgv:conditional": "no @ (length>12)"}, "truck", True, True),
        ({"motor_vehicle:conditional": "no @ (weight>7.5)"}, "truck", False, False),
        ({"motor_vehicle:conditional": "no @ (weight>7.5)"}, "car", True, True),
        ({"motor_vehicle:conditional": "no @ (Mo-Fr 07:00-09:00)"}, "car", False, False),
        ({"motor_vehicle:conditional": "destination @ (Tu 07:00-09:00)"}, "car", False, False),
        ({"motor_vehicle:conditional": "no @ (Sa,Su; Mo-Fr 16:00-19:00)"}, "car", True, True),
        ({"motor_vehicle:conditional": "no @ (school run)"}, "car", False, False),
        ({"motor_vehicle:conditional": "no @ snow"}, "car", True, True),
        ({"oneway:conditional": "-1 @ (07:00-10:00)"}, "car", False, True),
    ],
)
def test_who_may_drive_through(ring, tags, profile, forward, backward):
    town = ring(tags)
    assert town.drive("x", "y", profile=profile) == (SHORT if forward else LONG)
    assert town.drive("y", "x", profile=profile)[::-1] == (SHORT if backward else LONG)


@pytest.mark.parametrize(("exemption", "reached"), [("none @ (destination)", True), ("none @ agricultural", False)])
def test_a_weight_limit_may_exempt_deliveries(ring, exemption, reached):
    town = ring({"maxweight": "7.5", "maxweight:conditional": exemption})
    assert ("m" in town.drive("x", "m", profile="truck")) == reached


def test_a_trucks_own_size_counts(ring):
    town = ring({"maxheight": "3.5", "maxweight": "7.5"})
    small = georoute.load_roads(town.path, profile="truck", height_m=3.5, weight_t=7.5)
    assert town.drive("x", "y", roads=small) == SHORT


@pytest.mark.parametrize("tags", [{"access": "destination"}, {"access": "private"}, {"highway": "service"}])
def test_a_local_road_is_used_to_reach_a_stop_on_it(ring, tags):
    assert ring(tags).drive("x", "mc") == "xbmc"
    assert ring(tags).drive("bm", "y") == "bmcy"


def test_a_stop_on_a_local_road_does_not_open_it_to_other_legs(ring):
    town = ring({"access": "destination"})
    stops = [dict(zip(("lat", "lon"), town.at(spot), strict=True), id=spot) for spot in "xmy"]
    metres = georoute.matrix(stops, town.path).set_index(["from", "to"])["distance_m"]
    assert metres["x", "y"] == pytest.approx(600, abs=1)
    assert metres["x", "m"] == pytest.approx(200, abs=1)


@pytest.mark.parametrize(
    ("node", "profile", "passes"),
    [
        ({"barrier": "bollard"}, "car", False),
        ({"barrier": "bollard"}, "bike", True),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, "car", True),
        ({"barrier": "gate"}, "car", True),
        ({"barrier": "gate", "access": "private"}, "car", False),
        ({"barrier": "gate", "access": "no"}, "foot", False),
        ({"barrier": "height_restrictor", "maxheight": "2.2"}, "truck", False),
        ({"barrier": "height_restrictor", "maxheight": "2.2"}, "car", True),
        ({"barrier": "stile"}, "bike", False),
    ],
)
def test_barriers(ring, node, profile, passes):
    assert ring(node=node).drive("x", "y", profile=profile) == (SHORT if passes else LONG)


def test_each_side_of_a_bollard_is_reached_from_its_own_side(ring):
    assert ring(node={"barrier": "bollard"}).drive("bm", "mc") == "mbefcm"


def test_a_ferry_takes_its_duration(town):
    ferry = {"highway": None, "route": "ferry", "duration": "00:25"}
    strait = town("a b" + " " * 40 + "c d", {"ab": {}, "bc": ferry, "cd": {}})
    assert strait.trip("a", "d").driving_s == pytest.approx(1500 + 2 * 14.4, abs=1)


CROSS = """
      n e
    w c r
      s
"""
CROSS_WAYS = {"sc": {}, "cn": {}, "wc": {}, "cr": {}, "ner": {}}


@pytest.mark.parametrize(
    ("rule", "profile", "obeyed"),
    [
        (("no_right_turn", "sc", "c", "cr"), "car", True),
        (("only_straight_on", "sc", "c", "cn"), "car", True),
        (("no_entry", "sc wc", "c", "cr"), "car", True),
        (("no_right_turn", "sc", "c", "cr"), "foot", False),
        (("no_right_turn", "sc", "c", "cr", {"except": "bus;motorcar"}), "car", False),
        (("no_right_turn", "sc", "c", "cr", {"except": "bicycle"}), "bike", False),
        (("no_right_turn", "sc", "c", "cr", {"except": "bicycle"}), "car", True),
        ((None, "sc", "c", "cr", {"restriction:hgv": "no_right_turn"}), "truck", True),
        ((None, "sc", "c", "cr", {"restriction:hgv": "no_right_turn"}), "car", False),
        (("no_right_turn", "sc", "c", "cr", {"type": "restriction:hgv"}), "car", False),
        (("no_right_turn_on_red", "sc", "c", "cr"), "car", False),
        ((None, "sc", "c", "cr", {"restriction:conditional": "no_right_turn @ (Mo-Fr 07:00-09:00)"}), "car", True),
        ((None, "sc", "c", "cr", {"restriction:conditional": "no_right_turn @ (Mo-Fr 16:00-19:00)"}), "car", False),
        (("no_right_turn", "sc", "c", "cr", {"hour_on": "7", "hour_off": "09:00"}), "car", True),
        (("no_right_turn", "sc", "c", "cr", {"day_on": "Saturday", "day_off": "Sunday"}), "car", False),
    ],
)
def test_turn_restrictions(town, rule, profile, obeyed):
    nodes = town(CROSS, CROSS_WAYS, restrictions=[rule]).drive("sc", "cr", profile=profile)
    assert (nodes != "scr") == obeyed
    assert nodes.startswith("sc")


def test_a_rule_that_begins_during_a_plan_is_obeyed_from_then_on(town):
    rule = (None, "sc", "c", "cr", {"restriction:conditional": "no_right_turn @ (11:00-19:00)"})
    cross = town(CROSS, CROSS_WAYS, restrictions=[rule])
    stops = [dict(zip(("lat", "lon"), cross.at(spot), strict=True), id=spot) for spot in ("sc", "cr")]
    metres = {
        at: georoute.plan(stops, cross.path, depart=f"{TUESDAY} {at}", until="12:00").legs["distance_m"][0]
        for at in ("10:59", "10:59:58")
    }
    assert metres["10:59"] == 100 < metres["10:59:58"]


@pytest.mark.parametrize("kind", ["no_u_turn", "only_straight_on"])
def test_a_restriction_via_a_way_binds_only_those_who_come_from_its_start(town, kind):
    ways = {"ab": {}, "bc": {}, "cd": {}, "xb": {}, "cy": {}, "yzd": {}}
    rule = (kind, "ab", ["bc"], "cd" if kind == "no_u_turn" else "cy")
    lanes = town("  x\na b\nd c\nz y", ways, restrictions=[rule])
    assert "abcd" not in lanes.drive("ab", "cd")
    assert lanes.drive("xb", "cd") == "xbcd"
    assert lanes.drive("ab", "bc") == "abc"


def test_broken_restrictions_are_counted_and_skipped(town):
    rules = [
        ("only_left_turn", "sc", "c", "gone"),
        ("no_right_turn", "sc", "e", "cr"),
        ("no_left_turn", "sc", "c", "wc"),
    ]
    cross = town(CROSS, CROSS_WAYS, restrictions=rules)
    assert "1 turn restrictions (2 broken" in repr(georoute.load_roads(cross.path))
    assert cross.drive("sc", "cr") == "scr"


def test_a_way_is_cut_where_a_node_is_missing(town):
    clipped = town("a b   c d\ne       f", {"abXcd": {}, "aefd": {}})
    assert clipped.drive("ab", "cd") == "baefdc"


def test_of_parallel_ways_the_one_drawn_is_the_one_costed(town):
    twins = town("x a m b y\n    n", {"xa": {}, "amb": {"maxspeed": "5"}, "anb": {}, "by": {}})
    trip = twins.trip("x", "y")
    assert twins.drive("x", "y") == "xanby"
    assert trip.distance_m == 483
    assert (round(twins.at("n")[1], 6), round(twins.at("n")[0], 6)) in trip.geometry.coords


def test_loops_repeated_nodes_and_zero_lengths(town):
    places = dict(town("a b c\n  d e", {"ab": {}}).places)
    odd = town(places | {"z": places["b"]}, {"aaz": {}, "zb": {}, "bcedb": {"oneway": "yes"}})
    assert odd.drive("a", "de") == "azbced"
    assert odd.trip("a", "de").distance_m == 350
