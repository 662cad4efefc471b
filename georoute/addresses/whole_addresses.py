"""Addresses that are read without being looked up: those of a register, and those of stops that have a position."""

import re
from collections.abc import Container

from georoute.addresses import words
from georoute.addresses.gazetteer import Door, Source
from georoute.addresses.parsing import Address
from georoute.addresses.street_names import StreetNames
from georoute.addresses.towns import POSTCODE
from georoute.addresses.words import joined, tokens_of, words_of


def door_of(text: str, lat: float, lon: float, streets: Container[str]) -> Door:
    """For a register that has an address in one cell. `streets` holds the keys of the map's."""
    address = Address(tokens_of(text), lambda _: False)
    readings = [reading for reading in address.readings() if reading.number]
    known = (reading for reading in readings if joined(words_of(reading.street)) in streets)
    best = next(known, readings[0] if readings else None)
    if not best or not best.number:
        return Door(lat, lon, names=[text.partition(",")[0]], source=Source.REGISTER, text=text)
    rest = "".join(token.gap + token.text for token in address.tokens[best.end :])
    postcode = found[0] if (found := POSTCODE.search(rest)) else ""
    parts = (re.findall(r"[^\W\d]{2,}", part) for part in rest.replace(postcode, "", 1).split(","))
    town = next((part for part in parts if part and words.UNIT_WORDS.isdisjoint(part)), [])
    street, town_name = " ".join(best.street).title(), " ".join(town).title()
    return Door(lat, lon, street, best.number.text, postcode.upper(), town_name, (), Source.REGISTER, text)


def streets_in(text: str, names: StreetNames) -> set[str]:
    """The keys of the names that its street may have."""
    readings = Address(tokens_of(text), lambda _: False).readings()
    exact = (names.same(reading.street) for reading in readings)
    similar = (names.similar(reading.street) for reading in readings if reading.may_differ)
    return set(next(filter(None, exact), None) or next(filter(None, similar), ()))
