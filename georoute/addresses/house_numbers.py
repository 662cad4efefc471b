"""House numbers: 12, 12a, 12 bis, the range 18-20, and numbers with a flat, as in 12/3."""

import re
from functools import lru_cache
from typing import NamedTuple

from georoute.addresses.words import DIRECTIONS, NUMBER_SUFFIXES, Token, tokens_of

_WIDEST_RANGE = 40
_PARTS = re.compile(r"(\d+)([^\d/-]*)(?:([/-])(\d+))?")


class HouseNumber(NamedTuple):
    text: str  # without spaces, and with no mark before a letter
    first: int
    suffix: str  # of the first
    mark: str  # "-" or "/" before the second, if there is one
    second: int

    @property
    def house(self) -> str:
        return f"{self.first}{self.suffix}"

    @property
    def values(self) -> range:
        """All the numbers of a range, on its side of the street. 144-6 ends at 146."""
        last = self.second
        if self.first > 99 and last < 10:
            last += self.first // 10 * 10
        if self.mark != "-" or not 0 < last - self.first <= _WIDEST_RANGE:
            last = self.first
        return range(self.first, last + 1, 1 if (last - self.first) % 2 else 2)

    def second_alone(self) -> "HouseNumber":
        return HouseNumber(str(self.second), self.second, "", "", 0)


def number_at(tokens: list[Token], start: int) -> list[tuple[HouseNumber, int]]:
    """The number that starts here, and where it ends. A letter that stands apart gives a second reading, with it."""
    text, end = str(int(tokens[start].text)), start + 1
    while end < len(tokens) and tokens[end].gap in ("", "-", "/"):
        token = tokens[end]
        if token.is_number and not token.is_ordinal:
            text += f"{token.gap or '/'}{int(token.text)}"
        elif _is_suffix(token):
            text += token.text
        else:
            break
        end += 1
    found = [(_parsed(text), end)]
    if end < len(tokens) and tokens[end].gap == " " and _is_suffix(tokens[end]) and text[-1].isdecimal():
        is_last = end + 1 == len(tokens) or tokens[end + 1].gap == "," or tokens[end + 1].is_number
        if is_last or tokens[end].text not in DIRECTIONS:
            number, after = _parsed(text + tokens[end].text), tokens[end + 1 : end + 2]
            # In 14 B 27 and 12 R/C the letter may be a staircase or a storey.
            is_inside = any(t.gap == "/" or (t.gap == " " and t.is_number and len(t.text) < 4) for t in after)
            found.append((number._replace(suffix="") if is_inside or tokens[end].text == "hs" else number, end + 1))
    return found


def _is_suffix(token: Token) -> bool:
    return (len(token.text) == 1 and not token.is_number) or token.text in NUMBER_SUFFIXES


def _parsed(text: str) -> HouseNumber:
    parts = _PARTS.match(text)
    assert parts
    return HouseNumber(text, int(parts[1]), parts[2], parts[3] or "", int(parts[4] or 0))


def without_first(number: HouseNumber) -> HouseNumber:
    """Block 2, house 3 of the Japanese 1-2-3."""
    return _parsed(number.text.partition("-")[2])


@lru_cache(2**16)
def numbers_in(text: str) -> tuple[HouseNumber, ...]:
    """Of a door, which may have several, as in 12;14."""
    tokens = tokens_of(text.replace("&", ",").replace(" - ", "-"))
    return tuple(
        number_at(tokens, at)[-1][0] for at, token in enumerate(tokens) if token.is_number and token.gap == ","
    )
