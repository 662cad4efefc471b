"""Text as tokens, and a name as words that do not depend on its case, accents or abbreviations."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from georoute.addresses import vocabulary

Words = tuple[str, ...]
_LETTERS = str.maketrans(
    {"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ħ": "h", "\u0131": "i"}
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019`", "'")
    | dict.fromkeys(";\n\r|()、،", ",")
)
_KANJI = "一二三四五六七八九"
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<=[a-z])'s\b", "s"),
        (r"\b([a-z])\.(le|zz?a|so|go|lli|t?ta|lo)\b", r"\1\2"),  # V.le, P.zza
        (r"\b(n)\. ?(o)\b|\b(c)\. ?(p)\.", r"\1\2\3\4 "),  # n.º, č.p.
        (r"[- ]?\bchome\b[- ]?", "-"),
        (r"\bs/n\b| - ", ","),  # sin número
        (r"(?<![\d.])(\d{1,2})\.(\d{3})\b", r"\1\2"),  # Brazil's 1.220
        (r"(?<=\d)\.0\b", ""),  # a spreadsheet's 12.0
        (r"\b(?:blk\.?|block(?=.*#\w\d-)) ?(?=\d+[a-z]?,? (?!lot\b)[a-z])", ","),  # in Singapore, the house number
        (r"#(?=[0b]\d-\d)", ",unit "),  # its storey and flat
    )
]
_JAPANESE_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<=\d)(丁目|番地の?|番|の|ー)\s*", "-"),
        (r"(?<=\d)号|〒", " "),
        (r"(東京都|北海道|京都府|大阪府|[^\W\d]{2,3}県)", r"\1,"),
        (r"([^\W\d]+?[市区郡])(?=[^\W\d]{2})", r"\1,"),
    )
]
_IN_BRACKETS = re.compile(r"\((([a-z]+)[a-z. ]{0,8})\)")  # Alcalá (Calle de)
_TENS = ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]
_TWO_WORD_ORDINAL = re.compile(rf"\b({'|'.join(_TENS)})[- ]?(first|second|third|[a-z]{{3,5}}th)\b")
_TOKEN = re.compile(r"(\d{1,12})((?:st|nd|rd|th|er|ere|eme|ste|de)(?![a-z]))?|[^\W\d_]+")


class Token(NamedTuple):
    text: str
    gap: str  # what stands before it: "", " ", "-", "/" or ","
    is_ordinal: bool = False

    @property
    def is_number(self) -> bool:
        return self.text[0].isdecimal()


def plain(text: str) -> str:
    """In lower case, and without accents."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", re.sub(r"(?<=\d)\.?[ºª°]", "th ", text).replace("½", " "))
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
        text = re.sub(f"([{_KANJI}]?十)?([{_KANJI}])?(?=丁目)", _chome_in_digits, text)
        for pattern, replacement in _JAPANESE_REWRITES:
            text = pattern.sub(replacement, text)
    text = _IN_BRACKETS.sub(lambda found: found[1] if is_type(found[2]) else found[0], text.casefold())
    text = _TWO_WORD_ORDINAL.sub(_ordinal_in_digits, text.translate(_LETTERS))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text


def _ordinal_in_digits(found: re.Match[str]) -> str:
    ones = USUAL_FORM.get(found[2], "")
    return f"{_TENS.index(found[1]) + 2}{ones}th" if len(ones) == 1 and ones.isdecimal() else found[0]


def _chome_in_digits(found: re.Match[str]) -> str:
    tens = max(1, _KANJI.find(found[1][0]) + 1) if found[1] else 0
    return str(10 * tens + (_KANJI.find(found[2]) + 1 if found[2] else 0) or "")


