"""A profile in OSM's terms: the transport modes that it belongs to, and the measures that signs limit."""

from bisect import bisect_left
from functools import cache

from georoute.roads.profile import Profile

MOTOR_MODES = ("hgv_articulated", "hgv", "goods", "motorcar", "motor_vehicle", "vehicle")
MODES = (*MOTOR_MODES, "bicycle", "foot")
OTHER_MODES = (
    "agricultural", "atv", "bus", "caravan", "coach", "disabled", "emergency", "forestry", "golf_cart", "hazmat",
    "horse", "hov", "military", "mofa", "moped", "motorcycle", "motorhome", "psv", "share_taxi", "ski", "snowmobile",
    "taxi", "tourist_bus", "trailer", "tram",
)  # fmt: skip
_HEAVIEST_CAR_T, _HEAVIEST_VAN_T, _HEAVIEST_RIGID_T = 2.5, 3.5, 26
_HEAVIEST_T_BY_AXLES = (18, 26, 32)  # on two, three and four axles
_REAR_AXLE_SHARE, _MOST_AXLE_LOAD_T = 0.6, 11.5


@cache
def mode_keys(profile: Profile) -> tuple[str, ...]:
    """The vehicle's transport modes, the most specific first."""
    if not profile.motorised:
        return ("bicycle", "vehicle") if profile.mode == "bike" else ("foot",)
    is_truck, weight = profile.mode == "truck", profile.weight_t
    belongs = {
        "hgv_articulated": weight > _HEAVIEST_RIGID_T,
        "hgv": is_truck or weight > _HEAVIEST_VAN_T,
        "goods": (is_truck or weight > _HEAVIEST_CAR_T) and weight <= _HEAVIEST_VAN_T,
    }
    return tuple(mode for mode in MOTOR_MODES if belongs.get(mode, True))


@cache
def measures(profile: Profile) -> dict[str, float]:
    """In metres and tonnes, or as counts. A driver is alone, and does not stay."""
    weight = profile.weight_t
    axles = 2 + bisect_left(_HEAVIEST_T_BY_AXLES, weight)
    motor_wheels = 4 * axles - 2 if weight > _HEAVIEST_VAN_T else 4
    return {
        "height": profile.height_m,
        "width": profile.width_m,
        "length": profile.length_m,
        "weight": weight,
        "weightrating": weight,
        "axleload": max(min(_REAR_AXLE_SHARE * weight, _MOST_AXLE_LOAD_T), weight / axles),
        "axles": axles,
        "wheels": {"bike": 2, "foot": 0}.get(profile.mode, motor_wheels),
        "occupants": 1,
        "draught": 0,
        "stay": 0,
    }
