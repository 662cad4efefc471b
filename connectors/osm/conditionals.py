"""Reading `*:conditional` values: what a rule asks of the vehicle is settled here, and its hours are passed on."""

import operator
import re
from collections.abc import Iterator

from georoute.connectors.osm import values
from georoute.connectors.osm.extract import Tags
from georoute.connectors.osm.vehicle import MODES, OTHER_MODES, measures, mode_keys
from georoute.roads.conditions import ALL_DAY, AND
from georoute.roads.profile import Profile

DELIVERIES = {"destination", "delivery"}
# A semicolon ends a rule only where another rule follows, since opening hours have semicolons too.
_RULE = re.compile(r"([^@]+)@(.*?)(?:(?:;|(?<=\)),)(?=[^;@()]*@)|$)")
_BRACKETS = re.compile(r"(\((?:sunrise|sunset|dawn|dusk)[+-][\d:]+\))|[()]")
_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt, "=": operator.eq}
_WEATHER = {"wet", "snow", "ice", "flood", "flooding", "fog", "rain", "storm", "wind"}
_OTHER_USERS = {"permit_holder", "permit", "residents", "private", "customers", "doctor", "electric"}
_WORDS = {*MODES, *OTHER_MODES, *DELIVERIES, *_WEATHER, *_OTHER_USERS}


def occur_in(tags: Tags) -> bool:
    return ":conditional" in " ".join(tags)


def rules(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each rule's value, and the terms that must all hold."""
    for value, condition in _RULE.findall(text) if "@" in text else ():
        terms = re.split(r"\s+AND\s+", _BRACKETS.sub(r"\1", condition), flags=re.IGNORECASE)
        yield value.strip(" ;"), [term.strip(" ;") for term in terms]


def for_vehicle(text: str, profile: Profile) -> Iterator[tuple[str, str]]:
    """(value, hours) of each rule that can apply to this vehicle."""
    for value, terms in rules(text):
        verdicts = {term: _is_met(term, profile) for term in terms}
        if False not in verdicts.values():
            yield value, AND.join(term for term, met in verdicts.items() if met is None) or ALL_DAY


def lifting(text: str, profile: Profile) -> Iterator[tuple[str, str]]:
    """Like `for_vehicle`, for rules that may open a road. `yes @ delivery` lets in no more than `delivery` does."""
    for value, terms in rules(text):
        is_for_deliveries = any(DELIVERIES.intersection(values.listed(term)) for term in terms)
        for _, hours in for_vehicle(f"{value} @ {AND.join(terms)}", profile):
            yield "delivery" if is_for_deliveries and value in ("yes", "permissive", "designated") else value, hours


def _is_met(term: str, profile: Profile) -> bool | None:
    """None if the term is not about the vehicle, its purpose or the weather."""
    own = measures(profile)
    if (match := re.fullmatch(r"(?:max)?(\w+?)\s*(>=|<=|>|<|=)\s*(.+)", term.lower())) and match[1] in own:
        limit = values.amount(match[1], match[3])
        return None if limit is None else bool(_COMPARISONS[match[2]](own[match[1]], limit))
    words = {word.partition(":")[0] for word in values.listed(term)}  # as in hazmat:A
    return not words.isdisjoint({*mode_keys(profile), *DELIVERIES}) if words <= _WORDS else None
