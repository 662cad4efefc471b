"""Towns and postcodes: they tell streets of one name apart, and show when an address lies somewhere else."""

import re
from collections import Counter, defaultdict
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from rapidfuzz import process
from rapidfuzz.distance import OSA
from scipy.spatial import KDTree

from georoute.addresses import words
from georoute.addresses.gazetteer import Town
from georoute.addresses.house_numbers import HouseNumber, numbers_in
from georoute.addresses.index import Index
from georoute.addresses.parsing import Address
from georoute.addresses.streets import SMALL_M, Spot, Street, one_place
from georoute.addresses.words import Words, joined, key_of, words_of

_DOOR_REACH_M = 3000.0  # from the nearest door that names a town, to others in that town
_CITY_REACH_M = 25_000.0
_STRAY_DOORS = 3  # so few may give a district as their town
_FINE_SPACING_M, _MINGLED_M = 200.0, 100.0
POSTCODE = re.compile(
    r"""\b(
        [a-z]{1,2}\d[a-z\d]?\ ?\d[a-z]{2}  # United Kingdom
        | [a-z]\d[a-z]\ ?\d[a-z]\d  # Canada
        | \d{4}\ ?[a-z]{2}(?=\ [a-z]{3}|,|$)  # the Netherlands
        | \d{2,5}-\d{3,4} | \d{3}\ \d\d | \d{4,8}
    )\b""",
    re.VERBOSE,
)


class Whereabouts(NamedTuple):
    """What an address says beside its street and number."""

    towns: tuple[str, ...]  # the keys of those that are known, in the order typed
    postcode: str
    unknown_town: str  # what stands where a town would, if no known one does


