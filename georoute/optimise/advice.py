"""Notes on plans that keep the rules given, but are not what most people mean."""

from datetime import timedelta

from georoute.common.text import listed
from georoute.problem.constraints.objective import has_prices
from georoute.problem.evaluator import Schedule
from georoute.problem.on_roads import RoadProblem

_LONG_DAY_S = 13 * 3600


def advice(problem: RoadProblem, timed: list[Schedule]) -> list[str]:
    rules, notes = problem.rules(), []
    longest = max((each.duration for each in timed), default=0)
    if longest > _LONG_DAY_S and not rules & {"until", "max_hours"}:
        notes.append(f"A route takes {longest / 3600:.0f} hours. To share the work, end the shift with --until.")
    waiting = sum(each.waiting for each in timed)
    if waiting > max(3600, 0.2 * sum(each.duration for each in timed)) and "depart_by" not in rules:
        notes.append(f"Vehicles wait {waiting / 3600:.1f} hours in all. With --depart-by they may leave later.")
    if later := _on_later_days(problem):
        notes.append(
            f"A window with no date holds on {problem.request.clock.day} only, so {listed(later)} cannot serve such "
            "stops. Give the windows dates, or plan each day on its own."
        )
    if problem.balance and has_prices(problem.request):
        notes.append("With balance, prices do not choose the routes. They only give the cost that is reported.")
    return notes


def _on_later_days(problem: RoadProblem) -> list[str]:
    """The vehicles that start after every window without a date has closed."""
    request = problem.request
    undated = [at for at in problem.stops if any(isinstance(end, timedelta) for _, end in request.places[at].windows)]
    next_day = max(problem.places["closes"][undated].max(initial=0), request.clock.seconds(timedelta(0), 1))
    starts = zip(request.vehicles, problem.vehicles["earliest"], strict=True)
    return [vehicle.id for vehicle, start in starts if undated and start >= next_day]
