"""`plan`: from stops and roads to tours."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from georoute.connectors.tables.layer_choice import with_layer
from georoute.model.budget import Budget, Progress, thread_count
from georoute.model.checks import check_budget
from georoute.model.problem import Solver, Tour
from georoute.model.schedule import Schedule
from georoute.model.text import listed
from georoute.model.threads import Workers
from georoute.planning.inputs.job import Job, read_job
from georoute.planning.inputs.solver_choice import check_front, check_tours, choose_solver, start_budget
from georoute.planning.inputs.traffic_choice import TrafficRequest
from georoute.planning.results.document import assignments, plan_document, with_alternatives
from georoute.planning.results.plan import Plan
from georoute.planning.results.plan_file import Json
from georoute.planning.solving.mending import mend
from georoute.planning.solving.problem_arrays import has_prices
from georoute.planning.solving.reasons import why_unserved
from georoute.planning.solving.setting import Setting, prepare, survey
from georoute.planning.tours.orders import Order, read_orders, warm_tours

log = logging.getLogger(__name__)

_FLEET_SIZING_SHARE = 0.3
_LONG_DAY_S = 13 * 3600


def plan(
    stops: Any,
    roads: Any = None,
    *,
    traffic: Any = "typical",
    speed_unit: str | None = None,
    sensors: Any = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Any = None,
    profile: str | None = None,
    depart: Any = None,
    depart_by: Any = None,
    until: Any = None,
    timezone: str | None = None,
    depot: Any = None,
    vehicles: Any = None,
    capacity: Any = None,
    balance: bool = False,
    avoid: Any = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Any = None,
    solver: str | Solver = "colony",
    solver_options: Mapping[str, Any] | None = None,
    warm_start: Any = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Plan tours that serve the stops.

    Args:
        stops: A file, DataFrame or GeoDataFrame. Only positions are required.
        roads: What `load_roads` takes or returns. By default the area around the stops is downloaded.
        traffic: "typical", which is modelled and not measured, "none", or what `load_traffic` takes or returns.
        speed_unit: With `sensors`, `speed_columns` and `speed_crs`: how to read speed files, as in `load_traffic`.
        profile: car, truck, bike or foot. By default that of `roads`, else car.
        depart: "08:00", "2026-03-03 08:00" or a datetime. By default 08:00, on the stops' date or the next day.
        depart_by: The latest departure, if the time is free to choose.
        until: The end of the shift.
        timezone: Such as "Europe/Rome". By default it comes from the positions.
        depot: A stop's id, or (lat, lon). By default the row called depot, else the first row.
        vehicles: A count or a vehicle table. By default as many as are needed.
        capacity: Each vehicle's load: a number, or one for each unit, as in {"kg": 1200, "m3": 8}.
        balance: Share the work so that the longest route is short.
        avoid: Closed areas or lines: a GIS layer, GeoDataFrame or shapely geometry.
        layer: The layer or sheet that holds the stops. For any table, "file.gpkg:layer" does the same.
        columns: The stops' headers for our names, as in {"lat": "Breite"}.
        crs: The CRS of x and y columns.
        solver: A solver's name, or a function of (problem, budget) that returns tours.
        solver_options: The solver's own parameters.
        warm_start: An earlier plan, or a table of vehicle and id, to start the search from.
        seconds: The time for paths and solver, without loading and compiling. By default it grows with the job.
        iterations: A budget in work, which with `seed` and `threads` makes the result repeatable.
        seed: Of the random numbers.
        threads: By default one for each core.
        progress: Called now and then with the share of the budget used and the best cost so far.
    """
    check_budget(seconds, iterations, seed)
    threads = thread_count(threads)
    solver_name, solve = choose_solver(solver, solver_options)
    earlier = earlier_given = [] if warm_start is None else read_orders(warm_start)
    speeds = TrafficRequest.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    job = read_job(
        with_layer(stops, layer), roads,
        traffic=speeds, profile=profile, depart=depart, depart_by=depart_by, until=until,
        timezone=timezone, depot=depot, vehicles=vehicles, capacity=capacity, avoid=avoid, columns=columns, crs=crs,
    )  # fmt: skip
    found = survey(job)
    log.info("Planning %d stops", len(job.stops))
    budget = start_budget(len(job.stops), seconds, iterations, seed, threads, progress)
    search = {"solver": solver_name, "seed": seed, "balance": bool(balance)}
    with Workers(threads) as workers, budget.ending_on_ctrl_c():
        setting = prepare(found, workers, budget)
        front = solve_on_roads(setting, solve, budget, warm_tours(setting, earlier), balance=balance)
        while not found.holds_until(end := max(map(_end, front))):
            # The day ran longer than expected, into the hours of a further road rule or of other traffic.
            found = survey(job, end + 3600)
            earlier = [Order.of(setting, each.tour) for each in front[0]]
            setting = prepare(found, workers, budget)
            again = budget.part(0.2 if solver_name == "colony" else 1)  # which alone gains from a warm start
            front = solve_on_roads(setting, solve, again, warm_tours(setting, earlier), balance=balance)
        notes = ["The search was interrupted. This is the best plan found until then."] * budget.interrupted
        notes += [*speeds.idle_notes, *_without_effect(job, earlier_given, solver_name, balance=balance)]
        documents = [_document(setting, timed, search, notes) for timed in front]
    return Plan(with_alternatives(documents) if len(documents) > 1 or solver_name == "moaco" else documents[0], job)


