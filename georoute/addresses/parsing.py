"""The ways in which an address can be read as a street and a house number.

Countries differ in order and punctuation, and names hold numbers too. So no one reading is chosen here. Each gets a
cost for what it leaves unexplained, and the cheapest whose street exists is taken later.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from georoute.addresses import words
from georoute.addresses.house_numbers import HouseNumber, number_at, without_first
from georoute.addresses.words import Token, Words, is_type, spelling, usual_form

_ACROSS_COMMA, _BESIDE_MORE, _BESIDE_UNKNOWN, _NO_NUMBER = 0.1, 0.3, 1.0, 4.0
_MOST_WORDS, _MOST_TOKENS = 9, 60


class Reading(NamedTuple):
    cost: float
    street: Words  # as spelt
    number: HouseNumber | None
    start: int  # of the tokens that the two take up
    end: int
    may_differ: bool  # whether the street is so clearly one that it need not be spelt as on the map


class Address:
    def __init__(self, tokens: list[Token], is_town: Callable[[Words], bool]) -> None:
        self.tokens, self._is_town = tokens[:_MOST_TOKENS], is_town
        self.texts = tuple(token.text for token in self.tokens)
        self._typed = [is_type(text) for text in self.texts]
        starts = [at for at, token in enumerate(self.tokens) if token.gap == ","]
        self.parts = list(zip(starts, [*starts[1:], len(self.tokens)], strict=False))  # between commas

    def readings(self) -> list[Reading]:
        """The cheapest first."""
        found = [reading for start, end in self.parts for reading in self._without_number(start, end)]
        for at in range(len(self.tokens)):
            if self._starts_number(at):
                numbers = number_at(self.tokens, at)
                found += self._street_before(at, *numbers[-1])
                for rank, (number, end) in enumerate(numbers):
                    if not rank or self.texts[end - 1] not in words.DIRECTIONS:  # 15 W 39th Street
                        found += self._street_after(at, number, end, rank * _ACROSS_COMMA)
        found = [reading for reading in found if any(map(_is_word, reading.street)) and not _is_flat(reading.street)]
        return sorted([*filter(_is_whole, found), *self._in_blocks(found)], key=lambda reading: reading.cost)

    def numbers(self) -> Iterator[tuple[HouseNumber, str]]:
        """Each that could be the house number, with the rest of the address as one word."""
        for at in filter(self._starts_number, range(len(self.tokens))):
            for number, end in reversed(number_at(self.tokens, at)):
                yield number, "".join(self.texts[:at] + self.texts[end:])

    def written(self, street: str, number: str) -> str:
        """In the order that this address has."""
        leads = any(self.tokens[start].is_number and any(self._typed[start:end]) for start, end in self.parts)
        return (f"{number} {street}" if leads else f"{street} {number}").strip()

    def _starts_number(self, at: int) -> bool:
        token, before = self.tokens[at], self.tokens[at - 1]
        if (
            not token.is_number
            or token.is_ordinal
            or len(token.text) > 5
            or re.fullmatch(r"0[1-9]\d\d|0\d{4}", token.text)
        ):
            return False
        if token.gap == ",":
            return True
        if before.text in words.UNIT_WORDS:  # but Unit 3/12 and 1st Floor 12 are at number 12
            is_told = at > 1 and before.gap == " " and before.text in ("floor", "fl") and self._is_storey(at - 2)
            return is_told or (at + 1 < len(self.tokens) and self.tokens[at + 1].gap == "/")
        if before.is_number:
            return token.gap == " "
        return bool(token.gap) or len(before.text) > 2 or before.text in words.NUMBER_WORDS or not before.text.isascii()

    def _is_storey(self, at: int) -> bool:
        token = self.tokens[at]
        return token.is_ordinal or token.text in ("ground", "lower", "top", "first", "second", "third")

    def _street_before(self, at: int, number: HouseNumber, end: int) -> Iterator[Reading]:
        last = at - (at > 1 and self.texts[at - 1] in words.NUMBER_WORDS and self.tokens[at].gap != ",")
        cost = 0.0
        if self.tokens[last].gap == ",":
            is_alone = self._ends_part(end) or self.tokens[end].is_number or self.texts[end] in words.UNIT_WORDS
            if not last or (number.first > 999 and not is_alone):  # a postcode and its town
                return
            cost = _ACROSS_COMMA if is_alone else _BESIDE_UNKNOWN
        first = self._part_of(last - 1)[0]
        for start in range(max(first, last - _MOST_WORDS), last):
            if start == first:
                yield self._reading(cost, start, last, number, start, end)
            elif self.tokens[start].gap == " " and not self._belongs_to_name(start - 1):
                if self.tokens[start - 1].is_number or self._is_town(self.texts[first:start]):
                    yield self._reading(cost + _BESIDE_MORE, start, last, number, start, end)
                elif self._typed[start] or not any(self._typed[first:start]):  # after a firm's name
                    yield self._reading(cost + _BESIDE_UNKNOWN, start, last, number, start, end, self._typed[start])

    def _street_after(self, at: int, number: HouseNumber, first: int, cost: float) -> Iterator[Reading]:
        if first == len(self.tokens):
            return
        if self.tokens[first].gap == ",":
            if self.tokens[at].gap != "," and self.texts[at - 1] not in words.NUMBER_WORDS:
                return
            cost += 2 * _ACROSS_COMMA
            if _is_flat(self.texts[first : first + 2]) and (after := self._part_of(first)[1]) < len(
                self.tokens
            ):  # 12, Flat 3, Triq ...
                yield from self._street_after(at, number, after, cost)
        last = self._part_of(first)[1]
        for end in range(first + 1, min(last, first + _MOST_WORDS) + 1):
            if end == last:
                yield self._reading(cost, first, end, number, at, end)
            elif self._starts_other_field(end, last):
                yield self._reading(cost + _BESIDE_MORE, first, end, number, at, end)
            elif self._ends_name(end - 1) and not self._belongs_to_name(end) and not self._typed[end]:
                yield self._reading(cost + _BESIDE_UNKNOWN, first, end, number, at, end)

    def _without_number(self, start: int, last: int) -> Iterator[Reading]:
        for end in range(start + 1, min(last, start + _MOST_WORDS) + 1):
            is_clear = any(self._typed[start:end]) or not any(self._typed)
            if is_clear and (end == last or self._starts_other_field(end, last)):
                cost = _NO_NUMBER + _BESIDE_MORE * (end < last) + _BESIDE_UNKNOWN * self._is_town(self.texts[start:end])
                yield self._reading(cost, start, end, None, start, end, any(self._typed[start:end]) or not start)

    def _in_blocks(self, readings: list[Reading]) -> Iterator[Reading]:
        """In Japan's 1-2-3, the first number belongs to the name of the quarter."""
        for reading in readings:
            number = reading.number
            if number and number.mark == "-" and (number.text.count("-") > 1 or not reading.street[0].isascii()):
                yield reading._replace(street=(*reading.street, str(number.first)), number=without_first(number))

    def _reading(
        self, cost: float, first: int, last: int, number: HouseNumber | None, start: int, end: int, clear: bool = True
    ) -> Reading:
        """In "Via Roma 5 Monza", Monza is not short for Viale Monza."""
        street = spelling(self.tokens[first:last]) or self.texts[first:last]
        is_typed = any(self._typed[first:last]) or len(street[0]) == 1
        may_differ = clear and (is_typed or not (any(self._typed) or self._is_town(street)))
        return Reading(cost, street, number, start, end, may_differ)

    def _part_of(self, at: int) -> tuple[int, int]:
        return next(part for part in self.parts if at < part[1])

    def _ends_part(self, end: int) -> bool:
        return end == len(self.tokens) or self.tokens[end].gap == ","

    def _ends_name(self, at: int) -> bool:
        return self._typed[at] or (self._typed[at - 1] and usual_form(self.texts[at])[0] in words.DIRECTIONS)

    def _belongs_to_name(self, at: int) -> bool:
        word = usual_form(self.texts[at])[0]
        return word in words.QUALIFIERS or word in words.DIRECTIONS or word in words.PARTICLES or word in words.TYPES

    def _starts_other_field(self, at: int, last: int) -> bool:
        """A flat, a postcode or a town."""
        if self.tokens[at].gap != " " or any(self._typed[at + 1 : at + 2]):
            return False
        is_town = any(self._is_town(self.texts[at:end]) for end in range(at + 1, min(last, at + 4) + 1))
        starts_code = at + 1 < last and self.tokens[at + 1].gap == "" and len(self.texts[at]) < 4
        return self.tokens[at].is_number or self.texts[at] in words.UNIT_WORDS or starts_code or is_town


def _is_flat(street: Words) -> bool:
    return len(street) == 2 and street[0] in words.UNIT_WORDS and street[1].isdecimal()


def _is_whole(reading: Reading) -> bool:
    """A Japanese name before 1-2-3 lacks its 1, and is not the road of that name."""
    return not (reading.number and reading.number.text.count("-") > 1 and words.is_ideographic(reading.street[-1]))


def _is_word(text: str) -> bool:
    """Unlike the bits of a postcode."""
    return text.isalpha() and (len(text) > 2 or not text.isascii() or is_type(text))
