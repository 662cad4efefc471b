"""A forecast is the usual speed plus the present deviation from it, which fades with the horizon."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOT_S, SLOTS_PER_WEEK
from georoute.traffic.weekly import RunningSums

_LEAST_SHARE = 0.7
_HORIZONS_S = 60 * np.array((10, 15, 30, 45, 60, 90, 120, 180))
_SMOOTHINGS = (0.0, 0.6, 1.2, 2.0)
_FOLDS = 5
_FEWEST_PAIRS, _FEWEST_DATES = 200, 3


class Fade(NamedTuple):
    """The share of a deviation that is left after h seconds is exp(-(h / seconds) ** shape)."""

    seconds: float = 3600.0
    shape: float = 1.0
    fitted: bool = False

    def __call__(self, horizon_s: ArrayLike) -> Floats:
        return np.asarray(np.exp(-((np.maximum(horizon_s, 0) / self.seconds) ** self.shape)))


def forecast_speed(usual_then: Floats, usual_now: Floats, now: Floats, left: Floats | float) -> Floats:
    """`left` is the share of the deviation that has not faded."""
    # A road that is free at rush hour does not get faster than free later, nor a jam slower than a standstill.
    lowest, highest = _LEAST_SHARE * np.minimum(now, usual_then), np.maximum(now, usual_then)
    return np.asarray(
        usual_then + left * (np.minimum(np.maximum(usual_then + (now - usual_now), lowest), highest) - usual_then)
    )


def forecast_spread(usual: Floats, speed_ratio: Floats, left: Floats | float) -> Floats:
    """A recent reading narrows the spread. A jam widens it, since no one knows when it will clear."""
    return np.asarray(np.sqrt(usual**2 * (1 - left**2) + (1 - left) * np.minimum(np.log(speed_ratio) ** 2, 1) / 2))


class History(NamedTuple):
    """Dated readings of some sites, numbered from 0."""

    site: Ints
    seconds: Ints  # on the wall clock, since a Monday's midnight
    kmh: Floats


def fit(history: History, periods: int) -> tuple[float, Fade]:
    """(smoothing, fade): those that best predict each date from the other dates."""
    dates = np.unique(history.seconds // 86_400)
    if len(dates) < 2:
        return 0.0, Fade()
    if (dates % 7 >= 5).sum() < _FEWEST_DATES <= (dates % 7 < 5).sum():
        # A Saturday told from one Sunday is off all day, which would look like a deviation that never fades.
        workdays = history.seconds // 86_400 % 7 < 5
        history = History(history.site[workdays], history.seconds[workdays], history.kmh[workdays])
    widths = _SMOOTHINGS if periods > 24 else _SMOOTHINGS[:1]
    usual = {width: _held_out(history, periods, width) for width in widths}
    smoothing = min(widths, key=lambda width: np.nansum((usual[width] - history.kmh) ** 2))
    return smoothing, _fitted_fade(history, usual[smoothing])


def _held_out(history: History, periods: int, smoothing: float) -> Floats:
    dates, slots = history.seconds // 86_400, history.seconds // SLOT_S % SLOTS_PER_WEEK
    fold, usual = np.unique(dates, return_inverse=True)[1] % _FOLDS, np.empty(len(dates))
    for number in range(fold.max() + 1):
        sums, out = RunningSums(7, periods), fold == number
        sums.dates = set(np.unique(dates[~out]).tolist())
        sums.add(history.site[~out], slots[~out], history.kmh[~out])
        week = sums.profile(int(history.site.max()) + 1, smoothing)
        usual[out] = week.kmh[history.site[out], *week.cell(slots[out])]
    return usual


def _fitted_fade(history: History, usual: Floats) -> Fade:
    known = ~np.isnan(usual)
    keys, first = np.unique(history.site[known] * 2**36 + history.seconds[known] // 60, return_index=True)
    kmh, usual = history.kmh[known][first], usual[known][first]
    shares = {}
    for horizon in _HORIZONS_S if len(keys) else ():
        later = np.minimum(np.searchsorted(keys, keys + horizon // 60), len(keys) - 1)
        now = np.flatnonzero(keys[later] == keys + horizon // 60)
        then = later[now]
        deviation = forecast_speed(usual[then], usual[now], kmh[now], 1.0) - usual[then]
        if len(now) >= _FEWEST_PAIRS and deviation @ deviation > 0.01 * len(now):
            shares[horizon] = deviation @ (kmh[then] - usual[then]) / (deviation @ deviation)
    if not shares:
        return Fade()
    x, y = np.log(list(shares)), np.log(-np.log(np.clip(list(shares.values()), 0.02, 0.99)))
    shape = float(np.clip(np.polyfit(x, y, 1)[0], 0.4, 1.5)) if len(x) > 2 else 1.0
    return Fade(float(np.exp(np.mean(x - y / shape))), shape, True)
