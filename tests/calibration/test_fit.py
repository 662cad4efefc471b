"""The fit, on made-up logs whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

import georoute
from georoute.calibration.spread import leg_correlation
from georoute.calibration.trips import Trips
from georoute.traffic.delays import LEARNED, Correlation, leg_chances
from georoute.traffic.models import NoTraffic
from georoute.traffic.typical import TypicalTraffic
from tests.logs import as_trips, learned_from, random_trips, routed
from tests.towns import TUESDAY, Town, position

MIDDLE = position(1100, 1100)


@pytest.fixture(scope="module")
def roads(grid):
    return georoute.load_roads(grid.path)._map


def slow_east_at_noon(roads, table):
    """The mean seconds: 40 for each trip, and up to double the free flow in the east around noon."""
    trips = as_trips(table)
    found, network = routed(roads, NoTraffic(), trips, paths=True), roads.network()
    is_east = network.point_lon[network.first_point[network.edge_link]] > MIDDLE[1]
    east_s = np.array([share @ (network.edge_seconds * is_east)[edges] for edges, share in found.paths])
    return 40 + found.seconds + east_s * np.exp(-0.5 * ((table.depart.dt.hour.to_numpy() - 12.5) / 4) ** 2)


def driven(roads, table, log_sd=0.25):
    luck = np.random.default_rng(len(table)).lognormal(-(log_sd**2) / 2, log_sd, len(table))
    return table.assign(duration_s=slow_east_at_noon(roads, table) * luck)


@pytest.fixture(scope="module")
def log(grid, roads):
    return driven(roads, random_trips(grid, 1500, days=12))


@pytest.fixture(scope="module")
def learned(roads, log):
    return learned_from(roads, log)


def test_it_finds_the_means_the_constant_and_the_spread(grid, roads, learned):
    fresh = driven(roads, random_trips(grid, 2000, seed=1))
    found, true = routed(roads, learned, as_trips(fresh)), slow_east_at_noon(roads, fresh)
    assert np.median(abs(found.seconds / true - 1)) < 0.05
    assert found.seconds.sum() / true.sum() == pytest.approx(1, abs=0.02)  # the medians would give 0.97
    assert np.mean(fresh.duration_s <= found.p90) == pytest.approx(0.9, abs=0.03)
    assert learned.leg_s == pytest.approx(40, abs=15)


def test_the_median_holds_for_half_the_trips_where_detours_are_common(grid, roads):
    log, fresh = (driven(roads, random_trips(grid, 1200, days=2, seed=seed), log_sd=0.15) for seed in (2, 3))
    for table in (log, fresh):
        table.loc[::5, "duration_s"] *= 1.6
    found = routed(roads, learned_from(roads, log), as_trips(fresh))
    assert np.mean(fresh.duration_s <= found.p50) == pytest.approx(0.5, abs=0.035)
    assert np.mean(fresh.duration_s <= replace(found, skew=1.0).p50) > 0.535


def test_lunch_breaks_and_zeros_have_little_pull(roads, log, learned):
    seconds = log.duration_s.to_numpy().copy()
    seconds[::20] += 2400
    seconds[1::50], seconds[2::50] = 0, 3
    dirty = learned_from(roads, log.assign(duration_s=seconds))
    ratio = routed(roads, dirty, as_trips(log)).seconds / routed(roads, learned, as_trips(log)).seconds
    assert ratio.mean() == pytest.approx(1, abs=0.02)
    assert (dirty.trips, dirty.outliers) == (1470, pytest.approx(105, abs=8))


def test_roads_and_hours_with_no_trips_get_typical_traffic_shifted(tmp_path):
    town = Town.grid(tmp_path, size=5)
    far = {"y": position(30_000, 0), "z": position(33_000, 0)}
    wider = Town(tmp_path, town.places | far, town.ways | {"yz": {"highway": "primary"}})
    roads, table = georoute.load_roads(wider.path)._map, random_trips(town, 300, days=3, hours=(9, 15))
    learned = learned_from(
        roads, table.assign(duration_s=1.5 * routed(roads, TypicalTraffic(), as_trips(table)).seconds)
    )
    elsewhere = table[:24].assign(from_lat=far["y"][0], from_lon=far["y"][1], to_lat=far["z"][0], to_lon=far["z"][1])
    trips = replace(as_trips(elsewhere), depart=np.datetime64(TUESDAY, "s") + 3600 * np.arange(24))
    ratio = routed(roads, learned, trips).seconds / routed(roads, TypicalTraffic(), trips).seconds
    assert ratio == pytest.approx(1.5, rel=0.12)


def test_a_fleet_that_beats_free_flow_gets_its_quickest_paths(grid, roads):
    table = random_trips(grid, 1400, days=1, hours=(8, 10))
    quick = 0.6 * routed(roads, NoTraffic(), as_trips(table)).seconds
    learned = learned_from(roads, table.assign(duration_s=quick)[:400])
    guided = routed(roads, learned, as_trips(table)).seconds  # so many trips at once are searched with landmarks
    assert np.median(abs(guided / quick - 1)) < 0.03
    assert guided[:60] == pytest.approx(routed(roads, learned, as_trips(table[:60])).seconds, abs=0.01)


def test_leaving_later_never_arrives_earlier(roads, log, learned):
    wild = replace(learned, hourly=np.random.default_rng(0).normal(0, 1.5, 168))
    later_s = 37 * np.arange(1200)
    trips = replace(as_trips(log)[np.zeros(len(later_s), int)], depart=np.datetime64(f"{TUESDAY}T18:00:00") + later_s)
    seconds = routed(roads, wild, trips).seconds
    assert seconds.max() > 5 * seconds.min()
    assert np.diff(later_s + seconds).min() > -0.01


def test_no_place_is_stored_that_only_one_trip_passed(tmp_path):
    town = Town.grid(tmp_path, size=4)
    home = {"z": position(20_000, 0)}
    wider = Town(tmp_path, town.places | home, town.ways | {next(reversed(town.places)) + "z": {}})
    roads, table = georoute.load_roads(wider.path)._map, random_trips(town, 100)
    table.loc[0, ["to_lat", "to_lon"]] = home["z"]
    learned = learned_from(roads, table.assign(duration_s=routed(roads, NoTraffic(), as_trips(table)).seconds))
    near = learned.near_trips(roads.network())
    assert len(near)
    assert roads.network().edge_metres[near].max() < 1000


@pytest.mark.parametrize("true", [(0.0, 0.0), (0.3, 0.0), (0.1, 0.2)])
def test_the_correlation_of_trips_in_a_row_is_measured(true):
    chances = leg_chances(Correlation(0, 0, *true))
    errors = np.column_stack([next(chances) for _ in range(20)])
    vehicle, leg = (index.ravel() for index in np.indices(errors.shape))
    ends, depart = np.zeros((len(leg), 2)), np.datetime64(TUESDAY, "s") + 900 * leg
    trips = Trips(ends, ends, depart, np.full(len(leg), 600.0), vehicle)
    assert leg_correlation(trips, errors.ravel()) == pytest.approx(true, abs=0.025)
    unnamed = replace(trips, vehicle=np.full(len(leg), -1))
    assert leg_correlation(unnamed, errors.ravel()) == pytest.approx(LEARNED[2:])
