"""Which of the known names a typed street is, and at what cost: 0 for the same name, more for each difference."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from georoute.addresses import words
from georoute.addresses.words import DIRECTIONS, QUALIFIERS, TYPES, Words, is_name, joined, usual_form, words_of

_SHORTENED, _OTHER_ORDER, _SLIP, _LEFT_OUT, _ADDED, _SIMILAR_TYPE = 0.3, 0.3, 1.0, 1.0, 1.4, 1.5
_MOST_COST, _ANOTHER_STREET = 2.35, 9.0
_LEAST_LIKENESS = 72


class StreetNames:
    """A name is known by its key, which `words.key_of` gives."""

    def __init__(self, names: Iterable[str]) -> None:
        self._keys: dict[str, set[str]] = defaultdict(set)  # by each way of writing it as one word
        self._by_last_name: dict[str, set[Words]] = defaultdict(set)
        self._found: dict[Words, dict[str, float]] = {}
        spelt_words = set(words.USUAL_FORM)
        for spelt in set(map(words.spelling_of, names)) - {()}:
            own = words_of(spelt)
            self._keys[joined(own)].add(joined(own))
            self._keys[_with_particles(spelt)].add(joined(own))
            if len(usual_form(spelt[-1])) > 1:  # Storg. and Marienpl.
                for letters in (1, 2):
                    self._keys[joined((*own[:-1], own[-1][:letters]))].add(joined(own))
            if last_name := _last_name(own):
                self._by_last_name[last_name].add(own)
            spelt_words.update(spelt)
        self._spelt_words, self._last_names, self._all_keys = spelt_words, list(self._by_last_name), list(self._keys)
        self._usual_words = [word for word in spelt_words if len(word) > 3 and usual_form(word) != (word,)]
        self._usual_words += [word for word in TYPES if len(word) > 3]

    def same(self, spelt: Words) -> dict[str, float]:
        key = joined(words_of(spelt))
        keys = self._keys.get(key) or self._keys.get(_with_particles(spelt), set())
        return {key: 0.0} if key in keys else dict.fromkeys(keys, 0.0)

    def similar(self, spelt: Words) -> dict[str, float]:
        return {key: cost for key, cost in self._compared(spelt).items() if cost <= _MOST_COST}

    def suggestions(self, spelt: Words) -> list[str]:
        """Names that a person should look at, the likeliest first."""
        typed = joined(words_of(spelt))
        alike = process.extract(typed, self._all_keys, scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS)
        keys = {*self._compared(spelt), *(key for form, _, _ in alike for key in self._keys[form])}
        return sorted(keys, key=lambda key: (-fuzz.ratio(typed, key), key))

    def _compared(self, spelt: Words) -> dict[str, float]:
        if spelt not in self._found:
            costs = self.same(spelt)
            for version, extra in ((spelt, 0.0), *((mended, _SLIP) for mended in self._mended(spelt))):
                typed = words_of(version)
                pairs = [(joined(name), _difference(typed, name)) for name in self._sharing_a_word(typed)]
                for key, cost in (*self.same(version).items(), *pairs):
                    costs[key] = min(cost + extra, costs.get(key, _ANOTHER_STREET))
            self._found[spelt] = costs
        return self._found[spelt]

    def _mended(self, spelt: Words) -> Iterator[Words]:
        """With a slip put right in a word such as Street, which would otherwise be taken for a name."""
        for at, word in enumerate(spelt):
            if word not in self._spelt_words and len(word) > 2 and word.isalpha():
                for other, _, _ in process.extract(word, self._usual_words, scorer=OSA.distance, score_cutoff=1):
                    if usual_form(other)[:-1] == usual_form(word)[:-1] or len(usual_form(word)) == 1:
                        yield (*spelt[:at], other, *spelt[at + 1 :])

    def _sharing_a_word(self, typed: Words) -> set[Words]:
        last_names = set(filter(is_name, typed))
        for word in [word for word in last_names if len(word) > 3 and word.isalpha()]:
            close = process.extract(word, self._last_names, scorer=OSA.distance, score_cutoff=1, limit=None)
            last_names.update(other for other, _, _ in close)
        return {name for word in last_names for name in self._by_last_name.get(word, ())}


def _with_particles(spelt: Words) -> str:
    return joined(part for word in spelt for part in usual_form(word))


def _last_name(name: Words) -> str:
    return next(filter(is_name, reversed(name)), "")


def _difference(typed: Words, name: Words) -> float:
    """The words are paired in any order, since registers write "Verdi Giuseppe (Via)" too."""
    last_name, added, left_out = _last_name(name), list(typed), dict(enumerate(name))
    cost, place = 0.0, {}
    for price, fits in (
        (0.0, str.__eq__),
        (_SHORTENED, _is_shortened),
        (_SLIP, _is_slip),
        (_SIMILAR_TYPE, _is_similar),
    ):
        for at, word in list(left_out.items()):
            other = next((other for other in added if fits(other, word)), None)
            if other and not (fits is _is_shortened and (word == last_name or _is_initial_of_last(word, other, typed))):
                added.remove(other)
                del left_out[at]
                cost, place[at] = cost + price, typed.index(other)
    order = [place[at] for at in sorted(place)]
    if last_name in left_out.values():
        return _ANOTHER_STREET
    cost += _OTHER_ORDER * (order != sorted(order))
    before_last_name = typed[: place[name.index(last_name)]]
    return cost + _unpaired(added, list(left_out.values()), name, before_last_name)


def _unpaired(added: list[str], left_out: list[str], name: Words, before_last_name: Words) -> float:
    """A type, a direction or a given name may be missing. A word in place of another makes another street."""
    more, fewer = (list(filter(is_name, some)) for some in (added, left_out))
    if any(word in QUALIFIERS or word[0].isdecimal() for word in more + fewer) or (more and fewer):
        return _ANOTHER_STREET
    has_given_names = name[-1] not in TYPES and name[-1] not in DIRECTIONS  # Via Giuseppe Verdi, not Green Park Road
    if (more or fewer) and not (has_given_names and set(more) <= set(before_last_name)):
        return _ANOTHER_STREET
    may_add_type = not TYPES.intersection(name) and (not fewer or TYPES.intersection(before_last_name))
    if DIRECTIONS.intersection(added) or (TYPES.intersection(added) and not may_add_type):
        return _ANOTHER_STREET
    kinds_left_out = bool(fewer) + len(left_out) - len(fewer)
    return _LEFT_OUT * kinds_left_out + _ADDED * bool(more) + _SHORTENED * (len(added) - len(more))


def _is_shortened(one: str, other: str) -> bool:
    """An initial, the start of a word, or a few of its letters up to its last, as in Gral."""
    short, long = sorted((one, other), key=len)
    if short[0] != long[0] or not short.isalpha() or (short in TYPES and len(short) > 2) or short == "st":
        return False
    letters = iter(long)
    is_contracted = short[-1] == long[-1] and len(short) + 2 < len(long) and all(letter in letters for letter in short)
    return len(short) < 6 and (is_contracted or (long.startswith(short) and len(short) + 1 < len(long)))


def _is_initial_of_last(word: str, other: str, typed: Words) -> bool:
    """An initial on the map does not bear out the surname that is typed."""
    return len(word) < len(other) and other == _last_name(typed)


def _is_slip(typed: str, word: str) -> bool:
    """One letter is wrong, missing, added or swapped. In a short word, as in Mill and Hill, that makes another word."""
    if not (typed.isalpha() and is_name(typed) and is_name(word)) or OSA.distance(typed, word, score_cutoff=1) > 1:
        return False
    return len(word) > 4 or (len(word) == 4 and set(typed) == set(word))


def _is_similar(one: str, other: str) -> bool:
    return any(one in group and other in group for group in words.SIMILAR_TYPES)
