"""Limits on a motor vehicle's height, width, length, weight and axles."""

import math
from collections.abc import Iterator

from georoute.connectors.osm import conditionals, values
from georoute.connectors.osm.extract import Tags
from georoute.connectors.osm.vehicle import measures, mode_keys
from georoute.roads.profile import Profile

LIMITS = {
    "maxheight": "height",
    "maxwidth": "width",
    "width": "width",
    "maxlength": "length",
    "maxweight": "weight",
    "maxweightrating": "weight",
    "maxgcweight": "weight",
    "maxgcweightrating": "weight",
    "maxaxleload": "axleload",
    "maxaxles": "axles",
}
QUALIFIERS = ("physical", "legal", "carriageway", "lanes")
_STEMS = tuple(LIMITS)
_NO_LIMIT = ("none", "no")


def exceeded(tags: Tags, profile: Profile, direction: str) -> list[str]:
    """The keys of the limits that hold all day, and that the vehicle is over."""
    return [key for key, measure in _keys(tags, profile, direction) if _is_over(profile, measure, tags.get(key, ""))]


def exempts_deliveries(tags: Tags, key: str) -> bool:
    """As in maxweight=7.5 with maxweight:conditional=none @ destination, or with maxweight:destination=none."""
    return any(tags.get(f"{key}:{purpose}") in _NO_LIMIT for purpose in conditionals.DELIVERIES) or any(
        value in _NO_LIMIT and all(conditionals.DELIVERIES.intersection(values.listed(term)) for term in terms)
        for value, terms in conditionals.rules(tags.get(f"{key}:conditional", ""))
    )


def exceeded_at_times(tags: Tags, profile: Profile, direction: str) -> list[tuple[str, str]]:
    """(key, hours) of each conditional limit that the vehicle is over."""
    return [
        (key, hours)
        for key, measure in _keys(tags, profile, direction)
        for limit, hours in conditionals.for_vehicle(tags.get(f"{key}:conditional", ""), profile)
        if _is_over(profile, measure, limit)
    ]


def _keys(tags: Tags, profile: Profile, direction: str) -> Iterator[tuple[str, str]]:
    """(key without :conditional, measure)"""
    for key in dict.fromkeys(key.removesuffix(":conditional") for key in tags if key.startswith(_STEMS)):
        stem, *qualifiers = key.split(":")
        modes = mode_keys(profile)
        applying = {*QUALIFIERS, direction, *modes, *["goods"] * ("hgv" in modes)}
        can_straddle = key.startswith("width:lanes")
        if profile.motorised and stem in LIMITS and applying.issuperset(qualifiers) and not can_straddle:
            yield key, LIMITS[stem]


def _is_over(profile: Profile, measure: str, text: str) -> bool:
    """Of a list the lowest limit counts, and of several lanes the highest."""
    lanes = (min(values.amount(measure, part) or math.inf for part in lane.split(";")) for lane in text.split("|"))
    return measures(profile)[measure] > max(lanes)
