"""What the signs on a way or node allow: access tags and size limits, all day and at some hours."""

from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from georoute.connectors.osm import conditionals, size_limits, values
from georoute.connectors.osm.extract import Tags
from georoute.connectors.osm.vehicle import MODES, OTHER_MODES, mode_keys
from georoute.roads.conditions import ALL_DAY, EXCEPT, NOT
from georoute.roads.profile import Profile


class Access(IntEnum):
    PUBLIC = 0
    LOCAL = 1  # to reach a stop, not as a short cut
    CLOSED = 2


Rule = tuple[Access, str]  # with the hours in which it holds


class Passage(NamedTuple):
    """The rule for a node, or for one direction of a way."""

    access: Access
    sometimes: tuple[Rule, ...] = ()  # stricter rules

    @classmethod
    def under(cls, rules: list[Rule]) -> "Passage":
        access = max((access for access, hours in rules if hours == ALL_DAY), default=Access.PUBLIC)
        return cls(access, tuple(sorted({rule for rule in rules if rule[0] > access})))


_VALUES = {
    Access.PUBLIC: "yes permissive designated official public dismount allowed",
    Access.LOCAL: "destination delivery private customers customer permit permit_holder licence license residents "
    "resident local visitors guests members employees staff students discouraged unsuitable use_sidepath",
    # A transport mode as the value, as in access=foot, keeps all others out.
    Access.CLOSED: " ".join(("no none closed restricted emergency_access", *MODES, *OTHER_MODES)),
}
_FOR_STOPS = {*conditionals.DELIVERIES, "customers"}
_ACCESS_OF = {value: access for access, words in _VALUES.items() for value in words.split()}


def without_access_prefix(tags: Tags) -> Tags:
    """access:hgv means the same as hgv."""
    short = {key[7:]: value for key, value in tags.items() if key.startswith("access:") and key.split(":")[1] in MODES}
    return {**short, **tags} if short else tags


def signed_access(tags: Tags, profile: Profile, modes: tuple[str, ...], direction: str = "") -> Access | None:
    """What the first of `modes` that is tagged says."""
    for mode in modes:
        lanes = tags.get(f"{mode}:lanes:{direction}") or tags.get(f"{mode}:lanes")
        if lanes and profile.motorised and (best := min(_access(lane, profile) or 0 for lane in lanes.split("|"))):
            return Access(best)
        for key in (f"{mode}:{direction}", mode):
            if key in tags and (access := _access(tags[key], profile)) is not None:
                return access
    return None


def opened_at_times(tags: Tags, profile: Profile, signed: Access, kind: Access, direction: str = "") -> list[Rule]:
    """The rule `signed`, as far as conditions leave it standing. `kind` is what holds where no sign names a mode."""
    if signed == Access.PUBLIC or not conditionals.occur_in(tags):
        return [(signed, ALL_DAY)]
    openings, outside = [], signed
    for key, value, hours in _conditions(tags, profile, (*mode_keys(profile), "access"), direction, lifting=True):
        access, is_for_stops = _access(value, profile), not _FOR_STOPS.isdisjoint(values.listed(value))
        is_general = key.startswith("access") and kind == Access.CLOSED  # which does not open a footway to cars
        if is_general and not (value == "delivery" and tags.get("highway") == "pedestrian"):
            continue
        if access == Access.PUBLIC or is_for_stops:
            openings.append((Access.PUBLIC if access == Access.PUBLIC else Access.LOCAL, hours))
    usual = next((tags[key] for key in (*mode_keys(profile), "access") if key in tags), "")
    is_private = _access(usual, profile) == Access.LOCAL and _FOR_STOPS.isdisjoint(values.listed(usual))
    # Hours for deliveries would mean nothing if a van could come at any time as a private visitor.
    if is_private and any(access == Access.LOCAL or kind == Access.CLOSED for access, _ in openings):
        outside = Access.CLOSED
    rules = [(Access.LOCAL, ALL_DAY)] * (profile.motorised and kind != Access.PUBLIC)
    for level in (Access.LOCAL, Access.CLOSED)[:outside]:
        lifted = [hours for access, hours in openings if access < level]
        rules += [(level, EXCEPT.join((ALL_DAY, *lifted)))] * (ALL_DAY not in lifted)
    return rules


def further_rules(tags: Tags, profile: Profile, direction: str = "") -> Iterator[Rule]:
    """The rules that can only make things stricter than `signed_access` has them."""
    modes = mode_keys(profile)
    chains = [(*modes, "access")]
    if "hgv" in modes:  # a ban on light goods vehicles binds heavy ones too, but a permission does not extend to them
        chains.append((*modes[: modes.index("hgv") + 1], "goods"))
        yield signed_access(tags, profile, chains[1], direction) or Access.PUBLIC, ALL_DAY
    limits = [(key, ALL_DAY) for key in size_limits.exceeded(tags, profile, direction)]
    if conditionals.occur_in(tags):
        limits += size_limits.exceeded_at_times(tags, profile, direction)
        for chain in chains:
            for _, value, hours in _conditions(tags, profile, chain, direction):
                yield _access(value, profile) or Access.PUBLIC, hours
    for key, hours in limits:
        yield Access.LOCAL if size_limits.exempts_deliveries(tags, key) else Access.CLOSED, hours
    if (hours := tags.get("opening_hours", ALL_DAY)) != ALL_DAY:
        yield Access.CLOSED, NOT + hours


def _conditions(
    tags: Tags, profile: Profile, modes: tuple[str, ...], direction: str, *, lifting: bool = False
) -> Iterator[tuple[str, str, str]]:
    """(key, value, hours)"""
    read = conditionals.lifting if lifting else conditionals.for_vehicle
    for mode in modes:
        for key in (f"{mode}:{direction}", mode):
            yield from ((key, value, hours) for value, hours in read(tags.get(f"{key}:conditional", ""), profile))
        if signed_access(tags, profile, (mode,), direction) is not None:  # it overrides what is said of wider modes
            return


@cache
def _access(value: str, profile: Profile) -> Access | None:
    """The most generous of a list such as `agricultural;delivery`."""
    parts = values.listed(value)
    if not set(parts).isdisjoint(mode_keys(profile)):
        return Access.PUBLIC
    return min((_ACCESS_OF[part] for part in parts if part in _ACCESS_OF), default=None)
