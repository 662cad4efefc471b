import numpy as np
import pytest

import georoute
from tests.towns import TUESDAY, position


@pytest.fixture
def seconds(town):
    road = town("a" + " " * 39 + "b\nc" + " " * 39 + "d", {"ab": {"highway": "primary"}, "acdb": {}})
    return lambda depart, spots="ab", **options: (
        road.trip(*spots, **{"traffic": "typical", "depart": depart} | options).driving_s
    )


def test_it_changes_with_hour_weekday_and_road_class(seconds):
    free = seconds(f"{TUESDAY} 08:00", traffic="none")
    assert (
        free
        == seconds(f"{TUESDAY} 02:00")
        < seconds("2026-03-08 08:00")
        < seconds(f"{TUESDAY} 11:00")
        < seconds(f"{TUESDAY} 08:00")
    )
    assert seconds(f"{TUESDAY} 17:00", "ac") / seconds(f"{TUESDAY} 02:00", "ac") < seconds(f"{TUESDAY} 17:00") / free


def test_it_follows_the_maps_wall_clock(seconds):
    assert seconds(f"{TUESDAY}T07:00Z") == seconds(f"{TUESDAY} 08:00") == seconds("2026-07-07 08:00")
    assert (
        seconds("2026-03-29 10:00") == seconds("2026-03-22 10:00") != seconds("2026-03-22 09:00")
    )  # clocks go forward
    assert seconds(f"{TUESDAY}T07:00Z", timezone="Asia/Tokyo") == seconds(f"{TUESDAY} 16:00")


def test_bikes_do_not_queue(seconds):
    assert seconds(f"{TUESDAY} 08:00", profile="bike") == seconds(f"{TUESDAY} 02:00", profile="bike")


def streets(town, apart_m, oneway="no"):
    """A square of 2.4 km, with a main road and a motorway across it."""
    count = 2400 // apart_m + 1
    names = np.array([chr(0x4E00 + index) for index in range(count**2)]).reshape(count, count)
    places = {names[x, y]: position(x * apart_m, y * apart_m) for x, y in np.ndindex(names.shape)}
    lines = ["".join(line[:: 1 - number % 2 * 2]) for lines in (names, names.T) for number, line in enumerate(lines)]
    ends = {"a": (400, 1210), "b": (2000, 1210), "c": (400, 1250), "d": (2000, 1250)}
    ways = {line: {"oneway": oneway} for line in lines} | {"ab": {"highway": "primary"}, "cd": {"highway": "motorway"}}
    path = town(places | {name: position(*spot) for name, spot in ends.items()}, ways).path
    typical, light = (
        georoute.load_traffic(kind, path).to_geodataframe(f"{TUESDAY} 12:00").droplevel(2).sort_index()
        for kind in ("typical", "light")
    )
    ratios = typical[["driving_s", "spread"]] / light[["driving_s", "spread"]]
    return ratios.loc[ord("a"), ord("b")], ratios.loc[ord("c"), ord("d")]


def test_it_is_heavier_and_less_sure_the_more_built_up_a_place_is(town):
    (country, _), (suburb, _), (inner, _), (centre, motorway) = (
        streets(town, *kind) for kind in ((1200,), (240,), (120,), (120, "yes"))
    )
    assert country.tolist() == [1, 1]
    assert 1.05 < suburb["driving_s"] < inner["driving_s"] < centre["driving_s"] < 1.8
    assert centre["spread"] > 1.5
    assert motorway["driving_s"] == 1
