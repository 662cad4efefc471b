"""Notes on plans that keep the rules given, but are not what most people mean."""

import math
from datetime import timedelta

from georoute.common.clock import NEVER
from georoute.common.text import listed
from georoute.optimise.exact_timing import needless_waiting
from georoute.optimise.gaps import Gaps
from georoute.optimise.worth import skip_cost
from georoute.problem.constraints.objective import has_prices
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import Reasons, RoadProblem

_LONG_DAY_S, _LONG_WAIT_S = 13 * 3600, 1800


def advice(problem: RoadProblem, gaps: Gaps, left_out: Reasons) -> list[str]:
    timed, rules, notes = gaps.timed, problem.rules(), []
    longest = max((each.duration for each in timed), default=0)
    if longest > _LONG_DAY_S and not rules & {"until", "max_hours"}:
        notes.append(f"A route takes {longest / 3600:.0f} hours. To share the work, end the shift with --until.")
    if "depart_by" not in rules:
        notes += _on_waiting(problem, timed)
    if "reloads" not in rules:
        notes += _on_full_vehicles(problem, gaps, left_out)
    places = problem.request.places
    bound = (at for at, chain in gaps.chains.items() if len(chain) > 1 and skip_cost(problem, chain) is None)
    if priced := [repr(places[at].id) for at in bound if places[at].skip_cost is not None]:
        notes.append(f"skip_cost has no effect for {listed(priced)}: pickup_at ties it to a stop that must be served.")
    if later := _on_later_days(problem):
        notes.append(
            f"A window with no date holds on {problem.request.clock.day} only, so {listed(later)} cannot serve such "
            "stops. Give the windows dates, or plan each day on its own."
        )
    if problem.balance and has_prices(problem.request):
        notes.append("With balance, prices do not choose the routes. They only give the cost that is reported.")
    return notes


def _on_waiting(problem: RoadProblem, timed: list[Schedule]) -> list[str]:
    waiting, needless = sum(each.waiting for each in timed), [needless_waiting(problem, each) for each in timed]
    if max(needless, default=0) < _LONG_WAIT_S and waiting <= max(3600, 0.2 * sum(each.duration for each in timed)):
        return []
    start, end = problem.vehicles["earliest"].min(), problem.vehicles["latest"].max()
    end = end if end < NEVER else math.ceil(max(each.end for each in timed) / 3600) * 3600
    shift = "-".join(f"{problem.request.clock.moment(at):%H:%M}" for at in (start, end))
    way_out = f"--shift {shift}" if end - start < 86_400 and len(problem.vehicles) == 1 else "--shift or --depart-by"
    return [f"Vehicles wait {waiting / 3600:.1f} hours in all. With {way_out}, each leaves when it suits its route."]


def _on_full_vehicles(problem: RoadProblem, gaps: Gaps, left_out: Reasons) -> list[str]:
    numbers = problem.request.stop_numbers
    crowded_out = (numbers[name] for name, (reason, _) in left_out.items() if reason in ("no_room", "only_vehicle"))
    if not (count := sum(gaps.are_full_for(gaps.chains[stop]) for stop in crowded_out)):
        return []
    return [
        f"The vehicles are too full for {count:,} of the stops that are left out. With --reload 20 they may go back "
        "to load again, in 20 minutes."
    ]


def _on_later_days(problem: RoadProblem) -> list[str]:
    """The vehicles that start after every window without a date has closed."""
    request = problem.request
    undated = [at for at in problem.stops if any(isinstance(end, timedelta) for _, end in request.places[at].windows)]
    next_day = max(problem.places["closes"][undated].max(initial=0), request.clock.seconds(timedelta(0), 1))
    starts = zip(request.vehicles, problem.vehicles["earliest"], strict=True)
    return [vehicle.id for vehicle, start in starts if undated and start >= next_day]
