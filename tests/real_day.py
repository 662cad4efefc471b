"""A small day with every rule that shows in the outputs, in a given order, so that its loads are known."""

import georoute
from tests.towns import TUESDAY

AWKWARD = "=1+1 <b>&</script>"
CELLS = {
    "s1": {"demand_kg": 30, "demand_m3": 1, "parking_min": 4},
    "s2": {"name": AWKWARD},
    "s3": {"demand_kg": 20, "pickup_kg": 7, "latest": "08:10", "allow_late_min": 120, "late_cost_per_min": 6},
    "s4": {"demand_kg": 15, "demand_m3": 0.5, "pickup_at": "s2"},
    "s5": {"demand_kg": 40, "ready": "10:00"},
    "s6": {"demand_kg": 25, "demand_m3": 2, "window": "6-7, 7:30-7:45, 9-16"},
    "s7": {"demand_kg": 5, "skip_cost": 90},
}
ORDER = ["s1", "s2", "s3", "s4", "depot", "s5", "s6"]
VAN = {
    "id": "van", "capacity_kg": 70, "capacity_m3": 3, "reload_min": 20,
    "break_min": 10, "break_earliest": "08:15", "break_latest": "09:00",
    "break_2_min": 15, "break_2_earliest": "10:20", "break_2_latest": "10:45",
}  # fmt: skip


def stops_of_the_day(town, **own):
    """The stop s5 lies at the depot."""
    rows = [row | CELLS.get(row["id"], {}) | own for row in town.stops(7, service_min=lambda _: 15)]
    rows[5] |= {axis: rows[0][axis] for axis in ("lat", "lon")}
    return rows


def evaluate_the_day(town, order=None, **own):
    order = [{"vehicle": "van", "id": place} for place in ORDER] if order is None else order
    stops = stops_of_the_day(town, **own)
    return georoute.evaluate(stops, town.path, order=order, vehicles=[VAN], depart=f"{TUESDAY} 08:00")
