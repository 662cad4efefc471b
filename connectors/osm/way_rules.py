"""What a way's tags mean for one kind of vehicle: its class, speed, and whether one may stop there."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Ints
from georoute.connectors.osm import conditionals, values
from georoute.connectors.osm.access import Access, Passage, without_access_prefix
from georoute.connectors.osm.extract import DRIVING_SPEED, Tags, road_kind
from georoute.connectors.osm.one_way import names_a_direction
from georoute.connectors.osm.vehicle import mode_keys
from georoute.connectors.osm.way_access import passages
from georoute.roads.classes import RoadClass
from georoute.roads.conditions import ALL_DAY
from georoute.roads.profile import Profile

# (class, km/h on empty roads where no limit is mapped)
_KINDS: dict[str, tuple[RoadClass, float]] = {
    "motorway": (RoadClass.MOTORWAY, 90),
    "trunk": (RoadClass.TRUNK, 75),
    "primary": (RoadClass.PRIMARY, 52),
    "secondary": (RoadClass.SECONDARY, 46),
    "tertiary": (RoadClass.TERTIARY, 38),
    "unclassified": (RoadClass.RESIDENTIAL, 28),
    "residential": (RoadClass.RESIDENTIAL, 25),
    "road": (RoadClass.RESIDENTIAL, 25),
    "living_street": (RoadClass.RESIDENTIAL, 10),
    "service": (RoadClass.SERVICE, 15),
    "track": (RoadClass.SERVICE, 12),
    "ferry": (RoadClass.FERRY, 15),
}
_PATH = (RoadClass.PATH, 8)
_SHARE_OF_LIMIT = 0.8
_RAMP_SHARE = 0.55
# No rule reads a key that starts with one of these.
_DESCRIPTIVE = (
    "name", "alt_name", "old_name", "loc_name", "short_name", "official_name", "ref", "loc_ref", "int_ref", "wiki",
    "source", "note", "fixme", "check_date", "destination", "lanes", "turn", "lit", "sidewalk", "parking",
    "layer", "tiger", "addr", "postal_code", "is_in", "old_ref", "alt_ref", "comment", "description", "created_by",
    "operator", "start_date", "bridge", "embankment", "cutting", "covered", "level", "indoor", "incline", "step_count",
    "handrail", "wheelchair", "tactile_paving", "crossing", "segregated", "overtaking", "trolley_wire", "noexit",
)  # fmt: skip
_UNPAVED = {"unpaved", "gravel", "pebblestone", "rock", "dirt", "ground", "earth", "clay", "grass", "sand", "mud"}
_TOP_KMH_BY_SMOOTHNESS = {"bad": 40.0, "very_bad": 20.0, "horrible": 10.0, "very_horrible": 5.0}
NO_RULE = -1
_BIKE_KMH, _WALK_KMH, _TRUCK_TOP_KMH, _UNPAVED_TOP_KMH, _TRAIN_KMH = 16.0, 4.8, 80.0, 30.0, 50.0


class WayRule(NamedTuple):
    passages: tuple[Passage, Passage]  # forward, backward
    kmh: tuple[float, float]
    road_class: RoadClass
    stoppable: bool
    duration_s: float | None  # of a whole ferry crossing


def way_rules(ways: list[Tags], profile: Profile) -> tuple[list[WayRule], Ints]:
    """The rules, and each way's number among them, or NO_RULE. Most ways differ only in their names, and share one."""
    distinct = {id(tags): tags for tags in ways}
    ignored = {key for key in set().union(*distinct.values()) if key.startswith(_DESCRIPTIVE)}
    rules: list[WayRule] = []

    @cache
    def number(tags: tuple[tuple[str, str], ...]) -> int:
        if (rule := _way_rule(without_access_prefix(dict(tags)), profile)) is None:
            return NO_RULE
        rules.append(rule)
        return len(rules) - 1

    numbers = {
        key: number(tuple([tag for tag in tags.items() if tag[0] not in ignored])) for key, tags in distinct.items()
    }
    return rules, np.array([numbers[id(tags)] for tags in ways], int)


def _way_rule(tags: Tags, profile: Profile) -> WayRule | None:
    both_ways = passages(tags, profile)
    if all(passage.access == Access.CLOSED for passage in both_ways):
        return None
    kind = road_kind(tags)
    in_tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
    on_ramp = tags.get("highway", "").endswith("_link")
    kmh = _speed_kmh(tags, profile, "forward")
    return WayRule(
        both_ways,
        (kmh, _speed_kmh(tags, profile, "backward") if names_a_direction(tags) else kmh),
        _KINDS.get(kind, _PATH)[0],
        not (kind in ("motorway", "ferry") or tags.get("motorroad") == "yes" or on_ramp or in_tunnel),
        values.duration_s(tags.get("duration", "")) if kind == "ferry" else None,
    )


def _speed_kmh(tags: Tags, profile: Profile, direction: str) -> float:
    kind = road_kind(tags)
    road_class, usual = _KINDS.get(kind, _PATH)
    if kind == "ferry":
        return usual if tags["route"] == "ferry" else _TRAIN_KMH
    top = _TOP_KMH_BY_SMOOTHNESS.get(tags.get("smoothness", ""), math.inf)
    if not profile.motorised:
        return min(_own_power_kmh(tags, profile, kind), top)
    if tags.get("highway", "").endswith("_link"):
        usual *= _RAMP_SHARE
    keys = [f"maxspeed:{direction}", "maxspeed", "maxspeed:type", "zone:maxspeed"]
    limit = next((limit for key in keys if key in tags and (limit := values.speed_kmh(tags[key]))), None)
    speed = usual if limit is None else _SHARE_OF_LIMIT * limit
    if road_class >= RoadClass.RESIDENTIAL and kind != "unclassified":
        speed = min(speed, 1.4 * usual)  # a town-wide limit says little about its back streets
    speed = float(tags.get(f"{DRIVING_SPEED}:{direction}") or tags.get(DRIVING_SPEED) or speed)
    if profile.mode == "truck":
        speed = min(0.9 * speed, _TRUCK_TOP_KMH)
    if tags.get("surface") in _UNPAVED:
        top = min(top, _UNPAVED_TOP_KMH)
    return min(speed, top, _own_limit_kmh(tags, profile, direction))


def _own_limit_kmh(tags: Tags, profile: Profile, direction: str) -> float:
    """The lowest limit for this kind or weight of vehicle that holds all day."""
    limits = []
    for key in (key for key in tags if key.startswith("maxspeed:")):
        text, qualifiers = tags[key], key.split(":")[1:]
        if not {*mode_keys(profile), direction, "conditional"}.issuperset(qualifiers):
            continue
        if "conditional" in qualifiers:
            limits += [limit for limit, hours in conditionals.for_vehicle(text, profile) if hours == ALL_DAY]
        elif set(qualifiers) - {direction}:
            limits.append(text)
    return min((values.speed_kmh(limit) or math.inf for limit in limits), default=math.inf)


def _own_power_kmh(tags: Tags, profile: Profile, kind: str) -> float:
    if kind == "steps":
        return _WALK_KMH / 2
    signed = tags.get("bicycle")
    pushed = signed == "dismount" or (kind in ("footway", "pedestrian") and signed in (None, "unknown"))
    if profile.mode == "foot" or pushed:
        return _WALK_KMH
    return 0.7 * _BIKE_KMH if kind == "track" or tags.get("surface") in _UNPAVED else _BIKE_KMH
