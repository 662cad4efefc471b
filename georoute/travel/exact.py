"""Legs searched at their real departure. Only these times are reported."""

from collections.abc import Sequence

import numpy as np

from georoute.paths.dijkstra import PIECE
from georoute.paths.router import Path, Router
from georoute.travel.tables import NO_PATH


class ExactLegs:
    """A `LegTimer` in whole seconds and metres. `anywhere` is the place at the loose end of an open route."""

    def __init__(self, routers: Sequence[Router], anywhere: int | None) -> None:
        self.routers, self.anywhere = routers, anywhere
        self.places = len(routers[0].placement.link)
        self._paths: dict[tuple[int, int, float], Path | None] = {}
        self._spreads: dict[tuple[int, int, float], float] = {}

    def __call__(self, row: int, to: int, leave: float) -> tuple[float, float]:
        path = self.path(row, to, leave)
        return (NO_PATH, NO_PATH) if path is None else (float(round(path.seconds)), float(round(path.metres)))

    def spread(self, row: int, to: int, leave: float) -> float:
        """From the whole seconds that a plan reports, so that its chances can be worked out again from it."""
        if (row, to, leave) not in self._spreads:
            path = self.path(row, to, leave)
            sd = round(self.router(row).sd(path, leave)) if path and len(path.pieces) else 0
            self._spreads[row, to, leave] = sd / max(self(row, to, leave)[0], 1)
        return self._spreads[row, to, leave]

    def router(self, row: int) -> Router:
        return self.routers[row // self.places]

    def path(self, row: int, to: int, leave: float) -> Path | None:
        if self.anywhere in (row % self.places, to):
            return Path(0.0, 0.0, np.empty(0, PIECE))
        key = row, to, 0.0 if self.router(row).is_static else leave
        if key not in self._paths:
            self._paths[key] = self.router(row).path(row % self.places, to, key[2])
        return self._paths[key]
