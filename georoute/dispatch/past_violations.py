"""The violations in what has been driven, which no re-plan can undo."""

from collections import Counter

from georoute.dispatch.day import Day
from georoute.problem.constraints.base import Violation
from georoute.problem.constraints.breaks import break_windows
from georoute.problem.constraints.route_position import RoutePosition
from georoute.problem.data import Tour, excess
from georoute.results.calls import is_reload
from georoute.results.plan_file import Json
from georoute.results.route_json import RoutePart


def past_violations(day: Day, route: Json, driven: RoutePart, stops: set[str]) -> list[Json]:
    """Those of the plan that are at these stops, or in the breaks, reloads and loads of the part."""
    vehicle, start = day.problem.vehicles[route["kind"]], day.seconds(driven.start)
    owed = [window for window in break_windows(vehicle, start) if window.latest >= start]
    states = [route["loaded"], *(call["load"] for call in driven.calls)]
    capacity = day.request.vehicles[route["kind"]].capacity
    past = Counter(
        {
            "break": sum(
                day.seconds(each["start"]) > window.latest for each, window in zip(driven.breaks, owed, strict=False)
            ),
            "reload_hours": sum(
                day.seconds(call["start"]) > vehicle["reload_closes"] for call in driven.calls if is_reload(call)
            ),
            "capacity": sum(any(excess(load.get(unit, 0), most) for load in states) for unit, most in capacity.items()),
        }
    )
    found = []
    for violation in (each for each in day.violations if each["vehicle"] == route["vehicle"]):
        if violation["id"] in stops or past[violation["rule"]] > 0:
            past[violation["rule"]] -= 1
            found.append(violation)
    return found


def with_positions_checked(day: Day, route: Json, whole: RoutePart) -> RoutePart:
    """Whether a stop is first or last shows only in the whole route."""
    found = [each for each in whole.violations if each["rule"] != "route_position"]
    stops = [visit["id"] for visit in whole.stops]
    for index, stop in enumerate(stops):
        others = {"first": index, "last": len(stops) - 1 - index}.get(day.goods.stops[stop].route_position or "")
        if others:
            violation = Violation("route_position", others, 0, day.place[stop])
            detail = RoutePosition().explain(day.request, Tour(route["kind"], []), violation)
            found.append({"id": stop, "rule": violation.rule, "detail": detail})
    return whole._replace(violations=found)
