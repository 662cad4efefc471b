"""Reading the values of a JSON object, with errors that say where the fault is."""

import math
import reprlib
from collections.abc import Mapping
from itertools import chain, pairwise
from numbers import Real
from typing import Any

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.errors import InputError
from georoute.vroom_format.model import ANY_TIME, LARGEST, Amount, Location, Window

_LARGEST_ID = 2**64 - 1


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and -math.inf < value < math.inf  # type: ignore[operator]


def _is_array(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


class Entry:
    """A JSON object. A key that is null counts as absent, and one that is unknown is ignored."""

    def __init__(self, content: object, name: str) -> None:
        if not isinstance(content, Mapping):
            raise InputError(f"Invalid {name}: it must be a JSON object.")
        self.content, self.name = content, name

    def __contains__(self, key: str) -> bool:
        return self.content.get(key) is not None

    def invalid(self, key: str, why: str) -> InputError:
        return InputError(f"Invalid {reprlib.repr(key)[1:-1]} for {self.name}: {why}.")

    def identify(self, kind: str) -> int:
        """Read the id, by which messages name the object from here on."""
        if "id" not in self:
            raise InputError(f"Missing id for {self.name}.")
        own = self.whole("id", most=_LARGEST_ID)
        self.name = kind.format(own)
        return own

    def whole(self, key: str, default: int = 0, most: int = LARGEST) -> int:
        return self._whole(key, self.content[key], most) if key in self else default

    def _whole(self, key: str, value: Any, most: int = LARGEST) -> int:
        if not ((type(value) is int or (_is_number(value) and value == int(value))) and 0 <= value <= most):
            shown = "a far larger one" if isinstance(value, int) and abs(value) > _LARGEST_ID else reprlib.repr(value)
            raise self.invalid(key, f"it takes whole numbers from 0 to {most}, not {shown}")
        return int(value)

    def number(self, key: str, least: float, most: float) -> float | None:
        if key in self and not (_is_number(self.content[key]) and least <= self.content[key] <= most):
            raise self.invalid(key, f"it must be a number from {least:g} to {most:g}")
        return float(self.content[key]) if key in self else None

    def flag(self, key: str) -> bool:
        value = self.content[key] if key in self else False
        if not isinstance(value, str | Real) or value not in (False, True, "false", "true"):
            raise self.invalid(key, "it must be true or false")
        return value in (True, "true")

    def text(self, key: str) -> str:
        value = self.content[key] if key in self else ""
        if not isinstance(value, str):
            raise self.invalid(key, "it must be a string")
        # JSON can spell half a character, which no reply could hold.
        return value.encode(errors="replace").decode()

    def array(self, key: str) -> list[Any]:
        if key in self and not _is_array(self.content[key]):
            raise self.invalid(key, "it must be an array")
        return list(self.content[key]) if key in self else []

    def entry(self, key: str) -> "Entry":
        """An empty one if the key is absent."""
        return Entry(self.content[key] if key in self else {}, f"{reprlib.repr(key)[1:-1]} of {self.name}")

    def entries(self, key: str) -> list["Entry"]:
        return [Entry(each, f"{key}[{index}] of {self.name}") for index, each in enumerate(self.array(key))]

    def wholes(self, key: str) -> tuple[int, ...]:
        return tuple(self._whole(key, value) for value in self.array(key))

    def by_name(self, key: str) -> dict[str, int]:
        if key not in self:
            return {}
        own = self.entry(key)
        return {name: own.whole(name) for name in own.content if isinstance(name, str) and name in own}

    def amount(self, key: str, size: int) -> Amount:
        amount = self.wholes(key) if key in self else (0,) * size
        if len(amount) != size:
            raise self.invalid(key, f"it has {len(amount)} values, and the first vehicle's capacity has {size}")
        return amount

    def window(self, key: str, pair: Any) -> Window:
        if not _is_array(pair) or len(pair) < 2:
            raise self.invalid(key, "a time window is [start, end]")
        start, end = self._whole(key, pair[0]), self._whole(key, pair[1])
        if start > end:
            raise self.invalid(key, f"[{start}, {end}] ends before it starts")
        return start, end

    def windows(self, key: str = "time_windows") -> tuple[Window, ...]:
        if key not in self:
            return (ANY_TIME,)
        windows = sorted(self.window(key, pair) for pair in self.array(key))
        if not windows:
            raise self.invalid(key, "it is empty")
        for one, other in pairwise(windows):
            if other[0] <= one[1]:
                raise self.invalid(key, f"{list(one)} and {list(other)} overlap")
        return tuple(windows)

    def location(self, key: str, by_index: bool) -> Location | None:
        index, position = self.whole(f"{key}_index") if f"{key}_index" in self else None, None
        if key in self:
            pair = self.array(key)[:2]
            if len(pair) < 2 or not all(_is_number(value) and abs(value) < LARGEST for value in pair):
                raise self.invalid(key, "it must be [lon, lat]")
            position = float(pair[0]), float(pair[1])
        return (
            None if index is None and position is None else Location(index, position, index if by_index else position)
        )

    def matrix(self, key: str) -> Floats | None:
        if key not in self:
            return None
        rows = self.array(key)
        if not rows or not all(_is_array(row) and len(row) == len(rows) for row in rows):
            raise self.invalid(key, "a matrix must be square, and not empty")
        if set(map(type, chain.from_iterable(rows))) <= {int, float, np.int32, np.int64, np.uint32, np.float64}:
            try:
                matrix = np.array(rows, float)
                if ((matrix >= 0) & (matrix <= LARGEST) & (matrix == np.floor(matrix))).all():
                    return matrix
            except OverflowError:
                pass
        # Only this slow way can say where the fault is.
        return np.array([[self._whole(f"{key}[{at}]", cell) for cell in row] for at, row in enumerate(rows)], float)
