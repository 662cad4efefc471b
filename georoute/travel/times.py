"""A travel-time table, as Python code reads and improves it."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats, Ints
from georoute.travel.tables import PointTable, Table, read_legs

if TYPE_CHECKING:  # solvers know nothing of traffic
    from georoute.traffic.time_factors import Correlation


class TravelTimes:
    """A table that is complete. On roads a subclass starts from estimates, and searches when it is asked to."""

    is_complete = True
    correlation: "Correlation | None" = None  # of the chance delays on its legs, if it has been learned

    def __init__(self, table: Table) -> None:
        self.table = table

    def legs(self, rows: ArrayLike, targets: ArrayLike, leaves: ArrayLike) -> Floats:
        """(seconds, metres) along a last axis; the arguments broadcast."""
        shape = np.broadcast_shapes(np.shape(rows), np.shape(targets), np.shape(leaves))
        flat: list[Any] = [np.empty(shape, kind) for kind in (np.int64, np.int64, np.float64)]
        flat[0][...], flat[1][...], flat[2][...] = rows, targets, leaves
        legs = np.empty((flat[0].size, 2))
        read_legs(self.table, flat[0].ravel(), flat[1].ravel(), flat[2].ravel(), legs)
        return legs.reshape(*shape, 2)

    def leg(self, row: int, to: int, leave: float) -> tuple[float, float]:
        legs = np.empty((1, 2))
        read_legs(self.table, np.array([row], np.int64), np.array([to], np.int64), np.array([leave], float), legs)
        return float(legs[0, 0]), float(legs[0, 1])

    def exact_leg(self, row: int, to: int, leave: float) -> tuple[float, float]:
        """The leg as a plan reports it."""
        return self.leg(row, to, leave)

    def spread(self, row: int, to: int, leave: float, *, roughly: bool = False) -> float:
        """That leg's standard deviation from day to day, as a share of its time. `roughly` takes any of that hour."""
        return 0.0

    def allow_for(self, row: int, to: int, leave: float, seconds: float, metres: float) -> None:
        """Make a leg take at least this long and be this far, since `exact_leg` found it to."""

    def while_open(self, locations: Ints, times: Floats) -> Floats:
        """These times, but for a location that road hours cut off: one at which it can be reached."""
        return times

    def is_shut_in(self, row: int, leave: float) -> bool:
        """Whether the way out of this place closes for good before a vehicle gets through."""
        return False

    def points(self, locations: Ints) -> Floats | None:
        """Where they lie in a plane, if that is known."""
        return self.table.xy[locations] if isinstance(self.table, PointTable) else None

    def refine(self, rows: ArrayLike, targets: ArrayLike, leaves: ArrayLike, *, roughly: bool = False) -> bool:
        """Search those of these legs that are still estimates. If any was, `table` has changed.

        `roughly` is content with a search at another time of day, and so needs far fewer.
        """
        return False
