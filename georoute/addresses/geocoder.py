"""From a typed address to a place, or to the reason why there is none. A wrong door is worse than none."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from georoute.addresses import words
from georoute.addresses.gazetteer import MATCHES, Gazetteer, Source
from georoute.addresses.house_numbers import numbers_in
from georoute.addresses.index import Index, groups
from georoute.addresses.parsing import Address, Reading
from georoute.addresses.streets import SMALL_M, Spot, Street, one_place
from georoute.addresses.towns import Towns, Whereabouts, postcode_key
from georoute.addresses.words import Words, joined, key_of, spelling, tokens_of, words_of
from georoute.common.geo import metres_between

_MOST_CANDIDATES, _AS_GOOD, _SAME_PLACE_M = 5, 0.05, 60.0
_LIKE_POSTCODE = 0.2  # the cost of taking a postcode for the house number
_BY_POSTCODE = "it is placed by its postcode"


class Place(NamedTuple):
    address: str
    lat: float
    lon: float
    street: str = ""  # the name of its road on the map


@dataclass(frozen=True)
class Found:
    match: str
    place: Place | None = None
    candidates: tuple[Place, ...] = ()
    why: str = ""  # it is not placed at a door
    unknown_town: str = ""  # that it names, and that could not be checked
    is_registered: bool = False


class _Option(NamedTuple):
    cost: float
    reading: Reading
    street: Street
    said: Whereabouts
    metres: float  # from the town and the postcode


class Geocoder:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self.index = Index(gazetteer)
        self._towns = Towns(self.index)
        self._listed: dict[Words, list[Spot]] = defaultdict(list)
        for spot in self.index.spots:
            if spot.door.text:
                self._listed[spelling(tokens_of(spot.door.text))].append(spot)
        lat, lon = self.index.centre
        self._flat_first = lat < -10 and lon > 110  # Australia and New Zealand write 3/12 for flat 3 of number 12

    def find_all(self, texts: Iterable[str]) -> dict[str, Found]:
        """A town that the map does not know may be its own by another name, or lie beyond it. The list tells which."""
        found = {text: self._find(text) for text in dict.fromkeys(texts)}
        by_town = defaultdict(list)
        for text, each in found.items():
            by_town[each.unknown_town].append(text)
        for town, own in by_town.items():
            places = [place for text in own if (place := found[text].place)]
            is_borne_out = len({place.street for place in places}) > 2 and len(places) >= 0.7 * len(own)
            for text in own if town and not is_borne_out else ():
                if place := found[text].place:
                    found[text] = Found("none", None, (place,), f"the map knows no town {town.title()!r}")
        placed = [(each.place.lat, each.place.lon) for each in found.values() if each.place]
        middle = np.median(placed, axis=0) if placed else None
        return {text: _with_likeliest(each, middle) if each.candidates else each for text, each in found.items()}

    def _find(self, text: str) -> Found:
        address = Address(tokens_of(text), self._towns.is_town)
        if door := one_place(self._listed.get(spelling(address.tokens), [])):
            return self._at_door(address, door, None)
        readings = address.readings()
        options = self._options(address, readings, exactly=True)
        if not any(option.cost < 0.3 and option.metres <= SMALL_M for option in options):
            options = self._options(address, readings, exactly=False)
        if not options:
            return self._without_street(address, readings)
        options.sort(key=lambda option: option.cost)
        # A street that is not in the town does not make a worse reading right, unless that is of the same words.
        best = options[0].reading
        possible = [o for o in options if o.metres < np.inf and (o.reading == best or o.cost <= options[0].cost + 1.5)]
        if not possible:
            places = (self._on_street(address, option) for option in options[:_MOST_CANDIDATES])
            return Found("none", None, _candidates(places), "the map has that street only in another town or postcode")
        nearest = min(option.metres for option in possible)
        possible = [option for option in possible if option.metres <= 1.5 * nearest + 300]
        rivals = {o.street: o for o in reversed(possible) if o.cost <= possible[0].cost + _AS_GOOD}
        found = self._one_of(address, sorted(rivals.values(), key=lambda option: option.metres))
        said = possible[0].said
        return replace(found, unknown_town="" if self._towns.agrees(said, possible[0].street) else said.unknown_town)

    def _options(self, address: Address, readings: list[Reading], *, exactly: bool) -> list[_Option]:
        options: list[_Option] = []
        for reading in readings:
            if any(option.cost + 1.5 < reading.cost for option in options):
                break
            names = self.index.names
            keys = names.similar(reading.street) if reading.may_differ and not exactly else names.same(reading.street)
            if keys:
                said = self._towns.whereabouts(address, reading.start, reading.end)
                is_postcode = bool(reading.number and self._towns.is_postcode(reading.number.text))
                own = reading.cost + _LIKE_POSTCODE * is_postcode
                options += [
                    _Option(own + cost, reading, street, said, self._towns.metres_from(said, street))
                    for key, cost in sorted(keys.items())
                    for street in self.index.streets(key)
                ]
        return options

    def _one_of(self, address: Address, rivals: list[_Option]) -> Found:
        """That only one of two streets is known to have the number proves little, since maps lack many numbers."""
        found = [(option, self._on_street(address, option)) for option in rivals]
        found.sort(key=lambda pair: (MATCHES.index(pair[1].match), not pair[1].is_registered))
        first = found[0][1]

        def is_rival(option: _Option, other: Found) -> bool:
            if first.place and other.place and metres_between(*first.place[1:3], *other.place[1:3]) <= _SAME_PLACE_M:
                return False
            own, number = found[0][0].street, option.reading.number
            if other.match != "house" and not option.street.lines and (own.lines or own.towns & option.street.towns):
                return False  # a stray door that bears the street's name
            if first.is_registered and not other.is_registered:
                return False
            return not (first.match == "house" and number and option.street.rules_out(number))

        if any(is_rival(*pair) for pair in found[1:]):
            return Found(
                "ambiguous",
                None,
                _candidates(each for _, each in found),
                "several streets fit, and no town or postcode tells which",
            )
        return first

    def _on_street(self, address: Address, option: _Option) -> Found:
        street, number, said = option.street, option.reading.number, option.said
        doors = street.doors_with(number, flat_first=self._flat_first) if number else []
        if doors and (door := one_place(doors) or one_place(_in_postcode_or_town(doors, said))):
            return self._at_door(address, door, street)
        estimate = street.estimate(number, flat_first=self._flat_first) if number else None
        named = [
            spot
            for spot in self._named(address, option.reading)
            if (street.metres_to(spot.at) <= SMALL_M / 2 if estimate is None else abs(spot.at - estimate) <= SMALL_M)
            and not (number and _has_other_number(spot, street, number.first))
        ]
        if named and (door := one_place(named)):
            return self._at_door(address, door, street, by_name=True)
        if doors:
            return self._several(address, doors, "several places have that address")
        text = address.written(street.name, number.text) if number else street.name
        if estimate is not None:
            return Found("near", self._place(text, estimate, street), why="it is placed by the numbers next to it")
        postcode = self._towns.small_postcode(said.postcode)
        if postcode and street.metres_to(postcode.at) <= SMALL_M / 2:
            place = self._place(f"{street.name}, {postcode.door.postcode}", postcode.at, street)
            return Found("near", place, why=_BY_POSTCODE)
        if street.is_small and not self.index.goes_on(street):
            return Found(
                "near",
                self._place(street.name, street.middle, street),
                why="it is placed mid-way along its short street",
            )
        why = f"the map does not show where number {number.text} is" if number else "it has no house number"
        return Found("street", self._place(street.name, street.middle, street), why=f"{why}, and the street is long")

    def _without_street(self, address: Address, readings: list[Reading]) -> Found:
        """By a name or a postcode. Beside a street that is not known, a name may be that of another branch."""
        said = self._towns.whereabouts(address, 0, address.parts[0][1] if len(address.parts) > 1 else 0)
        whole = self._towns.whereabouts(address, 0, 0)
        postcode = self._towns.small_postcode(whole.postcode)
        named = self._named(address, None)
        if postcode:
            named = [spot for spot in named if abs(spot.at - postcode.at) <= 2 * SMALL_M]
        named = [spot for spot in named if self._towns.metres_from(said, _as_street(spot)) < np.inf]
        clear = [reading for reading in readings if reading.may_differ]
        streets = [r for r in clear if joined(words_of(r.street)) not in self.index.named and r.start < r.end - 1]
        has_street = any(any(map(words.is_type, r.street)) or (r.number and r.number.first < 1000) for r in streets)
        if named and (postcode or not has_street):
            door = one_place(named)
            if door:
                return replace(self._at_door(address, door, None, by_name=True), unknown_town=said.unknown_town)
            if not postcode:
                return self._several(address, named, "several places have that name")
        for number, rest in address.numbers() if whole.postcode else ():
            if rest.startswith(whole.postcode) and (door := self._towns.door_in(whole.postcode, number)):
                return self._at_door(address, door, None)  # a Dutch or British postcode and a number are an address
        if postcode:
            return Found("near", self._place(postcode.door.postcode, postcode.at, None), why=_BY_POSTCODE)
        options = [
            _Option(0, reading, street, whole, 0)
            for reading in clear[:2]
            for key in self.index.names.suggestions(reading.street)[:3]
            for street in self.index.streets(key)[:2]
        ]
        likely = [self._at_door(address, spot, None, by_name=True) for spot in named[:2]]
        likely += [self._on_street(address, option) for option in options[:_MOST_CANDIDATES]]
        return Found("none", None, _candidates(likely), "the map has no such street or place", said.unknown_town)

    def _named(self, address: Address, reading: Reading | None) -> list[Spot]:
        """The places that a part of the address names. Of several, the last is the building, and others are tenants."""
        for start, end in reversed(address.parts):
            if reading and start < reading.end and end > reading.start:
                end = reading.start
            spelt = spelling(address.tokens[start:end])
            if spelt and not self._towns.is_town(spelt) and (spots := self.index.named.get(joined(words_of(spelt)))):
                return spots
        return []

    def _at_door(self, address: Address, spot: Spot, street: Street | None, *, by_name: bool = False) -> Found:
        door = spot.door
        own = address.written(door.street, door.number) if door.street else street.name if street else ""
        text = ", ".join(filter(None, (door.names[0] if by_name else "", own)))
        place = self._place(text, spot.at, street, f"{door.postcode} {door.town}".strip())
        place = Place(door.text or place.address, door.lat, door.lon, place.street or door.street)
        if door.source == Source.INTERPOLATION:
            return Found("near", place, why="it is placed by the map's range of numbers")
        return Found("house", place, is_registered=door.source == Source.REGISTER)

    def _several(self, address: Address, spots: list[Spot], why: str) -> Found:
        firsts = np.unique(groups(np.array([spot.at for spot in spots]), SMALL_M / 2), return_index=True)[1]
        found = (self._at_door(address, spots[at], None, by_name=bool(spots[at].door.names)) for at in sorted(firsts))
        return Found("ambiguous", None, _candidates(found), why)

    def _place(self, text: str, at: complex, street: Street | None, town: str = "") -> Place:
        address = ", ".join(filter(None, (text, town or self._towns.name_near(at))))
        return Place(address, *self.index.degrees(at), street.name if street else "")


def _candidates(found: Iterable[Found]) -> tuple[Place, ...]:
    places = (place for each in found for place in ((each.place,) if each.place else each.candidates))
    return tuple(dict.fromkeys(places))


def _with_likeliest(found: Found, middle: Any) -> Found:
    """Of places that fit equally well, those near the `middle` of the list come first."""
    places = list(found.candidates)
    if found.match == "ambiguous" and middle is not None:
        places.sort(key=lambda place: float(metres_between(place.lat, place.lon, *middle)))
    return replace(found, candidates=tuple(places[:_MOST_CANDIDATES]))


def _in_postcode_or_town(doors: list[Spot], said: Whereabouts) -> list[Spot]:
    in_postcode = [spot for spot in doors if said.postcode and postcode_key(spot.door.postcode) == said.postcode]
    return in_postcode or [spot for spot in doors if key_of(spot.door.town) in said.towns]


def _has_other_number(spot: Spot, street: Street, value: int) -> bool:
    numbers = numbers_in(spot.door.number) if key_of(spot.door.street) == key_of(street.name) else ()
    return bool(numbers) and all(abs(number.first - value) > 10 for number in numbers)


def _as_street(spot: Spot) -> Street:
    return Street("", [], np.array([spot.at]), [spot])
