"""Parking takes `parking` seconds from the arrival, unless the place before has the same `site`.

It comes before any break or wait there, and is no driving. Places have sites of their own unless they share one.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from georoute.problem.constraints.base import Constraint
from georoute.problem.data import ProblemArrays

if TYPE_CHECKING:
    from georoute.request.request import Request

_SITE_DECIMALS = 6  # of a degree


class Parking(Constraint):
    @property
    def place_fields(self) -> Mapping[str, float]:
        return {"parking": 0.0, "site": 0}

    def read(self, request: "Request", problem: ProblemArrays) -> None:
        """The stops of a site all get its longest time, or a route would dodge that by serving the quickest first."""
        site, longest = problem.places["site"], np.zeros(len(problem.places))
        if request.matrix and any(stop.parking_s for stop in request.stops):
            site[problem.first_stop :] = problem.first_stop + request.matrix.sites(request.stops)
        first_at: dict[tuple[float, float], int] = {}
        for place, stop in enumerate(request.stops, problem.first_stop):
            if stop.has_position:
                position = round(stop.lat, _SITE_DECIMALS), round(stop.lon, _SITE_DECIMALS)
                site[place] = first_at.setdefault(position, site[place])
            longest[site[place]] = max(longest[site[place]], stop.parking_s)
        problem.places["parking"] = longest[site]

    def rules(self, problem: ProblemArrays) -> Mapping[str, object]:
        return {"parking": problem.places["parking"].any()}
