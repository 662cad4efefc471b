"""How long the stops of a delivery log took."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from georoute.calibration.faults import SOUND, Fault, Faults, mark, no_faults
from georoute.common.arrays import Floats, Ints

_SHORTEST_BREAK_S, _LONGEST_STOP_S = 20 * 60, 3 * 3600
_FENCE = 1.5  # Tukey's, in quartile ranges of the log of the time
_LEAST_S = 30.0  # a log in whole minutes has stops of 0


class Stays(NamedTuple):
    """The visits to customers that have both their times."""

    seconds: Floats
    day: Ints  # a number that those of one vehicle and day share
    row: Ints

    @classmethod
    def none(cls) -> "Stays":
        return cls(np.empty(0), np.empty(0, int), np.empty(0, int))


def odd_stays(by_file: list[Stays]) -> Faults:
    """Lunch is taken once a day, so only a day's longest stop may be one, if it is far longer than usual."""
    seconds = np.concatenate([stays.seconds for stays in by_file])
    faults = no_faults(len(seconds))
    mark(faults, Fault.BACKWARDS, seconds < 0)
    mark(faults, Fault.BREAK, seconds >= _LONGEST_STOP_S)
    if (sound := faults == SOUND).any():
        low, high = np.quantile(np.maximum(seconds[sound], _LEAST_S), (0.25, 0.75))
        longest = np.concatenate([pd.Series(stays.seconds).groupby(stays.day).transform("max") for stays in by_file])
        mark(
            faults,
            Fault.BREAK,
            (seconds == longest) & (seconds > max(high * (high / low) ** _FENCE, _SHORTEST_BREAK_S)),
        )
    return faults