def _without_effect(job: Job, warm_start: list[Order], solver: str, *, balance: bool) -> list[str]:
    notes, known = [], {stop.id for stop in job.depots + job.stops}
    if warm_start and solver in ("mmas", "iacs", "moaco"):
        notes.append(f"The solver {solver} takes no warm start, so the one given is not used.")
    elif unknown := [repr(stop) for order in warm_start for stop in order.stops if stop not in known]:
        notes.append(f"The warm start names {listed(unknown)}, which {job.stop_list.source} does not have.")
    if balance and has_prices(job.vehicles):
        notes.append("With balance, prices do not choose the routes. They only give the cost that is reported.")
    return notes


def _document(setting: Setting, timed: list[Schedule], search: Json, notes: list[str]) -> Json:
    served = {stop for each in timed for stop in each.tour.stops}
    unserved = {setting.places[s].id: why_unserved(setting, s, timed) for s in setting.problem.stops if s not in served}
    notes = [*notes, *dict.fromkeys(setting.notes), *_advice(setting, timed)]
    return plan_document(setting.job, assignments(setting, timed), setting.left_out | unserved, search, notes)


def _advice(setting: Setting, timed: list[Schedule]) -> list[str]:
    """For plans that keep the rules given, but are not what most people mean."""
    rules, advice = setting.problem.rules(), []
    longest = max((each.duration for each in timed), default=0)
    if longest > _LONG_DAY_S and not rules & {"until", "max_hours"}:
        advice.append(f"A route takes {longest / 3600:.0f} hours. To share the work, end the shift with --until.")
    waiting = sum(visit.start - visit.arrive for each in timed for visit in each.visits)
    if waiting > max(3600, 0.2 * sum(each.duration for each in timed)) and "depart_by" not in rules:
        advice.append(f"Vehicles wait {waiting / 3600:.1f} hours in all. With --depart-by they may leave later.")
    job, fleet = setting.job, setting.problem.vehicles
    undated = [
        at for at in setting.problem.stops if any(isinstance(end, timedelta) for _, end in setting.places[at].windows)
    ]
    closes = setting.problem.places["closes"][undated]
    next_day = max(closes.max(initial=0), job.clock.seconds(timedelta(0), 1))
    if undated and (
        later := [v.id for v, start in zip(job.vehicles, fleet["earliest"], strict=True) if start >= next_day]
    ):
        advice.append(
            f"A window with no date holds on {job.clock.day} only, so {listed(later)} cannot serve such stops. "
            "Give the windows dates, or plan each day on its own."
        )
    return advice


def _end(timed: list[Schedule]) -> float:
    return max((each.visits[-1].arrive for each in timed), default=0.0)


def solve_on_roads(
    setting: Setting, solve: Solver, budget: Budget, start: Sequence[Tour], *, balance: bool
) -> list[list[Schedule]]:
    """Each of the solver's answers. Most have one."""
    problem = replace(setting.problem, warm_start=start)
    if not problem.stops:
        return [[]]
    if balance and setting.job.vehicles[0].count is None:
        # With no limit on vehicles, the shortest longest route would give each stop its own.
        fewest = check_tours(problem, solve(replace(problem, fewest_vehicles=True), budget.part(_FLEET_SIZING_SHARE)))
        problem.vehicles["count"] = max(1, len(fewest))
        problem = replace(problem, warm_start=fewest)
    problem = replace(problem, balance=balance)
    front = check_front(problem, solve(problem, budget))
    return [mend(replace(setting, problem=problem), tours, budget.seed) for tours in front]
