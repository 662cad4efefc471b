"""What each vehicle of a plan has done by a given time, and where that leaves it."""

from collections.abc import Mapping
from dataclasses import dataclass

from georoute.model.errors import InputError
from georoute.planning.replanning.day import Day
from georoute.planning.replanning.leg_parts import Cut, cut_leg, joined_legs
from georoute.planning.replanning.reported import certain, reported_course
from georoute.planning.results.plan_file import Json
from georoute.planning.results.route_json import Course, seconds_between


@dataclass(frozen=True)
class Past:
    course: Course  # it ends when the vehicle is free to go on
    at: str | None  # the place where it then is, or that it was heading for; None if it has finished
    cut: Cut | None = None  # if it is between places
    behind: int = 0  # stops, against the plan

    @property
    def metres(self) -> float:
        return float(
            sum(leg["distance_m"] for leg in self.course.legs) + (self.cut.leg["distance_m"] if self.cut else 0)
        )

    def then(self, future: Course) -> Course:
        past, legs = self.course, list(future.legs)
        if self.cut and legs:
            legs[0] = joined_legs(self.cut.leg, legs[0])
        stops, violations = past.stops + future.stops, past.violations + future.violations
        if future.rest and past.stops and future.rest["at"] == (last := past.stops[-1])["id"]:
            waited = last["waiting_s"] + seconds_between(last["leave"], future.rest["start"])
            stops[len(past.stops) - 1] = last | {"leave": future.rest["end"], "waiting_s": waited}
        return Course(
            past.start, future.end, past.rest or future.rest, stops, past.legs + legs, violations, future.by_ferry
        )


def past_of(day: Day, route: Json, done: Mapping[str, float] | None, cancelled: set[str]) -> Past | None:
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
        course = reported_course(day, route, settled, reported)
        at = course.stops[-1]["id"] if course.stops else day.found.job.vehicles[route["kind"]].start
        return Past(course, at, behind=len(left) - len(reported))
    if day.seconds(route["start"]) >= day.now and not reported:
        return None
    return _as_scheduled(day, route, route["stops"][: len(set(reached) - cancelled)])


def _as_scheduled(day: Day, route: Json, reached: list[Json]) -> Past:
    ids = {visit["id"] for visit in reached}
    legs = [leg for leg in route["legs"] if leg["to"] in ids]
    onward = next(iter(route["legs"][len(legs) :]), None)
    broken = [fault for fault in day.violations if fault["vehicle"] == route["vehicle"]]
    visits = [certain(visit) if day.seconds(visit["arrive"]) <= day.now else visit for visit in reached]
    if onward is None or (day.seconds(route["end"]) <= day.now and len(reached) == len(route["stops"])):
        return Past(Course(route["start"], route["end"], route["break"], visits, route["legs"], broken), None)
    rest = route["break"] if route["break"] and route["break"]["at"] in (*ids, onward["from"]) else None
    course = Course(route["start"], onward["depart"], rest, visits, legs, [f for f in broken if f["id"] in ids])
    driven = day.now - day.seconds(onward["depart"])
    if driven <= 0:
        return Past(course, onward["from"])
    cut = cut_leg(day.found.grounds[day.profile(route)], onward, driven)
    ready = max(day.now, day.seconds(onward["depart"]) + cut.leg["geometry_s"][-1])
    return Past(course._replace(end=day.clock.iso(ready)), onward["to"], cut)
