"""Reading a speed table to its end: into a usual week, or into each site's latest reading."""

from datetime import datetime, timedelta

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.clock import SLOTS_PER_DAY, Clock
from georoute.common.errors import InputError
from georoute.connectors.speeds.layout import MAPBOX_VALUES
from georoute.connectors.speeds.readings import Batch, SpeedTable
from georoute.connectors.speeds.timestamps import A_MONDAY, DAY_S
from georoute.traffic.forecast import Fade, History, fit
from georoute.traffic.weekly import RunningSums, WeeklySpeeds

_HISTORY_SITES, _HISTORY_READINGS = 400, 1_000_000
_STALE_S = 3 * 3600


def usual_week(table: SpeedTable) -> tuple[WeeklySpeeds, Fade]:
    if table.layout.kind == "mapbox":
        return _mapbox_week(table), Fade()
    sums, history, kept = None, [], 0
    for batch in table.batches():
        if not len(batch.site):
            continue
        timestamps = batch.timestamps
        has_days = timestamps.days is None or not table.layout.columns.keys().isdisjoint(("weekday", "iso_weekday"))
        sums = sums or RunningSums(7 if has_days else 1, timestamps.periods())
        row, slots = timestamps.week_slots(sums.days, sums.periods)
        sums.add(batch.site[row], slots, batch.kmh[row], batch.spread[row])
        if timestamps.days is None:
            sums.dates.update(np.unique(timestamps.start // DAY_S).tolist())
            some = np.flatnonzero(batch.site < _HISTORY_SITES)[: _HISTORY_READINGS - kept]
            history.append((batch.site[some], timestamps.start[some], batch.kmh[some]))
            kept += len(some)
    sums = sums or RunningSums(1, 1)
    dated = History(*map(np.concatenate, zip(*history, strict=True))) if kept and sums.periods > 1 else None
    smoothing, fade = fit(dated, sums.periods) if dated else (0.0, Fade())
    week = sums.profile(len(table.register.length_m), smoothing)
    table.dropped["far above the rest"] += sums.outliers
    return week, fade


def _mapbox_week(table: SpeedTable) -> WeeklySpeeds:
    """Each row is a whole week already, in steps of five minutes from Sunday."""
    parts = []
    for block in table.blocks:
        site, kmh, usable = table.grid(block, np.ones(len(block.frame), bool))
        rows, shape = usable.any(axis=1), (-1, 7, SLOTS_PER_DAY, MAPBOX_VALUES // 7 // SLOTS_PER_DAY)
        with np.errstate(invalid="ignore"):
            means = np.where(usable, kmh, 0)[rows].reshape(shape).sum(axis=3) / usable[rows].reshape(shape).sum(axis=3)
        parts.append((site[rows, 0], np.roll(means, -1, axis=1).astype(np.float32)))
    week = np.full((len(table.register.length_m), 7, SLOTS_PER_DAY), np.nan, np.float32)
    while parts:
        sites, means = parts.pop()
        week[sites] = means
    return WeeklySpeeds(week, np.broadcast_to(np.float32(np.nan), week.shape))


def latest_readings(table: SpeedTable, clock: Clock, now: float) -> tuple[Floats, Floats]:
    """Each site's (km/h, seconds on the clock), or NaN. Readings with no time are of `now`."""
    if table.layout.kind in ("mapbox", "factors"):
        raise InputError(f"{table.name} describes a usual week, not the present. Give it as traffic, not as live.")
    kmh, age = np.empty((2, 0))
    for batch in table.batches():
        more = len(table.register.length_m) - len(kmh)
        kmh, age = np.append(kmh, np.full(more, np.nan)), np.append(age, np.full(more, np.inf))
        ages = _ages(table, batch, clock.moment(now).replace(tzinfo=None))
        table.dropped["later than now"] += int((ages < 0).sum())
        table.dropped[f"over {_STALE_S // 3600} hours old"] += int((ages > _STALE_S).sum())
        newer = np.flatnonzero((ages >= 0) & (ages <= np.minimum(age[batch.site], _STALE_S)))
        newer = newer[np.argsort(-ages[newer], kind="stable")]
        kmh[batch.site[newer]], age[batch.site[newer]] = batch.kmh[newer], ages[newer]
    return kmh, np.where(np.isnan(kmh), np.nan, np.maximum(now - age, 0))


def _ages(table: SpeedTable, batch: Batch, now: datetime) -> Floats:
    start, length, days = batch.timestamps
    seconds = (now - A_MONDAY) // timedelta(seconds=1)
    if days is not None:
        start = np.where(days >> now.weekday() & 1, start + seconds // DAY_S * DAY_S, 0)
    is_hourly = table.layout.kind == "by hour" or "hour" in table.layout.columns
    length = np.maximum(length, 3600 * (is_hourly and batch.timestamps.periods() == 24))
    return np.asarray(np.where(start > seconds, -1.0, np.maximum(seconds - start - length + (length > 0), 0)))
