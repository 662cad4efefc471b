import numpy as np
import pytest

import georoute
from georoute.travel.many_trips import route_trips
from tests.towns import TUESDAY, Town


def routed(roads, traffic, starts, ends, departures, **options):
    model = georoute.load_traffic(traffic, roads)._choice.model
    moments = np.array(departures, "datetime64[s]")
    return route_trips(roads._map, roads._map.profile, model, np.array(starts), np.array(ends), moments, **options)


@pytest.mark.parametrize("kind", ["none", "typical", "speeds"])
def test_each_trip_is_as_route_finds_it(tmp_path, kind):
    town, random = Town.grid(tmp_path, restrictions=12), np.random.default_rng(1)
    roads = georoute.load_roads(town.path)
    speeds = [
        {"osm_way_id": way, "hour": hour, "speed_kmh": random.uniform(5, 60)}
        for way in range(1, 40)
        for hour in range(24)
    ]
    traffic = georoute.load_traffic(speeds if kind == "speeds" else kind, roads)
    starts, ends = np.array([(row["lat"], row["lon"]) for row in town.stops(1999)]).reshape(2, -1, 2)
    departures = np.datetime64("2024-06-01") + random.integers(0, 700 * 86_400, 1000).astype("timedelta64[s]")
    found = routed(roads, traffic, starts, ends, departures, threads=2)
    for k in range(0, 1000, 50):
        trip = georoute.route(tuple(starts[k]), tuple(ends[k]), roads, traffic=traffic, depart=departures[k].item())
        expected = trip.driving_s, trip.driving_sd_s, trip.distance_m
        assert (found.seconds[k], found.sd[k], found.metres[k]) == pytest.approx(expected, abs=0.51)
    assert (found.p50 <= found.seconds).all()
    assert (found.seconds <= found.p90).all()


def test_a_trip_obeys_the_rules_of_its_own_date_and_hour(town):
    closed = {"motor_vehicle:conditional": "no @ (Mar 08:00-10:00)"}
    streets = town("a b c d\n\n  e f", {"ab": {}, "bc": closed, "cd": {}, "befc": {}})
    departures = [f"{TUESDAY} {at}" for at in ("07:00", "07:50", "09:00", "10:00")] + ["2026-04-07 09:00"]
    starts, ends = [streets.at("ab")] * 5, [streets.at("cd")] * 5
    found = routed(georoute.load_roads(streets.path), "none", starts, ends, departures, paths=True)
    assert found.metres.round().tolist() == [streets.trip("ab", "cd", depart=at).distance_m for at in departures]
    assert found.metres.round(-2).tolist() == [200, 200, 600, 200, 200]
    assert found.paths[0][1] == pytest.approx([0.5, 1, 0.5], abs=0.01)


def test_islands_have_their_own_trips_and_the_rest_stay_empty(town):
    streets = town("a b c" + " " * 40 + "d e", {"ab": {}, "bc": {}, "de": {}})
    a, c, d, e = map(streets.at, "acde")
    starts, ends = [a, d, a, (0, 0), (np.nan, np.nan), a], [c, e, e, a, a, c]
    found = routed(georoute.load_roads(streets.path), "typical", starts, ends, [TUESDAY] * 5 + ["NaT"], paths=True)
    assert found.metres[:2].round().tolist() == [200, 100]
    assert np.isnan(found.seconds[2:]).all()
    assert found.paths[2:] == [None] * 4
