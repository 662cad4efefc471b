import pandas as pd
import pytest

import georoute
from tests.towns import TUESDAY


@pytest.fixture
def drive(town):
    road = town("a" + " " * 59 + "b" + " " * 59 + "c", {"abc": {"highway": "primary"}})

    def evaluate(traffic="typical", **windows):
        stops = [
            {"id": node, "lat": road.at(node)[0], "lon": road.at(node)[1], **windows.get(node, {})} for node in "abc"
        ]
        order = [{"id": "b"}, {"id": "c"}]
        return georoute.evaluate(stops, road.path, order=order, traffic=traffic, depart=f"{TUESDAY} 08:00").stops

    return evaluate


def margin(stops):
    return (stops["arrive_p90"] - stops["arrive"]).dt.total_seconds().tolist()


def test_doubt_grows_along_a_route_faster_than_if_legs_were_independent(drive):
    first, second = margin(drive())
    assert 2**0.5 * first < second < 2 * first
    assert drive()["on_time"].tolist() == [1, 1]


def test_waiting_absorbs_delay(drive):
    first, second = margin(drive(b={"earliest": "08:45"}))
    assert second == pytest.approx(first, rel=0.1)


def test_a_window_that_closes_at_the_p90_is_met_nine_times_in_ten(drive):
    p90 = drive()["arrive_p90"][1]
    assert drive(c={"latest": f"{p90:%H:%M:%S}"})["on_time"][1] == pytest.approx(0.9, abs=0.01)


def test_measured_variance_sets_the_doubt(drive):
    calm, wild = (margin(drive(pd.DataFrame({"way": [1], "speed_kmh": 30, "speed_kmh_stddev": sd}))) for sd in (3, 9))
    assert wild[0] == pytest.approx(3 * calm[0], rel=0.1)
    assert margin(drive("none")) == [0, 0]
