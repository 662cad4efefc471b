"""What a re-plan changed, in words."""

from collections.abc import Iterator

from georoute.common.text import listed
from georoute.results.plan_file import Json
from georoute.results.route_json import seconds_between


def changes(old: Json, new: Json, behind: dict[str, int]) -> list[Json]:
    """`behind` is how many stops each vehicle was reported to be behind its plan."""
    found = [*_of_vehicles(old, new, behind), *_of_stops(old, new)]
    return [dict(zip(("change", "vehicle", "id", "detail"), change, strict=True)) for change in found]


def _of_vehicles(old: Json, new: Json, behind: dict[str, int]) -> Iterator[tuple[str, str, None, str]]:
    before, after = ({route["vehicle"]: route for route in plan["routes"]} for plan in (old, new))
    for name in (name for name in before if name not in after):
        yield "unused", name, None, "is no longer needed"
    for name, route in after.items():
        if name not in before:
            yield "new_route", name, None, f"leaves at {route['start'][11:16]} on a new route"
            continue
        if stops := behind.get(name):
            yield (
                "off_schedule",
                name,
                None,
                f"is {abs(stops)} stop{'s' * (abs(stops) > 1)} {'behind' if stops > 0 else 'ahead'}",
            )
        ids = [[visit["id"] for visit in each["stops"]] for each in (before[name], route)]
        was, now = ([stop for stop in own if stop in other] for own, other in (ids, ids[::-1]))
        if first := next((stop for stop, former in zip(now, was, strict=True) if stop != former), None):
            yield "reordered", name, None, f"has a new order from {first} on"
        if len(times := [each["start"][11:16] for each in route["reloads"]]) != len(before[name]["reloads"]):
            yield "reloads", name, None, f"reloads at {listed(times)}" if times else "no longer reloads"
        paths = {(leg["from"], leg["to"]): leg["osm_nodes"] for leg in before[name]["legs"]}
        if legs := sum(
            paths.get((leg["from"], leg["to"]), leg["osm_nodes"]) != leg["osm_nodes"] for leg in route["legs"]
        ):
            yield "rerouted", name, None, f"takes other roads on {legs} leg{'s' * (legs > 1)}"
        for key, verb in (("start", "leaves"), ("end", "ends")):
            if minutes := int(seconds_between(before[name][key], route[key]) / 60):
                shift = f"{abs(minutes)} min {'later' if minutes > 0 else 'earlier'}"
                yield f"new_{key}", name, None, f"{verb} at {route[key][11:16]}, {shift}"


def _of_stops(old: Json, new: Json) -> Iterator[tuple[str, str | None, str, str]]:
    before, after = (
        {visit["id"]: (route["vehicle"], visit) for route in plan["routes"] for visit in route["stops"]}
        for plan in (old, new)
    )
    known, still = ([stop["id"] for stop in plan["inputs"]["stops"]] for plan in (old, new))
    returned = {each["id"] for route in new["routes"] for each in route.get("returns", ())}
    for stop in sorted(set(known) - set(still)):
        detail = "is cancelled" + ", and its goods go back" * (stop in returned)
        yield "cancelled", before.get(stop, (None,))[0], stop, detail
    was_left_out = {stop["id"] for stop in old["unassigned"]}
    for stop in new["unassigned"]:
        if stop["id"] not in was_left_out:
            yield "left_out", before.get(stop["id"], (None,))[0], stop["id"], f"is left out: {stop['detail']}"
    for stop, (vehicle, visit) in after.items():
        former, planned = before.get(stop, (None, {"late_s": 0}))
        if former is None:
            yield "added", vehicle, stop, f"goes on vehicle {vehicle}, at {visit['start'][11:16]}"
        elif former != vehicle:
            yield "moved", vehicle, stop, f"moves from vehicle {former} to {vehicle}"
        if visit["late_s"] and not planned["late_s"]:
            yield "late", vehicle, stop, f"will be {max(1, round(visit['late_s'] / 60))} min late"
        elif planned["late_s"] and not visit["late_s"]:
            yield "on_time", vehicle, stop, "is on time again"
