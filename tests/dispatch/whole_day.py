"""An independent check of a whole day with every rule, from the user's rows and what plan.json holds."""

from datetime import datetime
from itertools import pairwise

import pytest

UNITS = ("kg", "m3")


def at(time):
    """Seconds since midnight, of an ISO time or of HH:MM."""
    moment = datetime.fromisoformat(time) if "T" in time else datetime.strptime(time, "%H:%M")
    return 3600 * moment.hour + 60 * moment.minute + moment.second


def calls(route):
    return sorted(route["stops"] + route["reloads"], key=lambda call: (call["trip"], "id" in call))


def amount(row, name):
    return [row.get(f"{name}_{unit}") or 0 for unit in UNITS]


class World:
    """Follows every parcel through the plans of a day. What had happened by a plan's `now` is never forgotten."""

    def __init__(self, rows, fleet):
        self.rows, self.fleet = {row["id"]: row for row in rows}, {van["id"]: van for van in fleet}
        self.loaded = {}  # the stop whose goods it is: (vehicle, trip)
        self.known_at = {}  # of added stops

    def add(self, rows, now):
        self.rows |= {row["id"]: row for row in rows}
        self.known_at |= {row["id"]: at(now) for row in rows}

    def note_what_is_loaded(self, plan, now):
        for route in plan._document["routes"]:
            loadings = [route["start"], *(reload["start"] for reload in route["reloads"])]
            for visit in route["stops"]:
                if self._is_from_depot(visit["id"]) and at(loadings[visit["trip"] - 1]) < at(now):
                    self.loaded.setdefault(visit["id"], (route["vehicle"], visit["trip"]))
            for visit in (visit for visit in route["stops"] if at(visit["start"]) <= at(now)):
                for row in (row for row in self.rows.values() if row.get("pickup_at") == visit["id"]):
                    if row["id"] in (stop["id"] for stop in route["stops"]):
                        self.loaded.setdefault(row["id"], (route["vehicle"], visit["trip"]))

    def check(self, plan, *, has_estimates=False):
        document = plan._document
        served = [visit["id"] for route in document["routes"] for visit in route["stops"]]
        cancelled = [stop["id"] for stop in document["inputs"].get("cancelled", ())]
        assert sorted(["depot", *served, *cancelled, *(s["id"] for s in document["unassigned"])]) == sorted(self.rows)
        assert set(self.loaded) <= {*served, *cancelled}
        names = [route["vehicle"] for route in document["routes"]]
        assert len(set(names)) == len(names)
        for route in document["routes"]:
            van = self.fleet[route["vehicle"].split("-")[0]]
            assert sum(name.split("-")[0] == van["id"] for name in names) <= van.get("count", 1)
            flagged = {(v["rule"], v["id"]) for v in document["violations"] if v["vehicle"] == route["vehicle"]}
            self._check_goods(route, van, flagged, cancelled, has_estimates)
            self._check_stops(route, van, flagged, has_estimates)
            self._check_times(route, van, flagged, has_estimates)

    def _is_from_depot(self, stop):
        return any(amount(self.rows[stop], "demand")) and not self.rows[stop].get("pickup_at")

    def _check_goods(self, route, van, flagged, cancelled, has_estimates):
        aboard, own = {}, [visit["id"] for visit in route["stops"]]
        start = {"trip": 1, "start": route["start"], "load": route["loaded"]}
        for call, leg in zip([start, *calls(route)], route["legs"], strict=True):
            here = route["vehicle"], call["trip"]
            if "id" in call:
                row = self.rows[call["id"]]
                assert self.loaded.get(row["id"], here) == here
                assert not any(amount(row, "demand")) or aboard.pop(row["id"])
                aboard[f"from {row['id']}"] = amount(row, "pickup")
                for other in (other for other in self.rows.values() if other.get("pickup_at") == row["id"]):
                    assert other["id"] in own + cancelled
                    if other["id"] in own or other["id"] in self.loaded:
                        aboard[other["id"]] = amount(other, "demand")
            else:
                assert not set(aboard) & set(own)
                goods = [visit["id"] for visit in route["stops"] if visit["trip"] == call["trip"]]
                goods += [stop for stop, where in self.loaded.items() if where == here]
                aboard = {stop: amount(self.rows[stop], "demand") for stop in goods if self._is_from_depot(stop)}
                for stop in () if has_estimates else aboard:
                    assert at(call["start"]) >= max(
                        at(self.rows[stop].get("ready") or "00:00"), self.known_at.get(stop, 0)
                    )
            for index, unit in enumerate(UNITS):
                load = sum(each[index] for each in aboard.values())
                assert call["load"][unit] == leg["load"][unit] == pytest.approx(load)
                # Only goods that go back can overfill a vehicle.
                assert load <= van[f"capacity_{unit}"] or (("capacity", None) in flagged and cancelled)

    def _check_stops(self, route, van, flagged, has_estimates):
        spot = None
        for index, visit in enumerate(route["stops"]):
            row, start = self.rows[visit["id"]], at(visit["start"])
            assert row.get("only_vehicle") in (None, van["id"], route["vehicle"])
            assert {"first": 0, "last": len(route["stops"]) - 1}.get(row.get("route_position"), index) == index
            assert start >= self.known_at.get(row["id"], 0)
            if has_estimates:
                continue
            windows = [list(map(at, each.split("-"))) for each in (row.get("window") or "00:00-23:59").split(", ")]
            late = min(max(0, start - closes) for opens, closes in windows if opens <= start)
            assert visit["late_s"] == late
            assert (late > 60 * (row.get("allow_late_min") or 0)) == (("window", row["id"]) in flagged)
            spot, before = (row["lat"], row["lon"], visit["trip"]), spot
            assert visit["parking_s"] == (0 if spot == before else 60 * (row.get("parking_min") or 0))

    def _check_times(self, route, van, flagged, has_estimates):
        made, breaks = calls(route), [(at(each["start"]), at(each["end"])) for each in route["breaks"]]
        places = ["depot", *(call.get("id") or call["at"] for call in made), "depot"]
        assert [(leg["from"], leg["to"]) for leg in route["legs"]] == list(pairwise(places))
        for leg, before, after in zip(route["legs"], [None, *made], [*made, None], strict=True):
            assert at(leg["depart"]) == at(before["leave"]) if before else at(leg["depart"]) >= at(route["start"])
            assert at(leg["depart"]) + leg["geometry_s"][-1] == pytest.approx(
                at(after["arrive"] if after else route["end"]), abs=1
            )
        for call in made:
            arrive, start, leave = (at(call[key]) for key in ("arrive", "start", "leave"))
            work = call["service_s" if "id" in call else "reload_s"]
            resting = sum(end - begin for begin, end in breaks if arrive <= begin and end <= leave)
            assert arrive + call.get("parking_s", 0) <= start <= leave - work
            assert leave - arrive == pytest.approx(call.get("parking_s", 0) + work + resting + call["waiting_s"], abs=2)
        assert len(route["reloads"]) <= van.get("max_reloads", 99 * ("reload_min" in van))
        opens, closes = map(at, van["shift"].split("-"))
        assert (at(route["end"]) > closes) == (("until", None) in flagged)
        if has_estimates:
            return
        assert at(route["start"]) >= opens
        assert all(reload["reload_s"] == 60 * van["reload_min"] for reload in route["reloads"])
        rules = [
            [van[f"{name}_{key}"] for key in ("min", "earliest", "latest")]
            for name in ("break", "break_2")
            if f"{name}_min" in van
        ]
        rules = [
            (60 * minutes, at(first), at(last)) for minutes, first, last in rules if at(last) >= at(route["start"])
        ]
        assert len(breaks) <= len(rules)
        for (length, first, _), (begin, end) in zip(rules, breaks, strict=False):
            assert (end - begin, begin >= first) == (length, True)
        begins = [*(begin for begin, _ in breaks), *[at(route["end"])] * len(rules)]
        assert any(begin > last for (*_, last), begin in zip(rules, begins, strict=False)) == (
            ("break", None) in flagged
        )
