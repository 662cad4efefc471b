"""In which directions a way may be used."""

from collections.abc import Iterator

from georoute.connectors.osm import conditionals
from georoute.connectors.osm.extract import Tags, road_kind
from georoute.connectors.osm.vehicle import mode_keys
from georoute.roads.profile import Profile

DIRECTIONS = ("forward", "backward")
_FORWARD, _BACKWARD, _BOTH = (True, False), (False, True), (True, True)
_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), _FORWARD),
    **dict.fromkeys(("-1", "reverse"), _BACKWARD),
    **dict.fromkeys(("no", "false", "0", "alternating"), _BOTH),
    "reversible": (False, False),  # changes at hours that the map does not give
}
_CONVEYING = {"forward": _FORWARD, "backward": _BACKWARD}
_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")


def directions(tags: Tags, profile: Profile) -> tuple[bool, bool]:
    """Whether the one-way rules allow (forward, backward)."""
    if tags.get("conveying") in _CONVEYING:
        return _CONVEYING[tags["conveying"]]
    keys = _keys(tags, profile)
    implied = "oneway" in keys and (tags.get("junction") in ("roundabout", "circular") or road_kind(tags) == "motorway")
    return next((_ONE_WAY[tags[key]] for key in keys if tags.get(key) in _ONE_WAY), _FORWARD if implied else _BOTH)


def names_a_direction(tags: Tags) -> bool:
    """Whether a key holds `forward` or `backward`. Few ways have one, so the rest are worked out only once."""
    return "ward" in " ".join(tags)


def hours(tags: Tags, profile: Profile, direction: str, *, allowed: bool) -> Iterator[str]:
    """The hours in which a conditional one-way rule allows this direction, or those in which it forbids it."""
    for key in _keys(tags, profile):
        for value, when in conditionals.for_vehicle(tags.get(f"{key}:conditional", ""), profile):
            if value in _ONE_WAY and _ONE_WAY[value][DIRECTIONS.index(direction)] == allowed:
                yield when
        if tags.get(key) in _ONE_WAY:
            return


def _keys(tags: Tags, profile: Profile) -> list[str]:
    """The one-way keys that bind this traveller, the most specific first."""
    keys = [*(f"oneway:{mode}" for mode in mode_keys(profile)), "oneway"]
    if profile.mode == "foot":
        exempt = road_kind(tags) not in ("steps", "ferry") and tags.get("conveying", "no") == "no"
    else:
        exempt = profile.mode == "bike" and _has_contraflow(tags)
    return keys[:1] if exempt else keys


def _has_contraflow(tags: Tags) -> bool:
    direction, against = ("forward", "yes") if _ONE_WAY.get(tags.get("oneway", "")) == _BACKWARD else ("backward", "-1")
    return tags.get(f"bicycle:{direction}") in ("yes", "designated", "permissive") or any(
        tags.get(key, "").startswith("opposite")
        or (tags.get(f"{key}:oneway") in (against, "no") and tags.get(key) not in ("no", "separate"))
        for key in _CYCLEWAYS
    )