def tokens_of(text: str) -> list[Token]:
    tokens: list[Token] = []
    text, end = plain(text), 0
    for found in _TOKEN.finditer(text):
        between = text[end : found.start()]
        gap = "," if not tokens else next((mark for mark in ",/-" if mark in between), " " if between else "")
        tokens.append(Token(found[1] or _folded(found[0]), gap, bool(found[2])))
        end = found.end()
    return tokens


def _folded(word: str) -> str:
    """Müller is also typed Mueller, and Åby Aaby."""
    return re.sub(r"(?<=[aou])e(?=.)|(?<=a)a", "", word)


def _groups(text: str) -> list[list[str]]:
    return [[_folded(plain(word)) for word in group.split()] for group in text.split(",")]


def _set(text: str) -> frozenset[str]:
    return frozenset(_groups(text)[0])


def _firsts(text: str) -> frozenset[str]:
    return frozenset(group[0] for group in _groups(text))


TYPES, DIRECTIONS = _firsts(vocabulary.STREET_TYPES), _firsts(vocabulary.DIRECTIONS)
QUALIFIERS, SIMILAR_TYPES = _firsts(vocabulary.QUALIFIERS), list(map(frozenset, _groups(vocabulary.SIMILAR_TYPES)))
PARTICLES, UNIT_WORDS, COUNTRIES = _set(vocabulary.PARTICLES), _set(vocabulary.UNIT_WORDS), _set(vocabulary.COUNTRIES)
NUMBER_WORDS, NUMBER_SUFFIXES = _set(vocabulary.NUMBER_WORDS), _set(vocabulary.NUMBER_SUFFIXES)
_ROMAN = [
    "x" * tens + ones for tens in range(4) for ones in ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
]
USUAL_FORM = {
    **{numeral: str(value) for value, numeral in enumerate(_ROMAN) if len(numeral) > 1},
    **{word: str(value) for value, group in enumerate(_groups(vocabulary.NUMERALS), 1) for word in group},
    **{
        word: group[0]
        for table in (vocabulary.TITLES, vocabulary.QUALIFIERS, vocabulary.DIRECTIONS, vocabulary.STREET_TYPES)
        for group in _groups(table)
        for word in group
    },
}
_JOINED_TYPE = re.compile(f"(.{{3,}}?)({'|'.join(sorted(_set(vocabulary.JOINED_TYPES)))})")


@lru_cache(2**17)
def usual_form(word: str) -> Words:
    if word[0].isdecimal():
        return (str(int(word)),)
    if word not in USUAL_FORM and (joined := _JOINED_TYPE.fullmatch(word)):
        return USUAL_FORM.get(joined[1], joined[1]), USUAL_FORM[joined[2]]
    return (USUAL_FORM.get(word, word),)


def spelling(tokens: Iterable[Token]) -> Words:
    """The words as they are typed, but for the e of a French or Dutch ordinal, as in 2e."""
    return tuple(token.text for token in tokens if (token.text, token.gap) != ("e", ""))


@lru_cache(2**17)
def spelling_of(name: str) -> Words:
    return spelling(tokens_of(name))


@lru_cache(2**17)
def words_of(spelt: Words) -> Words:
    """In their usual forms, and without particles. The D of Avenue D is none, since no name follows it."""
    words: list[str] = []
    for word in reversed(spelt):
        if word not in PARTICLES or not any(map(is_name, words)):
            words[:0] = usual_form(word)
    return tuple(words)


def is_name(word: str) -> bool:
    """Whether a word in its usual form tells one street from others of its type."""
    return word not in TYPES and word not in DIRECTIONS


def is_type(spelt_word: str) -> bool:
    return usual_form(spelt_word)[-1] in TYPES


def is_ideographic(name: str) -> bool:
    return bool(re.search("[\u4e00-\u9fff]", name))


def joined(words: Iterable[str]) -> str:
    """A key that is the same wherever the spaces are, except between numbers."""
    return "".join(f"{word}." if word[0].isdecimal() else word for word in words)


def key_of(name: str) -> str:
    return joined(words_of(spelling_of(name)))
