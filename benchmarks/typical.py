"""Fit `typical` traffic in town to real taxi trips, and measure how one cab's delays go together.

python -m benchmarks.typical

It prints the figures for traffic/typical.py and traffic/delays.py. Only the fitting days are used, and each town counts
the same.
"""

from functools import cache

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import brentq

from benchmarks.taxi_trips import PAIRS, SAN_FRANCISCO, TOWNS, cab_runs, plausible, roads_of, split
from georoute.calibration.fit import fit
from georoute.calibration.spread import fit_spread, leg_correlation
from georoute.calibration.stretches import whole_trips
from georoute.calibration.trips import UNKNOWN_VEHICLE, Trips
from georoute.traffic.delays import median_and_p90
from georoute.traffic.typical import TypicalTraffic
from georoute.travel.many_trips import route_trips

KIND_OF_DAY = np.array((0, 0, 0, 0, 1, 2, 3))
ALIKE = np.array(((1, 0.5, 0, 0), (0.3, 1, 0, 0), (0, 0, 1, 0.3), (0, 0, 0.3, 1)))  # days that lend to one another
LOW, HIGH, TRIAL_SPREAD = 85, 135, 0.5


def as_trips(table, vehicle=UNKNOWN_VEHICLE):
    ends = table[["from_lat", "from_lon"]].to_numpy(), table[["to_lat", "to_lon"]].to_numpy()
    depart, seconds = table.depart.to_numpy().astype("datetime64[s]"), table.duration_s.to_numpy(float)
    return Trips(*ends, depart, seconds, np.broadcast_to(vehicle, len(table)))


def routed(town, traffic, trips, paths=False):
    roads = roads_of(town)._map
    return route_trips(roads, roads.profile, traffic, trips.start, trips.end, trips.depart, paths=paths)


@cache
def hourly_sums(town):
    """As shares of all the true time: [what is missing at LOW or what one per cent more adds, kind of day, hour]"""
    table, sums = plausible(split(town)[0]), np.zeros((2, 4, 24))
    models = (TypicalTraffic(np.full((4, 24), extra)) for extra in (LOW, HIGH))
    low, high = (routed(town, model, as_trips(table)).seconds for model in models)
    middle = (table.depart + pd.to_timedelta(table.duration_s / 2, "s")).dt.round("h")
    cells = KIND_OF_DAY[middle.dt.day_of_week], middle.dt.hour
    np.add.at(sums[0], cells, table.duration_s - low)
    np.add.at(sums[1], cells, (high - low) / (HIGH - LOW))
    return sums / table.duration_s.sum()


def town_week(towns):
    """The extra time in per cent at which the trips around each hour add up to their true time."""
    missing, slope = gaussian_filter1d(ALIKE @ sum(map(hourly_sums, towns)), 0.8, mode="wrap")
    return np.rint(LOW + missing / slope).astype(int)


def town_spread(towns, week):
    """The spread at which the bound holds for nine trips in ten."""
    trips = [as_trips(plausible(split(town)[0])) for town in towns]
    found = [routed(town, TypicalTraffic(week, TRIAL_SPREAD), own) for town, own in zip(towns, trips, strict=True)]

    def excess(spread):
        bounds = (median_and_p90(each.seconds, each.sd * spread / TRIAL_SPREAD)[1] for each in found)
        return np.mean([np.mean(own.seconds <= bound) for own, bound in zip(trips, bounds, strict=True)]) - 0.9

    return round(brentq(excess, 0.1, 1.0, xtol=1e-3), 2)


def fitted_typical(towns):
    week = town_week(towns)
    return week, town_spread(towns, week)


def correlations(town, other):
    """Of the errors in typical traffic from the other town, and in traffic learned on the other half of the days.

    Manhattan's cabs cannot be told apart, so there the trips in a row are those of any cabs.
    """
    roads, table = roads_of(town)._map, plausible(split(town)[0])
    trips = as_trips(table, cab_runs(table) if town == SAN_FRANCISCO else 0)
    is_odd = np.unique(trips.day, return_inverse=True)[1] % 2 == 1
    usual = routed(town, TypicalTraffic(town_week([other])), trips, paths=True)
    learned = usual.seconds.copy()
    for half in (is_odd, ~is_odd):
        learned[half] = routed(town, fit(trips[~half], roads, roads.profile), trips[half]).seconds
    stretches = whole_trips(roads.network(), trips, usual)
    for name, mean in (("USUAL", usual.seconds), ("LEARNED", learned)):
        along, error = fit_spread(trips, stretches, mean[stretches.trip]).correlation, np.log(trips.seconds / mean)
        same_day, next_leg = leg_correlation(trips, error, prior_pairs=0)
        bias = np.log(trips.seconds.sum() / mean.sum())
        own = error.var() / (error.var() + bias**2)  # the rest is the error for the whole town, which all legs share
        yield name, along._replace(same_day=1 - own + own * same_day, next_leg=own * next_leg)._asdict()


if __name__ == "__main__":
    week, spread = fitted_typical(TOWNS)
    print("TOWN_WEEK", *map(tuple, week.tolist()), f"TOWN_SPREAD {spread}", sep="\n", flush=True)
    table = pd.DataFrame({(name, town): each for town, other in PAIRS for name, each in correlations(town, other)}).T
    print(table.round(3), table.groupby(level=0).mean().round(2), sep="\n")
