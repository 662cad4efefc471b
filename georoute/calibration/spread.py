"""How far trips stray from their predicted times, and how far they do so together."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize

from georoute.calibration import priors
from georoute.calibration.stretches import Stretches
from georoute.calibration.trips import UNKNOWN_VEHICLE, Trips
from georoute.common.arrays import Flags, Floats
from georoute.traffic.delays import LEARNED, median_and_p90, variance_parts
from georoute.traffic.learned import by_slot
from georoute.traffic.time_factors import Correlation

_OUTLIER_SDS, _LEAST_OUTLIER = 5.0, np.log(1.5)
_SD_PER_MEDIAN = 1.4826  # of a normal error's size
_LEAST_LOG_SD = 0.02
_USUAL_SPREAD, _PATTERN_SD, _SHARE_SD = 0.3, 0.15, 0.7
_IN_A_ROW_S, _LEGS_APART = 3600, 12
_PRIOR_PAIRS = 300  # the taxis' correlation counts as much as so many pairs of a log's trips
_PRIOR_TRIPS, _MOST_SKEW = 200, 3.0  # the lognormal's skew counts as much as so many trips
_MOST_CORRELATION = 0.45  # for each of its two parts


class Spread(NamedTuple):
    hourly: Floats  # [hour of the week]
    correlation: Correlation
    skew: float


def error_scale(seconds: Floats, predicted: Floats) -> Floats:
    """The usual size of each log error, which is larger for short trips. Outliers have little say in it."""
    size = np.abs(np.log(seconds / predicted) - np.median(np.log(seconds / predicted)))
    shape = (np.median(predicted) / np.maximum(predicted, 30)) ** priors.ERROR_BY_TIME
    return np.asarray(np.maximum(_SD_PER_MEDIAN * np.median(size / shape), _LEAST_LOG_SD) * shape)


def is_outlier(seconds: Floats, predicted: Floats) -> Flags:
    limit = np.maximum(_OUTLIER_SDS * error_scale(seconds, predicted), _LEAST_OUTLIER)
    return np.asarray(np.abs(np.log(seconds / predicted)) > limit)


def fit_spread(trips: Trips, stretches: Stretches, predicted: Floats) -> Spread:
    """From whole trips and their mean times, as a fit that did not see them predicts those."""
    paths = np.split(stretches.free_seconds.astype(float) + 1e-6, stretches.first_piece[1:-1])
    times = (np.append(0, path.cumsum()) * (mean / path.sum()) for path, mean in zip(paths, predicted, strict=True))
    parts = np.array([variance_parts(each, np.ones(len(each) - 1)) for each in times]) / predicted[:, None] ** 2
    patterns, error = by_slot(priors.patterns())[stretches.slot].astype(float), np.log(stretches.seconds / predicted)
    together = LEARNED.same_drive + LEARNED.nearby
    prior_sd = np.array((2, *[_PATTERN_SD] * (patterns.shape[1] - 1), _SHARE_SD))

    def same_drive(terms: Floats) -> float:
        return float(together / (1 + LEARNED.nearby / LEARNED.same_drive * np.exp(-terms[-1])))

    def spreads(terms: Floats) -> Floats:
        shares = same_drive(terms), together - same_drive(terms), 1 - together
        return np.asarray(_USUAL_SPREAD * np.exp(patterns @ terms[:-1]) * np.sqrt(parts @ shares))

    def surprise(terms: Floats) -> float:
        variance = np.log1p(spreads(terms) ** 2) + 1e-6
        misfit = np.log(variance) + (priors.TAIL + 1) * np.log1p((error + variance / 2) ** 2 / variance / priors.TAIL)
        return float(misfit.sum() + ((terms / prior_sd) ** 2).sum()) / 2

    terms = minimize(surprise, np.zeros(len(prior_sd)), method="L-BFGS-B", bounds=[(-5, 5)] * len(prior_sd)).x
    sd = spreads(terms) * predicted
    widening = _to_hold_nine_in_ten(stretches.seconds, predicted, sd)
    legs = leg_correlation(trips[stretches.trip], (stretches.seconds - predicted) / sd)
    correlation = Correlation(same_drive(terms), together - same_drive(terms), *legs)
    hourly = widening * _USUAL_SPREAD * np.exp(priors.patterns() @ terms[:-1])
    return Spread(hourly, correlation, _to_hold_one_in_two(stretches.seconds, predicted, widening * sd))


def _to_hold_one_in_two(seconds: Floats, mean: Floats, sd: Floats) -> float:
    """The skew. Detours lift the mean further above the median than a lognormal allows for."""
    below = np.maximum(np.log(mean / median_and_p90(mean, sd)[0]), 1e-9)
    skew = min(max(float(np.median(np.log(mean / seconds) / below)), 0.0), _MOST_SKEW)
    return 1 + (skew - 1) * len(seconds) / (len(seconds) + _PRIOR_TRIPS)


def _to_hold_nine_in_ten(seconds: Floats, mean: Floats, sd: Floats) -> float:
    """Real times are not quite lognormal, and it is the bound that users rely on."""

    def excess(widening: float) -> float:
        return float(np.quantile(seconds / median_and_p90(mean, widening * sd)[1], 0.9, method="weibull")) - 1

    least, most = 0.7, 2.0
    return least if excess(least) < 0 else most if excess(most) > 0 else float(brentq(excess, least, most))


def leg_correlation(trips: Trips, error: Floats, prior_pairs: float = _PRIOR_PAIRS) -> tuple[float, float]:
    """(`same_day`, `next_leg`), from the errors of the trips that each vehicle made in a row."""
    from scipy.special import ndtri
    from scipy.stats import rankdata

    order = np.lexsort((trips.depart, trips.vehicle))
    trips, score = trips[order], ndtri((rankdata(error[order]) - 0.5) / len(error))
    gap_s = np.diff(trips.depart) / np.timedelta64(1, "s") - trips.seconds[:-1]
    run = np.append(0, np.cumsum((gap_s > _IN_A_ROW_S) | (np.diff(trips.vehicle) != 0)))
    is_known = trips.vehicle != UNKNOWN_VEHICLE

    def among(distances: range, prior: float) -> float:
        products = np.concatenate([(score[k:] * score[:-k])[(run[k:] == run[:-k]) & is_known[k:]] for k in distances])
        weight = prior_pairs * len(distances) ** 0.5
        return float((products.sum() + weight * prior) / (len(products) + weight))

    same_day = min(max(among(range(2, _LEGS_APART + 1), LEARNED.same_day), 0), _MOST_CORRELATION)
    return same_day, min(max(among(range(1, 2), same_day + LEARNED.next_leg) - same_day, 0), _MOST_CORRELATION)
