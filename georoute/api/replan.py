"""`replan`: planning again as the day unfolds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from georoute.common.checks import check_amount
from georoute.dispatch.news import read_news
from georoute.dispatch.replanning import plan_again
from georoute.dispatch.saved_request import saved_request, with_stops
from georoute.problem.budget import Progress, checked_budget
from georoute.request.traffic import TrafficSource
from georoute.results.plan import Plan, open_plan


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
    budget = checked_budget(seconds, iterations, seed, threads, progress)
    least_gain_s, plan = 60 * check_amount("min_gain", min_gain), plan if isinstance(plan, Plan) else open_plan(plan)
    news, speed_options = read_news(plan._document, now, done, cancel), (speed_unit, sensors, speed_columns, speed_crs)
    readings = None if live is None else TrafficSource.of(live, *speed_options)
    usual = TrafficSource.of(traffic, *speed_options)
    request = with_stops(saved_request(plan, roads, None if traffic is None else usual, avoid), add, columns, crs)
    request = replace(request, notes=request.notes + (readings or usual).idle_notes)
    return plan_again(plan, request, news, readings, budget, least_gain_s)
