"""What is kept with loaded roads must not change any answer."""

import gc
import random
import weakref
from datetime import date
from zoneinfo import ZoneInfo

import pytest
import shapely

import georoute
from georoute.common.clock import SLOT_S, SLOTS, Clock
from tests.towns import Town


def test_a_series_of_trips_gives_what_each_gives_alone(tmp_path):
    grid = Town.grid(tmp_path, 5, seed=1)
    ways = {way: tags | {"access:conditional": "no @ (08:00-09:00)"} for way, tags in list(grid.ways.items())[::5]}
    town = Town(tmp_path, grid.places, grid.ways | ways)
    roads, rng, stops = georoute.load_roads(town.path), random.Random(0), town.stops(12)
    found = []
    for _ in range(25):
        ends = [(stop["lat"], stop["lon"]) for stop in rng.sample(stops, 2)]
        options = {
            "depart": f"2026-03-0{rng.choice('37')} {rng.choice(('07:58', '08:30', '09:00', '17:10'))}",
            "traffic": rng.choice(("none", "light", "typical")),
            "profile": rng.choice(("car", "truck")),
            "avoid": rng.choice((None, None, shapely.Point(stops[0]["lon"], stops[0]["lat"]))),
        }
        found.append(outcome(ends, roads, options))
        assert found[-1] == outcome(ends, town.path, options)
    assert sum(isinstance(each, tuple) for each in found) > 15


def outcome(ends, roads, options):
    try:
        trip = georoute.route(*ends, roads, **options)
    except georoute.InputError as error:
        return str(error)
    return trip.summary, trip.osm_nodes


def test_roads_that_are_dropped_are_freed(grid):
    roads = georoute.load_roads(grid.path)
    georoute.matrix(grid.stops(3), roads)
    network = weakref.ref(roads._map.network())
    del roads
    gc.collect()
    assert network() is None


@pytest.mark.parametrize("zone", ["Europe/Rome", "Australia/Lord_Howe", "America/Santiago"])
@pytest.mark.parametrize("day", [date(2026, 3, 20), date(2026, 9, 1), date(2026, 10, 3)])
def test_the_weeks_slots_follow_the_wall_clock(zone, day):
    clock = Clock(ZoneInfo(zone), day)
    moments = [clock.moment(slot * SLOT_S) for slot in range(SLOTS)]
    assert clock.week_slots.tolist() == [at.weekday() * 96 + at.hour * 4 + at.minute // 15 for at in moments]
