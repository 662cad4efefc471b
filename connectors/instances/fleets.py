"""The vehicles of a benchmark file, with the equal ones grouped into types."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.arrays import Floats, Ints, Records
from georoute.common.clock import NEVER
from georoute.problem.constraints.registry import new_vehicles


@dataclass(frozen=True)
class Fleet:
    """Each value is one for all vehicles, or one for each."""

    count: int | None = None  # None: as many as are needed
    capacity: ArrayLike = np.inf
    depot: ArrayLike = 0
    fixed_cost: ArrayLike = 0
    unit_cost: ArrayLike = 1
    max_duration: ArrayLike = NEVER
    max_distance: ArrayLike = NEVER
    reload_at: ArrayLike = 0
    max_reloads: ArrayLike = 0
    may_leave_late: bool = False
    cost_is_duration: bool = False

    def grouped(self, places: Records, stops: int) -> tuple[Records, Floats, Ints]:
        """The types in order of appearance, their capacities, and each vehicle's type if there are several."""
        fields = {
            "start": self.depot,
            "end": self.depot,
            "fixed_cost": self.fixed_cost,
            "cost_per_second" if self.cost_is_duration else "cost_per_metre": self.unit_cost,
            "max_seconds": self.max_duration,
            "max_metres": self.max_distance,
            "reload_at": self.reload_at,
            "max_reloads": np.minimum(self.max_reloads, stops),
        }
        rows = np.column_stack(np.broadcast_arrays(self.capacity, *fields.values())).astype(float)
        numbers: dict[tuple[float, ...], int] = {}
        type_of = np.array([numbers.setdefault(tuple(row), len(numbers)) for row in rows])
        kinds, types = np.array(list(numbers)), new_vehicles(len(numbers))
        for name, values in zip(fields, kinds.T[1:], strict=True):
            types[name] = values
        types["count"] = np.minimum(np.bincount(type_of) if len(types) > 1 else min(self.count or stops, stops), stops)
        types["earliest"], types["latest"] = places["opens"][types["start"]], places["closes"][types["end"]]
        types["depart_by"] = types["latest" if self.cost_is_duration or self.may_leave_late else "earliest"]
        if types["max_reloads"].any():
            depots = places[types["reload_at"]]
            types["reload_opens"], types["reload_closes"] = depots["opens"], depots["closes"]
        return types, kinds[:, :1].copy(), type_of if len(types) > 1 else type_of[:0]
