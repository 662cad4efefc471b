"""What is said at each kind of junction."""

import math

import pytest

from tests.towns import position

CROSS = """
      n

w  a  x  b  e

      s
"""


def said(town, origin, destination, **options):
    """Without the first step and the last."""
    return [step["instruction"] for step in town.trip(origin, destination, **options).steps[1:-1]]


def polar(bearing, metres):
    return position(metres * math.sin(math.radians(bearing)), -metres * math.cos(math.radians(bearing)))


@pytest.fixture
def cross(town):
    return town(CROSS, {"waxbe": {"name": "High Street"}, "nx": {"name": "North Road"}, "xs": {"ref": "B12"}})


def test_a_trip_step_by_step(cross):
    trip = cross.trip("wa", "xn")
    assert [(step["instruction"], step["street"], step["distance_m"]) for step in trip.steps] == [
        ("Head east on High Street", "High Street", 225),
        ("Turn left onto North Road", "North Road", 100),
        ("Arrive at the destination", "North Road", 0),
    ]
    assert sum(step["driving_s"] for step in trip.steps) == trip.driving_s
    assert trip.geometry.coords[trip.steps[1]["point"]] == pytest.approx(cross.at("x")[::-1])


def test_going_straight_on_is_told_only_where_the_name_changes(cross):
    assert said(cross, "wa", "be") == []
    assert said(cross, "nx", "xs") == ["Continue onto B12"]
    assert said(cross, "wa", "xs") == ["Turn right onto B12"]


@pytest.mark.parametrize(("south_m", "side"), [(180, "left"), (220, "right")])
def test_the_side_of_the_destination(cross, south_m, side):
    assert cross.trip("wa", position(500, south_m)).steps[-1]["instruction"].endswith(f", on the {side}")


def test_a_bend_is_no_turn_until_another_street_goes_straight_on(town):
    picture, mill = "a   b   c\n\n    d", {"abd": {"name": "Mill Lane"}}
    assert said(town(picture, mill), "ab", "bd") == []
    assert said(town(picture, mill | {"bc": {"highway": "service"}}), "ab", "bd") == []
    assert said(town(picture, mill | {"bc": {"name": "Elm Row"}}), "ab", "bd") == ["Turn right to stay on Mill Lane"]


def test_a_fork(town):
    places = {"s": polar(180, 200), "x": polar(0, 0), "l": polar(-15, 200), "r": polar(15, 200)}
    fork = town(places, {"sx": {"name": "Stem"}, "xl": {"name": "West Way"}, "xr": {"name": "East Way"}})
    assert said(fork, "sx", "xl") == ["Keep left onto West Way"]
    assert said(fork, "sx", "xr") == ["Keep right onto East Way"]


def test_a_u_turn_round_a_median_is_one_step(town):
    spots = {"a": (0, 12), "b": (300, 12), "c": (600, 12), "d": (600, 0), "e": (300, 0), "f": (0, 0)}
    avenue = {"name": "Park Avenue", "oneway": "yes"}
    divided = town(
        {k: position(*v) for k, v in spots.items()}, {"abc": avenue, "def": avenue, "be": {}, "cd": {}, "fa": {}}
    )
    assert said(divided, "ab", "ef") == ["Make a U-turn on Park Avenue"]


@pytest.mark.parametrize(("sign", "side"), [(1, "right"), (-1, "left")])
def test_a_motorway_exit_with_its_number_and_signs(town, sign, side):
    spots = {
        "a": (-300, 0),
        "b": (0, 0),
        "c": (500, 0),
        "d": (1500, 0),
        "e": (900, 80),
        "f": (900, 400),
        "g": (-300, 400),
    }
    ways = {
        "ab": {},
        "bcd": {"highway": "motorway", "ref": "M1"},
        "ce": {"highway": "motorway_link", "oneway": "yes", "destination": "Luton;Dunstable", "destination:ref": "A5"},
        "efga": {"name": "Farm Road"},
    }
    places = {name: position(east, sign * south) for name, (east, south) in spots.items()}
    roads = town(places, ways, nodes={"c": {"highway": "motorway_junction", "ref": "11"}})
    assert f"Take exit 11 on the {side} towards A5: Luton, Dunstable" in said(roads, "ab", "ef")


def roundabout(town, ring, **ways):
    """Four arms meet it at n, e, s and w, and a fifth may at q."""
    bearings = {"n": 0, "e": 90, "q": 135, "s": 180, "w": 270}
    places = {name: polar(bearing, 25) for name, bearing in bearings.items()}
    places |= {name.upper(): polar(bearing, 300) for name, bearing in bearings.items()}
    arms = {name + name.upper(): {"name": f"{name.upper()} Road"} for name in "nesw"}
    return town(places, {ring: {"junction": "roundabout"}} | arms | ways)


@pytest.mark.parametrize(("ring", "order"), [("sqenws", "ENW"), ("swneqs", "WNE")], ids=["right-hand", "left-hand"])
def test_exits_are_counted_in_the_direction_of_the_traffic(town, ring, order):
    roads = roundabout(town, ring)
    for number, arm in zip(("1st", "2nd", "3rd"), order, strict=True):
        assert said(roads, "sS", arm + arm.lower()) == [f"At the roundabout, take the {number} exit onto {arm} Road"]


@pytest.mark.parametrize(
    ("fifth", "number"), [({}, "3rd"), ({"oneway": "-1"}, "2nd"), ({"highway": "service"}, "2nd")], ids=str
)
def test_a_way_in_or_a_driveway_is_no_exit(town, fifth, number):
    assert f"the {number} exit" in said(roundabout(town, "sqenws", qQ=fifth), "sS", "nN")[0]


@pytest.mark.parametrize(("oneway", "number"), [("no", "3rd"), ("-1", "2nd")])
def test_a_truck_counts_the_exits_that_it_may_not_take(town, oneway, number):
    roads = roundabout(town, "sqenws", qQ={"maxweight": "3.5", "oneway": oneway})
    assert f"the {number} exit" in said(roads, "sS", "nN", profile="truck")[0]


def test_a_truck_is_told_to_turn_before_a_low_bridge(town):
    ways = {"ab": {"name": "Mill Lane"}, "bc": {"name": "Mill Lane", "maxheight": "3"}, "bd": {"name": "Elm Row"}}
    assert said(town("a   b   c\n\n    d", ways), "ab", "bd", profile="truck") == ["Turn right onto Elm Row"]


def test_an_exit_at_the_node_of_the_entry_is_the_first(town):
    roads = roundabout(town, "sqenws", sQ={"name": "Q Road"})
    assert said(roads, "sS", "sQ") == ["At the roundabout, take the 1st exit onto Q Road"]
    assert said(roads, "sS", "eE") == ["At the roundabout, take the 2nd exit onto E Road"]


def test_a_main_road_through_the_island_takes_no_exit(town):
    main = {"name": "Main Road", "highway": "primary"}
    roads = roundabout(town, "sqenws", sS=main, sn=main, nN=main)
    assert said(roads, "sS", "nN") == []
    assert said(roads, "sS", "eE") == ["At the roundabout, take the 1st exit onto E Road"]


def test_a_ferry(town):
    ferry = {"highway": "", "route": "ferry", "motor_vehicle": "yes", "name": "Gozo Line"}
    roads = town("a   b      c   d", {"ab": {}, "bc": ferry, "cd": {"name": "Quay"}})
    assert said(roads, "ab", "cd") == ["Take the ferry Gozo Line", "Leave the ferry onto Quay"]
