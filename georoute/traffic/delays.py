"""How chance delays add up. Roads driven soon after one another are slow together, and so is a whole day."""

import math

import numpy as np

from georoute.common.arrays import Floats

SAME_DAY = 0.25  # the correlation between any two delays of one route
_NEARBY, _NEARBY_S = 0.6, 180.0  # what is added for neighbours, and how soon that fades
_NINE_IN_TEN = 1.2816


def drive_sd(times: Floats, spread: Floats) -> float:
    """Seconds, for roads with these spreads that are driven from `times[k]` to `times[k + 1]`."""
    sd, middle = np.diff(times) * spread, (times[:-1] + times[1:]) / 2
    variance, carried, before = 0.0, 0.0, 0.0
    for own, at in zip(sd.tolist(), middle.tolist(), strict=True):
        carried *= math.exp(min(before - at, 0) / _NEARBY_S)
        variance, carried, before = variance + 2 * own * carried, carried + own, at
    return float(np.sqrt((1 - SAME_DAY) * sd @ sd + _NEARBY * variance + SAME_DAY * sd.sum() ** 2))


def lognormal(spread: Floats | float, chance: Floats | float) -> Floats:
    """Factors with the mean 1 and this standard deviation, from standard normal numbers."""
    log_variance = np.log1p(np.square(spread))
    return np.asarray(np.exp(np.sqrt(log_variance) * chance - log_variance / 2))


def median_and_p90(mean: Floats | float, sd: Floats | float) -> tuple[Floats, Floats]:
    """The times that a drive stays within on every other day, and on nine days in ten."""
    spread = sd / np.maximum(mean, 1e-9)
    return mean * lognormal(spread, 0.0), mean * np.maximum(lognormal(spread, _NINE_IN_TEN), 1.0)


def chance_within(mean: float, sd: float, limit: float) -> tuple[float, float]:
    """(the chance that a lognormal time is at most `limit`, its z-score, which still ranks chances next to 0 or 1)"""
    log_variance = math.log1p((sd / max(mean, 1e-9)) ** 2)
    score = (math.log(max(limit, 1e-9) / max(mean, 1e-9)) + log_variance / 2) / max(math.sqrt(log_variance), 1e-9)
    return (1 + math.erf(score / math.sqrt(2))) / 2, score
