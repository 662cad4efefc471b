"""Parking takes `parking` seconds from the arrival, unless the place before has the same `site`.

It comes before any break or wait there, and is no driving. Places have sites of their own unless they share one.
"""

from collections.abc import Mapping

from georoute.problem.constraints.base import Constraint


class Parking(Constraint):
    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"parking": 0.0, "site": 0}
