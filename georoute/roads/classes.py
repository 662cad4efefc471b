"""Road classes, from the largest to the smallest."""

from enum import IntEnum


class RoadClass(IntEnum):
    MOTORWAY = 0
    TRUNK = 1
    PRIMARY = 2
    SECONDARY = 3
    TERTIARY = 4
    RESIDENTIAL = 5
    SERVICE = 6
    PATH = 7
    FERRY = 8


class RoadForm(IntEnum):
    """What directions need to know of a road besides its class."""

    PLAIN = 0
    RAMP = 1  # or a slip lane
    ROUNDABOUT = 2
    TRACK = 3
    CYCLEWAY = 4
    PAVEMENT = 5
    CROSSING = 6
    STEPS = 7
    CAR_TRAIN = 8


FERRY_NOTE = (
    "takes a ferry or a car train. Timetables are not known, so no waiting is counted, "
    "and the crossing's time is a guess if the map gives none."
)
