"""Traffic from measured speeds: usual weeks, and live readings."""

from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from georoute.common.arrays import Floats, Ints, firsts
from georoute.common.clock import SLOT_S, Clock
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.traffic.attachment import Attached, Attachment
from georoute.traffic.forecast import Fade, forecast_speed, forecast_spread
from georoute.traffic.models import TrafficModel
from georoute.traffic.sites import Cover, Sites, match
from georoute.traffic.time_factors import EdgeFactors, Span, slots_of
from georoute.traffic.weekly import WeeklySpeeds

_LEAST_SPREAD = 0.03
_FADED = 0.005


@dataclass(frozen=True, eq=False)
class Measurements:
    """One file's sites. Each kind of vehicle has its own network, so they are matched to each as it comes."""

    sites: Sites
    closed: Ints  # sites
    covers: WeakKeyDictionary[Network, Cover] = field(default_factory=WeakKeyDictionary)

    def __reduce__(self) -> tuple[object, ...]:
        """A batch's worker has networks of its own to match."""
        return Measurements, (self.sites, self.closed)

    def cover(self, network: Network) -> Cover:
        if network not in self.covers:
            self.covers[network] = match(self.sites, network)
        return self.covers[network]

    def closed_edges(self, network: Network, profile: Profile) -> Ints:
        if not len(self.closed) or not profile.motorised:
            return np.empty(0, int)
        cover = self.cover(network)
        return cover.edge[np.isin(cover.site, self.closed)]


class MeasuredWeek(NamedTuple):
    where: Measurements
    speeds: WeeklySpeeds


class MeasuredTraffic(TrafficModel):
    """Measured where there are speeds, borrowed near there, and `base` elsewhere."""

    base: TrafficModel

    def __init__(self, description: str, base: TrafficModel, weeks: list[MeasuredWeek], fade: Fade) -> None:
        self.description, self.base, self.weeks, self.fade = description, base, weeks, fade
        self.correlation, self.skew = base.correlation, base.skew
        self._latest: Attachment | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return MeasuredTraffic, (self.description, self.base, self.weeks, self.fade)

    def closed_edges(self, network: Network, profile: Profile) -> Ints:
        return np.concatenate([week.where.closed_edges(network, profile) for week in self.weeks])

    def attached(
        self, network: Network, profile: Profile, clock: Clock, span: Span, slots: Ints
    ) -> tuple[EdgeFactors, Attached]:
        usual, attachment = self.base.on(network, profile, clock, span), self._attachment(network, profile)
        week_slots = clock.week_slots.take(slots, mode="wrap")
        kmh, spread = map(np.concatenate, zip(*(week.speeds.at(week_slots) for week in self.weeks), strict=True))
        attached, (measured_spread,) = attachment.attach(kmh, usual.table(slots, attachment.measured)[0].T, spread)
        time_factor, spread = usual.table(slots, attached.edges)
        trust = attached.measured + (1 - attached.measured) * attached.inferred
        spread += np.nan_to_num(trust * (np.maximum(measured_spread, _LEAST_SPREAD) - spread.T)).T
        return usual.overlaid(slots, attached.edges, time_factor * np.exp(attached.deviation.T), spread), attached

    def _for_motors(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        return self.attached(network, profile, clock, span, slots_of(span))[0]

    def _attachment(self, network: Network, profile: Profile) -> Attachment:
        if self._latest is None or self._latest.network is not network:
            first = firsts(np.array([len(week.where.sites) for week in self.weeks]))
            covers = (week.where.cover(network) for week in self.weeks)
            parts = [cover._replace(site=cover.site + at) for cover, at in zip(covers, first, strict=False)]
            self._latest = Attachment(network, profile, Cover.joined(parts), first[-1])
        return self._latest


class Readings(NamedTuple):
    """Each site's latest speed."""

    where: Measurements
    kmh: Floats  # NaN if it has none
    seconds: Floats  # on the plan's clock


class LiveTraffic(TrafficModel):
    """A forecast, for one plan's clock."""

    base: TrafficModel

    def __init__(self, description: str, base: TrafficModel, readings: Readings) -> None:
        self.description, self.base, self.readings, self.fade = description, base, readings, base.fade
        self.correlation, self.skew = base.correlation, base.skew

    def closed_edges(self, network: Network, profile: Profile) -> Ints:
        return np.concatenate([part.closed_edges(network, profile) for part in (self.base, self.readings.where)])

    def _for_motors(self, network: Network, profile: Profile, clock: Clock, span: Span) -> EdgeFactors:
        where, kmh, seconds = self.readings
        span = float(np.nanmin(seconds, initial=span[0])), span[1]
        usual = self.base.on(network, profile, clock, span)
        attachment = Attachment(network, profile, where.cover(network), len(kmh))
        read_at = np.nan_to_num(attachment.mean(seconds[:, None])[0][:, 0], nan=span[0])
        attached, (when,) = attachment.attach(
            kmh[:, None], usual.at(read_at, attachment.measured)[0][:, None], seconds[:, None]
        )
        read_at = np.nan_to_num(when[:, 0], nan=span[0])
        present = usual.at(read_at, attached.edges)[0] * np.exp(attached.deviation[:, 0])
        confidence = np.maximum(attached.measured, attached.inferred / 2)[:, 0]
        return forecast(usual, slots_of(span), attached.edges, present, read_at, self.fade, confidence)


def forecast(
    usual: EdgeFactors,
    slots: Ints,
    edges: Ints,
    present: Floats,
    read_at: Floats,
    fade: Fade,
    confidence: Floats | float = 1.0,
) -> EdgeFactors:
    """`usual`, given that these edges had the `present` time factors when they were read."""
    time_factor, spread = usual.table(slots, edges)
    # A reading stands for the whole of its own quarter hour.
    times, time_of_edge = np.unique(np.round(read_at + 0.5, -1), return_inverse=True)
    left = fade((slots[:, None] + 0.5) * SLOT_S - times).astype(np.float32)
    left[slots[:, None] <= times // SLOT_S] = 1
    soon = slice(int((left.max(axis=1, initial=0) > _FADED).sum()))
    left, usual_then = left[soon].take(time_of_edge, axis=1), 1 / time_factor[soon]
    speed = forecast_speed(usual_then, 1 / usual.at(read_at, edges)[0], (1 / present).astype(np.float32), left)
    sure = forecast_spread(spread[soon], speed / usual_then, np.minimum(left, float(fade(SLOT_S / 2))))
    time_factor[soon] = 1 / speed
    spread[soon] += confidence * (sure - spread[soon])
    return usual.overlaid(slots, edges, time_factor, spread)
