"""A vehicle that stands where it reloads, because it waits for goods or has finished.

It is planned as one that has just loaded whatever it is given. If it is given nothing, that reload does not happen.
"""

from dataclasses import replace

from georoute.dispatch.day import Day
from georoute.dispatch.progress import RouteProgress
from georoute.problem.constraints.breaks import BreakWindow, break_windows
from georoute.results.calls import is_reload, legs_by_call
from georoute.results.plan_file import Json
from georoute.results.route_json import RoutePart, seconds_between


def may_go_out_again(day: Day, route: Json, finished: RouteProgress) -> bool:
    vehicle = day.problem.vehicles[route["kind"]]
    return bool(
        len(finished.reloads) < vehicle["max_reloads"]
        and vehicle["end"] == vehicle["reload_at"]
        and day.now <= min(vehicle["reload_closes"], vehicle["latest"] - vehicle["reload_seconds"])
        and all(violation["id"] for violation in finished.part.violations)
    )


def after_loading(
    day: Day, route: Json, progress: RouteProgress, trips: list[list[str]], added: set[str]
) -> RouteProgress:
    """With a reload as soon as can be. `trips` are those that the vehicle was to make."""
    vehicle, part, iso = day.problem.vehicles[route["kind"]], progress.part, day.clock.iso
    seconds, left_at = float(vehicle["reload_seconds"]), day.seconds(part.start)
    own = [[float(day.problem.places["ready"][day.place[stop]]) for stop in trip] for trip in trips]
    new = [float(day.problem.places["ready"][day.place[stop]]) for stop in added]
    free = max(day.seconds(time) for time in (part.end, *(each["end"] for each in part.breaks)))
    begin = max(day.now, free, float(vehicle["reload_opens"]))
    if vehicle["max_reloads"] - len(progress.reloads) <= max(len(trips), 1):  # none to spare for a round in between
        begin = max(begin, max(own[0]) if own else min(new, default=0))
    depot, breaks = day.request.depots[vehicle["reload_at"]].id, list(part.breaks)
    owed = [window for window in break_windows(vehicle, left_at) if window.latest >= left_at][len(breaks) :]
    while True:
        # Goods that come while it is loading are worth the short wait.
        if soon := [ready for trip in (*own, new) for ready in trip if begin < ready <= begin + seconds]:
            begin = max(soon)
        elif owed and _comes_first(owed[0], free, begin, begin + seconds):
            start = max(free, owed[0].earliest)
            free = start + owed.pop(0).seconds
            begin = max(begin, free)
            breaks.append({"at": depot, "start": iso(start), "end": iso(free)})
        else:
            break
    reload = {"at": depot, "arrive": part.end, "start": iso(begin), "leave": iso(begin + seconds)}
    calls = [*part.calls, _with_waiting(reload | {"reload_s": round(seconds)}, breaks)]
    return replace(progress, part=part._replace(end=reload["leave"], breaks=breaks, calls=calls), at=depot)


def _comes_first(pause: BreakWindow, free: float, begin: float, loaded: float) -> bool:
    """Whether a break fits into the wait, or cannot be put off until the vehicle has loaded."""
    return max(free, pause.earliest) + pause.seconds <= begin or pause.latest < loaded


def with_one_reload(loaded: RouteProgress, future: RoutePart) -> RoutePart:
    """The whole route. If it goes on with a reload, for goods that are ready later, that is the only one."""
    whole, index = loaded.then(future), len(loaded.part.calls) - 1
    if not future.calls or not is_reload(future.calls[0]):
        return whole
    reload = _with_waiting(future.calls[0] | {"arrive": whole.calls[index]["arrive"]}, whole.breaks)
    legs = [leg for call, leg in legs_by_call(future.calls, future.legs).items() if call]
    return whole._replace(calls=[*whole.calls[:index], reload, *future.calls[1:]], legs=loaded.part.legs + legs)


def _with_waiting(reload: Json, breaks: list[Json]) -> Json:
    resting = sum(
        seconds_between(each["start"], each["end"])
        for each in breaks
        if seconds_between(reload["arrive"], each["start"]) >= 0 and seconds_between(each["end"], reload["leave"]) >= 0
    )
    return reload | {"waiting_s": seconds_between(reload["arrive"], reload["leave"]) - reload["reload_s"] - resting}
