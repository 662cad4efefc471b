"""One street in one place, and where a house number lies on it. Positions are x + y * 1j, in flat metres."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from georoute.addresses.gazetteer import Door, Source
from georoute.addresses.house_numbers import HouseNumber, numbers_in
from georoute.addresses.vocabulary import QUARTER_ENDS
from georoute.addresses.words import is_ideographic, key_of

SMALL_M = 150.0  # the farthest that a small street or postcode reaches from its middle
WIDEST_GAP_M = 400.0  # between two known numbers, to place one between them
MOST_NUMBERS_BESIDE = 10  # from the nearest known number, to place one beside it
_SETBACK_M = 40.0


class Spot(NamedTuple):
    at: complex
    door: Door


class Street:
    def __init__(self, name: str, lines: list[Any], points: Any, doors: list[Spot]) -> None:
        """`points` lie along the `lines`, and at the doors."""
        self.name, self.lines, self.points, self.doors = name, lines, points, doors
        self._by_text: dict[str, list[Spot]] = defaultdict(list)
        self._by_value: dict[int, list[Spot]] = defaultdict(list)
        numbered = [(number, spot) for spot in doors for number in numbers_in(spot.door.number)]
        # Japan numbers blocks, and houses within them. Czechia writes the land register's number before the street's.
        may_have_blocks = not lines or is_ideographic(name)
        self._has_blocks = may_have_blocks and _mostly(number.mark == "-" for number, _ in numbered)
        self._has_blocks |= name.endswith(QUARTER_ENDS)
        self._has_two_numbers = _mostly(
            number.mark == "/" and number.first > 3 * number.second for number, _ in numbered
        )
        own_values = {number.first for number, _ in numbered}
        for number, spot in numbered:
            texts, values = [number.text], [number.first]
            if self._has_two_numbers and number.mark == "/":
                texts, values = [number.text, number.house, number.text.partition("/")[2]], [number.second]
            elif not self._has_blocks and len(number.values) > 1:
                # The Dutch 2-30 is a flat, so a range yields to a door that has the number itself.
                values = [value for value in number.values if value == number.first or value not in own_values]
                texts += map(str, values)
            for text in texts:
                self._by_text[text].append(spot)
            for value in values:
                self._by_value[value].append(spot)

    @cached_property
    def towns(self) -> set[str]:
        """The keys of those that its doors name."""
        return {key_of(spot.door.town) for spot in self.doors} - {""}

    @cached_property
    def _shape(self) -> Any:
        return shapely.GeometryCollection(self.lines)

    @cached_property
    def middle(self) -> complex:
        points = self.points
        centre = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        return self._on_line(centre)

    @cached_property
    def is_small(self) -> bool:
        """Without its line, a few doors may be all that is known of a long street."""
        has_length = any(line.length for line in self.lines)
        return has_length and float(np.abs(self.points - self.middle).max()) <= SMALL_M

    def metres_to(self, at: complex) -> float:
        return abs(self._on_line(at) - at) if self.lines else float(np.abs(self.points - at).min())

    def doors_with(self, number: HouseNumber, *, flat_first: bool) -> list[Spot]:
        """12/3 is flat 3 of number 12, or with `flat_first` the other way round."""
        texts = [number.text, *(f"{number.first}{word}" for word in ("bis", "ter") if word[0] == number.suffix)]
        if number.mark == "/" and (flat_first or self._has_two_numbers):
            texts.append(number.text.partition("/")[2])
        elif not self._has_blocks:
            texts += [number.house, *(map(str, number.values) if len(number.values) > 1 else ())]
        return next((self._by_text[text] for text in texts if text in self._by_text), [])

    def estimate(self, number: HouseNumber, *, flat_first: bool) -> complex | None:
        """Between or beside the known numbers, if they are close enough to tell."""
        value = number.second if number.mark == "/" and (flat_first or self._has_two_numbers) else number.first
        if value in self._places or self._has_blocks or value in self._by_value:
            return self._places.get(value)
        same_side = self._sides[value % 2]
        for known in (same_side, self._values):
            at = bisect_left(known, value)
            if 0 < at < len(known):
                low, high = known[at - 1], known[at]
                start, end = self._places[low], self._places[high]
                if abs(end - start) <= WIDEST_GAP_M:
                    return self._by_line(start + (end - start) * (value - low) / (high - low), known is same_side)
        for known in (same_side, self._values):
            nearest = min(known, key=lambda other: abs(other - value), default=None)
            if nearest is not None and abs(nearest - value) <= MOST_NUMBERS_BESIDE:
                return self._by_line(self._places[nearest], known is same_side)
        return None

    def rules_out(self, number: HouseNumber) -> bool:
        """Whether the street is so well numbered that it can hardly have this number too."""
        values = self._values
        if len(values) < 5 or values[0] - 20 <= number.first <= values[-1] + 20:
            return False
        known = np.array(list(self._places.values()))
        return bool(np.abs(self.points[:, None] - known).min(axis=1).max() <= SMALL_M)

    @cached_property
    def _places(self) -> dict[int, complex]:
        places = {value: one_place(spots) for value, spots in self._by_value.items()}
        return {value: spot.at for value, spot in places.items() if spot}

    @cached_property
    def _values(self) -> list[int]:
        return sorted(self._places)

    @cached_property
    def _sides(self) -> list[list[int]]:
        return [[value for value in self._values if value % 2 == side] for side in (0, 1)]

    def _on_line(self, at: complex) -> complex:
        if not self.lines:
            return at
        return complex(*shapely.get_coordinates(shapely.shortest_line(self._shape, shapely.Point(at.real, at.imag)))[0])

    def _by_line(self, at: complex, knows_side: bool) -> complex:
        """A straight line between two doors cuts the corner of a street that bends."""
        on_line = self._on_line(at)
        return at if (knows_side and abs(on_line - at) <= _SETBACK_M) or abs(on_line - at) > WIDEST_GAP_M else on_line


def one_place(spots: list[Spot]) -> Spot | None:
    """The most central of the doors that are believed most, unless over a quarter of them lie somewhere else."""
    if len(spots) == 1:
        return spots[0]
    best = min((spot.door.source for spot in spots), default=Source.MAP)
    spots = [spot for spot in spots if spot.door.source == best][:200]
    if not spots:
        return None
    central = min(spots, key=lambda spot: sum(abs(spot.at - other.at) for other in spots))
    return central if 4 * sum(abs(spot.at - central.at) > SMALL_M for spot in spots) <= len(spots) else None


def _mostly(verdicts: Iterable[bool]) -> bool:
    found = list(verdicts)
    return 2 * sum(found) > len(found)
