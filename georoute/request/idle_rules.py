"""Notes on options and columns that are read, but cannot have an effect."""

from collections.abc import Iterator

from georoute.common.text import listed
from georoute.request.stop_fields import Stop
from georoute.request.vehicle_fields import Vehicle

_NOT_FOR_DEPOTS: dict[str, object] = {
    "pickup_at": None, "ready": None, "skip_cost": None, "allow_late_min": None, "late_cost_per_min": None,
    "only_vehicle": frozenset(), "route_position": None, "parking_s": 0.0, "kerb_side": None,
}  # fmt: skip


def on_depots(depots: list[Stop]) -> Iterator[str]:
    for depot in depots:
        given = [name for name, unset in _NOT_FOR_DEPOTS.items() if getattr(depot, name) not in (unset, 0)]
        if given := ["pickup"] * any(depot.pickup.values()) + [name.replace("g_s", "g_min") for name in given]:
            yield f"{depot.id!r} is a depot, so these are not used for it: {listed(given)}."


def on_stops(stops: list[Stop]) -> Iterator[str]:
    if any(stop.allow_late_min for stop in stops) and not any(map(_may_be_late, stops)):
        yield "Allowing lateness has no effect, since no stop that it is allowed for has a window that closes."
    if ids := [repr(s.id) for s in stops if s.late_cost_per_min and _closes(s) and s.allow_late_min is None]:
        yield f"late_cost_per_min has no effect for {listed(ids)}. Give allow_late_min or --allow-late too."
    elif any(stop.late_cost_per_min for stop in stops) and not any(s.late_cost_per_min and _closes(s) for s in stops):
        yield "late_cost_per_min has no effect, since no stop that has it has a window that closes."
    if ids := [repr(stop.id) for stop in stops if stop.ready is not None and stop.pickup_at]:
        yield f"ready is for goods from the depot, so it has no effect for {listed(ids)}. Give the pickup a window."


def on_reloads(fleet: list[Vehicle], stops: list[Stop]) -> Iterator[str]:
    reloading = [vehicle for vehicle in fleet if vehicle.reload_min is not None]
    has_loads = any(any((stop.demand | stop.pickup).values()) for stop in stops)
    has_reason = any(stop.ready is not None for stop in stops) or (has_loads and any(v.capacity for v in reloading))
    if reloading and not has_reason:
        yield "No vehicle needs to reload, since none has a capacity that limits it, and no goods are ready later."


def _closes(stop: Stop) -> bool:
    return any(latest is not None for _, latest in stop.windows)


def _may_be_late(stop: Stop) -> bool:
    return bool(stop.allow_late_min) and _closes(stop)
