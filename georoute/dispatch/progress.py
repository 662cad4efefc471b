"""What each vehicle of a plan has done by a given time, and where that leaves it."""

from collections.abc import Mapping
from dataclasses import dataclass

from georoute.common.errors import InputError
from georoute.dispatch.day import Day
from georoute.dispatch.leg_parts import Cut, cut_leg, joined_legs
from georoute.dispatch.past_violations import past_violations
from georoute.dispatch.reported import certain, reported_part
from georoute.problem.constraints.base import UnderWay
from georoute.problem.data import Usage
from georoute.results.calls import calls_of, is_reload, legs_by_call, place_of
from georoute.results.plan_file import Json
from georoute.results.route_json import RoutePart, seconds_between


@dataclass(frozen=True)
class RouteProgress:
    part: RoutePart  # it ends when the vehicle is free to go on
    at: str | None  # the place where it then is, or that it was heading for; None if it has finished
    cut: Cut | None = None  # if it is between places
    behind: int = 0  # stops, against the plan
    waits_to_load: bool = False  # it has come to a reload, which has not begun and is not in `part`

    @property
    def reloads(self) -> list[Json]:
        return list(filter(is_reload, self.part.calls))

    def state(self, day: Day) -> UnderWay:
        part, legs = self.part, self.part.legs + ([self.cut.leg] if self.cut else [])
        metres, driving = (float(sum(leg[key] for leg in legs)) for key in ("distance_m", "driving_s"))
        used = Usage(len(part.stops), metres, driving, seconds_between(part.start, part.end))
        return UnderWay(day.seconds(part.end), used, len(part.breaks), self.cut is not None, len(self.reloads))

    def then(self, future: RoutePart) -> RoutePart:
        driven, legs, calls = self.part, list(future.legs), self.part.calls + future.calls
        if self.cut and 0 in legs_by_call(future.calls, legs):
            legs[0] = joined_legs(self.cut.leg, legs[0])
        elif self.cut:  # it goes on to a place that is no way off
            legs.insert(0, self.cut.leg)
        arrive = future.calls[0]["arrive"] if future.calls else future.end
        for each in future.breaks if driven.calls else ():
            if seconds_between(each["start"], arrive) > 0:  # before it leaves the call that it is at
                last = calls[len(driven.calls) - 1]
                waited = last["waiting_s"] + seconds_between(last["leave"], each["start"])
                calls[len(driven.calls) - 1] = last | {"leave": each["end"], "waiting_s": waited}
        is_overloaded = any(each["rule"] == "capacity" for each in driven.violations)
        broken = driven.violations + [v for v in future.violations if not (is_overloaded and v["rule"] == "capacity")]
        breaks = driven.breaks + future.breaks
        return RoutePart(driven.start, future.end, breaks, calls, driven.legs + legs, broken, future.by_ferry)


def progress_of(day: Day, route: Json, done: Mapping[str, float] | None) -> RouteProgress | None:
    """None if the vehicle has yet to leave. `done` ranks the stops served, and equal ranks keep the plan's order."""
    left, started, reached = (
        [visit["id"] for visit in route["stops"] if day.seconds(visit[key]) <= day.now]
        for key in ("leave", "start", "arrive")
    )
    settled = [call for call in calls_of(route) if day.seconds(call["leave"]) <= day.since]
    since = [visit for visit in route["stops"] if visit["id"] in (done or ()) and visit not in settled]
    since.sort(key=lambda visit: (done or {})[visit["id"]])
    reported = [call["id"] for call in settled + since if not is_reload(call)]
    for stop in day.cancelled.intersection(started if done is None else reported):
        raise InputError(
            f"The stop {stop!r} cannot be cancelled: it has been served."
            + " If it has not, list the stops that have with --done." * (done is None)
        )
    if done is not None and reported not in (left, started, reached):
        if not settled and not since and day.request.places[day.place[day.start_of(route)]].is_open_end:
            return None  # an open route begins at its first stop
        _check_pairs(day, route, reported)
        part = reported_part(day, route, settled, since)
        part.violations.extend(past_violations(day, route, part, set()))
        at = place_of(part.calls[-1]) if part.calls else day.start_of(route)
        return RouteProgress(part, at, behind=len(left) - len(reported))
    if day.seconds(route["start"]) >= day.now and not reported:
        return None
    return _as_scheduled(day, route)


def _check_pairs(day: Day, route: Json, reported: list[str]) -> None:
    planned = [visit["id"] for visit in route["stops"]]
    for index, stop in enumerate(reported):
        pickup = day.goods.stops[stop].pickup_at
        if pickup in planned[: planned.index(stop)] and pickup not in reported[:index]:
            raise InputError(f"done: {stop!r} is loaded at {pickup!r}, which is not listed as done before it.")


def _as_scheduled(day: Day, route: Json) -> RouteProgress:
    calls = calls_of(route)
    legs = legs_by_call(calls, route["legs"])
    count = sum(day.seconds(call["arrive"]) <= day.now for call in calls)
    if day.roads(route) is None and count in legs and day.seconds(legs[count]["depart"]) < day.now:
        count = min(count + 1, len(calls))  # it cannot turn off, so the call it is heading for is as good as reached
    if count and calls[count - 1].get("id") in day.cancelled:
        count -= 1
    made = [certain(call) if day.seconds(call["arrive"]) <= day.now else call for call in calls[:count]]

    def part_until(end: str, made: list[Json], driven: int, breaks_before: float) -> RoutePart:
        breaks = [each for each in route["breaks"] if day.seconds(each["start"]) < breaks_before]
        part = RoutePart(route["start"], end, breaks, made, [legs[call] for call in legs if call < driven], [])
        return part._replace(violations=past_violations(day, route, part, {visit["id"] for visit in part.stops}))

    if count == len(calls) and day.seconds(route["end"]) <= day.now:
        broken = [violation for violation in day.violations if violation["vehicle"] == route["vehicle"]]
        whole = RoutePart(route["start"], route["end"], route["breaks"], made, route["legs"], broken)
        return RouteProgress(whole._replace(returns=route.get("returns", ())), None)
    if made and _has_yet_to_begin(day, route, made[-1]):
        part = part_until(made[-1]["arrive"], made[:-1], count, max(day.now, day.seconds(made[-1]["arrive"])))
        return RouteProgress(part, made[-1]["at"], waits_to_load=True)
    onward, here = legs.get(count), place_of(made[-1]) if made else day.start_of(route)
    leave = onward["depart"] if onward else made[-1]["leave"] if made else route["start"]
    part, driven = part_until(leave, made, count, day.seconds(leave)), day.now - day.seconds(leave)
    if onward is None or driven <= 0:
        return RouteProgress(part._replace(end=day.clock.iso(max(day.now, day.seconds(leave)))), here)
    cut = cut_leg(roads, onward, driven) if (roads := day.roads(route)) else Cut(onward, -1, 0.0, False)
    ready = max(day.now, day.seconds(leave) + (cut.leg["geometry_s"] or [cut.leg["driving_s"]])[-1])
    return RouteProgress(part._replace(end=day.clock.iso(ready)), onward["to"], cut)


def _has_yet_to_begin(day: Day, route: Json, call: Json) -> bool:
    """Of a reload. One that breaks a rule, as in a given order, is left as it was planned."""
    vehicle = day.problem.vehicles[route["kind"]]
    return bool(
        is_reload(call)
        and day.now <= day.seconds(call["start"]) <= vehicle["reload_closes"]
        and day.place[call["at"]] == vehicle["reload_at"]
        and len(route["reloads"]) <= vehicle["max_reloads"]
    )
