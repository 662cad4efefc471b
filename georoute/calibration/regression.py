"""The most probable speeds and delays, given stretches and their times.

The error of a stretch is the log of its time over the predicted one. It follows a t distribution, so that detours and
lunch breaks have little pull. Dates and vehicles have terms of their own, which keep a day of snow or one quick
driver out of the roads' speeds, and are then dropped.
"""

from dataclasses import replace
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array, hstack

from georoute.calibration import priors
from georoute.calibration.stretches import Stretches
from georoute.calibration.trips import Trips
from georoute.common.arrays import Floats, Ints
from georoute.common.clock import Clock
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network
from georoute.roads.profile import Profile
from georoute.roads.turns import free_flow_delays
from georoute.traffic.grids import Field, Grid
from georoute.traffic.learned import LearnedTraffic, by_slot
from georoute.traffic.typical import TypicalTraffic
from georoute.travel.many_trips import A_MONDAY

_STEPS = 80
_TRIPS_AT_ONCE = 2000


class Terms(NamedTuple):
    """The unknowns, each in standard deviations of its prior."""

    roads: Floats  # [class or node, pattern]
    week: Floats
    congestion: Floats
    delays: Floats  # at junctions, then of a leg
    groups: Floats  # dates and vehicles


class Regression:
    def __init__(self, network: Network, profile: Profile, trips: Trips, stretches: Stretches, blank: LearnedTraffic):
        self.stretches, self.blank = stretches, blank
        is_driven = np.bincount(stretches.edge, minlength=len(network.tail)) > 0
        edges, self._edge = np.flatnonzero(is_driven), (np.cumsum(is_driven) - 1)[stretches.edge]
        self._shape = len(stretches), len(edges)

        classes = _indicators(network.edge_class[edges], len(RoadClass))
        self._keys, weights = zip(*(self._nodes(grid, network, edges) for grid in priors.FIELDS), strict=True)
        self._roads = hstack((classes, *weights), format="csr", dtype=np.float32)
        sizes = [len(RoadClass), *map(len, self._keys)]
        self._road_sd = np.repeat([priors.BY_CLASS, *priors.FIELDS.values()], sizes, axis=0)
        self._patterns = by_slot(blank.patterns)[stretches.slot]
        self._piece_patterns = [stretches.to_pieces(pattern) for pattern in self._patterns.T[1:]]
        self._week = by_slot(priors.week_terms()).astype(float)

        typical = TypicalTraffic().on(network, profile, Clock(ZoneInfo("UTC"), A_MONDAY), (0, 0))
        rows = typical.factors.slot_row[stretches.to_pieces(stretches.slot)]
        self._typical = np.log(typical.factors.values)[rows, typical.edge_profile[stretches.edge]]

        self._amounts = np.column_stack((stretches.turns, stretches.legs))
        self._usual_delays = np.append(free_flow_delays(profile), priors.USUAL_LEG_S)
        self._delay_sd = np.array((*priors.TURN_S, priors.LEG_S))
        groups = (priors.DATE, trips.day), (priors.VEHICLE, trips.vehicle)
        columns = [sd * _indicators(np.unique(of, return_inverse=True)[1][stretches.trip]) for sd, of in groups]
        # Drivers do not take the quickest path, so their own paths are quicker for their length than ours.
        self._groups = hstack((*columns, csr_array(priors.LEVEL * stretches.is_part[:, None])), format="csr")
        sizes = [self._road_sd.size, self._week.shape[1], 1, len(self._delay_sd), self._groups.shape[1]]
        self._ends = np.cumsum(sizes)

    def solve(self, weights: Floats, log_sd: Floats) -> Floats:
        """`log_sd` is the scale of each stretch's error. A weight of 0 holds a stretch out."""
        # The few terms that every trip bears on would make the steps of all the others tiny.
        scale, least = np.ones(self._ends[-1]), np.full(self._ends[-1], -np.inf)
        information, units = (weights / log_sd**2).sum(), self._terms(scale)
        units.week[0] = units.groups[-1] = units.congestion[:] = (1 + information / 300) ** -0.5
        units.delays[:] = units.roads[: len(RoadClass)] = (1 + information / 5000) ** -0.5
        self._terms(least).delays[:] = -self._usual_delays / self._delay_sd
        # A mean lies above the median by half the variance of the log.
        wanted = np.log(self.stretches.seconds) + log_sd**2 / 2

        def objective(scaled: Floats) -> tuple[float, Floats]:
            loss, gradient = self._loss(scaled * scale, wanted, weights, log_sd)
            return loss, gradient * scale

        first, options = np.zeros(len(scale)), {"maxiter": _STEPS, "ftol": 1e-7}
        # The level comes first. From far off all trips look like outliers, and local terms would take up the gap.
        gap = np.median((wanted - np.log(self.predicted(first)))[(weights > 0) & ~self.stretches.is_part])
        self._terms(first).week[0] = gap / priors.LEVEL / units.week[0]
        found = minimize(objective, first, jac=True, method="L-BFGS-B", bounds=Bounds(least / scale), options=options)
        return np.asarray(found.x * scale)

    def predicted(self, unknowns: Floats) -> Floats:
        """The mean seconds of each stretch, on any date."""
        return self._times(self._terms(unknowns))[2]

    def traffic(self, unknowns: Floats) -> LearnedTraffic:
        terms = self._terms(unknowns)
        by_class, *values = np.split(
            terms.roads * self._road_sd, np.cumsum([len(RoadClass), *map(len, self._keys)])[:-1]
        )
        *turns, leg_s = np.maximum(self._usual_delays + self._delay_sd * terms.delays, 0).tolist()
        return replace(
            self.blank,
            congestion=float(1 + priors.CONGESTION * terms.congestion[0]),
            hourly=priors.week_terms() @ terms.week,
            by_class=by_class,
            fields=tuple(map(Field, priors.FIELDS, self._keys, values)),
            turns=np.array(turns),
            leg_s=leg_s,
        )

    def _terms(self, unknowns: Floats) -> Terms:
        roads, *others = np.split(unknowns, self._ends[:-1])
        return Terms(roads.reshape(self._road_sd.shape), *others)

    def _times(self, terms: Terms) -> tuple[Floats, Floats, Floats]:
        """(each piece's seconds apart from its hour's term, that term as a factor, each stretch's seconds)"""
        always, *others = (self._roads @ (terms.roads * self._road_sd).astype(np.float32)).T.copy()
        pieces = always.take(self._edge) + np.float32(1 + priors.CONGESTION * terms.congestion[0]) * self._typical
        for strength, pattern in zip(others, self._piece_patterns, strict=True):
            pieces += strength.take(self._edge) * pattern
        hour = np.exp((self._week @ terms.week).clip(-5, 5))[self.stretches.slot]
        pieces = self.stretches.free_seconds * np.exp(pieces.clip(-10, 10, out=pieces), out=pieces)
        delays = self._amounts @ (self._usual_delays + self._delay_sd * terms.delays)
        return pieces, hour, self.stretches.summed(pieces) * hour + delays + 1e-3

    def _loss(self, unknowns: Floats, wanted: Floats, weights: Floats, log_sd: Floats) -> tuple[float, Floats]:
        """The negative log of the posterior, and its gradient."""
        terms, stretches = self._terms(unknowns), self.stretches
        pieces, hour, seconds = self._times(terms)
        # Whole trips' groups average 0, so that the level is all in the terms that are kept.
        counted, of_groups = weights * ~stretches.is_part, self._groups @ terms.groups
        counted /= counted.sum()
        error = np.log(seconds) + of_groups - counted @ of_groups - wanted
        loss = (priors.TAIL + 1) / 2 * weights @ np.log1p((error / log_sd) ** 2 / priors.TAIL)
        by_log = weights * (priors.TAIL + 1) * error / (priors.TAIL * log_sd**2 + error**2)
        by_pieces = by_log / seconds * hour
        driven = csr_array((pieces, self._edge, stretches.first_piece), self._shape)
        by_edge = driven.T @ (by_pieces[:, None] * self._patterns).astype(np.float32)
        gradient = Terms(
            (self._roads.T @ by_edge * self._road_sd).ravel(),
            np.bincount(stretches.slot, by_pieces * stretches.summed(pieces), len(self._week)) @ self._week,
            np.array([priors.CONGESTION * by_pieces @ stretches.summed(pieces * self._typical)]),
            by_log / seconds @ self._amounts * self._delay_sd,
            self._groups.T @ (by_log - counted * by_log.sum()),
        )
        return float(loss + unknowns @ unknowns / 2), np.concatenate(gradient) + unknowns

    def _nodes(self, grid: Grid, network: Network, edges: Ints) -> tuple[Ints, Any]:
        """(the keys of the nodes that enough trips pass, their weights as [edge, node])"""
        key, weight = grid.nodes(network, edges, self.blank.origin)
        keys, node = np.unique(key, return_inverse=True)
        weights = csr_array((weight.ravel(), (np.tile(np.arange(len(edges)), len(key)), node.ravel())))
        trip, passes = self.stretches.to_pieces(self.stretches.trip), np.zeros(len(keys))
        driven = csr_array((np.ones(len(trip), np.float32), (trip, self._edge)))
        for first in range(0, driven.shape[0], _TRIPS_AT_ONCE):
            passes += np.bincount((driven[first : first + _TRIPS_AT_ONCE] @ weights).indices, minlength=len(keys))
        kept = np.flatnonzero(passes >= priors.FEWEST_TRIPS)
        return keys[kept], weights[:, kept]


def _indicators(group: Ints, groups: int | None = None) -> Any:
    shape = len(group), groups or int(group.max()) + 1
    return csr_array((np.ones(len(group)), (np.arange(len(group)), group)), shape)
