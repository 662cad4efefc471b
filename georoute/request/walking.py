"""The option `walk_speed`."""

from numbers import Real

from georoute.common.errors import InputError

USUAL_KMH = 4.5  # with a parcel
LEAST_WALK_M = 50.0  # nearer to the road, the walk is part of the service: a pin is often in the middle of its building
_SLOWEST_KMH, _FASTEST_KMH = 1.0, 20.0


def read_walk_speed(kmh: object, *, has_matrix: bool) -> float:
    """It is 0 if walks are not counted."""
    if kmh is None:
        return 0.0 if has_matrix else USUAL_KMH
    if isinstance(kmh, bool) or not isinstance(kmh, Real) or (kmh and not _SLOWEST_KMH <= float(kmh) <= _FASTEST_KMH):
        raise InputError(
            f"walk_speed must be from {_SLOWEST_KMH:g} to {_FASTEST_KMH:g} km/h, or 0 to count no walks, not {kmh!r}."
        )
    if kmh and has_matrix:
        raise InputError("walk_speed needs roads. A matrix does not say how far a stop is from the road.")
    return float(kmh)