class Towns:
    def __init__(self, index: Index) -> None:
        self._index = index
        self._outlines: dict[str, list[tuple[Any, Town]]] = defaultdict(list)
        self._doors: dict[str, list[complex]] = defaultdict(list)
        self._postcodes: dict[str, list[Spot]] = defaultdict(list)
        self._regions = set(words.COUNTRIES)
        self._keys: dict[Words, str] = {}
        self._distances: dict[tuple[str, Street], tuple[float, bool]] = {}
        self._trees: dict[str, Any] = {}
        for town in index.gazetteer.towns:
            parts = [index.shape(line) for line in town.outline]
            shape = parts[0] if _is_centre(town) else shapely.build_area(shapely.GeometryCollection(parts))
            for key in map(key_of, town.names):
                if not parts:
                    self._regions.add(key)
                elif not shape.is_empty:
                    self._outlines[key].append((shape, town))
        for spot in index.spots:
            if spot.door.town:
                self._doors[key_of(spot.door.town)].append(spot.at)
            if spot.door.postcode:
                self._postcodes[postcode_key(spot.door.postcode)].append(spot)
        self._names = sorted({*self._outlines, *self._doors} - {""})
        self._known = {*self._names, *self._regions}
        self._has_settlements = not all(town.is_part for town in index.gazetteer.towns if town.outline)
        self._knows_towns = bool(self._doors) or self._has_settlements
        self._districts = Counter(_district(code) for code in self._postcodes)

    def is_town(self, spelt: Words) -> bool:
        return joined(words_of(spelt)) in self._known

    def is_postcode(self, text: str) -> bool:
        return text in self._postcodes

    def whereabouts(self, address: Address, start: int, end: int) -> Whereabouts:
        """From the tokens outside start:end. Before them, a town is a whole part, since firms are named after towns."""
        towns, unknown, postcode = [], [], ""
        after = [(max(first, end), last) for first, last in address.parts if last > end]
        before = [(first, min(last, start)) for first, last in reversed(address.parts) if first < start]
        for first, last in (*after, *before):
            code, rest = self._postcode_and_rest(address, first, last)
            postcode = postcode or code
            if key := self._key(rest):
                towns.append(key)
            elif first >= end:
                spans = (rest[i:j] for i in range(len(rest)) for j in range(min(len(rest), i + 4), i, -1))
                towns += [joined(words_of(span)) for span in spans if self.is_town(span)][:1]
                if len("".join(rest)) > 3 and words.UNIT_WORDS.isdisjoint(rest):
                    unknown.append(" ".join(rest))
        placed = tuple(key for key in towns if key in self._outlines or key in self._doors)
        return Whereabouts(placed, postcode, unknown[0] if unknown and not placed and self._knows_towns else "")

    def _postcode_and_rest(self, address: Address, first: int, last: int) -> tuple[str, Words]:
        texts = address.texts[first:last]
        spans = ((i, j) for i in range(len(texts)) for j in range(min(len(texts), i + 6), i, -1))
        for i, j in spans if any(text[0].isdecimal() for text in texts) else ():
            code = "".join(texts[i:j])
            if len(code) > 3 and code not in self._postcodes:  # a spreadsheet drops the 0 of 01067
                code = code[1:] if code[0] == "0" else f"0{code}"
            if len(code) > 3 and code in self._postcodes:
                return code, tuple(text for text in texts[:i] + texts[j:] if text.isalpha())
        text = "".join(token.gap + token.text for token in address.tokens[first:last])
        found = POSTCODE.search(text) if words.UNIT_WORDS.isdisjoint(texts) else None
        rest = text.replace(found[0], " ") if found else text
        return postcode_key(found[0]) if found else "", tuple(re.findall(r"[^\W\d]+", rest))

    def _key(self, spelt: Words) -> str:
        """Of the town that is spelt so, or but for a slip."""
        if spelt not in self._keys:
            key = joined(words_of(spelt))
            if key not in self._known:
                close = process.extract(key, self._names, scorer=OSA.distance, score_cutoff=1) if len(key) > 4 else []
                key = close[0][0] if len(close) == 1 else ""
            self._keys[spelt] = key
        return self._keys[spelt]

    def metres_from(self, said: Whereabouts, street: Street) -> float:
        """How far the street lies from the towns and the postcode. It is infinite if it cannot be in them."""
        to_towns = [self._to_town(key, street) for key in said.towns]
        metres = sum(distance for distance, _ in to_towns)
        if said.postcode in self._postcodes:
            distance, is_within = self._to_town(said.postcode, street)
            if distance <= SMALL_M:
                return metres + distance
            if not is_within and not to_towns:
                return np.inf
            metres += distance
        elif self._is_foreign(said.postcode) and not (to_towns and to_towns[0][0] <= SMALL_M):
            return np.inf
        return metres if not to_towns or to_towns[0][1] else np.inf

    def agrees(self, said: Whereabouts, street: Street) -> bool:
        """Whether the postcode itself shows that this is the place."""
        return said.postcode in self._postcodes and self._to_town(said.postcode, street)[1]

    def _is_foreign(self, postcode: str) -> bool:
        """Whether it is of the map's kind, but of none of its districts."""
        is_alike = any(len(code) == len(postcode) for code in list(self._postcodes)[:20])
        return is_alike and _district(postcode) not in self._districts

    def _to_town(self, key: str, street: Street) -> tuple[float, bool]:
        """(the metres to a town or postcode, whether the street may lie in it)"""
        if (key, street) not in self._distances:
            self._distances[key, street] = (0.0, True) if key in street.towns else self._measured(key, street)
        return self._distances[key, street]

    def _measured(self, key: str, street: Street) -> tuple[float, bool]:
        if self._is_only_town(key, street):
            return 0.0, True
        points = street.points[:: max(1, len(street.points) // 20)]
        outlines = self._outlines.get(key, [])
        found = [self._to_outline(shape, town, points) for shape, town in outlines]
        if key in self._doors or key in self._postcodes:
            to_doors = float(self._tree(key).query(_xy(points))[0].min())
            found.append((to_doors, to_doors <= _DOOR_REACH_M))
            if key in self._doors and street.towns and not any(self._are_mingled(key, own) for own in street.towns):
                is_inside = any(shape.area and shape.intersects(_multipoint(points)) for shape, _ in outlines)
                return (0.0, True) if is_inside else (to_doors, to_doors <= _MINGLED_M)
        return min(metres for metres, _ in found), any(is_within for _, is_within in found)

    def _is_only_town(self, key: str, street: Street) -> bool:
        """A few doors tell nothing of how far their town reaches, unless the map shows where another begins."""
        if key not in self._doors or key in self._outlines or self._has_settlements or street.towns:
            return False
        is_alone = sum(len(doors) for town, doors in self._doors.items() if town != key) <= _STRAY_DOORS
        return is_alone and float(self._tree(key).query(_xy(street.points[:1]))[0][0]) <= _CITY_REACH_M

    def _to_outline(self, shape: Any, town: Town, points: Any) -> tuple[float, bool]:
        """A town that is only a point reaches as far as no other is nearer, for its size."""
        metres = float(shape.distance(_multipoint(points)))
        if town.is_part or not _is_centre(town) or metres > town.reach_m:
            return metres, metres <= town.reach_m
        centres, reach_m = self._settlements
        nearest = float((np.abs(points[:, None] - centres) / reach_m).min())
        return 0.0 if metres / town.reach_m <= 1.01 * nearest else metres, metres / town.reach_m <= 3 * nearest + 0.01

    @cached_property
    def _settlements(self) -> tuple[Any, Any]:
        towns = [town for town in self._index.gazetteer.towns if _is_centre(town) and not town.is_part]
        return self._index.flat([town.outline[0][0] for town in towns]), np.array([town.reach_m for town in towns])

    def _tree(self, key: str) -> Any:
        if key not in self._trees:
            self._trees[key] = KDTree(_xy(np.array(self._doors.get(key) or [at for at, _ in self._postcodes[key]])))
        return self._trees[key]

    def _are_mingled(self, one: str, other: str) -> bool:
        """Whether doors of one area go by both names, as by Manhattan and New York."""
        few, many = sorted((self._tree(one), self._tree(other)), key=lambda tree: tree.n)
        return bool(np.median(many.query(few.data[:: max(1, few.n // 50)])[0]) <= _MINGLED_M)

    def small_postcode(self, postcode: str) -> Spot | None:
        """Its middle, if it covers a few houses. A large one would look small too if few of its doors are known."""
        spots = self._postcodes.get(postcode)
        return one_place(spots) if spots and self._is_fine(postcode) else None

    def door_in(self, postcode: str, number: HouseNumber) -> Spot | None:
        """If the postcode is that of one street."""
        spots = [spot for spot in self._postcodes.get(postcode, ()) if spot.door.number]
        if not self._is_fine(postcode) or len({key_of(spot.door.street) for spot in spots}) != 1:
            return None
        return one_place([spot for spot in spots if number in numbers_in(spot.door.number)])

    def _is_fine(self, postcode: str) -> bool:
        return (len(postcode) > 5 and not postcode.isdecimal()) or self._has_fine_postcodes

    @cached_property
    def _has_fine_postcodes(self) -> bool:
        middles = np.array([np.mean([spot.at for spot in spots]) for spots in self._postcodes.values()])
        xy = _xy(middles)
        return len(xy) > 20 and bool(np.median(KDTree(xy).query(xy, 4)[0][:, -1]) <= _FINE_SPACING_M)

    def name_near(self, at: complex) -> str:
        """Of the nearest town, to tell candidates apart."""
        names, tree = self._centres
        return names[tree.query((at.real, at.imag))[1]] if names else ""

    @cached_property
    def _centres(self) -> tuple[list[str], Any]:
        towns = [town for town in self._index.gazetteer.towns if _is_centre(town)]
        named = [(town.names[0], self._index.flat(town.outline[0])[0]) for town in towns]
        named += [(spot.door.town, spot.at) for spot in self._index.spots if spot.door.town]
        return [name for name, _ in named], KDTree(np.array([(at.real, at.imag) for _, at in named]).reshape(-1, 2))


def postcode_key(text: str) -> str:
    """Without its spaces, and without the +4 of a ZIP code."""
    return re.sub(r"(?<=^\d{5})-\d{4}$|\W|^[a-z]{1,2}-", "", text.casefold().partition(";")[0])


def _district(postcode: str) -> str:
    return postcode[:2] if postcode[:1].isdecimal() else postcode[:1]


def _is_centre(town: Town) -> bool:
    return len(town.outline) == 1 and len(town.outline[0]) == 1


def _xy(points: Any) -> Any:
    return np.column_stack((points.real, points.imag))


def _multipoint(points: Any) -> Any:
    return shapely.multipoints(_xy(points))
