"""Who may pass a node, and how long that takes."""

from functools import lru_cache
from itertools import product

from georoute.connectors.osm import conditionals, size_limits, values
from georoute.connectors.osm.access import (
    Access,
    Passage,
    further_rules,
    opened_at_times,
    signed_access,
    without_access_prefix,
)
from georoute.connectors.osm.extract import Tags
from georoute.connectors.osm.vehicle import MODES, MOTOR_MODES, mode_keys
from georoute.roads.conditions import ALL_DAY
from georoute.roads.profile import Profile

DELAY_S = {"traffic_signals": 4.0, "stop": 2.0}  # by `highway` value
_ACCESS_KEYS = ("access", *MODES, *(f"access:{mode}" for mode in MODES))
_LIMIT_KEYS = (
    *size_limits.LIMITS,
    *map(":".join, product(size_limits.LIMITS, (*size_limits.QUALIFIERS, *MOTOR_MODES))),
)
# A node without any of these lets everyone pass.
RULE_KEYS = frozenset({"barrier", *map("".join, product((*_ACCESS_KEYS, *_LIMIT_KEYS), ("", ":conditional")))})

_GATES = {
    "gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "hampshire_gate", "bump_gate", "toll_booth",
    "border_control", "checkpoint",
}  # fmt: skip
_NO_OBSTACLE = {
    "no", "yes", "entrance", "cattle_grid", "height_restrictor", "width_restrictor", "sally_port", "arch", "coupure",
    "toll_gantry", "chicane",
}  # fmt: skip
_WALLS = {"wall", "city_wall", "retaining_wall", "fence", "hedge", "ditch", "guard_rail", "cable_barrier"}
_ON_FOOT_ONLY = {"stile", "horse_stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_REMOVABLE = {"chain", "rope", "bar", "removable", "foldable"}  # values of `barrier` or of `bollard`
_HIGHEST_KERB_M = 0.08
_USUAL_HEIGHT_BAR = "2.2"
# On these nodes, access tags are about crossing the road or about a place beside it, or face only one way.
_ROADSIDE_KEYS = {"shop", "tourism", "leisure", "public_transport"}
_DIRECTION_KEYS = {"direction", "traffic_sign:forward", "traffic_sign:backward"}
_ROADSIDE_HIGHWAYS = {"crossing", "traffic_signals", "bus_stop"}


def node_passage(tags: Tags, profile: Profile) -> Passage:
    return Passage(Access.PUBLIC) if RULE_KEYS.isdisjoint(tags) else _passage(tuple(tags.items()), profile)


@lru_cache(2**12)  # most barriers are tagged alike
def _passage(items: tuple[tuple[str, str], ...], profile: Profile) -> Passage:
    tags = _about_passing(without_access_prefix(dict(items)))
    signed = signed_access(tags, profile, mode_keys(profile))
    rules = list(further_rules(tags, profile))
    barriers = values.listed(tags.get("barrier", "no"))
    is_fixed = any(_barrier_access(barrier, tags, profile, Access.PUBLIC) == Access.CLOSED for barrier in barriers)
    kind = Access.CLOSED if is_fixed else Access.PUBLIC
    if signed is None:
        general = signed_access(tags, profile, ("access",))
        signed = max(_barrier_access(barrier, tags, profile, general) for barrier in barriers)
    elif not profile.motorised:  # there is a way round a lock for those who are named
        return Passage.under([*opened_at_times(tags, profile, signed, kind), *rules])
    locks = [(tags.get("locked"), ALL_DAY), *conditionals.for_vehicle(tags.get("locked:conditional", ""), profile)]
    rules += [(Access.LOCAL, hours) for locked, hours in locks if locked == "yes"]
    return Passage.under([*opened_at_times(tags, profile, signed, kind), *rules])


def node_delay_s(tags: Tags, profile: Profile) -> float:
    if tags.get("barrier") in _GATES:
        return 15.0 if profile.motorised else 5.0
    return DELAY_S.get(tags.get("highway", ""), 0.0)


def _about_passing(tags: Tags) -> Tags:
    """Without the tags that describe something else on the same node."""
    if tags.get("barrier") == "height_restrictor" and not any(key.startswith("maxheight") for key in tags):
        return {**tags, "maxheight": _USUAL_HEIGHT_BAR}
    if tags.get("barrier", "kerb") != "kerb":
        return tags
    is_roadside = (
        tags.get("highway") in _ROADSIDE_HIGHWAYS
        or tags.get("amenity", "parking_entrance") != "parking_entrance"
        or not (_ROADSIDE_KEYS | _DIRECTION_KEYS).isdisjoint(tags)
    )
    if is_roadside:
        return {key: value for key, value in tags.items() if key.startswith("max")}
    return {key: value for key, value in tags.items() if key != "opening_hours"}  # those of a shop behind its door


def _barrier_access(barrier: str, tags: Tags, profile: Profile, general: Access | None) -> Access:
    """What one barrier allows where no sign names the traveller's mode. `general` is its `access`."""
    if barrier in _GATES | _NO_OBSTACLE or _is_no_obstacle(barrier, tags):
        return general or Access.PUBLIC
    if not profile.motorised:
        blocks = (barrier in _WALLS and general is None) or (profile.mode == "bike" and barrier in _ON_FOOT_ONLY)
        return Access.CLOSED if blocks else general or Access.PUBLIC
    if tags.get("bollard") == "rising":
        return Access.LOCAL if general is None else general
    # `access=yes` on a fixed obstacle is meant for those who fit past it.
    is_opened = general == Access.LOCAL and tags.get("bollard", barrier) in _REMOVABLE
    return Access.LOCAL if is_opened else Access.CLOSED


def _is_no_obstacle(barrier: str, tags: Tags) -> bool:
    """A low kerb, or a fence of sound that keeps livestock back."""
    if barrier != "kerb":
        return barrier == "fence" and tags.get("sensory") in ("audible", "audio")
    height = values.metres(tags.get("kerb:height") or tags.get("height", ""))
    return tags.get("kerb") not in ("raised", "regular") if height is None else height <= _HIGHEST_KERB_M
