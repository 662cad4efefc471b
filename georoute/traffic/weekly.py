"""From readings to each site's usual week, in memory that grows with the sites and not with the readings."""

from dataclasses import dataclass

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.clock import SLOTS_PER_DAY

_KINDS_OF_DAY = (slice(0, 5), slice(5, 7))
_COUNT, _SUM, _LOG_SUM, _MOST = range(4)
_OUTLIER_TIMES, _OUTLIER_AMONG = 3.0, 4
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class WeeklySpeeds:
    """Both are [site, day, period], with 1 or 7 days from Monday, and 1, 24 or 96 periods. NaN is unknown."""

    kmh: Floats  # the mean
    spread: Floats

    def at(self, week_slots: Ints) -> tuple[Floats, Floats]:
        """(kmh, spread), each [site, slot]"""
        day, period = self.cell(week_slots)
        return self.kmh[:, day, period], self.spread[:, day, period]

    def cell(self, week_slots: Ints) -> tuple[Ints, Ints]:
        day, slot = np.divmod(week_slots, SLOTS_PER_DAY)
        return day % self.kmh.shape[1], slot * self.kmh.shape[2] // SLOTS_PER_DAY


class RunningSums:
    """Sums of readings. The gap between the log of their mean and the mean of their logs gives their spread."""

    def __init__(self, days: int, periods: int) -> None:
        self.days, self.periods = days, periods
        self.dates: set[int] = set()  # days since a Monday, if the readings have dates
        self.outliers = 0
        self._sites_per_page = max(1, _CELLS_AT_ONCE // (days * periods))
        self._pages: list[Floats] = []

    def add(self, site: Ints, week_slots: Ints, kmh: Floats, spread: Floats | float = 0.0) -> None:
        """`spread` is that within a reading which is itself a mean."""
        day, slot = np.divmod(week_slots, SLOTS_PER_DAY)
        page, site = np.divmod(site, self._sites_per_page)
        cell = (site * self.days + day % self.days) * self.periods + slot * self.periods // SLOTS_PER_DAY
        values = np.array((np.ones(len(kmh)), kmh, np.log(kmh) - np.log1p(np.square(spread)) / 2), np.float32)
        for number in np.flatnonzero(np.bincount(page)).tolist():
            sums, on_page = self._page(number).reshape(4, -1), np.flatnonzero(page == number)
            for kind in (_COUNT, _SUM, _LOG_SUM):
                np.add.at(sums[kind], cell[on_page], values[kind, on_page])
            np.maximum.at(sums[_MOST], cell[on_page], values[_SUM, on_page])

    def profile(self, sites: int, smoothing: float = 0.0) -> WeeklySpeeds:
        """Uses the sums up. `smoothing` is the width of a bell curve, in periods."""
        week = WeeklySpeeds(*np.empty((2, sites, self.days, self.periods), np.float32))
        for number, first in enumerate(range(0, sites, self._sites_per_page)):
            some, sums = slice(first, first + self._sites_per_page), self._page(number)[:, : sites - first]
            self._pages[number] = np.empty(0)
            with np.errstate(invalid="ignore", divide="ignore"):
                week.kmh[some], week.spread[some] = self._averaged(sums, smoothing)
        return week

    def _page(self, number: int) -> Floats:
        while len(self._pages) <= number:
            self._pages.append(np.zeros((4, self._sites_per_page, self.days, self.periods), np.float32))
        return self._pages[number]

    def _averaged(self, sums: Floats, smoothing: float) -> tuple[Floats, Floats]:
        kinds = _KINDS_OF_DAY if self.days == 7 else (slice(0, 1),)
        for kind in kinds if self.dates else ():
            self._drop_outliers(sums[:, :, kind])
        sums = _smoothed(sums[:_MOST], smoothing) if smoothing else sums[:_MOST]
        dates = np.bincount([date % 7 for date in self.dates], minlength=7)
        kmh, spread = np.empty((2, *sums.shape[1:]))
        for kind in kinds:
            own, pooled = sums[:, :, kind], sums[:, :, kind].sum(axis=2, keepdims=True)
            if self.dates:
                # One or two dates say little about a weekday, so it leans on the others of its kind.
                trust, seen = np.minimum((dates[kind, None] + 1) / 4, 1), np.minimum(pooled[_COUNT], dates[kind].sum())
                variance = np.where(seen > 1, _log_variance(pooled) * (seen + 1) / np.maximum(seen - 1, 1), np.nan)
            else:
                trust, variance = np.ones((1, 1)), np.where(own[_COUNT] > 0, _log_variance(own), _log_variance(pooled))
                variance[variance < 1e-5] = np.nan  # single values with no standard deviation
            usual = pooled[_SUM] / pooled[_COUNT]
            kmh[:, kind] = usual + trust * np.nan_to_num(own[_SUM] / own[_COUNT] - usual)
            spread[:, kind] = np.sqrt(np.expm1(np.minimum(variance, 1)))
        longest_gap = self.periods // 24
        return _gaps_bridged(kmh, longest_gap), _gaps_bridged(spread, longest_gap)

    def _drop_outliers(self, sums: Floats) -> None:
        """Jams are real, so only a lone reading far above the rest goes."""
        count, total, most = sums[_COUNT].sum(axis=1), sums[_SUM].sum(axis=1), sums[_MOST].max(axis=1)
        site, period = np.nonzero((count >= _OUTLIER_AMONG) & (most * (count - 1) > _OUTLIER_TIMES * (total - most)))
        day, kmh = sums[_MOST].argmax(axis=1)[site, period], most[site, period]
        sums[:_MOST, site, day, period] -= np.array((np.ones(len(kmh)), kmh, np.log(kmh)))
        sums[:, sums[_COUNT] == 0] = 0
        self.outliers += len(kmh)


def _log_variance(sums: Floats) -> Floats:
    return np.asarray(np.maximum(2 * (np.log(sums[_SUM] / sums[_COUNT]) - sums[_LOG_SUM] / sums[_COUNT]), 0))


def _smoothed(sums: Floats, width: float) -> Floats:
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(sums, width, axis=3, mode="nearest") * (sums[_COUNT] > 0))


def _gaps_bridged(values: Floats, longest: int) -> Floats:
    """Short gaps are filled linearly. The week is a ring."""
    week = values.reshape(len(values), -1)
    missing: Flags = np.isnan(week)
    if not longest or not missing.any():
        return values
    ring = np.concatenate((week[:, -longest:], week, week[:, :longest]), axis=1)
    position, known = np.arange(ring.shape[1]), ~np.isnan(ring)
    before = np.maximum.accumulate(np.where(known, position, 0), axis=1)
    after = np.minimum.accumulate(np.where(known, position, position[-1])[:, ::-1], axis=1)[:, ::-1]
    low, high = np.take_along_axis(ring, before, 1), np.take_along_axis(ring, after, 1)
    line = low + (high - low) * (position - before) / np.maximum(after - before, 1)
    return np.where(after - before <= longest + 1, line, np.nan)[:, longest:-longest].reshape(values.shape)
