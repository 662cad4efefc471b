"""`replan`: planning again as the day unfolds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from georoute.model.budget import Progress, thread_count
from georoute.model.checks import check_amount, check_budget
from georoute.model.errors import InputError
from georoute.model.text import listed
from georoute.model.threads import Workers
from georoute.planning.inputs.solver_choice import start_budget
from georoute.planning.inputs.traffic_choice import TrafficRequest
from georoute.planning.replanning.changes import changes
from georoute.planning.replanning.day import Day, read_now, saved_seconds
from georoute.planning.replanning.live import forecast
from georoute.planning.replanning.past import past_of
from georoute.planning.replanning.remainder import Remainder, Standing
from georoute.planning.replanning.saved_job import read_ids, saved_job, with_stops
from georoute.planning.results.document import plan_document
from georoute.planning.results.plan import Plan, load_plan
from georoute.planning.results.plan_file import Json
from georoute.planning.results.plan_shape import first_edit
from georoute.planning.solving.setting import survey

_USUAL_SECONDS_SHARE = 0.4  # of a new plan's, since most is decided already


def replan(
    plan: Any,
    *,
    now: Any,
    live: Any = None,
    done: Any = None,
    add: Any = None,
    cancel: Any = None,
    avoid: Any = None,
    min_gain: float = 2.0,
    roads: Any = None,
    traffic: Any = None,
    speed_unit: str | None = None,
    sensors: Any = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Any = None,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Plan the rest of the day again. `Plan.changes` lists what is different.

    Args:
        plan: A plan, or a plan.json.
        now: "11:20" on the plan's day, or a date and time.
        live: The present speeds, in any layout that `load_traffic` reads.
        done: All the stops served so far: ids, or a table with the column id. By default as scheduled.
        add: New stops, as `plan` takes them. `columns` and `crs` are for these.
        cancel: Stops that are no longer to be served, like `done`.
        avoid: Roads that have been closed since, as `plan` takes them.
        min_gain: The minutes of work that a new order must save, for each route that it changes.
        roads: In place of the plan's own map, if that has moved.
        traffic: Likewise for its speeds.

    The other arguments are those of `plan`.
    """
    check_budget(seconds, iterations, seed)
    threads, least_gain_s = thread_count(threads), 60 * check_amount("min_gain", min_gain)
    plan = plan if isinstance(plan, Plan) else load_plan(plan)
    old, speed_options = plan._document, (speed_unit, sensors, speed_columns, speed_crs)
    if edit := first_edit(old):
        raise InputError(f"The plan cannot be re-planned. {edit}")
    since, time = read_now(old, now)
    known = {stop["id"] for stop in old["inputs"]["stops"]}
    served = None if done is None else read_ids(done, "done", known)
    cancelled = set() if cancel is None else set(read_ids(cancel, "cancel", known))
    _check_done(old, set(served or ()), cancelled)
    readings = None if live is None else TrafficRequest.of(live, *speed_options)
    job = saved_job(plan, roads, None if traffic is None else TrafficRequest.of(traffic, *speed_options), avoid)
    job = job if add is None else with_stops(job, add, columns, crs)
    model, live_origin, notes = forecast(plan, job, readings, time)
    today = replace(job, traffic=replace(job.traffic, model=model))

    added, balance = {stop.id for stop in job.stops} - known, bool(old["summary"].get("balance"))
    until, budget = max([time, *(saved_seconds(old, route["end"]) for route in old["routes"])]), None
    with Workers(threads) as workers:
        while True:
            day = Day(survey(today, until, since=time), old["violations"], since, time)
            standings = [Standing(route, past_of(day, route, served, cancelled)) for route in old["routes"]]
            left = len(job.stops) - sum(len(past.course.stops) for _, past in standings if past)
            usual = start_budget(left, seconds, iterations, seed, threads, progress)
            budget = usual.part(0.2 if budget else 1 if seconds or iterations else _USUAL_SECONDS_SHARE)
            with budget.ending_on_ctrl_c():
                rest = Remainder(day, standings, cancelled, workers, budget)
                assigned, unserved = rest.plan(added, least_gain_s, balance=balance)
            until = max([time, *(day.seconds(each.course.end) for each in assigned)]) + 1800
            if day.found.holds_until(until - 1800):
                break

    order = {route["vehicle"]: rank for rank, route in enumerate(old["routes"])}
    assigned.sort(key=lambda each: order.get(each.vehicle, len(order)))
    still_true = {stop["id"]: (stop["reason"], stop["detail"]) for stop in old["unassigned"] if stop["id"] in unserved}
    notes += [*rest.setting.notes, *_notes_on(standings)]
    if served and not isinstance(done, set | frozenset):
        notes += _notes_on_order(old, served)
    notes += (readings or TrafficRequest.of(traffic, *speed_options)).idle_notes
    if add is None and (columns or crs is not None):
        notes.append("columns and crs are for added stops, and none are added.")
    search = {"solver": "colony", "seed": seed, "balance": balance, "now": job.clock.iso(time)}
    wanted = [stop for stop in job.stops if stop.id not in cancelled]
    document = plan_document(replace(today, stops=wanted), assigned, unserved | still_true, search, notes)
    document["inputs"]["live"] = live_origin
    gone = [stop for stop in old["inputs"]["stops"] if stop["id"] in cancelled]
    document["inputs"]["cancelled"] = (old["inputs"].get("cancelled") or []) + gone
    document["changes"] = changes(old, document, {route["vehicle"]: past.behind for route, past in standings if past})
    result = Plan(document, job, plan._folder)
    result._forecast = model if live_origin else None
    return result


def _check_done(document: Json, done: set[str], cancelled: set[str]) -> None:
    for stop in done & cancelled:
        raise InputError(f"The stop {stop!r} cannot be both done and cancelled.")
    for stop in done.intersection(stop["id"] for stop in document["unassigned"]):
        raise InputError(f"done: the stop {stop!r} is on no route. If it has been served all the same, cancel it.")


def _notes_on_order(document: Json, done: dict[str, float]) -> list[str]:
    """A plain list may be sorted in any way, so its order is not taken for that of the driving."""
    planned = {
        route["vehicle"]: [stop["id"] for stop in route["stops"] if stop["id"] in done] for route in document["routes"]
    }
    other = [name for name, stops in planned.items() if [stop for stop in done if stop in stops] != stops]
    if not other or any(done.values()):
        return []
    return [
        f"done lists the stops of vehicle {listed(other)} in another order than the plan, and the plan's order is "
        "assumed. If they were served in that other order, give a table with the columns id and sequence."
    ]


def _notes_on(standings: list[Standing]) -> list[str]:
    forced = [route["vehicle"] for route, past in standings if past and past.cut and past.cut.is_forced_on]
    return [
        f"Vehicle {name} is on a closed road, or has no way round one, and drives on through it." for name in forced
    ]
