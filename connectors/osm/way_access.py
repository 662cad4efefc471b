"""Who may use a way, given its kind, its state and its signs."""

from collections.abc import Iterator

from georoute.connectors.osm import conditionals, one_way
from georoute.connectors.osm.access import Access, Passage, further_rules, opened_at_times, signed_access
from georoute.connectors.osm.extract import Tags, road_kind
from georoute.connectors.osm.vehicle import MOTOR_MODES, mode_keys
from georoute.roads.conditions import ALL_DAY, EXCEPT
from georoute.roads.profile import MODES, Profile

_STREETS = {"trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street", "road"}
_PATHS = {
    "pedestrian", "footway", "path", "cycleway", "bridleway", "steps", "platform", "corridor", "elevator", "busway",
}  # fmt: skip
_OPEN_PATHS = {"bike": {"path", "cycleway", "pedestrian", "footway"}, "foot": _PATHS - {"busway"}}
_CLOSED = Passage(Access.CLOSED)
_MOTOR, _WHEELED = ("car", "truck"), ("car", "truck", "bike")
# What the state of a way allows, whatever its signs say: (key, values, who is concerned, access).
_STATES = (
    ("impassable", ("yes",), MODES, Access.CLOSED),
    ("status", ("impassable",), MODES, Access.CLOSED),
    ("construction", ("yes",), MODES, Access.CLOSED),
    ("proposed", ("yes",), MODES, Access.CLOSED),
    ("area", ("yes",), _MOTOR, Access.CLOSED),
    ("highway", ("steps", "elevator"), _MOTOR, Access.CLOSED),
    ("abandoned", ("yes",), _MOTOR, Access.CLOSED),
    ("disused", ("yes",), _MOTOR, Access.LOCAL),
    ("smoothness", ("impassable",), _WHEELED, Access.CLOSED),
    ("smoothness", ("very_horrible",), _MOTOR, Access.CLOSED),
    ("smoothness", ("horrible",), _MOTOR, Access.LOCAL),
    ("4wd_only", ("yes",), _MOTOR, Access.CLOSED),
    ("4wd_only", ("recommended",), _MOTOR, Access.LOCAL),
    ("ice_road", ("yes",), MODES, Access.LOCAL),
    ("winter_road", ("yes",), MODES, Access.LOCAL),
    ("sac_scale", ("mountain_hiking", "demanding_mountain_hiking"), _WHEELED, Access.LOCAL),
    ("sac_scale", ("alpine_hiking", "demanding_alpine_hiking", "difficult_alpine_hiking"), MODES, Access.CLOSED),
)


def passages(tags: Tags, profile: Profile) -> tuple[Passage, Passage]:
    """(forward, backward)"""
    usual = _usual_access(tags, profile)
    if usual is None:
        return _CLOSED, _CLOSED
    forward = backward = _passage(tags, profile, usual, "forward")
    if one_way.names_a_direction(tags) or conditionals.occur_in(tags):
        backward = _passage(tags, profile, usual, "backward")
    allowed = one_way.directions(tags, profile)
    return (
        forward if allowed[0] else _against_one_way(tags, profile, forward, "forward"),
        backward if allowed[1] else _against_one_way(tags, profile, backward, "backward"),
    )


def _against_one_way(tags: Tags, profile: Profile, passage: Passage, direction: str) -> Passage:
    if not conditionals.occur_in(tags) or not (lifted := list(one_way.hours(tags, profile, direction, allowed=True))):
        return _CLOSED
    closed = [(Access.CLOSED, EXCEPT.join((ALL_DAY, *lifted)))] * (ALL_DAY not in lifted)
    return Passage.under([(passage.access, ALL_DAY), *passage.sometimes, *closed])


def _usual_access(tags: Tags, profile: Profile) -> Access | None:
    """What the kind of road implies, or None if it is no road at all."""
    kind = road_kind(tags)
    if kind == "ferry":
        return Access.PUBLIC if _is_carried(tags, profile) else Access.CLOSED
    if kind == "motorway" or (kind in _STREETS and tags.get("motorroad") == "yes"):
        return Access.PUBLIC if profile.motorised else Access.CLOSED
    if kind in _STREETS:
        return Access.PUBLIC
    if kind in ("service", "track"):
        if not profile.motorised:
            return Access.PUBLIC
        return Access.CLOSED if tags.get("service") in ("emergency_access", "bus") else Access.LOCAL
    if kind not in _PATHS:
        return None
    return Access.PUBLIC if kind in _OPEN_PATHS.get(profile.mode, ()) else Access.CLOSED


def _is_carried(tags: Tags, profile: Profile) -> bool:
    """A car train takes only motor vehicles. A ferry that names only walkers and bikes is not known to take more."""
    if tags["route"] == "shuttle_train":
        return profile.motorised

    def names(*modes: str) -> bool:
        return any(signed_access(tags, profile, (mode,)) in (Access.PUBLIC, Access.LOCAL) for mode in modes)

    takes_cars = names(*MOTOR_MODES) or tags.get("ferry") in {*_STREETS, "motorway", "service"}
    return not profile.motorised or takes_cars or not (names("foot", "bicycle") or tags.get("ferry") in _PATHS)


def _passage(tags: Tags, profile: Profile, usual: Access, direction: str) -> Passage:
    signed = signed_access(tags, profile, mode_keys(profile), direction)
    if signed is None:
        # A general `access=yes` does not open a footway to cars.
        signed = max(usual, signed_access(tags, profile, ("access",), direction) or Access.PUBLIC)
    elif profile.motorised and usual != Access.PUBLIC:
        signed = max(signed, Access.LOCAL)
    rules = opened_at_times(tags, profile, signed, usual, direction)
    if (Access.CLOSED, ALL_DAY) in rules:
        return _CLOSED
    rules += further_rules(tags, profile, direction)
    rules += [(access, ALL_DAY) for key, bad, who, access in _STATES if tags.get(key) in bad and profile.mode in who]
    if conditionals.occur_in(tags) or "hov" in " ".join(tags):
        rules += [(Access.CLOSED, hours) for hours in one_way.hours(tags, profile, direction, allowed=False)]
        rules += [(Access.CLOSED, hours) for hours in _car_pool_hours(tags, profile, direction) if profile.motorised]
    return Passage.under(rules)


def _car_pool_hours(tags: Tags, profile: Profile, direction: str) -> Iterator[str]:
    """When every lane is kept for vehicles with passengers."""
    for key in (f"hov:lanes:{direction}", "hov:lanes", f"hov:{direction}", "hov"):
        rules = [(tags.get(key, ""), ALL_DAY), *conditionals.for_vehicle(tags.get(f"{key}:conditional", ""), profile)]
        yield from (hours for lanes, hours in rules if set(lanes.split("|")) == {"designated"})
        if key in tags:
            return
