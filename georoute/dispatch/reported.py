"""The route so far of a vehicle that has served other stops than its schedule says.

It leaves the last of them now. Nobody told us when it was where, so those times are estimates.
"""

import numpy as np

from georoute.common.arrays import Floats
from georoute.dispatch.day import Day
from georoute.results.plan_file import Json
from georoute.results.route_json import RoutePart, leg_json, seconds_between, visit_json


def reported_part(day: Day, route: Json, settled: list[Json], reported: list[str]) -> RoutePart:
    """`settled` are the visits that were over by the last re-plan. `reported` holds their ids, and then the others'."""
    kept, iso = {visit["id"] for visit in settled}, day.clock.iso
    origin = settled[-1]["id"] if settled else day.start_of(route)
    break_taken = _break_taken(day, route, {*reported, origin})
    anchor = day.seconds(settled[-1]["leave"] if settled else route["start"])
    if break_taken and route["legs"] and not settled and break_taken["at"] == origin:
        anchor = day.seconds(route["legs"][0]["depart"])
    planned = {visit["id"]: visit for visit in route["stops"]}
    visits = [planned[stop] for stop in reported[len(settled) :]]
    retraced, times = _retraced(day, route, origin, visits, break_taken, anchor)
    start, scale, times = _ending_now(times, anchor, day.now)
    visits = [_visit_at(day, visit, scale, *at[1:]) for visit, at in zip(visits, times.tolist(), strict=True)]
    legs = [leg for leg in route["legs"] if leg["to"] in kept]
    legs += [_leg_at(day, leg, *at[:2]) for leg, at in zip(retraced, times.tolist(), strict=True) if leg]
    if break_taken and break_taken["at"] not in kept and visits and break_taken["at"] != origin:
        leave = day.seconds(next(visit["leave"] for visit in visits if visit["id"] == break_taken["at"]))
        break_taken = break_taken | {
            "start": iso(leave - scale * seconds_between(break_taken["start"], break_taken["end"])),
            "end": iso(leave),
        }
    stops = [*map(certain, settled), *visits]
    if settled and not visits:
        stops[-1] |= {"leave": iso(day.now), "waiting_s": stops[-1]["waiting_s"] + round(day.now - anchor)}
    late = [
        {"id": stop["id"], "rule": "window", "detail": f"service started at about {stop['start'][11:16]}, too late"}
        for stop in stops
        if stop["late_s"]
    ]
    breaks = [break_taken] if break_taken else []
    return RoutePart(route["start"] if anchor <= day.now else iso(start), iso(day.now), breaks, stops, legs, late)


def certain(visit: Json) -> Json:
    return visit | {"arrive_p90": visit["arrive"], "on_time": float(not visit["late_s"])}


def _break_taken(day: Day, route: Json, passed: set[str]) -> Json | None:
    break_taken = route["break"]
    return (
        break_taken
        if break_taken and break_taken["at"] in passed and day.seconds(break_taken["start"]) <= day.now
        else None
    )


def _retraced(
    day: Day, route: Json, origin: str, visits: list[Json], break_taken: Json | None, time: float
) -> tuple[list[Json | None], Floats]:
    """The leg to each visit, and rows of (depart, arrive, start, leave)."""
    planned = {(leg["from"], leg["to"]): leg for leg in route["legs"]}
    legs, times = [], []
    for visit in visits:
        leg = planned.get((origin, visit["id"])) or _searched(day, route, origin, visit["id"], time)
        arrive = time + (leg["driving_s"] if leg else 0)
        start = arrive + visit["waiting_s"] * (day.seconds(visit["start"]) <= day.now)
        resting = (
            seconds_between(break_taken["start"], break_taken["end"])
            if break_taken and break_taken["at"] == visit["id"]
            else 0
        )
        legs.append(leg)
        times.append((time, arrive, start, start + visit["service_s"] + resting))
        origin, time = visit["id"], times[-1][-1]
    return legs, np.array(times, float).reshape(-1, 4)


def _ending_now(times: Floats, anchor: float, now: float) -> tuple[float, float, Floats]:
    """(start, scale, times). Those that run past now are squeezed, or moved if the vehicle left before it was due."""
    end = times[-1, -1] if len(times) else anchor
    start = anchor if anchor <= now else max(0.0, now - (end - anchor))
    scale = min(1.0, (now - start) / max(end - anchor, 1))
    times = np.round(start + (times - anchor) * scale)
    times[-1:, -1] = now
    return start, scale, times


def _searched(day: Day, route: Json, origin: str, destination: str, leave: float) -> Json | None:
    course = day.problem.roads.course(route["kind"], day.place[origin], day.place[destination], leave)
    return course and leg_json(day.clock, course, origin, destination, leave)


def _visit_at(day: Day, visit: Json, scale: float, arrive: float, start: float, leave: float) -> Json:
    point = day.place[visit["id"]]
    late = max(0.0, start - day.problem.places["closes"][point])
    service = min(round(scale * visit["service_s"]), round(leave - start))
    timed = visit_json(day.clock, day.request.places[point], arrive, start, leave, late)
    return certain(visit | timed | {"service_s": service, "waiting_s": round(leave - arrive - service)})


def _leg_at(day: Day, leg: Json, depart: float, arrive: float) -> Json:
    passing = np.round(np.array(leg["geometry_s"]) * (arrive - depart) / max([1, *leg["geometry_s"]])).astype(int)
    return leg | {"depart": day.clock.iso(depart), "driving_s": round(arrive - depart), "geometry_s": passing.tolist()}
