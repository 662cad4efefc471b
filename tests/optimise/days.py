"""Random days that mix all the rules, and a check of a plan against the user's rows that shares no code with it."""

import random
from datetime import datetime
from itertools import groupby, pairwise

from tests.towns import TUESDAY


def seconds(text):
    moment = datetime.fromisoformat(text if "T" in text else f"{TUESDAY} {text}")
    return moment.hour * 3600 + moment.minute * 60 + moment.second


def random_day(town, seed, count=24):
    """(stops, vehicles). The row s1 is a second depot."""
    rng = random.Random(seed)
    rows = town.stops(count, seed, service_min=lambda rng: rng.randint(2, 12))
    rows[1]["service_min"] = 0
    for before, row in pairwise(rows[1:]):
        row |= {"demand_kg": rng.randint(1, 9), "demand_m3": rng.randint(0, 3)}
        hours = sorted(rng.sample(range(8, 14), rng.randint(1, 4)))
        cells = {
            "window": (0.5, ", ".join(f"{hour:02}:00-{hour:02}:{rng.choice([20, 45])}" for hour in hours)),
            "allow_late_min": (0.3, rng.choice([5, 30])),
            "pickup_kg": (0.3, rng.randint(1, 12)),
            "pickup_at": (0.2 * (before["id"] != "s1" and before.get("route_position") != "last"), before["id"]),
            "skip_cost": (0.2, rng.choice([60, 600, 6000])),
            "only_vehicle": (0.1, rng.choice(["van-1", "van", "cart"])),
            "parking_min": (0.3, 3),
        }
        row |= {name: cell for name, (share, cell) in cells.items() if rng.random() < share}
        if "pickup_at" not in row:
            row |= rng.choice([{}] * 7 + [{"ready": "10:00"}, {"route_position": rng.choice(["first", "last"])}])
        if before["id"] != "s1" and rng.random() < 0.15:
            row |= {name: before.get(name) for name in ("lat", "lon", "parking_min")}
    van = {"id": "van", "count": 2, "capacity_kg": 22, "capacity_m3": 7, "reload_min": 10, "max_reloads": 2}
    van |= {"break_min": 10, "break_earliest": "09:30", "break_latest": "10:30"}
    van |= {"break_2_min": 20, "break_2_earliest": "12:00", "break_2_latest": "13:00"}
    van |= rng.choice([{"shift": "08:00-14:30"}, {"earliest": "08:00", "latest": "14:30"}])
    cart = {"id": "cart", "capacity_kg": 12, "capacity_m3": 4, "reload_min": 5, "reload_at": "s1"}
    return rows, [van, cart | {"shift": "08:00-11:00"}]


def check_day(document, rows, vehicles):
    stops = {row["id"]: row for row in rows[2:]}
    served = [stop["id"] for route in document["routes"] for stop in route["stops"]]
    assert sorted(served + [stop["id"] for stop in document["unassigned"]]) == sorted(stops)
    assert all((key in served) == (row.get("pickup_at", key) in served) for key, row in stops.items())
    for route in document["routes"]:
        (vehicle,) = (own for own in vehicles if route["vehicle"].startswith(own["id"]))
        own = [stops[visit["id"]] for visit in route["stops"]]
        assert all(route["vehicle"].startswith(row.get("only_vehicle", "")) for row in own)
        assert all(b.get("route_position") != "first" and a.get("route_position") != "last" for a, b in pairwise(own))
        assert len(route["reloads"]) <= vehicle.get("max_reloads", 99)
        assert seconds(route["end"]) <= seconds(vehicle.get("latest") or vehicle["shift"][-5:])
        _check_trips(route, stops, vehicle)
        _check_times(route, stops, vehicle)


def _check_trips(route, stops, vehicle):
    departures = [(0, route["start"]), *((each["after_stops"], each["start"]) for each in route["reloads"])]
    for (first, loaded), (end, _) in pairwise([*departures, (None, None)]):
        trip = [stops[visit["id"]] for visit in route["stops"][first:end]]
        assert all(seconds(row.get("ready", "00:00")) <= seconds(loaded) for row in trip)
        on_board = [row for row in trip if "pickup_at" not in row]
        collected = 0
        for row in [None, *trip]:
            if row:
                on_board.remove(row)
                on_board += [other for other in stops.values() if other.get("pickup_at") == row["id"]]
                collected += row.get("pickup_kg", 0)
            assert sum(each["demand_kg"] for each in on_board) + collected <= vehicle["capacity_kg"]
            assert sum(each["demand_m3"] for each in on_board) <= vehicle["capacity_m3"]
        assert not on_board


def _check_times(route, stops, vehicle):
    for each in route["reloads"]:
        assert each["at"] == vehicle.get("reload_at", "depot")
        assert seconds(each["leave"]) - seconds(each["start"]) >= 60 * vehicle["reload_min"]
    calls = sorted(route["stops"] + route["reloads"], key=lambda call: (call["arrive"], call["leave"]))
    time = seconds(route["legs"][0]["depart"])
    for call, leg in zip(calls, route["legs"], strict=False):
        assert seconds(call["arrive"]) == time + leg["driving_s"]
        time = seconds(call["leave"])
    for _, in_a_row in groupby(
        calls, lambda call: "id" in call and (stops[call["id"]]["lat"], stops[call["id"]]["lon"])
    ):
        first = next(in_a_row)
        parking = 60 * (stops[first["id"]].get("parking_min") or 0) if "id" in first else 0
        assert seconds(first["start"]) >= seconds(first["arrive"]) + parking
    for visit in route["stops"]:
        row, start = stops[visit["id"]], seconds(visit["start"])
        assert seconds(visit["leave"]) >= start + 60 * row["service_min"]
        windows = [[seconds(end) for end in text.split("-")] for text in row.get("window", "00:00-23:00").split(", ")]
        late = min(max(0, start - closes) for opens, closes in windows if opens <= start)
        assert visit["late_s"] == late <= 60 * row.get("allow_late_min", 0)
    owed = [
        name for name in ("break", "break_2") if seconds(vehicle.get(f"{name}_latest", "23:00")) < seconds(route["end"])
    ]
    for name, taken in zip(owed, route["breaks"][: len(owed)], strict=True):
        assert seconds(vehicle[f"{name}_earliest"]) <= seconds(taken["start"]) <= seconds(vehicle[f"{name}_latest"])
        assert seconds(taken["end"]) - seconds(taken["start"]) == 60 * vehicle[f"{name}_min"]


def with_cells(town, *cells, **columns):
    """A depot, and a stop s1, s2, ... for each of `cells`."""
    depot, *stops = town.stops(len(cells))
    return [depot, *(row | columns | own for row, own in zip(stops, cells, strict=True))]


def calls(plan):
    """Each route's ids, with the places of its reloads."""
    return [" ".join(leg["to"] for leg in route["legs"][:-1]) for route in plan._document["routes"]]


def reasons(plan):
    return {stop["id"]: (stop["reason"], stop["detail"]) for stop in plan._document["unassigned"]}


def violations(plan):
    return [(each["id"], each["rule"], each["detail"]) for each in plan._document["violations"]]


def notes(plan):
    return " ".join(plan.summary["notes"])
