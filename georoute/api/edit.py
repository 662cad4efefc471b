"""`move_stop`, `remove_stop`, `set_position`, `lock` and `unlock`: changing a plan by hand."""

from collections.abc import Collection, Iterable

from georoute.common.checks import check_whole
from georoute.common.errors import InputError
from georoute.common.inputs import Names, Point, Whole
from georoute.connectors.tables.table import as_text
from georoute.editing.context import hand_on
from georoute.editing.loading import checked
from georoute.editing.moves import Target, move, remove, reposition, target_of
from georoute.editing.revision import successor
from georoute.results.plan import Plan


def move_stop(
    plan: Plan,
    stop: Names,
    vehicle: str | Whole | None = None,
    *,
    before: str | Whole | None = None,
    after: str | Whole | None = None,
    index: Whole | None = None,
) -> Plan:
    """Move a stop to another vehicle or place in the order, or put in one that is left out.

    Args:
        plan: The plan, which stays as it is.
        stop: The stop's id, or a list of ids to be put in a row. The other stops of a pair come along.
        vehicle: The vehicle of a route, or one of `Plan.unused_vehicles`. By default that of `before` or `after`, or
            else the one that suits the stop best.
        before: The id of the stop that is to follow it.
        after: The id of the stop that it is to follow.
        index: How many of the route's other stops come before it. With none of these three, it gets the best place.

    Returns:
        A new plan with true times. `Plan.violations` lists what it breaks, and `Plan.changes` what is different.
    """
    stops = _known(stop, _ids(plan, "stops"), "stop")
    vehicle, before, after = (None if name is None else as_text(name) for name in (vehicle, before, after))
    asked = Target(vehicle, before, after)
    return move(plan, stops, target_of(plan, stops, asked, None if index is None else check_whole("index", index, 0)))


def remove_stop(plan: Plan, stop: Names) -> Plan:
    """Take a stop out. It stays out, with the reason removed, until `move_stop` puts it in again.

    Args:
        plan: The plan, which stays as it is.
        stop: The stop's id, or a list of ids. The other stops of a pair go too.

    Returns:
        A new plan with true times.
    """
    return remove(plan, _known(stop, _ids(plan, "stops"), "stop"))


def set_position(plan: Plan, stop: str | Whole, position: Point) -> Plan:
    """Correct where a stop or a depot is. It keeps its columns, and its place in its route.

    Args:
        plan: The plan, which stays as it is.
        stop: The id of the stop or depot.
        position: (lat, lon) in degrees.

    Returns:
        A new plan with true times.
    """
    (name,) = _known([stop], _ids(plan, "stops") | _ids(plan, "depots") & {*plan.summary["depots"]}, "stop")
    return reposition(plan, name, position)


def lock(plan: Plan, *, stops: Names = (), vehicles: Names = ()) -> Plan:
    """Lock stops or whole routes against `improve` and `replan`.

    Args:
        plan: The plan, which stays as it is.
        stops: The ids of stops that are to stay on their vehicles. Their order may change.
        vehicles: The vehicles whose routes are to stay as they are, even if they break a rule.

    Returns:
        The same routes, with these locks beside those that it had.
    """
    routes, held = checked(plan)._document["routes"], plan.locks
    ids = _known(stops, _ids(plan, "stops"), "stop")
    for left_out in (each["id"] for each in plan._document["unassigned"] if each["id"] in ids):
        raise InputError(f"The stop {left_out!r} is on no route, so it cannot be locked to one.")
    names = _known(vehicles, {route["vehicle"] for route in routes}, "route of a vehicle")
    return _with_locks(plan, held["stops"] + ids, held["vehicles"] + names)


def unlock(plan: Plan, *, stops: Names | None = None, vehicles: Names | None = None) -> Plan:
    """Lift locks: those that are named, or else all.

    Args:
        plan: The plan, which stays as it is.
        stops: The ids of locked stops.
        vehicles: The vehicles of locked routes.

    Returns:
        The same routes, without these locks.
    """
    held, routes = checked(plan).locks, {route["vehicle"] for route in plan._document["routes"]}
    if stops is None and vehicles is None:
        return _with_locks(plan, [], [])
    ids = _known(() if stops is None else stops, _ids(plan, "stops"), "stop")
    names = _known(() if vehicles is None else vehicles, routes, "route of a vehicle")
    return _with_locks(plan, {*held["stops"]} - {*ids}, {*held["vehicles"]} - {*names})


def _with_locks(plan: Plan, stops: Iterable[str], vehicles: Iterable[str]) -> Plan:
    document = plan._document | {"locks": {"stops": list(stops), "vehicles": list(vehicles)}}
    result = successor(plan, document, plan._request)
    result._given = plan._given  # since nothing has been timed with them yet
    return hand_on(plan, result)


def _ids(plan: Plan, key: str) -> set[str]:
    return {stop["id"] for stop in checked(plan)._document["inputs"][key]}


def _known(given: object, known: Collection[str], what: str) -> list[str]:
    """Each once, in the order given."""
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    names = list(dict.fromkeys(map(as_text, several)))
    for name in names:
        if name not in known:
            raise InputError(f"The plan has no {what} {name!r}.")
    return names
