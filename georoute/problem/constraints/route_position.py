"""A stop whose `route_position` is FIRST has no stop before it in its route, and one with LAST has none after it."""

from collections.abc import Mapping

from georoute.problem.constraints.base import Constraint

FIRST, ANYWHERE, LAST = -1, 0, 1


class RoutePosition(Constraint):
    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"route_position": ANYWHERE}
