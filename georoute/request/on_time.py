"""The option `on_time`: the least chance with which every window is to be kept."""

import math
from contextlib import suppress
from numbers import Real

from georoute.common.errors import InputError
from georoute.common.text import per_cent
from georoute.request.stop_fields import Stop

LEAST, MOST = 0.01, 0.999  # chances are reported to three decimals
_EVEN = 0.5


def read_chance(value: object) -> float | None:
    """From 0.9, 90 or "90%"."""
    if value is None:
        return None
    chance = math.nan
    if isinstance(value, str | Real) and not isinstance(value, bool):
        with suppress(ValueError):
            text = str(value).strip()
            chance = float(text.removesuffix("%").replace(",", "."))
            chance = round(chance / 100 if text.endswith("%") or chance >= 100 * _EVEN else chance, 9)
    if MOST < chance <= 1:
        raise InputError(f"on_time can be at most {MOST}, not {value}, since no arrival is certain. 0.9 is usual.")
    if not LEAST <= chance <= MOST:
        raise InputError(f"on_time is a chance from {LEAST} to {MOST}, such as 0.9 or 90%, not {value!r}.")
    return chance


def notes_on_chance(chance: float | None, stops: list[Stop]) -> list[str]:
    if chance is None:
        return []
    if not (closing := [stop for stop in stops if any(end is not None for _, end in stop.windows)]):
        return ["No stop has a window that closes, so on_time has no effect."]
    notes = [f"An on_time of {per_cent(chance)} has little effect, since any plan is on time on most days."]
    notes *= chance < _EVEN
    if any(stop.allow_late_min for stop in closing):
        notes.append("Where a stop may be late, on_time is the chance of being no later than is allowed.")
    return notes
