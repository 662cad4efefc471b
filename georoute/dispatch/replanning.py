"""Planning the rest of a day again."""

from dataclasses import replace
from itertools import zip_longest

from georoute.common.text import listed
from georoute.dispatch.added_stops import routes_in
from georoute.dispatch.cancelling import with_partners
from georoute.dispatch.changes import changes
from georoute.dispatch.day import Day, saved_seconds
from georoute.dispatch.live import forecast
from georoute.dispatch.news import News
from georoute.dispatch.progress import progress_of
from georoute.dispatch.remaining_problem import RemainingProblem, RouteStatus
from georoute.native.threads import Workers
from georoute.optimise.locks import Locks
from georoute.optimise.missing_paths import ClosedRoadError
from georoute.problem.budget import Budget, started
from georoute.problem.on_roads import build_problem
from georoute.request.request import Request
from georoute.request.traffic import TrafficSource
from georoute.results.document import plan_document
from georoute.results.locks import REMOVED, locks_json, with_locks
from georoute.results.plan import Plan
from georoute.results.plan_file import Json

_USUAL_SECONDS_SHARE = 0.4  # of a new plan's, since most is decided already


def plan_again(
    plan: Plan, request: Request, news: News, readings: TrafficSource | None, asked: Budget, least_gain_s: float
) -> Plan:
    old, balance = plan._document, bool(plan._document["summary"].get("balance"))
    (request, news), routes = with_partners(old, request, news), routes_in(old, request.vehicles)
    model, live_origin, notes = forecast(plan, request, readings, news.now)
    today = replace(request, traffic=replace(request.traffic, model=model))
    added = {stop.id for stop in request.stops} - {stop["id"] for stop in old["inputs"]["stops"]}
    until = max([news.now, *(saved_seconds(old, route["end"]) for route in old["routes"])])
    share = 1 if asked.seconds or asked.iterations else _USUAL_SECONDS_SHARE
    with Workers(asked.threads) as workers:
        while True:
            day = Day(
                build_problem(today, until, since=news.now), old["violations"], news.since, news.now, news.cancelled
            )
            statuses = [RouteStatus(route, progress_of(day, route, news.done)) for route in routes]
            left = len(request.stops) - sum(len(progress.part.stops) for _, progress in statuses if progress)
            budget = started(asked, left).part(share)
            try:
                with budget.ending_on_ctrl_c():
                    remaining = RemainingProblem(day, statuses, added, workers, budget, locks_of(old))
                    assigned, unserved = remaining.plan(budget, least_gain_s, balance=balance)
            except ClosedRoadError:
                if today.closing_early:
                    raise
                # A vehicle would be shut in. It goes on from the nearest open road, as from any street that is closed.
                today = replace(today, closing_early=True)
                continue
            end = max([news.now, *(day.seconds(each.part.end) for each in assigned)])
            if day.problem.roads.holds_until(end):
                break
            until, share = end + 1800, 0.2

    order = {route["vehicle"]: rank for rank, route in enumerate(old["routes"])}
    assigned.sort(key=lambda each: order.get(each.vehicle, len(order)))
    unserved |= {stop["id"]: (stop["reason"], stop["detail"]) for stop in old["unassigned"] if stop["id"] in unserved}
    notes += [
        *remaining.problem.notes,
        *remaining.notes_on(unserved),
        *_notes_on(statuses),
        *news.notes,
        *_notes_on_settled(day, old, news),
    ]
    search = {"solver": "colony", "seed": asked.seed, "balance": balance, "now": request.clock.iso(news.now)}
    today = replace(today, stops=[stop for stop in request.stops if stop.id not in news.cancelled])
    document = plan_document(today, day.problem.vehicles["earliest"].min(), assigned, unserved, search, notes)
    gone = [stop for stop in old["inputs"]["stops"] if stop["id"] in news.cancelled]
    document["inputs"] |= {"live": live_origin, "cancelled": (old["inputs"].get("cancelled") or []) + gone}
    document["changes"] = changes(
        old, document, {route["vehicle"]: progress.behind for route, progress in statuses if progress}
    )
    result = Plan(with_locks(document, old.get("locks")), request, plan._folder)
    result._forecast = model if live_origin else None
    return result


def locks_of(document: Json) -> Locks:
    saved = locks_json(document)
    whole = (route for route in document["routes"] if route["vehicle"] in saved["vehicles"])
    return Locks(
        frozenset([*saved["stops"], *(visit["id"] for route in whole for visit in route["stops"])]),
        frozenset(saved["vehicles"]),
        frozenset(stop["id"] for stop in document["unassigned"] if stop["reason"] == REMOVED),
    )


def _notes_on(statuses: list[RouteStatus]) -> list[str]:
    forced = [
        route["vehicle"] for route, progress in statuses if progress and progress.cut and progress.cut.is_forced_on
    ]
    return [
        f"Vehicle {name} is on a closed road, or has no way round one, and drives on through it." for name in forced
    ]


def _notes_on_settled(day: Day, old: Json, news: News) -> list[str]:
    """An earlier re-plan fixed what had happened by its time, and `done` cannot change that."""
    if (done := news.done) is None:
        return []
    differing = []
    for route in old["routes"]:
        settled = [visit["id"] for visit in route["stops"] if day.seconds(visit["leave"]) <= news.since]
        reported = sorted((stop for stop in settled if stop in done), key=done.__getitem__)
        differing += [repr(stop) for stop, said in zip_longest(settled, reported) if stop != said]
    if not differing:
        return []
    return [
        f"done differs on {listed(differing)} from what the re-plan of {day.clock.label(news.since)} took as served, "
        "and that stands. To correct it, re-plan the plan from before that time."
    ]
