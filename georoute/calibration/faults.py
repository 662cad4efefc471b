"""Why a trip, a fix or a visit of a log is not used."""

from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from georoute.common.arrays import Flags

Faults = NDArray[np.object_]  # a `Fault` for each, or SOUND
SOUND = ""


class Fault(StrEnum):
    """Each reads well after a count, as in "12 off the map"."""

    NO_POSITION = "with no position"
    NO_TIME = "with no time"
    NO_LABEL = "with no vehicle or trip"
    OFF_THE_MAP = "off the map"
    NO_PATH = "with no path"
    NO_DURATION = "with no duration"
    CLOCK_CHANGE = "in the hour of a clock change"
    REPEATED = "given twice"
    ZERO = "with a duration of 0 or less"
    OVERNIGHT = "across a night"
    ON_THE_SPOT = "ending at the start"
    JUMP = "too fast to be true (a jump)"
    PAUSE = "far too slow (a break or a detour)"
    DETOUR = "with a detour in the trace"
    BACKWARDS = "left before they were reached"
    BREAK = "far longer than the rest (a break)"


def no_faults(count: int) -> Faults:
    return np.full(count, SOUND, object)


def mark(faults: Faults, fault: Fault, where: Flags) -> None:
    """The first fault that is found stays."""
    faults[where & (faults == SOUND)] = fault
