"""Learning traffic from trips.

1. The trips are routed under `typical`, and speeds and delays are fitted along those paths.
2. They are routed again under the result, and fitted again.
3. Further fits each leave some dates out, and predict them. Those errors set the mean's level and the spread, which
   the errors of the trips that a fit has seen would understate.
"""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from georoute.calibration import priors
from georoute.calibration.regression import Regression
from georoute.calibration.spread import error_scale, fit_spread, is_outlier
from georoute.calibration.stretches import Stretches, traced_parts, whole_trips
from georoute.calibration.trips import Trips
from georoute.common.arrays import Floats, Ints
from georoute.common.errors import InputError
from georoute.common.geo import Box
from georoute.roads.classes import RoadClass
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.roads.turns import free_flow_delays
from georoute.traffic.learned import LearnedTraffic
from georoute.traffic.models import TrafficModel
from georoute.traffic.traffic_file import as_stored
from georoute.traffic.typical import TypicalTraffic
from georoute.travel.many_trips import route_trips

FEWEST_TRIPS = 10
_FOLDS = 5
_ENOUGH_HELD_OUT = 6000  # trips
_AREA_DEGREES = 0.05  # so coarse that the area tells of no trip's end


def fit(
    trips: Trips, roads: RoadMap, profile: Profile, *, zone: ZoneInfo | None = None, threads: int = 1
) -> LearnedTraffic:
    """Trips with no path, or no time, are passed over. The result's `trips` and `outliers` count the others."""
    network, trips = roads.network(profile), trips[trips.seconds > 0]

    def routed(some: Trips, traffic: TrafficModel) -> tuple[Stretches, Floats]:
        ends = some.start, some.end, some.depart
        found = route_trips(roads, profile, traffic, *ends, zone=zone, threads=threads, paths=True)
        stretches = whole_trips(network, some, found)
        return stretches, found.seconds[stretches.trip]

    whole, expected = routed(trips, TypicalTraffic())
    if len(whole) < FEWEST_TRIPS:
        raise InputError(
            f"Only {len(whole)} trips have a path on {roads.name}, and at least {FEWEST_TRIPS} are needed."
        )
    trips = trips[whole.trip]
    whole = replace(whole, trip=np.arange(len(trips)))
    blank, parts = _blank(trips, profile), traced_parts(network, trips)

    def fitted(whole: Stretches, expected: Floats) -> tuple[Regression, Floats, Floats, Floats]:
        regression = Regression(network, profile, trips, whole + parts if parts else whole, blank)
        weights = np.where(regression.stretches.is_part, priors.PART_WEIGHT, 1.0)
        log_sd = error_scale(whole.seconds, expected)
        if parts:
            log_sd = np.append(log_sd, np.full(len(parts), priors.PART_ERROR * np.median(log_sd)))
        return regression, weights, log_sd, regression.solve(weights, log_sd)

    regression, weights, log_sd, unknowns = fitted(whole, expected)
    whole, expected = routed(trips, regression.traffic(unknowns))
    del regression
    regression, weights, log_sd, unknowns = fitted(whole, expected)
    traffic = regression.traffic(unknowns)
    outliers = int(is_outlier(whole.seconds, regression.predicted(unknowns)[: len(whole)]).sum())

    fold, predicted = _folds(trips), np.full(len(trips), np.nan)
    for number in range(_FOLDS):
        if (fold < number).sum() < _ENOUGH_HELD_OUT and len(left_out := np.flatnonzero(fold == number)):
            others = regression.solve(weights * (fold[regression.stretches.trip] != number), log_sd)
            stretches, seconds = routed(trips[left_out], regression.traffic(others))
            predicted[left_out[stretches.trip]] = seconds
    held_out = whole[~np.isnan(predicted[whole.trip])]
    held_out = held_out[~is_outlier(held_out.seconds, predicted[held_out.trip])]
    level = held_out.seconds.sum() / predicted[held_out.trip].sum()
    spread, correlation, skew = fit_spread(trips, held_out, level * predicted[held_out.trip])
    traffic = replace(
        traffic,
        outliers=outliers,
        hourly=traffic.hourly + np.log(level),
        turns=traffic.turns * level,
        leg_s=float(traffic.leg_s * level),
        spread=spread,
        correlation=correlation,
        skew=skew,
    )
    return as_stored(traffic)


def _blank(trips: Trips, profile: Profile) -> LearnedTraffic:
    area, patterns = Box.around(*np.vstack((trips.start, trips.end)).T).on_grid(_AREA_DEGREES), priors.patterns()
    lat, lon = np.sort(trips.start, axis=0)[len(trips) // 2].round(1).tolist()
    return LearnedTraffic(
        mode=profile.mode,
        trips=len(trips),
        outliers=0,
        area=area,
        origin=(lat, lon),
        congestion=1.0,
        hourly=np.zeros(len(patterns)),
        patterns=patterns,
        by_class=np.zeros((len(RoadClass), patterns.shape[1])),
        fields=(),
        turns=free_flow_delays(profile),
        leg_s=0.0,
        spread=np.zeros(len(patterns)),
    )


def _folds(trips: Trips) -> Ints:
    """By date. A log of a few days is cut into runs of trips instead, so that each hour stays in every fit."""
    dates, date = np.unique(trips.day, return_inverse=True)
    if len(dates) >= 2 * _FOLDS:
        return np.asarray(date % _FOLDS)
    return np.argsort(np.lexsort((trips.depart, trips.vehicle))) // max(1, min(len(trips) // 50, 20)) % _FOLDS
