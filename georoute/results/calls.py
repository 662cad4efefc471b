"""A route's calls, which are its stops and reloads in driving order, and the loads that follow from them.

All of it works on what plan.json holds, so it serves a route that was put together from parts, and a stored one.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

Json = dict[str, Any]
Amounts = dict[str, float]  # by unit


def is_reload(call: Json) -> bool:
    return "at" in call


def place_of(call: Json) -> str:
    return str(call["at" if is_reload(call) else "id"])


def calls_of(route: Json) -> list[Json]:
    calls = list(route["stops"])
    for reload in reversed(route["reloads"]):
        calls.insert(reload["after_stops"], reload)
    return calls


def trips_of(calls: list[Json]) -> list[list[Json]]:
    """The stops from each departure to the next reload or the end. The first list may be empty."""
    trips: list[list[Json]] = [[]]
    for call in calls:
        if is_reload(call):
            trips.append([])
        else:
            trips[-1].append(call)
    return trips


class Cargo:
    """What the stops of a plan send and receive."""

    def __init__(self, stops: list[Json]) -> None:
        self.stops = {stop["id"]: stop for stop in stops}
        self.receivers = {stop["pickup_at"]: stop for stop in stops if stop.get("pickup_at")}  # by their pickup's id
        self.units = sorted({unit for stop in stops for unit in (*stop["demand"], *(stop.get("pickup") or ()))})

    def from_depot(self, stop: str) -> Amounts:
        return {} if self.stops[stop].get("pickup_at") else self.stops[stop]["demand"]

    def for_depot(self, stop: str) -> Amounts:
        return self.stops[stop].get("pickup") or {}

    def for_receiver(self, stop: str) -> Amounts:
        return self.receivers[stop]["demand"] if stop in self.receivers else {}

    def total(self, parts: Iterable[Mapping[str, float]], less: Mapping[str, float] | None = None) -> Amounts:
        parts = list(parts)
        sums = {unit: sum(part.get(unit, 0) for part in parts) - (less or {}).get(unit, 0) for unit in self.units}
        return {unit: round(float(amount), 9) + 0.0 for unit, amount in sums.items()}


def with_loads(cargo: Cargo, calls: list[Json], legs: list[Json], returns: Sequence[Json] = ()) -> Json:
    """A route's `stops`, `reloads` and `legs` with their trips and loads, and its totals of load.

    `returns` are goods that ride through a trip and back, as those of a stop that was cancelled on the way.
    """
    trips = [[visit["id"] for visit in trip] for trip in trips_of(calls)]
    returned = [[each["load"] for each in returns if each["trip"] == trip] for trip in range(1, len(trips) + 1)]
    trip, load = 1, cargo.total([*map(cargo.from_depot, trips[0]), *returned[0]])
    states: list[Json] = [{"trip": trip, "load": load}]  # on leaving the start and each call
    stops: list[Json] = []
    reloads: list[Json] = []
    for call in calls:
        if is_reload(call):
            unloaded = cargo.total([*map(cargo.for_depot, trips[trip - 1]), *returned[trip - 1]])
            loaded = cargo.total([*map(cargo.from_depot, trips[trip]), *returned[trip]])
            before = {stop["id"] for stop in stops}
            on_the_way = (cargo.stops[stop] for later in trips[trip:] for stop in later)
            load = cargo.total([loaded, *(stop["demand"] for stop in on_the_way if stop.get("pickup_at") in before)])
            trip += 1
        else:
            unloaded = cargo.total([cargo.stops[call["id"]]["demand"]])
            loaded = cargo.total([cargo.for_depot(call["id"]), cargo.for_receiver(call["id"])])
            load = cargo.total([load, loaded], less=unloaded)
        states.append({"trip": trip, "load": load})
        whole = call | {"unloaded": unloaded, "loaded": loaded} | states[-1]
        if is_reload(call):
            reloads.append(whole | {"after_stops": len(stops)})
        else:
            stops.append(whole)
    return {
        "load": {unit: max(state["load"][unit] for state in states) for unit in cargo.units},
        "loaded": states[0]["load"],
        "delivered": cargo.total(stop["unloaded"] for stop in stops),
        "collected": cargo.total(stop["loaded"] for stop in stops),
        "stops": stops,
        "reloads": reloads,
        "legs": [leg | states[done] for leg, done in zip(legs, _calls_before(calls, legs), strict=True)],
        **({"returns": list(returns)} if returns else {}),
    }


def legs_by_call(calls: list[Json], legs: list[Json]) -> dict[int, Json]:
    """Each leg under the index of the call that it leads to. The route's end counts as one more call."""
    return dict(zip(_calls_before(calls, legs), legs, strict=True))


def _calls_before(calls: list[Json], legs: list[Json]) -> list[int]:
    """For each leg. The loose end of an open route has no leg, so leg k need not lead to call k."""
    places, counts, done = [place_of(call) for call in calls], [], 0
    for leg in legs:
        if leg["to"] in places[done:]:
            done = places.index(leg["to"], done) + 1
            counts.append(done - 1)
        else:
            counts.append(len(places) if leg is legs[-1] else done)
    return counts
