"""A leg on which the vehicle stands until a road opens."""

import numpy as np

from georoute.common.arrays import Floats
from georoute.directions.legs import step
from georoute.travel.protocol import Course


def with_waits(course: Course, progress: Floats, waits: Floats, delays: Floats) -> Course:
    """Its line gets each waiting point twice, with both times, and its directions a step for the wait.

    `course` has the times of driving on at once. `progress` and `waits` are those of `Shape` and `waits_along`.
    A turn's delay comes before the second point, so that the line never enters a road before it opens.
    """
    line, passing, steps = list(course.geometry), list(course.geometry_s), list(course.steps)
    whole = np.diff(waits.cumsum().round(), prepend=0).astype(int)
    for piece in np.flatnonzero(whole)[::-1].tolist():
        seconds = int(whole[piece])
        point = min(int(progress.searchsorted(piece, "right")) - 1, len(progress) - 2) if piece else 0
        line.insert(point, line[point])
        passing[point + 1 :] = [time + seconds for time in passing[point:]]
        passing[point + 1] = min(passing[point + 1] + round(delays[piece]), passing[point + 2])
        before = max(1, sum(each["point"] < point for each in steps))
        wait = step("wait", f"Wait {wait_text(seconds)} for the road to open", steps[before - 1]["street"], point)
        steps[before:] = [wait, *(each | {"point": each["point"] + 1} for each in steps[before:])]
        if steps[before + 1]["point"] > point + 1:
            steps.insert(before + 1, step("continue", "Drive on", wait["street"], point + 1))
    passing = [*(min(time, course.driving_s) for time in passing[:-1]), course.driving_s]
    return course._replace(geometry=line, geometry_s=passing, steps=steps, waiting_s=int(whole.sum()))


def wait_text(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 60 else f"{seconds / 60:.0f} min"
