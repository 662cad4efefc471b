"""From a plan and the routes that have changed, to the next plan."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from georoute.dispatch.changes import changes
from georoute.dispatch.day import saved_seconds
from georoute.editing.context import Context, hand_on, load, warm
from georoute.optimise.exact_timing import exact_schedule
from georoute.optimise.missing_paths import check_paths
from georoute.problem.constraints.base import Violation
from georoute.problem.data import Tour
from georoute.problem.on_roads import Reasons
from georoute.request.orders import vehicle_type_of
from georoute.request.request import Request
from georoute.results.calls import calls_of
from georoute.results.document import Assignment, plan_document
from georoute.results.locks import with_locks
from georoute.results.plan import Plan
from georoute.results.plan_file import Json
from georoute.results.plan_shape import first_edit
from georoute.results.route_json import RoutePart
from georoute.roads.classes import FERRY_NOTE

_SEARCH_KEYS = ("solver", "seed", "balance", "now")


class Edit(NamedTuple):
    tours: Mapping[str, Tour]  # those that change, by their vehicles' names
    left_out: Reasons  # the stops that it takes out, or whose reason it changes


def edited(plan: Plan, edit: Callable[[Context], Edit], context: Context | None = None) -> Plan:
    """The edit is made again in a longer context if it takes the day beyond the traffic that is loaded."""
    context, old = context or warm(plan), plan._document
    is_stale = is_outdated(plan, context.request)
    while True:
        with context.lock:
            context.edits += 1
            tours, left_out = edit(context)
            assigned, kept = _assignments(context, old, tours, retime_all=is_stale)
        end = max((saved_seconds(old, each.part.end) for each in assigned), default=context.depart)
        if context.problem.roads.holds_until(end):
            break
        context, is_stale = load(plan, context.request, end), True
    served = {visit["id"] for each in assigned for visit in each.part.stops}
    reasons = reasons_of(old) | context.problem.unreachable | left_out
    unserved = {
        stop.id: reasons.get(stop.id, ("unreachable", "no road takes its vehicle there, so give it to another"))
        for stop in context.request.stops
        if stop.id not in served
    }
    search = {key: old["summary"][key] for key in _SEARCH_KEYS if key in old["summary"]}
    document = plan_document(context.request, context.depart, assigned, unserved, search, context.notes)
    if "now" in search:  # the description names the live speeds
        document["summary"]["traffic"] = old["summary"]["traffic"]
    document["routes"] = [kept.get(route["vehicle"], route) for route in document["routes"]]
    return hand_on(plan, successor(plan, document, context.request), context)


def successor(plan: Plan, document: Json, request: Request | None) -> Plan:
    """With the plan's locks, and with what has changed. A route that has not is the very same object."""
    old = plan._document
    before = {route["vehicle"]: route for route in old["routes"]}
    routes = [_sharing(before.get(new["vehicle"]), new) for new in document["routes"]]
    after = {route["vehicle"]: route for route in routes}
    changed = [name for name in before | after if before.get(name) is not after.get(name)]
    document = document | {
        "summary": document["summary"] | {"changed_routes": changed},
        "routes": routes,
        "inputs": _with_equal_parts(old["inputs"], old["inputs"] | document["inputs"]),
        "alternatives": [],
    }
    document = with_locks(document | {"changes": changes(old, document, {})}, document.get("locks", old.get("locks")))
    result = Plan(document, request, plan._folder)
    result._forecast, result._roads = plan._forecast, result._roads or plan._roads
    return result


def _sharing(old: Json | None, new: Json) -> Json:
    """Every version is kept for undoing, so what has not changed is stored once."""
    if old is None or old == new:
        return old or new
    legs = {(leg["from"], leg["to"]): leg for leg in old["legs"]}
    return new | {"legs": [_with_equal_parts(legs.get((leg["from"], leg["to"]), {}), leg) for leg in new["legs"]]}


def _with_equal_parts(old: Json, new: Json) -> Json:
    return {key: old[key] if key in old and old[key] == part else part for key, part in new.items()}


def reasons_of(document: Json) -> Reasons:
    return {stop["id"]: (stop["reason"], stop["detail"]) for stop in document["unassigned"]}


def is_outdated(plan: Plan, request: Request) -> bool:
    """Whether the stored routes cannot be taken as they are, beside routes that are timed now."""

    def fingerprints(roads: Json, traffic: Json) -> list[object]:
        return [traffic["kind"], *(file.get("fingerprint") for file in (roads, *(traffic.get("files") or ())))]

    document, now = plan._document, fingerprints(request.roads.origin, request.traffic.origin)
    return (
        fingerprints(document["inputs"]["roads"], document["inputs"]["traffic"]) != now
        or (bool(plan._given) and None in now)  # a table or graph in memory may be another than the plan's
        or any(note.endswith(FERRY_NOTE) for note in document["summary"]["notes"])  # a stored route does not tell
        or first_edit(document) is not None
    )


def stored_part(document: Json, route: Json) -> RoutePart:
    broken = [each for each in document["violations"] if each["vehicle"] == route["vehicle"]]
    part = RoutePart(route["start"], route["end"], route["breaks"], calls_of(route), route["legs"], broken)
    return part._replace(returns=route.get("returns", ()))


def _assignments(
    context: Context, document: Json, tours: Mapping[str, Tour], *, retime_all: bool
) -> tuple[list[Assignment], dict[str, Json]]:
    """Every route, and the stored ones among them."""
    routes, fleet = {route["vehicle"]: route for route in document["routes"]}, context.request.vehicles
    surplus = {each["vehicle"] for each in document["violations"] if each["rule"] == "vehicles"}
    assigned, kept, used = [], {}, Counter[int]()
    for name in dict.fromkeys([*routes, *tours]):
        kind, tour = routes[name]["kind"] if name in routes else vehicle_type_of(fleet, name) or 0, tours.get(name)
        if tour is None and (retime_all or name in surplus) and not context.is_finished(name):
            tour = context.tour_of(routes[name])._replace(depart=saved_seconds(document, routes[name]["start"]))
        if tour is not None and not tour.stops and not context.has_left(name):
            continue
        used[kind] += 1
        if tour is None:
            kept[name] = routes[name]
            assigned.append(Assignment(name, kind, stored_part(document, routes[name])))
            continue
        timed = exact_schedule(context.problem, context.completed(name, tour))
        check_paths(context.problem, timed, f"Choose another order for vehicle {name}.")
        if used[kind] > (most := fleet[kind].count or used[kind]):
            timed.violations.append(Violation("vehicles", used[kind], most))
        assigned.append(Assignment(name, kind, context.part(name, timed)))
    return assigned, kept
