"""A day's true traffic for simulations, and the views of it that planners get.

A view is a copy that holds only what could be known at its time, so planning code has nothing else to look at.
"""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOT_S, SLOTS
from georoute.roads.network import Network
from georoute.traffic.delays import correlation_of, lognormal
from georoute.traffic.forecast import Fade
from georoute.traffic.measured import forecast
from georoute.traffic.time_factors import EdgeFactors, TimeFactors

FULL_ERROR_S = 3600.0
_WAVES, _PATCH_M = 96, 500.0


class TrueDay(NamedTuple):
    factors: EdgeFactors
    slots: Ints

    def present(self, now: float) -> EdgeFactors:
        """The speeds of this moment, as if they were to stay."""
        factors, spread = self._table(np.array([int(now // SLOT_S)]))
        steady = TimeFactors(factors, np.zeros(SLOTS, np.int32))
        return EdgeFactors(self._edges(), steady, spread, delays=self.factors.delays)

    def forecast(self, now: float, usual: EdgeFactors, fade: Fade) -> EdgeFactors:
        present = self.present(now).factors.values[0]
        return forecast(usual, self._from(now), self._edges(), present, np.full(len(present), now), fade)

    def blurred(self, now: float, error: float, random: np.random.Generator) -> EdgeFactors:
        """The paper's stand-in for a forecast, which is the truth with an error."""
        slots = self._from(now)
        factors, spread = self._table(slots)
        factors = predicted(factors, error, (slots[:, None] * SLOT_S - now).astype(np.float32), random)
        return self.factors.overlaid(slots, self._edges(), factors, spread)

    def _edges(self) -> Ints:
        return np.arange(len(self.factors.edge_profile))

    def _table(self, slots: Ints) -> tuple[Floats, Floats]:
        return self.factors.table(slots, self._edges())

    def _from(self, now: float) -> Ints:
        return np.arange(int(now // SLOT_S), max(self.slots[-1], int(now // SLOT_S) + 1) + 1)


def predicted(
    true_times: Floats, error: float, horizon: Floats, random: np.random.Generator, full_at: float = FULL_ERROR_S
) -> Floats:
    """Ochiai and Kanoh's equation 19. The error rate grows linearly with the horizon, to `error` at `full_at`."""
    rate = error * np.clip(horizon / full_at, 0, 1)
    return np.asarray(true_times * (1 + rate * (2 * random.random(true_times.shape, np.float32) - 1)))


def random_day(network: Network, centre_m: Floats, usual: EdgeFactors, slots: Ints, fade: Fade, seed: int) -> TrueDay:
    """The usual factors, off by their spreads: in patches that drift, and all together. Any network gets one day."""
    random = np.random.default_rng(seed)
    waves, phases = random.normal(0, 1 / _PATCH_M, (2, _WAVES)), random.uniform(0, 2 * np.pi, _WAVES)
    whole_day, memory = random.normal(), float(fade(3600)) ** (SLOT_S / 3600)
    strength = random.normal(size=(len(slots), _WAVES))
    for slot in range(1, len(slots)):
        strength[slot] = memory * strength[slot - 1] + (1 - memory**2) ** 0.5 * strength[slot]
    middles = np.mean(network.edge_ends, axis=0) + centre_m
    patches = (
        strength.astype(np.float32) @ np.cos((middles @ waves + phases).astype(np.float32)).T * (2 / _WAVES) ** 0.5
    )
    edges = np.arange(len(middles))
    time_factor, spread = usual.table(slots, edges)
    correlation = correlation_of(usual)
    shared = correlation.same_day * (correlation.same_drive + correlation.nearby / 2)  # a leg is steadier than a road
    time_factor *= lognormal(spread, shared**0.5 * whole_day + (1 - shared) ** 0.5 * patches)
    return TrueDay(usual.overlaid(slots, edges, time_factor, spread), slots)
