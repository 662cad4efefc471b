"""Fit the hours of `typical` traffic in town to real taxi trips, and print them as the source has them.

Only the fitting days of score_trips.py are used, and each town counts the same.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

import georoute
from benchmarks.common import SHARED
from georoute.traffic.typical import TypicalTraffic
from georoute.travel.many_trips import route_trips

TOWNS = ("manhattan", "san-francisco")
KIND_OF_DAY = np.array((0, 0, 0, 0, 1, 2, 3))


def fitting_trips(town):
    trips = pd.read_csv(SHARED / f"data/trips/{town}.csv", parse_dates=["depart"])
    east = (trips.to_lon - trips.from_lon) * np.cos(np.radians(trips.from_lat))
    metres = 111_195 * np.hypot(trips.to_lat - trips.from_lat, east)
    is_plausible = (metres > 300) & trips.duration_s.between(61, 7199) & (metres / trips.duration_s).between(0.5, 30)
    return trips[is_plausible & (trips.depart.dt.day_of_year % 4 > 0)]


def routed(roads, traffic, trips):
    ends = trips[["from_lat", "from_lon"]].to_numpy(), trips[["to_lat", "to_lon"]].to_numpy()
    return route_trips(roads._map, roads._map.profile, traffic, *ends, trips.depart.to_numpy())


def town_week(towns):
    """The extra time in per cent at which the trips around each hour add up to their true time."""
    missing, slope = np.zeros((2, 4, 24))
    for town in towns:
        roads, trips = georoute.load_roads(SHARED / f"data/trips/{town}.osm.pbf"), fitting_trips(town)
        low, high = (routed(roads, TypicalTraffic(np.full((4, 24), extra)), trips).seconds for extra in (85, 135))
        middle = (trips.depart + pd.to_timedelta(trips.duration_s / 2, "s")).dt.round("h")
        cells, total = (KIND_OF_DAY[middle.dt.day_of_week], middle.dt.hour), trips.duration_s.sum()
        np.add.at(missing, cells, (trips.duration_s - low) / total)
        np.add.at(slope, cells, (high - low) / 50 / total)
    alike = np.array(((1, 0.5, 0, 0), (0.3, 1, 0, 0), (0, 0, 1, 0.3), (0, 0, 0.3, 1)))  # days that lend to one another
    missing, slope = (gaussian_filter1d(alike @ sums, 0.8, mode="wrap") for sums in (missing, slope))
    return np.rint(85 + missing / slope).astype(int)


if __name__ == "__main__":
    for day in town_week(TOWNS).tolist():
        print(tuple(day))
