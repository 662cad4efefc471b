"""The reported chances, against a Monte Carlo that knows only plan.json and the stop list."""

import json
from datetime import datetime

import numpy as np
import pytest

import georoute
from georoute.traffic.delays import USUAL
from tests.towns import TUESDAY

DAYS, EIGHT = 40_000, datetime.fromisoformat(f"{TUESDAY}T08:00:00+01:00")


def minutes(iso):
    return (datetime.fromisoformat(iso) - EIGHT).total_seconds() / 60


def clock(after_eight):
    return f"{8 + after_eight // 60:02}:{after_eight % 60:02}"


def leg_minutes(legs):
    """[leg, day]"""
    apart = np.abs(np.subtract.outer(range(len(legs)), range(len(legs))))
    correlation = USUAL.same_day + (1 - USUAL.same_day) * (USUAL.next_leg / (1 - USUAL.same_day)) ** apart
    normal = np.random.default_rng(7).multivariate_normal(np.zeros(len(legs)), correlation, DAYS).T
    mean, sd = (np.array([[leg[key] / 60] for leg in legs]) for key in ("driving_s", "driving_sd_s"))
    sigma = np.sqrt(np.log(1 + (sd / np.maximum(mean, 1e-9)) ** 2))
    return mean * np.exp(sigma * normal - sigma**2 / 2)


def drive(route, windows, allowed, ready, breaks_open):
    """By stop: (its arrivals, whether it is served within a window, whether within the allowance)."""
    calls = sorted(route["stops"] + route["reloads"], key=lambda call: call["arrive"])
    breaks, driven = list(zip(route["breaks"], breaks_open, strict=False)), {}

    def rest(time, planned_until):
        while breaks and breaks[0][0]["end"] <= planned_until:
            taken, opens = breaks.pop(0)
            time = np.maximum(time, opens) + minutes(taken["end"]) - minutes(taken["start"])
        return time

    time = rest(np.full(DAYS, minutes(route["start"])), route["legs"][0]["depart"])
    for call, driving in zip(calls, leg_minutes(route["legs"]), strict=False):
        arrive = time + driving
        time = rest(arrive + call.get("parking_s", 0) / 60, call["start"])
        if "id" in call:
            own = windows.get(call["id"], [(0, np.inf)])
            time = np.select([time <= end + allowed for _, end in own], [np.maximum(time, at) for at, _ in own], time)
            within = np.any([(at <= time) & (time <= end) for at, end in own], axis=0)
            driven[call["id"]] = arrive, within, time <= own[-1][1] + allowed
        else:
            trip = next(stop["trip"] for stop in route["stops"] if stop["arrive"] >= call["leave"])
            time = np.maximum(time, max(ready.get(stop["id"], 0) for stop in route["stops"] if stop["trip"] == trip))
        time = rest(time + (call.get("service_s", 0) + call.get("reload_s", 0)) / 60, call["leave"])
    return driven


@pytest.mark.parametrize("allowed", [0, 2])
@pytest.mark.parametrize("is_rich", [False, True])
def test_chances_are_those_of_driving_the_plan(grid, tmp_path, is_rich, allowed):
    rows, windows, ready = grid.stops(12, 3, service_min=lambda _: 2, demand=lambda _: 1), {}, {}
    van, order = {"id": "van"}, [row["id"] for row in rows[1:]]
    if is_rich:
        van |= {"capacity": 6, "reload_min": 5, "break_min": 10, "break_earliest": "08:15", "break_latest": "08:30"}
        van |= {"break_2_min": 5, "break_2_earliest": "09:05", "break_2_latest": "09:15"}
        order.insert(6, "depot")
        for row in rows[1::2]:
            row["parking_min"] = 3

    def timed():
        options = {"vehicles": [van], "depart": f"{TUESDAY} 08:00", "allow_late": allowed or None, "on_time": 0.5}
        plan = georoute.evaluate(rows, grid.path, order=[{"vehicle": "van", "id": at} for at in order], **options)
        plan.save(tmp_path / "plan.json")
        return json.loads((tmp_path / "plan.json").read_text())["routes"][0]

    # Each rule is put just where the vehicle comes, so that it bites on some days and not on others.
    for index, row in enumerate(rows[1:]):
        route = timed()
        if is_rich and index == 6:
            ready[row["id"]] = round(minutes(route["reloads"][0]["start"])) + 1
            row["ready"] = clock(ready[row["id"]])
            route = timed()
        at = round(minutes(route["stops"][index]["start"]))
        kinds = [(0, at + 1)], [(at + 1, at + 2)], [(0, 1), (at - 1, at + 1), (at + 5, at + 6), (at + 10, at + 11)]
        windows[row["id"]] = kinds[index % 3]
        row["window"] = ", ".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in kinds[index % 3])

    route = timed()
    assert (len(route["breaks"]), len(route["reloads"])) == ((2, 1) if is_rich else (0, 0))
    assert sum(0.2 < stop["on_time"] < 0.9 for stop in route["stops"]) >= 4
    driven = drive(route, windows, allowed, ready, [15, 65])
    for stop in route["stops"]:
        arrive, within, within_allowance = driven[stop["id"]]
        assert stop["on_time"] == pytest.approx(within.mean(), abs=0.03)
        assert stop.get("within_allowance", stop["on_time"]) == pytest.approx(within_allowance.mean(), abs=0.03)
        assert (arrive <= minutes(stop["arrive_p90"])).mean() == pytest.approx(0.9, abs=0.02)
