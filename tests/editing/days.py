"""Small days with the rules that an edit must cope with, and a comparison with `evaluate`."""

import georoute
from tests.towns import TUESDAY

QUICK = {"iterations": 300, "threads": 1}
BREAK = {"break_min": 10, "break_earliest": "08:20", "break_latest": "09:00"}


def stops_on(grid, count=12, **cells):
    """`cells` are further ones, by id."""
    rows = grid.stops(count, demand=lambda rng: rng.randint(1, 3), service_min=lambda rng: rng.randint(5, 12))
    return [row | cells.get(row["id"], {}) for row in rows]


def day(grid, kind):
    """(stops, options)"""
    windows = {"s2": {"latest": "08:30"}, "s5": {"earliest": "09:00", "latest": "09:30"}, "s9": {"earliest": "08:45"}}
    pairs = {"s4": {"pickup_at": "s3"}, "s8": {"pickup_at": "s7"}, "s1": {"pickup": 2}, "s6": {"skills": "cold"}}
    fleet = [
        {"id": "van", "count": 2, "capacity": 9, "skills": "cold", **BREAK},
        {"id": "bike", "count": 2, "capacity": 4, "profile": "bike"},
    ]
    stops, on_roads = stops_on(grid, **windows), {"roads": grid.path, "depart": f"{TUESDAY} 08:00"}
    if kind == "matrix":
        legs = [(a["id"], b["id"], 60 + 2e4 * abs(a["lat"] - b["lat"])) for a in stops for b in stops if a is not b]
        table = [{"from": a, "to": b, "driving_s": round(time), "distance_m": round(9 * time)} for a, b, time in legs]
        return stops, {"matrix": table, "depart": f"{TUESDAY} 08:00", "timezone": "UTC", "capacity": 9}
    return {
        "windows": (stops, on_roads | {"capacity": 9, "vehicles": 4}),
        "shift": (stops, {"roads": grid.path, "shift": f"{TUESDAY} 08:00-12:00", "capacity": 9, "on_time": 0.8}),
        "reloads": (stops, on_roads | {"capacity": 8, "vehicles": 2, "reload": 10}),
        "mixed": (stops_on(grid, **windows | pairs), on_roads | {"vehicles": fleet}),
        "kerb": (stops, on_roads | {"capacity": 9, "u_turns": "none", "kerb_side": True, "allow_late": 10}),
        "open": (stops, on_roads | {"vehicles": [{"id": "van", "count": 3, "capacity": 10, "end": "none"}]}),
    }[kind]


def planned(grid, kind="windows"):
    stops, options = day(grid, kind)
    return georoute.plan(stops, **options, **QUICK)


def orders(plan):
    return {route["vehicle"]: [visit["id"] for visit in route["stops"]] for route in plan._document["routes"]}


def vehicle_of(plan, stop):
    return next((name for name, stops in orders(plan).items() if stop in stops), None)


def assert_as_evaluated(plan, stops, options):
    ours, theirs = plan._document, georoute.evaluate(stops, order=plan, **options)._document
    assert ours["routes"] == theirs["routes"]
    assert ours["violations"] == theirs["violations"]
    assert [stop["id"] for stop in ours["unassigned"]] == [stop["id"] for stop in theirs["unassigned"]]
    totals = theirs["summary"].keys() - {"solver", "notes"}
    assert {key: ours["summary"][key] for key in totals} == {key: theirs["summary"][key] for key in totals}
