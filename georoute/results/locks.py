"""Locks as plan.json holds them, under the optional key `locks`."""

from georoute.results.plan_file import Json

REMOVED = "removed"  # the reason of a stop that was taken out by hand


def locks_json(document: Json) -> dict[str, list[str]]:
    """In the plan's order. A lock ends when its stop or its route is gone."""
    saved, routes = document.get("locks") or {}, document["routes"]
    stops, vehicles = (set(saved.get(key) or ()) for key in ("stops", "vehicles"))
    return {
        "stops": [visit["id"] for route in routes for visit in route["stops"] if visit["id"] in stops],
        "vehicles": [route["vehicle"] for route in routes if route["vehicle"] in vehicles],
    }


def with_locks(document: Json, locks: Json | None) -> Json:
    held = locks_json(document | {"locks": locks})
    return {key: part for key, part in document.items() if key != "locks"} | (
        {"locks": held} if any(held.values()) else {}
    )
