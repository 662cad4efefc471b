"""`simulate`: what forecasts and re-planning are worth on a day whose traffic is not known beforehand."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from georoute.connectors.tables.layer_choice import with_layer
from georoute.model.budget import Budget, Progress, thread_count
from georoute.model.checks import check_amount, check_budget, check_whole
from georoute.model.errors import InputError
from georoute.model.problem import Solver
from georoute.model.threads import Workers
from georoute.planning.inputs.job import read_job
from georoute.planning.inputs.solver_choice import choose_solver, start_budget
from georoute.planning.inputs.traffic_choice import TrafficRequest
from georoute.planning.simulation.comparison import POLICIES, Simulation, policy_row
from georoute.planning.simulation.driving import Planner, drive_day
from georoute.planning.simulation.world import World
from georoute.planning.solving.setting import survey
from georoute.planning.tours.plan import solve_on_roads

_ANTS_PER_STOP = 150


def simulate(
    stops: Any,
    roads: Any = None,
    *,
    traffic: Any = "typical",
    actual: Any = None,
    error: float | None = None,
    every: float = 30.0,
    min_gain: float | None = 2.0,
    days: int = 1,
    policies: Sequence[str] | None = None,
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
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Simulation:
    """Drive the same day under four policies: plain, repeat, prediction, and prediction + repeat.

    Args:
        traffic: The usual traffic, which planners know.
        actual: The speeds that the day really has. By default `traffic`, made to vary at random by its variances.
        error: Predict as the paper does: the truth, off by up to this share an hour ahead. By default forecasts
            are made from the present speeds, as `replan` makes them.
        every: The minutes after which a vehicle plans again, at its next stop.
        min_gain: As for `replan`. With None a new tour always replaces the old, as in the paper.
        days: How many random days to drive.
        policies: Some of the four, if not all are wanted.
        seconds: For each search, and so is `iterations`.

    The other arguments are those of `plan`.
    """
    check_budget(seconds, iterations, seed)
    threads, days, every_s = thread_count(threads), check_whole("days", days, 1), 60 * check_amount("every", every)
    least_gain_s = None if min_gain is None else 60 * check_amount("min_gain", min_gain)
    if error is not None and check_amount("error", error) >= 1:
        raise InputError(f"error is a share below 1, such as 0.2 for 20%, not {error}.")
    wanted = {key: name for key, name in POLICIES.items() if policies is None or name in policies}
    if not wanted or not set(policies or ()) <= set(wanted.values()):
        raise InputError(f"policies must be a list of some of: {', '.join(POLICIES.values())}.")
    solver_name, solve = choose_solver(solver, solver_options)
    speed_options = speed_unit, sensors, speed_columns, speed_crs
    true_speeds = None if actual is None else TrafficRequest.of(actual, *speed_options)
    job = read_job(
        with_layer(stops, layer), roads,
        traffic=TrafficRequest.of(traffic, *speed_options), profile=profile, depart=depart,
        depart_by=depart_by, until=until, timezone=timezone, depot=depot, vehicles=vehicles, capacity=capacity,
        avoid=avoid, columns=columns, crs=crs,
    )  # fmt: skip
    given = true_speeds and true_speeds.on(job.roads, job.clock.zone)
    start, end = survey(job).span
    found = survey(job, end + (end - start) / 2)  # the day may go badly

    def budget(stops: int, is_again: bool) -> Budget:
        is_usual = is_again and seconds is None and iterations is None and solver_name == "colony"
        ants = 500 + _ANTS_PER_STOP * stops if is_usual else iterations
        return start_budget(stops, seconds, ants, seed, threads, None)

    rows = []
    with Workers(threads) as workers:
        for day in range(days):
            world = World.of(found, given.model if given else None, error, seed + day)
            for predicts in sorted({predicts for predicts, _ in wanted}):
                planner = Planner(found, world.views(predicts), solve, budget, least_gain_s, workers)
                first_budget = budget(len(job.stops), False)
                setting = planner.seeing(found, start, first_budget)
                timed = solve_on_roads(setting, solve, first_budget, [], balance=balance)[0]
                for repeats in (repeats for repeats in (False, True) if (predicts, repeats) in wanted):
                    drives = drive_day(planner, setting, timed, world.routers(), every_s if repeats else None)
                    rows.append(policy_row(job, wanted[predicts, repeats], day, drives))
                    if progress:
                        progress(Progress(len(rows) / (len(wanted) * days), np.inf, 0))
    summary = {
        "depart": job.clock.iso(start),
        "timezone": job.clock.zone.key,
        "roads": job.roads.name,
        "profiles": sorted(map(str, found.grounds)),
        "traffic": job.traffic.model.description,
        "actual": given.model.description if given else "the usual traffic, varied at random (modelled, not measured)",
        "prediction": "a forecast from present speeds" if error is None else f"the truth with up to {error:.0%} error",
        "days": days,
        "solver": solver_name,
        "seed": seed,
        "notes": [
            *job.notes,
            *found.notes(),
            *(true_speeds or TrafficRequest.of(traffic, *speed_options)).idle_notes,
            *(given.notes if given else ()),
        ],
    }
    return Simulation(summary, rows)
