"""The column pickup_at, in which one row names another."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from georoute.common.errors import InputError
from georoute.connectors.tables.columns import Columns
from georoute.request.stop_fields import Stop
from georoute.request.vehicle_fields import Vehicle


def check_pickup_rows(found: Columns, ids: list[str], elsewhere: Collection[str], depots: Collection[str]) -> None:
    """`elsewhere` are the ids that may be named beside the table's own. Any number of rows may name a depot."""
    known = {*ids, *elsewhere, *depots}
    unknown = {row: name for row, name in enumerate(found["pickup_at"]) if name is not None and name not in known}
    stops = known.difference(depots)  # "Depot 2" is more likely the user's own word than a slip
    found.check_names("pickup_at", unknown, stops, "is the id of no row")
    for row, flaw in _flaws(found, ids, depots):
        error = f"{found.table.where(row, found.headers['pickup_at'])}: {flaw}."
        if "id" in found:
            raise InputError(error)
        return found.refuse(["pickup_at"], error)  # any small number is some row's
    return None


def _flaws(found: Columns, ids: list[str], depots: Collection[str]) -> Iterator[tuple[int, str]]:
    rows = {name: row for row, name in enumerate(ids)}
    sources = {row: name for row, name in enumerate(found["pickup_at"]) if name and name not in depots}
    sources = {row: name for row, name in sources.items() if ids[row] not in depots}
    places, served_by = found["route_position"], dict[str, int]()
    for row, name in sources.items():
        if (other := served_by.setdefault(name, row)) != row:
            yield row, f"{name!r} is already the pickup of {ids[other]!r}. Give each stop a pickup row of its own"
        if places[row] == "first":
            yield row, f"{ids[row]!r} cannot be first in its route, since it is loaded at {name!r} before"
        if name in rows and places[rows[name]] == "last":
            yield row, f"{name!r} cannot be last in its route, since {ids[row]!r} is loaded there"
    seen: set[int] = set()
    for first in sources:
        chain, at = [], first
        while at in sources and at not in seen:
            seen.add(at)
            chain.append(ids[at])
            at = rows.get(sources[at], -1)
        if chain and at == first:
            yield first, f"the pickups make a circle: {', loaded at '.join(map(repr, [*chain[:6], ids[first]]))}"


def loaded_at_depots(stops: list[Stop], fleet: list[Vehicle], depots: Collection[str], source: str) -> list[Stop]:
    """A pickup_at that is no stop is a depot, and only vehicles that load there can have the goods."""
    served = {stop.id for stop in stops}

    def settled(stop: Stop) -> Stop:
        able = [v for v in fleet if {v.start, v.reload_at or v.start} == {stop.pickup_at}]
        if len(able) == len(fleet) or stop.pickup_at not in depots:  # or just the word "depot"
            return replace(stop, pickup_at=None)
        if not (names := frozenset(v.id for v in able if not stop.only_vehicle or v.id in stop.only_vehicle)):
            raise InputError(
                f"{source}, column pickup_at: {stop.id!r} is loaded at the depot {stop.pickup_at!r}, but none of its "
                "vehicles loads only there. Add a row at that place with an id of its own, and name that."
            )
        return replace(stop, pickup_at=None, only_vehicle=names)

    return [stop if stop.pickup_at is None or stop.pickup_at in served else settled(stop) for stop in stops]
