"""The steps of legs in plan.json: their figures, their two ends, and cutting and joining them.

All of it is read from a leg's line, so it holds for stored plans too, whose paths are gone.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from georoute.common.geo import METRES_PER_DEGREE
from georoute.directions.junctions import angle

Json = dict[str, Any]
Point = Sequence[float]  # (lon, lat)
_CLEAR_M = 2.0  # over less, a bearing is lost in the rounding of positions
_SAME_WAY_BACK = 170
_HEAD, _TURN_ROUND = "Head ", "Turn round and head "


class Destination(NamedTuple):
    title: str
    lat: float
    lon: float


def step(action: str, instruction: str, street: str, point: int) -> Json:
    return {
        "instruction": instruction,
        "street": street,
        "distance_m": 0,
        "driving_s": 0,
        "action": action,
        "point": point,
    }


def measured(leg: Json) -> Json:
    """With its distance and time shared out among its steps. Each step lasts until the next."""
    if not (steps := leg.get("steps")):
        return leg
    starts = [0, *(each["point"] for each in steps[1:]), -1]
    lon, lat = np.array(leg["geometry"], float).reshape(-1, 2).T
    east = ((np.diff(lon) + 180) % 360 - 180) * np.cos(np.radians(lat[:-1]))
    along = [0.0, *np.hypot(east, np.diff(lat)).cumsum().tolist()]
    metres = _shares([along[point] for point in starts], leg["distance_m"])
    seconds = _shares([leg["geometry_s"][point] for point in starts], leg["driving_s"])
    figures = zip(steps, metres, seconds, strict=True)
    return leg | {"steps": [each | {"distance_m": m, "driving_s": s} for each, m, s in figures]}


def with_ends(legs: Iterable[Json], destinations: Mapping[str, Destination]) -> Iterator[Json]:
    """A route's legs, saying where the vehicle turns round as it sets off, and on which side each stop lies."""
    came_from = None  # the bearing back along the road that the vehicle came by
    for leg in legs:
        steps, line = list(leg.get("steps") or ()), leg["geometry"]
        if steps and steps[0]["action"] in ("depart", "turn_round"):
            steps[0] = _setting_off(steps[0], came_from, line)
        came_from = came_from if (back := bearing_from(line[::-1])) is None else back
        if steps and steps[-1]["action"] == "arrive" and (there := destinations.get(leg["to"])):
            steps[-1] = steps[-1] | {"instruction": f"Arrive at {there.title}{_side(there, line[-1], came_from)}"}
        yield leg | {"steps": steps}


def steps_before(leg: Json, segment: int) -> list[Json]:
    """Those that have begun where a leg is cut, within that segment of its line."""
    return [each for each in leg.get("steps") or () if each["point"] <= segment]


def joined_steps(behind: Json, ahead: Json) -> list[Json]:
    """For the line of the one followed by that of the other. The vehicle neither arrives nor sets off in between."""
    if not (ahead.get("steps") and behind["geometry"]):
        return []
    done = behind.get("steps") or [step("depart", "Follow the earlier plan", "", 0)]
    first, *rest = ahead["steps"]
    if first["action"] == "depart":
        first = _setting_off(first, bearing_from(behind["geometry"][::-1]), ahead["geometry"])
    is_news = first["action"] != "depart" or done[-1]["action"] == "arrive" or not behind.get("steps")
    onward = [each | {"point": each["point"] + len(behind["geometry"]) - 1} for each in [first] * is_news + rest]
    return [each for each in done if each["action"] != "arrive"] + onward


def bearing_from(line: Sequence[Point]) -> float | None:
    """The compass bearing at which a line leaves its first point. None if it goes nowhere."""
    offsets = (_offset(line[0], point) for point in line[1:])
    return next((math.degrees(math.atan2(*each)) for each in offsets if math.hypot(*each) > _CLEAR_M), None)


def _setting_off(first: Json, came_from: float | None, line: Sequence[Point]) -> Json:
    onward, text = bearing_from(line), first["instruction"]
    turns_round = came_from is not None and onward is not None and abs(angle(came_from + 180, onward)) > _SAME_WAY_BACK
    old, new = (_HEAD, _TURN_ROUND) if turns_round else (_TURN_ROUND, _HEAD)
    if not text.startswith(old):
        return first
    return first | {"action": "turn_round" if turns_round else "depart", "instruction": new + text.removeprefix(old)}


def _side(there: Destination, end: Point, came_from: float | None) -> str:
    east, north = _offset(end, (there.lon, there.lat))
    if came_from is None or not math.hypot(east, north) > _CLEAR_M:
        return ""
    off = angle(came_from + 180, math.degrees(math.atan2(east, north)))
    if abs(off) < 30:
        return ", straight ahead"
    return "" if abs(off) > 150 else ", on the right" if off > 0 else ", on the left"


def _offset(start: Point, end: Point) -> tuple[float, float]:
    """(east, north) in metres."""
    east = ((end[0] - start[0] + 180) % 360 - 180) * math.cos(math.radians(start[1]))
    return east * METRES_PER_DEGREE, (end[1] - start[1]) * METRES_PER_DEGREE


def _shares(marks: list[float], total: int) -> list[int]:
    """Whole numbers that add up to `total`, in proportion to the gaps between rising marks."""
    span = marks[-1] - marks[0]
    reached = [round(total * (mark - marks[0]) / span) if span else total for mark in marks[1:]]
    return [end - start for start, end in pairwise([0, *reached])]
