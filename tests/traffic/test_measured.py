from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import georoute
from georoute.common.clock import Clock
from georoute.traffic.delays import USUAL, drive_sd
from georoute.traffic.forecast import Fade, History, fit, forecast_speed
from georoute.traffic.weekly import RunningSums
from tests.towns import TUESDAY, Town, position

EIGHT, DAY = 32, 96


def week(readings, periods=24, dates=()):
    sums = RunningSums(7, periods)
    slots, kmh = np.array(readings).T
    sums.add(np.zeros(len(kmh), int), slots.astype(int), kmh)
    sums.dates = set(dates)
    profile = sums.profile(1)
    return lambda slot: tuple(float(part[0, 0]) for part in profile.at(np.array([slot])))


def test_several_days_give_a_mean_and_a_spread():
    kmh = 40 * np.random.default_rng(0).lognormal(-0.02, 0.2, 400)
    at = week([(EIGHT, speed) for speed in kmh], dates=range(0, 2800, 7))
    assert at(EIGHT) == pytest.approx((kmh.mean(), 0.2), rel=0.08)
    assert at(DAY + EIGHT) == at(EIGHT)  # Tuesday is like the other workdays
    assert np.isnan(at(5 * DAY + EIGHT)).all()


def test_a_weekday_seen_once_leans_on_the_others():
    readings = [(EIGHT, 20), (DAY + EIGHT, 40)]
    assert week(readings, dates=[0, 1])(EIGHT)[0] == 25
    assert week(readings * 3, dates=[0, 1, 7, 8, 14, 15])(EIGHT)[0] == 20


def test_short_gaps_are_bridged_and_long_ones_are_not():
    at = week([(EIGHT, 20), (EIGHT + 4, 40), (EIGHT + 12, 40)], 96, [0])
    assert at(EIGHT + 1)[0] == 25
    assert np.isnan(at(EIGHT + 6)[0])


def test_a_lone_fast_reading_goes_and_a_jam_stays():
    assert week([(EIGHT, kmh) for kmh in (20, 20, 20, 150)], dates=[0, 7, 14, 21])(EIGHT)[0] == 20
    assert week([(EIGHT, kmh) for kmh in (50, 50, 50, 2)], dates=[0, 7, 14, 21])(EIGHT)[0] == 38


def test_the_fade_is_fitted_to_the_history():
    random, steps, sites = np.random.default_rng(0), 288 * 19, 12
    for seconds in (1200, 3600):
        memory, noise = np.exp(-300 / seconds), random.normal(size=(steps, sites))
        for step in range(1, steps):
            noise[step] = memory * noise[step - 1] + (1 - memory**2) ** 0.5 * noise[step]
        history = History(
            np.tile(np.arange(sites), steps), np.repeat(300 * np.arange(steps), sites), 60 + 4 * noise.ravel()
        )
        fade = fit(history, 96)[1]
        assert fade.fitted
        assert fade(900) == pytest.approx(np.exp(-900 / seconds), abs=0.1)
    assert fit(History(*(column[: 200 * sites] for column in history)), 96) == (0, Fade())


def test_a_forecast_goes_from_the_reading_to_the_profile():
    usual_then, usual_now, now = np.array([[50.0], [40], [10]])
    assert [forecast_speed(usual_then, usual_now, now, left)[0] for left in (1, 0.5, 0)] == [20, 35, 50]
    assert forecast_speed(np.array([15.0]), np.array([60.0]), np.array([5.0]), 1.0) > 0


def test_drive_sd_equals_the_full_covariance():
    random = np.random.default_rng(1)
    times, spread = np.cumsum(random.uniform(1, 90, 31)), random.uniform(0, 0.4, 30)
    sd, middle = np.diff(times) * spread, (times[1:] + times[:-1]) / 2
    correlation = USUAL.same_drive + USUAL.nearby * np.exp(-np.abs(middle[:, None] - middle) / 180)
    np.fill_diagonal(correlation, 1)
    assert drive_sd(times, spread) == pytest.approx(np.sqrt(sd @ correlation @ sd))


@pytest.fixture(scope="module")
def avenue(tmp_path_factory):
    """Eight blocks of 400 m in a row, and beside the first a motorway."""
    names = "abcdefghi"
    places = {name: position(400 * index, 0) for index, name in enumerate(names)}
    places |= {"x": position(0, 100), "y": position(400, 100)}
    ways = {names[index : index + 2]: {"highway": "tertiary"} for index in range(8)}
    return Town(tmp_path_factory.mktemp("avenue"), places, ways | {"xy": {"highway": "motorway"}, "ax": {}, "yb": {}})


def test_roads_borrow_from_similar_ones_and_less_with_distance(avenue):
    roads = georoute.load_roads(avenue.path)
    speeds = pd.DataFrame({"way": [1, 2], "speed_kmh": 5})
    network, clock = roads._map.network(), Clock(ZoneInfo("Europe/Rome"), date(2026, 3, 3))
    factors = georoute.load_traffic([speeds, "none"], roads)._choice.model.on(
        network, roads._map.profile, clock, (0, 900)
    )
    time_factor = factors.table(np.array([0]), network.link_edges[:, 0])[0][0]
    by_way = dict(zip(network.link_way.tolist(), time_factor.tolist(), strict=True))
    assert by_way[1] == pytest.approx(38 / 5)
    assert by_way[2] > by_way[3] > by_way[4] > by_way[5] > by_way[8] == by_way[9] == 1


def test_a_day_that_outlasts_the_expected_span_still_gets_its_hours_speeds(avenue):
    speeds = pd.DataFrame([(way, hour, 1 if hour < 13 else 36) for way in range(1, 9) for hour in range(24)])
    speeds.columns = ["way", "hour", "speed_kmh"]
    stops = [dict(zip(("lat", "lon"), avenue.at(node), strict=True)) for node in "bi"]
    plan = georoute.plan(stops, avenue.path, traffic=speeds, depart=f"{TUESDAY} 08:00")
    assert f"{plan.routes['end'][0]:%H:%M}" == "13:01"


def test_bikes_ignore_speeds_and_trucks_are_not_sped_up(avenue):
    fast = pd.DataFrame({"way": range(1, 9), "speed_kmh": 72})
    assert avenue.trip("b", "i", traffic=fast).driving_s == 140
    for profile in ("bike", "truck"):
        assert (
            avenue.trip("b", "i", traffic=fast, profile=profile).driving_s
            == avenue.trip("b", "i", profile=profile).driving_s
        )
