"""Pairs. A stop's demand is loaded at the stop `pickup_at`, earlier in the same trip.

One stop is the pickup of at most one other. It may have a pickup itself, which makes a chain. The stops of a chain are
served together or not at all, have one priority, and are all optional or none.
"""

from collections.abc import Mapping

from georoute.problem.constraints.base import Constraint

NO_PICKUP = -1


class Pairs(Constraint):
    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"pickup_at": NO_PICKUP}
