"""How chance delays add up. Roads driven soon after one another are slow together, and so is a whole day."""

import math
from collections.abc import Iterator
from functools import cache
from statistics import NormalDist

import numpy as np

from georoute.common.arrays import Floats
from georoute.traffic.time_factors import Correlation, EdgeFactors

# Measured by benchmarks/typical.py. A model that is off for one leg is off for the next too, so errors go together
# more under traffic that has not been learned.
LEARNED = Correlation(same_drive=0.04, nearby=0.81, same_day=0.09, next_leg=0.03)
USUAL = Correlation(same_drive=0.12, nearby=0.73, same_day=0.14, next_leg=0.06)
NEARBY_S = 180.0  # how soon the correlation of neighbouring roads fades
DAYS = 2000
_ONE_PLACE_M = 25.0
_NINE_IN_TEN = 1.2816


def correlation_of(traffic: EdgeFactors) -> Correlation:
    return traffic.delays.correlation or USUAL


def leg_share(metres_apart: Floats) -> Floats:
    """The share of a leg's constant that is charged: none between stops at one place, and all from a few doors on."""
    return np.asarray(np.minimum(metres_apart / _ONE_PLACE_M, 1.0))


def drive_sd(times: Floats, spread: Floats, correlation: Correlation = USUAL) -> float:
    """Seconds, for roads with these spreads that are driven from `times[k]` to `times[k + 1]`."""
    alone = 1 - correlation.same_drive - correlation.nearby
    return math.sqrt(np.dot((correlation.same_drive, correlation.nearby, alone), variance_parts(times, spread)))


def variance_parts(times: Floats, spread: Floats) -> tuple[float, float, float]:
    """A drive's variance if all its roads were slow together, if only neighbours were, and if each went its own way."""
    sd, middle = np.diff(times) * spread, (times[:-1] + times[1:]) / 2
    shared, carried, before = 0.0, 0.0, 0.0
    for own, at in zip(sd.tolist(), middle.tolist(), strict=True):
        carried *= math.exp(min(before - at, 0) / NEARBY_S)
        shared, carried, before = shared + 2 * own * carried, carried + own, at
    alone = float(sd @ sd)
    return float(sd.sum()) ** 2, alone + shared, alone


def leg_chances(correlation: Correlation = USUAL) -> Iterator[Floats]:
    """For each leg of a route in turn, a standard normal number for each of `DAYS` made-up days, for `lognormal`.

    Legs k apart are correlated by `same_day`, and by a further part that is `next_leg` for k = 1 and then fades.
    """
    random, day = np.random.default_rng(0), _normal_quantiles()
    memory, own = correlation.next_leg / (1 - correlation.same_day), random.permutation(day)
    while True:
        yield correlation.same_day**0.5 * day + (1 - correlation.same_day) ** 0.5 * own
        own = memory * own + (1 - memory**2) ** 0.5 * random.permutation(day)


@cache
def _normal_quantiles() -> Floats:
    return np.array([NormalDist().inv_cdf((day + 0.5) / DAYS) for day in range(DAYS)])


def lognormal(spread: Floats | float, chance: Floats | float) -> Floats:
    """Factors with the mean 1 and this standard deviation, from standard normal numbers."""
    log_variance = np.log1p(np.square(spread))
    return np.asarray(np.exp(np.sqrt(log_variance) * chance - log_variance / 2))


def median_and_p90(mean: Floats | float, sd: Floats | float, skew: float = 1.0) -> tuple[Floats, Floats]:
    """The times that a drive stays within on every other day, and on nine days in ten.

    The median lies `skew` times as far below the mean as a lognormal's does.
    """
    spread = sd / np.maximum(mean, 1e-9)
    return mean * lognormal(spread, 0.0) ** skew, mean * np.maximum(lognormal(spread, _NINE_IN_TEN), 1.0)


def chance_within(mean: float, sd: float, limit: float) -> tuple[float, float]:
    """(the chance that a lognormal time is at most `limit`, its z-score, which still ranks chances next to 0 or 1)"""
    log_variance = math.log1p((sd / max(mean, 1e-9)) ** 2)
    score = (math.log(max(limit, 1e-9) / max(mean, 1e-9)) + log_variance / 2) / max(math.sqrt(log_variance), 1e-9)
    return (1 + math.erf(score / math.sqrt(2))) / 2, score
