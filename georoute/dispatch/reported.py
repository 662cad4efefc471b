"""The route so far of a vehicle that has served other stops than its schedule says.

It leaves the last of them now. Nobody told us when it was where, so those times are estimates.
"""

from collections.abc import Iterator

import numpy as np

from georoute.common.arrays import Floats
from georoute.directions.legs import measured
from georoute.dispatch.day import Day
from georoute.problem.constraints.windows import hours_of
from georoute.problem.data import excess
from georoute.results.calls import calls_of, is_reload, legs_by_call, place_of
from georoute.results.plan_file import Json
from georoute.results.route_json import RoutePart, leg_json, seconds_between, visit_json


def reported_part(day: Day, route: Json, settled: list[Json], since: list[Json]) -> RoutePart:
    """`settled` are the calls that were over by the last re-plan, and `since` the stops that were served after them."""
    planned, iso = calls_of(route), day.clock.iso
    origin = place_of(settled[-1]) if settled else day.start_of(route)
    onward = planned[len(settled)]["arrive"] if planned[len(settled) :] else route["end"]
    breaks = _breaks_begun(day, route, route["start"], onward)
    anchor = day.seconds(settled[-1]["leave"] if settled else breaks[-1]["end"] if breaks else route["start"])
    calls = list(_with_reloads(day, route, settled, since))
    rests = [_breaks_begun(day, route, call["arrive"], call["leave"]) for call in calls]
    retraced, times = _retraced(day, route, origin, calls, rests, anchor)
    start, scale, times = _ending_now(times, anchor, day.now)
    legs = [leg for call, leg in legs_by_call(planned, route["legs"]).items() if call < len(settled)]
    legs += [_leg_at(day, leg, *at[:2]) for leg, at in zip(retraced, times.tolist(), strict=True) if leg]
    made = list(map(certain, settled))
    for call, rest, (_, arrive, begin, leave) in zip(calls, rests, times.tolist(), strict=True):
        lengths = [round(scale * _length(each)) for each in rest]
        for index, each in enumerate(rest):
            ends = leave - sum(lengths[index:]), leave - sum(lengths[index + 1 :])
            breaks.append(each | {"start": iso(ends[0]), "end": iso(ends[1])})
        made.append(_call_at(day, call, scale, sum(lengths), arrive, begin, leave))
    if settled and not calls:
        made[-1] = made[-1] | {"leave": iso(day.now), "waiting_s": made[-1]["waiting_s"] + round(day.now - anchor)}
    part = RoutePart(route["start"] if anchor <= day.now else iso(start), iso(day.now), breaks, made, legs, [])
    late = [
        {"id": stop["id"], "rule": "window", "detail": f"service started at about {stop['start'][11:16]}, too late"}
        for stop in part.stops
        if excess(day.seconds(stop["start"]), day.problem.places["closes"][day.place[stop["id"]]])
    ]
    return part._replace(violations=late)


def certain(call: Json) -> Json:
    if is_reload(call):
        return call
    known = {key: value for key, value in call.items() if key != "within_allowance"}
    return known | {"arrive_p90": call["arrive"], "on_time": float(not call["late_s"])}


def _with_reloads(day: Day, route: Json, settled: list[Json], since: list[Json]) -> Iterator[Json]:
    """A stop of a later trip shows that the vehicle has reloaded, unless it needs no goods and may have come early."""
    loaded = {1, *(call["trip"] for call in settled)}
    waiting = [visit for visit in route["stops"] if visit not in settled]
    for visit in since:
        is_early = not day.goods.needs_depot(visit["id"]) and any(other["trip"] in loaded for other in waiting)
        if visit["trip"] not in loaded and not is_early:
            loaded.add(visit["trip"])
            yield route["reloads"][visit["trip"] - 2]
        waiting.remove(visit)
        yield visit


def _breaks_begun(day: Day, route: Json, start: str, end: str) -> list[Json]:
    """Those between two times that have begun by now."""
    begun = (each for each in route["breaks"] if day.seconds(each["start"]) <= day.now)
    return [each for each in begun if day.seconds(start) <= day.seconds(each["start"]) < day.seconds(end)]


def _length(rest: Json) -> int:
    return seconds_between(rest["start"], rest["end"])


def _retraced(
    day: Day, route: Json, origin: str, calls: list[Json], rests: list[list[Json]], time: float
) -> tuple[list[Json | None], Floats]:
    """The leg to each call, and rows of (depart, arrive, start, leave)."""
    planned = {(leg["from"], leg["to"]): leg for leg in route["legs"]}
    legs, times = [], []
    for call, rest in zip(calls, rests, strict=True):
        leg = planned.get((origin, place_of(call))) or _searched(day, route, origin, place_of(call), time)
        arrive = time + (leg["driving_s"] if leg else 0)
        ready = arrive + call.get("parking_s", 0) + call.get("walking_s", 0)
        start = ready + call["waiting_s"] * (day.seconds(call["start"]) <= day.now)
        legs.append(leg)
        times.append((time, arrive, start, start + call[_work(call)] + sum(map(_length, rest))))
        origin, time = place_of(call), times[-1][-1]
    return legs, np.array(times, float).reshape(-1, 4)


def _work(call: Json) -> str:
    return "reload_s" if is_reload(call) else "service_s"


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


def _call_at(day: Day, call: Json, scale: float, resting: int, arrive: float, start: float, leave: float) -> Json:
    work = max(0, min(round(scale * call[_work(call)]), round(leave - start) - resting))
    parking = min(round(scale * call.get("parking_s", 0)), round(start - arrive))
    walking = min(round(scale * call.get("walking_s", 0)), round(start - arrive) - parking)
    figures: Json = {_work(call): work, "waiting_s": max(0, round(leave - arrive) - parking - walking - work - resting)}
    if "walk" in call:
        one_way = walking / 2 if call["walking_s"] else scale * seconds_between(call["at_door"], call["start"])
        figures |= {"walking_s": walking, "at_door": day.clock.iso(start - one_way)}
    if is_reload(call):
        times = {"arrive": arrive, "start": start, "leave": leave}
        return call | {name: day.clock.iso(time) for name, time in times.items()} | figures
    place = day.place[call["id"]]
    late = excess(start, float(hours_of(day.problem, place).due_at(start)))
    price = round(float(late * day.problem.places["late_cost"][place]), 2)
    timed = visit_json(day.clock, day.request.places[place], arrive, start, leave, late)
    return certain(call | timed | figures | {"parking_s": parking, "late_cost": price})


def _leg_at(day: Day, leg: Json, depart: float, arrive: float) -> Json:
    passing = np.round(np.array(leg["geometry_s"]) * (arrive - depart) / max([1, *leg["geometry_s"]])).astype(int)
    times = {"depart": day.clock.iso(depart), "driving_s": round(arrive - depart), "geometry_s": passing.tolist()}
    if leg.get("waiting_s"):
        times["waiting_s"] = round(leg["waiting_s"] * (arrive - depart) / max(1, leg["driving_s"]))
    return measured(leg | times)
