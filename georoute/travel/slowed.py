"""A table on roads in which every leg takes longer."""

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats, Ints
from georoute.travel.tables import RoadTable
from georoute.travel.times import TravelTimes


class SlowedTimes(TravelTimes):
    """What is searched for it, the `usual` times learn too."""

    def __init__(self, usual: TravelTimes, factor: float) -> None:
        self.usual, self.factor, self.is_complete = usual, factor, usual.is_complete
        super().__init__(self._slowed())

    def points(self, locations: Ints) -> Floats | None:
        return self.usual.points(locations)

    def while_open(self, locations: Ints, times: Floats) -> Floats:
        return self.usual.while_open(locations, times)

    def refine(self, rows: ArrayLike, targets: ArrayLike, leaves: ArrayLike, *, roughly: bool = False) -> bool:
        if has_changed := self.usual.refine(rows, targets, leaves, roughly=roughly):
            self.table = self._slowed()
        return has_changed

    def _slowed(self) -> RoadTable:
        table = self.usual.table
        assert isinstance(table, RoadTable), "only roads have a spread"
        with np.errstate(all="ignore"):  # the spare curves hold anything
            return table._replace(curves=table.curves * np.float32(self.factor))
