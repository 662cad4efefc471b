"""What each vehicle of a plan has done by a given time, and where that leaves it."""

from collections.abc import Mapping
from dataclasses import dataclass

from georoute.common.errors import InputError
from georoute.dispatch.day import Day
from georoute.dispatch.leg_parts import Cut, cut_leg, joined_legs
from georoute.dispatch.reported import certain, reported_part
from georoute.problem.data import Usage
from georoute.results.plan_file import Json
from georoute.results.route_json import RoutePart, seconds_between


@dataclass(frozen=True)
class RouteProgress:
    part: RoutePart  # it ends when the vehicle is free to go on
    at: str | None  # the place where it then is, or that it was heading for; None if it has finished
    cut: Cut | None = None  # if it is between places
    behind: int = 0  # stops, against the plan

    @property
    def used(self) -> Usage:
        part, legs = self.part, self.part.legs + ([self.cut.leg] if self.cut else [])
        metres, driving = (float(sum(leg[key] for leg in legs)) for key in ("distance_m", "driving_s"))
        return Usage(len(part.stops), metres, driving, seconds_between(part.start, part.end))

    def then(self, future: RoutePart) -> RoutePart:
        driven, legs = self.part, list(future.legs)
        if self.cut and legs:
            legs[0] = joined_legs(self.cut.leg, legs[0])
        stops, violations = driven.calls + future.calls, driven.violations + future.violations
        if future.breaks and driven.stops and future.breaks[0]["at"] == (last := driven.stops[-1])["id"]:
            waited = last["waiting_s"] + seconds_between(last["leave"], future.breaks[0]["start"])
            stops[len(driven.calls) - 1] = last | {"leave": future.breaks[0]["end"], "waiting_s": waited}
        taken, legs = driven.breaks + future.breaks, driven.legs + legs
        return RoutePart(driven.start, future.end, taken, stops, legs, violations, future.by_ferry)


def progress_of(day: Day, route: Json, done: Mapping[str, float] | None, cancelled: set[str]) -> RouteProgress | None:
    """None if the vehicle has yet to leave. `done` ranks the stops served, and equal ranks keep the plan's order."""
    left, started, reached = (
        [visit["id"] for visit in route["stops"] if day.seconds(visit[key]) <= day.now]
        for key in ("leave", "start", "arrive")
    )
    settled = [visit for visit in route["stops"] if day.seconds(visit["leave"]) <= day.since]
    since = [visit["id"] for visit in route["stops"] if visit["id"] in (done or ()) and visit not in settled]
    reported = [*(visit["id"] for visit in settled), *sorted(since, key=lambda stop: (done or {})[stop])]
    for stop in cancelled.intersection(started if done is None else reported):
        raise InputError(
            f"The stop {stop!r} cannot be cancelled: it has been served."
            + " If it has not, list the stops that have with --done." * (done is None)
        )
    if done is not None and reported not in (left, started, reached):
        if not reported and day.request.places[day.place[day.start_of(route)]].is_open_end:
            return None  # an open route begins at its first stop
        part = reported_part(day, route, settled, reported)
        part.violations.extend(_broken(day, route, set(), part.breaks))
        at = part.stops[-1]["id"] if part.stops else day.start_of(route)
        return RouteProgress(part, at, behind=len(left) - len(reported))
    if day.seconds(route["start"]) >= day.now and not reported:
        return None
    if day.roads(route) is None:  # it cannot turn off, so the stop that it is heading for is as good as reached
        bound_for = {leg["to"] for leg in route["legs"] if day.seconds(leg["depart"]) < day.now}
        reached += [visit["id"] for visit in route["stops"] if visit["id"] in bound_for]
    return _as_scheduled(day, route, route["stops"][: len(set(reached) - cancelled)])


def _as_scheduled(day: Day, route: Json, reached: list[Json]) -> RouteProgress:
    ids = {visit["id"] for visit in reached}
    legs = [leg for leg in route["legs"] if leg["to"] in ids]
    onward = next(iter(route["legs"][len(legs) :]), None)
    visits = [certain(visit) if day.seconds(visit["arrive"]) <= day.now else visit for visit in reached]
    if onward is None or (day.seconds(route["end"]) <= day.now and len(reached) == len(route["stops"])):
        broken = [violation for violation in day.violations if violation["vehicle"] == route["vehicle"]]
        whole = RoutePart(route["start"], route["end"], route["breaks"], visits, route["legs"], broken)
        return RouteProgress(whole, None)
    breaks = [each for each in route["breaks"] if each["at"] in (*ids, onward["from"])]
    part = RoutePart(route["start"], onward["depart"], breaks, visits, legs, _broken(day, route, ids, breaks))
    driven = day.now - day.seconds(onward["depart"])
    if driven <= 0:
        return RouteProgress(part, onward["from"])
    cut = cut_leg(roads, onward, driven) if (roads := day.roads(route)) else Cut(onward, -1, 0.0, False)
    ready = max(day.now, day.seconds(onward["depart"]) + (cut.leg["geometry_s"] or [cut.leg["driving_s"]])[-1])
    return RouteProgress(part._replace(end=day.clock.iso(ready)), onward["to"], cut)


def _broken(day: Day, route: Json, stops: set[str], breaks: list[Json]) -> list[Json]:
    """The violations at these stops and of a break that is over, which no re-plan can undo."""
    own = (violation for violation in day.violations if violation["vehicle"] == route["vehicle"])
    return [violation for violation in own if violation["id"] in stops or (breaks and violation["rule"] == "break")]
