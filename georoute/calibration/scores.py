"""How well predictions match the true times."""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats
from georoute.travel.many_trips import RoutedTrips


class Prediction(NamedTuple):
    """Seconds, for each trip."""

    mean: Floats
    p50: Floats
    p90: Floats

    @classmethod
    def of(cls, routed: RoutedTrips) -> "Prediction":
        return cls(routed.seconds, routed.p50, routed.p90)

    def among(self, chosen: Flags) -> "Prediction":
        return Prediction(*(figures[chosen] for figures in self))

    def score(self, true: Floats) -> dict[str, float]:
        """Shares, not percentages. The error is that of the median, and the sum that of the means, as plans add up."""
        return {
            "trips": len(true),
            "median_error": round(float(np.median(np.abs(self.p50 / true - 1))), 4),
            "predicted_over_true": round(float(self.mean.sum() / true.sum()), 4),
            "p90_holds": round(float(np.mean(true <= self.p90)), 4),
        }
