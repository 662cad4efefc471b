"""What a driver is told: what to drop and collect at each call, and what to load before each departure."""

from georoute.common.text import amounts_text
from georoute.results.calls import Cargo, Json, calls_of, is_reload, place_of, trips_of


def with_itineraries(document: Json) -> Json:
    """The plan for the map, the workbook and GPX.

    Each route also has `calls`, `departures`, `finish` and the goods to `bring_back`. A place at 0,0 has no position.
    The `legs` of a call, or of the finish, are the numbers of those that lead to it.
    """
    inputs = document["inputs"]
    cargo = Cargo(inputs["stops"])
    names = {stop["id"]: stop["name"] for stop in (inputs.get("cancelled") or []) + inputs["stops"]}
    vehicles = inputs["vehicles"]
    routes = [route | _itinerary(cargo, route, vehicles[route["kind"]], names) for route in document["routes"]]
    places = {key: list(map(_placed, inputs[key])) for key in ("depots", "stops")}
    return document | {"routes": routes, "inputs": inputs | places}


def _placed(place: Json) -> Json:
    position = place["lat"], place["lon"]
    return place | {"lat": None, "lon": None} if None in position or position == (0, 0) else place


def _itinerary(cargo: Cargo, route: Json, vehicle: Json, names: dict[str, str]) -> Json:
    calls, numbers = calls_of(route), {visit["id"]: number for number, visit in enumerate(route["stops"], 1)}
    first = {"at": vehicle["start"], "leave": route["start"], "loaded": route["loaded"], "trip": 1}
    returns = [each | {"name": names.get(each["id"], "")} for each in route.get("returns") or ()]
    departures = [
        {key: departure[key] for key in first}
        | {"goods": _loading_list(cargo, trip, numbers) + _not_delivered(returns, departure["trip"])}
        for departure, trip in zip([first, *route["reloads"]], trips_of(calls), strict=True)
    ]
    tasks = (_at_reload(call) if is_reload(call) else _at_stop(cargo, call["id"], numbers) for call in calls)
    left = calls[-1]["load"] if calls else route["loaded"]
    *legs, last_legs = _legs_to(calls, route["legs"])
    return {
        "calls": [call | task | {"legs": own} for call, task, own in zip(calls, tasks, legs, strict=True)],
        "departures": departures,
        "finish": {"at": vehicle["end"], "drop": amounts_text(left), "legs": last_legs},
        "bring_back": [_parcel(each) for each in returns if each["id"] not in numbers],
    }


def _legs_to(calls: list[Json], legs: list[Json]) -> list[list[int]]:
    """For each call, and then the finish. A loose start has no leg, and a re-plan can leave one to a cancelled stop."""
    ends, first = [leg["to"] for leg in legs], 0
    found: list[list[int]] = []
    for call in calls:
        is_start = not found and bool(legs) and legs[0]["from"] == place_of(call) != ends[0]
        stop = next((leg + 1 for leg in range(first, len(legs)) if ends[leg] == place_of(call)), first)
        found.append([] if is_start else list(range(first, stop)))
        first += len(found[-1])
    return [*found, list(range(first, len(legs)))]


def _parcel(returned: Json) -> str:
    return f"{amounts_text(returned['load'])} for {returned['id']}" + f" ({returned['name']})" * bool(returned["name"])


def _at_reload(reload: Json) -> Json:
    return {"drop": amounts_text(reload["unloaded"]), "collect": amounts_text(reload["loaded"])}


def _at_stop(cargo: Cargo, stop: str, numbers: dict[str, int]) -> Json:
    def title(other: str) -> str:
        name = cargo.stops[other]["name"] or other if other in cargo.stops else other
        return f"stop {numbers[other]} ({name})" if other in numbers else f"{name}, which is not on this route"

    source, receiver = cargo.stops[stop].get("pickup_at"), cargo.receivers.get(stop, {}).get("id")
    drop, collect = amounts_text(cargo.stops[stop]["demand"]), []
    if source:
        drop = f"{drop or 'goods'} from {title(source)}"
    if receiver:
        collect.append(f"{amounts_text(cargo.for_receiver(stop)) or 'goods'} for {title(receiver)}")
    if returns := amounts_text(cargo.for_depot(stop)):
        collect.append(f"{returns} for the depot")
    return {"number": numbers[stop], "drop": drop, "collect": "; ".join(collect), "deliver_to": receiver}


def _not_delivered(returns: list[Json], trip: int) -> list[Json]:
    """Goods that were loaded before a re-plan took their stop off this trip. With them a list adds up to its load."""
    return [
        {"number": None, "ready": None, "id": each["id"], "name": each["name"], "demand": each["load"]}
        for each in returns
        if each["trip"] == trip
    ]


def _loading_list(cargo: Cargo, trip: list[Json], numbers: dict[str, int]) -> list[Json]:
    """The last stop's goods go in first, so that the first stop's lie at the door."""
    stops = (cargo.stops[visit["id"]] for visit in reversed(trip))
    return [
        {"number": numbers[stop["id"]], "ready": stop.get("ready")}
        | {key: stop[key] for key in ("id", "name", "demand")}
        for stop in stops
        if any(cargo.from_depot(stop["id"]).values()) or stop.get("ready")
    ]
