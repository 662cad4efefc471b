"""Reloads, and goods that are not ready yet. A *trip* is the part of a route between two loadings.

A vehicle may call at the place `reload_at` up to `max_reloads` times. There it unloads its pickups, and loads for the
next trip. That takes `reload_seconds`, and starts from `reload_opens` to `reload_closes`, but not before every stop
of that trip is `ready`. The vehicle does not depart before every stop of its first trip is. Only the first trip may be
empty.

A vehicle that is `under_way` has left its depot. Its first trip has no stop whose `goods` are AT_DEPOT, and no later
trip has one whose goods are ON_BOARD.
"""

from collections.abc import Mapping

from georoute.common.clock import NEVER
from georoute.problem.constraints.base import Constraint

NO_GOODS, AT_DEPOT, ON_BOARD = range(3)


class Reloads(Constraint):
    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"ready": 0.0, "goods": NO_GOODS}

    @property
    def vehicle_fields(self) -> Mapping[str, float]:
        return {
            "max_reloads": 0,
            "reload_at": 0,
            "reload_seconds": 0.0,
            "reload_opens": 0.0,
            "reload_closes": NEVER,
            "under_way": 0,
        }
