"""`simulate`: what forecasts and re-planning are worth on a day whose traffic is not known beforehand."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from georoute.common.checks import check_amount, check_whole
from georoute.common.errors import InputError
from georoute.connectors.tables.layer_choice import with_layer
from georoute.dispatch.simulation import Experiment, choose_policies
from georoute.optimise.solver_choice import choose_solver
from georoute.problem.budget import Progress, checked_budget
from georoute.problem.problem import Solver
from georoute.request.request import read_request
from georoute.request.traffic import TrafficSource
from georoute.results.simulation import Simulation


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
    if error is not None and check_amount("error", error) >= 1:
        raise InputError(f"error is a share below 1, such as 0.2 for 20%, not {error}.")
    experiment = Experiment(
        budget=checked_budget(seconds, iterations, seed, threads, progress),
        days=check_whole("days", days, 1),
        every_s=60 * check_amount("every", every),
        least_gain_s=None if min_gain is None else 60 * check_amount("min_gain", min_gain),
        error=error,
        policies=choose_policies(policies),
        solver=choose_solver(solver, solver_options),
        balance=bool(balance),
    )
    speed_options = speed_unit, sensors, speed_columns, speed_crs
    speeds = TrafficSource.of(traffic, *speed_options)
    true_speeds = None if actual is None else TrafficSource.of(actual, *speed_options)
    request = read_request(
        with_layer(stops, layer), roads,
        traffic=speeds, profile=profile, depart=depart,
        depart_by=depart_by, until=until, timezone=timezone, depot=depot, vehicles=vehicles, capacity=capacity,
        avoid=avoid, columns=columns, crs=crs,
    )  # fmt: skip
    request = replace(request, notes=request.notes + (true_speeds or speeds).idle_notes)
    return experiment.run(request, true_speeds.on(request.roads, request.clock.zone) if true_speeds else None)
